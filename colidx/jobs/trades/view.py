"""A fund's orders on the terminal."""

import polars as pl

from colidx.definition.values import in_words, percent
from colidx.display.console import MOST_ROWS, heading, print_table, say, say_more, title
from colidx.display.figures import ABSENT, share
from colidx.jobs.trades.orders import ADVT, Trades


def show(result: Trades, headline: str | None) -> None:
    summary, currency = result.summary, result.summary["currency"]
    title(
        f"{summary['name']}: trades for the review of {summary['effective_date']}",
        summary,
        headline,
    )
    say(
        f"A fund of {currency} {in_words(summary['aum'], 6)}, at the closes of {summary['as_of']}. "
        f"Days are at {percent(summary['participation'])} of {ADVT.words}."
    )
    _orders(result.trades.filter(pl.col("side") != "hold"), currency)
    print()
    totals = [
        (label, f"{summary[key]:,.0f}", share(summary[key] / summary["aum"]))
        for label, key in (
            ("Cash before", "cash_before"),
            ("Sold", "sold"),
            ("Bought", "bought"),
            ("Cash left", "cash_left"),
        )
    ]
    print_table(("", currency, "Of the fund"), totals, "lrr")
    _obstacles(result.trades.drop_nulls("obstacle"))


def _orders(orders: pl.DataFrame, currency: str) -> None:
    if orders.is_empty():
        heading("There is no whole share to trade")
        return
    heading(f"{orders.height} order{'s, hardest first' if orders.height > 1 else ''}")
    rows = [
        (
            row["security_id"],
            row["side"],
            f"{abs(row['shares']):,}",
            f"{abs(row['value']):,.0f}",
            share(row["weight_after"]) if row["shares_after"] else ABSENT,
            row["obstacle"] or (f"{row['days']:,.2f}" if row["days"] >= 0.01 else "<0.01"),
        )
        for row in orders.head(MOST_ROWS).iter_rows(named=True)
    ]
    print_table(("Line", "", "Shares", f"Value, {currency}", "New weight", "Days"), rows, "wlrrrr")
    say_more(orders.height)


def _obstacles(lines: pl.DataFrame) -> None:
    if lines.height:
        heading("Lines that need a decision")
    for name, obstacle, waiting in lines.select("security_id", "obstacle", "shares_waiting").rows():
        if obstacle == "no ADVT":
            text = f"{name} has no {ADVT.words}, so the days that its order takes are not known."
        else:
            left = f"{abs(waiting):,} shares are still to {'buy' if waiting > 0 else 'sell'}"
            text = f"{name} is {obstacle}, so it has no order{f': {left}' if waiting else ''}."
        say(text, "  ", "    ")
