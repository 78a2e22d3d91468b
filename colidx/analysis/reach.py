"""Which of the checks' findings may have spoilt a result, and what else its data lacks."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date
from functools import cache

import numpy as np

from colidx.analysis.checks import Scope, findings_about
from colidx.arrays import Ints, Mask
from colidx.definition.rules import Definition, Rules
from colidx.findings.catalogue.history import FEW_DIVIDENDS, NO_DIVIDENDS
from colidx.findings.catalogue.reviews import UNREPORTED_TRADES
from colidx.findings.finding import Finding, Reach
from colidx.findings.summing import for_a_run
from colidx.history.outcome import Outcome
from colidx.history.replay import Replay
from colidx.history.start import first_session_read
from colidx.market.calendar import DAY, add_months, unknown_years
from colidx.market.market import Market
from colidx.tables.currencies import currency_code, major
from colidx.vocabulary.measures.family import Input

Test = Callable[[Reach], bool]


def reaching_review(outcome: Outcome, fund_currency: str | None = None) -> list[Finding]:
    """Over the review's longest window, and for the lines that it holds or held."""
    review = outcome.review
    wanted = frozenset({*_currencies_of(review.rules), *filter(None, [fund_currency])})
    found = findings_about(review.market, Scope(wanted, bool(review.rules.figures())))
    found = for_a_run(_passing(found, _review_test(outcome, wanted)))
    days = _window_start(outcome), review.scheduled.first_session
    return [*found, *_unreported(outcome), *unknown_years(review.snapshot.source.calendar, *days)]


def reaching_levels(replay: Replay, first: date, last: date) -> list[Finding]:
    """Each that reaches the levels of these days, or a basket behind them."""
    market, rules = replay.market, replay.definition.latest
    wanted = frozenset({rules.currency, *rules.also_in})
    scope = Scope(wanted | frozenset(_currencies_of(rules)), _reads_figures(replay.definition))
    if not (found := findings_about(market, scope)):
        return []
    in_force = max((day for day in replay.outcomes if day <= first), default=first)
    outcomes = [outcome for day, outcome in replay.outcomes.items() if in_force <= day <= last]
    tests = [_levels_test(replay, first, last, wanted)]
    tests += [_review_test(o, frozenset(_currencies_of(o.review.rules))) for o in outcomes]
    return list(_passing(found, lambda reach: any(test(reach) for test in tests)))


def reaching_history(replay: Replay, first: date, last: date) -> list[Finding]:
    """As `reaching_levels`, with those of a kind summed up if they are many."""
    found = for_a_run(reaching_levels(replay, first, last))
    found += unknown_years(replay.calendar, first, last)
    return [*found, *dividends_lacking(replay.market, first, last)]


def dividends_lacking(market: Market, first: date, last: date) -> Iterator[Finding]:
    """Nearly every payer pays once a year, so a longer quiet spell at either end is a gap."""
    days = market.dividends.day[market.dividends.day <= last.toordinal()]
    if not len(days):
        yield NO_DIVIDENDS()
        return
    earliest, latest = date.fromordinal(days[0]), date.fromordinal(days[-1])
    if earliest > add_months(first, 13) or latest < add_months(last, -13):
        yield FEW_DIVIDENDS(days=(earliest, latest))


def _passing(findings: Iterable[Finding], test: Test) -> Iterator[Finding]:
    return (f for f in findings if f.reach and (f.reach.is_general or test(f.reach)))


def _levels_test(replay: Replay, first: date, last: date, wanted: frozenset[str]) -> Test:
    """Whether a finding reaches a line on the days on which it counted in the index."""
    market, held = replay.market, replay.series.held
    ends = [*(day - DAY for day, _ in held[1:]), date.max]
    stretches = [
        (max(start, first), min(end, last), _with_carried(replay, start, lines))
        for (start, lines), end in zip(held, ends, strict=True)
        if start <= last and end >= first
    ]
    ever = np.zeros(market.size, bool)
    for _, _, lines in stretches:
        ever[lines] = True
    rates = _rates_used(market, ever, wanted)

    def reaches(reach: Reach) -> bool:
        if not reach.lines:
            return reach.meets(first, last) and reach.currency in (None, *rates)
        return any(
            reach.meets(start, end) and line in lines
            for line in reach.lines
            if ever[line]
            for start, end, lines in stretches
        )

    return reaches


