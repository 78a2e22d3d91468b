"""What is in doubt in a data folder, whatever index is run on it."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from difflib import SequenceMatcher
from itertools import combinations

import numpy as np
import polars as pl

from colidx.analysis.checks.naming import id_on
from colidx.arrays import positions
from colidx.findings.catalogue.data import NO_CURRENCY, ODD_CURRENCY
from colidx.findings.catalogue.folder import (
    NO_COMPANY,
    SECTORS_ALIKE,
    UNFAMILIAR_TYPE,
    UNKNOWN_HOLIDAYS,
)
from colidx.findings.finding import Finding, Reach
from colidx.market.calendar import unknown_years
from colidx.market.lines import DEFAULTS
from colidx.market.market import Market
from colidx.tables.currencies import major

FAMILIAR_TYPES = ("equity", "etf", "fund", "reit", "bond", "index", "right", "warrant")
# Exchanges that quote in few currencies. Others, such as London's, quote in many.
QUOTED_IN = {
    **dict.fromkeys(("XNYS", "XNAS", "XASE", "ARCX", "NYSE", "NASDAQ"), ("USD",)),
    **dict.fromkeys(("XMAD", "XMIL", "XLIS"), ("EUR",)),
    **{"XBOG": ("COP",), "BVMF": ("BRL",), "XMEX": ("MXN",), "XTKS": ("JPY",), "XJPX": ("JPY",)},
    **{"XSGO": ("CLP", "USD"), "XLIM": ("PEN", "USD"), "XTSE": ("CAD", "USD")},
}
MOST_SECTORS = 200  # more are no list that a person typed


def unread_files(market: Market) -> Iterator[Finding]:
    """And rows that were set aside as the folder was read."""
    return (replace(finding, reach=Reach()) for finding in market.tables.findings)


def doubts(market: Market) -> Iterator[Finding]:
    """Each of these would quietly drop a line, or let a group slip past its limit."""
    lines, everywhere = market.lines, Reach()
    listing = lines.on(date.max)
    if unknown := [code for code in lines.calendars if lines.calendars[code].code != code]:
        yield UNKNOWN_HOLIDAYS(exchanges=", ".join(unknown), reach=everywhere)
    types = listing.columns["type"]
    for kind in sorted(set(types) - set(FAMILIAR_TYPES)):
        yield UNFAMILIAR_TYPE(lines=listing.ids[types == kind], type=kind, reach=everywhere)
    sectors = sorted(name for name in set(listing.sectors) if name and not name[-1].isdigit())
    for one, other in combinations(sectors[:MOST_SECTORS], 2):
        alike = SequenceMatcher(None, one.lower(), other.lower())
        if alike.quick_ratio() >= 0.85 and alike.ratio() >= 0.85:
            yield SECTORS_ALIKE(one=one, other=other, reach=everywhere)
    rows = market.tables["securities"].group_by("security_id").agg(pl.col("company_id").count())
    alone = rows.filter(pl.col("security_id").str.starts_with("PF"), company_id=0)["security_id"]
    if local := [n for n in alone.sort() if lines.exchanges[lines.find(n)] == DEFAULTS["exchange"]]:
        yield NO_COMPANY(lines=local, reach=everywhere)


def currencies_off_exchange(market: Market) -> Iterator[Finding]:
    lines = market.lines
    rows = market.tables["securities"].drop_nulls("currency")
    is_stated = np.isin(np.arange(market.size), lines.locate(rows["security_id"]))
    for line in positions(~lines.unplaced):
        exchange, currency = lines.exchanges[line], major(lines.currencies[line])
        is_odd = currency not in QUOTED_IN.get(exchange, (currency,))
        is_defaulted = not is_stated[line] and exchange != DEFAULTS["exchange"]
        if is_odd or is_defaulted:
            yield (NO_CURRENCY if is_defaulted else ODD_CURRENCY)(
                lines=[id_on(market, line)],
                exchange=exchange,
                currency=currency,
                places=[lines.places[line]],
                reach=Reach(market.first_day, lines=(line,), resizes=True),
            )


def unknown_holidays(market: Market) -> Iterator[Finding]:
    for calendar in market.lines.calendars.values():
        yield from unknown_years(calendar, market.first_day, market.last_day)
