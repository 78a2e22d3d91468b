"""Backtests: replay every index, and only then write and show each."""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import partial
from pathlib import Path
from typing import NamedTuple

from colidx.analysis.backtest import Backtest, Options, backtest_of
from colidx.analysis.costs import Costs
from colidx.display.console import print_json
from colidx.display.findings import NO_INDEX
from colidx.display.progress import ProgressBar
from colidx.display.report import Report
from colidx.display.screen import show, show_screen
from colidx.errors import (
    CannotStartError,
    ColidxError,
    collecting,
)
from colidx.history.engine import Engine
from colidx.jobs.backtest.benchmarks import Wanted
from colidx.jobs.backtest.overview import overview_report
from colidx.jobs.backtest.report import backtest_report
from colidx.jobs.fund_flags import Figure, parse_cost, parse_yearly
from colidx.jobs.inputs import Inputs, skipping
from colidx.jobs.outputs import presenting, report_of, saying_written, write
from colidx.jobs.request import Index, Request
from colidx.market.market import Market

__all__ = ["Asked", "Wanted", "calculate", "run"]


class Asked(NamedTuple):
    """The command's own flags."""

    first: date | None = None
    last: date | None = None
    benchmark: Wanted | None = None
    cost: Figure | None = None
    fee: Figure | None = None
    risk_free: Figure | None = None
    attribution: bool = False


def run(request: Request, indices: list[str] | None, asked: Asked) -> None:
    results, skipped = _backtests(request, indices, asked)
    written = []
    for result in results:
        folder = request.out / result.summary["index"] / "backtest"
        written.append(_Written(result, folder, write(request, result, folder)))
    if request.as_json:
        reasons = {name: str(error) for name, error in skipped.items()}
        print_json({"indices": [result.summary for result in results], "skipped": reasons})
    elif not request.quiet:
        (_show_each if request.verbose else _show_in_one_screen)(written, skipped)


class _Written(NamedTuple):
    result: Backtest
    folder: Path
    files: list[str]

    def own_report(self) -> Report:
        return saying_written(report_of(self.result), self.folder, self.files)


def _show_each(written: list[_Written], skipped: Mapping[str, ColidxError]) -> None:
    for each in written:
        if each is not written[0]:
            print()
        show(each.own_report(), verbose=True)
    show(Report("", [], findings=[skipping(*pair) for pair in skipped.items()]), verbose=True)


def _show_in_one_screen(written: list[_Written], skipped: Mapping[str, ColidxError]) -> None:
    first, summaries = written[0], [each.result.summary for each in written]
    any_folder = first.folder.parent.with_name("<index>") / "backtest"
    reports = [first.own_report()] if len(written) == 1 else []
    reports.append(
        saying_written(overview_report(summaries, list(skipped)), any_folder, first.files)
    )
    findings = {each.result.summary["index"]: each.result._findings for each in written}
    show_screen(reports, {NO_INDEX: [skipping(*pair) for pair in skipped.items()], **findings})


def calculate(request: Request, index: Index, asked: Asked) -> Backtest:
    """One index, with nothing written or shown."""
    return _backtests(request._replace(quiet=True), [index], asked)[0][0]


def _backtests(
    request: Request, indices: Sequence[Index] | None, asked: Asked
) -> tuple[list[Backtest], dict[str, ColidxError]]:
    """With no index named, one that the data cannot start is skipped."""
    options, wanted = _options(asked), asked.benchmark
    with Inputs(request.conventions) as inputs:
        inputs.load_definitions(indices, request.settings)
        inputs.load_data(request.data, stream=True)
        if wanted:
            with collecting(inputs.problems):
                loaded = wanted.load(inputs.conventions)
    inputs.require_distinct_ids()

    results, skipped = [], dict[str, ColidxError]()
    with ProgressBar(wanted=not request.quiet) as progress:
        engine = Engine(Market(inputs.tables), progress)
        for definition in inputs.definitions:
            progress.label = definition.id
            try:
                replay = engine.history(definition, asked.last)
            except CannotStartError as error:
                if indices:
                    raise
                skipped[definition.id] = error
                continue
            benchmark = wanted.benchmark(loaded, engine, replay, asked.last) if wanted else None
            result = backtest_of(replay, asked.first, benchmark, options)
            results.append(presenting(result, "backtest", partial(backtest_report, result, replay)))
    if not results:
        raise ColidxError(*(problem for error in skipped.values() for problem in error.problems))
    return results, skipped


def _options(asked: Asked) -> Options:
    costs = None
    if asked.cost is not None or asked.fee is not None:
        costs = Costs(parse_cost(asked.cost or 0), parse_yearly(asked.fee or 0, "--fee"))
    risk_free = parse_yearly(asked.risk_free or 0, "--risk-free")
    return Options(costs, risk_free, asked.attribution)
