"""The commands that are timed."""

import sys
from pathlib import Path

from benchmarks.places import HERE, OUT
from benchmarks.timing import Job

CAPPED = HERE / "capped.yaml"
TILTED = HERE / "tilted.yaml"
COLIDX = Path(sys.executable).with_name("colidx")
# What no run can do without. Typer imports Pydantic as soon as it reads a flag.
_NEEDED = "typer, pydantic.main, numpy, polars, holidays, yaml, msgspec, rich.table, filelock"
LIBRARIES = Job("importing the libraries", [sys.executable, "-c", f"import {_NEEDED}"])


def colidx(label: str, *arguments: str | Path, writes_to: str = "--out") -> Job:
    out = out_folder(label)
    return Job(label, [COLIDX, *arguments, writes_to, out], out)


def backtest(label: str, data: Path, index: str | Path = CAPPED) -> Job:
    return colidx(label, "backtest", "--no-report", "--index", index, "--data", data)


def floor(data: Path) -> Job:
    """Start Python, import Polars, read the prices."""
    script = "import sys, polars; polars.read_parquet(sys.argv[1])"
    return Job("floor", [sys.executable, "-c", script, data / "prices.parquet"])


def out_folder(label: str) -> Path:
    return OUT / label.replace(",", "").replace(" ", "-")
