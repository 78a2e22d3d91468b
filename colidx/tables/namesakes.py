"""Telling a table from a file of the user's that only has its name.

A folder from before a table was added may hold such a file, and must go on opening.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import polars as pl

from colidx.decoding import decode
from colidx.errors import ColidxError
from colidx.tables.journal import stamp
from colidx.tables.reading.delimited import delimited_grid
from colidx.tables.reading.files import check_version, read_grids
from colidx.tables.reading.grid import TOP_ROWS
from colidx.tables.reading.headers import candidates, missing
from colidx.tables.reading.own_tables import UNSTATED
from colidx.tables.reading.partitions import Folders, left_to_file
from colidx.tables.schemas import FIGURES, OFFICIAL_LEVELS, Table

# Added after the first release. Any table that is added from now on belongs here.
LATER_TABLES = {table.name: table for table in (OFFICIAL_LEVELS, FIGURES)}
_HEAD = 65_536  # bytes of a text file in which its header is sought first
_UNREADABLE = (ColidxError, OSError, pl.exceptions.PolarsError, pl.exceptions.PanicException)


def holds(files: Mapping[Path, Folders], table: Table) -> bool:
    """Whether any of the files has the columns that the table requires.

    One that is damaged may be the table, and is taken for it, so that its reader reports it.
    """
    try:
        return any(
            _has_header(file.absolute(), stamp(file), left_to_file(table, folders, UNSTATED))
            for file, folders in files.items()
        )
    except _UNREADABLE:
        return True


@lru_cache(maxsize=64)
def _has_header(file: Path, _stamp: tuple[int, int], table: Table) -> bool:
    return any(not missing(candidates(row, table, UNSTATED), table) for row in _top_rows(file))


def _top_rows(file: Path) -> Iterator[tuple[str, ...]]:
    """The quickest to read come first, as a large table may not be needed at all."""
    if file.suffix.lower() == ".parquet":
        with file.open("rb") as content:
            check_version(content, str(file))
            content.seek(0)
            yield tuple(pl.read_parquet_schema(content))
    elif (lines := _first_lines(file)) is None:
        yield from _top_of_whole(file)
    else:
        for line in lines:  # one by one, so that a bad row does not hide the header
            with suppress(ColidxError):
                yield from (row.cells for row in delimited_grid(line, str(file)).top)
        with suppress(ColidxError):  # a quoted name may run over two lines
            yield from _top_of_whole(file)


def _first_lines(file: Path) -> list[str] | None:
    """None if they are not text."""
    with file.open("rb") as content:
        head = content.read(_HEAD) + content.readline()
    try:
        return decode(head, str(file)).split("\n", TOP_ROWS)[:TOP_ROWS]
    except ColidxError:
        return None


def _top_of_whole(file: Path) -> Iterator[tuple[str, ...]]:
    return (row.cells for grid in read_grids(file) for row in grid.top)
