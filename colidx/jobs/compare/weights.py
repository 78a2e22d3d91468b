"""The sides' baskets at one review."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
import polars as pl

from colidx.analysis.provenance import Summary
from colidx.analysis.review_tables import frame_of, proforma_weights
from colidx.arrays import Floats, Mask
from colidx.errors import Problem, UsageError
from colidx.history.engine import Engine
from colidx.history.outcome import Outcome
from colidx.jobs.compare.sides import Side, letter


class SideWeights(NamedTuple):
    lines: Mask
    weights: Floats


class ReviewWeights(NamedTuple):
    day: date
    priced_on: date
    is_proforma: bool
    held: list[SideWeights]
    outcomes: list[Outcome | None]  # None for a side that has no review on the day


def review_day(engine: Engine, sides: Sequence[Side], when: str | date) -> date:
    """Any side's review. Of several in one month the last, when all have had theirs."""
    days: list[date] = []
    refusals: list[Problem] = []
    for side in sides:
        try:
            days.append(engine.schedule(side.definition).find(when).dates.effective)
        except UsageError as error:
            refusals += error.problems
    if not days:
        raise UsageError(*refusals)
    return max(days)


def weights_at_review(
    engine: Engine, sides: Sequence[Side], day: date, until: date
) -> ReviewWeights:
    """Pro-forma weights if all sides price this review on one day; else those at its close.

    Weights of two different days would differ by the market's moves, not only by the rules.
    """
    outcomes = [engine.replay(s.definition, max(day, until)).outcomes.get(day) for s in sides]
    reviewed = [outcome for outcome in outcomes if outcome]
    pricing = {outcome.priced_on for outcome in reviewed}
    if len(reviewed) == len(sides) and len(pricing) == 1:
        held = [SideWeights(outcome.basket.held, proforma_weights(outcome)) for outcome in reviewed]
        return ReviewWeights(day, pricing.pop(), True, held, outcomes)
    close = min(day, engine.market.last_day)
    held = [
        SideWeights(outcome.basket.held, outcome.weights_after)
        if outcome
        else _in_force(engine, s, day)
        for s, outcome in zip(sides, outcomes, strict=True)
    ]
    return ReviewWeights(day, close, False, held, outcomes)


def _in_force(engine: Engine, side: Side, day: date) -> SideWeights:
    replay = engine.replay(side.definition, day)
    latest = max(replay.outcomes, default=replay.end)
    basket = replay.outcomes[latest].basket if latest > replay.end else replay.live.basket
    close = min(day, engine.market.last_day)
    return SideWeights(basket.held, basket.weights_on(engine.market, close, replay.currency))


def weights_frame(engine: Engine, at_review: ReviewWeights) -> pl.DataFrame:
    """A row for each side and each line that any side holds, heaviest in the first side first."""
    listing, base = engine.market.lines.on(at_review.priced_on), at_review.held[0]
    lines = np.any([held.lines for held in at_review.held], axis=0).nonzero()[0]
    keys = [-held.weights[lines].round(12) for held in reversed(at_review.held)]
    lines = lines[np.lexsort((listing.groups("security_id")[lines], *keys))]
    frames = []
    for position, held in enumerate(at_review.held):
        changes = np.full(len(held.lines), None, object)
        changes[held.lines & base.lines] = "kept"
        changes[held.lines & ~base.lines] = "added"
        changes[~held.lines & base.lines] = "deleted"
        frame = frame_of(
            lines,
            security_id=listing.ids,
            name=listing.names,
            sector=listing.sectors,
            change=changes,
            weight=held.weights,
            difference=held.weights - base.weights,
        )
        side = pl.lit(letter(position)).alias("side")
        frames.append(frame.select(side, pl.lit(at_review.day).alias("effective_date"), pl.all()))
    return pl.concat(frames)


def swaps(weights: pl.DataFrame, side: str) -> Summary:
    """What a fund in the first side would trade to hold this one."""
    rows = weights.filter(side=side)
    return {
        "constituents": rows.filter(pl.col("change").is_in(["kept", "added"])).height,
        "added": rows.filter(change="added")["security_id"].to_list(),
        "deleted": rows.filter(change="deleted")["security_id"].to_list(),
        "one_way_difference": float(rows["difference"].abs().sum()) / 2,
    }
