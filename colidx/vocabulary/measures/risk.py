"""Measures of how much a price moves."""

from __future__ import annotations

from datetime import date, timedelta
from typing import TYPE_CHECKING

import numpy as np

from colidx.arrays import Floats, divide
from colidx.plurals import counted
from colidx.text import Text
from colidx.vocabulary.measures.family import measure

if TYPE_CHECKING:
    from colidx.measures.source import Source


WEEKS_A_YEAR = 52


@measure(
    "variance_#w",
    lambda weeks: Text("weekly variance over {weeks} weeks", weeks=weeks),
    unit="ratio",
    window="weeks",
    inputs=("closes",),
    example=(156,),
)
def variance(source: Source, day: date, currency: str, weeks: int) -> Floats:
    """Of the returns between Friday closes that are not zero; NaN for a shorter history."""
    market = source.market
    fridays = source.first_friday(day, weeks).toordinal() + 7 * np.arange(weeks + 1)
    rows = market.days.searchsorted(fridays, "right") - 1
    if rows[0] < 0:
        return np.full(market.size, np.nan)
    adjusted = market.close[rows] / market.price_factor.over(market.days[rows])
    returns = divide(adjusted[1:], adjusted[:-1]) - 1
    moved = np.abs(returns) > 1e-12  # an adjustment leaves rounding dust on a carried price
    count = moved.sum(axis=0)
    mean = divide(np.where(moved, returns, 0).sum(axis=0), count)
    squares = np.where(moved, (returns - mean) ** 2, 0).sum(axis=0)
    return np.where(np.isnan(adjusted[0]), np.nan, divide(squares, count - 1))


@measure(
    "volatility_#w",
    lambda weeks: Text("annual volatility over {weeks} weeks", weeks=weeks),
    unit="ratio",
    window="weeks",
    inputs=("closes",),
    example=(156,),
)
def volatility(source: Source, day: date, currency: str, weeks: int) -> Floats:
    return np.sqrt(variance(source, day, currency, weeks) * WEEKS_A_YEAR)


@measure(
    "return_#m",
    lambda months: Text("price return over {months}", months=counted(months, "month")),
    unit="ratio",
    window="months",
    inputs=("closes",),
    example=(12,),
    is_signed=True,
)
def price_return(source: Source, day: date, currency: str, months: int) -> Floats:
    """From the close before the window, in the line's own currency."""
    market, start = source.market, source.window_start(day, months) - timedelta(1)
    return (
        divide(market.price(day), market.price(start) * market.price_factor.since(start, day)) - 1
    )
