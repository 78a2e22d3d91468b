"""What an index held over time. Of many lines, the largest are shown and the rest grouped."""

from collections import defaultdict
from collections.abc import Callable
from datetime import date
from typing import NamedTuple

import numpy as np

from colidx.arrays import Floats, Ints, Labels
from colidx.definition.measures import Measure
from colidx.display.charts import COLOURS, GREY, Chart, Trace, traces
from colidx.display.report import Cell, Spell, Strong, Timeline
from colidx.history.outcome import Rebalancing
from colidx.history.replay import Replay
from colidx.jobs.review_words import sector_words
from colidx.measures.store import of_lines
from colidx.plurals import counted
from colidx.text import Text

MOST_LINES = 60
TOP = 10


class Latest(NamedTuple):
    size: int
    largest: list[tuple[str, str, str, float]]  # id, name, sector and weight
    sectors: list[tuple[str, float]]


def weights_chart(outcomes: list[Rebalancing], replay: Replay) -> Chart:
    weights = np.array([outcome.weights_after for outcome in outcomes]).T
    ids = replay.market.lines.on(replay.end).ids.tolist()
    return _stack("weights", outcomes, ids, weights, lambda count: counted(count, "other line"))


def sectors_chart(outcomes: list[Rebalancing]) -> Chart:
    totals = [_by_sector(o.listing.sectors, o.weights_after) for o in outcomes]
    names = sorted({name for total in totals for name in total})
    weights = np.array([[total.get(name, 0) for total in totals] for name in names])
    return _stack("sectors", outcomes, names, weights, _other_sectors)


def latest(replay: Replay) -> Latest:
    """The basket at the last close, before any review that takes effect after it."""
    listing, basket, weights = replay.market.lines.on(replay.end), *_closing(replay)
    lines = [
        (
            listing.ids[line],
            listing.names[line],
            sector_words(listing.sectors[line]),
            float(weights[line]),
        )
        for line in _largest(weights, basket)[:TOP]
    ]
    sectors = sorted(_by_sector(listing.sectors, weights).items(), key=lambda pair: -pair[1])
    if len(rest := sectors[len(COLOURS) :]) > 1:
        sectors[-len(rest) :] = [(_other_sectors(len(rest)), sum(w for _, w in rest))]
    return Latest(len(basket), lines, sectors)


def float_caps(replay: Replay) -> Floats:
    """Of the lines at the last close, in the index's currency."""
    source = replay.morning(replay.calendar.shift(replay.end, 1)).source
    return of_lines(source, Measure("float_cap"), replay.end, replay.currency)[_closing(replay)[0]]


def timeline(outcomes: list[Rebalancing], replay: Replay, first: date) -> tuple[Timeline, int]:
    """Who was in, from `first` on, and how many lines it leaves out.

    Of too many lines, those that never left share one row.
    """
    sessions = replay.series.sessions[replay.series.sessions >= first.toordinal()]
    starts = sessions.searchsorted([day.toordinal() for day, _ in replay.series.held])
    ends = np.append(starts[1:], len(sessions))
    held = np.zeros((len(starts), replay.market.size), bool)
    for row, (_, lines) in zip(held, replay.series.held, strict=True):
        row[lines] = True
    held, edges = held[starts < ends], np.append(starts[starts < ends], len(sessions))

    ever, listing = np.flatnonzero(held.any(axis=0)), replay.market.lines.on(replay.end)
    always = np.flatnonzero(held.all(axis=0)) if len(ever) > MOST_LINES else ever[:0]
    others = ever[~np.isin(ever, always)]
    size = sum((outcome.weights_after for outcome in outcomes), _closing(replay)[1])
    shown, rows = _largest(size, others)[:MOST_LINES], list[tuple[Cell, str, list[Spell]]]()
    if len(always):
        label = Text("{lines} throughout", lines=counted(len(always), "line"))
        rows.append((Strong(label), "", [_spell(sessions, 0, len(sessions))]))
    for line, turns in zip(shown, np.diff(held.T[shown], prepend=False, append=False), strict=True):
        spells = [_spell(sessions, *spell) for spell in edges[turns].reshape(-1, 2).tolist()]
        rows.append((listing.ids[line], listing.names[line], spells))
    return Timeline(rows, _years(sessions)), len(others) - len(shown)


def _other_sectors(count: int) -> Text:
    return counted(count, "other sector")


def _closing(replay: Replay) -> tuple[Ints, Floats]:
    closing = replay.closing
    assert closing
    return closing.basket.lines, closing.basket.weights(closing.prices * closing.rates)


def _largest(size: Floats, among: Ints) -> list[int]:
    return [int(n) for n in among[np.argsort(-size[among].round(12), kind="stable")]]


def _by_sector(sectors: Labels, weights: Floats) -> dict[str, float]:
    totals: dict[str, float] = defaultdict(float)
    held = weights > 0
    for sector, weight in zip(sectors[held].tolist(), weights[held].tolist(), strict=True):
        totals[sector_words(sector)] += weight
    return totals


def _stack(
    name: str,
    outcomes: list[Rebalancing],
    names: list[str],
    weights: Floats,
    others: Callable[[int], Text],
) -> Chart:
    """`weights` has a row for each name and a column for each review."""
    size = weights.sum(axis=1)
    order = _largest(size, size.nonzero()[0])
    layers = traces({names[n]: weights[n] for n in order[: len(COLOURS)]})
    if rest := order[len(COLOURS) :]:
        layers.append(Trace(others(len(rest)), GREY, weights[rest].sum(axis=0).tolist()))
    named = float(weights[order[: len(COLOURS)]].sum(axis=0).max())
    # In a broad index the named layers would be hairlines on an axis that ran to 100%.
    top = 1.0 if named > 0.25 else 2 * named
    return Chart(name, "stack", [str(outcome.effective) for outcome in outcomes], layers, top)


def _spell(sessions: Ints, start: int, end: int) -> Spell:
    first, last = (date.fromordinal(sessions[n]) for n in (start, end - 1))
    return Spell(first, last, start / len(sessions), (end - start) / len(sessions))


def _years(sessions: Ints) -> list[tuple[int, float]]:
    """At most seven New Years, which fit on a phone, and where they lie."""
    years = range(date.fromordinal(sessions[0]).year + 1, date.fromordinal(sessions[-1]).year + 1)
    return [
        (year, int(sessions.searchsorted(date(year, 1, 1).toordinal())) / len(sessions))
        for year in years[:: (len(years) + 6) // 7 or 1]
    ]
