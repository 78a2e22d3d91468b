"""A review on the terminal."""

from datetime import date

import polars as pl

from colidx.analysis.provenance import Summary
from colidx.analysis.rebalance import Rebalance
from colidx.analysis.wording import figure
from colidx.definition.measure_names import Measure
from colidx.definition.values import percent
from colidx.display.console import MOST_ROWS, heading, print_table, say, say_more, title
from colidx.display.figures import share, short


def show(result: Rebalance, headline: str | None) -> None:
    summary = result.summary
    title(f"{summary['name']}: {summary['kind']} of {summary['effective_date']}", summary, headline)
    _dates(summary)
    _changes(result)
    _weights(result)
    if summary["screens_tested"]:
        _reserve(result.reserve, summary["currency"])
    print()
    had_basket = (result.turnover["change"] != "added").any()
    turnover = share(summary["one_way_turnover"]) if had_basket else "none, as nothing was held"
    say(f"One-way turnover: {turnover}")
    if large := summary.get("concentration"):
        say(f"Companies above {percent(large['above'])} weigh {share(large['total'])} together.")


def _dates(summary: Summary) -> None:
    say(
        f"Reference {summary['reference_date']}, priced {summary['pricing_date']}, "
        f"first session {summary['first_session']}."
    )
    reached = date.fromisoformat(summary["as_of"]) >= date.fromisoformat(summary["effective_date"])
    say(f"Status: {summary['status']}" + ("." if reached else f", on data to {summary['as_of']}."))


def _changes(result: Rebalance) -> None:
    moves = result.turnover.filter(pl.col("change") != "kept")
    if (
        moves.is_empty()
        and not result.summary["screens_tested"]
        and result.summary["source"] == "rules"
    ):
        heading("Additions and deletions: not tested")
        return
    if moves.is_empty() or (result.turnover["change"] == "added").all():
        heading("No additions or deletions" if moves.is_empty() else "Every line is new")
        return
    heading(f"Changes: {result.summary['added']} added, {result.summary['deleted']} deleted")
    targets = dict(result.proforma.select("security_id", "weight").iter_rows())
    rows = [
        ("in" if change == "added" else "out", name, share(targets.get(name, before)), why)
        for name, change, why, before, *_ in moves.head(MOST_ROWS).iter_rows()
    ]
    print_table(("", "Line", "Weight", "Why"), rows, "llrw")


def _weights(result: Rebalance) -> None:
    summary, proforma = result.summary, result.proforma
    day = summary["priced_on"]
    heading(f"Weights on {day}: {summary['constituents']} lines, {summary['companies']} companies")
    used = sum(
        proforma[c].fill_null("").str.len_chars().to_numpy().max()
        for c in ("security_id", "limited_by")
    )
    rows = [
        (
            row["security_id"] + ("*" if row["change"] == "added" else ""),
            short(row["name"], max(54 - int(used), 8)),
            share(row["uncapped_weight"]),
            share(row["weight"]),
            row["limited_by"] or "",
        )
        for row in proforma.head(MOST_ROWS).iter_rows(named=True)
    ]
    line = "Line (* new)" if summary["added"] else "Line"
    print_table((line, "Name", "Uncapped", "Weight", "Limited by"), rows, "lwrrl")
    say_more(proforma.height)


def _reserve(reserve: pl.DataFrame, currency: str) -> None:
    if reserve.is_empty():
        heading("The reserve list is empty")
        return
    label = reserve["measure"][0]
    measure = Measure(label.removeprefix("mean of ").split("+")[0])
    heading(f"Reserve list, by {label if '+' in label else measure.words}")
    rows = [
        (
            str(rank),
            name,
            short(company, 34),
            figure(measure, float("nan") if value is None else value, currency),
        )
        for rank, name, _, company, _, value in reserve.iter_rows()
    ]
    print_table(("Rank", "Line", "Name", "Figure"), rows, "rlwr")
