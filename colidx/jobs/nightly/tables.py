"""A night's baskets, its coming events and its standing against concentration limits."""

import math
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
import polars as pl

from colidx.analysis.review_tables import frame_of
from colidx.arrays import NEVER, Mask
from colidx.definition.limits import CONCENTRATION
from colidx.history.agenda import Deletion, NewCount, NewFloat
from colidx.history.book import Book
from colidx.history.maintenance import maintain
from colidx.history.replay import Position, Replay
from colidx.jobs.nightly.known_data import Evening
from colidx.market.actions import Action
from colidx.text import Text

_EVENTS = {
    "date": pl.Date,
    **dict.fromkeys(("security_id", "kind"), pl.String),
    **dict.fromkeys(("ratio", "amount"), pl.Float64),
    **dict.fromkeys(("currency", "other_id"), pl.String),
    "announced_on": pl.Date,
    "detail": pl.String,
}
_DRIFT = {
    **dict.fromkeys(("rule", "per", "test"), pl.String),
    **dict.fromkeys(("above", "weight", "limit"), pl.Float64),
    "breached": pl.Boolean,
    "members": pl.String,
}


class ComingEvent(NamedTuple):
    """A row of the events table."""

    day: date
    security_id: str
    kind: str
    ratio: float | None
    amount: float | None
    currency: str | None
    other_id: str | None
    announced_on: date | None
    detail: Text | None


class _Event(NamedTuple):
    day: date
    line: int
    kind: str
    ratio: float = math.nan
    amount: float = math.nan
    other: int = -1
    announced_on: date | None = None
    detail: Text | None = None


def basket(replay: Replay, position: Position, divisor_scale: float) -> pl.DataFrame:
    """Enough to give the level: Σ price × fx × index shares ÷ divisor."""
    held, lines = position.basket, replay.market.lines
    listing = lines.on(position.day)
    frame = frame_of(
        held.lines,
        security_id=listing.ids,
        company_id=listing.companies,
        name=listing.names,
        sector=listing.sectors,
        currency=lines.currencies,
        price=position.prices,
        fx=position.rates,
        shares=held.shares,
        float_factor=held.float_factor,
        capping_factor=held.capping_factor,
        index_shares=held.index_shares,
        weight=held.weights(position.prices * position.rates),
    )
    return frame.select(
        pl.lit(replay.definition.id).alias("index"),
        pl.lit(position.day).alias("date"),
        pl.all(),
        divisor=pl.lit(position.divisor * divisor_scale),
    ).sort(pl.col("weight").round(12), "security_id", descending=[True, False])


def events_table(events: Sequence[ComingEvent]) -> pl.DataFrame:
    return pl.DataFrame(list(map(tuple, events)), _EVENTS, orient="row")


def coming_events(replay: Replay, evening: Evening, concerned: Mask) -> list[ComingEvent]:
    """What is known to be coming to these lines."""
    lines, day = replay.market.lines, evening.session
    ids = lines.on(day).ids
    rows = [
        ComingEvent(
            event.day,
            ids[event.line],
            event.kind,
            None if math.isnan(event.ratio) else event.ratio,
            None if math.isnan(event.amount) else event.amount,
            None if math.isnan(event.amount) else lines.currencies[event.line],
            _other_id(replay, event, day),
            event.announced_on,
            event.detail,
        )
        for event in (*_actions(replay, evening), *_dividends(replay, day), *_by_the_rules(replay))
        if concerned[event.line] or (event.other >= 0 and concerned[event.other])
    ]
    return sorted(rows, key=lambda row: [(cell is not None, cell) for cell in row])


def _other_id(replay: Replay, event: _Event, today: date) -> str | None:
    on = event.day if event.kind == "rename" else today
    return replay.market.lines.on(on).ids[event.other] if event.other >= 0 else None


def _actions(replay: Replay, evening: Evening) -> Iterator[_Event]:
    def is_known(action: Action) -> bool:
        if action.announced_on:
            return action.announced_on <= evening.session or action.stated_day <= evening.session
        return action.stated_day <= evening.next_session

    for a in replay.market.actions:
        if a.day > evening.session and is_known(a):
            yield _Event(a.day, a.line, a.kind, a.ratio, a.price, a.other, a.announced_on)


def _dividends(replay: Replay, day: date) -> Iterator[_Event]:
    """The regular ones; a special dividend is among the actions."""
    due = replay.market.dividends
    due = due.where(due.paid & ~due.special & (due.day > day.toordinal()))
    columns = (part.tolist() for part in (due.day, due.line, due.amount, due.announced_on))
    for ordinal, line, amount, announced in zip(*columns, strict=True):
        ex_date = date.fromordinal(ordinal)
        known_on = date.fromordinal(announced) if announced < NEVER else None
        yield _Event(ex_date, line, "dividend", amount=amount, announced_on=known_on)


def _by_the_rules(replay: Replay) -> Iterator[_Event]:
    """Changes still under notice at the next open, tried on a copy of that open's basket."""
    opening, eve = replay.open_next(), replay.end
    morning = replay.morning(opening.day)
    later = [event for day, due in replay.agenda.items() if day > opening.day for event in due]
    deleted = {event[:2] for event in later if isinstance(event, Deletion)}
    for event in later:
        if isinstance(event, Deletion) and opening.basket.held[event.line]:
            is_certain = event.known_on <= eve
            detail = event.why if is_certain else Text("if still {why}", why=event.why)
            yield _Event(event.day, event.line, "deletion", amount=event.price, detail=detail)
        elif (
            isinstance(event, NewCount | NewFloat)
            and event.row_day <= eve
            and event[:2] not in deleted
        ):
            maintain(morning, trial := Book(opening.basket.copy()), event)
            for change in trial.changes:
                yield _Event(event.day, change.line, change.kind, detail=change.detail)


def drift(replay: Replay, closing: Position) -> pl.DataFrame:
    """The closing weights against each concentration limit, without the margin of a review."""
    listing, lines = replay.market.lines.on(closing.day), closing.basket.lines
    weights = closing.basket.weights(closing.prices * closing.rates)[lines]
    rows = []
    for limit in replay.definition.on(closing.day).capping:
        if limit.kind is not CONCENTRATION:
            continue
        labels = listing.columns[limit.column][lines].astype(str)
        names, group = np.unique(labels, return_inverse=True)
        totals = np.bincount(group, weights)
        order = np.argsort(-totals, kind="stable")
        large = order[totals[order] > (limit.above or 0) + 1e-12]
        tests = (
            ("max", None, order[:1], limit.max),
            ("together", limit.above, large, limit.together),
        )
        for test, above, members, most in tests:
            if most is not None:
                total, who = float(totals[members].sum()), ", ".join(names[members])
                breached = total > most + 1e-12
                rows.append(
                    (limit.rule or None, limit.per, test, above, total, most, breached, who)
                )
    return pl.DataFrame(rows, _DRIFT, orient="row")
