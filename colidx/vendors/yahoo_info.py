"""yfinance's `info`: a field a row, with no date."""

import polars as pl

from colidx.errors import ColidxError, Problem
from colidx.findings.catalogue.downloads import (
    ESTIMATED_FLOAT,
    FIELDS_NOT_READ,
    FLOAT_OF_COMPANY,
    UNDATED_SHARE_COUNT,
)
from colidx.plurals import any_of
from colidx.tables.reading.body import Body, body_under
from colidx.tables.reading.grid import Grid, Row
from colidx.tables.schemas import SECURITIES, SHARES, Column
from colidx.text import Text
from colidx.vendors.common import header_with, position, read_named
from colidx.vendors.download import Download, Extract, lacks
from colidx.vendors.tickers import without_suffix
from colidx.vendors.unread import naming

_LAYOUT = Text("Yahoo info")
_FIELD = Column("field", "text")
# Two names for one sector would each get the sector's whole limit.
_GICS_SECTORS = {
    "Basic Materials": "Materials",
    "Consumer Cyclical": "Consumer Discretionary",
    "Consumer Defensive": "Consumer Staples",
    "Financial Services": "Financials",
    "Healthcare": "Health Care",
    "Technology": "Information Technology",
}
_COUNTS = ("sharesOutstanding", "floatShares")
_OF_ALL_CLASSES = "impliedSharesOutstanding"
_READ = ("symbol", "longName", "sector", "currency", *_COUNTS, _OF_ALL_CLASSES)
_ONE_CLASS = 1.05  # the two counts are of different dates, so they seldom agree exactly


def read(grid: Grid, download: Download) -> Extract | None:
    if not (body := _sheet(grid)):
        return None
    texts = read_named(
        body, {_FIELD: "field", Column("value", "text"): "value"}, download.conventions
    )
    info = dict(texts.select("field", "value").rows())
    if not (security := info.get("symbol") or download.security):
        raise lacks(grid.source, "security_id")
    sector = info.get("sector")
    line = {
        "security_id": security,
        "name": info.get("longName"),
        "sector": _GICS_SECTORS.get(sector or "", sector),
        "currency": info.get("currency"),
    }
    tables = {SECURITIES: pl.DataFrame([line], dict.fromkeys(line, pl.String))}
    findings = naming(FIELDS_NOT_READ, (name for name in info if name and name not in _READ))
    if not download.day:
        return Extract(_LAYOUT, tables, [UNDATED_SHARE_COUNT(), *findings])

    words = {_FIELD: "field", Column("value", "number"): "value"}
    are_counts = texts["field"].is_in([*_COUNTS, _OF_ALL_CLASSES])
    rows = read_named(body.where(are_counts), words, download.conventions)
    counts = dict(rows.select("field", "value").rows())
    shares, floating = map(counts.get, _COUNTS)
    if not shares or floating is None:
        message = Text("lacks {fields}", fields=any_of(_COUNTS))
        raise ColidxError(Problem(grid.source, message, Text("Leave out --date to take the rest.")))
    row = {"date": download.day, "security_id": security, "shares": shares}
    if floating > shares or (counts.get(_OF_ALL_CLASSES) or 0) > shares * _ONE_CLASS:
        tables[SHARES] = pl.DataFrame([row])
        no_float = FLOAT_OF_COMPANY(lines=[without_suffix(security)])
        return Extract(_LAYOUT, tables, [no_float, *findings])
    tables[SHARES] = pl.DataFrame([row | {"free_float": floating / shares}])
    return Extract(_LAYOUT, tables, [ESTIMATED_FLOAT(), *findings])


def _sheet(grid: Grid) -> Body | None:
    """Yahoo's own names for the fields tell it, whatever pandas wrote over them."""
    if header := header_with(grid, "field", "value"):
        body = body_under(grid, header)
    elif grid.cells.width == 2 and grid.lines is not None:
        first = grid.top[0]
        body = body_under(grid, first)._replace(header=Row(first.line, ("field", "value")))
        if first.cells[0] and first.cells[-1] != "0":  # there is no header
            body = Body(grid, Row(0, ("field", "value")), grid.cells, grid.lines)
    else:
        return None
    fields = body.column(position(body.header, "field") or 0)
    needed = 1 if header else 2
    return body if fields.dtype == pl.String and fields.is_in(_READ).sum() >= needed else None
