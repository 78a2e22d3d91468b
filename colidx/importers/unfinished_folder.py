"""A data folder that has prices, but perhaps not yet `securities` or `shares`."""

from dataclasses import replace
from datetime import date
from pathlib import Path

import polars as pl

from colidx.errors import ColidxError
from colidx.importers.stored import read_stored
from colidx.market.folder import Tables, load_folder, load_frames
from colidx.market.reading import Conventions
from colidx.market.tables import REQUIRED_TABLES, TABLES


def load_unfinished(folder: Path | None, conventions: Conventions) -> tuple[Tables, list[str]]:
    """The tables, and the required ones that are missing. Every id then counts as a security."""
    try:
        return load_folder(folder, conventions), []
    except ColidxError:
        frames = _readable(folder, conventions) if folder and folder.is_dir() else {}
        missing = [name for name in REQUIRED_TABLES if name not in frames]
        if not missing or "prices" in missing:
            raise
    ids = [
        frames[name][column].alias("security_id")
        for name in ("prices", "actions", "holdings")
        for column in ("security_id", "other_id")
        if name in frames and column in frames[name].columns
    ]
    securities = pl.concat(ids).drop_nulls().unique().sort().to_frame()
    shares = securities.head(1).with_columns(date=date(2000, 1, 1), shares=1.0, free_float=1.0)
    tables = load_frames({"securities": securities, "shares": shares} | frames)
    if "shares" in missing:  # the row was there only to satisfy the loader
        tables = replace(tables, frames=tables.frames | {"shares": tables["shares"].clear()})
    return tables, missing


def _readable(folder: Path, conventions: Conventions) -> dict[str, pl.DataFrame]:
    """Nothing if any table cannot be read, as the loader has then said why."""
    try:
        stored = {name: read_stored(folder, t, conventions).rows for name, t in TABLES.items()}
    except ColidxError:
        return {}
    return {name: rows for name, rows in stored.items() if rows is not None and rows.height}
