"""Notes on data that may have spoilt a result."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from itertools import groupby

import numpy as np

from colidx.analysis.guards import guard_findings, unexplained_jumps
from colidx.analysis.guards.finding import KINDS, Finding, Reach
from colidx.arrays import NEVER, Ints, Mask
from colidx.history.outcome import Outcome
from colidx.history.replay import Replay
from colidx.history.start import first_day_needed
from colidx.market import anomalies
from colidx.market.anomalies import Jump, Silence
from colidx.market.calendar import DAY, Calendar, add_months
from colidx.market.market import Market
from colidx.plurals import some
from colidx.tables.currencies import currency_code, major

MOST_NAMED = 20
UNMISTAKABLE = 1.8  # a jump this large spoils a share count until the line's next row


def review_warnings(outcome: Outcome, fund_currency: str | None = None) -> list[str]:
    """Over the review's longest window, and for the lines that it holds or held."""
    review = outcome.review
    market, last = review.market, outcome.day
    windows, first = _window_starts(outcome)
    lines = outcome.basket.held | outcome.held_before
    counted_on = market.counts.latest_row(last)

    def matters(jump: Jump) -> bool:
        large = max(jump.ratio, 1 / jump.ratio) > UNMISTAKABLE
        uncounted = large and jump.day.toordinal() > counted_on[jump.line]
        return bool(lines[jump.line]) and jump.day <= last and (jump.day >= first or uncounted)

    notes = [
        *market.notes,
        *_missing_sessions(market, review.snapshot.source.calendar, first, last),
    ]
    if findings := guard_findings(market):
        reaches = _review_test(outcome, {fund_currency} if fund_currency else set())
        notes += finding_notes(finding for finding in findings if reaches(finding.reach))
    notes += _jump_notes(market, filter(matters, unexplained_jumps(market)))
    for silence in anomalies.silences(market):
        long = (
            review.snapshot.source.calendar.shift(silence.since, anomalies.SILENCE)
            < last
            <= silence.until
        )
        is_counted = lines[silence.line] or outcome.basket.carried[silence.line]
        if is_counted and long and market.gone_on[silence.line] > last.toordinal():
            notes.append(_stopped(market, silence._replace(ongoing=True)))
    notes += _stale_rates(market, review["_in_scope"], {*_currencies_of(outcome)}, [*review.on])
    if any(measure.needs == "volumes" for measure in review.rules.measures()):
        unreported = review.snapshot.source.trading.unreported
        rows = review.snapshot.source.trading.rows(windows, review.on.reference)
        if (
            unreported is not None
            and (found := unreported[rows].any(axis=0) & review["_in_scope"]).any()
        ):
            names, column = (
                some(review.listing.ids[found], "line"),
                review.snapshot.source.trading.column,
            )
            notes.append(f"Prices with no {column} count as no trade, for {names}.")
    return notes + _repeated_dividends(market, lines, first, last)


def history_warnings(
    replay: Replay, first: date, last: date, findings: list[Finding] | None = None
) -> list[str]:
    """For each line, over the days on which it was a constituent."""
    market, held_on = replay.market, replay.series.held_on
    notes = [*market.notes, *_missing_sessions(market, replay.calendar, first, last)]
    notes += finding_notes(findings_in(replay, first, last) if findings is None else findings)
    jumps = (jump for jump in unexplained_jumps(market) if first <= jump.day <= last)
    notes += _jump_notes(market, (jump for jump in jumps if held_on(jump.day)[jump.line]))
    by_line: dict[int, list[Silence]] = defaultdict(list)
    for silence in anomalies.silences(market):
        if silence.until >= first:
            noticed = max(replay.calendar.shift(silence.since, anomalies.SILENCE + 1), first)
            days = (noticed, min(silence.until, last))
            if noticed <= last and any(_counted_on(replay, day)[silence.line] for day in days):
                by_line[silence.line].append(silence)
    notes += _at_most([_stopped(market, *silences) for silences in by_line.values()], "lines stop")
    ever = np.zeros(market.size, bool)
    for _, lines in replay.series.held:
        ever[lines] = True
    rules, sessions = replay.definition.latest, replay.calendar.sessions(first, last)
    notes += _stale_rates(market, ever, {rules.currency, *rules.also_in}, sessions)
    notes += _repeated_dividends(market, ever, first, last)
    return [*notes, *_dividends_lacking(market, first, last)]


