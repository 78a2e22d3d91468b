"""Daily bars of open, high, low and close: Investing.com's, Yahoo's, Stooq's and their like."""

import re

import polars as pl

from colidx.errors import ColidxError
from colidx.findings.catalogue.downloads import (
    MARKET_RATES,
    ROUNDED_VOLUMES,
    SKIPPED_CROSS_RATE,
    STOOQ_ADJUSTS,
)
from colidx.findings.finding import Finding
from colidx.tables.reading.grid import Row
from colidx.tables.reading.words import ALIASES, word
from colidx.tables.schemas import FX, PRICES
from colidx.text import Text
from colidx.vendors import index_levels, yahoo_prices
from colidx.vendors.common import CLOSE, DATE, DATE_WORDS, SECURITY, VOLUME, position
from colidx.vendors.declared import Layout, Parsed
from colidx.vendors.download import Extract
from colidx.vendors.lacking import lacking_column
from colidx.vendors.periods import (
    PERIODS,
    not_daily,
    refuse_bars,
    with_times,
    without_open_session,
)
from colidx.vendors.rates import as_rates, currency_in
from colidx.vendors.tickers import security_of
from colidx.vendors.unread import unpriced, without_idle

_NAME = re.compile(r"(?P<id>[A-Z][A-Z0-9-]*)(?:[ _](?:dividends|splits|actions)| ?\(\d+\))?")
_INVESTING_NAME = re.compile(
    r"(?i:datos.hist\S+ricos.(?:de.)?)?(?P<id>[A-Z][A-Z0-9]*)"
    r"(?i:.(?:stock.)?price.history|.historical.data)?(?: ?\(\d+\))?"
)
_PAIR = re.compile(r"\bUSD[_ -]?([A-Z]{3})(?![A-Z])|(?i:\busd_([a-z]{3})\b)")
_CROSS = re.compile(r"(?i)\b(?:EUR|GBP|CHF|JPY|CAD|AUD|BRL|MXN|CLP|PEN|COP)_[A-Z]{3}\b")
_EVENTS = "dividends stocksplits capitalgains"


def _bars(file: Parsed) -> Extract:
    if rates := _named_rates(file):
        return rates
    rows, findings = _of_lines(file)
    tickers = rows["security_id"].drop_nulls().unique(maintain_order=True)
    rows = rows.sort("security_id", "date")
    rows = rows if "volume" in rows.columns else rows.with_columns(volume=pl.lit(None, pl.Float64))
    rows, unfinished = without_open_session(rows)
    prices, idle = without_idle(rows, yahoo_prices.IS_FILLER)
    findings += unfinished + idle + unpriced(tickers, prices)
    return Extract(file.layout, {PRICES: prices}, findings)


def _stooq(file: Parsed) -> Extract:
    extract = _bars(file)
    adjusts = [STOOQ_ADJUSTS()] if PRICES in extract.tables else []
    return extract._replace(findings=extract.findings + adjusts)


def _yahoo(file: Parsed) -> Extract:
    if rates := _named_rates(file):
        return rates
    rows, findings = _of_lines(file)
    tickers = rows["security_id"].drop_nulls().unique(maintain_order=True)
    return yahoo_prices.extract(rows, tickers, findings)


def _named_rates(file: Parsed) -> Extract | None:
    """Of a file that has no tickers, and is named after a pair of currencies."""
    names = file.rows.columns
    if "security_id" in names or "close" not in names or file.download.security:
        return None
    if not (currency := currency_in(file.download.path.stem)):
        return None
    _refuse_unless_daily(file)
    return as_rates(file.layout, file.rows, currency, file.unread)


def _of_lines(file: Parsed) -> tuple[pl.DataFrame, list[Finding]]:
    """The rows, each with its ticker and any time of day."""
    _refuse_unless_daily(file)
    stamps = file.sheet.column(position(file.sheet.header, file.columns[DATE]) or 0)
    rows = with_times(file.rows, stamps)
    if "security_id" in rows.columns:
        return rows, file.unread
    try:
        security, from_name = security_of(file.download, _NAME)
    except ColidxError:
        raise lacking_column("security_id", file.sheet, file.rows) from None
    return rows.with_columns(security_id=pl.lit(security)), from_name + file.unread


