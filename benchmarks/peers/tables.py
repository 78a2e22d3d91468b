"""A data folder as the peers want it, by the quickest way found: no pivot, no strings per row."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.compute as pc
import pyarrow.parquet as pq

BASE_VALUE = 1000.0
LIMIT = 0.15


def read_grids(file: Path, *columns: str) -> list[pd.DataFrame]:
    """Each column as dates by lines, whatever the order of the rows."""
    table = pq.read_table(
        file, columns=["date", "security_id", *columns], read_dictionary=["security_id"]
    )
    ids = table["security_id"].combine_chunks()
    dates = pc.dictionary_encode(table["date"]).combine_chunks()
    index = pd.DatetimeIndex(dates.dictionary.to_numpy(zero_copy_only=False), name="date")
    names = pd.Index(ids.dictionary.to_pylist(), dtype=object)
    grids = []
    for column in columns:
        values = np.full((len(index), len(names)), np.nan)
        values[dates.indices.to_numpy(), ids.indices.to_numpy()] = table[column].to_numpy()
        grid = pd.DataFrame(values, index.as_unit("ns"), names, copy=False)
        grids.append(grid.sort_index().sort_index(axis=1))
    return grids


def read_closes(data: Path) -> pd.DataFrame:
    return read_grids(data / "prices.parquet", "close")[0]


def read_counts(data: Path, closes: pd.DataFrame) -> list[pd.DataFrame]:
    """Shares and free floats on the review days: the first session of each quarter."""
    reviews = closes.index[~closes.index.to_period("Q").duplicated()]
    grids = read_grids(data / "shares.parquet", "shares", "free_float")
    return [grid.ffill().reindex(reviews, method="ffill")[closes.columns] for grid in grids]


def capped_weights(data: Path, closes: pd.DataFrame) -> pd.DataFrame:
    """The weights of each review, for the peers that are told what to hold."""
    shares, free_float = read_counts(data, closes)
    caps = closes.loc[shares.index].to_numpy() * shares.to_numpy() * free_float.to_numpy()
    weights = caps / caps.sum(axis=1, keepdims=True)
    while (weights > LIMIT).any():
        held = weights >= LIMIT
        free = np.where(held, 0, caps)
        room = 1 - LIMIT * held.sum(axis=1, keepdims=True)
        weights = np.where(held, LIMIT, room * free / free.sum(axis=1, keepdims=True))
    return pd.DataFrame(weights, shares.index, closes.columns)


def write_levels(values: pd.Series, out: Path) -> None:
    out.mkdir()
    levels = values / values.iloc[0] * BASE_VALUE
    levels.rename("price_return").to_csv(out / "levels.csv", index_label="date")
