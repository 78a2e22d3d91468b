"""Closes that no exchange would have printed, because a vendor has adjusted them."""

from collections.abc import Iterator

import numpy as np

from colidx.analysis.checks.events_on_file import events_on_file
from colidx.analysis.checks.moves import TELLING, crossings, usual_moves
from colidx.analysis.checks.naming import MOST_PLACES, day_of, id_on
from colidx.arrays import Floats, Ints, Mask
from colidx.findings.catalogue.data import ADJUSTED_CLOSES
from colidx.findings.finding import Finding, Reach
from colidx.market.market import Market

FEWEST_SIGNS = 3
STRETCH = 20  # closes
EVES = 3  # sessions before an event that are looked at first
# Single precision cannot tell cents apart at tens of thousands, but no such price moves by cents.
# The finest tick is 0.001 from a price of 10, 0.01 from 100, and so on.
_TICK_BANDS = (10, 100, 10_000, 100_000)
_FINEST_TICKS = np.array((0.0001, 0.001, 0.01, 0.05, 0.5))


def look_adjusted(closes: Floats) -> bool:
    """One line's closes, oldest first."""
    needed = max(min(FEWEST_SIGNS, len(closes)), len(closes) / 20, 1)
    # Thousands of pesos trade in whole pesos. Adjusting puts fractions in all but the latest.
    ends_whole = not _has_fraction(closes[-STRETCH:]).any()
    has_broken_past = ends_whole and _is_broken(closes[:STRETCH]).sum() >= 12
    return bool(has_broken_past or _is_off_tick(closes).sum() >= needed)


def look_rounded(closes: Floats) -> bool:
    """Whether a vendor adjusted one line's closes, and then cut them to a few decimals."""
    # Two thirds of the oldest closes must fall between ticks, however few their decimals.
    oldest = closes[:STRETCH]
    needed = max(min(FEWEST_SIGNS, len(oldest)), len(oldest) * 2 / 3, 1)
    return bool(_is_between_ticks(oldest).sum() >= needed)


def adjusted_closes(market: Market) -> Iterator[Finding]:
    """Adjusted closes do harm only beside the events that they were adjusted for."""
    events = events_on_file(market)
    end = market.row(market.last_day)
    # An adjustment shows on the eve of its event, so few lines need to be read in full.
    eves = market.close[
        (events.row[:, None] - np.arange(1, EVES + 1)).clip(0), events.line[:, None]
    ]
    ends_whole = ~(_has_fraction(market.close[end]) & market.has_close[end])
    is_odd = _is_off_tick(eves) | (_is_broken(eves) & ends_whole[events.line, None])
    suspects = np.flatnonzero(is_odd.any(axis=1) & (events.row > 0) & (events.row <= end))
    suspects = suspects[np.lexsort((events.day[suspects], events.line[suspects]))]
    for beside in np.split(suspects, np.flatnonzero(np.diff(events.line[suspects])) + 1):
        if len(beside) and (finding := _of_line(market, beside)):
            yield finding


def _of_line(market: Market, beside: Ints) -> Finding | None:
    events = events_on_file(market)
    line = int(events.line[beside[0]])
    rows = np.flatnonzero(market.has_close[:, line])
    closes = market.close[rows, line]
    # A short adjusted download may have been added to a long sound history.
    stretches = (closes[:stop][-STRETCH:] for stop in rows.searchsorted(events.row[beside]))
    if not (
        look_adjusted(closes) or any(len(s) == STRETCH and look_adjusted(s) for s in stretches)
    ):
        return None
    # Long decimals have other causes, such as a conversion. Closes that fall are not adjusted.
    crossed = crossings(market, events.line[beside], events.day[beside], events.day[beside])
    fall = np.abs(events.fall[beside])
    is_shown = (fall > TELLING * usual_moves(market, crossed)) & (abs(crossed.surprise) < fall / 2)
    if not len(beside := beside[~is_shown]):
        return None
    first, last = events.ex_date(beside[0]), events.ex_date(beside[-1])
    name, example = (
        id_on(market, line, last),
        closes[: max(rows.searchsorted(events.row[beside[0]]), 1)][-1],
    )
    places = (market.tables.sources["prices"], *map(events.place, beside[:MOST_PLACES].tolist()))
    return ADJUSTED_CLOSES(
        lines=[name],
        days=(first, last),
        close=example,
        size=len(beside),
        places=places,
        reach=Reach(day_of(market, rows[0]), last, (line,)),
    )


def _is_off_tick(closes: Floats) -> Mask:
    """Whether each has more than four decimals, and falls between ticks."""
    is_long: Mask = np.abs(closes.round(4) - closes) > closes * 1e-14
    return is_long & _is_between_ticks(closes)


def _is_between_ticks(closes: Floats) -> Mask:
    ticks = _FINEST_TICKS[np.digitize(closes, _TICK_BANDS)]
    traded = (closes / ticks).round() * ticks
    # Yahoo's figures have single precision: a traded 12.34 comes as 12.3400001525879.
    is_off: Mask = (np.abs(closes - traded) > closes * 6e-8 + 5e-7) & (closes >= 1)
    return is_off


def _has_fraction(closes: Floats) -> Mask:
    return closes.round(2) % 1 > 0


def _is_broken(closes: Floats) -> Mask:
    return _has_fraction(closes) & (closes >= 1000)
