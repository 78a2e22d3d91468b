"""What the provider was last seen to hold of each line, read off its official baskets.

1. A line's float is read when it first appears, or its index shares change against the other
   lines', with the count of that day. It then holds.
2. What the rounded float leaves over is the provider's own count, kept as a multiple of ours.
3. A later row of `shares` is news, unless it is the one that the provider already held. Then the
   line is read again with it.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date
from math import log
from typing import Self

import numpy as np

from colidx.arrays import Floats, Ints, Mask, divide, known
from colidx.definition.rules import Definition
from colidx.errors import Problem
from colidx.market.holdings import OfficialBasket, common_ratio
from colidx.market.market import Market
from colidx.measures.float_scale import (
    EXACT,
    SNAP,
    bound_lines,
    grid_of,
    nearest,
    scale_on_grid,
    scale_to,
    snapped,
)
from colidx.text import Text

ON_GRID = 2e-4  # the provider's own count puts a float this near a point of its grid


@dataclass(frozen=True)
class Implied:
    """The record from a day on. Its arrays are NaN, 0 or false for a line that was never read."""

    day: date
    basket_day: date  # of the latest official basket
    floats: Floats  # a line keeps its last float when it leaves the basket, or a limit binds it
    read_on: Ints  # the day of the basket that each float was read off
    counted_on: Ints  # and the day of the count that it was read with
    ratios: Floats  # the provider's float shares over that count; NaN if not in the latest basket
    earlier: Floats  # that ratio before the line was last read, or else its given float
    is_recounted: Mask  # read again, with a count that came after its basket
    problem: Problem | None = None  # why the latest basket implies no floats

    @classmethod
    def blank(cls, size: int) -> Self:
        unknown, never = np.full(size, np.nan), np.zeros(size, np.int64)
        return cls(date.min, date.min, unknown, never, never, unknown, unknown, never > 0)

    @property
    def is_held(self) -> Mask:
        """In the latest basket, with no limit in the way."""
        return self.ratios > 0

    @property
    def own_count(self) -> Floats:
        """The provider's count over ours."""
        multiple = known(self.ratios / self.floats, 1)
        return np.where(np.abs(multiple - 1) < 1e-13, 1.0, multiple)


def implied_floats(market: Market, provider: Definition, until: date) -> list[Implied]:
    """The record after each change, oldest first.

    The announced baskets that take effect by `until` count as those of the data's last day.
    """
    baskets = defaultdict(list)
    for basket in market.official_baskets(provider.id):
        if basket.known_on <= market.last_day and basket.dated <= max(until, market.last_day):
            baskets[min(basket.dated, market.last_day)].append(basket)
    rows = defaultdict(list)
    for line, day in market.counts.changes() if baskets else ():
        rows[day].append(line)
    reader, record = _Reader(market, provider), []
    for day in sorted(baskets.keys() | rows.keys()):
        for line in rows.get(day, ()):
            if reader.take_count(line, day):
                record.append(reader.seen)
        for basket in baskets.get(day, ()):
            reader.take_basket(basket, day)
            record.append(reader.seen)
    return record


