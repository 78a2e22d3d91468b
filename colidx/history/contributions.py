"""Each line's weight at the open and its part in each day's total return, from the replay itself.

A line gains its index shares times the move from its adjusted previous close, and its regular
dividends. One that leaves at a price of its own gains the step to that price. Over the divisor
these are points of the level, which add up to the day's move.
"""

from collections.abc import Iterator
from datetime import date
from itertools import chain
from typing import NamedTuple

import numpy as np

from colidx.arrays import Floats, Ints
from colidx.history.replay import Replay
from colidx.history.series import Opening, Stretch

NO_LINE = -1  # the step to an official level, which is no line's


class Block(NamedTuple):
    """A row for each of some sessions, and a column for each of some lines."""

    sessions: slice  # of `Contributions.days`
    lines: Ints
    weights: Floats
    contributions: Floats


class Contributions:
    """Of the sessions after a day, in the index's currency."""

    def __init__(self, replay: Replay, after: date) -> None:
        self._series = series = replay.series
        self._first = int(series.sessions.searchsorted(after.toordinal())) + 1
        self.days = series.sessions[self._first :]
        level, points = series.value / series.divisor, series.cash / series.divisor
        before, level, points = (
            level[self._first - 1 : -1],
            level[self._first :],
            points[self._first :],
        )
        # Reinvested at the open, a dividend is at work all day.
        at_open = replay.definition.latest.returns.reinvest == "open"
        self._before, self._invested = before, before - points if at_open else before
        self.returns: Floats = (level + points - before) / self._invested
        steps = {c.day.toordinal() for c in replay.live.changes if c.kind == "official_level"}
        self._steps = np.isin(self.days, list(steps))

    def blocks(self) -> Iterator[Block]:
        return chain.from_iterable(self.by_stretch())

    def by_stretch(self) -> Iterator[list[Block]]:
        """The lines held through each, and then whatever else counts on its first session."""
        stretches = self._series.stretches
        openings = {each.start: each.opening for each in stretches if each.opening}
        ends = [*(each.start for each in stretches[1:]), len(self._series.sessions)]
        for stretch, end in zip(stretches, ends, strict=True):
            if (start := max(stretch.start, self._first)) < end:
                opening = openings.get(start) or Opening({}, {})
                held = self._of_held(stretch, start, end, opening)
                sold = list(self._of_sold(start, opening))
                held.weights[0] *= 1 - sum(block.weights.sum() for block in sold)
                yield [held, *sold, *self._of_no_line([held, *sold])]

    def _of_held(self, stretch: Stretch, start: int, end: int, opening: Opening) -> Block:
        series, lines, rows = self._series, stretch.lines, self._rows(start, end)
        values = series.closes(slice(start - 1, end), lines)
        values[0, lines.searchsorted(list(opening.adjusted))] = list(opening.adjusted.values())
        values *= stretch.index_shares
        gains, paid = values[1:] - values[:-1], series.paid.between(start, end)
        held = np.isin(paid.line, lines)
        columns = lines.searchsorted(paid.line[held])
        cash = paid.amount[held] * stretch.index_shares[columns]
        np.add.at(gains, (paid.session[held] - start, columns), cash)
        gains /= (stretch.divisor * self._invested[rows])[:, None]
        weights = values[:-1]
        weights /= weights.sum(axis=1, keepdims=True)
        return Block(rows, lines, weights, gains)

    def _of_sold(self, start: int, opening: Opening) -> Iterator[Block]:
        if sold := sorted(opening.sold.items()):
            rows = self._rows(start, start + 1)
            points = [s.gain + s.shares * self._series.dividend(start, line) for line, s in sold]
            parts = np.array([points]) / self._invested[rows]
            weights = np.array([[sale.worth for _, sale in sold]]) / self._before[rows]
            yield Block(rows, np.array([line for line, _ in sold]), weights, parts)

    def _of_no_line(self, blocks: list[Block]) -> Iterator[Block]:
        """A divisor that was set to meet an official level starts a stretch."""
        rows = slice(blocks[0].sessions.start, blocks[0].sessions.start + 1)
        if self._steps[rows.start]:
            rest = self.returns[rows] - sum(block.contributions[0].sum() for block in blocks)
            yield Block(rows, np.array([NO_LINE]), np.zeros((1, 1)), rest[:, None])

    def _rows(self, start: int, end: int) -> slice:
        return slice(start - self._first, end - self._first)
