"""Exchange rates: the TRM, a rate in two columns, and a rate that comes as a ticker."""

import re

import polars as pl

from colidx.errors import ColidxError, Problem
from colidx.findings.catalogue.downloads import (
    MARKET_RATES,
    MONTHLY_RATES,
    NOT_SHARES,
    READ_AS_RATE,
    SKIPPED_CROSS_RATE,
    WEEKLY_RATES,
)
from colidx.findings.finding import Finding
from colidx.plurals import listed
from colidx.tables.reading.body import body_under
from colidx.tables.reading.cells import read_columns
from colidx.tables.reading.grid import Grid
from colidx.tables.reading.words import ALIASES, word
from colidx.tables.schemas import FX, PRICES, Column
from colidx.text import Text
from colidx.vendors.common import DATE, DATE_WORDS, header_with, position, without_remarks
from colidx.vendors.declared import Layout, Parsed
from colidx.vendors.download import Download, Extract
from colidx.vendors.periods import open_months, period_of, refuse_bars
from colidx.vendors.tickers import currencies_of
from colidx.vendors.unread import naming, unread_columns

RATE = Column("per_usd", "number")
_PAIR = re.compile(
    r"(?:(?:datos|serie|precios?|hist\S+?ric[oa]s?|de|la)[_ -])*"
    r"(?:USD[_ /-]?([A-Z]{3})(?:=X| Curncy)?|([A-Z]{3})=X|TRM)"
    r"(?:[_ (-]+(?:d|diari[ao]|daily|hist\S+?ric(?:[oa]|al)|data|\d+)\)?)*",
    re.IGNORECASE,
)
_FIGURES = ALIASES["per_usd"] | ALIASES["close"] | {"perusd", "close", "value", "valor"}
_LONGEST_SPAN = 31  # days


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
    sheet = body_under(grid, header)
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


def apart_from_prices(extract: Extract) -> Extract:
    """With no pair of currencies among its lines. A file of nothing else gives rates."""
    if (prices := extract.tables.get(PRICES)) is None:
        return extract
    tickers = prices["security_id"].drop_nulls().unique(maintain_order=True)
    pairs = {ticker: pair for ticker in tickers if (pair := currencies_of(ticker))}
    if not pairs:
        return extract
    if len(pairs) < len(tickers):  # they would pass for the TRM, or conflict with it
        shares = prices.filter(~pl.col("security_id").is_in(list(pairs)).fill_null(False))
        findings = extract.findings + naming(NOT_SHARES, pairs)
        return extract._replace(tables={**extract.tables, PRICES: shares}, findings=findings)
    per_usd = {ticker: quote for ticker, (base, quote) in pairs.items() if base == "USD"}
    findings = [SKIPPED_CROSS_RATE(pair=ticker) for ticker in pairs if ticker not in per_usd]
    if not per_usd:
        return Extract(extract.layout, {}, findings)
    rates = prices.select(
        pl.selectors.by_name("date", "_line", require_all=False),
        per_usd="close",
        currency=pl.col("security_id").replace_strict(per_usd, default=None),
    ).drop_nulls(["per_usd", "currency"])
    findings += [READ_AS_RATE(currency=listed(sorted(set(per_usd.values())))), MARKET_RATES()]
    return Extract(extract.layout, {FX: rates}, findings)


def period_findings(extract: Extract) -> list[Finding]:
    """A rate a week or a month may be its period's mean."""
    if FX not in extract.tables or not (period := period_of(extract.tables[FX]["date"])):
        return []
    return [WEEKLY_RATES() if period == "weekly" else MONTHLY_RATES()]


def _trm_by_day(file: Parsed) -> Extract:
    dates = file.rows["date"]
    if not file.download.keys_only and period_of(dates) == "monthly" and open_months(dates):
        message = Text(
            "holds one rate a month, which may be the month's mean and not that of its date"
        )
        raise ColidxError(Problem(file.sheet.grid.source, message, Text("Download daily rates.")))
    return _as_trm(file, file.rows)


def _trm_by_span(file: Parsed) -> Extract:
    """A row for each day of a span, as the central bank gives it."""
    spans = file.rows
    is_span = (spans["until"] - spans["date"]).dt.total_days().is_between(0, _LONGEST_SPAN)
    if len(wrong := (~is_span.fill_null(False)).arg_true()):
        message = Text("is not valid from one date to another within a month after it")
        raise ColidxError(Problem(file.sheet.place(wrong[0]), message, Text("Mend its dates.")))
    return _as_trm(file, spans.with_columns(date=pl.date_ranges("date", "until")).explode("date"))


def _as_trm(file: Parsed, rates: pl.DataFrame) -> Extract:
    return Extract(file.layout, {FX: rates.with_columns(currency=pl.lit("COP"))}, file.unread)


# Banco de la República's.
TRM_DAYS = Layout(
    Text("TRM"),
    {
        DATE: f"{DATE_WORDS} periodommmddaaaa",
        RATE: "tasadecambiorepresentativadelmercadotrm tasarepresentativadelmercadotrm trm",
    },
    _trm_by_day,
    unless="currency moneda divisa ticker nemotecnico securityid",
)
# That of datos.gov.co.
TRM_SPANS = Layout(
    Text("TRM"),
    {DATE: "vigenciadesde", Column("until", "date"): "vigenciahasta", RATE: "valor"},
    _trm_by_span,
)
