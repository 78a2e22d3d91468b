"""Carried prices: the latest close, adjusted for every action since."""

import math
from collections import defaultdict
from datetime import date
from typing import NamedTuple

import numpy as np

from colidx.arrays import Floats, Mask
from colidx.errors import Problem, raise_any
from colidx.market.actions import Action, adjust
from colidx.market.fx import ExchangeRates
from colidx.market.lines import Lines
from colidx.market.prices import PriceGrid
from colidx.market.steps import Steps


class Carried(NamedTuple):
    close: Floats  # by day and line; NaN before a line's first price
    has_close: Mask  # where the price is the day's own
    actions: list[Action]  # with their effects settled
    price_factor: Steps  # the running product of adjusted price / previous close


def carry(grid: PriceGrid, actions: list[Action], lines: Lines, fx: ExchangeRates) -> Carried:
    """Fill each day's gaps from the day before, after that morning's actions."""
    close = grid.close
    lacks_close = np.isnan(close)
    by_row = defaultdict(list)
    rows = grid.days.searchsorted([action.day.toordinal() for action in actions]).tolist()
    for row, action in zip(rows, actions, strict=True):
        by_row[row].append(action)
    settled, factors = [], []
    problems: list[Problem] = []
    unknown = np.full(lines.size, np.nan)
    for row in sorted({*np.flatnonzero(lacks_close.any(axis=1)).tolist(), *by_row}):
        eve = prices = close[row - 1] if row else unknown
        today = close[row] if row < len(close) else unknown
        if row in by_row:
            prices = eve.copy()
            for action in by_row[row]:
                action = _settle(action, eve, prices, lines, fx)
                if action.effect == "spin_off" and math.isnan(action.price):
                    action = action._replace(price=float(today[action.other]))
                before = prices[action.line]
                adjust(prices, action)
                if action.day <= grid.last_day:
                    problems += _objections(action, before, prices, lines)
                if prices[action.line] > 0:
                    factors.append((action.line, action.day, prices[action.line] / before))
                settled.append(action)
        if row < len(close):
            np.copyto(today, prices, where=lacks_close[row])
    raise_any(problems)
    has_close = np.logical_not(lacks_close, out=lacks_close)
    return Carried(close, has_close, settled, Steps.product(lines.size, factors))


def _settle(action: Action, eve: Floats, prices: Floats, lines: Lines, fx: ExchangeRates) -> Action:
    if action.effect == "rights" and action.price >= prices[action.line]:
        return action._replace(effect="lapsed")
    if action.effect != "spin_off":
        return action
    currencies = lines.currencies[action.other], lines.currencies[action.line]
    day = date.fromordinal(action.day.toordinal() - 1)
    rate = fx.rate(*currencies, day, f"the {action.kind} at {action.place}")
    effect = "spin_off" if math.isnan(eve[action.other]) else "distribution"
    return action._replace(effect=effect, rate=rate)


def _objections(action: Action, before: float, prices: Floats, lines: Lines) -> list[Problem]:
    if action.effect == "spin_off" and prices[action.other] == 0:
        child = lines.on(action.day).ids[action.other]
        message = f"{child} has no close on {action.day}, and the spin-off gives no price"
        return [Problem(f"{action.place}, column price", message, "Give its value for that day.")]
    if prices[action.line] <= 0:
        name, kind = lines.on(action.day).ids[action.line], action.kind.replace("_", " ")
        message = f"the {kind} is worth {before - prices[action.line]:g} a share of {name}"
        mend = "Check its figures and its currency."
        return [Problem(action.place, f"{message}, whose previous close is only {before:g}", mend)]
    return []
