"""The sheet as a report shows it: each figure in words, and as the number that it sorts by."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import polars as pl

from colidx.analysis.wording import figure, yes_or_no
from colidx.definition.measures import Measure
from colidx.definition.values import BadValueError, in_words
from colidx.display import types
from colidx.display.report import Cell, Column, Table
from colidx.jobs.review_words import sector_words
from colidx.review.result import FIXED_BY, Review
from colidx.review.selection import steps_of
from colidx.text import Quantity, Text, number

MOST_LINES = 500  # about 350 kB, which a phone still sorts at once


_HEADINGS = {
    "security_id": Text("line"),
    "company_id": Text("company"),
    "name": Text("name"),
    "sector": Text("sector"),
    "constituent": Text("constituent"),
    "float_source": Text("float source"),
    "eligible": Text("eligible"),
    "rank": Text("rank"),
    "selected": Text("selected"),
    "selected_by": Text("selected by"),
    "uncapped_weight": Text("uncapped weight"),
    "weight": Text("weight"),
    "limited_by": Text("limited by"),
    "index_shares": Text("index shares"),
}
_CODES = (
    Text("given"),
    Text("implied"),
    Text("holders"),
    Text("kept"),
    Text("phase_out"),
    *FIXED_BY,
)


def sheet_table(sheet: pl.DataFrame, review: Review) -> Table:
    """The index's lines come first, then those that leave it, so that a long sheet keeps them.

    It is filtered by the names that the columns have in the file.
    """
    order = ["selected", "weight", "constituent", "eligible", "rank", "security_id"]
    descending = [name not in ("rank", "security_id") for name in order]
    shown = sheet.sort(order, descending=descending, nulls_last=True).head(MOST_LINES)
    columns = [
        Column(_heading(name), types.FIGURE if dtype.is_numeric() else types.NAME, name=name)
        for name, dtype in shown.schema.items()
    ]
    cells = {column.name: _cells(column) for column in shown.iter_columns()}
    steps = (Text("step {number}", number=n + 1) for n in range(len(steps_of(review.terms))))
    words: dict[Cell, Cell] = {w: w for w in (*_CODES, *steps, *review.labels_of_limits())}
    for name in ("float_source", "selected_by", "limited_by"):
        cells[name] = [words.get(cell, cell) for cell in cells[name]]
    cells["sector"] = [name and sector_words(name) for name in shown["sector"]]
    rows = list(zip(*cells.values(), strict=True))
    return Table(
        "sheet", columns, rows, count=sheet.height, file="sheet", most=MOST_LINES, is_sortable=True
    )


def _heading(name: str) -> str:
    """A measure keeps the name that a definition gives it."""
    if name.startswith("passes_"):
        return Text("passes {screen}", screen=name.removeprefix("passes_"))
    return _HEADINGS.get(name, name)


def _cells(column: pl.Series) -> list[Cell]:
    if column.dtype == pl.Boolean:
        words: dict[bool | None, Cell] = {True: yes_or_no(True), False: yes_or_no(False)}
        return [words.get(value) for value in column]
    if not column.dtype.is_numeric():
        return list(column.cast(pl.String))
    worded = _wording(column.name)
    return [None if n is None or math.isnan(n) else Quantity(n, worded(n)) for n in column]


def _wording(name: str) -> Callable[[float], Text]:
    if name in ("weight", "uncapped_weight"):
        return lambda value: number(value, ".2%")
    if name in ("rank", "index_shares"):
        return lambda value: number(value, ",.0f" if value >= 1000 else ".4g")
    while name:  # a measure's name may be followed by its date and currency
        with suppress(BadValueError):
            return partial(figure, Measure(name))
        name = name.rpartition("_")[0]
    return in_words
