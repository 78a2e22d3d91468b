"""Daily bars of open, high, low and close: Yahoo's, Stooq's, TradingView's and their like."""

import re

import polars as pl

from colidx.errors import ColidxError
from colidx.findings.catalogue.downloads import STOOQ_ADJUSTS
from colidx.tables.reading.grid import Grid, Row
from colidx.tables.reading.sheet import Sheet, sheet_under
from colidx.tables.reading.words import word
from colidx.tables.schemas import PRICES
from colidx.text import Text
from colidx.vendors import yahoo_prices
from colidx.vendors.common import (
    CLOSE,
    DATE,
    SECURITY,
    VOLUME,
    header_with,
    not_read,
    position,
    read_named,
)
from colidx.vendors.download import Download, Extract
from colidx.vendors.lacking import lacking_column
from colidx.vendors.periods import PERIODS, not_daily, refuse_bars
from colidx.vendors.rates import as_rates, currency_in
from colidx.vendors.tickers import security_of
from colidx.vendors.unread import unpriced, without_idle

_WORDS = {
    DATE: "date datetime data dtyyyymmdd timestamp time indexlevel0",
    SECURITY: "ticker symbol",
    CLOSE: "close zamkniecie",
    VOLUME: "volume vol wolumen",
    yahoo_prices.DIVIDEND: "dividends",
    yahoo_prices.SPLIT: "stocksplits",
}
_RANGE = ("open otwarcie", "high najwyzszy", "low najnizszy")  # Stooq also writes in Polish
_EVENTS = {"dividends", "stocksplits", "capitalgains"}
_STOOQ, _PLAIN = Text("Stooq"), Text("daily bars")
_NAME = re.compile(
    r"(?P<id>[A-Z][A-Z0-9-]*|[A-Za-z]+(?=(?i:\.CL)))"
    r"(?:(?:_CL|(?i:\.CL))(?:[ _].*)?|[ _](?:dividends|splits|actions)| ?\(\d+\))?"
)


def read(grid: Grid, download: Download) -> Extract | None:
    header = header_with(grid, _WORDS[DATE], _WORDS[CLOSE], *_RANGE) or _of_events(grid)
    if not header or header_with(grid, "securityid tradedvalue id security"):
        return None
    sheet, layout = sheet_under(grid, header), _layout(header)
    if not download.keys_only:
        _refuse_stated_period(sheet)
    rows = read_named(sheet, _WORDS, download.conventions)
    findings = not_read(sheet, _WORDS)
    if "close" in rows.columns:
        refuse_bars(rows["date"], grid.source, download)
    if "security_id" not in rows.columns:
        currency = None if download.security else currency_in(download.path.stem)
        if currency and "close" in rows.columns:
            return as_rates(layout, rows, currency, findings)
        try:
            security, from_name = security_of(download, _NAME)
        except ColidxError:
            raise lacking_column("security_id", sheet, rows) from None
        rows, findings = rows.with_columns(security_id=pl.lit(security)), from_name + findings
    tickers = rows["security_id"].drop_nulls().unique(maintain_order=True)
    if layout is yahoo_prices.LAYOUT:
        return yahoo_prices.extract(rows, tickers, findings)
    rows = rows.sort("security_id", "date")
    rows = rows if "volume" in rows.columns else rows.with_columns(volume=pl.lit(None, pl.Float64))
    prices, idle = without_idle(rows, yahoo_prices.IS_FILLER)
    if layout is _STOOQ:
        findings.append(STOOQ_ADJUSTS())
    return Extract(layout, {PRICES: prices}, findings + idle + unpriced(tickers, prices))


def _of_events(grid: Grid) -> Row | None:
    """yfinance's `dividends`, `splits` or `actions`, which come with no prices."""
    header = header_with(grid, "date", "dividends stocksplits")
    names = {word(name) for name in header.cells if name} if header else set()
    return header if names <= {"date", "ticker", "symbol", *_EVENTS} else None


def _layout(header: Row) -> Text:
    if position(header, " ".join(("adjclose", *_EVENTS))) is not None:
        return yahoo_prices.LAYOUT
    is_stooq = position(header, "zamkniecie") is not None or "<OPENINT>" in header.cells
    return _STOOQ if is_stooq else _PLAIN


def _refuse_stated_period(sheet: Sheet) -> None:
    if "<PER>" in sheet.header.cells:
        for code in sheet.column(sheet.header.cells.index("<PER>")).drop_nulls().unique().sort():
            if code != "D":
                raise not_daily(sheet.grid.source, PERIODS.get(code.lower(), "intraday"))
