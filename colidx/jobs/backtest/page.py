"""A backtest's page: an index's factsheet."""

from datetime import date
from typing import Any

import polars as pl

from colidx.analysis.backtest import Backtest
from colidx.analysis.performance import RETURN_TYPES, drawdowns
from colidx.analysis.provenance import Summary
from colidx.display.charts import Chart, render_with_charts, traces, year_labels
from colidx.history.outcome import Rebalancing
from colidx.history.replay import Replay
from colidx.jobs.backtest import composition
from colidx.plurals import listed
from colidx.tables.columns import floats

CHARTED = ("total_return", "net_return", "price_return")  # total return leads every chart
MOST_EVENTS = 200


def backtest_page(result: Backtest, replay: Replay) -> str:
    summary = result.summary
    first = date.fromisoformat(summary["from"])
    outcomes = [replay.rebalancings[day] for day in result.reviews["effective_date"]]
    by_currency = {rows["currency"][0]: rows for rows in result.levels.partition_by("currency")}
    charts = _return_charts(by_currency, summary)
    if outcomes:
        charts["weights"] = composition.weights_chart(outcomes, replay)
        charts["sectors"] = composition.sectors_chart(outcomes)
    # As in the summary, a review that the levels start from is not counted as trading.
    if traded := [outcome for outcome in outcomes if outcome.effective > first]:
        turnover = traces({"One-way turnover": [o.one_way_turnover for o in traded]})
        charts["turnover"] = Chart("bars", [str(o.effective) for o in traded], turnover)
    events = result.events.filter(~pl.col("kind").is_in(["base", "review"]))
    return render_with_charts(
        "jobs/backtest/page.html",
        summary,
        charts,
        rulebook=replay.definition.latest.rulebook,
        closes={
            currency: rows[RETURN_TYPES].row(-1, named=True)
            for currency, rows in by_currency.items()
        },
        years=year_labels(summary["performance"][0]["calendar_years"], summary),
        latest=composition.latest(replay),
        timeline=composition.timeline(outcomes, replay, first),
        moves=[_move(o) for o in reversed(outcomes) if _is_news(o)],
        events=events.tail(MOST_EVENTS).reverse().cast({"date": pl.String}).to_dicts(),
        event_count=events.height,
    )


def _return_charts(by_currency: dict[str, pl.DataFrame], summary: Summary) -> dict[str, Chart]:
    days = by_currency[summary["currency"]]["date"].cast(pl.String).to_list()
    charts = {}
    for currency, rows in by_currency.items():
        levels = {_label(kind, currency): floats(rows[kind]) for kind in CHARTED}
        charts[f"levels-{currency}"] = Chart("levels", days, traces(levels))
    falls = {
        _label("total_return", currency): drawdowns(floats(rows["total_return"]))
        for currency, rows in by_currency.items()
    }
    charts["drawdown"] = Chart("shares", days, traces(falls))
    yearly = {
        _label("total_return", series["currency"]): list(series["calendar_years"].values())
        for series in summary["performance"]
        if series["return_type"] == "total_return"
    }
    if years := year_labels(summary["performance"][0]["calendar_years"], summary):
        charts["years"] = Chart("category", list(years.values()), traces(yearly))
    return charts


def _label(return_type: str, currency: str) -> str:
    return f"{return_type.replace('_', ' ').capitalize()}, {currency}"


def _is_news(change: Rebalancing) -> bool:
    return change.source == "official" or (change.basket.held != change.held_before).any()


def _move(outcome: Rebalancing) -> dict[str, Any]:
    ids, held, before = outcome.listing.ids, outcome.basket.held, outcome.held_before
    return {
        "date": str(outcome.effective),
        "is_official": outcome.source == "official",
        "count": int(held.sum()),
        "turnover": outcome.one_way_turnover if before.any() else None,
        "added": listed(ids[held & ~before].tolist()) if before.any() else "The first basket",
        "deleted": listed(ids[before & ~held].tolist()),
    }
