"""What the rows over a sheet of tickers say of its figures: their field, currency and period."""

import re
from collections.abc import Iterator, Mapping
from itertools import pairwise

from colidx.errors import ColidxError, Problem
from colidx.findings.catalogue.downloads import CLOSES_NOT_CONVERTED
from colidx.findings.finding import Finding
from colidx.plurals import listed
from colidx.tables.reading.grid import Grid, Row
from colidx.tables.reading.words import ALIASES, word
from colidx.text import Text
from colidx.vendors.download import Download
from colidx.vendors.periods import PERIODS, not_daily

EQUITY = re.compile(r"\S+ +\w\w +Equity", re.IGNORECASE)
OTHER_INSTRUMENT = re.compile(
    r"\^\S+|\S.* (?:Index|Curncy|Comdty|Govt|Corp|Pfd|Mtge|Muni)", re.IGNORECASE
)
FIELD = re.compile(r"(?:PX|EQY|CUR|TOT|DVD|CHG|DAY|BEST|PE|VOLUME)(?:_[A-Z0-9]+)+|TURNOVER")

_COLOMBIAN = re.compile(r".*(?: C[BX](?: +Equity)?|\.CL)", re.IGNORECASE)
_CLOSES = ALIASES["close"] | {"close", "closes", "prices", "precios", "cierres"}
_OTHER_FIGURES = {
    *("volume", "volumes", "volumen", "volumenes", "cantidad", "cantidades", "turnover", "monto"),
    *(
        "montos",
        "marketcap",
        "mktcap",
        "capitalizacion",
        "dividends",
        "dividendos",
        "returns",
        "retornos",
    ),
    *("rendimientos", "rentabilidades", "weights", "ponderaciones", "outstanding", "circulacion"),
}
_OTHER_PRICES = {"open", "high", "low", "bid", "ask", "vwap", "apertura", "maximo", "minimo"}
_CURRENCY = re.compile(r"(?i:currency|crncy|curr|fx|moneda|divisa)(?: ?[:=] ?([A-Za-z]{3})|:)?")
_IN_DOLLARS = re.compile(r"(?i:\b(?:in|en) |\()(USD|EUR)\b")
_PERIOD = re.compile(
    r"(?:per|period|periodicity|per[ií]odo|periodicidad|frequency|frecuencia) ?[:= ] ?(\w+)",
    re.IGNORECASE,
)


def titles_over(grid: Grid, header: Row) -> list[Row]:
    return grid.top[: grid.top.index(header)]


def other_figure(grid: Grid, header: Row, download: Download) -> str | None:
    """The nearest title, else the sheet's name or the file's, if it says these are no closes."""
    titles = [cell for row in reversed(titles_over(grid, header)) for cell in row.cells]
    sheet = grid.source.removeprefix(str(download.path)).strip("[]")
    for text in (*titles, sheet, download.path.stem):
        parts = [word(part) for part in re.split(r"[\W_]+", text) if part]
        words = {*parts, *map("".join, pairwise(parts))}
        is_other_price = words & _OTHER_PRICES and words <= _OTHER_PRICES | _CLOSES | {word(text)}
        if is_other_price or (FIELD.search(text) and "PX_LAST" not in text):
            return text
        if words & _CLOSES:
            return None
        if words & _OTHER_FIGURES:
            return text
    return None


def title_findings(
    grid: Grid, header: Row, closes: Mapping[str, int], download: Download
) -> list[Finding]:
    """`closes` has each ticker's position. What cannot be daily closes as traded is refused."""
    if download.keys_only:
        return []
    findings = []
    for row in titles_over(grid, header):
        stated = _PERIOD.fullmatch(" ".join(filter(None, row.cells)))
        if stated and (period := PERIODS.get(stated[1].lower())):
            raise not_daily(f"{grid.source}:{row.line}", period)
        currencies = dict(_currencies(row, closes))
        for currency in sorted(set(currencies.values()) - {"COP", "LCL"}):
            tickers = [ticker for ticker, code in currencies.items() if code == currency]
            if converted := [ticker for ticker in tickers if _COLOMBIAN.fullmatch(ticker)]:
                message = Text(
                    "gives {tickers} in {currency}, not in pesos as traded",
                    tickers=listed(converted),
                    currency=currency,
                )
                advice = Text("Export it again with the currency COP.")
                raise ColidxError(Problem(f"{grid.source}:{row.line}", message, advice))
            findings.append(CLOSES_NOT_CONVERTED(tickers=listed(tickers), currency=currency))
    return findings


def _currencies(row: Row, closes: Mapping[str, int]) -> Iterator[tuple[str, str]]:
    """A row gives one currency for all, or one over each ticker's columns."""
    codes, is_labelled = {}, False
    for at, cell in enumerate(row.cells):
        match = _CURRENCY.fullmatch(cell) or _IN_DOLLARS.search(cell)
        is_labelled |= bool(match)
        code = match[1] if match else cell
        if is_labelled and code and re.fullmatch("[A-Za-z]{3}", code):
            codes[at] = code.upper()
    for ticker, close in closes.items() if codes else ():
        yield ticker, codes[max((at for at in codes if at <= close), default=min(codes))]
