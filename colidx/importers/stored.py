"""A table as the data folder holds it: a Parquet, CSV or Excel file, or a folder of them."""

from pathlib import Path
from typing import NamedTuple

import polars as pl

from colidx.errors import ColidxError, Problem
from colidx.market.folder import is_table, join_snapshots
from colidx.market.reading import Conventions
from colidx.market.reading.cells import read_columns
from colidx.market.reading.grid import EXACT, LINE
from colidx.market.reading.headers import find_header, locate
from colidx.market.reading.own_tables import grid_of
from colidx.market.reading.sheet import sheet_under
from colidx.market.tables import Table


class Stored(NamedTuple):
    rows: pl.DataFrame | None
    target: Path  # where the table is written, within the data folder
    superseded: list[Path]  # the files that this makes needless


def read_stored(folder: Path, table: Table, conventions: Conventions) -> Stored:
    """The table's rows, with their unknown columns."""
    entries = filter(is_table, sorted(folder.glob("*")))
    forms = [entry for entry in entries if entry.stem.lower() == table.name]
    if len(forms) > 1:
        message = f"holds {table.name} twice, as {forms[0].name} and {forms[1].name}"
        raise ColidxError(Problem(str(folder), message, "Move one out, and import it."))
    files, target = forms, Path(f"{table.name}.parquet")
    if forms and forms[0].is_dir():  # it stays a folder, since something may go on filling it
        files = sorted(filter(is_table, forms[0].rglob("*.*")))
        target = forms[0].name / target
    frames = [_read(file, table, conventions) for file in files]
    superseded = [file.relative_to(folder) for file in files if file != folder / target]
    return Stored(join_snapshots(frames, table) if frames else None, target, superseded)


def _read(path: Path, table: Table, conventions: Conventions) -> pl.DataFrame:
    """The flags were given for the new files: they must not change what a stored one says."""
    try:
        return _whole(path, table, Conventions())
    except ColidxError:
        return _whole(path, table, conventions._replace(columns=()))


def _whole(path: Path, table: Table, conventions: Conventions) -> pl.DataFrame:
    grid = grid_of(path, table, conventions)
    sheet = sheet_under(grid, find_header(grid, table, conventions))
    positions = locate(grid, sheet.header, table, conventions)
    rows = read_columns(sheet, positions, conventions).drop(LINE, strict=False)
    for at, name in enumerate(sheet.header.cells):
        if at not in positions.values() and (name or sheet.column(at).count()):
            is_free = name and name not in (*rows.columns, *table.schema)
            cells = sheet.column(at).alias(name if is_free else f"{name}_{at + 1}")
            rows = rows.with_columns(cells.str.strip_prefix(EXACT) if grid.is_workbook else cells)
    return rows
