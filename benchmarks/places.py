"""Where the benchmarks read and write."""

from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
SHARED = ROOT.parent / "shared"

CACHE = ROOT / ".venv-bench"
PEERS = CACHE / "peers"
DATA = CACHE / "data"
OUT = CACHE / "out"