class _Reader:
    def __init__(self, market: Market, provider: Definition) -> None:
        self.market, self.provider = market, provider
        self.seen = Implied.blank(market.size)
        # Of the basket before: its index shares over the counts read with, and their rounding.
        self._unscaled, self._rounding = np.full(market.size, np.nan), np.zeros(market.size)
        self._bound = np.zeros(market.size, bool)
        self._scale = 0.0

    def take_basket(self, basket: OfficialBasket, day: date) -> None:
        market, seen, today = self.market, self.seen, day.toordinal()
        index_shares, rounding = market.official_index_shares(
            basket, day, self.provider.latest.currency
        )
        as_before = divide(index_shares, market.counts.as_counted(day, seen.counted_on))
        tolerance, rules = rounding + self._rounding, self.provider.on(basket.dated)
        moves = divide(as_before, self._unscaled)
        common, stands = common_ratio(moves, tolerance)
        if not np.array_equal(stands, index_shares > 0):  # limits show best in a new basket
            values = index_shares * market.price(day) * market.rates(day, rules.currency)
            self._bound = bound_lines(market, rules, day, values)
        # Announced weights go with the counts that were known then.
        counted = min(basket.known_on, day) if basket.is_by_weight else day
        counts = market.counts.shares(day, known_on=counted)
        afresh = divide(index_shares, np.where(np.isnan(counts), market.counts.shares(day), counts))
        free, grid = np.where(self._bound, np.nan, afresh), grid_of(rules.float)
        if self._scale and _is_most(stands & seen.is_held, moves[seen.is_held] > 0, common):
            scale = self._scale / common
        else:
            scale = (
                scale_on_grid(free[free > 0], grid)
                or scale_to(np.where(seen.is_held, seen.floats, np.nan), free)
                or scale_to(market.counts.free_float.at(day), free)
            )
            stands = np.abs(as_before * scale / seen.ratios - 1) <= tolerance
        is_read = (free * scale > 0) & ~(stands & seen.is_held)
        is_kept = stands & ~is_read
        counted_on = np.where(np.isnan(counts), today, counted.toordinal())
        counted_on = np.where(is_kept, seen.counted_on, counted_on)
        self._unscaled = np.where(is_kept, as_before, afresh)
        self._scale, self._rounding = scale, rounding
        earlier = np.where(seen.is_held, seen.ratios, market.counts.free_float.at(day))
        self.seen = Implied(
            day,
            basket.dated,
            floats=np.where(is_read, snapped(free * scale, grid), seen.floats),
            read_on=np.where(is_read, today, seen.read_on),
            counted_on=counted_on,
            ratios=np.where(free * scale > 0, self._unscaled * scale, np.nan),
            earlier=np.where(is_read, earlier, seen.earlier),
            is_recounted=seen.is_recounted & ~is_read,
            problem=None if scale else _no_scale(market, rules.id, basket.dated),
        )

    def take_count(self, line: int, day: date) -> bool:
        """Read a line again if the provider already held its new count, and say whether it did."""
        seen, counts = self.seen, self.market.counts
        if not seen.ratios[line] > 0:
            return False
        read_with = counts.shares_of(line, day, date.fromordinal(seen.counted_on[line]))
        growth = counts.shares_of(line, day) / read_with
        grid = grid_of(self.provider.on(seen.basket_day).float)
        before, after = float(seen.ratios[line]), float(seen.ratios[line] / growth)
        if not _was_held_already(before, after, float(seen.earlier[line]), grid):
            return False
        self._unscaled[line] /= growth
        own = np.arange(len(seen.ratios)) == line
        ratios = np.where(own, after, seen.ratios)
        self.seen = replace(
            seen,
            day=day,
            floats=np.where(own, snapped(ratios, grid), seen.floats),
            counted_on=np.where(own, day.toordinal(), seen.counted_on),
            ratios=ratios,
            earlier=np.where(own, after, seen.earlier),
            is_recounted=seen.is_recounted | own,
        )
        return True


def _is_most(stands: Mask, in_both: Mask, common: float) -> bool:
    """Whether enough lines stand still to carry the scale. Half will do if it has not moved."""
    is_same_scale = abs(common - 1) < 1e-9
    return bool(stands.any() and 2 * stands.sum() + is_same_scale > in_both.sum())


def _was_held_already(before: float, after: float, earlier: float, grid: Floats) -> bool:
    """Whether a new count accounts for what was odd in a float: `before` it, and `after`."""

    def fits(ratio: float) -> bool:
        return bool(len(grid) and abs(ratio / nearest(np.array([ratio]), grid)[0] - 1) <= ON_GRID)

    change = abs(log(before / earlier)) if earlier > 0 else 0
    # A change that landed on the grid was more likely one of float, so it must match closely.
    if change > 2 * EXACT and abs(log(after / earlier)) <= (EXACT if fits(before) else change / 2):
        return True
    if fits(before) or after == before:
        return False
    return fits(after) or 1 + SNAP < before > after


def _no_scale(market: Market, index: str, day: date) -> Problem:
    message = Text(
        "the {index} basket of {day} does not single out a scale for its floats, and shares gives "
        "none of them",
        index=index,
        day=day,
    )
    advice = Text("Give the free_float of one of its lines or more, in shares.")
    return Problem(market.tables.sources["holdings"], message, advice)
