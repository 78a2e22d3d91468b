"""vectorbt: one pool of cash, and orders for the review's weights."""

import sys
from pathlib import Path

import pandas as pd
import vectorbt as vbt

from benchmarks.peers.tables import capped_weights, read_closes, write_levels


def levels(data: Path) -> pd.Series:
    closes = read_closes(data)
    weights = capped_weights(data, closes)
    portfolio = vbt.Portfolio.from_orders(
        closes,
        size=weights.reindex(closes.index),
        size_type="targetpercent",
        direction="longonly",
        group_by=True,
        cash_sharing=True,
        call_seq="auto",  # sell before buying
        init_cash=1e9,  # so that no order is too small to fill
        max_orders=weights.size,  # the default makes room for one a line a day
        fillna_close=False,  # no close is missing
    )
    return portfolio.value()


if __name__ == "__main__":
    write_levels(levels(Path(sys.argv[1])), Path(sys.argv[2]))
