"""Where a trading day starts: the replay's basket and divisor, once the night's events are in."""

from datetime import date
from typing import NamedTuple

import numpy as np
from polars import col

from colidx.analysis.official_gaps import far_from_official
from colidx.definition.rules import Definition
from colidx.errors import Problem, StaleDataError, UsageError
from colidx.history.engine import Engine
from colidx.history.levels import compute_levels
from colidx.history.replay import Position, Replay
from colidx.jobs.live.intraday import Opening
from colidx.market.calendar import DAY, Calendar
from colidx.market.fx import ExchangeRates
from colidx.market.lines import Lines
from colidx.market.market import Market
from colidx.tables.currencies import currency_code, major, units_in_major
from colidx.tables.folder import Tables

LEAST_PRICED = 0.5  # of the basket's value; with less, the previous session's file is not whole


class DayStart(NamedTuple):
    opening: Opening
    lines: Lines
    notes: list[str]


def start_day(
    definition: Definition, tables: Tables, day: date, currency: str | None = None
) -> DayStart:
    """From the prices before the day, and the exchange rates up to it."""
    currency = _published_currency(definition, currency)
    _require_session(Calendar.of(definition.latest), day)
    later = tables["prices"].filter(col("date") >= day)["date"]
    market = Market(tables.until(day - DAY))
    calendar = market.calendar(definition.latest)
    eve, market = calendar.shift(day, -1), market.under(calendar)
    # A session that the data passes over is a gap, which the replay crosses as `backtest` does.
    is_gap = market.last_day < eve and not later.is_empty()
    replay = Engine(Market(tables) if is_gap else market).history(definition, eve)
    if replay.end < eve:
        raise _stale(tables, eve, f"prices end on {market.last_day}, but {day} opens from {eve}")
    position, notes = replay.open_next(), []
    if (priced := _priced_share(replay, position)) < LEAST_PRICED:
        message = f"only {priced:.0%} of the basket's value has a price on {eve}"
        if later.is_empty():
            raise _stale(tables, eve, message)
        notes.append(f"{message.capitalize()}: earlier closes are carried.")

    # Unlike the position's, the market's prices have the closes abroad on a holiday at home.
    prices = position.prices if is_gap else market.price(day)
    lines, fx = position.basket.lines, ExchangeRates(tables.until(day))
    notes += [
        f"{name} counts for nothing until it trades, as its spin-off in actions has no price."
        for name in market.lines.on(day).ids[lines[prices[lines] == 0]]
    ]
    quoted_in = market.lines.currencies[lines]
    currencies = np.array([major(code) for code in quoted_in], object)
    needed = {currency, *currencies} if (currencies != currency).any() else set()
    notes += fx.stale(needed, np.array([day.toordinal()]))
    what = f"the level in {currency}"
    levels = compute_levels(replay)
    notes += far_from_official(replay, eve, eve)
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
    return DayStart(opening, market.lines, [*tables.notes, *notes])


def _published_currency(definition: Definition, asked: str | None) -> str:
    published = [str(code) for code in (definition.latest.currency, *definition.latest.also_in)]
    if (currency := currency_code(asked or published[0])) not in published:
        message = f"{definition.id} is not given in {currency}"
        raise UsageError(Problem("--currency", message, f"Use {' or '.join(published)}."))
    return currency


def _require_session(calendar: Calendar, day: date) -> None:
    eve = calendar.shift(day, -1)
    if not calendar.is_session(day):
        mend = f"The nearest sessions are {eve} and {calendar.shift(day, 1)}."
        raise UsageError(Problem("--date", f"{calendar.code} is closed on {day}", mend))


def _priced_share(replay: Replay, position: Position) -> float:
    """Of the lines that could trade on the replay's last session, by value, those with a row."""
    market, row = replay.market, replay.market.row(replay.end)
    values = position.basket.values(position.prices * position.rates)
    values *= market.grid.is_open[row] & ~market.suspended(replay.end)
    return float(values[market.grid.has_row[row]].sum() / values.sum()) if values.any() else 1.0


def _stale(tables: Tables, eve: date, message: str) -> StaleDataError:
    mend = f"Import the prices up to {eve}."
    return StaleDataError(Problem(tables.sources["prices"], message, mend))
