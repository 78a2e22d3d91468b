"""A table as the data folder holds it: a Parquet, CSV or Excel file, or a folder of them."""

from pathlib import Path
from typing import NamedTuple

import polars as pl

from colidx.errors import ColidxError, Problem
from colidx.tables.entries import files_of, namesakes_in, tables_in
from colidx.tables.reading import Conventions
from colidx.tables.reading.body import body_under
from colidx.tables.reading.cells import read_columns
from colidx.tables.reading.grid import EXACT, LINE
from colidx.tables.reading.headers import find_header, is_unknown, locate
from colidx.tables.reading.own_tables import grid_of, read_rows
from colidx.tables.reading.partitions import Folders, filled, left_to_file, values_of
from colidx.tables.schemas import Table
from colidx.tables.table_files import join_snapshots
from colidx.text import Text


class Stored(NamedTuple):
    rows: pl.DataFrame | None
    target: Path  # where the table is written, within the data folder
    superseded: list[Path]  # the files that this makes needless


def read_stored(folder: Path, table: Table, conventions: Conventions) -> Stored:
    """The table's rows, with their unknown columns."""
    entries = tables_in(folder)
    forms = [entry for entry in entries if entry.stem.lower() == table.name]
    if len(forms) > 1:
        message = Text(
            "holds {table} twice, as {first} and {second}",
            table=table.name,
            first=forms[0].name,
            second=forms[1].name,
        )
        raise ColidxError(Problem(str(folder), message, Text("Move one out, and import it.")))
    files: dict[Path, Folders] = dict.fromkeys(forms, ())
    target = Path(f"{table.name}.parquet")
    if forms and forms[0].is_dir():  # it stays a folder, since something may go on filling it
        files = files_of(forms[0])
        target = forms[0].name / target
    elif any(path.name.lower() == target.name for path in namesakes_in(folder)):
        target = table.name / target
    frames = [_read(file, table, conventions, folders) for file, folders in files.items()]
    superseded = [file.relative_to(folder) for file in files if file != folder / target]
    return Stored(join_snapshots(frames, table) if frames else None, target, superseded)


def stored_names(folder: Path) -> set[str]:
    """The tables that have a file, in any form."""
    entries = tables_in(folder)
    return {entry.stem.lower() for entry in entries if not entry.is_dir() or files_of(entry)}


def _read(path: Path, table: Table, conventions: Conventions, folders: Folders) -> pl.DataFrame:
    """The flags were given for the new files: they must not change what a stored one says."""
    try:
        return _whole(path, table, Conventions(), folders)
    except ColidxError:
        return _whole(path, table, conventions._replace(columns=()), folders)


def _whole(path: Path, table: Table, conventions: Conventions, folders: Folders) -> pl.DataFrame:
    own = left_to_file(table, folders, conventions)
    grid = grid_of(path, own, conventions)
    body = body_under(grid, find_header(grid, own, conventions))
    positions = locate(grid, body.header, own, conventions)
    values = values_of(folders, table, conventions, body.header.cells)
    if table.own == "figure":  # as text, they would lose the decimal mark that their file shows
        rows = filled(read_rows(body, table, positions, conventions), values, grid.source)
        return rows.drop(LINE, strict=False)
    rows = filled(read_columns(body, positions, conventions), values, grid.source)
    rows = rows.drop(LINE, strict=False)
    for at, name in enumerate(body.header.cells):
        if at not in positions.values() and (name or body.column(at).count()):
            is_free = name and name not in (*rows.columns, *table.schema)
            cells = body.column(at).alias(name if is_free else f"{name}_{at + 1}")
            rows = rows.with_columns(cells.str.strip_prefix(EXACT) if grid.is_workbook else cells)
    for name, text, _ in folders:
        if name not in rows.columns and is_unknown(name, table):
            rows = rows.with_columns(pl.lit(text, pl.String).alias(name))
    return rows
