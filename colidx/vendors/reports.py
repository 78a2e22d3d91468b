"""What surrounds the table in a provider's report: titles, small print and other sheets."""

import re
from collections.abc import Callable
from datetime import date
from pathlib import Path

from colidx.errors import ColidxError, Problem
from colidx.findings.catalogue.downloads import SHEETS_NOT_READ
from colidx.findings.finding import Finding
from colidx.plurals import all_of
from colidx.tables.reading.body import Body, body_under
from colidx.tables.reading.dates import read_date
from colidx.tables.reading.files import read_grids
from colidx.tables.reading.grid import Grid, Row, shown
from colidx.tables.reading.numbers import read_number
from colidx.text import Text
from colidx.vendors.unread import naming

_AS_OF = re.compile(r"(?i)\b(?:as of|as at|a fecha de|fecha de corte|con corte a|posiciones al)\b")
_DAY = re.compile(r"(?i)\b(?:\d{1,4}|[a-z]{3,9})(?:(?: de |[-/., ]+)\w+){1,2}?(?: de |[-/., ]+)\d+")
# An Eastern time, and the titles of Global X and Vanguard.
_MONTH_FIRST = re.compile(r"\b[AP]M E[SD]?T\b|Fund Holdings Data as of|^Equity as of")
_TIME = re.compile(r"(?i)\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?(?: E[SD]?T)?")


def only_sheet(
    path: Path, table: str, fits: Callable[[Grid], object]
) -> tuple[Grid, list[Finding]]:
    """The one sheet that fits, or else the first, and a finding that names the others."""
    grids = read_grids(path)
    fitting = [grid for grid in grids if fits(grid)]
    if len(fitting) > 1:
        sheets = all_of(grid.source for grid in fitting)
        advice = Text("Save the right sheet in a file of its own.")
        message = Text("could each be the {table} table", table=table)
        raise ColidxError(Problem(sheets, message, advice))
    chosen = (fitting or grids)[0]
    others = [g.source.removeprefix(str(path))[1:-1] for g in grids if g is not chosen]
    return chosen, naming(SHEETS_NOT_READ, others)


def titles(grid: Grid, header: Row) -> list[str]:
    return [" ".join(filter(None, row.cells)) for row in grid.top if row.line < header.line]


def stated_days(grid: Grid, header: Row, order: str | None) -> list[date]:
    """The day that a title gives after "as of": none, one, or two if it can be read two ways."""
    for title in titles(grid, header):
        if label := _AS_OF.search(title):
            text = _TIME.sub("", title[label.end() :]).strip(" :,.")
            is_american = _MONTH_FIRST.search(title)
            orders = [order] if order else ["mdy"] if is_american else ["dmy", "mdy"]
            for cell in (text, *_DAY.findall(text)):
                if days := {day for o in orders if (day := read_date(cell, o))}:
                    return sorted(days)
    return []


def above_small_print(grid: Grid, header: Row) -> Body:
    """The rows under a header, less the paragraphs that follow them with or without a gap."""
    body = body_under(grid, header)
    if body.lines is None:
        return body
    end = body.cells.height
    for index in reversed(range(end)):
        cells = [shown(cell) for cell in body.cells.row(index) if cell]
        words = len(" ".join(cells).split())
        if any(map(is_figure, cells)) or (len(cells) > 1 and words < 12):
            break
        if words >= 6 or cells[0].lower().startswith("copyright"):
            end = index
    return first_rows(body, end)


def first_rows(body: Body, count: int) -> Body:
    lines = None if body.lines is None else body.lines.head(count)
    return body._replace(cells=body.cells.head(count), lines=lines)


def is_figure(cell: str) -> bool:
    return is_number(cell) or is_day(cell)


def is_number(cell: str) -> bool:
    return any(read_number(cell, mark) is not None for mark in ("point", "comma"))


def is_day(cell: str) -> bool:
    return any(read_date(cell, order) for order in ("dmy", "mdy"))
