"""A fund's orders: replay the index up to a review or a session, size them, write and show them."""

from datetime import date
from functools import partial
from pathlib import Path
from typing import NamedTuple

from colidx.analysis.orders.fund import Fund
from colidx.analysis.orders.statement import Statement
from colidx.analysis.orders.target import Target, after_session, at_review
from colidx.analysis.orders.trades import Trades, trades_of
from colidx.definition.rules import Definition
from colidx.errors import ColidxError, Problem, StaleDataError, UsageError
from colidx.history.engine import Engine
from colidx.jobs.fund_flags import Figure, parse_aum, parse_money, parse_participation
from colidx.jobs.inputs import Inputs, find_review, hold_review
from colidx.jobs.outputs import deliver, presenting
from colidx.jobs.request import Index, Request
from colidx.jobs.trades.report import trades_report
from colidx.market.market import Market
from colidx.text import Text


class Options(NamedTuple):
    """The command's own flags, as they were given."""

    when: str | date | None = None
    on: date | None = None
    aum: Figure | None = None
    cash: Figure | None = None
    flow: Figure | None = None
    lot: int = 1
    participation: Figure = "20%"


def run(request: Request, index: str, options: Options) -> None:
    result = calculate(request, index, options)
    day = f"{'on-' if options.on else ''}{result.summary['effective_date']}"
    deliver(request, result, Path(result.summary["index"], "trades", day))


def calculate(request: Request, index: Index, options: Options) -> Trades:
    fund, pace = _fund(options), parse_participation(options.participation)
    with Inputs(request.conventions) as inputs:
        inputs.load_definitions([index], request.settings)
        inputs.load_data(request.data, stream=True)
        inputs.load_statement(request.current)
    definition, statement = inputs.definitions[0], inputs.current
    if options.on:
        target = _after_session(Engine(Market(inputs.tables)), definition, options.on)
        statement = statement and statement.on(target.replay.market, target.day)
    else:
        engine = Engine(Market(inputs.tables), always_official=True)
        target, statement = _at_review(engine, definition, options.when, statement, fund)
    result = trades_of(target, fund._replace(statement=statement), pace, options.lot)
    rulebook, is_review = definition.latest.rulebook, not options.on
    return presenting(result, "trades", partial(trades_report, result, rulebook, is_review))


def _fund(options: Options) -> Fund:
    if options.on and options.when:
        advice = Text("Give --on for a session, or --date for a review.")
        raise UsageError(Problem("--on", Text("does not go with --date"), advice))
    if options.aum is not None and options.cash is not None:
        advice = Text("The size includes the cash, so leave one out.")
        raise UsageError(Problem("--cash", Text("does not go with --aum"), advice))
    if not (isinstance(options.lot, int) and options.lot >= 1):
        message = Text("'{lot!s}' is not a number of shares", lot=options.lot)
        raise UsageError(Problem("--lot", message, Text("Give a whole number, 1 or more.")))
    return Fund(
        aum=None if options.aum is None else parse_aum(options.aum),
        cash=None if options.cash is None else parse_money(options.cash, "--cash"),
        flow=None if options.flow is None else parse_money(options.flow, "--flow"),
    )


def _at_review(
    engine: Engine,
    definition: Definition,
    when: str | date | None,
    statement: Statement | None,
    fund: Fund,
) -> tuple[Target, Statement | None]:
    """The fund's lines stand for the index's old ones, unless they may include leftovers and the
    provider's own basket is at hand.
    """
    market, incumbents = engine.of(definition).market, None
    if statement:
        effective = find_review(engine, definition, when).dates.effective
        statement = statement.on(market, min(effective, market.last_day))
        if not (statement.is_published and market.official_baskets(definition.id)):
            incumbents = statement
    outcome, replay = hold_review(engine, definition, when, incumbents)
    currency = fund.aum.currency if fund.aum else None
    return at_review(outcome, replay, incumbents is not None, currency), statement


def _after_session(engine: Engine, definition: Definition, day: date) -> Target:
    market, calendar = engine.of(definition).market, engine.schedule(definition).calendar
    if not calendar.is_session(day):
        advice = Text("The one before it is {day!s}.", day=calendar.on_or_before(day))
        raise UsageError(Problem("--on", Text("{day} is not a session", day=day), advice))
    if day > market.last_day:
        message = Text("the prices end on {last}, before {day}", last=market.last_day, day=day)
        advice = Text("Import that session, or give --on {day!s}.", day=market.last_day)
        raise StaleDataError(Problem("--on", message, advice))
    if day >= market.first_day and market.grid.missing_at_home[market.row(day)]:
        advice = Text("Import that session, or choose another.")
        raise ColidxError(Problem("--on", Text("prices has no row for {day}", day=day), advice))
    return after_session(engine.replay(definition, day))
