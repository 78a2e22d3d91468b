"""Where a history starts, and whether the data is enough to hold a review."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from colidx.arrays import NEVER
from colidx.definition.rules import Rules
from colidx.definition.selection import Reserve, Selection
from colidx.errors import Problem, in_column
from colidx.market.calendar import Calendar
from colidx.market.market import Market
from colidx.measures.source import Source
from colidx.measures.windows import first_session, window_start
from colidx.review.schedule import Scheduled
from colidx.review.selection import needs_floats
from colidx.review.sheet import Terms, built_once
from colidx.text import Text, meaning
from colidx.vocabulary.measures.family import Input

MOST_MISSING = 1 / 3  # of the longest window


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
        count = meaning("count", Text("share count"))
        what = "free_float" if source.has_shares(day).any() else count
        message = Text(
            "shares has no {what} by {day}, which {review} needs", what=what, day=day, review=review
        )
        place, advice = (
            source.market.tables.sources["shares"],
            Text("Add it for the lines that may be in."),
        )
        yield source.floats.problem(day) or Problem(place, message, advice)


@built_once
def _keeping_members(rules: Rules) -> Rules:
    selection = Selection(
        freeze_suspended=rules.selection.freeze_suspended, reserve=Reserve(count=0)
    )
    cycles = tuple(replace(cycle, additions=()) for cycle in rules.reviews)
    return replace(rules, eligibility=(), selection=selection, reviews=cycles)


_measures = built_once(Rules.measures)


def _named(scheduled: Scheduled) -> Text:
    return Text(
        "the {index} review of {day}", index=scheduled.rules.id, day=scheduled.dates.effective
    )


def first_session_read(
    calendar: Calendar, rules: Rules, reference: date, only: Input | None = None
) -> date:
    """The start of the longest window among the measures, or among those that read an input."""
    measures = (m for m in _measures(rules) if only is None or m.reads(only))
    return min((first_session(calendar, m, reference) for m in measures), default=reference)


def _lacks(market: Market, calendar: Calendar, scheduled: Scheduled) -> Iterator[Problem]:
    rules, sources = scheduled.rules, market.tables.sources
    reference, review = min(scheduled.dates.reference, market.last_day), _named(scheduled)
    earlier_rows = Text("Add earlier rows.")
    for name in rules.figures():
        if np.isnan(market.figures.on(name, reference)).all():
            message = Text(
                "figures has no {name} by {day}, which {review} needs",
                name=name,
                day=reference,
                review=review,
            )
            yield Problem(sources["figures"], message, earlier_rows)
    yield from _lacks_sessions(market, calendar, rules, reference, review)
    if (first := int(market.counts.first_day.min())) > reference.toordinal():
        needs = Text("{review} needs a row by {day}", review=review, day=reference)
        message = Text("shares has no listed security, but {needs}", needs=needs)
        if first != NEVER:
            message = Text(
                "shares starts on {day}, but {needs}", day=date.fromordinal(first), needs=needs
            )
        yield Problem(sources["shares"], message, earlier_rows)
    yield from _lacks_trades(market, rules)
    yield from _lacks_dividends(market, calendar, rules, reference, review)


def _lacks_sessions(
    market: Market, calendar: Calendar, rules: Rules, reference: date, review: Text
) -> Iterator[Problem]:
    source = market.tables.sources["prices"]
    if (since := first_session_read(calendar, rules, reference)) < market.first_day:
        message = Text(
            "prices start on {first}, but {review} needs them from {since}",
            first=market.first_day,
            review=review,
            since=since,
        )
        yield Problem(source, message, Text("Add earlier prices."))
    elif (since := first_session_read(calendar, rules, reference, "trades")) < reference:
        missing = market.grid.missing_at_home[market.row(since) : market.row(reference) + 1]
        if missing.mean() > MOST_MISSING:
            message = Text(
                "prices lacks {count} sessions from {since} to {day}, which {review} needs",
                count=missing.sum(),
                since=since,
                day=reference,
                review=review,
            )
            yield Problem(source, message, Text("Import them."))


def _lacks_trades(market: Market, rules: Rules) -> Iterator[Problem]:
    measures = _measures(rules)
    column = "traded_value" if rules.value_traded == "traded_value" else "volume"
    if any(measure.reads("volumes") for measure in measures) and not market.grid.has("volume"):
        column = "volume"
    if any(measure.reads("trades") for measure in measures) and not market.grid.has(column):
        message = Text(
            "prices has no {column}, which {index} needs to measure liquidity",
            column=column,
            index=rules.id,
        )
        place = in_column(market.tables.sources["prices"], column)
        yield Problem(place, message, Text("Add the column."))


def _lacks_dividends(
    market: Market, calendar: Calendar, rules: Rules, reference: date, review: Text
) -> Iterator[Problem]:
    """The history must reach into the oldest year of a window in years, and else to its end."""
    measures = [m for m in _measures(rules) if m.reads("dividends") and m.window]
    if years := [m.numbers[-1] if m.window == "years" else 1 for m in measures]:
        before = window_start(calendar, reference, 12 * (max(years) - 1))
        if market.dividends.day.min(initial=NEVER) >= before.toordinal():
            message = Text(
                "the dividend history is missing: {review} needs dividends from before {day}",
                review=review,
                day=before,
            )
            advice = Text("Add them to the dividends table.")
            yield Problem(market.tables.sources["dividends"], message, advice)
