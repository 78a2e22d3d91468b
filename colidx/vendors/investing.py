"""Investing.com's history, in English or Spanish. Only the file's name says what it is of."""

import re

import polars as pl

from colidx.findings.catalogue.downloads import MARKET_RATES, ROUNDED_VOLUMES, SKIPPED_CROSS_RATE
from colidx.tables.reading.grid import Grid
from colidx.tables.reading.sheet import sheet_under
from colidx.tables.reading.words import ALIASES
from colidx.tables.schemas import FX, PRICES
from colidx.text import Text
from colidx.vendors import index_levels
from colidx.vendors.common import CLOSE, DATE, DATE_WORDS, VOLUME, header_with, not_read, read_named
from colidx.vendors.download import Download, Extract
from colidx.vendors.periods import refuse_bars
from colidx.vendors.tickers import security_of
from colidx.vendors.unread import without_idle

_WORDS = {DATE: DATE_WORDS, CLOSE: "price ultimo cierre", VOLUME: "vol"}
_NAME = re.compile(
    r"(?i:datos.hist\S+ricos.(?:de.)?)?(?P<id>[A-Z][A-Z0-9]*)"
    r"(?i:.(?:stock.)?price.history|.historical.data)?(?: ?\(\d+\))?"
)
_PAIR = re.compile(r"\bUSD[_ -]?([A-Z]{3})(?![A-Z])|(?i:\busd_([a-z]{3})\b)")
_CROSS = re.compile(r"(?i)\b(?:EUR|GBP|CHF|JPY|CAD|AUD|BRL|MXN|CLP|PEN|COP)_[A-Z]{3}\b")
_LAYOUT = Text("Investing.com")


def read(grid: Grid, download: Download) -> Extract | None:
    header = header_with(grid, DATE_WORDS, _WORDS[CLOSE], "open apertura", "change var")
    if not header or header_with(grid, " ".join(ALIASES["security_id"] | {"securityid"})):
        return None
    sheet = sheet_under(grid, header)
    rows, unread = read_named(sheet, _WORDS, download.conventions), not_read(sheet, _WORDS)
    refuse_bars(rows["date"], grid.source, download)
    if pair := _PAIR.search(download.path.stem):
        rates = rows.drop("volume", strict=False).rename({"close": "per_usd"})
        currency = pl.lit((pair[1] or pair[2]).upper())
        tables = {FX: rates.with_columns(currency=currency)}
        return Extract(_LAYOUT, tables, [MARKET_RATES(), *unread])
    if not (download.security or download.index_id) and (
        cross := _CROSS.search(download.path.stem)
    ):
        return Extract(_LAYOUT, {}, [SKIPPED_CROSS_RATE(pair=cross[0])])
    if not download.security and ("volume" not in rows.columns or not rows["volume"].count()):
        return index_levels.extract(grid, download)
    security, findings = security_of(download, _NAME)
    prices, idle = without_idle(rows.with_columns(security_id=pl.lit(security)))
    findings += [ROUNDED_VOLUMES(), *unread, *idle]
    return Extract(_LAYOUT, {PRICES: prices}, findings)
