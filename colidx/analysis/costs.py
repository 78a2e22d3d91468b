"""What is left of the total return after trading costs and a fee."""

from datetime import date
from typing import NamedTuple

import numpy as np
import polars as pl

from colidx.history.replay import Replay
from colidx.history.trading import traded
from colidx.tables.columns import ordinals

DAYS_A_YEAR = 365  # as funds accrue their fees


class Costs(NamedTuple):
    cost: float = 0.0  # of the value bought and sold
    fee: float = 0.0  # a year


def with_after_costs(
    levels: pl.DataFrame, replay: Replay, first: date, costs: Costs
) -> pl.DataFrame:
    """The fund starts with the first basket in hand, and pays for each change on its day."""
    days = np.unique(ordinals(levels["date"]))
    kept = np.ones(len(days))
    for day, share in traded(replay, first):
        kept[days.searchsorted(day.toordinal())] *= 1 - costs.cost * share
    left = kept.cumprod() * (1 - costs.fee) ** ((days - days[0]) / DAYS_A_YEAR)
    by_row = pl.Series(left[days.searchsorted(ordinals(levels["date"]))])
    return levels.with_columns(after_costs=pl.col("total_return") * by_row)
