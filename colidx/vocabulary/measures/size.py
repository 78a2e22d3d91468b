"""Measures of a line's size and age."""

from __future__ import annotations

from calendar import monthrange
from datetime import date
from typing import TYPE_CHECKING

import numpy as np

from colidx.arrays import ALWAYS, NEVER, Floats
from colidx.text import Text
from colidx.vocabulary.measures.family import measure

if TYPE_CHECKING:
    from colidx.measures.source import Source


@measure("price", lambda: Text("price"), unit="money", window=None, inputs=("closes",))
def price(source: Source, day: date, currency: str) -> Floats:
    return source.market.price(day) * source.market.rates(day, currency)


@measure(
    "full_cap",
    lambda: Text("full cap"),
    unit="money",
    window=None,
    inputs=("closes", "shares"),
    adds_up=True,
)
def full_cap(source: Source, day: date, currency: str) -> Floats:
    return price(source, day, currency) * source.market.counts.shares(day)


@measure(
    "float_cap",
    lambda: Text("float cap"),
    unit="money",
    window=None,
    inputs=("closes", "shares", "floats"),
    adds_up=True,
)
def float_cap(source: Source, day: date, currency: str) -> Floats:
    return full_cap(source, day, currency) * float_factor(source, day, currency)


@measure("free_float", lambda: Text("free float"), unit="fraction", window=None, inputs=("floats",))
def free_float(source: Source, day: date, currency: str) -> Floats:
    return source.floats.free_float(day.toordinal())


@measure(
    "float_factor", lambda: Text("float factor"), unit="fraction", window=None, inputs=("floats",)
)
@measure("fif", lambda: Text("FIF"), unit="fraction", window=None, inputs=("floats",))
def float_factor(source: Source, day: date, currency: str) -> Floats:
    return source.floats.factor(day.toordinal())


@measure(
    "share_of_main_line",
    lambda: Text("full cap against the main line's"),
    unit="fraction",
    window=None,
    inputs=("closes", "shares"),
)
def share_of_main_line(source: Source, day: date, currency: str) -> Floats:
    """The full cap, which the sheet divides by the largest of the company's."""
    return full_cap(source, day, currency)


@measure(
    "months_listed",
    lambda: Text("months listed"),
    unit="count",
    window=None,
    inputs=(),
    is_history=True,
)
def months_listed(source: Source, day: date, currency: str) -> Floats:
    """Whole months; infinite for a line that is older than the data."""
    listed_on = source.market.trading_since
    days = (listed_on - date(1970, 1, 1).toordinal()).astype("datetime64[D]")
    months = days.astype("datetime64[M]")
    day_of_month = np.minimum((days - months).astype(int) + 1, monthrange(day.year, day.month)[1])
    count = (np.datetime64(day, "M") - months).astype(float) - (day.day < day_of_month)
    return np.where(listed_on == ALWAYS, np.inf, np.where(listed_on == NEVER, np.nan, count))


@measure(
    "spun_off",
    lambda: Text("listed by a spin-off"),
    unit="flag",
    window=None,
    inputs=(),
    is_history=True,
)
def spun_off(source: Source, day: date, currency: str) -> Floats:
    flags = np.zeros(source.market.size)
    flags[[action.other for action in source.market.spin_offs if action.day <= day]] = 1
    return flags
