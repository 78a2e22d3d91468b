"""A replay's result, as tables and a summary."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple

import numpy as np
import polars as pl

from colidx.analysis.official_gaps import far_from_official
from colidx.analysis.performance import performances, tracking, years_between
from colidx.analysis.provenance import Summary, findings_of_run, summary_of
from colidx.analysis.reach import reaching_history
from colidx.analysis.review_tables import proforma_weights
from colidx.arrays import Floats
from colidx.errors import Problem, UsageError, suggest
from colidx.findings.finding import Finding
from colidx.history.book import Change
from colidx.history.levels import Levels, compute_levels
from colidx.history.outcome import Outcome, Rebalancing
from colidx.history.replay import Replay
from colidx.market.market import Market
from colidx.tables.columns import date_column
from colidx.tables.currencies import currency_code
from colidx.text import Text


@dataclass(frozen=True)
class Backtest:
    """An index's history. The frames and the summary are those that the command writes."""

    levels: pl.DataFrame
    reviews: pl.DataFrame
    constituents: pl.DataFrame
    events: pl.DataFrame
    summary: Summary
    _findings: Sequence[Finding] = field(default=(), repr=False, compare=False)


class Benchmark(NamedTuple):
    """A published series, and which of the index's it is to be set against."""

    levels: pl.DataFrame
    name: str
    return_type: str = "price_return"
    currency: str | None = None
    findings: Sequence[Finding] = ()  # on how its file was read


def backtest_of(
    replay: Replay, start: date | None = None, benchmark: Benchmark | None = None
) -> Backtest:
    levels = compute_levels(replay, start)
    first, last = levels.first, levels.last
    outcomes = [o for day, o in replay.outcomes.items() if first <= day <= last]
    held = [change for day, change in replay.rebalancings.items() if first <= day <= last]
    changes = changes_in(replay, first, last)
    body = {
        "from": first,
        "to": last,
        "base_value": levels.frame["price_return"][0],
        "reviews": len(outcomes),
        "yearly_turnover": yearly_turnover(replay, first, last),
        "performance": [performance._asdict() for performance in performances(levels.frame)],
    }
    if benchmark:
        body["benchmark"] = _against(benchmark, levels, replay)
    own = [*far_from_official(replay, first, last), *levels.findings, *replay.live.findings]
    own += [*of_reviews(outcomes), *reaching_history(replay, first, last)]
    own += benchmark.findings if benchmark else ()
    findings = findings_of_run(replay.definition, replay.market, own)
    summary = summary_of(
        replay.definition, replay.market, body, findings, benchmark and benchmark.levels
    )
    events = events_frame(replay.market, changes, levels.divisor_scale)
    return Backtest(levels.frame, _reviews(held), _constituents(held), events, summary, findings)


def changes_in(replay: Replay, first: date, last: date) -> list[Change]:
    """The rows of the events table."""
    changes = replay.live.changes
    return [c for c in changes if first < c.day <= last or (c.day, c.kind) == (first, "base")]


def yearly_turnover(replay: Replay, first: date, last: date) -> float | None:
    """One-way, by reviews and official baskets; None over a single day."""
    changes = (change for day, change in replay.rebalancings.items() if first < day <= last)
    traded = sum(change.one_way_turnover for change in changes)
    return traded / years_between(first, last) if last > first else None


def events_frame(market: Market, changes: list[Change], scale: float) -> pl.DataFrame:
    rows = [
        (
            c.day,
            market.lines.on(c.day).ids[c.line] if c.line >= 0 else None,
            c.kind,
            c.divisor_before,
            c.divisor_after,
            c.detail,
        )
        for c in changes
    ]
    schema = {
        "date": pl.Date,
        **dict.fromkeys(("security_id", "kind"), pl.String),
        **dict.fromkeys(("divisor_before", "divisor_after"), pl.Float64),
        "detail": pl.String,
    }
    frame = pl.DataFrame(rows, schema, orient="row")
    return frame.with_columns(pl.col("divisor_before", "divisor_after") * scale)


def _reviews(outcomes: list[Rebalancing]) -> pl.DataFrame:
    rows = [
        (
            o.effective,
            int(o.basket.held.sum()),
            int((o.basket.held & ~o.held_before).sum()),
            int((o.held_before & ~o.basket.held).sum()),
            o.one_way_turnover,
            o.source,
        )
        for o in outcomes
    ]
    counts = dict.fromkeys(("constituents", "added", "deleted"), pl.Int64)
    schema = {
        "effective_date": pl.Date,
        **counts,
        "one_way_turnover": pl.Float64,
        "source": pl.String,
    }
    return pl.DataFrame(rows, schema, orient="row")


def _constituents(outcomes: list[Rebalancing]) -> pl.DataFrame:
    """`weight` is at the effective date's close, and `proforma_weight` at the pricing date's."""
    days = [np.full(o.basket.held.sum(), o.effective.toordinal()) for o in outcomes]
    ids = [name for o in outcomes for name in o.listing.ids[o.basket.held].tolist()]
    figures = [
        np.array([o.weights_after, o.basket.index_shares, _proforma(o)])[:, o.basket.held]
        for o in outcomes
    ]
    weight, index_shares, proforma_weight = np.hstack([np.empty((3, 0)), *figures])
    columns = {
        "effective_date": date_column(np.concatenate([np.empty(0, np.int64), *days])),
        "security_id": pl.Series(ids, dtype=pl.String),
        "weight": weight,
        "index_shares": index_shares,
        "proforma_weight": pl.Series(proforma_weight, nan_to_null=True),
        "source": pl.Series([o.source for o in outcomes], dtype=pl.String).gather(
            np.repeat(np.arange(len(days)), list(map(len, days)))
        ),
    }
    return pl.DataFrame(columns)


def _proforma(change: Rebalancing) -> Floats:
    return (
        proforma_weights(change) if isinstance(change, Outcome) else change.weights_after * np.nan
    )


def of_reviews(outcomes: list[Outcome]) -> list[Finding]:
    """Each finding once, with the reviews that it belongs to."""
    reviews = defaultdict(list)
    for outcome in outcomes:
        for finding in dict.fromkeys(outcome.findings):
            reviews[finding.among_others()].append(outcome.effective)
    return [
        replace(finding, reviews=tuple(days), is_of_every_review=len(days) == len(outcomes) > 1)
        for finding, days in reviews.items()
    ]


def _against(benchmark: Benchmark, levels: Levels, replay: Replay) -> Summary:
    currency = currency_code(benchmark.currency or replay.currency)
    ours = levels.frame.filter(currency=currency).select("date", level=benchmark.return_type)
    if ours.is_empty():
        advice = suggest(currency, levels.frame["currency"].unique())
        raise UsageError(
            Problem(
                "--benchmark-currency",
                Text("there are no levels in {currency}", currency=currency),
                advice,
            )
        )
    # A level carried over a missing session says nothing about tracking.
    missing = date_column(replay.market.days[replay.market.grid.missing_at_home])
    ours = ours.filter(~pl.col("date").is_in(missing.implode()))
    found = tracking(ours, benchmark.levels, benchmark.name)
    return {
        "name": benchmark.name,
        "return_type": benchmark.return_type,
        "currency": currency,
        **found,
    }