def _with_carried(replay: Replay, day: date, lines: Ints) -> Ints:
    """Some constituents, and the other lines whose caps they carry."""
    if not (rules := replay.definition.on(day)).weighting.by.is_company_cap:
        return lines
    listing, held = replay.market.lines.on(day), np.zeros(replay.market.size, bool)
    held[lines] = True
    siblings = listing.with_siblings(held) & listing.matches("type", rules.universe.type)
    return np.flatnonzero(held | siblings)


def _review_test(outcome: Outcome, wanted: frozenset[str]) -> Test:
    """Whether a finding reaches a review. A wrong size or yield may also keep a line out."""
    review = outcome.review
    # The window is the review's longest, and three months at least.
    months = max([3, *(m.months for m in review.rules.measures() if m.reads("dividends"))])
    first = min(_window_start(outcome), add_months(outcome.day, -months))
    held = outcome.basket.followed | outcome.held_before
    looked_at = held | review["_in_scope"]
    by_yield = any(measure.reads("dividends") for measure in review.rules.measures())
    counted_on = review.market.counts.latest_row(review.on.reference)

    def reaches(reach: Reach) -> bool:
        is_within = reach.meets(first, outcome.effective)
        if reach.spoils == "dividends" and not by_yield:
            return False
        if reach.spoils == "values":
            is_within = any(reach.meets(day, day) for day in review.on)
        if not reach.lines:
            is_used = not reach.currency or reach.currency in rates_used()
            return is_within and is_used
        lines = [n for n in reach.lines if (looked_at if reach.resizes or by_yield else held)[n]]
        # An earlier doubt about a line's size lasts until its next row in `shares`.
        is_uncounted = reach.resizes and reach.last < first
        return any(
            is_within or (is_uncounted and reach.last.toordinal() > counted_on[line])
            for line in lines
        )

    @cache
    def rates_used() -> set[str]:
        return _rates_used(review.market, looked_at, wanted)

    return reaches


def _window_start(outcome: Outcome, only: Input | None = None) -> date:
    review = outcome.review
    calendar = review.snapshot.source.calendar
    return first_session_read(calendar, review.scheduled.rules, review.on.reference, only)


def _unreported(outcome: Outcome) -> Iterator[Finding]:
    review = outcome.review
    trading = review.snapshot.source.trading
    if any(m.reads("trades") for m in review.rules.measures()) and trading.unreported is not None:
        rows = trading.rows(_window_start(outcome, "trades"), review.on.reference)
        if (found := trading.unreported[rows].any(axis=0) & review["_in_scope"]).any():
            yield UNREPORTED_TRADES(lines=review.listing.ids[found], column=trading.column)


def _rates_used(market: Market, lines: Mask, wanted: frozenset[str]) -> set[str]:
    """The currencies that are converted to value these lines, and their dividends."""
    paid = market.dividends
    paid_in = market.tables["dividends"]["currency"].gather(paid.row[lines[paid.line]])
    codes = {*wanted, *market.lines.currencies[lines], *paid_in.drop_nulls().unique()}
    majors = {major(code) for code in map(currency_code, codes) if code}
    return majors if len(majors) > 1 else set()


def _currencies_of(rules: Rules) -> Iterator[str]:
    yield rules.currency
    for screen in rules.screens():
        yield from map(rules.currency_of, screen.thresholds().values())


def _reads_figures(definition: Definition) -> bool:
    return any(edition.rules.figures() for edition in definition.editions)
