"""One index after one close, from the data up to that day."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from colidx.analysis.backtest import events_frame
from colidx.analysis.official_gaps import Gaps, official_gaps
from colidx.analysis.provenance import Summary, findings_of_run, summary_of
from colidx.analysis.rebalance import rebalance_of
from colidx.arrays import Mask
from colidx.definition.rules import Definition
from colidx.errors import ColidxError, Problem
from colidx.findings.catalogue.nights import NO_WATCH_LIST
from colidx.findings.finding import Finding
from colidx.history.engine import Engine
from colidx.history.levels import compute_levels
from colidx.history.replay import Position, Replay
from colidx.history.settled import SettledReviews
from colidx.jobs.nightly import stale_data
from colidx.jobs.nightly.contributors import largest_contributors
from colidx.jobs.nightly.known_data import Evening, engine_on
from colidx.jobs.nightly.night_findings import as_stored, findings_of_night
from colidx.jobs.nightly.tables import ComingEvent, basket, coming_events, drift, events_table
from colidx.jobs.nightly.watch_list import Watched, watch_frame, watch_list
from colidx.market.calendar import Calendar, month_end
from colidx.review.schedule import Dates
from colidx.tables.folder import Tables
from colidx.text import Text

_OF_A_REBALANCE = ("proforma", "reserve", "turnover", "audit")
TABLES = (
    *("levels", "closing", "opening", "overnight", "events", "drift"),
    *(*_OF_A_REBALANCE, "watch_list", "changes", "restatements"),
)


class Messages(NamedTuple):
    """A night's words, under the keys of its summary. Those read from disk are plain English."""

    errors: Sequence[str] = ()
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()


class AtOpen(NamedTuple):
    """Something that happens to the basket before the next open."""

    security_id: str  # empty for the basket as a whole
    kind: str
    detail: str


@dataclass(frozen=True)
class Night:
    """`tables` lacks the review's if it could not be computed, and `problems` then says why."""

    session: date
    tables: dict[str, pl.DataFrame]
    summary: Summary
    history: pl.DataFrame  # every level so far, as tonight's data gives it
    problems: Sequence[Problem]
    findings: Sequence[Finding]
    warnings: Sequence[Finding]  # what tonight brought to light
    # The rows of the tables that have words, which a frame keeps only in English:
    overnight: Sequence[AtOpen]
    events: Sequence[ComingEvent]
    watched: Sequence[Watched]

    def messages(self) -> Messages:
        return Messages(
            [problem.as_text() for problem in self.problems],
            [warning.message for warning in as_stored(self.warnings)],
            list(dict.fromkeys(finding.message for finding in as_stored(self.findings))),
        )


@dataclass(frozen=True)
class _NextReview:
    replay: Replay
    summary: Summary
    lines: Mask  # of the pro-forma
    tables: dict[str, pl.DataFrame] = field(default_factory=dict)
    watched: Sequence[Watched] = ()
    findings: Sequence[Finding] = ()
    problems: Sequence[Problem] = ()


class Nights:
    """The nights of any indices over one data folder. Ask for one session's together."""

    def __init__(self, tables: Tables, min_traded: float) -> None:
        self.tables, self.min_traded = tables, min_traded
        self._engines: dict[Evening, Engine] = {}
        self._settled = SettledReviews()

    def __reduce__(self) -> tuple[Any, ...]:
        return Nights, (self.tables, self.min_traded)

    def of(self, definition: Definition, session: date) -> Night:
        evening = Evening.of(definition, session)
        engine = self._engine(evening).of(definition)
        stale_data.require_closes_at_home(engine.market, definition, session)
        review = _next_review(engine, definition, session)
        closing = review.replay.closing
        assert closing
        traded = stale_data.traded_share(engine.market, closing, self.min_traded)
        stale_data.require_a_trade(engine.market, closing)
        return _night(review, closing, evening, traded)

    def calendar(self, definition: Definition) -> Calendar:
        return Calendar.of(definition.latest, self.tables["prices"]["date"])

    def _engine(self, evening: Evening) -> Engine:
        if evening not in self._engines:
            day = evening.session
            stale_data.require_prices(self.tables, day)
            self._engines = {key: e for key, e in self._engines.items() if key.session == day}
            self._engines[evening] = engine_on(self.tables, evening, self._settled)
        return self._engines[evening]


