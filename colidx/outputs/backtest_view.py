"""A backtest on the terminal."""

from colidx.analysis.provenance import Summary
from colidx.outputs.console import heading, print_table, say
from colidx.outputs.figures import share, signed
from colidx.outputs.rebalance_view import title


def label(return_type: str, currency: str) -> str:
    return f"{return_type.removesuffix('_return').title()} {currency}"


def show(summary: Summary) -> None:
    title(f"{summary['name']}: {summary['from']} to {summary['to']}", summary)
    turnover = share(summary["yearly_turnover"], 1)
    say(f"{summary['reviews']} reviews; one-way turnover {turnover} a year.")
    everything = summary["performance"]
    for start in range(0, len(everything), 6):  # two currencies fill the width
        print()
        _performance(everything[start : start + 6], summary)
    if "benchmark" in summary:
        _benchmark(summary["benchmark"])


def _performance(series: list[Summary], summary: Summary) -> None:
    rows = [
        ("Return", *(signed(s["cumulative"], 1) for s in series)),
        ("Return a year", *(signed(s["annualised"], 1) for s in series)),
        ("Volatility", *(share(s["volatility"], 1) for s in series)),
        ("Worst drawdown", *(share(s["max_drawdown"], 1) for s in series)),
    ]
    for year in series[0]["calendar_years"]:
        cut = [f"from {summary['from'][5:]}"] if year == summary["from"][:4] else []
        cut += (
            [f"to {summary['to'][5:]}"]
            if year == summary["to"][:4] and summary["to"][5:] < "12-28"
            else []
        )
        name = year if not cut else f"{year} {cut[0]}" if len(cut) == 1 else f"{year}, part"
        rows.append((name, *(signed(s["calendar_years"][year], 1) for s in series)))
    headers = ("", *(label(s["return_type"], s["currency"]) for s in series))
    print_table(headers, rows, "l" + "r" * len(series))


def _benchmark(found: Summary) -> None:
    heading(f"{label(found['return_type'], found['currency'])} against {found['name']}")
    say(
        f"Over {found['sessions']:,} common sessions from {found['from']} to {found['to']}: "
        f"{signed(found['index_return'])} against {signed(found['benchmark_return'])}, "
        f"with a tracking error of {share(found['tracking_error'])} a year."
    )
    rows = [
        (
            day["date"],
            *(signed(day[key]) for key in ("index_return", "benchmark_return", "difference")),
        )
        for day in found["largest_differences"]
    ]
    print_table(("Largest differences", "Index", "Benchmark", "Difference"), rows, "lrrr")
