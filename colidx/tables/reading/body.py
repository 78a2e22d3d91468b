"""The rows under a header, less any footer."""

import re
from decimal import Decimal
from math import isclose
from typing import NamedTuple

import polars as pl

from colidx.errors import Problem
from colidx.tables.reading.conventions import is_blank
from colidx.tables.reading.grid import EXACT, TOP_ROWS, UNCALCULATED, Grid, Row, row_at
from colidx.tables.reading.numbers import read_number
from colidx.tables.reading.words import ALIASES, word
from colidx.text import Text

MOST_REPEATS = 5  # of one kind of problem in one column
_LABEL = re.compile(
    r"(?:source|fuente|not[ae]s?|generated|generado|exported|exportado|downloaded|descargado"
    r"|updated|actualizado|copyright|page|página|end of|fin del?)[: ]|©|[#*]+ ",
    re.IGNORECASE,
)
_TOTAL = re.compile(r"(?:Grand )?Total(?:es|s)?(?: general| rows| filas| registros)?(?::.*)?")
_SUM = re.compile(rf"{_TOTAL.pattern}|suma?", re.IGNORECASE)
_SUM_ROUNDING = 1e-3
_MARKS = ("point", "comma")
_NUMERIC_CELL = re.compile(rf"{EXACT}(.+\d)|(-?\d+)")
_VOLUME_WORDS = ALIASES["volume"] | {"volume", "wolumen"}


class Body(NamedTuple):
    """`lines` is None for the rows of a frame."""

    grid: Grid
    header: Row
    cells: pl.DataFrame
    lines: pl.Series | None

    def column(self, position: int) -> pl.Series:
        return self.cells.to_series(position)

    def place(self, index: int) -> str:
        if self.lines is None:
            return Text("{file}, row {row!s}", file=self.grid.source, row=index + 1)
        return f"{self.grid.source}:{self.lines[index]}"

    def where(self, keep: pl.Series) -> "Body":
        lines = None if self.lines is None else self.lines.filter(keep)
        return self._replace(cells=self.cells.filter(keep), lines=lines)

    def with_percent_signs(self, position: int) -> "Body":
        """With 34.3% in each cell of a column that shows it, where the workbook keeps 0.343."""
        marked = (self.grid.percent_lines or {}).get(position)
        if not marked or self.lines is None:
            return self
        cells = self.column(position).clone()
        at = self.lines.is_in(marked).arg_true()
        shown = pl.Series([_as_percent(cell) for cell in cells.gather(at)], dtype=pl.String)
        return self._replace(cells=self.cells.with_columns(cells.scatter(at, shown)))


def _as_percent(cell: str | None) -> str | None:
    match = _NUMERIC_CELL.fullmatch(cell or "")
    return f"{EXACT}{Decimal(match[1] or match[2]).scaleb(2):f}%" if match else cell


def body_under(grid: Grid, header: Row) -> Body:
    if grid.lines is None:
        return Body(grid, header, grid.cells, None)
    start = grid.top.index(header) + 1
    end = _footer_start(grid.cells, grid.lines, start)
    return Body(grid, header, grid.cells[start:end], grid.lines[start:end])


def _footer_start(cells: pl.DataFrame, lines: pl.Series, start: int) -> int:
    """A footer opens with a label such as "Source:", or is prose set off by an empty row."""
    end = cells.height
    for index in reversed(range(max(start, end - TOP_ROWS), end)):
        row = row_at(cells, lines, index)
        first, *others = filter(None, row.cells)
        if _is_labelled(first, others) or (
            _SUM.fullmatch(first) and _adds_up(row, cells[start:index])
        ):
            end = index
        elif others or len(first.split()) < 4 or first[0].isdigit():
            break
        elif row.line > lines[index - 1] + 1:
            end = index
    return end


def _is_labelled(first: str, others: list[str]) -> bool:
    if _TOTAL.fullmatch(first):
        return all(is_blank(cell) or is_numeric(cell) or cell == UNCALCULATED for cell in others)
    # An unquoted comma may have split "Source: BVC, 2022".
    return bool(_LABEL.match(first)) and (not others or ":" in first)


def is_numeric(cell: str) -> bool:
    return any(read_number(cell, mark) is not None for mark in _MARKS)


def _adds_up(row: Row, above: pl.DataFrame) -> bool:
    """TOTAL and SUM may be tickers, so their row must hold the sum of a column."""
    for cell, column in zip(row.cells, above, strict=True):
        for mark in _MARKS:
            if total := read_number(cell, mark):
                parts = [n for text in column.drop_nulls() if (n := read_number(text, mark))]
                if len(parts) > 1 and isclose(sum(parts), total, rel_tol=_SUM_ROUNDING):
                    return True
    return False


def ragged_rows(body: Body) -> list[Problem]:
    """Rows with more or fewer cells than the header: cut short, or split at a decimal comma."""
    grid, names = body.grid, body.header.cells
    if grid.field_counts is None:
        return []
    start = sum(row.line <= body.header.line for row in grid.top)
    counts = grid.field_counts.slice(start, body.cells.height)
    if counts.is_empty() or counts.min() == counts.max() == len(names):
        return []
    # A delimiter may close the header alone, or every row alike.
    named = max(at for at, name in enumerate(names, 1) if name)
    beyond = range(named, body.cells.width)
    is_even = counts.min() == counts.max() and counts[0] >= named
    if is_even and all(body.column(at).null_count() == len(counts) for at in beyond):
        return []
    wrong = (counts != len(names)).arg_true()
    if word(names[-1]) in _VOLUME_WORDS:
        # The last row may be cut short within its close.
        short = (counts.head(-1) == len(names) - 1).arg_true()
        bars = [at for at in short if _is_a_bar(body.cells.row(at)[: len(names) - 1][-4:])]
        wrong = wrong.filter(~wrong.is_in(bars))
    advice = Text(
        "Complete the row, or put quotes around a value that holds {delimiter}.",
        delimiter=repr(grid.delimiter),
    )
    problems = []
    for at in wrong.head(MOST_REPEATS):
        message = Text(
            "the header has {named} cells, this row {found}", named=len(names), found=counts[at]
        )
        problems.append(Problem(body.place(at), message, advice))
    return problems + and_more(grid.source, len(wrong))


def _is_a_bar(cells: tuple[str | None, ...]) -> bool:
    """Whether they are an open, high, low and close, so that it is the volume that is left out."""
    for mark in _MARKS:
        prices = [price for cell in cells if cell and (price := read_number(cell, mark))]
        if len(prices) == 4 and prices[1:3] == [max(prices), min(prices)]:
            return True
    return False


def and_more(place: str, count: int) -> list[Problem]:
    """What stands for the problems beyond the first few."""
    more = count - MOST_REPEATS
    return [Problem(place, Text("and {count:,} more like these", count=more))] if more > 0 else []