def _counted_on(replay: Replay, day: date) -> Mask:
    """The constituents, and the other lines whose caps they carry."""
    held, rules = replay.series.held_on(day), replay.definition.on(day)
    if not rules.weighting.by.is_company_cap:
        return held
    listing = replay.market.lines.on(day)
    return held | listing.with_siblings(held) & listing.matches("type", rules.universe.type)


def findings_in(replay: Replay, first: date, last: date) -> list[Finding]:
    """What the guards found that reaches the levels of these days, or a basket behind them."""
    if not (findings := guard_findings(replay.market)):
        return []
    market, rules = replay.market, replay.definition.latest
    in_force = max((day for day in replay.outcomes if day <= first), default=first)
    outcomes = [outcome for day, outcome in replay.outcomes.items() if in_force <= day <= last]
    tests = [_review_test(outcome, set()) for outcome in outcomes]
    held = replay.series.held
    ends = [*(day - DAY for day, _ in held[1:]), date.max]
    stretches = [
        (max(start, first), min(end, last), lines)
        for (start, lines), end in zip(held, ends, strict=True)
        if start <= last and end >= first
    ]
    ever = np.zeros(market.size, bool)
    for _, _, lines in stretches:
        ever[lines] = True
    rates = _rates_used(market, ever, {rules.currency, *rules.also_in})

    def reaches(reach: Reach) -> bool:
        if not reach.lines:
            return reach.meets(first, last) and reach.currency in (None, *rates)
        return any(
            reach.meets(start, end) and line in lines
            for line in reach.lines
            if ever[line]
            for start, end, lines in stretches
        )

    return [f for f in findings if reaches(f.reach) or any(test(f.reach) for test in tests)]


def finding_notes(findings: Iterable[Finding]) -> list[str]:
    """They come sorted by kind."""
    return [
        note
        for kind, found in groupby(findings, key=lambda finding: finding.kind)
        for note in _at_most([f.as_note() for f in found], KINDS[kind].title.lower())
    ]


def _window_starts(outcome: Outcome) -> tuple[date, date]:
    """The first day that a review's measures read, and the first that its notes cover."""
    review = outcome.review
    windows = first_day_needed(
        review.snapshot.source.calendar, outcome.review.scheduled, review.on.reference
    )
    return windows, min(windows, add_months(outcome.day, -3))


def _review_test(outcome: Outcome, currencies: set[str]) -> Callable[[Reach], bool]:
    """Whether a finding reaches a review. A wrong size or yield may also keep a line out."""
    review, first = outcome.review, _window_starts(outcome)[1]
    held = outcome.basket.held | outcome.held_before
    looked_at = held | review["_in_scope"]
    by_yield = any(measure.needs == "dividends" for measure in review.rules.measures())
    counted_on = review.market.counts.latest_row(review.on.reference)
    wanted = {*currencies, *_currencies_of(outcome)}

    def reaches(reach: Reach) -> bool:
        is_within = reach.meets(first, outcome.effective)
        if not reach.lines:
            return is_within and reach.currency in (
                None,
                *_rates_used(review.market, looked_at, wanted),
            )
        lines = [n for n in reach.lines if (looked_at if reach.resizes or by_yield else held)[n]]
        is_uncounted = reach.resizes and reach.last < first
        return any(
            is_within or (is_uncounted and reach.last.toordinal() > counted_on[line])
            for line in lines
        )

    return reaches


