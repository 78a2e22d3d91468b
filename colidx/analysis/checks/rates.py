"""Exchange rates that are upside down, or that jump."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import numpy as np
import polars as pl

from colidx.analysis.checks.naming import MOST_PLACES
from colidx.arrays import Floats, Ints, Mask, positions, spans
from colidx.findings.catalogue.data import FX_INVERTED, FX_JUMP, FX_SPIKE
from colidx.findings.finding import Finding, Kind, Reach
from colidx.market.calendar import DAY
from colidx.market.market import Market
from colidx.tables.columns import floats, ordinals
from colidx.tables.currencies import major
from colidx.tables.validation import place_of
from colidx.text import Text

JUMP = np.log(1.25)  # from one day to the next
SPIKE = np.log(1.1)  # for a move that the next row undoes
PARITY = np.log(1.1)
DAILY_DRIFT = 0.02  # more is allowed across a gap, by the root of its days

# Units for one dollar: wide bounds on what each has been worth since 1995.
USUAL = {
    **dict.fromkeys(("COP", "CLP", "CRC", "HUF", "IDR", "JPY", "KRW", "PYG", "VND"), (50, 50_000)),
    **dict.fromkeys(("CNY", "CZK", "DKK", "DOP", "GTQ", "HKD", "ILS", "INR", "MXN"), (2, 200)),
    **dict.fromkeys(("NOK", "PEN", "PHP", "PLN", "RUB", "SEK", "THB", "TWD", "ZAR"), (1.9, 200)),
    **dict.fromkeys(("AUD", "CAD"), (0.88, 2.2)),
    **dict.fromkeys(("NZD", "SGD"), (1.05, 2.7)),
    "ARS": (0.9, 100_000),
    "BRL": (0.8, 20),
    "EUR": (0.6, 1.25),
    "GBP": (0.45, 1),
}


def odd_rates(market: Market) -> Iterator[Finding]:
    by_currency = market.tables["fx"].sort("date").partition_by("currency", as_dict=True)
    for (code,), rows in by_currency.items():
        yield from _of_currency(str(code), rows, market.tables.sources["fx"])


def _of_currency(code: str, rows: pl.DataFrame, source: str) -> Iterator[Finding]:
    days, rates = ordinals(rows["date"]), floats(rows["per_usd"])

    def finding(kind: Kind, start: int, stop: int, named: range, **values: Any) -> Finding:
        """The rates from `start` to just before `stop` are in doubt, until the next takes over."""
        first, last = (date.fromordinal(days[at]) for at in (named[0], named[-1]))
        ends = named if len(named) <= MOST_PLACES else (named[0], named[-1])
        places = tuple(place_of(rows.row(at, named=True), source) for at in ends)
        if ends is not named:
            places = (Text("{first} to {last}", first=places[0], last=places[1]),)
        until = date.fromordinal(days[stop]) - DAY if stop < len(days) else date.max
        reach = Reach(date.fromordinal(days[start]), max(until, last), currency=major(code))
        values |= {"currency": code, "size": stop - start}
        return kind(days=(first, last), places=places, reach=reach, **values)

    def upside_down(start: int, stop: int) -> Finding:
        rate = rates[start]
        return finding(FX_INVERTED, start, stop, range(start, stop), rate=rate, inverse=1 / rate)

    is_inverted = _look_inverted(code, rates)
    logs = np.log(np.where(is_inverted, 1 / rates, rates))
    edges = [0, *_breaks(logs, days), len(days)]
    at = 1
    while at < len(edges) - 1:
        start, stop = edges[at], edges[at + 1]
        move = logs[start] - logs[start - 1]
        is_undone = stop < len(days) and abs(move + logs[stop] - logs[stop - 1]) < abs(move) / 3
        named = range(start, stop if is_undone else start + 1)
        if not is_undone and _is_the_odd_side(
            code, rates[edges[at - 1] : start], rates[start:stop]
        ):
            start, stop = edges[at - 1], start
            named = range(stop - 1, stop + 1)
        if _mirrors(logs, edges[at]):
            is_inverted[start:stop] = True
        else:
            old, new = rates[edges[at] - 1 : edges[at] + 1]
            back = date.fromordinal(days[stop]) if is_undone else None
            yield finding(
                FX_SPIKE if back else FX_JUMP, start, stop, named, old=old, new=new, back=back
            )
        at += 2 if is_undone else 1
    yield from (upside_down(start, stop) for start, stop in spans(is_inverted))


def _look_inverted(code: str, rates: Floats) -> Mask:
    """Unheard-of rates whose inverses are usual. Near parity both are, or a rate drifts there."""
    logs = np.log(rates)
    is_inverted = ~_is_usual(code, rates) & _is_usual(code, 1 / rates)
    is_inverted &= np.abs(logs) > PARITY
    for start, stop in spans(is_inverted):
        edges = ((start, start - 1), (stop - 1, stop))
        if any(0 <= n < len(logs) and abs(logs[n] - logs[at]) < abs(logs[at]) for at, n in edges):
            is_inverted[start:stop] = False
    return is_inverted


def _is_usual(code: str, rates: Floats) -> Mask:
    low, high = USUAL.get(code, (0, np.inf))
    return (rates >= low) & (rates <= high)


def _breaks(logs: Floats, days: Ints) -> list[int]:
    """The rows whose rate does not follow from the one before."""
    moves, drift = np.diff(logs), DAILY_DRIFT * np.sqrt(np.diff(days) - 1)
    # Near parity, a rate turned over moves by little.
    mirrored = np.abs(logs[1:] + logs[:-1]) < np.minimum(np.abs(moves) / 5, DAILY_DRIFT)
    is_large = np.abs(moves) > SPIKE + drift
    is_break = (np.abs(moves) > JUMP + drift) | (mirrored & is_large)
    # A spike is undone by the next row, to within a fifth of its size.
    is_spike = is_large[:-1] & (np.abs(moves[:-1] + moves[1:]) < np.abs(moves[:-1]) / 5)
    is_break[:-1] |= is_spike
    is_break[1:] |= is_spike
    return [at + 1 for at in positions(is_break)]


def _mirrors(logs: Floats, at: int) -> bool:
    """Whether a rate is about one over the rate before."""
    return bool(abs(logs[at] + logs[at - 1]) < min(abs(logs[at] - logs[at - 1]) / 4, SPIKE))


def _is_the_odd_side(code: str, one: Floats, other: Floats) -> bool:
    """Of the two sides of a lasting jump: the one with unheard-of rates, or else the shorter."""
    sides = [(bool(_is_usual(code, side).all()), len(side)) for side in (one, other)]
    return sides[0] < sides[1]
