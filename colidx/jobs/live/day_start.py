"""Where a trading day starts: the replay's basket and divisor, once the night's events are in."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import numpy as np
from polars import col

from colidx.analysis.official_gaps import far_from_official
from colidx.definition.rules import Definition
from colidx.errors import Problem, StaleDataError, UsageError
from colidx.findings.catalogue.data import FX_GAP
from colidx.findings.catalogue.live import CLOSES_CARRIED, UNPRICED_AT_OPEN
from colidx.findings.finding import Finding
from colidx.history.engine import Engine
from colidx.history.levels import compute_levels
from colidx.history.replay import Position, Replay
from colidx.jobs.live.intraday import Opening
from colidx.market.calendar import DAY, Calendar
from colidx.market.fx import STALE_DAYS, ExchangeRates
from colidx.market.lines import Lines
from colidx.market.market import Market
from colidx.plurals import any_of
from colidx.tables.currencies import currency_code, major, units_in_major
from colidx.tables.folder import Tables
from colidx.text import Text

LEAST_PRICED = 0.5  # of the basket's value; with less, the previous session's file is not whole


class DayStart(NamedTuple):
    opening: Opening
    lines: Lines
    findings: list[Finding]


def start_day(
    definition: Definition, tables: Tables, day: date, currency: str | None = None
) -> DayStart:
    """From the prices before the day, and the exchange rates up to it."""
    currency = _published_currency(definition, currency)
    _require_session(Calendar.of(definition.latest), day)
    market = Market(tables.until(day - DAY))
    calendar = market.calendar(definition.latest)
    eve, market = calendar.shift(day, -1), market.under(calendar)
    goes_on = bool((tables["prices"]["date"] >= day).any())
    # A session that the data passes over is a gap, which the replay crosses as `backtest` does.
    is_gap = market.last_day < eve and goes_on
    replay = Engine(Market(tables) if is_gap else market).history(definition, eve)
    if replay.end < eve:
        message = Text(
            "prices end on {last}, but {day} opens from {eve}",
            last=market.last_day,
            day=day,
            eve=eve,
        )
        raise _stale(tables, eve, message)
    position = replay.open_next()
    findings = [*tables.findings, *_few_closes(replay, position, tables, eve, goes_on)]

    # Unlike the position's, the market's prices have the closes abroad on a holiday at home.
    prices = position.prices if is_gap else market.price(day)
    lines, known = position.basket.lines, tables.until(day)
    unpriced = market.lines.on(day).ids[lines[prices[lines] == 0]]
    findings += [UNPRICED_AT_OPEN(lines=[name]) for name in unpriced]
    quoted_in = market.lines.currencies[lines]
    currencies = np.array([major(code) for code in quoted_in], object)
    needed = {currency, *currencies} if (currencies != currency).any() else set()
    findings += [*_old_rates(known, needed, day), *far_from_official(replay, eve, eve)]
    fx, levels = ExchangeRates(known), compute_levels(replay)
    what = Text("the level in {currency}", currency=currency)
    fx.rate(replay.currency, currency, levels.first, what)  # stops if there is none
    opening = Opening(
        day,
        definition.on(day).intraday,
        currency,
        lines,
        position.basket.index_shares[lines] / [units_in_major(code) for code in quoted_in],
        prices[lines],
        currencies,
        {code: fx.rate("USD", code, day, what) for code in sorted(needed)},
        position.divisor * levels.scales[currency],
    )
    return DayStart(opening, market.lines, findings)


def _published_currency(definition: Definition, asked: str | None) -> str:
    published = [str(code) for code in (definition.latest.currency, *definition.latest.also_in)]
    if (currency := currency_code(asked or published[0])) not in published:
        message = Text("{index} is not given in {currency}", index=definition.id, currency=currency)
        advice = Text("Use {currencies}.", currencies=any_of(published))
        raise UsageError(Problem("--currency", message, advice))
    return currency


def _require_session(calendar: Calendar, day: date) -> None:
    before = calendar.shift(day, -1)
    if not calendar.is_session(day):
        after = calendar.shift(day, 1)
        message = Text("{market} is closed on {day}", market=calendar.code, day=day)
        advice = Text("The nearest sessions are {before} and {after}.", before=before, after=after)
        raise UsageError(Problem("--date", message, advice))


def _few_closes(
    replay: Replay, position: Position, tables: Tables, eve: date, goes_on: bool
) -> list[Finding]:
    """A warning if the previous session lacks most prices; an error if the data also ends there."""
    if (share := _priced_share(replay, position)) >= LEAST_PRICED:
        return []
    if goes_on:
        return [CLOSES_CARRIED(share=share, days=[eve])]
    message = Text(
        "only {share:.0%} of the basket's value has a price on {day}", share=share, day=eve
    )
    raise _stale(tables, eve, message)


def _old_rates(tables: Tables, currencies: set[str], day: date) -> Iterator[Finding]:
    """A warning for each currency whose latest rate is from long before the day."""
    latest: dict[str, date] = dict(tables["fx"].group_by("currency").agg(col("date").max()).rows())
    # Rates in a minor unit serve only a currency that has none of its own.
    latest = {major(code): rated for code, rated in latest.items()} | latest
    for currency in sorted(set(map(major, currencies)) & latest.keys() - {"USD"}):
        if (age := (day - (rated := latest[currency])).days) > STALE_DAYS:
            yield FX_GAP(days=(rated + DAY, day), currency=currency, rated=rated, age=age)


def _priced_share(replay: Replay, position: Position) -> float:
    """Of the lines that could trade on the replay's last session, by value, those with a row."""
    market, row = replay.market, replay.market.row(replay.end)
    values = position.basket.values(position.prices * position.rates)
    values *= market.grid.is_open[row] & ~market.suspended(replay.end)
    return float(values[market.grid.has_row[row]].sum() / values.sum()) if values.any() else 1.0


def _stale(tables: Tables, eve: date, message: Text) -> StaleDataError:
    advice = Text("Import the prices up to {day}.", day=eve)
    return StaleDataError(Problem(tables.sources["prices"], message, advice))
