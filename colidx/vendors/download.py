"""What a layout is asked, and what it answers."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Literal, NamedTuple

import polars as pl

from colidx.errors import ColidxError, Problem
from colidx.tables.reading import Conventions
from colidx.tables.reading.partitions import Folders
from colidx.tables.schemas import Table


class UnknownLayoutError(ColidxError):
    """A file or sheet that resembles no table at all."""


class Download(NamedTuple):
    """A file, and what the user says of it."""

    path: Path
    conventions: Conventions = Conventions()
    security: str | None = None
    day: date | None = None
    index_id: str | None = None
    table: Table | None = None
    folders: Folders = ()
    keys_only: bool = False  # it names rows to remove
    announced_on: date | None = None


class Extract(NamedTuple):
    """The rows that a file holds for each table, and what the user should know of them."""

    layout: str
    tables: Mapping[Table, pl.DataFrame]
    notes: tuple[str, ...] = ()
    is_one_session: bool = False
    # Vendors adjust prices unasked. A user's own are warned of, and the exchange's never are.
    if_adjusted: Literal["skip", "warn"] | None = "skip"


_FLAGS = {"security_id": "--security ID", "date": "--date YYYY-MM-DD", "index": "--index ID"}


def lacks(source: str, column: str) -> ColidxError:
    return ColidxError(Problem(source, f"gives no {column}", f"Supply it with {_FLAGS[column]}."))