def _refuse_unless_daily(file: Parsed) -> None:
    names, source = file.sheet.header.cells, file.sheet.grid.source
    if "<PER>" in names and not file.download.keys_only:
        for code in file.sheet.column(names.index("<PER>")).drop_nulls().unique().sort():
            if code != "D":
                raise not_daily(source, PERIODS.get(code.lower(), "intraday"))
    if "close" in file.rows.columns:
        refuse_bars(file.rows["date"], source, file.download)


def _investing(file: Parsed) -> Extract:
    """Only the file's name says what it is of."""
    rows, download = file.rows, file.download
    _refuse_unless_daily(file)
    if pair := _PAIR.search(download.path.stem):
        rates = rows.drop("volume", strict=False).rename({"close": "per_usd"})
        currency = pl.lit((pair[1] or pair[2]).upper())
        tables = {FX: rates.with_columns(currency=currency)}
        return Extract(file.layout, tables, [MARKET_RATES(), *file.unread])
    cross = _CROSS.search(download.path.stem)
    if cross and not (download.security or download.index_id):
        return Extract(file.layout, {}, [SKIPPED_CROSS_RATE(pair=cross[0])])
    if not download.security and ("volume" not in rows.columns or not rows["volume"].count()):
        return index_levels.extract(file.sheet.grid, download)
    security, findings = security_of(download, _INVESTING_NAME)
    prices, idle = without_idle(rows.with_columns(security_id=pl.lit(security)))
    findings += [ROUNDED_VOLUMES(), *file.unread, *idle]
    return Extract(file.layout, {PRICES: prices}, findings)


def _is_stooqs(header: Row) -> bool:
    return position(header, "zamkniecie") is not None or "<OPENINT>" in header.cells


def _has_only_events(header: Row) -> bool:
    names = {word(name) for name in header.cells if name}
    return names <= {"date", "ticker", "symbol", *_EVENTS.split()}


INVESTING = Layout(
    Text("Investing.com"),
    {DATE: DATE_WORDS, CLOSE: "price ultimo cierre", VOLUME: "vol"},
    _investing,
    optional=[VOLUME],
    signs=("open apertura", "change var"),
    unless=" ".join(ALIASES["security_id"] | {"securityid"}),
)
PLAIN = Layout(
    Text("daily bars"),
    {
        DATE: "date datetime data dtyyyymmdd timestamp time indexlevel0",
        SECURITY: "ticker symbol",
        CLOSE: "close zamkniecie",  # Stooq also writes in Polish
        VOLUME: "volume vol wolumen",
    },
    _bars,
    optional=[SECURITY, VOLUME],
    signs=("open otwarcie", "high najwyzszy", "low najnizszy"),
    unless="securityid tradedvalue id security",
)
STOOQ = PLAIN._replace(name=Text("Stooq"), extract=_stooq, fits=_is_stooqs)
YAHOO = PLAIN._replace(
    name=yahoo_prices.LAYOUT,
    columns={
        **PLAIN.columns,
        yahoo_prices.DIVIDEND: "dividends",
        yahoo_prices.SPLIT: yahoo_prices.SPLIT_WORDS,
    },
    extract=_yahoo,
    optional=[SECURITY, VOLUME, yahoo_prices.DIVIDEND, yahoo_prices.SPLIT],
    signs=(*PLAIN.signs, f"adjclose {_EVENTS}"),
    prepare=yahoo_prices.with_plain_ratios,
)
# yfinance's `dividends`, `splits` and `actions`, which come with no prices.
YAHOO_EVENTS = YAHOO._replace(
    optional=[*YAHOO.optional, CLOSE], signs=("dividends stocksplits",), fits=_has_only_events
)
