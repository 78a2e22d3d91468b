"""A preview: hold each index's coming review, draw its odds, and size its funds' orders."""

from collections.abc import Sequence
from datetime import date
from functools import partial
from pathlib import Path
from typing import NamedTuple

from colidx.analysis.odds import odds_of
from colidx.analysis.orders.fund import Fund
from colidx.analysis.orders.target import at_review
from colidx.analysis.orders.trades import trades_of
from colidx.definition.lookup import find
from colidx.definition.rules import Definition
from colidx.display.progress import ProgressBar
from colidx.errors import ColidxError, Problem, UsageError, collecting, raise_any
from colidx.findings.catalogue.previews import FUNDS_LEFT_OUT, NOT_PREVIEWED
from colidx.history.engine import Engine
from colidx.jobs.inputs import Inputs, hold_review, skipping
from colidx.jobs.outputs import deliver, presenting
from colidx.jobs.preview.funds import TrackerFund, read_funds
from colidx.jobs.preview.preview import Coming, Preview, preview_of
from colidx.jobs.preview.report import preview_report
from colidx.jobs.request import Frame, Index, Location, Request
from colidx.market.market import Market
from colidx.text import Text

MOST_DRAWS = 10_000


class Options(NamedTuple):
    funds: Location | Frame | None = None
    when: str | date | None = None
    draws: int = 200
    seed: int = 0


def run(request: Request, indices: Sequence[Index] | None, options: Options) -> None:
    """The others are written even if an index that was asked for cannot run."""
    result, problems = calculate(request, indices, options)
    deliver(request, result, Path("preview", result.summary["as_of"]))
    raise_any(problems)


def calculate(
    request: Request, indices: Sequence[Index] | None, options: Options
) -> tuple[Preview, list[Problem]]:
    """The preview, and why any index that was asked for is not in it."""
    _check(options)
    inputs, tracking, others = _load(request, indices, options.funds)
    reviews, failures = [], dict[str, ColidxError]()
    with ProgressBar(wanted=not request.quiet) as progress:
        engine = Engine(Market(inputs.tables), always_official=True)
        for definition in inputs.definitions:
            progress.label = definition.id
            try:
                reviews.append(
                    _coming(engine, definition, tracking[definition.id], options, progress)
                )
            except ColidxError as error:
                failures[definition.id] = error
    if not reviews:
        errors = list(failures.values())
        kind = UsageError if all(isinstance(e, UsageError) for e in errors) else ColidxError
        raise kind(*(problem for error in errors for problem in error.problems))

    said, problems = [FUNDS_LEFT_OUT(funds=", ".join(others))] if others else [], list[Problem]()
    for index, failure in failures.items():
        finding, is_asked = skipping(index, failure), bool(indices or tracking[index])
        said.append(NOT_PREVIEWED(**finding.values) if is_asked else finding)
        if is_asked and not isinstance(failure, UsageError):  # as for a month with no review
            problems += failure.problems
    result = preview_of(reviews, options.seed, said)
    result.summary["skipped"] = {index: str(error) for index, error in failures.items()}
    return presenting(result, "preview", partial(preview_report, result, reviews)), problems


def _check(options: Options) -> None:
    if not (isinstance(options.draws, int) and 1 <= options.draws <= MOST_DRAWS):
        message = Text("'{draws!s}' is not a number of draws", draws=options.draws)
        advice = Text("Give a whole number from 1 to {most!s}.", most=MOST_DRAWS)
        raise UsageError(Problem("--draws", message, advice))
    if not (isinstance(options.seed, int) and options.seed >= 0):
        message = Text("'{seed!s}' is not a seed", seed=options.seed)
        raise UsageError(Problem("--seed", message, Text("Give a whole number, 0 or more.")))


def _load(
    request: Request, indices: Sequence[Index] | None, given: Location | Frame | None
) -> tuple[Inputs, dict[str, list[TrackerFund]], list[str]]:
    """The inputs, each index's funds, and the names of the funds that track none of them."""
    funds, files = list[TrackerFund](), dict[str, Path]()
    with Inputs(request.conventions) as inputs:
        with collecting(inputs.problems):
            funds = [] if given is None else read_funds(given, inputs.conventions)
        if indices or given is None:
            inputs.load_definitions(indices, request.settings)
        ids = {definition.id.lower() for definition in inputs.definitions}
        for fund in (fund for fund in funds if fund.tracks.lower() not in ids):
            with collecting(inputs.problems):
                files[fund.tracks] = find(fund.tracks, fund.place).resolve()
        if files and not indices:
            inputs.load_definitions(dict.fromkeys(files.values()), request.settings)
        inputs.load_data(request.data)
    inputs.require_distinct_ids()

    def tracks(fund: TrackerFund, definition: Definition) -> bool:
        is_named = fund.tracks.lower() == definition.id.lower()
        return is_named or files.get(fund.tracks) == definition.path.resolve()

    tracking = {d.id: [fund for fund in funds if tracks(fund, d)] for d in inputs.definitions}
    others = [fund.name for fund in funds if not any(fund in own for own in tracking.values())]
    return inputs, tracking, others


def _coming(
    engine: Engine,
    definition: Definition,
    funds: Sequence[TrackerFund],
    options: Options,
    progress: ProgressBar,
) -> Coming:
    outcome, replay = hold_review(engine, definition, options.when, None)
    orders = {}
    for fund in funds:
        if code := fund.aum.currency:  # so that a rate that is lacking is named at the fund's row
            replay.market.fx.rate(code, replay.currency, outcome.day, fund.place)
        target = at_review(outcome, replay, fund_currency=code)
        orders[fund.name] = trades_of(target, Fund(fund.aum))
    odds = odds_of(outcome, replay, options.draws, options.seed, progress)
    return Coming(outcome, replay, odds, orders)
