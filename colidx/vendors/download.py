"""What a layout is asked, and what it answers."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Literal, NamedTuple

import polars as pl

from colidx.errors import ColidxError, Problem
from colidx.findings.finding import Finding
from colidx.tables.reading import Conventions
from colidx.tables.reading.partitions import Folders
from colidx.tables.schemas import Table
from colidx.text import Text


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

    layout: Text
    tables: Mapping[Table, pl.DataFrame]
    findings: list[Finding]  # they do not name the file
    is_one_session: bool = False
    # Vendors adjust prices unasked. A user's own are warned of, and the exchange's never are.
    if_adjusted: Literal["skip", "warn"] | None = "skip"
    is_from_bvc: bool = False
    is_of_a_fund: bool = False
    is_from_yahoo: bool = False  # it may be restated for splits that it does not list
    lists_splits: bool = False  # it has a column for them, though it may be empty


class Reading(NamedTuple):
    """What was found in a file, or in a sheet of a workbook."""

    source: str
    extract: Extract


_FLAGS = {"security_id": "--security ID", "date": "--date YYYY-MM-DD", "index": "--index ID"}


def lacks(source: str, column: str) -> ColidxError:
    advice = Text("Supply it with {flag}.", flag=_FLAGS[column])
    return ColidxError(Problem(source, Text("gives no {column}", column=column), advice))
