"""A review's pro-forma, reserve list and turnover."""

from typing import Any

import numpy as np
import polars as pl
from polars import col

from colidx.analysis.causes import causes
from colidx.analysis.reasons import reason
from colidx.arrays import Floats, Ints
from colidx.history.outcome import Outcome
from colidx.review.counts import counted_on
from colidx.review.eligibility import verdict_columns
from colidx.review.selection import KEPT, steps_of
from colidx.review.sheet import put


def frame_of(lines: Ints, **columns: Any) -> pl.DataFrame:
    """Some lines' items of arrays that have one a line. What is not known is null."""
    return pl.DataFrame(
        pl.Series(name, values[lines].tolist(), pl.String)
        if values.dtype.kind in "OU"
        else pl.Series(name, values[lines], nan_to_null=True)
        for name, values in columns.items()
    )


def proforma_weights(outcome: Outcome) -> Floats:
    """At the pricing date's closes: the targets, unless an event has since moved them."""
    review = outcome.review
    targets: Floats = review["weight"]
    rates = review.market.rates(outcome.priced_on, review.rules.currency)
    weights = outcome.basket.weights(outcome.prices * rates)
    return targets if np.abs(weights - targets).max() < 1e-12 else weights


def proforma(outcome: Outcome) -> pl.DataFrame:
    review, basket, listing = outcome.review, outcome.basket, outcome.listing
    by_rules = review["_weighed"] & (outcome.source == "rules")
    frame = frame_of(
        basket.lines,
        security_id=listing.ids,
        company_id=listing.companies,
        name=listing.names,
        sector=review.listing.sectors,
        change=np.where(outcome.held_before, "kept", "added"),
        price=outcome.prices,
        fx=review.market.rates(outcome.priced_on, review.rules.currency),
        shares=basket.shares,
        float_factor=basket.float_factor,
        capping_factor=basket.capping_factor,
        index_shares=basket.index_shares,
        uncapped_weight=np.where(by_rules, review["uncapped_weight"], np.nan),
        weight=proforma_weights(outcome),
        limited_by=np.where(by_rules, review["limited_by"], None),  # type: ignore[call-overload]
    )
    return frame.select(
        pl.lit(review.rules.id).alias("index"),
        pl.lit(outcome.effective).alias("effective_date"),
        pl.all(),
        source=pl.lit(outcome.source),
    ).sort(pl.col("weight").round(12), "security_id", descending=[True, False])


def reserve(outcome: Outcome) -> pl.DataFrame:
    """Less any line that has joined or gone since the pricing date, and ranked again."""
    by, basket = outcome.review.rules.selection.rank_by, outcome.basket
    measure = f"{'mean of ' if len(by) > 1 else ''}{'+'.join(map(str, by))}"
    waiting = _as_of_effective_date(outcome).filter(~basket.held & ~basket.deleted)
    return (
        waiting.drop_nulls("_reserve")
        .sort("_reserve", maintain_order=True)
        .select(
            col("_reserve").rank("dense").cast(pl.Int64).alias("rank"),
            *("security_id", "company_id", "name"),
            measure=pl.lit(measure),
            value="_reserve_figure",
        )
    )


def sheet(outcome: Outcome) -> pl.DataFrame:
    """The lines that the review looked at: those selected by weight, and then the rest by rank."""
    review, selected_by = outcome.review, np.full(outcome.review.market.size, None, object)
    steps = [step for step in steps_of(review.terms) if step is not KEPT]
    for by, lines in review.decisions:
        selected_by[lines] = by if isinstance(by, str) else by.name or f"step {steps.index(by) + 1}"
    basket, frame = review.basket, _as_of_effective_date(outcome)
    if review.snapshot.children:  # each rode with its parent, and is now split off
        children = basket.held & ~review["_weighed"]
        selected_by[children] = "spin-off"
        frame = put(
            frame,
            **{name: review[name] | children for name in ("_in_scope", "selected", "_weighed")},
            weight=basket.weights_on(review.market, review.on.pricing, review.rules.currency),
            index_shares=basket.index_shares,
        )
    if not review.is_tested:
        frame = frame.with_columns(eligible=pl.lit(None, pl.Boolean))
    verdicts = verdict_columns(review.rules)
    first = ["security_id", "company_id", "name", "sector", "constituent"]
    weights = ["uncapped_weight", "weight", "limited_by", "index_shares"]
    last = [*verdicts, "eligible", "rank", "selected", "selected_by"]
    frame = put(frame, selected_by=pl.Series(selected_by.tolist(), dtype=pl.String))
    floats = review.snapshot.source.floats.sources(counted_on(review.snapshot))
    frame = put(frame, float_source=pl.Series(floats, dtype=pl.String))
    measures = [
        name for name in frame.columns if name[0] != "_" and name not in {*first, *last, *weights}
    ]
    return (
        frame.filter("_in_scope")
        .with_columns(pl.when("selected").then("selected_by"))
        .with_columns(pl.when(col(pl.Float64).is_finite()).then(col(pl.Float64)))
        .select(*first, *measures, *last, *(pl.when("_weighed").then(name) for name in weights))
        .sort(-col("weight").round(12), "rank", "security_id", nulls_last=True)
    )


def _as_of_effective_date(outcome: Outcome) -> pl.DataFrame:
    """The sheet, under the ids and names that the pro-forma has."""
    names = outcome.listing.frame.select("security_id", "company_id", "name")
    return outcome.review.sheet.with_columns(names)


def turnover(outcome: Outcome) -> pl.DataFrame:
    before, after = outcome.held_before, outcome.basket.held
    lines = (before | after).nonzero()[0]
    reasons = np.full(len(after), None, object)
    reasons[lines] = [reason(outcome, line) for line in lines.tolist()]
    frame = frame_of(
        lines,
        security_id=outcome.listing.ids,
        change=np.where(after, np.where(before, "kept", "added"), "deleted"),
        reason=reasons,
        weight_before=outcome.weights_before,
        weight_after=outcome.weights_after,
        cause=causes(outcome),
    )
    return frame.sort(
        "change", col("weight_after").round(12), "security_id", descending=[False, True, False]
    )
