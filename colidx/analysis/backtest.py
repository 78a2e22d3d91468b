"""A replay's result, as tables and a summary."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np
import polars as pl

from colidx.analysis.attribution import Attribution
from colidx.analysis.benchmark import Benchmark, against, side_by_side
from colidx.analysis.costs import Costs, with_after_costs
from colidx.analysis.official_gaps import far_from_official
from colidx.analysis.performance import performances, recent_figures, years_between
from colidx.analysis.provenance import Summary, findings_of_run, summary_of
from colidx.analysis.reach import reaching_history
from colidx.analysis.result import Result
from colidx.analysis.review_tables import proforma_weights
from colidx.analysis.sector_effects import SECTOR_COLUMNS, sector_effects
from colidx.arrays import Floats, known, total
from colidx.definition.measures import Measure
from colidx.errors import Problem, UsageError
from colidx.findings.finding import Finding
from colidx.history.book import Change
from colidx.history.levels import Levels, compute_levels
from colidx.history.outcome import Outcome, Rebalancing
from colidx.history.replay import Replay
from colidx.market.calendar import add_months
from colidx.market.market import Market
from colidx.measures.store import of_lines
from colidx.tables.columns import date_column, floats, ordinals
from colidx.text import Text


class Workings(NamedTuple):
    """What a backtest's further tables are computed from."""

    attribution: Attribution
    benchmark: Attribution | None
    beside_benchmark: pl.DataFrame | None  # date, level and benchmark


@dataclass(frozen=True, repr=False)
class Backtest(Result):
    """An index's history. The frames and the summary are those that the command writes.

    `weights`, `attribution` and `sectors` are computed when they are first asked for.
    """

    levels: pl.DataFrame
    reviews: pl.DataFrame
    constituents: pl.DataFrame
    events: pl.DataFrame
    summary: Summary
    _findings: Sequence[Finding] = field(default=(), compare=False)
    _workings: Workings | None = field(default=None, compare=False)
    _writes_attribution: bool = field(default=False, compare=False)
    _OPTIONAL_TABLES: ClassVar = ("weights", "attribution", "sectors")

    @cached_property
    def weights(self) -> pl.DataFrame:
        """Each line's weight at each open, and its contribution to that day's total return."""
        return self._worked_out().attribution.weights

    @cached_property
    def attribution(self) -> pl.DataFrame:
        """Each line's contribution to the total return of the span."""
        return self._worked_out().attribution.lines

    @cached_property
    def sectors(self) -> pl.DataFrame:
        """Allocation and selection by sector. It has no rows unless the benchmark is an index."""
        ours, theirs, both = self._worked_out()
        if theirs is None or both is None:
            return pl.DataFrame(schema=SECTOR_COLUMNS)
        return sector_effects(ours, theirs, ordinals(both["date"]))

    def _worked_out(self) -> Workings:
        if self._workings is None:
            message = Text("a copy of a result has only its tables and its summary")
            raise UsageError(Problem("", message, Text("Ask for this table before copying it.")))
        return self._workings

    def _tables(self) -> dict[str, pl.DataFrame]:
        if not self._writes_attribution:
            return super()._tables()
        sectors = {"sectors": self.sectors} if self.sectors.height else {}
        return super()._tables() | {"attribution": self.attribution} | sectors

    def _long_tables(self) -> dict[str, Iterator[pl.DataFrame]]:
        if not self._writes_attribution:
            return {}
        return {"weights": self._worked_out().attribution.weights_in_parts()}

    def __getstate__(self) -> dict[str, Any]:
        asked = self._OPTIONAL_TABLES if self._writes_attribution else ()
        tables = {name: getattr(self, name) for name in asked}
        return super().__getstate__() | tables | {"_workings": None}


class Options(NamedTuple):
    """What a backtest may be asked for besides the index's own levels."""

    costs: Costs | None = None
    risk_free: float = 0.0  # a year
    attribution: bool = False


def backtest_of(
    replay: Replay,
    start: date | None = None,
    benchmark: Benchmark | None = None,
    options: Options = Options(),  # noqa: B008
) -> Backtest:
    levels = compute_levels(replay, start)
    frame, first, last = levels.frame, levels.first, levels.last
    if options.costs:
        frame = with_after_costs(frame, replay, first, options.costs)
    held = [change for day, change in replay.rebalancings.items() if first <= day <= last]
    body = {
        "from": first,
        "to": last,
        "base_value": frame["price_return"][0],
        "reviews": sum(first <= day <= last for day in replay.outcomes),
        "yearly_turnover": yearly_turnover(replay, first, last),
        "performance": _performance(frame, replay, options.risk_free),
        "risk_free": options.risk_free,
        "dividend_yield": _dividend_yield(replay),
    }
    if options.costs:
        body |= {"cost_bp": round(options.costs.cost * 1e4, 9), "fee": options.costs.fee}
    own, both = findings_of_history(replay, levels), None
    if benchmark:
        both = side_by_side(benchmark, levels, replay)
        body["benchmark"] = against(benchmark, both, replay, options.risk_free)
        own += [finding for finding in benchmark.findings if replace(finding, sides=()) not in own]
    findings = findings_of_run(replay.definition, replay.market, own)
    summary = summary_of(
        replay.definition, replay.market, body, findings, benchmark and benchmark.levels
    )
    events = events_frame(replay.market, changes_in(replay, first, last), levels.divisor_scale)
    workings = Workings(Attribution(replay, first), benchmark and benchmark.attribution, both)
    tables = (frame, _reviews(held), _constituents(held), events)
    return Backtest(*tables, summary, findings, workings, options.attribution)


def findings_of_history(replay: Replay, levels: Levels) -> list[Finding]:
    first, last = levels.first, levels.last
    outcomes = [outcome for day, outcome in replay.outcomes.items() if first <= day <= last]
    found = [*far_from_official(replay, first, last), *levels.findings, *replay.live.findings]
    return [*found, *of_reviews(outcomes), *reaching_history(replay, first, last)]


def _performance(levels: pl.DataFrame, replay: Replay, risk_free: float) -> list[Summary]:
    by_currency = {rows["currency"][0]: rows for rows in levels.partition_by("currency")}
    return [
        each._asdict()
        | recent_figures(
            ordinals(rows["date"]), floats(rows[each.return_type]), replay.calendar, risk_free
        )
        for each in performances(levels)
        for rows in [by_currency[each.currency]]
    ]


def _dividend_yield(replay: Replay) -> float | None:
    """Of the last basket, over 12 months. None unless the dividends on file cover those."""
    days, closing = replay.market.dividends.day, replay.closing
    since = add_months(replay.end, -12).toordinal()
    if not (
        closing
        and (days <= since).any()
        and ((days > since) & (days <= replay.end.toordinal())).any()
    ):
        return None
    source = replay.morning(replay.calendar.shift(replay.end, 1)).source
    yields = of_lines(source, Measure("dividend_yield_12m"), replay.end, replay.currency)
    return total(closing.basket.weights(closing.prices * closing.rates) * known(yields))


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
