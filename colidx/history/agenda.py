"""Everything that may change a basket between reviews, by the session that it opens.

It is drawn from the market and the rules alone. Whether a basket holds the line is asked later.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from typing import NamedTuple

import numpy as np

from colidx.arrays import NEVER, positions
from colidx.definition.entry import cited
from colidx.definition.maintenance import Cancellations, Deletions, FollowFloats, Suspensions
from colidx.definition.rules import Rules
from colidx.market.actions import Action, ImpossibleEvent, in_batches
from colidx.market.adjusting import at_rate_of
from colidx.market.calendar import DAY, month_end
from colidx.measures.source import Source
from colidx.measures.store import Measures
from colidx.review.schedule import Schedule
from colidx.text import Text


class SpinOffTest(NamedTuple):
    """A spun-off line has had its first close, and is now kept or sold."""

    day: date
    line: int
    first_close: date


class Actions(NamedTuple):
    """Corporate actions that happen together."""

    day: date
    batch: tuple[Action, ...]


class Deletion(NamedTuple):
    """A deletion by the index's own rules. It also bars the line from a review under way."""

    day: date
    line: int
    why: Text
    known_on: date
    lasts_until: date
    price: float = math.nan


class ParentDeletion(NamedTuple):
    day: date
    line: int
    price: float  # NaN for the previous close


class NewSibling(NamedTuple):
    """A line has its first count and its first close, so another of its company can carry it."""

    day: date
    line: int


class NewCount(NamedTuple):
    day: date
    line: int
    row_day: date


class NewFloat(NamedTuple):
    day: date
    line: int
    row_day: date


class Addition(NamedTuple):
    day: date
    line: int


ByTheRules = SpinOffTest | Deletion | ParentDeletion | NewSibling | NewCount | NewFloat | Addition
Event = ImpossibleEvent | Actions | ByTheRules
_TURN = (
    *(ImpossibleEvent, SpinOffTest, Actions, Deletion, ParentDeletion),
    *(NewSibling, NewCount, NewFloat, Addition),
)


def draw_agenda(
    schedule: Schedule, measures: Measures, parent_deletions: Iterable[ParentDeletion]
) -> dict[date, list[Event]]:
    calendar, editions, market = schedule.calendar, schedule.definition.editions, measures.market
    events: list[Event] = [*market.impossible_events, *parent_deletions]
    for batch in in_batches(market.actions):
        if any(action.paid_in for action in batch):  # at the rates that the basket is valued at
            eve = calendar.shift(batch[0].day, -1)
            batch = tuple(at_rate_of(eve, action, market.lines, market.fx) for action in batch)
        events.append(Actions(batch[0].day, batch))
    ends = [*(edition.since for edition in editions[1:]), date.max]
    for (since, rules, _), end in zip(editions, ends, strict=True):
        found = _by_the_rules(
            rules, measures.source(schedule.definition, rules, calendar), schedule
        )
        events += [event for event in found if since < event.day <= end]
    agenda = defaultdict(list)
    for event in sorted(events, key=lambda event: _TURN.index(type(event))):
        agenda[calendar.on_or_after(event.day)].append(event)
    return dict(agenda)


def _by_the_rules(rules: Rules, source: Source, schedule: Schedule) -> Iterator[ByTheRules]:
    market, calendar, maintenance = source.market, source.calendar, rules.maintenance
    for child in sorted({spin_off.other for spin_off in market.spin_offs}):
        if first_close := market.first_close(child):
            due = calendar.shift(calendar.on_or_after(first_close), 1)
            yield SpinOffTest(due, child, first_close)
    if maintenance.shares:
        for line, day in market.counts.changes():
            yield NewCount(_after(source, line, day, maintenance.shares.notice), line, day)
    if maintenance.shares and rules.weighting.by.is_company_cap:
        yield from _new_siblings(source, maintenance.shares.notice)
    if maintenance.floats:
        yield from reversed(list(_new_floats(source, maintenance.floats)))
    if maintenance.suspensions:
        yield from _long_suspensions(source, maintenance.suspensions)
    if maintenance.cancellations:
        yield from _cancellations(source, maintenance.cancellations)
    if maintenance.additions:
        yield from _additions(source, maintenance.additions.list, schedule)
    if maintenance.deletions:
        yield from _list_deletions(source, maintenance.deletions, schedule)


def _after(source: Source, line: int, day: date, notice: int) -> date:
    if notice:
        return source.calendar.shift(day, notice)
    return source.market.lines.next_session(line, day)


def _new_siblings(source: Source, notice: int) -> Iterator[NewSibling]:
    market = source.market
    has_siblings = np.bincount(company := market.lines.on(date.max).company)[company] > 1
    known_from = np.maximum(market.counts.first_day, source.floats.first_day)
    for line in positions(has_siblings & (known_from < NEVER)):
        if first_close := market.first_close(line):
            counted = _after(source, line, date.fromordinal(known_from[line]), notice)
            yield NewSibling(max(counted, source.calendar.shift(first_close, 1)), line)


