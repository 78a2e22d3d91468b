"""A fund's orders, as a report."""

from collections.abc import Iterator
from datetime import date

import polars as pl

from colidx.definition.values import money, percent
from colidx.display.report import Column, Key, Paragraph, Report, Section, Table
from colidx.display.types import COUNT, DAYS, ID, MONEY, NAME, WEIGHT, WORD
from colidx.jobs.review_words import STATUSES
from colidx.jobs.trades.orders import ADVT, Trades
from colidx.text import Text, capitalised, plural

SIDES = {"buy": Text("buy"), "sell": Text("sell")}
OBSTACLES = {
    "no ADVT": Text("no ADVT"),
    "suspended": Text("suspended"),
    "no longer listed": Text("no longer listed"),
}


def trades_report(result: Trades) -> Report:
    summary = result.summary
    effective, day = (date.fromisoformat(summary[key]) for key in ("effective_date", "as_of"))
    known = Text("at the closes of {day}", day=day)
    return Report(
        Text("{index}: trades for the review of {day}", index=summary["name"], day=effective),
        [_orders(result), _cash(result), *_obstacles(result)],
        keys=[
            Key(Text("Status"), capitalised(STATUSES[summary["status"]]), WORD, known),
            Key(Text("Fund"), money(summary["aum"], summary["currency"], 6), WORD),
        ],
        findings=result.findings,
        is_sample=summary["sample_data"],
        currency=summary["currency"],
    )


def _orders(result: Trades) -> Section:
    orders = result.trades.filter(pl.col("side") != "hold")
    if orders.is_empty():
        return Section(Text("There is no whole share to trade"), [])
    rows = [
        (
            *(row["security_id"], row["name"], SIDES[row["side"]], row["shares"], row["value"]),
            row["weight_after"] if row["shares_after"] else None,
            OBSTACLES.get(row["obstacle"]) or row["days"],
        )
        for row in orders.iter_rows(named=True)
    ]
    columns = (
        *(Column(Text("Line"), ID), Column(Text("Name"), NAME, on_screen=False)),
        *(Column("", WORD), Column(Text("Shares"), COUNT)),
        Column(Text("Value, {currency}", currency=result.summary["currency"]), MONEY),
        *(Column(Text("New weight"), WEIGHT), Column(Text("Days"), DAYS)),
    )
    totals = (Text("Net total"), "", "", "", *orders["value", "weight_after"].sum().row(0), "")
    table = Table("orders", columns, rows, totals=totals, file="trades")
    pace = Text(
        "Days are at {share} of {measure}.",
        share=percent(result.summary["participation"]),
        measure=ADVT.words,
    )
    detail = plural(orders.height, "{count} in all", "{count} in all, hardest first")
    return Section(Text("Orders"), [table, Paragraph(pace, "foot")], detail)


def _cash(result: Trades) -> Section:
    summary = result.summary
    labels = {
        "cash_before": Text("Cash before"),
        "sold": Text("Sold"),
        "bought": Text("Bought"),
        "cash_left": Text("Cash left"),
    }
    rows = [(label, summary[key], summary[key] / summary["aum"]) for key, label in labels.items()]
    columns = (
        Column("", WORD),
        Column(summary["currency"], MONEY),
        Column(Text("Of the fund"), WEIGHT),
    )
    return Section("", [Table("cash", columns, rows, title=Text("Cash"))])


def _obstacles(result: Trades) -> Iterator[Section]:
    rows = result.trades.drop_nulls("obstacle").select("security_id", "obstacle", "shares_waiting")
    if paragraphs := [Paragraph(_obstacle(*row), indent=2) for row in rows.iter_rows()]:
        yield Section(Text("Lines that need a decision"), paragraphs)


def _obstacle(line: str, obstacle: str, waiting: int) -> Text:
    if obstacle == "no ADVT":
        return Text(
            "{line} has no {measure}, so the days that its order takes are not known.",
            line=line,
            measure=ADVT.words,
        )
    stuck = Text("{line} is {state}, so it has no order", line=line, state=OBSTACLES[obstacle])
    if waiting > 0:
        return stuck + Text(": {shares:,} shares are still to buy.", shares=waiting)
    return stuck + (
        Text(": {shares:,} shares are still to sell.", shares=-waiting) if waiting else "."
    )
