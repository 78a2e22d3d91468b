"""A column of closes for each ticker, with the dates first or last."""

import re

import polars as pl

from colidx.findings.catalogue.downloads import COLUMN_A_TICKER, NOT_SHARES, SKIPPED_FILE
from colidx.plurals import listed
from colidx.tables.reading.body import Body, body_under
from colidx.tables.reading.grid import Grid
from colidx.tables.reading.words import ALIASES, KNOWN_WORDS, word
from colidx.tables.schemas import PRICES
from colidx.text import Text, Words
from colidx.vendors.bvc_reference import facts_of
from colidx.vendors.common import (
    CLOSE,
    DATE,
    DATE_WORDS,
    header_with,
    holds_numbers,
    position,
    refuse_repeated_headers,
    stack,
    without_remarks,
)
from colidx.vendors.download import Download, Extract
from colidx.vendors.rates import currency_in
from colidx.vendors.tickers import currencies_of, without_suffix
from colidx.vendors.titles import OTHER_INSTRUMENT, other_figure, title_findings
from colidx.vendors.unread import naming, on_one_line, unpriced, unread_columns, without_idle

_LAYOUT = Text("column a ticker")
_TICKER = re.compile(r"[A-Z0-9][A-Z0-9.-]*(?i: +\w\w +Equity)?")
_FIGURES = {"close", "volume", "level", "value", "valor"} | ALIASES["close"]


def read(grid: Grid, download: Download) -> Extract | None:
    if not (header := header_with(grid, DATE_WORDS)):
        return None
    body, dates = body_under(grid, header), position(header, DATE_WORDS) or 0
    rest = [(at, name) for at, name in without_remarks(body).items() if at != dates]
    if rest and rest[0][0] < dates and not _end_in_dates(body, dict(rest), dates):
        return None
    others = {
        at: name
        for at, name in rest
        if OTHER_INSTRUMENT.fullmatch(name) or currency_in(name) or currencies_of(name)
    }
    heads = {at: _as_ticker(name) for at, name in rest if at not in others}
    if not _are_tickers([*heads.values()], header.cells[dates], download):
        return None
    if not download.keys_only and (title := other_figure(grid, header, download)):
        return Extract(_LAYOUT, {}, [SKIPPED_FILE(title=title)])
    refuse_repeated_headers(body, heads)
    findings = title_findings(grid, header, {name: at for at, name in heads.items()}, download)
    prices = stack(body, {name: {DATE: dates, CLOSE: at} for at, name in heads.items()}, download)
    is_idle = ((pl.col("close") == 0).all() & (pl.len() > 1)).over("date")
    prices, idle = without_idle(prices, is_idle)
    findings += idle + naming(NOT_SHARES, others.values())
    findings += unread_columns(body, (dates, *heads, *others)) + unpriced(heads.values(), prices)
    return Extract(_LAYOUT, {PRICES: prices}, [COLUMN_A_TICKER(), *findings])


def mend_for(grid: Grid) -> Words:
    """For an unknown file of dates and numbers, whose headers may be meant for tickers."""
    if not (header := header_with(grid, DATE_WORDS)):
        return ""
    body, dates = body_under(grid, header), position(header, DATE_WORDS)
    names = without_remarks(body)
    odd = [
        name if holds_numbers(body.column(at)) else Text("{header} (or delete it)", header=name)
        for at, name in zip(names, on_one_line(names.values()), strict=True)
        if at != dates and not _TICKER.fullmatch(_as_ticker(name))
    ]
    if not odd:
        return ""
    return Text(
        "If each column is one share's closes, put its ticker in capitals for {headers}.",
        headers=listed(odd),
    )


def _end_in_dates(body: Body, names: dict[int, str], dates: int) -> bool:
    """What stands before the dates is more often an id or a row's number than a close."""
    first = min(names)
    is_id = word(names[first]) in KNOWN_WORDS or not holds_numbers(body.column(first))
    return max(names) < dates and not is_id


def _as_ticker(name: str) -> str:
    """A word in lower case may be anything, unless it is the BVC's by its suffix or the list."""
    is_ours = without_suffix(name) != name or facts_of(name)
    return name.upper() if is_ours and not _TICKER.fullmatch(name) else name


def _are_tickers(names: list[str], date_name: str, download: Download) -> bool:
    """DAY and IWF are tickers and names of columns. The rest of the header says which."""
    words = set(map(word, names))
    if not names or not all(map(_TICKER.fullmatch, names)) or {"open", "high", "low"} <= words:
        return False
    if not (known := words & KNOWN_WORDS):
        return True
    if download.security or known & _FIGURES:
        return False
    if date_name.isupper():  # every header is in capitals, so they prove nothing
        return len(words) > len(known) and all(len(text) <= 4 for text in known)
    return len(words) > len(known) or (len(known) > 1 and all(len(text) <= 4 for text in known))
