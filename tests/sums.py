"""What every attribution must add up to."""

import numpy as np
import polars as pl


def assert_adds_up(result):
    """Each day's contributions to its total return, and the lines' to the span's."""
    levels = result.levels.filter(currency=result.summary["currency"])
    total = levels["total_return"].to_numpy()
    daily = result.weights.group_by("date").agg(pl.sum("weight", "contribution")).sort("date")
    assert daily["date"].to_list() == levels["date"].to_list()[1:]
    assert np.abs(daily["contribution"].to_numpy() - (total[1:] / total[:-1] - 1)).max() < 1e-12
    assert np.abs(daily["weight"].to_numpy() - 1).max() < 1e-12
    assert abs(result.attribution["contribution"].sum() - (total[-1] / total[0] - 1)) < 1e-9
    assert not result.weights.select("date", "security_id").is_duplicated().any()
