"""Faults within the prices table."""

from collections.abc import Iterator
from functools import cache, partial

import numpy as np
import polars as pl

from colidx.analysis.checks.naming import day_of, id_on
from colidx.arrays import Floats, Mask, positions, spans
from colidx.findings.catalogue.data import (
    CLOSED_DAY,
    COPIED_RUN,
    MISSING_SESSION,
    NO_VOLUME,
    NO_VOLUME_AT_ALL,
    REPEATED_DAY,
    STALE_RUN,
    VALUE_MISMATCH,
    VALUES_MISMATCH,
)
from colidx.findings.catalogue.folder import NO_EXCHANGE
from colidx.findings.finding import Finding, Reach
from colidx.market.market import Market
from colidx.plurals import some
from colidx.text import Text

SHORTEST_COPIED_RUN = 5  # sessions
SHORTEST_STALE_RUN = 10
MOST_REPEATED = 0.2  # of the days
FIRST_LOOKED_AT = 16  # lines
FEWEST_ALIKE = 5  # lines; with no volumes, fewer equal closes may be a quiet day
VALUE_TOLERANCE = 1.5  # a day's mean price is seldom this far from its close, either way


def missing_sessions(market: Market) -> Iterator[Finding]:
    for row in positions(market.grid.missing_at_home):
        day = day_of(market, row)
        yield MISSING_SESSION(days=[day], reach=Reach(day, day))


def closed_days(market: Market) -> Iterator[Finding]:
    by_day = market.grid.on_closed_days.group_by("date").agg(pl.col("security_id").sort())
    for day, ids in by_day.iter_rows():
        weekday, named = Text("{day:%A}", day=day), some(ids, "row")
        yield CLOSED_DAY(
            days=[day], weekday=weekday, named=named, rows=len(ids), size=len(ids), reach=Reach()
        )
    lines = market.lines
    if lines.unplaced[lines.locate(market.grid.on_closed_days["security_id"].unique())].any():
        yield NO_EXCHANGE(exchange=lines.exchanges[lines.unplaced][0], reach=Reach())


def repeated_days(market: Market) -> Iterator[Finding]:
    """A market that mostly stands still is a made-up one, of which no run need be told."""
    repeats = list(_repeated_rows(market))
    is_odd = len(repeats) <= MOST_REPEATED * market.grid.has_row.any(axis=1).sum()
    for before, row, count in repeats:
        day = day_of(market, row)
        reach = Reach(day, day) if is_odd else None
        yield REPEATED_DAY(days=[day], rows=count, before=day_of(market, before), reach=reach)


def _repeated_rows(market: Market) -> Iterator[tuple[int, int, int]]:
    """Each with the row before and its lines. On the main exchange, whose daily file it is."""
    at_home = market.lines.exchanges == market.lines.home
    has_row = market.grid.has_row if at_home.all() else market.grid.has_row & at_home
    rows = np.flatnonzero(has_row.any(axis=1))
    # A few lines rule out nearly every day, before any volume is read.
    few = market.close[:, positions(at_home)[:FIRST_LOOKED_AT]][rows]
    has_moved = (few[1:] != few[:-1]) & ~np.isnan(few[1:])
    has_moved &= has_row[:, positions(at_home)[:FIRST_LOOKED_AT]][rows[1:]]
    volume = cache(partial(market.grid.spread, "volume", 0))
    for n in positions(~has_moved.any(axis=1)):
        before, row = rows[n], rows[n + 1]
        lines = has_row[row]
        if not (
            np.array_equal(has_row[before], lines) and _repeats(market.close, before, row, lines)
        ):
            continue
        fewest = 2 if volume()[row, lines].any() else FEWEST_ALIKE
        if _repeats(volume(), before, row, lines) and lines.sum() >= fewest:
            yield before, row, int(lines.sum())


def _repeats(grid: Floats, before: int, row: int, lines: Mask) -> bool:
    return np.array_equal(grid[before, lines], grid[row, lines], equal_nan=True)


def stale_runs(market: Market) -> Iterator[Finding]:
    """A thin line may hold its price for weeks, but it does not trade the same volume too."""
    volume = market.grid.spread("volume", 0)
    for line in range(market.size):
        rows = np.flatnonzero(market.grid.has_data[:, line])
        close = np.where(market.has_close[rows, line], market.close[rows, line], np.nan)
        traded, is_flat = volume[rows, line], close[1:] == close[:-1]
        is_copy = is_flat & (traded[1:] == traded[:-1]) & (traded[1:] > 0)
        copies = [
            (start, end) for start, end in spans(is_copy) if end - start + 1 >= SHORTEST_COPIED_RUN
        ]
        flats = [
            (start, end) for start, end in spans(is_flat) if end - start + 1 >= SHORTEST_STALE_RUN
        ]
        for start, end in dict.fromkeys([*copies, *flats]):
            first, last = day_of(market, rows[start]), day_of(market, rows[end])
            yield (COPIED_RUN if (start, end) in copies else STALE_RUN)(
                lines=[id_on(market, line, first)],
                days=(first, last),
                length=end - start + 1,
                close=close[start],
                size=end - start,
            )


def value_mismatches(market: Market) -> Iterator[Finding]:
    if not (market.grid.has("volume") and market.grid.has("traded_value")):
        return
    value = market.grid.spread("traded_value", np.nan)
    expected = market.grid.spread("volume", np.nan) * market.close
    is_off = (value > expected * VALUE_TOLERANCE) | (value * VALUE_TOLERANCE < expected)
    for line, start, end in _runs(market, is_off & market.has_close):
        first, last = day_of(market, start), day_of(market, end)
        yield (VALUES_MISMATCH if end > start else VALUE_MISMATCH)(
            lines=[id_on(market, line, first)],
            days=(first, last),
            value=value[start, line],
            expected=expected[start, line],
            size=end - start,
        )


def missing_volumes(market: Market) -> Iterator[Finding]:
    if not market.grid.has("volume"):
        yield NO_VOLUME_AT_ALL()
        return
    for line, start, end in _runs(market, market.grid.lacking("volume") & market.has_close):
        first, last = day_of(market, start), day_of(market, end)
        yield NO_VOLUME(lines=[id_on(market, line, first)], days=(first, last), size=end - start)


def _runs(market: Market, flagged: Mask) -> Iterator[tuple[int, int, int]]:
    """The line, first row and last row of each unbroken run of a line's closes."""
    for line in positions(np.asarray(flagged.any(axis=0))):
        rows = np.flatnonzero(market.has_close[:, line])
        for start, stop in spans(flagged[rows, line]):
            yield line, int(rows[start]), int(rows[stop - 1])
