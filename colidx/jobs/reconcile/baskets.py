"""Each new official basket, beside what the rules gave from the official one before."""

from collections.abc import Iterator
from datetime import date

import numpy as np
import polars as pl

from colidx.arrays import Floats, Mask, divide, positions
from colidx.history.holdings import SAME_BASKET
from colidx.history.outcome import Official
from colidx.history.replay import Replay
from colidx.jobs.reconcile.causes import (
    ANOTHER_FLOAT,
    CHANGED_BASKET,
    FLOAT_OR_LIMIT,
    MISSED_SPLIT,
    Cause,
)
from colidx.jobs.reconcile.evidence import split_terms
from colidx.market import anomalies
from colidx.review.result import Review
from colidx.text import Text

APART = 0.01  # the least by which a line's ratio stands out from the common one
SPREADS = 6  # and how many times the other lines' median distance from it
SCHEMA = pl.Schema(
    {"date": pl.Date(), "security_id": pl.String()}
    | dict.fromkeys(("official_weight", "weight", "difference"), pl.Float64())
    | dict.fromkeys(("cause", "detail"), pl.String())
)
BasketCauses = dict[tuple[date, str], Cause]  # by day and security id


def baskets_against_rules(replay: Replay, tolerance: float) -> tuple[pl.DataFrame, BasketCauses]:
    """`tolerance` is the least difference in weight that is given a cause."""
    rows = []
    causes: BasketCauses = {}
    for before, official in zip([None, *replay.officials], replay.officials, strict=False):
        day, since = official.day, before.day if before else date.min
        reviews = [o.review for on, o in replay.outcomes.items() if since < on <= day]
        is_news = reviews or day in replay.rebalancings or not _repeats(official, before)
        if official.expected is None or not is_news:
            continue
        theirs, ours, ids = official.weights, official.expected, replay.market.lines.on(day).ids
        review = reviews[-1] if reviews else None
        for line, words in _causes(replay, official, since, review, tolerance):
            causes[day, ids[line]] = Cause(ids[line], *words)
        for line in positions((theirs > 0) | (ours > 0)):
            weights = theirs[line], ours[line], ours[line] - theirs[line]
            cause = causes.get((day, ids[line]), Cause())
            rows.append((day, ids[line], *weights, cause.cause, cause.detail))
    frame = pl.DataFrame(rows, SCHEMA, orient="row")
    frame = frame.sort("date", "official_weight", "security_id", descending=[False, True, False])
    return frame, causes


def _repeats(official: Official, before: Official | None) -> bool:
    if before is None:
        return False
    new, old = (basket.index_shares / basket.index_shares.sum() for basket in (official, before))
    return np.allclose(new, old, rtol=SAME_BASKET, atol=0)


def _causes(
    replay: Replay, official: Official, since: date, review: Review | None, tolerance: float
) -> Iterator[tuple[int, tuple[Text, Text]]]:
    theirs, ours = official.weights, official.expected
    assert ours is not None
    for line in positions((theirs > 0) != (ours > 0)):
        who = Text("only the provider holds it") if theirs[line] else Text("only the rules hold it")
        yield line, (CHANGED_BASKET, who)
    free = (theirs > 0) & (ours > 0)
    if review:
        free &= review.where(pl.col("limited_by").is_null())
    jumps = [jump for jump in anomalies.jumps(replay.market) if since < jump.day <= official.day]
    for line, ratio in _standing_out(theirs, ours, free, tolerance):
        falls = [j.day for j in jumps if j.line == line and abs(np.log(j.ratio * ratio)) < 0.15]
        if falls and (terms := split_terms(ratio)):
            yield line, (MISSED_SPLIT, Text("of {terms} on {day}", terms=terms, day=falls[0]))
        else:
            yield line, _other_shares(review, line, ratio)


def _other_shares(review: Review | None, line: int, ratio: float) -> tuple[Text, Text]:
    detail = Text("the provider holds {ratio:.3g} times our index shares", ratio=ratio)
    if review is None or review.rules.weighting.by.text != "float_cap":
        return CHANGED_BASKET, detail
    ours = review.basket.float_factor[line]
    if ratio < 1 and review.where(pl.col("limited_by").is_not_null()).any():
        return FLOAT_OR_LIMIT, detail  # its limits may reach further than ours
    if ours * ratio <= 1 + APART:
        return ANOTHER_FLOAT, Text(
            "a float of {theirs:.1%} for our {ours:.1%}, or another count",
            theirs=ours * ratio,
            ours=ours,
        )
    return CHANGED_BASKET, detail


def _standing_out(
    theirs: Floats, ours: Floats, free: Mask, tolerance: float
) -> list[tuple[int, float]]:
    """One line's difference moves every other weight by a common ratio. Each over that ratio."""
    if not free.any():
        return []
    ratios = divide(theirs, ours)
    ratios /= np.median(ratios[free])
    distance = np.abs(ratios - 1)
    is_apart = free & (distance > max(APART, SPREADS * np.median(distance[free])))
    return [
        (line, float(ratios[line])) for line in positions(is_apart & (distance * ours > tolerance))
    ]
