"""Prices that must not be stored as they are: adjusted ones, and a day that repeats the last."""

from datetime import date

import polars as pl

_FEWEST_SIGNS = 3
_CLOSE = pl.col("close")


def adjusted_securities(prices: pl.DataFrame) -> list[str]:
    """The ids whose closes no exchange would have printed."""
    # Yahoo's figures have single precision: a traded 12.34 comes as 12.3400001525879.
    traded = pl.when(_CLOSE >= 100).then(_CLOSE.round(2)).otherwise(_CLOSE.round(4))
    is_off_tick = (_CLOSE.round(4) != _CLOSE) & ((_CLOSE - traded).abs() > _CLOSE * 6e-8 + 5e-7)
    has_long_tails = (is_off_tick & (_CLOSE >= 1)).sum() >= pl.max_horizontal(
        pl.min_horizontal(_FEWEST_SIGNS, _CLOSE.count()), _CLOSE.count() / 20, 1
    )
    # Thousands of pesos trade in whole pesos. Adjusting puts fractions in all but the latest.
    is_broken = (_CLOSE.round(2) % 1 != 0) & (_CLOSE >= 1000)
    in_order = is_broken.sort_by("date").drop_nulls()
    has_broken_past = (in_order.head(20).sum() >= 12) & (in_order.tail(20).sum() == 0)
    signs = prices.group_by("security_id").agg(is_adjusted=has_long_tails | has_broken_past)
    return signs.filter("is_adjusted")["security_id"].sort().to_list()


def repeated_sessions(incoming: pl.DataFrame, stored: pl.DataFrame | None) -> dict[date, date]:
    """Each incoming session whose trades are all those of the session before, and that session."""
    sessions = _fingerprints(incoming)
    if stored is not None and "volume" in stored.columns:
        earlier = _fingerprints(stored).join(sessions, on="date", how="anti")
        sessions = pl.concat([sessions, earlier])
    repeats = (
        sessions.sort("date")
        .with_columns(before=pl.col("date").shift())
        .filter(pl.col("trades") == pl.col("trades").shift())
    )
    return dict(repeats.select("date", "before").rows())


def _fingerprints(prices: pl.DataFrame) -> pl.DataFrame:
    """Closes may well repeat on a quiet day, so a session with no volumes has no fingerprint."""
    trade = pl.struct("security_id", "close", "volume").hash()
    return prices.group_by("date").agg(
        trades=pl.when(pl.col("volume").sum() > 0).then(trade.unique().sum())
    )
