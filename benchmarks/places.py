"""Where the benchmarks read and write."""

import os
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent

CACHE = ROOT / ".venv-bench"
PEERS = CACHE / "peers"
DATA = CACHE / "data"
OUT = CACHE / "out"


def real_data() -> Path | None:
    """The folder of real market data, which is no part of the project."""
    named = os.environ.get("COLIDX_REAL_DATA")
    return Path(named) if named and Path(named).is_dir() else None
