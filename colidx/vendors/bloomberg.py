"""Bloomberg's history sheets: a row of tickers over a row of fields such as PX_LAST.

The tickers share one column of dates, or each has its own to its left.
"""

from itertools import zip_longest

import polars as pl

from colidx.errors import ColidxError, Problem
from colidx.findings.catalogue.downloads import BLOOMBERG_ADJUSTS, NO_CLOSE_FIELD, NOT_SHARES
from colidx.findings.finding import Finding
from colidx.tables.reading.body import Body, body_under
from colidx.tables.reading.grid import Grid, Row
from colidx.tables.reading.words import ALIASES, word
from colidx.tables.schemas import PRICES, Column
from colidx.text import Text
from colidx.vendors.common import CLOSE, DATE, DATE_WORDS, TRADED_VALUE, VOLUME, header_with, stack
from colidx.vendors.download import Download, Extract
from colidx.vendors.tickers import security_of
from colidx.vendors.titles import EQUITY, FIELD, OTHER_INSTRUMENT, title_findings, titles_over
from colidx.vendors.unread import naming, unpriced, unread_columns, without_idle

_LAYOUT = Text("Bloomberg sheet")
_FIELDS = {"pxlast": CLOSE, "pxvolume": VOLUME, "turnover": TRADED_VALUE}


def read(grid: Grid, download: Download) -> Extract | None:
    header = _header(grid)
    if not header or {"securityid", *ALIASES["security_id"]} & set(map(word, header.cells)):
        return None
    titles, from_name = _titles(grid, header), list[Finding]()
    if not titles:
        security, from_name = security_of(download)
        titles = {0: security}
    body = _sheet(grid, header)
    fields = header._replace(cells=body.header.cells)
    every = _columns(grid, fields, titles)
    others = [name for name in every if OTHER_INSTRUMENT.fullmatch(name)]
    closeless = [name for name in every if name not in others and CLOSE not in every[name]]
    tickers = {name: every[name] for name in every if name not in (*others, *closeless)}
    placed = (at for name in (*tickers, *others) for at in every[name].values())
    dates = (columns.get(DATE) for columns in every.values())
    findings = [
        *from_name,
        *naming(NOT_SHARES, others),
        *naming(NO_CLOSE_FIELD, closeless),
        *unread_columns(body, (*placed, *dates)),
    ]
    if not tickers:
        return Extract(_LAYOUT, {}, findings)
    findings += title_findings(
        grid, header, {name: at[CLOSE] for name, at in tickers.items()}, download
    )
    prices, idle = without_idle(stack(body, tickers, download))
    findings += idle + unpriced(tickers, prices)
    return Extract(_LAYOUT, {PRICES: prices}, [BLOOMBERG_ADJUSTS(), *findings])


def only_shares(rows: pl.DataFrame) -> tuple[pl.DataFrame, list[Finding]]:
    """For a sheet with a column of tickers, which is read as our own table."""
    ids = rows["security_id"].drop_nulls().unique(maintain_order=True)
    others = [name for name in ids if OTHER_INSTRUMENT.fullmatch(name)]
    is_other = pl.col("security_id").is_in(others).fill_null(False)
    return rows.filter(~is_other), naming(NOT_SHARES, others)


def _header(grid: Grid) -> Row | None:
    """The row of fields. One that stands over the tickers is a title."""
    header = header_with(grid, "pxlast") or next(
        (row for row in grid.top if any(map(FIELD.fullmatch, row.cells)) and _titles(grid, row)),
        None,
    )
    dated = header_with(grid, DATE_WORDS)
    is_title = header and dated and dated.line > header.line and not _titles(grid, header)
    return None if is_title else header


def _sheet(grid: Grid, fields: Row) -> Body:
    """The dates may be headed in the row under the fields, whatever stands over them."""
    below = next((row for row in grid.top if row.line > fields.line), None)
    if not below or not set(map(word, below.cells)) <= {"", *DATE_WORDS.split()}:
        return body_under(grid, fields)
    names = tuple(
        label or field for field, label in zip_longest(fields.cells, below.cells, fillvalue="")
    )
    return body_under(grid, below)._replace(header=below._replace(cells=names))


def _titles(grid: Grid, header: Row) -> dict[int, str]:
    """The tickers of the nearest row above the header that has any, by position."""
    for row in reversed(titles_over(grid, header)):
        known = [EQUITY.fullmatch(cell) or OTHER_INSTRUMENT.fullmatch(cell) for cell in row.cells]
        if titles := {at: match[0] for at, match in enumerate(known) if match}:
            return titles
    return {}


def _columns(grid: Grid, header: Row, titles: dict[int, str]) -> dict[str, dict[Column, int]]:
    """A ticker heads the columns from its own to the next ticker's."""
    tickers: dict[str, dict[Column, int]] = {ticker: {} for ticker in titles.values()}
    ticker, dates = next(iter(titles.values())), None
    for at, name in enumerate(map(word, header.cells)):
        ticker = titles.get(at, ticker)
        if name in DATE_WORDS.split() or not name:
            dates = at
        elif column := _FIELDS.get(name):
            place, field = f"{grid.source}:{header.line}", header.cells[at]
            if dates is None:
                message = Text("has no dates to the left of {field}", field=field)
                raise ColidxError(Problem(place, message, Text("Head their column Date.")))
            if column in tickers[ticker]:
                message = Text(
                    "has a second {field} for {ticker}, in column {number}",
                    field=field,
                    ticker=ticker,
                    number=at + 1,
                )
                advice = Text("Put its own ticker over it, like ISA CB Equity, or delete it.")
                raise ColidxError(Problem(place, message, advice))
            tickers[ticker] |= {DATE: dates, column: at}
    return tickers
