"""The checks on a market, in one list.

A check is a function from the market to findings, each with its rows and its reach. `check` shows
them all, a run those that reach its lines and days, and `import` those that reach what it stored.
"""

from collections.abc import Callable, Iterable
from datetime import date
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from colidx.analysis.checks import (
    adjusted,
    baskets,
    counts,
    dividends,
    events,
    ex_dates,
    future,
    gaps,
    own_columns,
    prices,
    rates,
    recorded_twice,
    securities,
    set_aside,
)
from colidx.findings.catalogue.data import WORST_FIRST
from colidx.findings.finding import Finding
from colidx.market.market import Market


class Check(NamedTuple):
    """`find` takes the market, and then the parts of the `Scope` that `given` names."""

    find: Callable[..., Iterable[Finding]]
    given: tuple[str, ...] = ()
    is_thorough: bool = False  # too slow for every run, or of no concern to one


class Scope(NamedTuple):
    """What is checked beyond the tables that every run reads."""

    currencies: frozenset[str] = frozenset()  # that results are wanted in
    figures: bool = False
    is_thorough: bool = False


CHECKS = (
    Check(securities.unread_files),
    Check(securities.doubts),
    Check(securities.currencies_off_exchange),
    Check(securities.unknown_holidays),
    Check(set_aside.impossible_events),
    Check(set_aside.closes_in_suspensions),
    Check(set_aside.freed_ids),
    Check(future.future_rows),
    Check(recorded_twice.events_recorded_twice),
    Check(recorded_twice.equal_dividends),
    Check(rates.odd_rates),
    Check(adjusted.adjusted_closes),
    Check(ex_dates.actions_not_in_prices),
    Check(counts.odd_counts),
    Check(dividends.dividends_not_in_prices),
    Check(dividends.dividend_gaps),
    Check(baskets.baskets_at_odds),
    Check(events.jumps),
    Check(events.silences),
    Check(events.closes_after_exits, is_thorough=True),
    Check(prices.missing_sessions),
    Check(prices.closed_days),
    Check(prices.repeated_days),
    Check(prices.stale_runs, is_thorough=True),
    Check(prices.value_mismatches, is_thorough=True),
    Check(prices.missing_volumes, is_thorough=True),
    Check(gaps.unknown_ids, given=("figures",)),
    Check(gaps.fx_gaps, given=("currencies",)),
    Check(gaps.bare_lines, is_thorough=True),
    Check(own_columns.faults, is_thorough=True),
    Check(own_columns.doubts, is_thorough=True),
)
_found = WeakKeyDictionary[Market, dict[tuple[Any, ...], list[Finding]]]()


def findings_about(market: Market, scope: Scope) -> list[Finding]:
    """By kind, the worst first. Each check runs once, however many indices ask."""
    known, findings = _found.setdefault(market, {}), []
    for find, given, is_thorough in CHECKS:
        if scope.is_thorough or not is_thorough:
            arguments = [getattr(scope, name) for name in given]
            if (key := (find, *arguments)) not in known:
                known[key] = list(find(market, *arguments))
            findings += known[key]
    return sorted(findings, key=worst_first)


def worst_first(finding: Finding) -> tuple[int, float, date, tuple[str, ...]]:
    """Doubts about the folder as a whole come last, in the order in which they were found."""
    if finding.kind.name not in WORST_FIRST:
        return len(WORST_FIRST), 0, date.min, ()
    rank = WORST_FIRST.index(finding.kind.name)
    return rank, -finding.size, min(finding.days, default=date.min), finding.lines
