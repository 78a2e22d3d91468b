"""One index after one close, from the data up to that day."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from colidx.analysis.backtest import events_frame
from colidx.analysis.checks.finding import ROWS, Finding, without_rows
from colidx.analysis.data_warnings import findings_in, history_warnings
from colidx.analysis.official_gaps import TOLERANCE_BP, Gaps, far_from_official, official_gaps
from colidx.analysis.provenance import Summary, as_json, summary_of
from colidx.analysis.rebalance import rebalance_of
from colidx.arrays import Mask
from colidx.definition.rules import Definition
from colidx.definition.values import percent
from colidx.errors import ColidxError, Problem, StaleDataError
from colidx.history.engine import Engine
from colidx.history.levels import compute_levels
from colidx.history.replay import Position, Replay
from colidx.history.settled import SettledReviews
from colidx.jobs.nightly import tables as night_tables
from colidx.jobs.nightly.known_data import Evening, engine_on
from colidx.jobs.nightly.watch_list import watch_list
from colidx.market import anomalies
from colidx.market.calendar import Calendar, month_end
from colidx.market.market import Market
from colidx.plurals import some
from colidx.review.schedule import Dates
from colidx.tables.folder import Tables

_OF_A_REBALANCE = ("proforma", "reserve", "turnover", "audit")
TABLES = (
    *("levels", "closing", "opening", "overnight", "events", "drift"),
    *(*_OF_A_REBALANCE, "watch_list", "changes", "restatements"),
)
_IMPORT = "Import the day's prices, then run again."
_IMPORT_AGAIN = "Import the day's own prices with --replace, then run again."


@dataclass(frozen=True)
class Night:
    """`tables` lacks the review's if it could not be computed, and `problems` then says why."""

    session: date
    tables: dict[str, pl.DataFrame]
    summary: Summary
    history: pl.DataFrame  # every level so far, as tonight's data gives it
    problems: tuple[Problem, ...]
    # Notes in full. The summary has them without their rows, which move as a table grows.
    placed_notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Outlook:
    replay: Replay
    tables: dict[str, pl.DataFrame]
    summary: Summary
    notes: list[str]
    lines: Mask  # of the pro-forma
    problems: tuple[Problem, ...] = ()


class Nights:
    """The nights of any indices over one data folder. Ask for one session's together."""

    def __init__(self, tables: Tables, min_traded: float) -> None:
        self.tables, self.min_traded = tables, min_traded
        self._engines: dict[Evening, Engine] = {}
        self._settled = SettledReviews()

    def of(self, definition: Definition, session: date) -> Night:
        evening = Evening.of(definition, session)
        engine = self._engine(evening).of(definition)
        _require_prices(engine.market, definition, session)
        outlook = _outlook(engine, definition, session)
        closing = outlook.replay.closing
        assert closing
        traded = _traded_share(engine.market, closing, self.min_traded)
        _require_a_trade(engine.market, closing)
        return _night(outlook, closing, evening, traded)

    def calendar(self, definition: Definition) -> Calendar:
        return Calendar.of(definition.latest, self.tables["prices"]["date"])

    def _engine(self, evening: Evening) -> Engine:
        if evening not in self._engines:
            day, dates = evening.session, self.tables["prices"]["date"]
            if not (dates == day).any():
                latest = dates.filter(dates < day).max()
                since = f"; the latest before it are of {latest!s}" if latest else ""
                message = f"there are no prices for {day}{since}"
                raise StaleDataError(Problem(self.tables.sources["prices"], message, _IMPORT))
            self._engines = {key: e for key, e in self._engines.items() if key.session == day}
            self._engines[evening] = engine_on(self.tables, evening, self._settled)
        return self._engines[evening]


