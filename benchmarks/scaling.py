"""How colidx's cost grows with its input."""

from dataclasses import replace

from benchmarks import jobs
from benchmarks.agreement import require_same_levels
from benchmarks.bench import Bench
from benchmarks.datasets import LARGE, SMALL
from benchmarks.timing import Job

MEDIUM = replace(LARGE, lines=300)


def lines(bench: Bench) -> None:
    """ten times the lines, over 20 years"""
    pair = (jobs.backtest(f"{data.lines:,} lines", data.folder()) for data in (MEDIUM, LARGE))
    _tenfold(bench, *pair)


def actions(bench: Bench) -> None:
    """ten times the splits, rights and dividends, on 300 lines x 20 years"""
    pair = (
        jobs.backtest(f"{count:,} actions", replace(MEDIUM, actions=count).folder())
        for count in (3000, 30_000)
    )
    _tenfold(bench, *pair)


def screens(bench: Bench) -> None:
    """ftse-col20's rules on ten times the lines, over 15 years"""
    markets = (replace(SMALL, lines=count, exchange="XBOG") for count in (60, 600))
    pair = (jobs.backtest(f"{data.lines} lines", data.folder(), "ftse-col20") for data in markets)
    _tenfold(bench, *pair)


def tilt(bench: Bench) -> None:
    """a value tilt on quarterly figures against the plain index, on 3,000 lines x 20 years"""
    data = replace(LARGE, figures=True).folder()
    plain, tilted = bench.time(
        jobs.backtest("float cap", data), jobs.backtest("value tilt", data, jobs.TILTED)
    )
    bench.target("value tilt / float cap", tilted.seconds / plain.seconds, "at most", 1.5)


def files(bench: Bench) -> None:
    """20 years of prices as 5,000 daily files, against one file"""
    # With few lines the cost of opening a file tells; with many, that of joining them.
    for whole in (replace(LARGE, lines=60), LARGE):
        daily = replace(whole, daily_files=True).folder()
        count = len(list((daily / "prices").iterdir()))
        pair = (
            jobs.backtest(f"{whole.lines:,} lines, one file", whole.folder()),
            jobs.backtest(f"{whole.lines:,} lines, {count:,} files", daily),
        )
        one, many = bench.time(*pair)
        require_same_levels(*pair)
        bench.target("daily files / one file", many.seconds / one.seconds, "at most", 3)


def _tenfold(bench: Bench, *pair: Job) -> None:
    base, tenfold = bench.time(*pair)
    bench.target("ratio of times", tenfold.seconds / base.seconds, "at most", 12)
    bench.target("ratio of peak memory", tenfold.megabytes / base.megabytes, "at most", 12)


def attribution(bench: Bench) -> None:
    """the large job with --attribution, against the same without, both in Parquet"""
    plain = ("backtest", "--no-report", "--index", jobs.CAPPED, "--data", LARGE.folder())
    without, with_weights = bench.time(
        jobs.colidx("without", *plain, "--format", "parquet"),
        jobs.colidx("attribution", *plain, "--format", "parquet", "--attribution"),
    )
    bench.target("attribution / without", with_weights.seconds / without.seconds, "at most", 2)
    bench.target("its peak memory", with_weights.megabytes / 1000, "under", 1.5, "GB")
