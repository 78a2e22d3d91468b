"""Everyday commands, on the real market and the sample."""

import sys
from dataclasses import replace
from pathlib import Path

from benchmarks import jobs
from benchmarks.agreement import require_indices, require_nights
from benchmarks.bench import Bench
from benchmarks.places import real_data
from benchmarks.timing import Job, run

LAST_REAL_REVIEW = "2024-06"  # the longest replay that the data allows
FAR_REVIEW = "2024-09"  # its reference date is after the data
# The data lacks two of the 44 sessions.
NIGHTS = {"night before": "2022-04-20", "one night": "2022-04-21", "42 nights": "2022-06-23"}


def real(bench: Bench) -> None:
    """rebalance of ftse-col20 on the real market, replay included"""
    if data := _real(bench, "bvc"):
        review = ("--index", "ftse-col20", "--date", LAST_REAL_REVIEW, "--data", data)
        job = jobs.colidx("rebalance", "rebalance", *review)
        ours, floor, _ = bench.time(job, jobs.floor(data), jobs.LIBRARIES)
        bench.target("rebalance / floor", ours.seconds / floor.seconds, "at most", 3)


def shipped(bench: Bench) -> None:
    """all nine indices over the sample, against ftse-col20 alone"""
    alone = jobs.colidx("ftse-col20", "backtest", "--no-report", "--index", "ftse-col20")
    together = jobs.colidx("all nine", "backtest", "--no-report")
    one, every = bench.time(alone, together)
    require_indices(together, 9)
    bench.target("all nine / ftse-col20", every.seconds / one.seconds, "at most", 3)


def catching_up(bench: Bench) -> None:
    """nightly of all indices on the real market: 42 nights at once, against one"""
    if data := _real(bench, "bvc"):
        before, first, last = (
            jobs.colidx(label, "nightly", "--quiet", "--data", data, "--as-of", day)
            for label, day in NIGHTS.items()
        )
        run(before)
        one, many = (replace(job, starts_from=before.out) for job in (first, last))
        single, all_at_once = bench.time(one, replace(many, warm_up=one))
        require_nights(many, 1 + 42)
        bench.target("42 nights / one", all_at_once.seconds / single.seconds, "at most", 8)


def importing(bench: Bench) -> None:
    """import of the exchange's daily downloads, against a bare import of Polars"""
    if downloads := _real(bench, "raw/bvc-daily"):
        ours, floor = bench.time(
            jobs.colidx("colidx import", "import", downloads, "--quiet", writes_to="--data"),
            Job("import polars", [sys.executable, "-c", "import polars"]),
        )
        bench.target("colidx import / import polars", ours.seconds / floor.seconds, "under", 10)


def previewing(bench: Bench) -> None:
    """preview of sp-colombia-select on the real market, with 200 draws, against its rebalance"""
    if data := _real(bench, "bvc"):
        review = ("--index", "sp-colombia-select", "--date", FAR_REVIEW, "--data", data)
        drawn, once = bench.time(*(jobs.colidx(c, c, *review) for c in ("preview", "rebalance")))
        bench.target("preview / rebalance", drawn.seconds / once.seconds, "at most", 4)


def sweeping(bench: Bench) -> None:
    """a sweep of 20 limits of sp-colombia-select on the real market, against one backtest"""
    if data := _real(bench, "bvc"):
        index, limits = "sp-colombia-select", ",".join(f"{limit}%" for limit in range(11, 31))
        swept = ("--sweep", f"capping.company.max={limits}", "--data", data)
        sweep, one = bench.time(
            jobs.colidx("sweep", "compare", index, *swept),
            jobs.colidx("backtest", "backtest", "--index", index, "--data", data),
        )
        bench.target("sweep / backtest", sweep.seconds / one.seconds, "at most", 2.5)


def _real(bench: Bench, name: str) -> Path | None:
    if (folder := real_data()) is None:
        bench.note("Skipped: it needs real data. Set COLIDX_REAL_DATA to its folder.")
    return folder and folder / name
