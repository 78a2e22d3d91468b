"""vectorbt: one pool of cash, orders for each review's weights, and the value on every day."""

import sys
from pathlib import Path

import pandas as pd
import vectorbt as vbt

from benchmarks.peers.tables import capped_weights, read_closes, write_levels

CASH = 1e9  # so that no order is too small to fill


def levels(data: Path) -> pd.Series:
    closes = read_closes(data)
    weights = capped_weights(data, closes)
    # The simulator visits every cell, with an order or without, so it sees the review days only.
    traded = vbt.Portfolio.from_orders(
        closes.loc[weights.index],
        size=weights,
        size_type="targetpercent",
        direction="longonly",
        group_by=True,
        cash_sharing=True,
        call_seq="auto",  # sell before buying
        init_cash=CASH,
    )
    orders = traded.order_records.copy()
    orders["idx"] = closes.index.get_indexer(weights.index)[orders["idx"]]
    daily = vbt.Portfolio(
        vbt.ArrayWrapper.from_obj(closes, group_by=True),
        closes,
        orders,
        traded.log_records,
        init_cash=traded.init_cash,
        cash_sharing=True,
        fillna_close=False,  # no close is missing
    )
    return daily.value()


if __name__ == "__main__":
    write_levels(levels(Path(sys.argv[1])), Path(sys.argv[2]))
