"""One of our own tables, from a file or a frame."""

from pathlib import Path

import polars as pl

from colidx.errors import ColidxError, Problem
from colidx.plurals import all_of
from colidx.tables.reading import limits
from colidx.tables.reading.body import Body, body_under
from colidx.tables.reading.cells import read_columns
from colidx.tables.reading.conventions import Conventions
from colidx.tables.reading.files import read_grids
from colidx.tables.reading.grid import Grid, frame_grid
from colidx.tables.reading.headers import candidates, find_header, locate, missing
from colidx.tables.reading.own_columns import with_own_columns
from colidx.tables.reading.partitions import Folders, filled, left_to_file, values_of
from colidx.tables.schemas import Column, Table
from colidx.text import Text

UNSTATED = Conventions()


def read_table(
    path: Path, table: Table, conventions: Conventions = UNSTATED, folders: Folders = ()
) -> pl.DataFrame:
    """The table's columns that a CSV or Excel file or its folders have, typed, and `_line`."""
    own = left_to_file(table, folders, conventions)
    grid = grid_of(path, own, conventions)
    values = values_of(folders, table, conventions, find_header(grid, own, conventions).cells)
    return filled(read_grid(grid, own, conventions), values, grid.source)


def conform(
    frame: pl.DataFrame, table: Table, source: str, conventions: Conventions = UNSTATED
) -> pl.DataFrame:
    """The table's columns that a frame has, typed. Those already right are not copied."""
    limits.check_rows(source, frame.height)
    return read_grid(frame_grid(frame, source), table, conventions)


def read_grid(grid: Grid, table: Table, conventions: Conventions) -> pl.DataFrame:
    header = find_header(grid, table, conventions)
    positions = locate(grid, header, table, conventions)
    return read_rows(body_under(grid, header), table, positions, conventions)


def read_rows(
    body: Body, table: Table, positions: dict[Column, int], conventions: Conventions
) -> pl.DataFrame:
    """The columns at those positions, and the user's own if the table takes any."""
    body, own = with_own_columns(body, table, positions)
    # Text is read apart: a user's column of dates may still show the order of day and month.
    texts = {column: own.pop(column) for column in list(own) if column.kind == "text"}
    rows = read_columns(body, positions | own, conventions)
    return rows.with_columns(*read_columns(body, texts, conventions)) if texts else rows


def grid_of(path: Path, table: Table, conventions: Conventions) -> Grid:
    """The only sheet of a file that holds the table, or else its first."""
    grids = read_grids(path)
    if len(grids) == 1:
        return grids[0]
    fitting = [
        grid
        for grid in grids
        if not missing(
            candidates(find_header(grid, table, conventions).cells, table, conventions), table
        )
    ]
    if len(fitting) > 1:
        message = Text("could each be the {table} table", table=table.name)
        advice = Text("Save the right sheet in a file of its own.")
        raise ColidxError(Problem(all_of(grid.source for grid in fitting), message, advice))
    return (fitting or grids)[0]
