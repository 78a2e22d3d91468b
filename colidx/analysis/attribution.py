"""Where a span's total return came from: by day, by line and by sector.

A day's contributions are linked by the growth of the index up to that day. So a line's is the
money that it made for a holder who started with 1, and they add up to the span's return.
"""

from collections.abc import Iterator
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np
import polars as pl

from colidx.analysis.review_tables import frame_of
from colidx.arrays import Floats, Ints, Labels
from colidx.history.contributions import Block, Contributions
from colidx.history.replay import Replay
from colidx.market.lines import Listing
from colidx.tables.columns import date_column
from colidx.text import Text

OFFICIAL_STEP = Text("Steps to the official level")
LEAST_PART = 2**17  # rows
WEIGHT_COLUMNS = {
    "date": pl.Date,
    "security_id": pl.String,
    **dict.fromkeys(("weight", "contribution"), pl.Float64),
}


class BySector(NamedTuple):
    """A row for each period, and a column for each sector."""

    weights: Floats  # at its start
    contributions: Floats


class Attribution:
    """Of the sessions after `first`. Each table is computed when it is first asked for."""

    def __init__(self, replay: Replay, first: date) -> None:
        self.replay, self.first = replay, first
        self.listing = replay.market.lines.on(replay.end)

    @cached_property
    def _daily(self) -> Contributions:
        return Contributions(self.replay, self.first)

    @cached_property
    def _growth(self) -> Floats:
        """Of the total return level, before each session."""
        return np.append(1, (1 + self._daily.returns).cumprod())[:-1]

    @cached_property
    def weights(self) -> pl.DataFrame:
        return pl.concat(self.weights_in_parts(), rechunk=False)

    def weights_in_parts(self) -> Iterator[pl.DataFrame]:
        """In order of date. There is at least one, if only an empty one."""
        frames, rows = [pl.DataFrame(schema=WEIGHT_COLUMNS)], 0
        for blocks in self._daily.by_stretch():
            if rows >= LEAST_PART:
                yield pl.concat(frames)
                frames, rows = [], 0
            frame = pl.concat(map(self._rows_of, blocks))
            frames.append(frame.sort("date", maintain_order=True) if blocks[1:] else frame)
            rows += frame.height
        yield pl.concat(frames)

    def _rows_of(self, block: Block) -> pl.DataFrame:
        days, count = self._daily.days[block.sessions], len(block.lines)
        ids = _of_lines(self.replay.market.lines.on(date.fromordinal(days[0])).ids, None)
        named = pl.Series(ids[block.lines].tolist(), dtype=pl.String)
        columns = (
            date_column(np.repeat(days, count)),
            named.gather(np.tile(np.arange(count, dtype=np.uint32), len(days))),
            *(block.weights.ravel(), block.contributions.ravel()),
        )
        return pl.DataFrame(dict(zip(WEIGHT_COLUMNS, columns, strict=True)))

    @cached_property
    def lines(self) -> pl.DataFrame:
        """The largest contribution first. Ids and sectors are those of the last day."""
        weights, parts = np.zeros((2, self.replay.market.size + 1))
        seen = np.zeros(len(weights), bool)
        for block in self._daily.blocks():
            weights[block.lines] += block.weights.sum(axis=0)
            parts[block.lines] += (block.contributions * self._growth[block.sessions, None]).sum(
                axis=0
            )
            seen[block.lines] = True
        return frame_of(
            seen.nonzero()[0],
            security_id=_of_lines(self.listing.ids, None),
            name=_of_lines(self.listing.names, OFFICIAL_STEP),
            sector=_sectors_in(self.listing),
            average_weight=weights / max(len(self._daily.days), 1),
            contribution=parts,
        ).sort(-pl.col("contribution"), "security_id")

    @cached_property
    def _listings(self) -> list[Listing]:
        """Each session's."""
        return [self.replay.market.lines.on(date.fromordinal(day)) for day in self._daily.days]

    @cached_property
    def sectors(self) -> set[str | None]:
        return {name for listing in {*self._listings} for name in _sectors_in(listing)}

    def by_sector(self, names: list[str | None], days: Ints, currency: str) -> BySector:
        """Over the periods between some of its days, in any currency. A line counts each day in
        the sector that it had then.
        """
        daily = self._daily
        columns = {n: np.array([*map(names.index, _sectors_in(n))]) for n in {*self._listings}}
        weights, parts = np.zeros((2, len(daily.days), len(names)))
        for block in daily.blocks():
            for row, session in enumerate(range(block.sessions.start, block.sessions.stop)):
                sector = columns[self._listings[session]][block.lines]
                weights[session] += np.bincount(sector, block.weights[row], len(names))
                parts[session] += np.bincount(sector, block.contributions[row], len(names))
        starts = daily.days.searchsorted(days, "right")
        linked = np.add.reduceat((parts * self._growth[:, None])[: starts[-1]], starts[:-1])
        weights, parts = weights[starts[:-1]], linked / self._growth[starts[:-1], None]
        rates = self.replay.market.fx.over(self.replay.currency, currency, days)
        move = (rates[1:] / rates[:-1])[:, None]
        return BySector(weights, parts * move + weights * (move - 1))


def _sectors_in(listing: Listing) -> Labels:
    return _of_lines(np.array([name or None for name in listing.sectors], object), None)


def _of_lines(labels: Labels, of_no_line: str | None) -> Labels:
    """With one more at the end, where `NO_LINE` points."""
    return np.array([*labels.tolist(), of_no_line], object)
