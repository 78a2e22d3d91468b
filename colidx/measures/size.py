"""Measures of a line's size and age."""

from datetime import date

import numpy as np

from colidx.arrays import ALWAYS, NEVER, Floats
from colidx.market.calendar import month_end
from colidx.measures.source import Source
from colidx.tables.columns import EPOCH


def price(source: Source, day: date, currency: str) -> Floats:
    return source.market.price(day) * source.market.rates(day, currency)


def full_cap(source: Source, day: date, currency: str) -> Floats:
    return price(source, day, currency) * source.market.counts.shares(day)


def float_cap(source: Source, day: date, currency: str) -> Floats:
    return full_cap(source, day, currency) * float_factor(source, day, currency)


def free_float(source: Source, day: date, currency: str) -> Floats:
    return source.floats.free_float(day.toordinal())


def float_factor(source: Source, day: date, currency: str) -> Floats:
    return source.floats.factor(day.toordinal())


def months_listed(source: Source, day: date, currency: str) -> Floats:
    """Whole months; infinite for a line that is older than the data."""
    listed_on = source.market.trading_since
    days = (listed_on - EPOCH).astype("datetime64[D]")
    months = days.astype("datetime64[M]")
    day_of_month = np.minimum((days - months).astype(int) + 1, month_end(day).day)
    count = (np.datetime64(day, "M") - months).astype(float) - (day.day < day_of_month)
    return np.where(listed_on == ALWAYS, np.inf, np.where(listed_on == NEVER, np.nan, count))


def spun_off(source: Source, day: date, currency: str) -> Floats:
    flags = np.zeros(source.market.size)
    flags[[action.other for action in source.market.spin_offs if action.day <= day]] = 1
    return flags
