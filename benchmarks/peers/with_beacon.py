"""py-beacon-kit: its index calculator alone, with no portfolio to track the index."""

import logging
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from beacon.data import DataFetcher, MarketData, ReferenceData
from beacon.index import IndexCalculator, IndexDefinition, MarketCapWeighted

from benchmarks.peers.tables import BASE_VALUE, LIMIT, read_closes, read_counts, write_levels


def levels(data: Path) -> pd.Series:
    closes = read_closes(data)
    ids, first, last = list(closes.columns), closes.index[0], closes.index[-1]
    listings = pd.DataFrame(
        {"IDENTIFIER": ids, "NAME": ids, "CURRENCY": "USD", "EXCHANGE": "XNYS", "DATE_FROM": first}
    )
    fetcher = DataFetcher(_market(data, closes), ReferenceData.from_dataframe(listings))
    definition = IndexDefinition(
        index_id="capped",
        index_name="capped",
        base_date=f"{first:%Y-%m-%d}",
        base_value=BASE_VALUE,
        currency="USD",
        eligibility_rules=[],
        weighting_scheme=MarketCapWeighted(use_free_float=True),
        rebalancing_frequency="QUARTERLY",
        calendar="XNYS",
        universe_identifiers=ids,
        max_constituent_weight=LIMIT,
    )
    return IndexCalculator(definition, fetcher).run(end_date=f"{last:%Y-%m-%d}").index_levels


def _market(data: Path, closes: pd.DataFrame) -> MarketData:
    """Rows in the order that it keeps them, with counts only on the days that it reads them."""
    shares, free_float = (grid.reindex(closes.index) for grid in read_counts(data, closes))
    grids = {"CLOSE": closes, "SHARES_OUTSTANDING": shares, "FREE_FLOAT": free_float}
    lines, days = len(closes.columns), len(closes.index)
    keys = {
        "IDENTIFIER": pd.Categorical.from_codes(np.arange(lines).repeat(days), closes.columns),
        "DATE": np.tile(closes.index, lines),
    }
    columns = {name: grid.to_numpy().ravel(order="F") for name, grid in grids.items()}
    return MarketData.from_dataframe(pd.DataFrame(keys | columns, copy=False))


if __name__ == "__main__":
    logging.getLogger("beacon").setLevel(logging.ERROR)
    write_levels(levels(Path(sys.argv[1])), Path(sys.argv[2]))
