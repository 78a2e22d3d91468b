"""Sheets that are laid out as no table is, for which no flag would help."""

from itertools import pairwise

from colidx.errors import Problem
from colidx.tables.reading.body import is_numeric
from colidx.tables.reading.dates import read_date
from colidx.tables.reading.grid import Grid, Row
from colidx.text import Text


def odd_shape(grid: Grid) -> Problem | None:
    """What is wrong with a sheet whose header names no table, if its shape shows it."""
    for row, below in pairwise(grid.top):
        if _has_dates_across(row, below):
            message = Text("has its dates across the top, and colidx reads a date a row")
            advice = Text(
                "Turn it so that the dates run down the first column, headed Date (in Excel: "
                "Paste Special, Transpose)."
            )
            return Problem(f"{grid.source}:{row.line}", message, advice)
    if len(rows := _header_rows(grid)) > 1:
        message = Text(
            "has a header of several rows, {first!s} to {last!s}",
            first=rows[0].line,
            last=rows[-1].line,
        )
        advice = Text(
            "Make them one row, with a name for each column: date, security_id and close, say, or "
            "Date and a ticker over each share's closes."
        )
        return Problem(grid.source, message, advice)
    return None


def _has_dates_across(row: Row, below: Row) -> bool:
    """The cells from the first date on are all dates, and stand over numbers."""
    pairs = [(name, cell) for name, cell in zip(row.cells, below.cells, strict=False) if name]
    under = [cell for name, cell in pairs if _is_date(name)]
    return (
        len(under) > 1
        and all(_is_date(name) for name, _ in pairs[-len(under) :])
        and any(map(is_numeric, under))
        and not any(map(_is_date, under))
    )


def _header_rows(grid: Grid) -> list[Row]:
    """The rows just above the first of numbers that have words over several of its cells."""
    first = next((row for row in grid.top if any(map(is_numeric, row.cells))), None)
    rows: list[Row] = []
    for row in reversed(grid.top[: grid.top.index(first)] if first else []):
        names = [cell for cell in row.cells if cell]
        is_title = len(names) < 2 or names[0].endswith(":") or any(map(_is_date, names))
        if is_title or not first or len(row.cells) != len(first.cells):
            break
        rows.insert(0, row)
    return rows


def _is_date(cell: str) -> bool:
    return not is_numeric(cell) and any(read_date(cell, order) for order in ("dmy", "mdy"))
