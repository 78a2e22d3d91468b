"""A data folder that has prices, but perhaps not yet `securities` or `shares`."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import Path

import polars as pl

from colidx.errors import ColidxError
from colidx.tables.entries import tables_in
from colidx.tables.folder import Tables, figures_of, load_folder, load_frames, passed_over
from colidx.tables.reading import Conventions, read_table
from colidx.tables.schemas import REQUIRED_TABLES, TABLES, Table
from colidx.tables.stored import read_stored

_SOME_SESSION = date(2000, 2, 23)
_NAMED_BY_ROW = ("actions", "dividends", "fx")


def load_unfinished(folder: Path | None, conventions: Conventions) -> tuple[Tables, list[str]]:
    """The tables, and the required ones that are missing. Every id then counts as a security."""
    try:
        return load_folder(folder, conventions), []
    except ColidxError:
        frames = _readable(folder, conventions) if folder and folder.is_dir() else {}
        missing = [name for name in REQUIRED_TABLES if name not in frames]
        if not missing or "prices" in missing:
            raise
    assert folder
    tables = tables_of(frames, folder, {}, conventions)
    findings = (*passed_over(folder), *tables.findings)
    return replace(tables, figures=figures_of(folder, conventions), findings=findings), missing


def tables_of(
    frames: dict[str, pl.DataFrame],
    folder: Path,
    targets: Mapping[str, Path],
    conventions: Conventions,
) -> Tables:
    """A folder's frames, with stand-ins for the required ones that it lacks.

    `targets` has the file of each table that is yet to be written.
    """
    naming = ("prices", "actions", "holdings", *(() if "prices" in frames else ["dividends"]))
    ids = [
        frames[name][column].alias("security_id")
        for name in naming
        for column in ("security_id", "other_id")
        if name in frames and column in frames[name].columns
    ]
    names = pl.concat(ids or [pl.Series("security_id", ["?"])]).drop_nulls().unique().sort()
    securities = frames.get("securities", names.to_frame())
    row = securities.head(1).select("security_id", date=_SOME_SESSION)
    stand_ins = {
        "securities": securities,
        "shares": row.with_columns(shares=1.0, free_float=1.0),
        "prices": row.with_columns(close=None),
    }
    tables = load_frames(stand_ins | frames)
    placed, sources = dict(tables.frames), dict(tables.sources)
    if "shares" not in frames:  # the row was there only to satisfy the loader
        placed["shares"] = placed["shares"].clear()
    files = {path.stem.lower(): path for path in tables_in(folder)}
    for name, path in (files | dict(targets)).items():
        if name in frames:
            sources[name] = str(path)
            if name in _NAMED_BY_ROW and path.suffix.lower() != ".parquet":
                placed[name] = _with_lines(placed[name], path, TABLES[name], conventions)
    return replace(tables, frames=placed, sources=sources)


def _with_lines(
    rows: pl.DataFrame, path: Path, table: Table, conventions: Conventions
) -> pl.DataFrame:
    """With each row's line in a text file or sheet, in place of its number."""
    with suppress(ColidxError):
        if path.is_file():
            lines = read_table(path, table, conventions._replace(columns=()))["_line"]
            return rows.with_columns(lines.gather(rows["_row"] - 1))
    return rows.drop("_row")


def _readable(folder: Path, conventions: Conventions) -> dict[str, pl.DataFrame]:
    """Nothing if any table cannot be read, as the loader has then said why."""
    try:
        stored = {name: read_stored(folder, t, conventions).rows for name, t in TABLES.items()}
    except ColidxError:
        return {}
    return {name: rows for name, rows in stored.items() if rows is not None and rows.height}
