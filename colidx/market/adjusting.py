"""What corporate actions do to the previous closes."""

import math
from datetime import date

import numpy as np

from colidx.arrays import Floats, known
from colidx.market.actions import Action, Batch
from colidx.market.fx import ExchangeRates
from colidx.market.lines import Lines
from colidx.text import Text


def adjust(prices: Floats, batch: Batch) -> None:
    """Move the prices, in place, to where a batch leaves them."""
    if payouts := [action for action in batch if action.holding == "paid_shares"]:
        _pay_in_shares(prices, payouts)
    for action in batch:
        prices[action.line] = action.does.price(action, prices[action.line])
        if action.effect == "reorganisation":
            prices[action.other] = action.opening


def at_rate_of(day: date, action: Action, lines: Lines, fx: ExchangeRates) -> Action:
    """With a payout in another currency converted on a day.

    That is the session before the ex-date, so that the night before already has the divisor.
    """
    if not action.paid_in:
        return action
    what = Text("the {action} at {place}", action=action.words, place=action.place)
    rate = fx.rate(action.paid_in, lines.currencies[action.line], day, what)
    if action.holding == "paid_cash":
        action = action._replace(price=action.price * (rate / action.rate))
    return action._replace(rate=rate)


def _pay_in_shares(prices: Floats, payouts: list[Action]) -> None:
    """Each price before is the price after, plus what is paid at the prices after."""
    for action in payouts:
        if action.effect == "spin_off":  # the night before, its first close is not known
            prices[action.other] = 0 if math.isnan(action.price) else action.price
    children = {action.other for action in payouts if action.effect == "spin_off"}
    payers = sorted({a.line for a in payouts if prices[a.line] > 0} - children)
    terms, left = np.eye(len(payers)), prices[payers]
    for action in (action for action in payouts if action.line in payers):
        payer, shares = payers.index(action.line), action.ratio * action.rate
        if action.other in payers:
            terms[payer, payers.index(action.other)] += shares
        else:
            left[payer] -= shares * known(prices[[action.other]])[0]
    try:
        prices[payers] = np.linalg.solve(terms, left)
    except np.linalg.LinAlgError:  # each pays out all of the other
        prices[payers] = 0
