"""Prices read a row group at a time, against the same file read whole."""

from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest
from polars import col

from colidx.analysis.checks import Scope, findings_about
from colidx.errors import ColidxError
from colidx.market.market import Market
from colidx.tables import price_file
from colidx.tables.folder import load_folder

DAYS = [date(2022, 2, 1) + timedelta(n) for n in range(20)]  # weekends among them
PRICES = pl.DataFrame(
    [
        (day, name, 100.0 + n + 10 * k, n * k)
        for n, day in enumerate(DAYS)
        for k, name in enumerate("ABC")
        if (n + k) % 7 and (name != "C" or n > 9)  # C first shows in a later row group
    ],
    ["date", "security_id", "close", "volume"],
    orient="row",
)


def cell(column, value, row=30):
    return PRICES.with_columns(
        pl.when(pl.int_range(pl.len()) == row).then(pl.lit(value)).otherwise(column).alias(column)
    )


def with_row(day, name, close=1.0):
    return pl.concat([PRICES, pl.DataFrame([(day, name, close, 1)], PRICES.schema, orient="row")])


STREAMED = {
    "plain": PRICES,
    "by id": PRICES.sort("security_id", "date"),
    "shuffled": PRICES.sample(fraction=1, shuffle=True, seed=1),
    "columns in another order": PRICES.select(reversed(PRICES.columns)),
    "empty close": cell("close", None),
    "empty volume": cell("volume", None),
    "no volume at all": PRICES.with_columns(volume=pl.lit(None, pl.Float64)),
    "unlisted id": with_row(DAYS[3], "Z"),
    "id in another case": with_row(DAYS[7], " a"),
}
READ_WHOLE = {
    "unlisted id before the others": with_row(date(2021, 1, 4), "Z"),
    "repeated row": pl.concat([PRICES, PRICES.head(1)]),
    "conflict": with_row(DAYS[1], "A"),
    "NaN": cell("close", float("nan")),
    "infinite": cell("close", float("inf")),
    "negative": cell("close", -1.0),
    "zero": cell("close", 0.0),
    "no id": cell("security_id", None),
    "no date": cell("date", None),
    "implausible year": cell("date", date(22, 2, 1)),
    "future": with_row(date(2060, 1, 4), "A"),
    "dates as text": PRICES.with_columns(col("date").cast(pl.String)),
    "another header": PRICES.rename({"close": "Close"}),
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(price_file, "LEAST_BYTES", 0)
    (tmp_path / "securities.csv").write_text("security_id\nA\nB\nC\n")
    (tmp_path / "shares.csv").write_text("date,security_id,shares,free_float\n2022-01-03,A,1,1\n")
    return tmp_path


def outcome(folder, stream):
    """What a market makes of the folder, and whether it held the prices whole."""
    try:
        market = Market(load_folder(folder, stream=stream))
    except ColidxError as error:
        return error.problems, True
    arrays = (market.days, market.close, market.has_close, market.grid.spread("volume", -1))
    seen = [np.nan_to_num(array).tolist() for array in arrays]
    seen += [market.digest, list(map(str, findings_about(market, Scope())))]
    file = market.tables.price_file
    return seen, not file or "whole" in vars(file)


@pytest.mark.parametrize("name", [*STREAMED, *READ_WHOLE])
def test_streaming_gives_the_same_market_or_the_same_problems(folder, name):
    (STREAMED | READ_WHOLE)[name].write_parquet(folder / "prices.parquet", row_group_size=8)
    seen, was_whole = outcome(folder, stream=True)
    assert seen == outcome(folder, stream=False)[0]
    assert was_whole == (name in READ_WHOLE)


def test_problems_of_prices_are_listed_with_those_of_other_tables(folder):
    cell("close", -1.0).write_parquet(folder / "prices.parquet")
    (folder / "fx.csv").write_text("date,currency,per_usd\n2022-01-03,COP,-1\n")
    problems, _ = outcome(folder, stream=True)
    assert len(problems) == 2


def test_a_file_that_is_replaced_during_a_run_stops_it(folder):
    PRICES.write_parquet(folder / "prices.parquet")
    market = Market(load_folder(folder, stream=True))
    PRICES.head(20).write_parquet(folder / "prices.parquet")
    with pytest.raises(ColidxError, match="changed while it was being read"):
        market.grid.spread("volume", 0)
