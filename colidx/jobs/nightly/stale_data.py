"""Whether the session's prices have come, and enough of them to publish a level."""

from datetime import date

import polars as pl

from colidx.arrays import Mask
from colidx.definition.rules import Definition
from colidx.definition.values import percent
from colidx.errors import Problem, StaleDataError
from colidx.history.replay import Position
from colidx.market.market import Market
from colidx.plurals import some
from colidx.tables.folder import Tables
from colidx.text import Text

_IMPORT = Text("Import the day's prices, then run again.")
_IMPORT_AGAIN = Text("Import the day's own prices with --replace, then run again.")


def require_prices(tables: Tables, day: date) -> None:
    dates = tables["prices"]["date"]
    if (dates == day).any():
        return
    message = Text("there are no prices for {day}", day=day)
    if latest := dates.filter(dates < day).max():
        message = Text(
            "there are no prices for {day}; the latest before it are of {latest}",
            day=day,
            latest=latest,
        )
    raise StaleDataError(Problem(tables.sources["prices"], message, _IMPORT))


def require_closes_at_home(market: Market, definition: Definition, day: date) -> None:
    """On the index's own exchange: a close in New York says nothing of Bogotá's file."""
    code = definition.latest.calendar
    here = market.lines.exchanges == code
    if market.last_day < day or not market.has_close[market.row(day), here | ~here.any()].any():
        message = Text("there are no closes on {exchange} for {day}", exchange=code, day=day)
        raise StaleDataError(Problem(market.tables.sources["prices"], message, _IMPORT))


def require_a_trade(market: Market, closing: Position) -> None:
    """A feed that has frozen goes on sending the last closes, with a volume of zero."""
    prices, expected = market.tables["prices"], _could_trade(market, closing)
    # A column with nothing but zeros says no more than an empty one.
    figures = [n for n in ("volume", "traded_value") if n in prices.columns and prices[n].sum()]
    has_traded = pl.col("close").is_not_null()
    if figures:
        has_traded = (pl.max_horizontal(figures) > 0).fill_null(has_traded)
    traded = prices.filter(pl.col("date") == closing.day, has_traded)
    lines = market.lines.locate(traded["security_id"])
    if expected.any() and not expected[lines[lines >= 0]].any():
        message = Text(
            "no constituent traded on {day}: each has a volume of 0, or no close", day=closing.day
        )
        raise StaleDataError(Problem(market.tables.sources["prices"], message, _IMPORT_AGAIN))


def traded_share(market: Market, closing: Position, least: float) -> float:
    """By weight, among the lines that could trade: not suspended, and on an open exchange.

    On the BVC's thinnest day from 2019 to 2024 a shipped index had 56%, hence the default of 50%.
    """
    day, row = closing.day, market.row(closing.day)
    weights = closing.basket.weights(closing.prices * closing.rates)
    expected = _could_trade(market, closing)
    silent = expected & ~market.has_close[row]
    share = 1 - float(weights[silent].sum() / (weights[expected].sum() or 1))
    if share < least - 1e-12:
        heaviest = sorted(silent.nonzero()[0], key=lambda line: -weights[line])
        lines = some(market.lines.on(day).ids[heaviest], "line")
        message = Text(
            "only {share:.1%} of the basket has a close on {day}, short of {least}: "
            "there is none for {lines}",
            share=share,
            day=day,
            least=percent(least),
            lines=lines,
        )
        advice = Text("Import the rest; if the market was that thin, lower --min-traded.")
        raise StaleDataError(Problem(market.tables.sources["prices"], message, advice))
    return max(share, 0.0)


def _could_trade(market: Market, closing: Position) -> Mask:
    is_open: Mask = market.grid.is_open[market.row(closing.day)]
    return closing.basket.held & is_open & ~market.suspended(closing.day)
