"""How a line's close moved across an ex-date, and how it usually moves."""

from typing import NamedTuple

import numpy as np

from colidx.arrays import NEVER, Floats, Ints, divide
from colidx.market.market import Market

LONGEST_WAIT = 60  # sessions between an event and a close that can speak of it
WINDOW = np.arange(-50, 11)  # the sessions around an event that show the usual moves
FEWEST_MOVES = 3
LEAST_MOVE = 0.001  # a price that never moves is taken to move this much
TELLING = 3.5  # usual moves; chance seldom goes further


class Crossings(NamedTuple):
    """For some events: the rows of the line's closes on either side, or -1 where it has none."""

    line: Ints
    before: Ints
    after: Ints
    surprise: Floats  # the log of a holder's return between them, by all the events on file


def crossings(market: Market, line: Ints, first: Ints, last: Ints) -> Crossings:
    """From the last close before the day `first` to the first close on or after `last`."""
    before = _nearest_close(market, line, market.days.searchsorted(first) - 1, -1)
    after = _nearest_close(market, line, market.days.searchsorted(last), 1)
    start, end = market.days[before], market.days[after]
    factor = market.price_factor.look_up(line, end) / market.price_factor.look_up(line, start)
    worth = market.close[after, line] + _regular_dividends(market, line, start, end)
    surprise = _log_ratio(worth, market.close[before, line] * factor)
    return Crossings(line, before, after, np.where((before | after) >= 0, surprise, np.nan))


def usual_moves(market: Market, crossed: Crossings) -> Floats:
    """The deviation of a line's moves over as many sessions; NaN if too few are known."""
    line = crossed.line[:, None]
    rows = (crossed.before[:, None] + WINDOW).clip(0, len(market.days) - 1)
    factors = market.price_factor.look_up(line, market.days[rows])
    moves = np.diff(_log_ratio(market.close[rows, line], factors), axis=1)
    ends = rows[:, 1:]
    is_apart = (ends <= crossed.before[:, None]) | (ends > crossed.after[:, None])
    is_move = market.has_close[ends, line] & is_apart & (ends > rows[:, :-1]) & ~np.isnan(moves)
    count = is_move.sum(axis=1)
    # The largest may be faults themselves, such as this very action on its true date.
    squares = np.sort(np.where(is_move, moves**2, 0), axis=1)
    dropped = np.where(count > FEWEST_MOVES, 1 + count // 40, 0)
    kept = np.arange(squares.shape[1]) < (squares.shape[1] - dropped)[:, None]
    deviation = np.sqrt(divide((squares * kept).sum(axis=1), count - dropped))
    deviation *= 1 + divide(np.full(len(count), 5.0), count)  # for what so few cannot show
    # A thin line's usual move already spans several sessions.
    lived = (is_apart & (ends > rows[:, :-1]) & ~np.isnan(moves)).sum(axis=1)
    sessions = np.maximum(divide((crossed.after - crossed.before) * count, lived), 1)
    usual = np.maximum(deviation, LEAST_MOVE) * np.sqrt(sessions)
    return np.where(count >= FEWEST_MOVES, usual, np.nan)


def _log_ratio(top: Floats, bottom: Floats) -> Floats:
    """A payout above the price leaves a carried price of zero or less, which says nothing."""
    logs: Floats = np.log(divide(np.where(top > 0, top, np.nan), bottom))
    return logs


def _nearest_close(market: Market, line: Ints, start: Ints, step: int) -> Ints:
    nearest, waiting = np.full(len(line), -1), np.arange(len(line))
    for wait in range(LONGEST_WAIT):
        rows = start[waiting] + wait * step
        inside = (rows >= 0) & (rows < len(market.days))
        waiting, rows = waiting[inside], rows[inside]
        has_close = market.has_close[rows, line[waiting]]
        nearest[waiting[has_close]] = rows[has_close]
        if not len(waiting := waiting[~has_close]):
            break
    return nearest


def _regular_dividends(market: Market, line: Ints, start: Ints, end: Ints) -> Floats:
    """Those that go ex after one day, up to another. Special ones are in the price factor."""
    paid = market.dividends
    wanted = paid.paid & ~paid.special & np.isin(paid.line, line) & np.isfinite(paid.amount)
    keys = paid.line[wanted] * NEVER + paid.day[wanted]
    order = np.argsort(keys)
    running = np.append(0.0, paid.amount[wanted][order].cumsum())
    since, until = (keys[order].searchsorted(line * NEVER + day, "right") for day in (start, end))
    total: Floats = running[np.maximum(until, since)] - running[since]
    return total