def _new_floats(source: Source, rules: FollowFloats) -> Iterator[NewFloat | Deletion]:
    market = source.market
    acted = {
        (line, action.day)
        for action in market.actions
        if action.holding != "unchanged" or action.effect == "void"
        for line in (action.line, action.other)
    }
    newer_due: dict[int, date] = {}
    # Shares received change a float, so the next row is news even if it repeats the last.
    replacing = {
        (action.other, row_day)
        for action in market.actions
        if (action.issues_other or action.effect == "distribution")
        and (row_day := market.counts.free_float.next_day(action.other, action.stated_day))
    }
    for line, day in sorted({*source.floats.changes(), *replacing}, reverse=True):
        with_action = (line, market.lines.next_session(line, day)) in acted
        due = _after(source, line, day, 0 if with_action else rules.notice)
        if due >= newer_due.get(line, date.max):
            continue  # a later row has overtaken this one
        newer_due[line] = due
        free_float = source.floats.free_float(day.toordinal())[line]
        if math.isnan(free_float):  # it has left the basket that implied it
            continue
        if round(free_float, 10) <= (rules.delete_at or 0):
            why = Text(
                "free float fell to {free_float:.1%} on {day}", free_float=free_float, day=day
            ) + cited(rules)
            yield Deletion(due, line, why, known_on=day, lasts_until=due)
        yield NewFloat(due, line, day)  # still news to a line that carries this one


def _long_suspensions(source: Source, rules: Suspensions) -> Iterator[Deletion]:
    lasting = rules.lasting if rules.delete_after is None else None
    sessions, split = lasting or rules.delete_after or 0, source.market.counts.split
    for line, start, end, reason, price in source.market.suspensions:
        due = source.calendar.shift(source.calendar.on_or_after(start), sessions)
        if reason == "other" and (due <= end if lasting else due < end):
            why = Text("suspended since {day}, over {count} sessions", day=start, count=sessions)
            if lasting:
                why = Text(
                    "suspended since {day}, through {count} sessions", day=start, count=sessions
                )
            why += cited(rules)
            price /= split.since(start, due)[line]
            yield Deletion(due, line, why, known_on=due, lasts_until=end, price=price)


def _cancellations(source: Source, rules: Cancellations) -> Iterator[Deletion]:
    dividends, calendar = source.market.dividends, source.calendar
    cancelled = dividends.where((dividends.cancelled_on < NEVER) & ~dividends.special)
    pairs = zip(cancelled.line.tolist(), cancelled.cancelled_on.tolist(), strict=True)
    for line, ordinal in sorted(set(pairs)):
        day = date.fromordinal(ordinal)
        last = calendar.last_of_month(day)
        while calendar.shift(last, -rules.notice) < day:
            last = calendar.last_of_month(month_end(last) + DAY)
        due = calendar.shift(last, 1)
        why = Text("cancelled a dividend on {day}", day=day) + cited(rules)
        yield Deletion(due, line, why, known_on=day, lasts_until=due)


def _additions(source: Source, name: str, schedule: Schedule) -> Iterator[Addition]:
    market, calendar = source.market, source.calendar
    if name.lower() not in market.memberships:
        return
    lines, starts, _ = market.memberships[name.lower()]
    for line, ordinal in sorted(zip(lines.tolist(), starts.tolist(), strict=True)):
        day, first_close = date.fromordinal(ordinal), market.first_close(line)
        before = market.members(name, day - DAY)
        if first_close is None or day <= market.first_day or (before is not None and before[line]):
            continue
        # It joins at a previous close, so not before it has one; and on an effective date,
        # it is that review which adds it.
        due = calendar.on_or_after(max(day, first_close + DAY))
        yield Addition(calendar.shift(due, 1) if schedule.between(due, due) else due, line)


def _list_deletions(source: Source, rules: Deletions, schedule: Schedule) -> Iterator[Deletion]:
    market, calendar = source.market, source.calendar
    if rules.list.lower() not in market.memberships:
        return
    lines, _, ends = market.memberships[rules.list.lower()]
    for line, ordinal in sorted(zip(lines.tolist(), ends.tolist(), strict=True)):
        if not market.first_day.toordinal() <= ordinal <= market.last_day.toordinal():
            continue
        last = calendar.on_or_before(date.fromordinal(ordinal))
        due = calendar.shift(last, 1)
        members = market.members(rules.list, due)
        # A list that ends as a whole is one that was not kept up.
        if members is None or members[line] or not members.any():
            continue
        near = (calendar.shift(last, way * rules.near_review) for way in (-1, 1))
        if not schedule.between(*near):
            why = Text("left {list} on {day}", list=rules.list, day=last) + cited(rules)
            yield Deletion(due, line, why, known_on=last, lasts_until=due)
