"""A fund's orders, as a report for its dealer."""

from collections.abc import Iterator
from datetime import date
from functools import partial

import polars as pl

from colidx.analysis.orders.trades import ADVT, Trades
from colidx.definition.values import money, percent
from colidx.display.report import Bar, Column, Key, PageOnly, Paragraph, Report, Section, Table
from colidx.display.types import (
    BASIS_POINTS,
    COUNT,
    DAYS,
    GAUGE,
    LEVEL,
    MONEY,
    WEIGHT,
    WORD,
)
from colidx.jobs.outputs import report_on_index
from colidx.jobs.review_words import LINE, NAME_ON_PAGE, SIDES, STATUSES
from colidx.text import Text, capitalised, plural

OBSTACLES = {
    "no ADVT": Text("no ADVT"),
    "suspended": Text("suspended"),
    "no longer listed": Text("no longer listed"),
}


def trades_report(result: Trades, rulebook: str | None, is_review: bool) -> Report:
    summary = result.summary
    named = {"index": summary["name"], "day": date.fromisoformat(summary["effective_date"])}
    title = Text("{index}: trades on {day}", **named)
    when = Text("At the closes of {day}", day=named["day"])
    if is_review:
        title = Text("{index}: trades for the review of {day}", **named)
        when = Text("For the review of {day}", day=named["day"])
    return report_on_index(
        summary,
        rulebook,
        title,
        kind=Text("Orders of a fund"),
        when=when,
        keys=list(_keys(result)),
        sections=[
            _orders(result),
            _cash(result),
            *_obstacles(result),
            PageOnly(partial(_active_weights, result)),
        ],
        findings=result._findings,
    )


def _keys(result: Trades) -> Iterator[Key]:
    summary, currency = result.summary, result.summary["currency"]
    known = Text("at the closes of {day}", day=date.fromisoformat(summary["as_of"]))
    yield Key(Text("Status"), capitalised(STATUSES[summary["status"]]), WORD, known)
    yield Key(Text("Fund"), money(summary["aum"], currency, 5), WORD)
    if flow := summary["flow"]:
        yield Key(
            Text("Inflow") if flow > 0 else Text("Outflow"), money(abs(flow), currency, 5), WORD
        )


def _orders(result: Trades) -> Section:
    orders, summary = result.trades.filter(pl.col("side") != "hold"), result.summary
    if orders.is_empty():
        return Section(Text("There is no whole share to trade"), [])
    rows = [
        (
            *(row["security_id"], row["name"], SIDES[row["side"]], row["shares"]),
            *(row["price"] * row["fx"], row["value"]),
            row["weight_after"] if row["shares_after"] else None,
            OBSTACLES.get(row["obstacle"]) or row["days"],
        )
        for row in orders.iter_rows(named=True)
    ]
    columns = (
        *(LINE, NAME_ON_PAGE, Column("", WORD), Column(Text("Shares"), COUNT)),
        Column(
            Text("Close, {currency}", currency=summary["currency"]),
            LEVEL,
            is_optional=True,
            on_screen=False,
        ),
        Column(Text("Value, {currency}", currency=summary["currency"]), MONEY),
        *(Column(Text("New weight"), WEIGHT, is_optional=True), Column(Text("Days"), DAYS)),
    )
    totals = (Text("Net total"), "", "", "", "", float(orders["value"].sum()), "", "")
    table = Table("orders", columns, rows, totals=totals, file="trades", most=1000)
    pace = Text(
        "Days are at {share} of {measure}.",
        share=percent(summary["participation"]),
        measure=ADVT.words,
    )
    if summary["lot"] > 1:
        pace += " " + Text(
            "Orders are in lots of {lot:,}, but for a last sale.", lot=summary["lot"]
        )
    detail = plural(orders.height, "{count} in all", "{count} in all, hardest first")
    return Section(Text("Orders"), [table, Paragraph(pace, "foot")], detail)


def _cash(result: Trades) -> Section:
    summary = result.summary
    labels = {
        "cash_before": Text("Cash before"),
        **({"flow": Text("Flow")} if summary["flow"] else {}),
        "sold": Text("Sold"),
        "bought": Text("Bought"),
        "cash_left": Text("Cash left"),
    }
    size = max(summary["aum"], summary["aum"] + summary["flow"])
    rows = [(label, summary[key], summary[key] / size) for key, label in labels.items()]
    columns = (
        Column("", WORD),
        Column(summary["currency"], MONEY),
        Column(Text("Of the fund"), WEIGHT),
    )
    return Section("", [Table("cash", columns, rows, title=Text("Cash"))], is_half=True)


def _obstacles(result: Trades) -> Iterator[Section]:
    rows = result.trades.drop_nulls("obstacle").select("security_id", "obstacle", "shares_waiting")
    if paragraphs := [Paragraph(_obstacle(*row), indent=2) for row in rows.iter_rows()]:
        yield Section(Text("Lines that need a decision"), paragraphs, is_half=True)


def _obstacle(line: str, obstacle: str, waiting: int | None) -> Text:
    if obstacle == "no ADVT":
        return Text(
            "{line} has no {measure}, so the days that its order takes are not known.",
            line=line,
            measure=ADVT.words,
        )
    if obstacle == "no price":
        stuck = Text("{line} has no price in the data, so it has no order", line=line)
    elif obstacle == "next to no value":
        stuck = Text("{line} has next to no value in the file, so it has no order", line=line)
    else:
        stuck = Text("{line} is {state}, so it has no order", line=line, state=OBSTACLES[obstacle])
    if waiting and waiting > 0:
        return stuck + Text(": {shares:,} shares are still to buy.", shares=waiting)
    return stuck + (
        Text(": {shares:,} shares are still to sell.", shares=-waiting) if waiting else "."
    )


def _active_weights(result: Trades) -> Iterator[Section]:
    if not result.trades["weight_before"].sum():
        return
    lines = result.trades.drop_nulls("active_bp").sort(-pl.col("active_bp"), "security_id")
    names = ("security_id", "name", "weight_before", "index_weight", "active_bp", "weight_after")
    rows = [(*row[:5], Bar(row[4]), row[5]) for row in lines.select(names).iter_rows()]
    columns = (
        *(LINE, NAME_ON_PAGE, Column(Text("Fund before"), WEIGHT), Column(Text("Index"), WEIGHT)),
        *(Column(Text("Active, bp"), BASIS_POINTS, is_strong=True), Column("", GAUGE)),
        Column(Text("Fund after"), WEIGHT, is_optional=True),
    )
    detail = Text("the fund's weight less the index's, before the orders")
    yield Section(Text("Active weights"), [Table("active", columns, rows, file="trades")], detail)
