"""A provider's official baskets, as the rows of `holdings` give them."""

from datetime import date
from typing import NamedTuple

import numpy as np
import polars as pl

from colidx.arrays import Floats, Mask, divide

NOISE = 1e-6  # relative: figures with all their digits are this near when they are the same
COARSEST = 1e-4  # a figure that merely looks round is still taken to have this many digits


class OfficialBasket(NamedTuple):
    dated: date  # it holds after this close
    announced_on: date | None
    rows: pl.DataFrame

    @property
    def known_on(self) -> date:
        """The day that it became known, at whose closes its weights are."""
        return self.announced_on or self.dated

    @property
    def is_by_weight(self) -> bool:
        return self.rows["index_shares"].has_nulls()


def official_baskets(holdings: pl.DataFrame, index: str, last_day: date) -> list[OfficialBasket]:
    """An index's, oldest first. One dated after the data is known by the data's last day."""
    own = holdings.filter(index=index.lower()).sort("date")
    return [
        OfficialBasket(
            dated, rows["announced_on"][0] or (last_day if dated > last_day else None), rows
        )
        for (dated,), rows in own.partition_by("date", as_dict=True).items()
    ]


def last_digit(figures: Floats, coarsest: int) -> float:
    """The unit that figures were rounded to, of at least so many decimals; 0 if they were not."""
    for decimals in range(coarsest, 13):
        if np.allclose(figures.round(decimals), figures, rtol=1e-14, atol=0):
            return float(10.0**-decimals)
    return 0.0


def rounding_of(figures: Floats, are_weights: bool) -> Floats:
    """How far, relative to itself, each figure of a basket may be from the true one."""
    stated = figures[figures > 0]
    half_unit = np.full(len(figures), last_digit(stated, 4 if are_weights else 0) / 2)
    rounding = np.nan_to_num(divide(half_unit, figures))
    return NOISE + (rounding if are_weights else rounding.clip(max=COARSEST))


def common_ratio(ratios: Floats, rounding: Floats) -> tuple[float, Mask]:
    """The ratio that the most lines share, within their rounding, and those lines."""
    lines = np.flatnonzero(ratios > 0)
    if not len(lines):
        return np.nan, ratios > 0
    logs, reach = np.log(ratios[lines]), rounding[lines]
    lows, highs = np.sort(logs - reach), np.sort(logs + reach)
    votes = lows.searchsorted(lows, "right") - highs.searchsorted(lows, "left")
    point = lows[np.lexsort((np.abs(lows), -votes))[0]]  # of equals, the nearest to no change
    shares_it = np.zeros(len(ratios), bool)
    shares_it[lines] = (logs - reach <= point) & (point <= logs + reach)
    return float(np.average(ratios[shares_it], weights=rounding[shares_it] ** -2)), shares_it