def _require_prices(market: Market, definition: Definition, day: date) -> None:
    """On the index's own exchange: a close in New York says nothing of Bogotá's file."""
    code = definition.latest.calendar
    here = market.lines.exchanges == code
    if market.last_day < day or not market.has_close[market.row(day), here | ~here.any()].any():
        message = f"there are no closes on {code} for {day}"
        raise StaleDataError(Problem(market.tables.sources["prices"], message, _IMPORT))


def _could_trade(market: Market, closing: Position) -> Mask:
    is_open: Mask = market.grid.is_open[market.row(closing.day)]
    return closing.basket.held & is_open & ~market.suspended(closing.day)


def _require_a_trade(market: Market, closing: Position) -> None:
    """A feed that has frozen goes on sending the last closes, with a volume of zero."""
    prices, expected = market.tables["prices"], _could_trade(market, closing)
    # A column with nothing but zeros says no more than an empty one.
    figures = [n for n in ("volume", "traded_value") if n in prices.columns and prices[n].sum()]
    has_traded = pl.col("close").is_not_null()
    if figures:
        has_traded = (pl.max_horizontal(figures) > 0).fill_null(has_traded)
    traded = prices.filter(pl.col("date") == closing.day, has_traded)
    lines = market.lines.locate(traded["security_id"])
    if expected.any() and not expected[lines[lines >= 0]].any():
        message = f"no constituent traded on {closing.day}: each has a volume of 0, or no close"
        raise StaleDataError(Problem(market.tables.sources["prices"], message, _IMPORT_AGAIN))


def _traded_share(market: Market, closing: Position, least: float) -> float:
    """By weight, among the lines that could trade: not suspended, and on an open exchange."""
    day, row = closing.day, market.row(closing.day)
    weights = closing.basket.weights(closing.prices * closing.rates)
    expected = _could_trade(market, closing)
    silent = expected & ~market.has_close[row]
    share = 1 - float(weights[silent].sum() / (weights[expected].sum() or 1))
    if share < least - 1e-12:
        heaviest = sorted(silent.nonzero()[0], key=lambda line: -weights[line])
        lines = some(market.lines.on(day).ids[heaviest], "line")
        message = (
            f"only {share:.1%} of the basket has a close on {day}, short of {percent(least)}: "
            f"there is none for {lines}"
        )
        mend = "Import the rest; if the market was that thin, lower --min-traded."
        raise StaleDataError(Problem(market.tables.sources["prices"], message, mend))
    return max(share, 0.0)


def _outlook(engine: Engine, definition: Definition, day: date) -> _Outlook:
    """The next review. If it fails, the levels are still good, and are still wanted."""
    schedule = engine.schedule(definition)
    scheduled = schedule.next_from(day)
    if engine.start(definition).day > day:
        engine.history(definition, day)  # which says why the index has no level yet
    # Nobody enters or leaves by the screens at a reweighting, so the watch looks past it.
    coming = schedule.between(day, month_end(day, 13))
    full = next((s for s in coming if s.cycle.kind == "reconstitution"), scheduled)
    try:  # first, as its replay serves the next review too
        watched, unwatched = engine.review(definition, full.dates.effective)[0], []
    except ColidxError as error:
        watched, unwatched = None, [f"The watch list is empty: {error.problems[0].message}."]
    try:
        outcome, replay = engine.review(definition, scheduled.dates.effective)
    except ColidxError as error:
        replay = engine.history(definition, day)
        dates = {f"{name}_date": getattr(scheduled.dates, name) for name in Dates._fields}
        message = f"the review of {scheduled.dates.effective} cannot be computed on data to {day}"
        mend = "The night has levels and baskets, but no pro-forma."
        problems = (Problem(definition.id, message, mend), *error.problems)
        nobody = np.zeros(engine.market.size, bool)
        return _Outlook(replay, {}, dates | {"status": None}, [], nobody, problems)
    result = rebalance_of(outcome, replay, with_sheet=False)
    tables = {name: getattr(result, name) for name in _OF_A_REBALANCE}
    tables["watch_list"], notes = watch_list(watched), [*result.summary["notes"], *unwatched]
    return _Outlook(replay, tables, result.summary, notes, outcome.basket.held)


