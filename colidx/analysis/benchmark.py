"""An index set against a benchmark: published levels, or another index."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import polars as pl

from colidx.analysis.attribution import Attribution
from colidx.analysis.performance import performance_of, recent_figures, tracking
from colidx.analysis.provenance import Summary
from colidx.analysis.reach import reaching_history
from colidx.errors import Problem, UsageError, raise_any, suggest
from colidx.findings.finding import Finding
from colidx.history.levels import Levels, compute_levels
from colidx.history.replay import Replay
from colidx.tables.columns import date_column, floats, ordinals
from colidx.tables.currencies import currency_code
from colidx.text import Text


class Benchmark(NamedTuple):
    """A series of levels, and which of the index's it is to be set against."""

    levels: pl.DataFrame
    name: str
    return_type: str = "price_return"
    currency: str | None = None
    findings: Sequence[Finding] = ()  # on how its file was read, or on its own history
    attribution: Attribution | None = None  # if it is an index


def index_as_benchmark(replay: Replay, return_type: str, currency: str) -> Benchmark:
    levels, fx = compute_levels(replay), replay.market.fx
    rows, pair = levels.frame.filter(currency=str(replay.currency)), (replay.currency, currency)
    if replay.currency != currency:
        raise_any(
            fx.missing(pair, levels.first, Text("the level in {currency}", currency=currency))
        )
    rates = pl.Series(fx.over(*pair, ordinals(rows["date"])))
    index = replay.definition.id
    found = [*replay.live.findings, *reaching_history(replay, levels.first, levels.last)]
    return Benchmark(
        rows.select("date", level=pl.col(return_type) * rates),
        *(index, return_type, currency),
        [replace(finding, sides=(index,)) for finding in found if finding.severity != "note"],
        Attribution(replay, levels.first),
    )


def side_by_side(benchmark: Benchmark, levels: Levels, replay: Replay) -> pl.DataFrame:
    """date, level and benchmark, on the sessions that both have."""
    currency = currency_code(benchmark.currency or replay.currency)
    ours = levels.frame.filter(currency=currency).select("date", level=benchmark.return_type)
    if ours.is_empty():
        message = Text("there are no levels in {currency}", currency=currency)
        advice = suggest(currency, levels.frame["currency"].unique())
        raise UsageError(Problem("--benchmark-currency", message, advice))
    # A level carried over a missing session says nothing about tracking.
    missing = date_column(replay.market.days[replay.market.grid.missing_at_home])
    ours = ours.filter(~pl.col("date").is_in(missing.implode()))
    return ours.join(benchmark.levels.rename({"level": "benchmark"}), on="date").sort("date")


def against(benchmark: Benchmark, both: pl.DataFrame, replay: Replay, risk_free: float) -> Summary:
    """For a summary. `both` is what `side_by_side` gives."""
    ours, theirs = both.select("date", "level"), both.select("date", level="benchmark")
    found = tracking(ours, theirs, benchmark.name)
    currency = currency_code(benchmark.currency or replay.currency)
    days, levels = ordinals(both["date"]), floats(both["benchmark"])
    own = performance_of(currency, benchmark.return_type, days, levels)
    ahead = performance_of("", "", days, floats(both["level"])).annualised
    information = None
    if ahead is not None and own.annualised is not None and found["tracking_error"]:
        information = (ahead - own.annualised) / found["tracking_error"]
    return {
        "name": benchmark.name,
        "return_type": benchmark.return_type,
        "currency": currency,
        **found,
        "information_ratio": information,
        "performance": own._asdict() | recent_figures(days, levels, replay.calendar, risk_free),
    }
