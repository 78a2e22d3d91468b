"""A reconciliation's report."""

from collections.abc import Iterator
from datetime import date

import polars as pl

from colidx.display.charts import Chart, traces
from colidx.display.report import (
    Cell,
    Column,
    Key,
    PageOnly,
    Paragraph,
    Report,
    Section,
    Strong,
    Table,
)
from colidx.display.types import BASIS_POINTS, COUNT, DATE, ID, LEVEL, PROSE, RATE, WEIGHT, Type
from colidx.jobs.outputs import report_on_index
from colidx.jobs.reconcile.causes import Cause
from colidx.jobs.reconcile.reconciliation import Reconciliation
from colidx.jobs.series_words import SERIES, series_name
from colidx.plurals import counted
from colidx.tables.columns import floats
from colidx.text import Text, Words, capitalised

MOST_ON_SCREEN = 12
MOST_GAPS = 30
EXACT_BASIS_POINTS = Type("number", 2)


def reconciliation_report(result: Reconciliation, rulebook: str | None) -> Report:
    summary = result.summary
    first, last = (date.fromisoformat(summary[key]) for key in ("from", "to"))
    span = Text("{first} to {last}", first=first, last=last)
    return report_on_index(
        summary,
        rulebook,
        Text("{index}, reconciled: {span}", index=summary["name"], span=span),
        kind=Text("Reconciliation"),
        when=span,
        keys=_keys(result) if result.days.height else [],
        sections=[
            *(_on_levels(result) if result.days.height else ()),
            _baskets(result) if summary["baskets"] else PageOnly(lambda: [_baskets(result)]),
            PageOnly(lambda: [_floats(result)]),
            *_lines_that_stand_out(result),
            *_floats_to_import(result),
        ],
        findings=result._findings,
    )


def _on_levels(result: Reconciliation) -> Iterator[Section | PageOnly]:
    yield Section("", list(map(Paragraph, _verdict(result))), on_page=False)
    yield PageOnly(lambda: _charts(result))
    yield from _causes(result)
    yield from _unexplained_gaps(result)
    yield PageOnly(lambda: [_days_past_tolerance(result)])


def _series(result: Reconciliation) -> Text:
    return series_name(f"{result.summary['return_type']}_return", result.summary["level_currency"])


def _keys(result: Reconciliation) -> list[Key]:
    summary, last = result.summary, result.days.row(-1, named=True)
    on_day = Text("on {day}", day=last["date"])
    tolerance = Text("of {tolerance:g} bp", tolerance=summary["tolerance_bp"])
    keys = (
        (Text("Official level"), last["official_level"], LEVEL, on_day),
        (Text("Our level"), last["level"], LEVEL, _series(result)),
        (Text("Sessions"), summary["sessions"], COUNT, Text("with an official level")),
        (Text("Past tolerance"), summary["past_tolerance"], COUNT, tolerance),
        (Text("Explained"), summary["explained"], COUNT, Text("by one line")),
        (Text("Largest gap"), summary["largest_gap_bp"], EXACT_BASIS_POINTS, Text("basis points")),
    )
    return [Key(*key, on_screen=False) for key in keys]


def _verdict(result: Reconciliation) -> Iterator[Text]:
    summary, last = result.summary, result.days.row(-1, named=True)
    yield Text(
        "{series} in {currency} on {day}: {level:,.2f}, and officially {official:,.2f}.",
        series=capitalised(SERIES[f"{summary['return_type']}_return"]),
        currency=summary["level_currency"],
        day=last["date"],
        level=last["level"],
        official=last["official_level"],
    )
    figures = {
        "sessions": counted(summary["sessions"], "session"),
        "tolerance": summary["tolerance_bp"],
        "past": summary["past_tolerance"],
    }
    if traced := summary["explained"]:
        yield Text(
            "{past:,} of {sessions} past {tolerance:g} bp, {traced:,} of them traced to one line.",
            traced=traced,
            **figures,
        )
    elif summary["past_tolerance"]:
        yield Text(
            "{past:,} of {sessions} past {tolerance:g} bp, none of them traced to one line.",
            **figures,
        )
    elif (largest := summary["largest_gap_bp"]) is not None:
        yield Text(
            "No gap past {tolerance:g} bp in {sessions}; the largest is {largest:.2f} bp.",
            largest=largest,
            **figures,
        )


def _charts(result: Reconciliation) -> Iterator[Section]:
    days = result.days
    dates = days["date"].cast(pl.String).to_list()
    levels = {Text("Official"): floats(days["official_level"]), "colidx": floats(days["level"])}
    chart = Chart("levels", "levels", dates, traces(levels))
    yield Section(Text("Levels"), [chart], _series(result), is_half=True)
    gaps = {Text("Gap, basis points"): floats(days["gap_bp"].fill_null(0)).round(2)}
    chart = Chart("gaps", "levels", dates, traces(gaps))
    detail = Text("our return less the provider’s, each day")
    yield Section(Text("Gaps"), [chart], detail, is_half=True)


