"""The charts of a comparison's page."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date

import polars as pl

from colidx.analysis.performance import drawdowns
from colidx.display.charts import Chart, traces
from colidx.display.report import Block, Paragraph, Section
from colidx.jobs.compare.comparison import Comparison, performance_of
from colidx.jobs.compare.sides import letter
from colidx.jobs.compare.sweep import Sweep
from colidx.jobs.series_words import series_name, year_labels
from colidx.tables.columns import floats
from colidx.text import Text

Names = Mapping[str, Text]  # of the traces, by side


def chart_sections(result: Comparison) -> Iterator[Section]:
    names = {letter(n): f"{letter(n)}: " + side.label for n, side in enumerate(result._sides)}
    series = series_name("total_return", result.summary["currency"])
    yield from _levels(result, names, series)
    yield from _calendar_years(result, names, series)
    yield from _turnover(result, names)


def sweep_sections(result: Sweep) -> Iterator[Section]:
    """Each result against the values of the longest path, with a line for each of the others'."""
    grid, rows = result._grid, result.sweep[1:].to_dicts()
    across = max(grid, key=lambda path: len(grid[path]))
    others = [path for path in grid if path != across]
    lines = defaultdict(list)
    for row in rows:
        lines[", ".join(f"{path}={row[path]}" for path in others) or across].append(row)
    figures = {
        "total_return": Text("Total return"),
        "volatility": Text("Volatility"),
        "yearly_turnover": Text("Turnover a year"),
        "tracking_error": Text("Tracking error to A"),
    }
    for figure, title in figures.items():
        series = {name: [row[figure] for row in own] for name, own in lines.items()}
        chart = Chart(f"sweep-{figure}", "points", grid[across], traces(series), height="low")
        yield Section(title, [chart], Text("by {path}", path=across), is_half=True)


def _levels(result: Comparison, names: Names, series: Text) -> Iterator[Section]:
    """Over the sessions that all sides have, as their calendars may differ."""
    wide = result.levels.pivot("side", index="date", values="total_return").drop_nulls()
    days = wide["date"].cast(pl.String).to_list()
    levels = {name: floats(wide[side]) for side, name in names.items()}
    chart = Chart("levels", "levels", days, traces(levels), height="tall")
    yield Section(Text("Levels"), [chart], series)

    base = floats(wide[letter(0)])
    if relative := traces({name: level / base - 1 for name, level in levels.items()})[1:]:
        chart = Chart("relative", "shares", days, relative)
        detail = Text("level ÷ A’s − 1; {series}", series=series)
        yield Section(Text("Ahead of or behind A"), [chart], detail, is_half=True)

    falls = traces({name: drawdowns(level) for name, level in levels.items()})
    chart = Chart("drawdown", "shares", days, falls)
    yield Section(Text("Drawdown"), [chart], series, is_half=True)


def _calendar_years(result: Comparison, names: Names, series: Text) -> Iterator[Section]:
    returns = {
        side["side"]: performance_of(side, "total_return")["calendar_years"]
        for side in result.summary["sides"]
    }
    if not (years := year_labels(returns[letter(0)], result.summary)):
        return
    yearly = {name: [returns[side].get(year) for year in years] for side, name in names.items()}
    chart = Chart("years", "category", [*years.values()], traces(yearly), height="low")
    blocks: list[Block] = [chart]
    if any(label != year for year, label in years.items()):
        blocks.append(Paragraph(Text("* Part of the year."), "foot"))
    yield Section(Text("Calendar-year returns"), blocks, series)


def _turnover(result: Comparison, names: Names) -> Iterator[Section]:
    """Reviews of one month stand together, whatever their days."""
    first = date.fromisoformat(result.summary["from"])
    traded = result.reviews.filter(pl.col("effective_date") > first)
    if not (months := sorted(set(traded["month"]))):
        return
    by_month = {(s, m): t for s, m, t in traded["side", "month", "one_way_turnover"].rows()}
    turnover = {name: [by_month.get((side, m)) for m in months] for side, name in names.items()}
    chart = Chart("turnover", "category", months, traces(turnover), height="low")
    yield Section(Text("Turnover"), [chart], Text("one-way, at each review"))
