"""The backtests of several indices in one table."""

from collections.abc import Sequence
from datetime import date

from colidx.analysis.provenance import Summary
from colidx.display.report import Cell, Column, Report, Section, Table
from colidx.display.types import CHANGE, PROSE, RATE, RETURN, WEIGHT, WORD
from colidx.jobs.series_words import brief_name
from colidx.text import Text

INDEX = Column(Text("Index"), PROSE)


def overview_report(summaries: Sequence[Summary], skipped: Sequence[str]) -> Report:
    currencies = {summary["currency"] for summary in summaries}
    last = date.fromisoformat(max(summary["to"] for summary in summaries))
    title = Text("Price return in each index's currency, to {day}", day=last)
    if len(currencies) == 1:
        title = Text("Price return in {currency}, to {day}", currency=min(currencies), day=last)
    rows = [_row(summary, with_currency=len(currencies) > 1) for summary in summaries]
    rows += [(index, Text("skipped"), *[None] * 5) for index in skipped]
    columns = (
        *(INDEX, Column(Text("From"), WORD)),
        *(Column(Text("Return"), RETURN), Column(Text("A year"), RETURN)),
        *(Column(title, RATE) for title in (Text("Vol."), Text("Drawdown"), Text("Turnover"))),
    )
    sections = [Section("", [Table("indices", columns, rows, is_whole=True)])]
    if tracked := {s["index"]: s["benchmark"] for s in summaries if "benchmark" in s}:
        sections.append(_benchmarks(tracked))
    return Report(title, sections, is_sample=summaries[0]["sample_data"])


def _row(summary: Summary, with_currency: bool) -> tuple[Cell, ...]:
    own = ("price_return", summary["currency"])
    series = next(s for s in summary["performance"] if (s["return_type"], s["currency"]) == own)
    return (
        summary["index"] + (f" ({summary['currency']})" if with_currency else ""),
        summary["from"][:7],
        *(series[key] for key in ("cumulative", "annualised", "volatility", "max_drawdown")),
        summary["yearly_turnover"],
    )


def _benchmarks(tracked: dict[str, Summary]) -> Section:
    keys = ("index_return", "benchmark_return", "tracking_error")
    rows = [
        (index, brief_name(against["return_type"], against["currency"]), *map(against.get, keys))
        for index, against in tracked.items()
    ]
    columns = (
        *(INDEX, Column(Text("Series"), WORD), Column(Text("Return"), CHANGE)),
        *(Column(Text("Benchmark"), CHANGE), Column(Text("Tracking error"), WEIGHT)),
    )
    names = ", ".join(dict.fromkeys(against["name"] for against in tracked.values()))
    return Section(Text("Against {name}", name=names), [Table("benchmarks", columns, rows)])
