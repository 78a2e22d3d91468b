"""Carried prices: the latest close, adjusted for every action since."""

import math
from collections import defaultdict
from collections.abc import Container
from datetime import date
from typing import NamedTuple

import numpy as np

from colidx.arrays import Floats, Mask
from colidx.errors import Problem, in_column, raise_any
from colidx.findings.catalogue.data import PAYOUT_ABOVE_PRICE
from colidx.findings.finding import Reach
from colidx.market.actions import Action, Batch, ImpossibleEvent, Suspension, in_batches
from colidx.market.adjusting import adjust, at_rate_of
from colidx.market.dividends import Dividends
from colidx.market.fx import ExchangeRates
from colidx.market.lines import Lines
from colidx.market.prices import PriceGrid
from colidx.market.steps import Steps
from colidx.tables.folder import Tables
from colidx.tables.validation import place_of
from colidx.text import Text, verbatim

_WHOLE = 1 - 1e-12  # of a price: a converted payout may miss it by a rounding error


class Carried(NamedTuple):
    close: Floats  # by day and line; NaN before a line's first price
    has_close: Mask  # where the price is the day's own
    actions: list[Action]  # with their effects settled
    price_factor: Steps  # the running product of adjusted price / previous close
    set_aside: list[tuple[int, int]]  # the line and row of each close inside a suspension
    faults: list[ImpossibleEvent]


def carry(
    grid: PriceGrid,
    actions: list[Action],
    suspensions: list[Suspension],
    lines: Lines,
    fx: ExchangeRates,
    expected: Container[tuple[int, date]],
) -> Carried:
    """Fill each day's gaps from the day before, after that morning's actions.

    `expected` has the lines that are due to start trading after the data, with their days.
    """
    close = grid.close
    lacks_close, set_aside = np.isnan(close), []
    for line, start, end, *_ in suspensions:
        first, last = grid.days.searchsorted([start.toordinal(), end.toordinal()]).tolist()
        set_aside += [(line, row) for row in range(first, last) if not lacks_close[row, line]]
        lacks_close[first:last, line] = True
    by_row = defaultdict(list)
    for batch in in_batches(actions):
        by_row[int(grid.days.searchsorted(batch[0].day.toordinal()))].append(batch)
    settled: list[Action] = []
    factors, faults = [], []
    unknown = np.full(lines.size, np.nan)
    for row in sorted({*np.flatnonzero(lacks_close.any(axis=1)).tolist(), *by_row}):
        eve = close[row - 1] if row else unknown
        today = close[row] if row < len(close) else unknown
        prices = eve.copy() if row in by_row else eve
        openings = None
        for batch in by_row.get(row, ()):
            batch = _settle(batch, prices, today, lines, fx)
            if batch[0].effect == "merger":
                if openings is None:
                    mergers = [a for each in by_row[row] for a in each if a.effect == "merger"]
                    into_new = [a for a in mergers if _is_into_new_line(a, prices, today, expected)]
                    openings = _openings(into_new, prices, lines, fx)
                batch = tuple(_reorganised(action, openings) for action in batch)
            before = {action.line: prices[action.line] for action in batch}
            batch, found = _adjust_if_possible(prices, batch, lines)
            day = batch[0].day
            factors += [(n, day, prices[n] / old) for n, old in before.items() if old > 0]
            settled += batch
            faults += found
        if row < len(close):
            np.copyto(today, prices, where=lacks_close[row])
    raise_any(
        _unpriced(action, lines)
        for action in settled
        if action.effect == "spin_off" and not action.price > 0 and action.day <= grid.last_day
    )
    has_close = np.logical_not(lacks_close, out=lacks_close)
    return Carried(close, has_close, settled, Steps.product(lines.size, factors), set_aside, faults)


def excessive_dividends(
    carried: Carried, grid: PriceGrid, dividends: Dividends, tables: Tables, lines: Lines
) -> list[ImpossibleEvent]:
    """A line's regular dividends of one day, against its price after that morning's actions."""
    paid = dividends.where(dividends.paid & ~dividends.special & (dividends.day > grid.days[0]))
    rows, factor = grid.days.searchsorted(paid.day) - 1, carried.price_factor
    prices = carried.close[rows, paid.line] * factor.look_up(paid.line, paid.day)
    prices /= factor.look_up(paid.line, grid.days[rows])
    payout = np.cumsum(np.diff(paid.day * lines.size + paid.line, prepend=-1) != 0) - 1
    totals = np.bincount(payout, paid.amount)[payout]
    faults = {}
    for n in np.flatnonzero(totals >= prices * _WHOLE).tolist():  # the largest of a day is last
        place = place_of(
            tables["dividends"].row(paid.row[n], named=True), tables.sources["dividends"]
        )
        line, day = int(paid.line[n]), date.fromordinal(paid.day[n])
        fault = _too_large(Text("dividend"), place, line, day, totals[n], prices[n], lines)
        faults[line, day] = fault._replace(moves_basket=False)
    return list(faults.values())


