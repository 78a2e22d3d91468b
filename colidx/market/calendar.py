"""An exchange's sessions."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from functools import cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

import holidays
import numpy as np
import polars as pl

from colidx.arrays import Ints
from colidx.definition.rules import OWN_CALENDARS, Rules, is_market
from colidx.findings.catalogue.data import UNKNOWN_YEARS
from colidx.findings.finding import Finding, Reach

DAY = timedelta(days=1)


@cache
def _days_off(code: str, year: int) -> tuple[frozenset[int], frozenset[date]]:
    """The weekend and the holidays of a market or a country."""
    if code in OWN_CALENDARS:
        return frozenset((5, 6)), frozenset()
    of = holidays.financial_holidays if is_market(code) else holidays.country_holidays
    closed = of(code, years=year)
    return frozenset(closed.weekend), frozenset(closed)


class Calendar(NamedTuple):
    """A market's, a country's or every weekday; but for the days `closed` and `open`."""

    code: str
    closed: frozenset[date] = frozenset()
    open: frozenset[date] = frozenset()

    @classmethod
    def of(cls, rules: Rules, price_dates: pl.Series | None = None) -> "Calendar":
        """Only `observed` reads the days. Before and after them, it has every weekday."""
        closed = {day for override in rules.overrides for day in override.closed}
        opened = {day for override in rules.overrides for day in override.open}
        if rules.calendar == "OBSERVED" and price_dates is not None and len(price_dates):
            first = min(priced := set(price_dates.unique()))
            span = {first + n * DAY for n in range((max(priced) - first).days)}
            closed, opened = closed | (span - priced - opened), opened | (priced - closed)
        return cls(str(rules.calendar), frozenset(closed), frozenset(opened))

    def is_session(self, day: date) -> bool:
        weekend, days_off = _days_off(self.code, day.year)
        is_off = day.weekday() in weekend or day in days_off or day in self.closed
        return not is_off or day in self.open

    def on_or_before(self, day: date) -> date:
        while not self.is_session(day):
            day -= DAY
        return day

    def on_or_after(self, day: date) -> date:
        while not self.is_session(day):
            day += DAY
        return day

    def shift(self, day: date, sessions: int) -> date:
        """So many sessions later, or earlier if negative."""
        for _ in range(abs(sessions)):
            day = self.on_or_after(day + DAY) if sessions > 0 else self.on_or_before(day - DAY)
        return day

    def last_of_month(self, day: date) -> date:
        return self.on_or_before(month_end(day))

    def sessions(self, first: date, last: date) -> Ints:
        """The ordinals of the sessions from one day to another, both included."""
        spans = [np.empty(0, np.int64)]
        for year in range(first.year, last.year + 1):
            weekend, days_off = _days_off(self.code, year)
            start, end = max(first, date(year, 1, 1)), min(last, date(year, 12, 31))
            days = np.arange(start.toordinal(), end.toordinal() + 1)
            is_open = np.array([weekday not in weekend for weekday in range(7)])[(days - 1) % 7]
            for day in (*days_off, *self.closed, *self.open):
                if start <= day <= end:
                    is_open[(day - start).days] = day in self.open
            spans.append(days[is_open])
        return np.concatenate(spans)


def unknown_years(calendar: Calendar, first: date, last: date) -> Iterator[Finding]:
    """If some of these days lie in years whose holidays are not known, so that none is kept."""
    if calendar.code in OWN_CALENDARS:
        return
    of = holidays.financial_holidays if is_market(calendar.code) else holidays.country_holidays
    known = of(calendar.code)
    years = {*range(first.year, last.year + 1)} - {*range(known.start_year, known.end_year + 1)}
    if years - {day.year for day in calendar.closed}:  # the definition may give them
        since = date(known.start_year, 1, 1)
        reach = Reach(last=since - DAY) if first < since else Reach(date(known.end_year + 1, 1, 1))
        yield UNKNOWN_YEARS(
            calendar=calendar.code, first=known.start_year, last=known.end_year, reach=reach
        )


def today_in_bogota() -> date:
    """Whatever the machine's own time zone."""
    return datetime.now(ZoneInfo("America/Bogota")).date()


def month_start(day: date, months_on: int = 0) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 + months_on, 12)
    return date(year, month + 1, 1)


def month_end(day: date, months_on: int = 0) -> date:
    return month_start(day, months_on + 1) - DAY


def add_months(day: date, months: int) -> date:
    """The same day of another month, or that month's last."""
    end = month_end(day, months)
    return end.replace(day=min(day.day, end.day))
