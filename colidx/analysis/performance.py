"""Return and risk of a series of levels."""

import math
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from colidx.arrays import Floats, Ints
from colidx.errors import ColidxError, Problem
from colidx.tables.columns import EPOCH, floats, ordinals
from colidx.text import Text

RETURN_TYPES = ("price_return", "total_return", "net_return")
DAYS_A_YEAR = 365.25


class Performance(NamedTuple):
    """A figure that needs more history than there is, is None."""

    currency: str
    return_type: str
    cumulative: float
    annualised: float | None
    volatility: float | None
    max_drawdown: float
    calendar_years: dict[str, float]


def performances(levels: pl.DataFrame) -> list[Performance]:
    return [
        _performance(rows["currency"][0], kind, ordinals(rows["date"]), floats(rows[kind]))
        for rows in levels.partition_by("currency")
        for kind in RETURN_TYPES
    ]


def years_between(first: date, last: date) -> float:
    return (last - first).days / DAYS_A_YEAR


def drawdowns(levels: Floats) -> Floats:
    return levels / np.maximum.accumulate(levels) - 1


def annual_deviation(days: Ints, returns: Floats) -> float | None:
    """Scaled by the returns that a year really had: Bogotá has about 245 sessions, not 252."""
    if len(returns) < 2:
        return None
    return float(returns.std(ddof=1) * math.sqrt(len(returns) * DAYS_A_YEAR / (days[-1] - days[0])))


def tracking(
    ours: pl.DataFrame, theirs: pl.DataFrame, source: str, most: int = 5
) -> dict[str, Any]:
    """Of two frames of date and level, over the dates that both have."""
    both = ours.join(theirs, on="date", suffix="_other").sort("date")
    if both.height < 3:
        message = Text("only {count} of its dates fall among the index's", count=both.height)
        raise ColidxError(Problem(source, message, Text("Check its dates, and --from and --to.")))
    days, own, other = ordinals(both["date"]), floats(both["level"]), floats(both["level_other"])
    own_returns, other_returns = own[1:] / own[:-1] - 1, other[1:] / other[:-1] - 1
    differences = own_returns - other_returns
    return {
        "from": both["date"][0],
        "to": both["date"][-1],
        "sessions": both.height,
        "index_return": float(own[-1] / own[0] - 1),
        "benchmark_return": float(other[-1] / other[0] - 1),
        "tracking_error": annual_deviation(days, differences),
        "largest_differences": [
            {
                "date": date.fromordinal(days[n + 1]),
                "index_return": float(own_returns[n]),
                "benchmark_return": float(other_returns[n]),
                "difference": float(differences[n]),
            }
            for n in np.argsort(-np.abs(differences), kind="stable")[:most]
        ],
    }


def _performance(currency: str, kind: str, days: Ints, levels: Floats) -> Performance:
    span, growth = (days[-1] - days[0]) / DAYS_A_YEAR, float(levels[-1] / levels[0])
    years = (days - EPOCH).astype("datetime64[D]").astype("datetime64[Y]").astype(int) + 1970
    ends = np.append(np.flatnonzero(np.diff(years)), len(days) - 1)
    starts = np.append(0, ends[:-1])
    return Performance(
        currency,
        kind,
        cumulative=growth - 1,
        annualised=float(growth ** (1 / span) - 1) if span > 0.99 else None,
        volatility=annual_deviation(days, levels[1:] / levels[:-1] - 1),
        max_drawdown=float(drawdowns(levels).min()),
        calendar_years={
            str(years[end]): float(levels[end] / levels[start] - 1)
            for start, end in zip(starts, ends, strict=True)
            if end > start
        },
    )
