"""An exchange rate in two columns. Its header or the file's name says of which currency."""

import re

import polars as pl

from colidx.findings.catalogue.downloads import READ_AS_RATE
from colidx.findings.finding import Finding
from colidx.tables.reading.cells import read_columns
from colidx.tables.reading.grid import Grid
from colidx.tables.reading.sheet import sheet_under
from colidx.tables.reading.words import ALIASES, word
from colidx.tables.schemas import FX, Column
from colidx.text import Text
from colidx.vendors.common import DATE, DATE_WORDS, header_with, position, without_remarks
from colidx.vendors.download import Download, Extract
from colidx.vendors.periods import refuse_bars
from colidx.vendors.unread import unread_columns

RATE = Column("per_usd", "number")
_PAIR = re.compile(
    r"(?:(?:datos|serie|precios?|hist\S+?ric[oa]s?|de|la)[_ -])*"
    r"(?:USD[_ /-]?([A-Z]{3})(?:=X| Curncy)?|([A-Z]{3})=X|TRM)"
    r"(?:[_ (-]+(?:d|diari[ao]|daily|hist\S+?ric(?:[oa]|al)|data|\d+)\)?)*",
    re.IGNORECASE,
)
_FIGURES = ALIASES["per_usd"] | ALIASES["close"] | {"perusd", "close", "value", "valor"}


def currency_in(name: str) -> str | None:
    """COP, of a name like TRM, USD_COP or COP=X."""
    match = _PAIR.fullmatch(name)
    return (match[1] or match[2] or "COP").upper() if match else None


def as_rates(layout: Text, rows: pl.DataFrame, currency: str, findings: list[Finding]) -> Extract:
    """Rows of a date and a close. A vendor leaves a holiday's empty."""
    rates = rows.drop_nulls("close").select(
        pl.selectors.by_name("date", "_line", require_all=False),
        per_usd="close",
        currency=pl.lit(currency),
    )
    return Extract(layout, {FX: rates}, [READ_AS_RATE(currency=currency), *findings])


def read(grid: Grid, download: Download) -> Extract | None:
    header = header_with(grid, DATE_WORDS)
    if not header or download.security:
        return None
    sheet = sheet_under(grid, header)
    if len(names := without_remarks(sheet)) != 2:
        return None
    dates = position(header, DATE_WORDS) or 0
    at, name = next((at, name) for at, name in names.items() if at != dates)
    in_name = currency_in(download.path.stem) if word(name) in _FIGURES else None
    if not (currency := currency_in(name) or in_name):
        return None
    rows = read_columns(sheet, {DATE: dates, RATE: at}, download.conventions)
    refuse_bars(rows["date"], grid.source, download)
    findings = unread_columns(sheet, (dates, at))
    return as_rates(Text("exchange rate"), rows.rename({"per_usd": "close"}), currency, findings)
