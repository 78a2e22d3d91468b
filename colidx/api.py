"""colidx from Python. Nothing here prints, and only a result's `write` writes.

These arguments mean the same in every function:

- `index`: an id, a YAML file, or a dictionary with a definition's keys.
- `data`: a data folder, or frames by table name. The default is the fictional sample.
- `settings`: changes to the rules, like {"capping.company.max": "10%"} or a list of PATH=VALUE.
- `decimal`: "point" or "comma", and `date_order`: "dmy" or "mdy", for a file in doubt.

A frame is anything that Polars can take, pandas' among them. Every function raises `ColidxError`,
with each problem that it found.
"""

import datetime
from collections.abc import Iterable, Mapping
from os import PathLike
from typing import TYPE_CHECKING

from colidx.analysis.backtest import Backtest
from colidx.analysis.rebalance import Rebalance
from colidx.arguments import naming_arguments
from colidx.definition.from_python import Settings, as_settings
from colidx.definition.values import as_day
from colidx.errors import Problem, UsageError, suggest
from colidx.jobs.backtest import job as backtest_job
from colidx.jobs.fund_flags import Figure
from colidx.jobs.rebalance import job as rebalance_job
from colidx.jobs.request import Basket, Data, Frame, Index, Location, Request
from colidx.text import Text

if TYPE_CHECKING:
    from colidx.analysis.orders.trades import Trades
    from colidx.jobs.compare.comparison import Comparison
    from colidx.jobs.preview.preview import Preview

__all__ = ["Backtest", "Rebalance", "backtest", "compare", "preview", "rebalance", "trades"]
Day = str | datetime.date


@naming_arguments
def rebalance(
    index: Index,
    date: Day | None = None,
    data: Data = None,
    *,
    current: Basket | None = None,
    settings: Settings = (),
    decimal: str | None = None,
    date_order: str | None = None,
) -> Rebalance:
    """One review: who enters and leaves, at what weight and why.

    Args:
        date: Its effective date, or its month, such as "2022-06". The default is the next.
        current: A file or a frame with the basket before the review, in place of the replay.
    """
    request = _request(data, settings, decimal, date_order)._replace(current=current)
    return rebalance_job.calculate(request, index, _review(date))


@naming_arguments
def backtest(
    index: Index,
    data: Data = None,
    *,
    start: Day | None = None,
    end: Day | None = None,
    settings: Settings = (),
    benchmark: Index | Frame | None = None,
    benchmark_return: str | None = None,
    benchmark_currency: str | None = None,
    attribution: bool = False,
    cost: Figure | None = None,
    fee: Figure | None = None,
    risk_free: Figure | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
) -> Backtest:
    """An index's daily levels over the data.

    Args:
        start, end: They cut the output and rebase it, and do not change who was in the index.
        benchmark: Another index, or a file or a frame with `date` and `level`.
        attribution: Whether `write` also writes `weights`, `attribution` and `sectors`.
        cost: Basis points of the value bought and sold.
        fee, risk_free: A year, such as "0.5%" or 0.005.
    """
    wanted = (
        None
        if benchmark is None
        else backtest_job.Wanted(benchmark, benchmark_return, benchmark_currency)
    )
    asked = backtest_job.Asked(*_span(start, end), wanted, cost, fee, risk_free, attribution)
    return backtest_job.calculate(_request(data, settings, decimal, date_order), index, asked)


@naming_arguments
def compare(
    *indices: Index | Iterable[Index],
    data: Data = None,
    date: Day | None = None,
    settings: Settings = (),
    sweep: Mapping[str, Iterable[object]] | Iterable[str] | None = None,
    start: Day | None = None,
    end: Day | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
) -> "Comparison":
    """Definitions side by side, each against the first.

    Args:
        date: The review whose weights are shown. The default is the last.
        settings: They change every side but the first.
        sweep: Values by path, like {"selection.count": [10, 15]}. Several paths make a grid.
    """
    from colidx.jobs.compare import job

    if not (named := [index for given in indices for index in _several(given)]):
        raise UsageError(Problem("indices", Text("name one index"), Text("Give one or more.")))
    request = _request(data, settings, decimal, date_order)
    return job.calculate(request, named, _review(date), sweep, *_span(start, end))


@naming_arguments
def trades(
    index: Index,
    date: Day | None = None,
    data: Data = None,
    *,
    on: Day | None = None,
    current: Basket | None = None,
    aum: Figure | None = None,
    cash: Figure | None = None,
    flow: Figure | None = None,
    lot: int = 1,
    participation: Figure = "20%",
    settings: Settings = (),
    decimal: str | None = None,
    date_order: str | None = None,
) -> "Trades":
    """A fund's orders, at the review of `date` or at the closes of the session `on`.

    Args:
        current: A file or a frame with what the fund holds.
        aum, cash, flow: Numbers, or amounts like "100 billion" and "USD 25 million".
    """
    from colidx.jobs.trades import job

    request = _request(data, settings, decimal, date_order)._replace(current=current)
    options = job.Options(_review(date), as_day(on, "on"), aum, cash, flow, lot, participation)
    return job.calculate(request, index, options)


@naming_arguments
def preview(
    index: Index | Iterable[Index] | None = None,
    date: Day | None = None,
    data: Data = None,
    *,
    funds: Location | Frame | None = None,
    draws: int = 200,
    seed: int = 0,
    settings: Settings = (),
    decimal: str | None = None,
    date_order: str | None = None,
) -> "Preview":
    """The coming reviews of one or more indices, with odds and the tracker funds' flows.

    An index that cannot run is named in the summary's `skipped`.

    Args:
        funds: A file or a frame with `fund`, `index`, `aum` and perhaps `currency`.
    """
    from colidx.jobs.preview import job

    request, indices = (
        _request(data, settings, decimal, date_order),
        None if index is None else _several(index),
    )
    return job.calculate(request, indices, job.Options(funds, _review(date), draws, seed))[0]


def _request(
    data: Data, settings: Settings, decimal: str | None, date_order: str | None
) -> Request:
    for name, given, choices in (
        ("decimal", decimal, ("point", "comma")),
        ("date_order", date_order, ("dmy", "mdy")),
    ):
        if given not in (None, *choices):
            message = Text("'{name}' is not one of its values", name=given)
            raise UsageError(Problem(name, message, suggest(str(given), choices)))
    if not (data is None or isinstance(data, Mapping | str | PathLike)):
        message = Text("is a {type}", type=type(data).__name__)
        advice = Text("Give a folder, or a dictionary of frames by table name.")
        raise UsageError(Problem("data", message, advice))
    return Request(data, None, as_settings(settings), decimal, date_order, quiet=True)


def _several(given: Index | Iterable[Index]) -> list[Index]:
    return (
        [given]
        if isinstance(given, Mapping | str) or not isinstance(given, Iterable)
        else list(given)
    )


def _review(when: Day | None) -> Day | None:
    return when.date() if isinstance(when, datetime.datetime) else when


def _span(start: Day | None, end: Day | None) -> tuple[datetime.date | None, datetime.date | None]:
    return as_day(start, "start"), as_day(end, "end", end_of_month=True)
