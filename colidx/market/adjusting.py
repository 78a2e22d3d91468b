"""What corporate actions do to the previous closes."""

import math
from datetime import date

import numpy as np

from colidx.arrays import Floats, known
from colidx.market.actions import IN_SHARES, Action, Step
from colidx.market.fx import ExchangeRates
from colidx.market.lines import Lines


def adjust(prices: Floats, step: Step) -> None:
    """Move the prices, in place, to where a step leaves them."""
    if payouts := [action for action in step if action.effect in IN_SHARES]:
        _pay_in_shares(prices, payouts)
    for action in step:
        line = action.line
        match action.effect:
            case "split":
                prices[line] /= action.multiple
            case "rights":
                prices[line] = (prices[line] + action.ratio * action.price) / action.multiple
            case "special_dividend":
                prices[line] -= action.price
            case "reorganisation":
                prices[action.other] = action.opening


def at_rate_of(day: date, action: Action, lines: Lines, fx: ExchangeRates) -> Action:
    """With a payout in another currency converted on a day."""
    if not action.paid_in:
        return action
    what = f"the {action.kind} at {action.place}"
    rate = fx.rate(action.paid_in, lines.currencies[action.line], day, what)
    if action.kind == "special_dividend":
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