def _settle(batch: Batch, prices: Floats, today: Floats, lines: Lines, fx: ExchangeRates) -> Batch:
    """What the actions come to, given the prices."""
    first = batch[0]
    if first.holding == "subscribed" and first.price >= prices[first.line]:
        return (first._replace(effect="lapsed"),)
    if first.effect != "spin_off":
        return batch
    settled = []
    for action in batch:
        if math.isnan(prices[action.other]):
            stated = [a.price for a in batch if a.other == action.other and a.price >= 0]
            action = action._replace(price=max(stated, default=float(today[action.other])))
        else:
            action = action._replace(effect="distribution")
        eve = lines.session_before(action.line, action.day)
        settled.append(at_rate_of(eve, action, lines, fx))
    return tuple(settled)


def _is_into_new_line(
    merger: Action, prices: Floats, today: Floats, expected: Container[tuple[int, date]]
) -> bool:
    if not (merger.issues_other and prices[merger.line] > 0 and math.isnan(prices[merger.other])):
        return False
    return bool(today[merger.other] > 0) or (merger.other, merger.day) in expected


def _openings(
    mergers: list[Action], prices: Floats, lines: Lines, fx: ExchangeRates
) -> dict[int, float]:
    """For each new line: the mean of the prices that its targets' closes imply."""
    implied = defaultdict(list)
    for merger in mergers:
        eve = lines.session_before(merger.line, merger.day)
        old, new = lines.currencies[[merger.line, merger.other]]
        rate = fx.rate(old, new, eve, Text("the merger at {place}", place=merger.place))
        in_shares = prices[merger.line] - np.nan_to_num(merger.price)
        if in_shares > 0:
            implied[merger.other].append(float(in_shares * rate / merger.ratio))
    return {line: math.fsum(each) / len(each) for line, each in implied.items()}


def _reorganised(merger: Action, openings: dict[int, float]) -> Action:
    if merger.other not in openings or not merger.issues_other:
        return merger
    return merger._replace(effect="reorganisation", opening=openings[merger.other])


def _adjust_if_possible(
    prices: Floats, batch: Batch, lines: Lines
) -> tuple[Batch, list[ImpossibleEvent]]:
    """A payout that would leave a line no price is void."""
    if batch[0].holding not in ("paid_shares", "paid_cash"):
        adjust(prices, batch)
        return batch, []
    faults: list[ImpossibleEvent] = []
    while True:
        trial = prices.copy()
        adjust(trial, tuple(action for action in batch if action.effect != "void"))
        ruinous = [a for a in batch if trial[a.line] <= prices[a.line] * (1 - _WHOLE)]
        if not (ruinous := [a for a in ruinous if a.effect != "void" and prices[a.line] > 0]):
            prices[:] = trial
            return batch, faults
        for a in ruinous:
            close = prices[a.line]
            worth = close - trial[a.line]
            faults.append(_too_large(a.words, a.place, a.line, a.day, worth, close, lines))
        batch = tuple(a._replace(effect="void") if a in ruinous else a for a in batch)


def _too_large(
    what: Text, place: str, line: int, day: date, worth: float, close: float, lines: Lines
) -> ImpossibleEvent:
    finding = PAYOUT_ABOVE_PRICE(
        lines=[lines.on(day).ids[line]],
        days=[day],
        what=what,
        worth=worth,
        close=close,
        places=[place],
        reach=Reach(day, day, (line,)),
    )
    problem = Problem(place, verbatim(finding.detail), Text("Check its figures and its currency."))
    return ImpossibleEvent((line,), day, problem, finding)


def _unpriced(spin_off: Action, lines: Lines) -> Problem:
    child = lines.on(spin_off.day).ids[spin_off.other]
    message = Text(
        "{child} has no close on {day}, and the spin-off gives no price",
        child=child,
        day=spin_off.day,
    )
    return Problem(
        in_column(spin_off.place, "price"),
        message,
        Text("Give its value for that day."),
    )