def _night(outlook: _Outlook, closing: Position, evening: Evening, traded: float) -> Night:
    day, replay, market = evening.session, outlook.replay, outlook.replay.market
    levels, opening = compute_levels(replay), replay.open_next()
    scale = levels.divisor_scale
    concerned = closing.basket.held | opening.basket.held | outlook.lines
    tables = {
        "levels": levels.frame.filter(date=day),
        "closing": night_tables.basket(replay, closing, scale),
        "opening": night_tables.basket(replay, opening, scale),
        "overnight": events_frame(market, opening.changes, scale),
        "events": night_tables.events(replay, evening, concerned),
        "drift": night_tables.drift(replay, closing),
    }
    # Tonight's level is chained from every day before it.
    findings = findings_in(replay, levels.first, opening.day)
    official = _official(official_gaps(replay, levels), day)
    warnings = [*_suspect_moves(market, closing), *_tonights(market, findings, day)]
    body = {
        "session": day,
        "next_session": opening.day,
        "levels": _with_changes(levels.frame, day),
        "official": official,
        "traded_share": traded,
        "drift": tables["drift"].filter("breached").drop("breached").to_dicts(),
        "warnings": [*warnings, *_gap_warning(official, day)],
        "errors": [str(problem) for problem in outlook.problems],
    }
    in_full = [*far_from_official(replay, day, day), *levels.notes, *replay.live.notes]
    in_full += [*history_warnings(replay, day, day, findings), *outlook.notes]
    notes = list(map(without_rows, in_full))
    placed = tuple(dict.fromkeys(note for note in in_full if ROWS in note))
    own = summary_of(replay.definition, market, body, notes)
    review = {key: value for key, value in outlook.summary.items() if key not in own}
    summary = summary_of(replay.definition, market, body | as_json(review), notes)
    return Night(day, tables | outlook.tables, summary, levels.frame, outlook.problems, placed)


def _with_changes(history: pl.DataFrame, day: date) -> list[Summary]:
    change = pl.col("price_return").pct_change().over("currency")
    return history.with_columns(price_change=change).filter(date=day).drop("date").to_dicts()


def _official(series: list[Gaps], day: date) -> Summary | None:
    """Of the first published series that has a level tonight."""
    for kind, currency, days in series:
        for _, theirs, ours, gap_bp in days.filter(date=day).iter_rows():
            figures = {"level": theirs, "gap_bp": gap_bp, "difference": ours - theirs}
            return figures | {"return_type": kind, "currency": currency}
    return None


def _gap_warning(official: Summary | None, day: date) -> list[str]:
    if official is None or abs(official["gap_bp"] or 0) <= TOLERANCE_BP:
        return []
    return [
        f"The {official['return_type']} return of {day} is {official['gap_bp']:+,.1f} bp from the "
        "official one. `colidx reconcile` looks for the cause."
    ]


def _tonights(market: Market, findings: list[Finding], day: date) -> list[str]:
    """Those that tonight's rows brought to light, less the moves that are told apart."""
    jumps = {(jump.line, jump.day) for jump in anomalies.jumps(market)}
    return [
        without_rows(finding.as_note())
        for finding in findings
        if (finding.until or finding.reach.last) >= day
        and not any((line, day) in jumps for line in finding.reach.lines)
    ]


def _suspect_moves(market: Market, closing: Position) -> list[str]:
    """A split that nobody filed is the likeliest way for tonight's level to be wrong."""
    ids = market.lines.on(closing.day).ids
    return [
        f"{ids[jump.line]} moves {jump.ratio - 1:+.0%} on {jump.day}, which no action explains. "
        "The level uses that close: check it, and actions."
        for jump in anomalies.jumps(market)
        if jump.day == closing.day and closing.basket.held[jump.line]
    ]