def _rates_used(market: Market, lines: Mask, wanted: set[str]) -> set[str]:
    """The currencies that are converted to value these lines, and their dividends."""
    paid = market.dividends
    paid_in = market.tables["dividends"]["currency"].gather(paid.row[lines[paid.line]])
    codes = {*wanted, *market.lines.currencies[lines], *paid_in.drop_nulls().unique()}
    majors = {major(code) for code in map(currency_code, codes) if code}
    return majors if len(majors) > 1 else set()


def _missing_sessions(market: Market, calendar: Calendar, first: date, last: date) -> Iterator[str]:
    days = (date.fromordinal(day) for day in market.days[market.grid.missing_at_home].tolist())
    if missing := [day for day in days if first <= day <= last and calendar.is_session(day)]:
        yield (
            f"No prices on {some(missing, 'session', most=40)}: "
            "left out of every window, with the previous closes carried."
        )


def _jump_notes(market: Market, jumps: Iterable[Jump]) -> list[str]:
    by_line: dict[int, list[Jump]] = defaultdict(list)
    for jump in jumps:
        by_line[jump.line].append(jump)
    notes = []
    for line, found in by_line.items():
        moves = ", ".join(f"{jump.ratio - 1:+.0%} on {jump.day}" for jump in found[:8])
        doubt = "with no action on file. If it was a split, add it to actions."
        notes.append(f"{market.lines.on(found[0].day).ids[line]} moves {moves}, {doubt}")
    return _at_most(notes, "lines jump")


def _stopped(market: Market, *silences: Silence) -> str:
    worst = max(silences, key=lambda silence: (silence.ongoing, silence.sessions))
    name = market.lines.on(worst.since).ids[worst.line]
    span = f"after {worst.since}" if worst.ongoing else f"from {worst.since} to {worst.until}"
    others = f" (one of {len(silences)} such spells)" if len(silences) > 1 else ""
    return (
        f"{name} has no close {span}{others}, with no suspension or deletion on file: "
        "its last price is carried."
    )


def _at_most(notes: list[str], what: str) -> list[str]:
    more = len(notes) - MOST_NAMED
    return notes if more <= 0 else [*notes[:MOST_NAMED], f"{more} more {what}: see `colidx check`."]


def _currencies_of(outcome: Outcome) -> Iterator[str]:
    rules = outcome.review.rules
    yield rules.currency
    for screen in rules.screens():
        yield from map(rules.currency_of, screen.thresholds().values())


def _stale_rates(
    market: Market, lines: Mask, currencies: set[str], days: Ints | list[date]
) -> list[str]:
    currencies = currencies | set(market.lines.currencies[lines])
    ordinals = np.array([day.toordinal() for day in days]) if isinstance(days, list) else days
    return market.fx.stale(currencies, ordinals) if len(currencies) > 1 else []


def _repeated_dividends(market: Market, lines: Mask, first: date, last: date) -> list[str]:
    paid = market.dividends
    paid = paid.where(lines[paid.line] & (paid.cancelled_on == NEVER) & (paid.amount > 0))
    same = np.logical_and.reduce([part[1:] == part[:-1] for part in paid[:4]])
    same &= (paid.day[1:] >= first.toordinal()) & (paid.day[1:] <= last.toordinal())
    found = [
        f"{market.lines.on(last).ids[line]} {date.fromordinal(day)}"
        for line, day in zip(paid.line[1:][same].tolist(), paid.day[1:][same].tolist(), strict=True)
    ]
    if not found:
        return []
    return [f"Equal rows are added up in {some(found, 'dividend')}: is each meant?"]


def _dividends_lacking(market: Market, first: date, last: date) -> Iterator[str]:
    """Nearly every payer pays once a year, so a longer quiet spell at either end is a gap."""
    days = market.dividends.day[market.dividends.day <= last.toordinal()]
    if not len(days):
        yield "The data has no dividends, so the total and net returns equal the price return."
        return
    earliest, latest = date.fromordinal(days[0]), date.fromordinal(days[-1])
    if earliest > add_months(first, 13) or latest < add_months(last, -13):
        yield (
            f"The data has dividends only from {earliest} to {latest}: outside that span, the "
            "total and net returns move as the price return does."
        )