def _causes(result: Reconciliation) -> Iterator[Section]:
    rows = []
    for spell in reversed(result.summary["causes"]):
        first, last = (date.fromisoformat(spell[key]) for key in ("first", "last"))
        cause = result._day_causes[first]
        rows.append((first, last, spell["sessions"], cause.security_id, _in_words(cause)))
    columns = (
        Column(Text("From"), DATE),
        Column(Text("To"), DATE, on_screen=False),
        Column(Text("Days"), COUNT),
        Column(Text("Line"), ID),
        Column(Text("Cause"), PROSE),
    )
    table = Table("causes", columns, rows, file="days", most_on_screen=MOST_ON_SCREEN)
    if rows:
        yield Section(Text("Causes"), [table], Text("the latest first"))


def _unexplained_gaps(result: Reconciliation) -> Iterator[Section]:
    days = result.past_tolerance.filter(pl.col("cause").is_null())
    rows = [
        (day, gap, result._day_causes[day].detail)
        for day, gap in _largest(days, MOST_ON_SCREEN)["date", "gap_bp"].rows()
    ]
    columns = (
        Column(Text("Date"), DATE),
        Column(Text("Gap, bp"), BASIS_POINTS),
        Column(Text("Detail"), PROSE),
    )
    table = Table("unexplained", columns, rows, count=days.height, file="days")
    if rows:
        yield Section(Text("Gaps that no one line explains"), [table], on_page=False)


def _days_past_tolerance(result: Reconciliation) -> Section:
    days = result.past_tolerance
    shown = _largest(days, MOST_GAPS)["date", "official_level", "level", "gap_bp", "security_id"]
    rows = [(day, *cells, _in_words(result._day_causes[day])) for day, *cells in shown.rows()]
    columns = (
        Column(Text("Date"), DATE),
        Column(Text("Official"), LEVEL),
        Column(Text("Ours"), LEVEL),
        Column(Text("Gap, bp"), BASIS_POINTS),
        Column(Text("Line"), ID),
        Column(Text("Cause"), PROSE),
    )
    table = Table("days", columns, rows, Text("None."), count=days.height, file="days")
    detail = Text("the largest gaps") if days.height > len(rows) else ""
    return Section(Text("Days past the tolerance"), [table], detail)


def _largest(days: pl.DataFrame, most: int) -> pl.DataFrame:
    return days.sort(pl.col("gap_bp").abs(), descending=True).head(most).sort("date")


def _in_words(cause: Cause) -> Cell:
    if cause.cause:
        return Strong(cause.cause + ":"), cause.detail
    return cause.detail or Text("no one line explains it")


def _baskets(result: Reconciliation) -> Section:
    figures = {
        "lines": Column(Text("Lines"), COUNT),
        "one_way_difference": Column(Text("One-way difference"), WEIGHT),
        "largest_difference": Column(Text("Largest difference"), WEIGHT),
        "explained": Column(Text("Lines that stand out"), COUNT, on_screen=False),
    }
    rows = [
        (date.fromisoformat(basket["date"]), *(basket[name] for name in figures))
        for basket in reversed(result.summary["baskets"])
    ]
    table = Table(
        "baskets",
        (Column(Text("Date"), DATE), *figures.values()),
        rows,
        Text("No official basket differs from the one before it, or follows a review."),
        file="baskets",
        most_on_screen=MOST_ON_SCREEN,
    )
    detail = Text("against the rules, from the basket before")
    return Section(Text("Official baskets"), [table], detail, is_half=True)


def _lines_that_stand_out(result: Reconciliation) -> Iterator[Section]:
    named = result.baskets.drop_nulls("cause")
    named = named.sort("date", pl.col("difference").abs(), descending=True, maintain_order=True)
    rows = [
        (day, line, *weights, _in_words(result._basket_causes[day, line]))
        for day, line, *weights in named["date", "security_id", "official_weight", "weight"].rows()
    ]
    columns = (
        Column(Text("Date"), DATE),
        Column(Text("Line"), ID),
        Column(Text("Official"), WEIGHT),
        Column(Text("Rules"), WEIGHT),
        Column(Text("Cause"), PROSE),
    )
    table = Table("lines", columns, rows, file="baskets", most_on_screen=MOST_ON_SCREEN)
    if rows:
        detail = Text("in the official baskets, the latest first")
        yield Section(Text("Lines that stand out"), [table], detail)


def _floats(result: Reconciliation) -> Section:
    columns = (Column(Text("Line"), ID), Column(Text("Shares"), COUNT), Column(Text("Float"), RATE))
    rows = result.floats.drop("date").rows()
    detail: Words = ""
    if rows:
        detail = Text("read off the basket of {day}; not published", day=result.floats["date"][0])
    table = Table("floats", columns, rows, Text("None."), file="floats")
    return Section(Text("Implied floats"), [table], detail, is_half=True)


def _floats_to_import(result: Reconciliation) -> Iterator[Section]:
    if result.floats.height:
        ready = Text(
            "The basket of {day} implies the floats of {lines}, ready to import.",
            day=result.floats["date"][0],
            lines=counted(result.floats.height, "line"),
        )
        yield Section("", [Paragraph(ready)], on_page=False)
