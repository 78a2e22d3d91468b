"""From target weights to index shares, at the pricing date's closes."""

import polars as pl
from polars import col

from colidx.review.sheet import Sheet, Staged, Terms, evaluate, only, put, shares_of

_NOISE = 1e-13
# A line whose weight is fixed is held even if none of it floats any more.
_FLOAT = pl.when(col("_fixed") > 0, col("_float").fill_null(0) <= 0).then(1.0).otherwise("_float")


def set_index_shares(sheet: Sheet, terms: Terms) -> Staged:
    """The capping factor is the target weight over the line's own float-cap weight.

    _unbound is the factor of a line that no limit binds; with no such line, the largest.
    """
    if sheet["_fixed"].null_count() < sheet.height:
        sheet = put(sheet, _float=evaluate(sheet, _FLOAT))
    weight, shares, floats = sheet["weight"], sheet["_shares"], sheet["_float"]
    factors = weight / shares_of(only(sheet["_price"] * shares * floats, weight > 0))
    unbound = factors.filter(sheet["limited_by"].is_null()).quantile(0.5, "higher") or factors.max()
    if terms.rules.weighting.capping_factors == "unbound_at_one":
        factors, unbound = factors / unbound, 1.0
    factors = factors.set((factors > 1 - _NOISE) & (factors < 1 + _NOISE), 1.0)
    unbounds = pl.Series([unbound]).new_from_index(0, len(sheet))
    return Staged(
        put(sheet, _factor=factors, _unbound=unbounds, index_shares=shares * floats * factors)
    )
