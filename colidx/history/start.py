"""Whether the data is enough to hold a review."""

from collections.abc import Iterator
from datetime import date

from colidx.arrays import NEVER
from colidx.errors import Problem
from colidx.market.calendar import Calendar
from colidx.market.market import Market
from colidx.measures.windows import whole_months, window_start
from colidx.review.schedule import Scheduled

MOST_MISSING = 1 / 3  # of the longest window
_BY_WHOLE_MONTHS = ("turnover_#_of_#m", "atvr_#m", "atv_#m")


def what_is_lacking(market: Market, calendar: Calendar, scheduled: Scheduled) -> list[Problem]:
    return list(_lacks(market, calendar, scheduled))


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


def _lacks(market: Market, calendar: Calendar, scheduled: Scheduled) -> Iterator[Problem]:
    rules, sources = scheduled.rules, market.tables.sources
    reference = min(scheduled.dates.reference, market.last_day)
    review = f"the {rules.id} review of {scheduled.dates.effective}"
    if (needed := first_day_needed(calendar, scheduled, reference)) < market.first_day:
        message = f"prices start on {market.first_day}, but {review} needs them from {needed}"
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
