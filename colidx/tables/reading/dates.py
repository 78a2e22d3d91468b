"""Dates as people write them: 2022-09-07, 07/09/2022, 07 sept 2022, 07092022, 44811, Unix time."""

import re
from datetime import UTC, date, datetime, timedelta

import polars as pl

from colidx.tables.reading.conventions import Evidence, Notation, weigh_cells
from colidx.tables.reading.grid import EXACT, SHORT
from colidx.text import Text

_CHOICES = ("dmy", "mdy")
_MONTH_NAMES = (
    "january jan enero ene",
    "february feb febrero",
    "march mar marzo",
    "april apr abril abr",
    "may mayo",
    "june jun junio",
    "july jul julio",
    "august aug agosto ago",
    "september sep sept septiembre setiembre set",
    "october oct octubre",
    "november nov noviembre",
    "december dec diciembre dic",
)
_MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_TIME = re.compile(
    r"(?:t|,? )\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]\.? ?m\.?)? ?(?:z|utc|[-+]\d\d(?::?\d\d)?)?$"
)
_WEEKDAY = re.compile(
    r"^(?:[a-z]+day|lunes|martes|mi[eé]rcoles|jueves|viernes|s[aá]bado|domingo),? "
)
_SEPARATORS = re.compile(r" del? |[-/.,]? |[-/.]")
_SERIAL = re.compile(rf"[2-7]\d{{4}}(?:[.,]0+)?|{EXACT}[2-7]\d{{4}}\.\d+", re.ASCII)  # 1954 to 2119
_EXCEL_EPOCH = date(1899, 12, 30)
_UNIX = re.compile(r"([6-9]\d{8}|1\d{9})(?:\d{3}){0,3}", re.ASCII)  # 1989 to 2033, s to ns
# A month is never 19, 20 or 21, so the year cannot come first. Excel drops a leading zero.
_YEAR_LAST = re.compile(r"(\d\d?)(\d\d)((?:19|2[01])\d\d)", re.ASCII)
_ISO = re.compile(r"(?:19|2[01])\d\d-\d\d-\d\d", re.ASCII)


def read_date(cell: str, order: str) -> date | None:
    """The day as written: a time or time zone after it is dropped, never converted."""
    if _ISO.fullmatch(cell):
        return _date(*cell.split("-"))
    if len(cell) > 60:
        return None
    if _SERIAL.fullmatch(cell):
        return _EXCEL_EPOCH + timedelta(int(cell.removeprefix(EXACT)[:5]))
    if moment := _moment(cell):
        return moment.date()
    text = _WEEKDAY.sub("", _TIME.sub("", " ".join(cell.lower().split())))
    parts = [text[:4], text[4:6], text[6:]] if len(text) == 8 and text.isdigit() else None
    if year_last := _YEAR_LAST.fullmatch(text):
        parts = list(year_last.groups())
    match parts or _SEPARATORS.split(text):
        case [year, month, day] if len(year) == 4 and year.isdigit():
            return _date(year, month, day)
        case [month, day, year] if month in _MONTHS or (order == "mdy" and day not in _MONTHS):
            return _date(year, month, day)
        case [day, month, year]:
            return _date(year, month, day)
    return None


def _moment(cell: str) -> datetime | None:
    match = _UNIX.fullmatch(cell)
    return datetime.fromtimestamp(int(match[1]), UTC) if match else None


def late_unix_times(cells: pl.Series) -> list[str]:
    """Those that may mark the next day east of Greenwich: from 22:00 UTC, or 15:00 on a Sunday."""
    moments = {cell: _moment(cell) for cell in _distinct(cells)}
    return [
        cell
        for cell, moment in moments.items()
        if moment and moment.hour >= (15 if moment.weekday() == 6 else 22)
    ]


def _date(year: str, month: str, day: str) -> date | None:
    if len(year) == 2:
        year = f"{20 if year < '69' else 19}{year}"
    try:
        parsed = date(int(year), _MONTHS.get(month) or int(month), int(day))
    except (ValueError, OverflowError):
        return None
    return parsed if parsed.year >= 1900 else None


def _distinct(cells: pl.Series) -> list[str]:
    if len(cells) > SHORT:
        cells = cells.unique(maintain_order=True)
    return [cell for cell in dict.fromkeys(cells.to_list()) if cell is not None]


def _weigh(cells: pl.Series) -> Evidence:
    day_or_month_first = [
        cell for cell in _distinct(cells) if not cell[:4].isdigit() or _YEAR_LAST.match(cell)
    ]
    return weigh_cells(day_or_month_first, _CHOICES, read_date)


def _parse(cells: pl.Series, order: str) -> pl.Series:
    days = {text: read_date(text, order) for text in _distinct(cells)}
    if len(cells) > SHORT:
        return cells.replace_strict(days, default=None, return_dtype=pl.Date)
    return pl.Series([days.get(cell) for cell in cells.to_list()], dtype=pl.Date)


DATES = Notation(
    "--date-order",
    _CHOICES,
    _weigh,
    _parse,
    unreadable=Text("is not a date"),
    write_like=Text("Write it like 2022-06-17."),
    write_alike=Text("Write every date in one way."),
    store_as=Text("Store it as dates."),
)
