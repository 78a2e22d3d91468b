"""Rules-based equity indices from YAML definitions and Parquet market data.

The names exported here are the whole of the Python interface; the subpackages are internal.
"""

from typing import TYPE_CHECKING, Any

from colidx.errors import ColidxError
from colidx.version import __version__

if TYPE_CHECKING:
    from colidx.api import Backtest, Rebalance, backtest, compare, preview, rebalance, trades

__all__ = [
    "Backtest",
    "ColidxError",
    "Rebalance",
    "__version__",
    "backtest",
    "compare",
    "preview",
    "rebalance",
    "trades",
]


def __getattr__(name: str) -> Any:
    """The engine is imported on first use, so that the command's help does not wait for it."""
    if name not in __all__:
        raise AttributeError(f"module 'colidx' has no attribute '{name}'")
    from colidx import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return __all__
