"""Ratios of new shares to old: any number, 1/7, "1 for 7" or "1-for-7 split"."""

import re

import polars as pl

from colidx.tables.reading.conventions import Evidence, weigh_cells
from colidx.tables.reading.dates import read_date
from colidx.tables.reading.numbers import NUMBERS, read_number
from colidx.text import Text, sentences

_TERM = r"([1-9][\d.,]*|0[.,]\d+)"  # 01/07 is a day
_SPLIT = r" (?:stock )?split"
_NEW_FOR_OLD = re.compile(
    rf"{_TERM}[ -]?(?:/|for|por cada)[ -]?{_TERM}(?:{_SPLIT})?", re.IGNORECASE
)
SPLIT_IN_WORDS = rf"(?i)^{_TERM}[ -]for[ -]{_TERM}{_SPLIT}$"
_PAIR = re.compile(rf"{_TERM} ?(?::|x|a|to|por) ?{_TERM}", re.IGNORECASE)
_CLOCK = re.compile(r"\d\d?:\d\d:\d\d|^0\d:\d\d$|^\d\d?:0\d$")
_SERIALS = range(43_831, 51_136)  # Excel's numbers for the days of 2020 to 2039


def read_ratio(cell: str, decimal: str) -> float | None:
    if not (match := _NEW_FOR_OLD.fullmatch(cell)):
        return read_number(cell, decimal)
    new, old = (read_number(term, decimal) for term in match.groups())
    return new / old if new and old else None


def doubt_of(cell: str) -> tuple[Text, Text] | None:
    """Why a cell cannot be trusted as a ratio, and the advice."""
    advice = Text("Write it like '1 for 7' (new shares for old), which Excel leaves alone.")
    if cell.isdecimal() and len(cell) == 5 and int(cell) in _SERIALS and int(cell) % 100:
        message = Text("is Excel's number for a date, which it makes of a ratio such as 1/7")
        return message, sentences(advice, Text("If it is right, write '{cell} for 1'.", cell=cell))
    if any(read_ratio(cell, mark) is not None for mark in NUMBERS.choices):
        return None
    days = (cell, f"{cell}-2000", f"1-{cell}")  # Excel shows 1-jul, or Jan-50
    if _CLOCK.search(cell) or any(
        read_date(day, order) for day in days for order in ("dmy", "mdy")
    ):
        return Text("is a date or a time, which Excel makes of a ratio such as 1/7 or 1:7"), advice
    if match := _PAIR.fullmatch(cell):
        # In New York a 1:7 split leaves one share of seven. In Madrid or Mumbai it makes seven.
        one, other = match.groups()
        message = Text(
            "may be {one} new for {other} old, or {other} new for {one} old", one=one, other=other
        )
        advice = Text(
            "Write '{one} for {other}' or '{other} for {one}', the new shares first.",
            one=one,
            other=other,
        )
        return message, advice
    return None


def _distinct(cells: pl.Series) -> list[str]:
    return cells.drop_nulls().unique(maintain_order=True).to_list()


def _weigh(cells: pl.Series) -> Evidence:
    return weigh_cells(_distinct(cells), NUMBERS.choices, read_ratio)


def _parse(cells: pl.Series, decimal: str) -> pl.Series:
    ratios = {cell: read_ratio(cell, decimal) for cell in _distinct(cells)}
    return pl.Series([ratios.get(cell) for cell in cells.to_list()], dtype=pl.Float64)


RATIOS = NUMBERS._replace(
    weigh=_weigh, parse=_parse, write_like=Text("Write it like 0.25, or 1 for 4.")
)
