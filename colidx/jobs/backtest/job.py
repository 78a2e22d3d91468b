"""Backtests: replay every index, and only then write and show each."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from colidx.analysis.backtest import Backtest, Benchmark, backtest_of
from colidx.definition.values import as_day
from colidx.display.console import print_json
from colidx.display.findings import NO_INDEX
from colidx.display.progress import ProgressBar
from colidx.display.report import Report
from colidx.display.screen import show, show_screen
from colidx.errors import (
    CannotStartError,
    ColidxError,
    Problem,
    collecting,
)
from colidx.history.engine import Engine
from colidx.history.replay import Replay
from colidx.jobs.backtest.overview import overview_report
from colidx.jobs.backtest.report import backtest_report
from colidx.jobs.inputs import Inputs, skipping
from colidx.jobs.outputs import saying_written, write
from colidx.jobs.request import Location, Request
from colidx.market.market import Market
from colidx.plurals import all_of
from colidx.text import Text, sentences
from colidx.vendors.level_series import LevelRows
from colidx.vendors.levels import BenchmarkFile, benchmark_for, read_published

__all__ = ["BenchmarkFile", "calculate", "run"]


def run(
    request: Request,
    indices: list[str] | None,
    first: date | None,
    last: date | None,
    file: BenchmarkFile | None,
) -> None:
    """With no index named, one that the data cannot start is skipped."""
    inputs, published = _load(request, indices, file)
    results, skipped = [], {}
    with ProgressBar(wanted=not request.quiet) as progress:
        engine = Engine(Market(inputs.tables), progress)
        for definition in inputs.definitions:
            progress.label = definition.id
            try:
                replay = engine.history(definition, last)
            except CannotStartError as error:
                if indices:
                    raise
                skipped[definition.id] = error
                continue
            benchmark = None
            if file and published:
                benchmark = benchmark_for(definition.id, replay.currency, published, file)
                if not file.currency or published.rows["currency"].count():
                    _require_levels(replay, benchmark)
            results.append((backtest_of(replay, first, benchmark), replay))
    if not results:
        raise ColidxError(*(problem for error in skipped.values() for problem in error.problems))

    written = []
    for result, replay in results:
        folder, report = (
            request.out / replay.definition.id / "backtest",
            cache(partial(backtest_report, result, replay)),
        )
        written.append(_Written(result, report, folder, write(request, result, folder, report)))
    if request.as_json:
        reasons = {name: str(error) for name, error in skipped.items()}
        print_json({"indices": [result.summary for result, _ in results], "skipped": reasons})
    elif not request.quiet:
        (_show_each if request.verbose else _show_in_one_screen)(written, skipped)


class _Written(NamedTuple):
    result: Backtest
    report: Callable[[], Report]
    folder: Path
    files: list[str]

    def own_report(self) -> Report:
        return saying_written(self.report(), self.folder, self.files)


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


def _require_levels(replay: Replay, benchmark: Benchmark) -> None:
    """The file has said its currency, so no other --benchmark-currency would mend this."""
    code, home, fx = benchmark.currency or replay.currency, replay.currency, replay.market.fx
    mends = []
    if code != home and code not in replay.definition.latest.also_in:
        mends.append(Text('Pass --set "also_in=[{code}]".', code=code))
    if code != home and (lacking := [c for c in (home, code) if not fx.has(c)]):
        mends.append(Text("Import the rates of {lacking} into fx.", lacking=all_of(lacking)))
    if mends:
        message = Text(
            "is in {code}, in which {index} has no levels", code=code, index=replay.definition.id
        )
        raise ColidxError(Problem(benchmark.name, message, sentences(*mends)))


def calculate(
    request: Request, index: Location, start: str | date | None, end: str | date | None
) -> Backtest:
    """One index, with nothing written or shown."""
    inputs, _ = _load(request, [index], None)
    last = as_day(end, "end", end_of_month=True)
    replay = Engine(Market(inputs.tables)).history(inputs.definitions[0], last)
    return backtest_of(replay, as_day(start, "start"))


def _load(
    request: Request, indices: Sequence[Location] | None, file: BenchmarkFile | None
) -> tuple[Inputs, LevelRows | None]:
    published = None
    with Inputs(request.conventions) as inputs:
        inputs.load_definitions(indices, request.settings)
        inputs.load_data(request.data, stream=True)
        if file:
            with collecting(inputs.problems):
                published = read_published(file.path, inputs.conventions)
    inputs.require_distinct_ids()
    return inputs, published
