"""What a command can begin before its job is imported."""

from pathlib import Path

from colidx.jobs.request import Request
from colidx.tables import head_start

_STREAMING = ("backtest", "rebalance", "explain", "trades")  # these read prices a part at a time


def begin(request: Request) -> None:
    if request.command in _STREAMING and isinstance(request.data, Path):
        head_start.start(request.data)
