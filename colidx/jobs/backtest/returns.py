"""A factsheet's tables of return and risk, with the benchmark beside the index in each."""

from collections.abc import Iterator
from datetime import date

from colidx.analysis.backtest import Backtest
from colidx.analysis.performance import PERIODS
from colidx.analysis.provenance import Summary
from colidx.definition.values import percent
from colidx.display.report import Block, Cell, Column, Paragraph, Section, Table
from colidx.display.types import CHANGE, DATE, ID, LEVEL, RATE, RETURN, WEIGHT, Type
from colidx.jobs.series_words import brief_name, series_name, year_labels
from colidx.plurals import counted
from colidx.text import Text, Words, sentences

RATIO = Type("number", 2)
BENCHMARK = Text("Benchmark")
SERIES = Column(Text("Series"), ID)
_PERIODS = {"ytd": Text("This year")} | {
    name: counted(months, "month") if months < 12 else counted(months // 12, "year")
    for name, months in PERIODS.items()
    if months
}
_MINOR = ("3m", "5y")  # which a phone leaves out


def performance(result: Backtest) -> Section:
    summary = result.summary
    last = result.levels.filter(date=date.fromisoformat(summary["to"]))
    levels = {row["currency"]: row for row in last.to_dicts()}
    rows = [
        (
            label,
            None if label is BENCHMARK else levels[each["currency"]][each["return_type"]],
            *(each[key] for key in ("cumulative", "annualised", "volatility", "max_drawdown")),
        )
        for label, each in _series(summary)
    ]
    columns = (
        *(SERIES, Column(Text("Level"), LEVEL)),
        *(Column(Text("Return"), RETURN), Column(Text("A year"), RETURN)),
        *(Column(Text("Volatility"), RATE), Column(Text("Worst drawdown"), RATE)),
    )
    terms = Text(
        "Total return reinvests regular dividends, and net return does so after any "
        "withholding tax. Volatility is that of daily returns, annualised."
    )
    blocks: list[Block] = [
        Table("performance", columns, rows, is_whole=True),
        Paragraph(sentences(terms, _costs(summary)), "aside"),
    ]
    if shorter := _shorter_benchmark(summary):
        blocks.append(Paragraph(shorter, "foot"))
    return Section(Text("Return and risk"), blocks, is_half=True)


def recent(summary: Summary) -> Iterator[Section]:
    """Returns over the latest periods, and risk over the longer ones."""
    series = [pair for pair in _series(summary) if _ends_with_the_index(summary, pair[0])]
    covered = [name for name in PERIODS if any(each["periods"][name] for _, each in series)]
    rows = [(label, *(_over(each, name, "return") for name in covered)) for label, each in series]
    columns = (SERIES, *(Column(_PERIODS[n], RETURN, is_optional=n in _MINOR) for n in covered))
    if covered:
        detail = Text("annualised over more than a year")
        yield Section(
            Text("Latest returns"), [Table("latest", columns, rows)], detail, is_half=True
        )

    years = [name for name in covered if PERIODS[name] >= 12][:3]
    shown = [
        (n, each) for n, each in series if n is BENCHMARK or each["return_type"] == "total_return"
    ]
    rows = [
        (
            label,
            *(
                f
                for key in ("volatility", "sharpe")
                for f in (*(_over(each, y, key) for y in years), each[key])
            ),
        )
        for label, each in shown
    ]
    titles = [*(_PERIODS[name] for name in years), Text("All")]
    groups = ((Text("Volatility"), RATE), (Text("Sharpe ratio"), RATIO))
    columns = (
        SERIES,
        *(Column(t, of_type, group=g) for g, of_type in groups for t in titles),
    )
    terms = Text(
        "The Sharpe ratio is the yearly return, less {rate} for no risk, over the volatility.",
        rate=percent(summary["risk_free"]),
    )
    if any(each["sharpe"] is not None for _, each in shown):
        yield Section(
            Text("Risk"), [Table("risk", columns, rows), Paragraph(terms, "aside")], is_half=True
        )


def against_benchmark(summary: Summary) -> Iterator[Section]:
    if not (against := summary.get("benchmark")):
        return
    overall = Text(
        "Over {sessions:,} common sessions from {first} to {last}, the index returned {ours} "
        "and the benchmark {theirs}, with a tracking error of {error} a year.",
        sessions=against["sessions"],
        first=date.fromisoformat(against["from"]),
        last=date.fromisoformat(against["to"]),
        ours=CHANGE.of(against["index_return"]),
        theirs=CHANGE.of(against["benchmark_return"]),
        error=WEIGHT.of(against["tracking_error"]),
    )
    if against["beta"] is not None:
        overall = sentences(overall, Text("Its beta is {beta:.2f}.", beta=against["beta"]))
    if (ratio := against["information_ratio"]) is not None:
        overall = sentences(overall, Text("Its information ratio is {ratio:.2f}.", ratio=ratio))
    keys = ("index_return", "benchmark_return", "difference")
    rows = [
        (date.fromisoformat(day["date"]), *(day[key] for key in keys))
        for day in against["largest_differences"]
    ]
    titles = (Text("Index"), BENCHMARK, Text("Difference"))
    columns = (Column(Text("Largest differences"), DATE), *(Column(t, CHANGE) for t in titles))
    blocks: list[Block] = [Paragraph(overall), Table("benchmark", columns, rows)]
    series = series_name(against["return_type"], against["currency"])
    yield Section(Text("Against {name}", name=against["name"]), blocks, series)


def calendar_years(summary: Summary) -> Iterator[Section]:
    if not (years := year_labels(summary["performance"][0]["calendar_years"], summary)):
        return
    series = [
        (label, each["calendar_years"])
        for label, each in _series(summary)
        if label is not BENCHMARK
    ]
    # Two currencies fill a terminal.
    columns = [
        Column(label, RETURN, on_screen=n < 6, is_optional=n > 3)
        for n, (label, _) in enumerate(series)
    ]
    if "benchmark" in summary:
        series.append((BENCHMARK, benchmark_years(summary)))
        columns.append(Column(BENCHMARK, RETURN))
    rows: list[tuple[Cell, ...]] = [
        (years[year], *(returns.get(year) for _, returns in series))
        for year in sorted(years, reverse=True)
    ]
    blocks: list[Block] = [
        Table("years", [Column(Text("Year"), ID), *columns], rows, file="levels")
    ]
    if any(label != year for year, label in years.items()):
        part = Text(
            "* Part of the year: the levels run from {first} to {last}.",
            first=date.fromisoformat(summary["from"]),
            last=date.fromisoformat(summary["to"]),
        )
        blocks.append(Paragraph(part, "foot"))
    yield Section(Text("Calendar-year returns"), blocks, is_half=True)


def benchmark_years(summary: Summary) -> dict[str, float]:
    """Less any year of which it has less than the index."""
    against = summary["benchmark"]
    partial = {against[end][:4] for end in ("from", "to") if against[end] != summary[end]}
    if against["to"] != summary["to"] and against["to"][5:] >= "12-28":
        partial.discard(against["to"][:4])
    return {
        y: figure
        for y, figure in against["performance"]["calendar_years"].items()
        if y not in partial
    }


def _series(summary: Summary) -> list[tuple[Text, Summary]]:
    own = [
        (brief_name(each["return_type"], each["currency"]), each) for each in summary["performance"]
    ]
    return own + (
        [(BENCHMARK, summary["benchmark"]["performance"])] if "benchmark" in summary else []
    )


def _over(series: Summary, period: str, key: str) -> float | None:
    figure: float | None = (series["periods"][period] or {}).get(key)
    return figure


def _ends_with_the_index(summary: Summary, label: Text) -> bool:
    return label is not BENCHMARK or summary["benchmark"]["to"] == summary["to"]


def _shorter_benchmark(summary: Summary) -> Words:
    against = summary.get("benchmark")
    if not against or (against["from"], against["to"]) == (summary["from"], summary["to"]):
        return ""
    first, last = (date.fromisoformat(against[end]) for end in ("from", "to"))
    return Text("The benchmark's figures run only from {first} to {last}.", first=first, last=last)


def _costs(summary: Summary) -> Text:
    if "fee" not in summary:
        return Text("No trading costs or fees are taken off.")
    return Text(
        "After costs is the total return less {cost:g} bp on what is bought and sold, and a fee of "
        "{fee} a year.",
        cost=summary["cost_bp"],
        fee=percent(summary["fee"]),
    )
