"""Where a history starts, and whether the data is enough to hold a review."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from colidx.arrays import NEVER
from colidx.definition.rules import Rules
from colidx.definition.selection import Reserve, Selection
from colidx.errors import Problem
from colidx.market.calendar import DAY, Calendar
from colidx.market.market import Market
from colidx.measures.risk import last_friday
from colidx.measures.source import Source
from colidx.measures.windows import whole_months, window_start
from colidx.review.schedule import Scheduled
from colidx.review.selection import needs_floats
from colidx.review.sheet import Terms, built_once

MOST_MISSING = 1 / 3  # of the longest window
_BY_WHOLE_MONTHS = ("turnover_#_of_#m", "atvr_#m", "atv_#m")


class Start(NamedTuple):
    """The first basket holds after this close. It is a review's, or else an official one."""

    day: date
    is_official: bool = False

    def pricing_date(self, scheduled: Scheduled) -> date:
        """A review under way when an official basket starts the history is priced then."""
        is_under_way = self.is_official and scheduled.dates.effective > self.day
        return max(scheduled.dates.pricing, self.day if is_under_way else date.min)

    def terms(self, scheduled: Scheduled, source: Source) -> Terms:
        """After an official start, a review that the data does not cover yet keeps the members."""
        rules, cycle = scheduled.rules, scheduled.cycle
        dates = scheduled.dates._replace(pricing=self.pricing_date(scheduled))
        additions = cycle.additions if cycle.kind == "reweighting" else None
        problems = what_is_lacking(source, scheduled) if self.is_official else ()
        if lacking := tuple(problem.message for problem in problems):
            dates = dates._replace(reference=max(dates.reference, self.day))
            rules, additions = _keeping_members(rules), ()
        on = dates.known_by(source.market.last_day)
        return Terms(rules, scheduled.dates, on, scheduled.overrides, additions, lacking)


def what_is_lacking(source: Source, scheduled: Scheduled) -> list[Problem]:
    lacking = list(_lacks(source.market, source.calendar, scheduled))
    return lacking or list(lacks_floats(source, scheduled, scheduled.dates.reference))


def lacks_floats(source: Source, scheduled: Scheduled, day: date) -> Iterator[Problem]:
    """Or counts, without which no line can be weighed."""
    day, review = min(day, source.market.last_day), _named(scheduled)
    has_figures = source.has_float if needs_floats(scheduled.rules) else source.has_shares
    if not has_figures(day).any():
        what = "free_float" if source.has_shares(day).any() else "count"
        message = f"shares has no {what} by {day}, which {review} needs"
        place, mend = source.market.tables.sources["shares"], "Add it for the lines that may be in."
        yield source.floats.problem(day) or Problem(place, message, mend)


@built_once
def _keeping_members(rules: Rules) -> Rules:
    selection = Selection(
        freeze_suspended=rules.selection.freeze_suspended, reserve=Reserve(count=0)
    )
    cycles = tuple(replace(cycle, additions=()) for cycle in rules.reviews)
    return replace(rules, eligibility=(), selection=selection, reviews=cycles)


def _named(scheduled: Scheduled) -> str:
    return f"the {scheduled.rules.id} review of {scheduled.dates.effective}"


def first_day_needed(calendar: Calendar, scheduled: Scheduled, reference: date) -> date:
    """The first session of the review's longest liquidity window."""
    starts = [
        whole_months(calendar, reference, measure.months)[0][0]
        if measure.family in _BY_WHOLE_MONTHS
        else window_start(calendar, reference, measure.months)
        for measure in scheduled.rules.measures()
        if measure.needs == "volumes"
    ]
    return calendar.on_or_after(min(starts, default=reference))


def _first_closes(calendar: Calendar, rules: Rules, day: date) -> Iterator[date]:
    """The close that each measure of returns starts from."""
    for measure in rules.measures():
        if measure.family == "return_#m":
            yield calendar.on_or_before(window_start(calendar, day, measure.months) - DAY)
        elif measure.family.endswith("#w"):
            yield calendar.on_or_before(last_friday(day) - timedelta(weeks=measure.numbers[0]))


def _lacks(market: Market, calendar: Calendar, scheduled: Scheduled) -> Iterator[Problem]:
    rules, sources = scheduled.rules, market.tables.sources
    reference = min(scheduled.dates.reference, market.last_day)
    review = _named(scheduled)
    needed = first_day_needed(calendar, scheduled, reference)
    for name in rules.figures():
        if np.isnan(market.figures.on(name, reference)).all():
            message = f"figures has no {name} by {reference}, which {review} needs"
            yield Problem(sources["figures"], message, "Add earlier rows.")
    if (since := min([needed, *_first_closes(calendar, rules, reference)])) < market.first_day:
        message = f"prices start on {market.first_day}, but {review} needs them from {since}"
        yield Problem(sources["prices"], message, "Add earlier prices.")
    elif needed < reference:
        missing = market.grid.missing_at_home[market.row(needed) : market.row(reference) + 1]
        if missing.mean() > MOST_MISSING:
            message = f"prices lacks {missing.sum()} sessions from {needed} to {reference}"
            yield Problem(sources["prices"], f"{message}, which {review} needs", "Import them.")
    if (first := int(market.counts.first_day.min())) > reference.toordinal():
        starts = (
            "has no listed security" if first == NEVER else f"starts on {date.fromordinal(first)}"
        )
        message = f"shares {starts}, but {review} needs a row by {reference}"
        yield Problem(sources["shares"], message, "Add earlier rows.")
    measures = rules.measures()
    column = "traded_value" if rules.value_traded == "traded_value" else "volume"
    if any(measure.family == "turnover_#_of_#m" for measure in measures):
        column = column if market.grid.has("volume") else "volume"
    if any(measure.needs == "volumes" for measure in measures) and not market.grid.has(column):
        message = f"prices has no {column}, which {rules.id} needs to measure liquidity"
        yield Problem(f"{sources['prices']}, column {column}", message, "Add the column.")
    if spans := [1 if m.months else m.numbers[0] for m in measures if m.needs == "dividends"]:
        # The history must reach into the oldest of the 12-month spans.
        before = window_start(calendar, reference, 12 * (max(spans) - 1))
        if market.dividends.day.min(initial=NEVER) >= before.toordinal():
            message = (
                f"the dividend history is missing: {review} needs dividends from before {before}"
            )
            yield Problem(sources["dividends"], message, "Add them to the dividends table.")
