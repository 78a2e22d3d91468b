"""Measures of how much and how often a line trades."""

from __future__ import annotations

from datetime import date
from typing import TYPE_CHECKING

import numpy as np

from colidx.arrays import Floats, Mask, divide, median
from colidx.plurals import counted
from colidx.text import Text
from colidx.vocabulary.measures.family import measure

if TYPE_CHECKING:
    from colidx.measures.source import Source


@measure(
    "advt_#m",
    lambda months: Text("ADVT over {months}", months=counted(months, "month")),
    unit="money",
    window="months",
    inputs=("trades",),
    example=(6,),
    adds_up=True,
)
def advt(source: Source, day: date, currency: str, months: int) -> Floats:
    """The mean daily value over all sessions, idle ones too."""
    rows, trading = source.window(day, months), source.trading
    mean = divide(trading.value[rows].sum(axis=0), trading.counted[rows].sum(axis=0))
    return mean * source.market.rates(day, currency)


@measure(
    "mdvt_#m",
    lambda months: Text("MDVT over {months}", months=counted(months, "month")),
    unit="money",
    window="months",
    inputs=("trades",),
    example=(6,),
    adds_up=True,
)
def mdvt(source: Source, day: date, currency: str, months: int) -> Floats:
    """The median of the same daily values."""
    rows, trading = source.window(day, months), source.trading
    return median(trading.value[rows], trading.counted[rows]) * source.market.rates(day, currency)


@measure(
    "idle_sessions_#m",
    lambda months: Text("idle sessions in {months}", months=counted(months, "month")),
    unit="count",
    window="months",
    inputs=("trades",),
    example=(3,),
)
def idle_sessions(source: Source, day: date, currency: str, months: int) -> Floats:
    rows, trading = source.window(day, months), source.trading
    return _count(trading.counted[rows] & ~trading.traded[rows])


@measure(
    "unexcused_idle_sessions_#m",
    lambda months: Text(
        "idle sessions in {months}, corporate halts aside", months=counted(months, "month")
    ),
    unit="count",
    window="months",
    inputs=("trades",),
    example=(3,),
)
def unexcused_idle_sessions(source: Source, day: date, currency: str, months: int) -> Floats:
    """A suspension for a corporate action counts as trading."""
    rows, trading = source.window(day, months), source.trading
    return _count(trading.counted[rows] & ~trading.traded[rows] & ~trading.excused[rows])


@measure(
    "frequency_#m",
    lambda months: Text("frequency of trading over {months}", months=counted(months, "month")),
    unit="fraction",
    window="months",
    inputs=("trades",),
    example=(3,),
)
def frequency(source: Source, day: date, currency: str, months: int) -> Floats:
    """The days traded, over the sessions on which the line was not suspended."""
    rows, trading = source.window(day, months), source.trading
    tradable = trading.counted[rows] & ~trading.suspended[rows]
    return divide(_count(trading.traded[rows] & tradable), _count(tradable))


@measure(
    "turnover_#_of_#m",
    lambda reached_in, months: Text(
        "median daily turnover reached in {count} of {months}",
        count=reached_in,
        months=counted(months, "month"),
    ),
    unit="ratio",
    window="whole_months",
    inputs=("trades", "volumes", "floats"),
    example=(10, 12),
)
def turnover(source: Source, day: date, currency: str, reached_in: int, months: int) -> Floats:
    """The median daily turnover that so many of the months reach: in 10 of 12, the 10th best.

    A younger line needs the same share of its whole months, rounded up, and at least one.
    """
    spans = source.whole_months(day, months)
    volumes = np.array([source.trading.median_volume(*span) for span in spans])
    ratios = divide(volumes, np.array([source.float_shares(last) for _, last in spans]))
    counts = _listed_throughout(source, spans) & ~np.isnan(ratios)
    best_first = -np.sort(np.where(counts, -ratios, np.nan), axis=0)
    needed = np.maximum(-(-counts.sum(axis=0) * reached_in // months), 1)
    reached = best_first[needed - 1, np.arange(source.market.size)]
    return np.where(source.has_float(day), reached, np.nan)


@measure(
    "atvr_#m",
    lambda months: Text("ATVR over {months}", months=counted(months, "month")),
    unit="ratio",
    window="whole_months",
    inputs=("trades", "floats"),
    example=(12,),
)
def atvr(source: Source, day: date, currency: str, months: int) -> Floats:
    """12 times the mean of each month's traded value over its closing float cap."""
    spans = source.whole_months(day, months)
    values = np.array([source.trading.traded_value(*span) for span in spans])
    caps = np.array([source.market.price(last) * source.float_shares(last) for _, last in spans])
    mean = _mean(divide(values, caps), _listed_throughout(source, spans))
    return np.where(source.has_float(day), 12 * mean, np.nan)


@measure(
    "atv_#m",
    lambda months: Text("ATV over {months}", months=counted(months, "month")),
    unit="money",
    window="whole_months",
    inputs=("trades",),
    example=(3,),
    adds_up=True,
)
def atv(source: Source, day: date, currency: str, months: int) -> Floats:
    """12 times the mean monthly traded value, at month-end rates. A younger line has none."""
    spans = source.whole_months(day, months)
    values = np.array([source.trading.traded_value(*span) for span in spans])
    ends = [source.calendar.on_or_before(last) for _, last in spans]
    rates = np.array([source.market.rates(end, currency) for end in ends])
    listed = _listed_throughout(source, spans)
    return np.where(listed[0], 12 * _mean(values * rates, listed), np.nan)


def _listed_throughout(source: Source, spans: list[tuple[date, date]]) -> Mask:
    openings = [source.calendar.on_or_after(first).toordinal() for first, _ in spans]
    return np.array(openings)[:, None] >= source.market.trading_since


def _mean(values: Floats, where: Mask) -> Floats:
    where = where & ~np.isnan(values)
    return divide(np.where(where, values, 0).sum(axis=0), _count(where))


def _count(mask: Mask) -> Floats:
    return np.asarray(mask.sum(axis=0), np.float64)
