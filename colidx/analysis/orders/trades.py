"""The orders that take a fund from what it holds to an index's basket."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from colidx.analysis.orders.fund import Fund, Holdings, holdings_of
from colidx.analysis.orders.sizing import (
    cash_beside,
    converted,
    in_lots,
    reachable,
    whole_shares,
    worth,
)
from colidx.analysis.orders.statement import Leftover
from colidx.analysis.orders.target import Target
from colidx.analysis.provenance import Summary, findings_of_run, summary_of
from colidx.analysis.result import Result
from colidx.analysis.review_tables import frame_of
from colidx.arrays import Floats, Mask, divide, known
from colidx.definition.measures import Measure
from colidx.definition.values import money
from colidx.errors import Problem, UsageError
from colidx.findings.catalogue.trades import ORDER_BEFORE_ACTION, SHORT_ADVT
from colidx.findings.finding import Finding
from colidx.market.calendar import DAY, add_months
from colidx.measures.store import of_lines
from colidx.text import Text

ADVT = Measure("advt_3m")


@dataclass(frozen=True, repr=False)
class Trades(Result):
    """A fund's orders, hardest first. The frame and the summary are those the command writes."""

    trades: pl.DataFrame
    summary: Summary
    _findings: Sequence[Finding] = field(default=(), compare=False)


def trades_of(target: Target, fund: Fund, participation: float = 0.2, lot: int = 1) -> Trades:
    """At the target's closes. Money is in the index's currency."""
    replay, market, day = target.replay, target.replay.market, target.day
    rates = market.rates(day, replay.currency)
    prices = known(np.array([*map(converted, market.price(day), rates)]))
    holdings = holdings_of(fund, target, prices)
    stuck = (market.gone_on <= day.toordinal()) | market.suspended(day)
    _require_enough(holdings, stuck, prices, replay.currency)
    wanted = reachable(target.weights, holdings.size, prices, holdings.shares, stuck)
    after = in_lots(holdings.shares, wanted, lot, holdings.size, prices)

    frame = _orders(target, holdings, after, prices, stuck, participation)
    if leftovers := list(_leftovers(fund, target, holdings)):
        frame = pl.concat([frame, _without_orders(leftovers)], how="diagonal")
    values = (after - holdings.shares) * prices
    body = {
        **target.about,
        "as_of": day,
        "aum": holdings.aum,
        "flow": holdings.flow,
        "participation": participation,
        "lot": lot,
        "orders": int(np.count_nonzero(after - holdings.shares)),
        "bought": math.fsum(values[values > 0]),
        "sold": math.fsum(-values[values < 0]),
        "cash_before": holdings.cash,
        "cash_left": cash_beside(after, prices, holdings.size),
        "longest_days": frame["days"].max(),
        "obstacles": dict(frame.select("security_id", "obstacle").drop_nulls().iter_rows()),
    }
    own = [*target.findings, *holdings.findings, *_short_advt(target)]
    own += _actions_before_the_trade(target, after != holdings.shares)
    findings = findings_of_run(replay.definition, market, own)
    given = fund.statement.rows if fund.statement else None
    return Trades(frame, summary_of(replay.definition, market, body, findings, given), findings)


def _actions_before_the_trade(target: Target, is_traded: Mask) -> Iterator[Finding]:
    """Those that change a line's count between the closes used and the day of the trade."""
    for action in target.replay.market.actions:
        is_between = target.day < action.day <= target.about["effective_date"]
        if is_between and action.multiple != 1 and is_traded[action.line]:
            line = target.listing.ids[action.line]
            yield ORDER_BEFORE_ACTION(lines=[line], days=[action.day], action=action.words)


def _require_enough(holdings: Holdings, stuck: Mask, prices: Floats, currency: str) -> None:
    if not (holdings.aum > 0 or holdings.flow):
        advice = Text("Give its size, or its share counts with --current.")
        raise UsageError(Problem("--aum", Text("the fund has nothing to invest"), advice))
    tied_up = float(worth(np.where(stuck, holdings.shares, 0), prices))
    if holdings.size < tied_up and (holdings.flow < 0 or holdings.cash < 0):
        message = Text(
            "an outflow of {outflow} is more than the {most} that the fund can raise",
            outflow=money(-holdings.flow, currency, 12),
            most=money(holdings.aum - tied_up, currency, 12),
        )
        raise UsageError(Problem("--flow", message, Text("Check the amount.")))


def _orders(
    target: Target,
    holdings: Holdings,
    after: Floats,
    prices: Floats,
    stuck: Mask,
    participation: float,
) -> pl.DataFrame:
    """A row for each line that the fund or the index holds."""
    market, day, currency = target.replay.market, target.day, target.replay.currency
    before, size = holdings.shares, holdings.size
    traded, advt = after - before, of_lines(target.source, ADVT, day, currency)
    days = np.where(traded == 0, 0, divide(np.abs(traded * prices), advt * participation))
    obstacles = np.full(market.size, None, object)
    obstacles[np.isnan(days)] = "no ADVT"
    obstacles[stuck] = "suspended"
    obstacles[market.gone_on <= day.toordinal()] = "no longer listed"
    waiting = np.where(stuck, whole_shares(target.weights, size, prices) - before, 0)
    weight_before = before * prices / (holdings.aum or 1)
    return frame_of(
        (holdings.held | target.held).nonzero()[0],
        security_id=target.listing.ids,
        name=target.listing.names,
        side=np.select([traded > 0, traded < 0], ["buy", "sell"], "hold"),
        shares=traded.astype(np.int64),
        value=traded * prices,
        advt=advt,
        days=np.where(stuck, np.nan, days),
        obstacle=obstacles,
        shares_before=before.astype(np.int64),
        shares_after=after.astype(np.int64),
        shares_waiting=waiting.astype(np.int64),
        price=market.price(day),
        fx=market.rates(day, currency),
        weight_after=after * prices / (size or 1),
        index_weight=target.weights,
        weight_before=weight_before,
        active_bp=(weight_before - target.weights) * 1e4,
    ).sort("days", pl.col("value").abs(), "security_id", descending=[True, True, False])


def _leftovers(fund: Fund, target: Target, holdings: Holdings) -> Iterator[Leftover]:
    """The statement's own, and its lines that were given no value as they are gone."""
    if (statement := fund.statement) is None:
        return
    lines = target.replay.market.lines.locate(statement.rows["security_id"], target.day)
    for line, shares in zip(lines, statement.rows["index_shares"], strict=True):
        if shares and not (holdings.held[line] or target.held[line]):
            yield Leftover(target.listing.ids[line], shares, "no longer listed")
    listed = set(target.listing.ids[holdings.held | target.held])
    yield from (each for each in statement.leftovers if each.security_id not in listed)


def _without_orders(leftovers: list[Leftover]) -> pl.DataFrame:
    schema = {"security_id": pl.String, "shares_before": pl.Float64, "obstacle": pl.String}
    held = pl.col("shares_before").cast(pl.Int64)
    return pl.DataFrame(leftovers, schema, orient="row").with_columns(
        held,
        side=pl.lit("hold"),
        shares=pl.lit(0, pl.Int64),
        value=0.0,
        shares_after=held,
        shares_waiting=-held,
        index_weight=0.0,
    )


def _short_advt(target: Target) -> Iterator[Finding]:
    if add_months(target.day, -ADVT.months) + DAY < (first := target.replay.market.first_day):
        yield SHORT_ADVT(days=[first], measure=ADVT.words)
