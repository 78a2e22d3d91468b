"""The columns that a partitioned table holds in the names of its folders, as in currency=USD."""

from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

import polars as pl

from colidx.errors import ColidxError, Problem, in_column
from colidx.tables.currencies import currency_codes
from colidx.tables.reading.conventions import Conventions, is_blank
from colidx.tables.reading.dates import DATES, read_date
from colidx.tables.reading.grid import quoted
from colidx.tables.reading.headers import candidates
from colidx.tables.reading.numbers import NUMBERS, read_number
from colidx.tables.reading.words import word
from colidx.tables.schemas import DTYPES, SECURITIES, Column, Table
from colidx.tables.validation import numbered, place_of
from colidx.tables.validation import word as keyword
from colidx.text import Text, sentences

_NO_VALUE = ("", "__HIVE_DEFAULT_PARTITION__")
_IDS = ("security_id", "other_id", "company_id")
_SINCE = Column("date", "date")  # of a row of securities

Value = str | date | float | None


class Folder(NamedTuple):
    name: str
    text: str | None
    path: Path

    @property
    def is_day_of_month(self) -> bool:
        """As a header, "day" is the date. In year=2022/month=06/day=17 it is not."""
        return word(self.name) in ("day", "dia") and len(self.text or "") <= 2


Folders = tuple[Folder, ...]


def folders_of(file: Path, top: Path) -> Folders:
    """The name=value folders that a file is in, below `top`, the outermost first."""
    folders = []
    for path in file.parents[: len(file.parts) - len(top.parts) - 1]:
        name, is_pair, text = (unquote(part).strip() for part in path.name.partition("="))
        if name and is_pair:
            folders.append(Folder(name, None if text in _NO_VALUE else text, path))
    return tuple(reversed(folders))


def without_first_day(files: Mapping[Path, Folders]) -> dict[Path, Folders]:
    """The files of `securities`, with no date from the earliest of their folders.

    That is the day of the first download, not the first day of every line. Later folders date
    what has changed, as do all of them if some file is under none.
    """
    dated = [
        [f for c, f in holding(folders, SECURITIES, Conventions()) if c == _SINCE]
        for folders in files.values()
    ]
    if not dated or not all(dated):
        return dict(files)
    try:
        days = {f: _typed(f, _SINCE, Conventions()) for folders in dated for f in folders}
    except ColidxError:  # such as date=latest, which can only name a download
        days = {f: None for folders in dated for f in folders}
    first = min(days.values(), key=lambda day: str(day or ""))
    undated = {f: f._replace(text=None) for f, day in days.items() if day == first}
    return {file: tuple(undated.get(f, f) for f in folders) for file, folders in files.items()}


def holding(
    folders: Folders, table: Table, conventions: Conventions, header: Sequence[str] = ()
) -> list[tuple[Column, Folder]]:
    """The folders that name a column. As among headers, an alias yields to the column's name."""
    if not (named := [folder for folder in folders if not folder.is_day_of_month]):
        return []
    matches = candidates([*(folder.name for folder in named), *header], table, conventions)
    return [(column, named[at]) for column in matches for at in matches[column] if at < len(named)]


def left_to_file(table: Table, folders: Folders, conventions: Conventions) -> Table:
    """The table, less the need for the columns that the folders hold."""
    held = {column for column, _ in holding(folders, table, conventions)}
    columns = (c._replace(required=False) if c in held else c for c in table.columns)
    return table._replace(columns=tuple(columns))


def values_of(
    folders: Folders, table: Table, conventions: Conventions, header: Sequence[str] = ()
) -> dict[Column, Value]:
    """What the folders say of the rows of a file with this header."""
    values: dict[Column, Value] = {}
    for column, folder in holding(folders, table, conventions, header):
        try:
            value = _typed(folder, column, conventions)
        except ColidxError:
            if column in candidates(header, table, conventions):
                continue  # such as date=2022-06, over files that give the day
            raise
        if values.setdefault(column, value) != value:
            message = Text(
                "is inside a folder that gives another {column}, {value!s}",
                column=column.name,
                value=values[column],
            )
            advice = Text("Move it out, or rename one.")
            raise ColidxError(Problem(str(folder.path), message, advice))
    return values


def filled(rows: pl.DataFrame, values: dict[Column, Value], source: str) -> pl.DataFrame:
    """A file's rows, with the values of its folders."""
    for column, value in values.items():
        cells = pl.repeat(value, rows.height, dtype=DTYPES[column.kind], eager=True)
        rows = with_held(rows, cells.alias(column.name), source)
    return rows


def with_held(rows: pl.DataFrame, held: pl.Series, source: str) -> pl.DataFrame:
    """A file may have the column too. Its empty cells are filled, and the others must agree.

    A file that gives other dates keeps them all: its folder has the day of the download.
    """
    name = held.name
    if name not in rows.columns:
        return rows.with_columns(held)
    if rows[name].equals(held):
        return rows
    both = numbered(rows).with_columns(_held=held.cast(rows[name].dtype))
    unlike = both.filter(pl.col(name) != pl.col("_held"))
    if held.dtype == pl.Date and unlike.height:
        return rows
    if not held.dtype.is_numeric() and held.dtype != pl.Date:
        unlike = unlike.cast({name: pl.String, "_held": pl.String})
        own, other = (
            currency_codes(pl.col(n)) if name == "currency" else keyword(n) for n in (name, "_held")
        )
        unlike = unlike.filter(own != other)
    if unlike.height:
        row = unlike.row(0, named=True)
        message = Text(
            "the file has {cell}, but its folder says {value!s}",
            cell=quoted(str(row[name])),
            value=row["_held"],
        )
        advice = Text("Correct the cell, move the row to its own folder, or rename the folder.")
        raise ColidxError(Problem(in_column(place_of(row, source), name), message, advice))
    return rows.with_columns(rows[name].fill_null(both["_held"]))


def _typed(folder: Folder, column: Column, conventions: Conventions) -> Value:
    text = folder.text
    if column.kind == "text":
        return None if text == "NULL" and column.name not in _IDS else text  # as DuckDB writes
    if text is None or is_blank(text):
        return None
    readings: dict[str | None, Value]
    if column.kind == "date":
        readings = {order: read_date(text, order) for order in DATES.choices}
    else:  # programs name these folders, so a point is decimal
        readings = {None: read_number(text, "point")}
    values = [value for value in dict.fromkeys(readings.values()) if value is not None]
    if len(values) == 1:
        return values[0]
    if values and conventions.date_order:
        return readings[conventions.date_order]
    notation, example = (DATES, "2022-06-17") if column.kind == "date" else (NUMBERS, "0.5")
    fault = notation.unreadable
    if values:
        fault = Text("may be {one!s} or {other!s}", one=values[0], other=values[1])
    advice = Text("Name the folder like {name}={example}.", name=folder.name, example=example)
    raise ColidxError(Problem(str(folder.path), sentences(quoted(text), fault), advice))
