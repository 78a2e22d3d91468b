"""yfinance's `download`, whose columns each have a field and a ticker, in either order.

pandas writes them as two rows, with merged cells in a workbook, or as pairs in Parquet.
"""

import re
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from colidx.errors import ColidxError, Problem
from colidx.plurals import listed
from colidx.tables.reading.body import body_under
from colidx.tables.reading.grid import Grid, Row
from colidx.tables.reading.words import word
from colidx.tables.schemas import Column
from colidx.text import Text
from colidx.vendors import yahoo_prices
from colidx.vendors.common import CLOSE, DATE, VOLUME, refuse_repeated_headers, stack
from colidx.vendors.download import Download, Extract
from colidx.vendors.unread import unread_columns

_FIELDS = {
    "close": CLOSE,
    "volume": VOLUME,
    "dividends": yahoo_prices.DIVIDEND,
    "stocksplits": yahoo_prices.SPLIT,
}
_KNOWN = {*_FIELDS, "adjclose", "open", "high", "low", "capitalgains", "repaired"}
_DATES = ("date", "datetime", "indexlevel0")
_LABELS = ("", "price", "ticker", *_DATES)
_PAIR = re.compile(r"\('([^']*)', '([^']*)'\)")
_TICKER = re.compile(r"(?=.*[A-Z])[A-Z0-9^][A-Z0-9.=&-]*")
_HEADER_ROWS = 15


class _Header(NamedTuple):
    last: Row
    dates: int
    pairs: dict[int, tuple[str, str]]  # the ticker and field at each position


def read(grid: Grid, download: Download) -> Extract | None:
    if not (header := _header(grid)):
        return None
    names = {at: " ".join(pair).strip() for at, pair in header.pairs.items()}
    names[header.dates] = "Date"
    cells = tuple(names.get(at, "") for at in range(len(header.last.cells)))
    body = body_under(grid, header.last)._replace(header=Row(header.last.line, cells))
    tickers: dict[str, dict[Column, int]] = defaultdict(lambda: {DATE: header.dates})
    taken = []
    for at, (ticker, field) in header.pairs.items():
        if not ticker or not field:
            message = Text(
                "column {number} has only '{header}' over it", number=at + 1, header=ticker or field
            )
            advice = Text("Give it both a ticker and a field, or delete it.")
            raise ColidxError(Problem(grid.source, message, advice))
        columns = tickers[ticker]
        if column := _FIELDS.get(word(field)):
            columns[column] = at
            taken.append(at)
    if closeless := [ticker for ticker, columns in tickers.items() if CLOSE not in columns]:
        message = Text("has no Close column for {tickers}", tickers=listed(closeless))
        raise ColidxError(
            Problem(grid.source, message, Text("Download it again with every field."))
        )
    refuse_repeated_headers(body, taken)
    rows = stack(body, tickers, download)
    fields = {at: field for at, (_, field) in header.pairs.items()}
    by_field = body.header._replace(cells=tuple(fields.get(at, "") for at in range(len(cells))))
    unread = unread_columns(body._replace(header=by_field), (header.dates, *taken))
    return yahoo_prices.extract(rows, tickers, unread)


def _header(grid: Grid) -> _Header | None:
    top = grid.top[:_HEADER_ROWS]
    matches = [_PAIR.fullmatch(name) for name in top[0].cells]
    if any(matches):
        upper = [
            match[1] if match else name for match, name in zip(matches, top[0].cells, strict=True)
        ]
        lower = [match[2] if match else "" for match in matches]
        return _paired(Row(0, tuple(upper)), Row(0, tuple(lower)), top[0])
    for index, (above, below) in enumerate(pairwise(top)):
        third = top[index + 2 : index + 3]
        is_label = third and word(third[0].cells[0]) in _DATES and not any(third[0].cells[1:])
        if header := _paired(above, below, third[0] if is_label else below):
            return header
    return None


def _paired(upper: Row, lower: Row, last: Row) -> _Header | None:
    cells = list(zip(upper.cells, lower.cells, strict=False))
    dates = next((at for at, (a, b) in enumerate(cells) if word(a) in _DATES and not b), 0)
    if any(word(cell) not in _LABELS for cell in cells[dates]):
        return None
    is_labelled = {word(cell) for cell in cells[0]} == {"price", "ticker"}
    places = [at for at, pair in enumerate(cells) if any(pair) and at != dates]
    places = [at for at in places if at or not is_labelled]
    above, below = ([cells[at][row] for at in places] for row in (0, 1))
    for index in range(1, len(above)):
        above[index] = above[index] or above[index - 1]  # under a merged cell
    for tickers, fields in ((below, above), (above, below)):
        are_fields = {word(field) for field in fields if field}
        if are_fields & _KNOWN and (
            is_labelled or (are_fields <= _KNOWN and all(map(_TICKER.fullmatch, tickers)))
        ):
            if is_labelled and (tickers is above) != (word(cells[0][0]) == "ticker"):
                continue  # a ticker may be called LOW
            return _Header(
                last, dates, dict(zip(places, zip(tickers, fields, strict=True), strict=True))
            )
    return None
