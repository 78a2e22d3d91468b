"""A file as grids. Its first bytes say what it is, since extensions often lie."""

from collections.abc import Sequence
from pathlib import Path
from typing import IO

import polars as pl

from colidx.decoding import decode
from colidx.errors import ColidxError, Problem, system_reason
from colidx.tables.reading import limits
from colidx.tables.reading.delimited import delimited_grid
from colidx.tables.reading.grid import Grid, frame_grid
from colidx.tables.schemas import FORMAT_KEY, FORMAT_VERSION
from colidx.text import Text

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_grids(path: Path, enough: Sequence[str] = ()) -> list[Grid]:
    """One grid, or one for each sheet of a workbook: only those of `enough`, if it has them all."""
    source = str(path)
    data = _bytes(path)
    if data.startswith(b"PAR1") or path.suffix.lower() == ".parquet":
        return [frame_grid(_parquet(data, source), source)]
    if data.startswith(_WORKBOOK_MARKS):
        from colidx.tables.reading.workbook import workbook_grids

        grids = workbook_grids(data, source, enough)
    else:
        grids = [delimited_grid(decode(data, source), source)]
    if not any(grid.top for grid in grids):
        advice = Text("A table needs a row of column names.")
        raise ColidxError(Problem(source, Text("is empty"), advice))
    return grids


def check_version(parquet: bytes | IO[bytes], source: str) -> None:
    """Refuse a table that a later colidx stored. One with no version is of the first."""
    version = pl.read_parquet_metadata(parquet).get(FORMAT_KEY, "1")
    if not version.isdecimal() or int(version) > FORMAT_VERSION:
        message = Text(
            "has format version {version}, and this colidx reads up to {latest}",
            version=version,
            latest=FORMAT_VERSION,
        )
        raise ColidxError(Problem(source, message, Text("Upgrade colidx.")))


def _bytes(path: Path) -> bytes:
    try:
        limits.check_size(str(path), path.stat().st_size, limits.MAX_FILE_BYTES, Text("bytes"))
        return path.read_bytes()
    except OSError as error:
        message = Text("cannot be read ({reason})", reason=system_reason(error))
        raise ColidxError(Problem(str(path), message, Text("Check the path."))) from None


def _parquet(data: bytes, source: str) -> pl.DataFrame:
    try:
        check_version(data, source)
        rows = pl.scan_parquet(data).select(pl.len()).collect().item()
        limits.check_rows(source, rows)
        return pl.read_parquet(data)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError, ValueError):
        message = Text("is not a Parquet file, or is damaged")
        raise ColidxError(Problem(source, message, Text("Write or copy it again."))) from None
