"""Volumes and values by day and line, and each month's medians, for all indices to share."""

from datetime import date
from functools import cached_property

import numpy as np

from colidx.arrays import Floats, Ints, Mask, known, median
from colidx.market.calendar import DAY
from colidx.market.market import Market


class Trading:
    def __init__(self, market: Market, from_traded_value: bool) -> None:
        self.market = market
        self.column = "traded_value" if from_traded_value else "volume"
        self._median_volumes: dict[tuple[int, int], Floats] = {}
        self._traded_values: dict[tuple[int, int], Floats] = {}

    def rows(self, first: date, last: date) -> slice:
        start = int(self.market.days.searchsorted(first.toordinal()))
        return slice(start, self.market.row(last) + 1)

    @cached_property
    def counted(self) -> Mask:
        """The sessions of a line's windows: its exchange's, with data, since its listing."""
        return self.market.grid.has_data & (self.market.days[:, None] >= self.market.trading_since)

    @cached_property
    def volume(self) -> Floats:
        volume = self.market.grid.spread("volume", 0.0)
        split = self.market.counts.split
        for day, line, targets, ratios, *_ in self.market.successions:
            before = self.rows(date.min, day - DAY)
            since = split.at(day)[targets] / split.look_up(targets, self.market.days[before, None])
            volume[before, line] = (volume[before, targets] * since) @ ratios
        volume *= self.counted
        return volume

    @cached_property
    def value(self) -> Floats:
        """In the line's own currency. A trade that set no close counts at the carried price."""
        if self.column == "traded_value":
            return self._stated_value() * self.counted
        return known(self.volume * self.market.close)

    def _stated_value(self) -> Floats:
        market = self.market
        value, currencies = market.grid.spread("traded_value", 0.0), market.lines.currencies
        for day, line, targets, *_ in market.successions:
            before, rates = self.rows(date.min, day - DAY), market.rates(day, currencies[line])
            value[before, line] = value[before, targets] @ rates[targets]
        return value

    @cached_property
    def traded(self) -> Mask:
        """By the volume; for a row that has none, by the value."""
        grid = self.market.grid
        if not grid.has("volume"):
            return self.value > 0
        if self.column == "traded_value" and grid.empty_cells("volume"):
            return np.where(grid.lacking("volume"), self.value, self.volume) > 0
        return self.volume > 0

    @cached_property
    def unreported(self) -> Mask | None:
        """Rows with no volume, which read as no trade; None if there are none."""
        grid = self.market.grid
        return grid.lacking(self.column) if grid.empty_cells(self.column) else None

    @cached_property
    def suspended(self) -> Mask:
        return self.market.suspension_grid()

    @cached_property
    def excused(self) -> Mask:
        return self.market.suspension_grid("corporate_action")

    def copy_sessions(self, rows: slice, sources: Ints, trades: Mask) -> None:
        """Give some rows the trades of earlier ones, at their own closes.

        `sources` has a row's number for each of their cells, and `trades` says which may trade.
        """
        market, lines = self.market, np.arange(self.market.size)
        split = market.counts.split
        shares = split.over(market.days[rows]) / split.look_up(lines, market.days[sources])
        worth = known(shares * market.close[rows] / market.close[sources, lines])
        for figures, growth in ((self.traded, True), (self.value, worth), (self.volume, shares)):
            figures[rows] = figures[sources, lines] * (growth * trades)
        for kept in (self._median_volumes, self._traded_values):
            for span in [span for span in kept if span[1] > rows.start]:
                del kept[span]

    def median_volume(self, first: date, last: date) -> Floats:
        """Idle sessions count as zero. Volumes before a split are restated in the new shares."""
        rows = self.rows(first, last)
        if (key := (rows.start, rows.stop)) not in self._median_volumes:
            volume, split = self.volume[rows], self.market.counts.split
            if (split.since(first, last) != 1).any():
                volume = volume * (split.at(last) / split.over(self.market.days[rows]))
            self._median_volumes[key] = median(volume, self.counted[rows])
        return self._median_volumes[key]

    def traded_value(self, first: date, last: date) -> Floats:
        """The median value of the days traded, times their number."""
        rows = self.rows(first, last)
        if (key := (rows.start, rows.stop)) not in self._traded_values:
            traded = self.traded[rows]
            value = known(median(self.value[rows], traded)) * traded.sum(axis=0)
            self._traded_values[key] = np.where(self.counted[rows].any(axis=0), value, np.nan)
        return self._traded_values[key]
