"""The same index from the same files: colidx, each peer and the floor."""

from pathlib import Path

from benchmarks import jobs
from benchmarks.agreement import TOLERANCE, require_limit_binds, require_same_levels
from benchmarks.bench import Bench
from benchmarks.datasets import LARGE, SMALL, Dataset
from benchmarks.environment import PEER_PYTHON
from benchmarks.timing import Job, Timing

SCRIPTS = {"py-beacon-kit": "with_beacon", "vectorbt": "with_vectorbt", "bt": "with_bt"}


def small(bench: Bench) -> None:
    """60 lines x 15 years, against the peers"""
    ours, floor = _compare(bench, SMALL, times_faster=3.2)
    bench.figure("colidx / floor", ours.seconds / floor.seconds)


def large(bench: Bench) -> None:
    """3,000 lines x 20 years, against the peers"""
    ours, floor = _compare(bench, LARGE, times_faster=4.5)
    bench.target("colidx / floor", ours.seconds / floor.seconds, "at most", 2.2)
    bench.target("colidx's peak memory", ours.megabytes / 1000, "under", 0.6, "GB")


def _compare(bench: Bench, dataset: Dataset, times_faster: float) -> tuple[Timing, Timing]:
    data = dataset.folder()
    colidx = jobs.backtest("colidx", data)
    # The small job is enough to leave bytecode and fill numba's cache.
    peers = [_peer(name, data, warm_up=_peer(name, SMALL.folder())) for name in bench.peers]
    ours, floor, _, *theirs = bench.time(colidx, jobs.floor(data), jobs.LIBRARIES, *peers)
    require_limit_binds(colidx)
    for peer in peers:
        gap = require_same_levels(colidx, peer)
        bench.note(f"{peer.label}'s levels agree within {gap:.0e} (required: {TOLERANCE:.0e})")
    for timing in theirs:
        bench.figure(f"{timing.label} / colidx", timing.seconds / ours.seconds)
    if theirs:
        label = "fastest peer" if len(theirs) == len(SCRIPTS) else "fastest of those run"
        fastest = min(timing.seconds for timing in theirs)
        bench.target(f"{label} / colidx", fastest / ours.seconds, "at least", times_faster)
    return ours, floor


def _peer(name: str, data: Path, warm_up: Job | None = None) -> Job:
    out = jobs.out_folder(name)
    return Job(
        name, [PEER_PYTHON, "-m", f"benchmarks.peers.{SCRIPTS[name]}", data, out], out, warm_up
    )
