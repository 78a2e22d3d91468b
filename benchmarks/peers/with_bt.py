"""bt: a strategy that trades to the review's weights, in fractions of a share."""

import sys
from pathlib import Path

import bt
import pandas as pd

from benchmarks.peers.tables import capped_weights, read_closes, write_levels


def levels(data: Path) -> pd.Series:
    closes = read_closes(data)
    algos = [bt.algos.WeighTarget(capped_weights(data, closes)), bt.algos.Rebalance()]
    backtest = bt.Backtest(bt.Strategy("capped", algos), closes, integer_positions=False)
    backtest.run()  # not bt.run, which adds a table of statistics
    return backtest.strategy.prices.iloc[1:]  # bt adds a day before the first


if __name__ == "__main__":
    write_levels(levels(Path(sys.argv[1])), Path(sys.argv[2]))
