"""Return and risk of a series of levels."""

import math
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from colidx.arrays import Floats, Ints
from colidx.errors import ColidxError, Problem
from colidx.market.calendar import Calendar
from colidx.measures.windows import window_start
from colidx.tables.columns import EPOCH, floats, ordinals
from colidx.text import Text

RETURN_TYPES = ("price_return", "total_return", "net_return")
AFTER_COSTS = "after_costs"
DAYS_A_YEAR = 365.25
PERIODS = {"1m": 1, "3m": 3, "ytd": 0, "1y": 12, "3y": 36, "5y": 60, "10y": 120}  # months
STALEST = 7  # days by which the close that starts a period may be early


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
        performance_of(rows["currency"][0], kind, ordinals(rows["date"]), floats(rows[kind]))
        for rows in levels.partition_by("currency")
        for kind in (*RETURN_TYPES, AFTER_COSTS)
        if kind in rows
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
        message = Text(
            "only {count} of its dates fall among the index's, short of 3", count=both.height
        )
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
        "beta": _beta(own_returns, other_returns),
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


def recent_figures(
    days: Ints, levels: Floats, calendar: Calendar, risk_free: float
) -> dict[str, Any]:
    """The Sharpe ratio, the dates of the worst drawdown, and figures over the latest `PERIODS`.

    Returns over more than a year are annualised. A period that the levels do not cover has None.
    """
    last, trough = date.fromordinal(days[-1]), int(drawdowns(levels).argmin())
    periods = {}
    for name, months in PERIODS.items():
        since = window_start(calendar, last, months) if months else date(last.year, 1, 1)
        start = int(days.searchsorted(since.toordinal())) - 1
        is_covered = start >= 0 and since.toordinal() - days[start] <= STALEST
        periods[name] = (
            _period(days[start:], levels[start:], months, risk_free) if is_covered else None
        )
    whole = performance_of("", "", days, levels)
    return {
        "sharpe": _sharpe(whole.annualised, whole.volatility, risk_free),
        "drawdown_from": date.fromordinal(days[levels[: trough + 1].argmax()]) if trough else None,
        "drawdown_to": date.fromordinal(days[trough]) if trough else None,
        "periods": periods,
    }


def _period(days: Ints, levels: Floats, months: int, risk_free: float) -> dict[str, float | None]:
    growth = float(levels[-1] / levels[0])
    if months < 12:
        return {"return": growth - 1, "volatility": None, "sharpe": None}
    yearly, risk = growth ** (12 / months) - 1, annual_deviation(days, levels[1:] / levels[:-1] - 1)
    return {"return": yearly, "volatility": risk, "sharpe": _sharpe(yearly, risk, risk_free)}


def _sharpe(yearly: float | None, volatility: float | None, risk_free: float) -> float | None:
    return (yearly - risk_free) / volatility if yearly is not None and volatility else None


def _beta(own: Floats, other: Floats) -> float | None:
    (_, together), (_, variance) = np.cov(own, other)
    return float(together / variance) if variance > 1e-24 else None


def performance_of(currency: str, kind: str, days: Ints, levels: Floats) -> Performance:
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
