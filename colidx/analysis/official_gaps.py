"""Our levels beside the provider's, and the gap in each day's return."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import polars as pl

from colidx.findings.catalogue.history import FAR_FROM_OFFICIAL, WHAT_IF, WHAT_IF_FROM_OFFICIAL
from colidx.findings.finding import Finding
from colidx.history.levels import Levels, compute_levels
from colidx.history.official_level import FAR_BP
from colidx.history.replay import Replay
from colidx.plurals import counted
from colidx.text import Text

BP = 1e-4
TOLERANCE_BP = 1.0
RETURN_TYPES = {
    "price": Text("price return"),
    "total": Text("total return"),
    "net": Text("net return"),
}


class Gaps(NamedTuple):
    """`days` has date, official_level, level and gap_bp, for each session with both levels.

    A gap is our return less the provider's, since the row before. The first row has none.
    """

    return_type: str
    currency: str
    days: pl.DataFrame


def official_gaps(replay: Replay, levels: Levels) -> list[Gaps]:
    """One for each published series that we have too: price first, and the index's currency."""
    official = replay.market.official_levels(replay.definition.id, replay.currency)
    if official.is_empty():
        return []
    gap = (pl.col("level").pct_change() - pl.col("official_level").pct_change()) / BP
    found = []
    for kind in RETURN_TYPES:
        for currency in levels.scales:
            theirs = official.filter(return_type=kind, currency=currency)
            ours = levels.frame.filter(currency=currency).select("date", level=f"{kind}_return")
            days = theirs.select("date", official_level="level").join(ours, on="date").sort("date")
            if days.height:
                found.append(Gaps(kind, currency, days.with_columns(gap_bp=gap)))
    return found


def far_from_official(replay: Replay, first: date, last: date) -> Iterator[Finding]:
    """A warning if a level of these days is far from the official one. A what-if has none."""
    market, definition = replay.market, replay.definition
    if not replay.follows_official:
        if baskets := market.official_baskets(definition.id):
            what_if = WHAT_IF_FROM_OFFICIAL if replay.start.is_official else WHAT_IF
            yield what_if(days=[replay.start.day], baskets=counted(len(baskets), "official basket"))
        return
    if market.official_levels(definition.id, replay.currency).is_empty():
        return
    apart = (pl.col("level") / pl.col("official_level") - 1) / BP
    for kind, currency, days in official_gaps(replay, compute_levels(replay)):
        days = days.filter(pl.col("date").is_between(first, last)).with_columns(apart=apart)
        if (far := days.filter(pl.col("apart").abs() > FAR_BP)).height:
            day, theirs, ours, _, gap = far.row(-1)
            yield FAR_FROM_OFFICIAL(
                days=[day],
                series=RETURN_TYPES[kind],
                currency=currency,
                tolerance=FAR_BP,
                far=counted(far.height, "session"),
                level=ours,
                official=theirs,
                gap=gap,
            )
