"""Prices that suggest a missing row in `actions`."""

from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from colidx.arrays import positions
from colidx.market.market import Market

JUMP = 1.4  # just inside a split of 3 for 2, either way
SILENCE = 10  # sessions


class Jump(NamedTuple):
    line: int
    day: date
    ratio: float  # the close over the previous close, after the day's actions
    has_action: bool


class RunWithNoClose(NamedTuple):
    line: int
    since: date  # the last close, or the end of a suspension
    until: date  # the last session without a close
    sessions: int
    ongoing: bool


@lru_cache(1)  # every index on a market asks
def jumps(market: Market) -> list[Jump]:
    """Moves as large as a split's that the actions on file do not account for."""
    close, days = market.close, market.days
    cells = set()
    for start in range(1, len(days), 64):  # in blocks that stay in the processor's cache
        after = close[start : start + 64]
        before = close[start - 1 : start - 1 + len(after)]
        if (large := (after > before * JUMP) | (after * JUMP < before)).any():
            cells |= {(start + row, line) for row, line in np.argwhere(large).tolist()}
    # An action that the price ignores is as bad: it means adjusted prices, or a wrong date.
    acted = {(market.row(day), line) for line, day in market.price_factor.changes()}
    rows, lines = np.array(sorted(cells | acted), np.int64).reshape(-1, 2).T
    factors = market.price_factor.look_up(lines, days[rows])
    expected = close[rows - 1, lines] * factors / market.price_factor.look_up(lines, days[rows - 1])
    ratios = close[rows, lines] / np.where(expected > 0, expected, np.nan)
    odd = ((ratios > JUMP) | (ratios * JUMP < 1)) & (rows > 0) & market.has_close[rows, lines]
    return [
        Jump(line, date.fromordinal(days[row]), ratio, (row, line) in acted)
        for row, line, ratio in zip(*(a[odd].tolist() for a in (rows, lines, ratios)), strict=True)
    ]


@lru_cache(1)
def silences(market: Market) -> list[RunWithNoClose]:
    """Long runs with no close, after a line's first, that no suspension or exit accounts for."""
    end = market.row(market.last_day) + 1
    heard = market.has_close[:end]
    if market.suspensions:
        heard = heard | market.suspension_grid()[:end]
    suspects = end - np.count_nonzero(heard, axis=0) > SILENCE
    if not suspects.any():
        return []
    found = []
    lines = positions(suspects)
    columns = (np.ascontiguousarray(g[:end, lines].T) for g in (heard, market.grid.has_data))
    for line, line_heard, has_data in zip(lines, *columns, strict=True):
        counted = has_data & (market.days[:end] < market.gone_on[line])
        days = market.days[:end][counted]
        marks = np.append(line_heard[counted].nonzero()[0], len(days))
        for n in positions(np.diff(marks) > SILENCE + 1):
            since, until = (date.fromordinal(days[k]) for k in (marks[n], marks[n + 1] - 1))
            ongoing = n + 2 == len(marks) and market.gone_on[line] > market.last_day.toordinal()
            found.append(
                RunWithNoClose(line, since, until, int(marks[n + 1] - marks[n] - 1), ongoing)
            )
    return found
