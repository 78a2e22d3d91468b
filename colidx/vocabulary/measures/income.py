"""Measures of regular dividends. Special ones never count."""

from __future__ import annotations

from datetime import date
from typing import TYPE_CHECKING

import numpy as np

from colidx.arrays import Floats, divide
from colidx.plurals import counted
from colidx.text import Text
from colidx.vocabulary.measures.family import measure

if TYPE_CHECKING:
    from colidx.market.dividends import Dividends
    from colidx.measures.source import Source


@measure(
    "dividend_yield_#m",
    lambda months: Text("dividend yield over {months}", months=counted(months, "month")),
    unit="ratio",
    window="months",
    inputs=("dividends",),
    example=(12,),
)
def dividend_yield(source: Source, day: date, currency: str, months: int) -> Floats:
    """What went ex in the window, per share of today, over today's price."""
    paid, split = _paid(source, day, months), source.market.counts.split
    amounts = paid.amount * split.look_up(paid.line, paid.day) / split.at(day)[paid.line]
    totals = np.bincount(paid.line, amounts, source.market.size).astype(np.float64)
    return divide(totals, source.market.price(day))


@measure(
    "dividend_years_of_#",
    lambda years: Text("years with a dividend among the last {years}", years=years),
    unit="count",
    window="years",
    inputs=("dividends",),
    example=(5,),
)
def dividend_years(source: Source, day: date, currency: str, years: int) -> Floats:
    """In how many of the latest 12-month spans a dividend went ex; or calendar years, if more."""
    paid = _paid(source, day, 12 * years)
    starts = [source.window_start(day, 12 * n).toordinal() for n in range(years, 0, -1)]
    pays = np.zeros((years, source.market.size))
    pays[np.searchsorted(starts, paid.day, "right") - 1, paid.line] = 1
    if not source.counts_calendar_years:
        return np.asarray(pays.sum(axis=0))
    new_years = [date(day.year - n, 1, 1).toordinal() for n in range(years, -1, -1)]
    pays_in_year = np.zeros((years + 1, source.market.size))
    pays_in_year[np.searchsorted(new_years, paid.day, "right") - 1, paid.line] = 1
    return np.asarray(np.maximum(pays.sum(axis=0), pays_in_year.sum(axis=0)).clip(max=years))


@measure(
    "dividend_cancelled",
    lambda: Text("dividend cancelled since the last payment"),
    unit="flag",
    window=None,
    inputs=("dividends",),
)
def dividend_cancelled(source: Source, day: date, currency: str) -> Floats:
    """1 if a cancellation has been announced since the last payment."""
    dividends, today = source.market.dividend_record, day.toordinal()
    regular = ~dividends.special
    last_paid, last_cancelled = np.zeros((2, source.market.size), np.int64)
    paid = regular & dividends.paid & (dividends.day <= today) & (dividends.amount > 0)
    np.maximum.at(last_paid, dividends.line[paid], dividends.day[paid])
    cancelled = regular & (dividends.cancelled_on <= today)
    np.maximum.at(last_cancelled, dividends.line[cancelled], dividends.cancelled_on[cancelled])
    return np.where((last_cancelled > 0) & (last_cancelled >= last_paid), 1.0, 0.0)


def _paid(source: Source, day: date, months: int) -> Dividends:
    dividends = source.market.dividend_record
    start = source.window_start(day, months).toordinal()
    within = dividends.where(slice(*dividends.day.searchsorted([start, day.toordinal() + 1])))
    return within.where(within.paid & ~within.special & (within.amount > 0))