def _next_review(engine: Engine, definition: Definition, day: date) -> _NextReview:
    """If it fails, the levels are still good, and are still wanted."""
    dates = engine.schedule(definition).next_from(day).dates
    if engine.start(definition).day > day:
        engine.history(definition, day)  # which says why the index has no level yet
    watched, why_unwatched = _watch(engine, definition, day)  # first: its replay serves below too
    try:
        outcome, replay = engine.review(definition, dates.effective)
    except ColidxError as error:
        message = Text(
            "the review of {effective} cannot be computed on data to {day}",
            effective=dates.effective,
            day=day,
        )
        advice = Text("The night has levels and baskets, but no pro-forma.")
        return _NextReview(
            engine.history(definition, day),
            {f"{name}_date": getattr(dates, name) for name in Dates._fields} | {"status": None},
            np.zeros(engine.market.size, bool),
            problems=(Problem(definition.id, message, advice), *error.problems),
        )
    result = rebalance_of(outcome, replay, with_sheet=False)
    tables = {name: getattr(result, name) for name in _OF_A_REBALANCE}
    tables["watch_list"] = watch_frame(watched)
    findings = [*(finding.among_others() for finding in result._findings), *why_unwatched]
    return _NextReview(replay, result.summary, outcome.basket.held, tables, watched, findings)


def _watch(
    engine: Engine, definition: Definition, day: date
) -> tuple[list[Watched], list[Finding]]:
    """The watch list of the next reconstitution, or why there is none."""
    schedule = engine.schedule(definition)
    # Nobody enters or leaves by the screens at a reweighting, so the watch looks past it.
    coming = schedule.between(day, month_end(day, 13))
    full = next((s for s in coming if s.cycle.kind == "reconstitution"), schedule.next_from(day))
    try:
        outcome, _ = engine.review(definition, full.dates.effective)
    except ColidxError as error:
        return [], [NO_WATCH_LIST(reason=error.problems[0].message)]
    return watch_list(outcome), []


def _night(review: _NextReview, closing: Position, evening: Evening, traded: float) -> Night:
    day, replay, market = evening.session, review.replay, review.replay.market
    levels, opening = compute_levels(replay), replay.open_next()
    scale = levels.divisor_scale
    concerned = closing.basket.held | opening.basket.held | review.lines
    events = coming_events(replay, evening, concerned)
    tables = {
        "levels": levels.frame.filter(date=day),
        "closing": basket(replay, closing, scale),
        "opening": basket(replay, opening, scale),
        "overnight": events_frame(market, opening.changes, scale),
        "events": events_table(events),
        "drift": drift(replay, closing),
    }
    overnight = [
        AtOpen(name or "", change.kind, change.detail)
        for name, change in zip(tables["overnight"]["security_id"], opening.changes, strict=True)
    ]
    official = _official(official_gaps(replay, levels), day)
    own, warnings = findings_of_night(replay, levels, closing, opening, official)
    findings = findings_of_run(replay.definition, market, [*own, *review.findings])
    body = {
        "session": day,
        "next_session": opening.day,
        "levels": _with_changes(levels.frame, day),
        "contributors": largest_contributors(replay, levels.first),
        "official": official,
        "traded_share": traded,
        "drift": tables["drift"].filter("breached").drop("breached").to_dicts(),
        "warnings": list(map(str, as_stored(warnings))),
        "errors": list(map(str, review.problems)),
    }
    return Night(
        session=day,
        tables=tables | review.tables,
        summary=_summary(review, body, as_stored(findings)),
        history=levels.frame,
        problems=review.problems,
        findings=findings,
        warnings=warnings,
        overnight=overnight,
        events=events,
        watched=review.watched,
    )


def _summary(review: _NextReview, body: Summary, findings: Sequence[Finding]) -> Summary:
    """The night's own keys, and then those of the review's summary that it lacks."""
    definition, market = review.replay.definition, review.replay.market
    own = summary_of(definition, market, body, findings)
    of_review = {key: value for key, value in review.summary.items() if key not in own}
    return summary_of(definition, market, body | of_review, findings)


def _with_changes(history: pl.DataFrame, day: date) -> list[Summary]:
    price, total = (
        pl.col(f"{kind}_return").pct_change().over("currency") for kind in ("price", "total")
    )
    return (
        history.with_columns(price_change=price, total_change=total)
        .filter(date=day)
        .drop("date")
        .to_dicts()
    )


def _official(series: list[Gaps], day: date) -> Summary | None:
    """Of the first published series that has a level tonight."""
    for kind, currency, days in series:
        for _, theirs, ours, gap_bp in days.filter(date=day).iter_rows():
            figures = {"level": theirs, "gap_bp": gap_bp, "difference": ours - theirs}
            return figures | {"return_type": kind, "currency": currency}
    return None
