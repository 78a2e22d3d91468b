"""A review's pro-forma, reserve list and turnover."""

from typing import Any

import numpy as np
import polars as pl

from colidx.analysis.reasons import reason
from colidx.arrays import Floats, Ints
from colidx.history.outcome import Outcome
from colidx.market.lines import Listing


def frame_of(lines: Ints, **columns: Any) -> pl.DataFrame:
    """Some lines' items of arrays that have one a line. What is not known is null."""
    return pl.DataFrame(
        pl.Series(name, values[lines].tolist(), pl.String)
        if values.dtype.kind in "OU"
        else pl.Series(name, values[lines], nan_to_null=True)
        for name, values in columns.items()
    )


def listing_of(outcome: Outcome) -> Listing:
    """Ids and names as they are on the effective date."""
    return outcome.review.view.market.lines.on(outcome.day)


def proforma_weights(outcome: Outcome) -> Floats:
    """At the pricing date's closes: the targets, unless an event has since moved them."""
    view, targets = outcome.review.view, outcome.review.capped.weights
    rates = view.market.rates(view.on.pricing, view.rules.currency)
    weights = outcome.basket.weights(outcome.prices * rates)
    return targets if np.abs(weights - targets).max() < 1e-12 else weights


def proforma(outcome: Outcome) -> pl.DataFrame:
    review, basket, listing = outcome.review, outcome.basket, listing_of(outcome)
    view, weighted = review.view, review.weighted
    frame = frame_of(
        basket.lines,
        security_id=listing.ids,
        company_id=listing.companies,
        name=listing.names,
        sector=view.listing.sectors,
        change=np.where(outcome.held_before, "kept", "added"),
        price=outcome.prices,
        fx=view.market.rates(view.on.pricing, view.rules.currency),
        shares=basket.shares,
        float_factor=basket.float_factor,
        capping_factor=basket.capping_factor,
        index_shares=basket.index_shares,
        uncapped_weight=np.where(weighted.lines, weighted.uncapped, np.nan),
        weight=proforma_weights(outcome),
        limited_by=review.capped.limited_by,
    )
    return frame.select(
        pl.lit(view.rules.id).alias("index"),
        pl.lit(outcome.effective).alias("effective_date"),
        pl.all(),
    ).sort(pl.col("weight").round(12), "security_id", descending=[True, False])


def reserve(outcome: Outcome) -> pl.DataFrame:
    """Less any line that has joined or gone since the pricing date, and ranked again."""
    listing, rules = listing_of(outcome), outcome.review.view.rules.selection
    waiting = {line for lines in outcome.basket.reserve for line in lines}
    measure = "+".join(map(str, rules.rank_by))
    measure = measure if len(rules.rank_by) == 1 else f"mean of {measure}"
    rows = [
        (rank, listing.ids[line], listing.companies[line], listing.names[line], measure, value)
        for rank, line, value in outcome.review.selected.reserve
        if line in waiting and not outcome.basket.held[line]
    ]
    text = dict.fromkeys(("security_id", "company_id", "name", "measure"), pl.String)
    frame = pl.DataFrame(rows, {"rank": pl.Int64, **text, "value": pl.Float64}, orient="row")
    return frame.with_columns(
        pl.col("rank").rank("dense").cast(pl.Int64), pl.col("value").fill_nan(None)
    )


def turnover(outcome: Outcome) -> pl.DataFrame:
    before, after = outcome.held_before, outcome.basket.held
    lines = (before | after).nonzero()[0]
    reasons = np.full(len(after), None, object)
    reasons[lines] = [reason(outcome, line) for line in lines.tolist()]
    frame = frame_of(
        lines,
        security_id=listing_of(outcome).ids,
        change=np.where(after, np.where(before, "kept", "added"), "deleted"),
        reason=reasons,
        weight_before=outcome.weights_before,
        weight_after=outcome.weights_after,
    )
    return frame.sort("change", "weight_after", "security_id", descending=[False, True, False])
