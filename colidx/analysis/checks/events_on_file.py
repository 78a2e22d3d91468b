"""The actions and dividends that give a holder something, side by side."""

from datetime import date
from functools import lru_cache
from typing import Any

import numpy as np

from colidx.arrays import Floats, Ints, divide
from colidx.market.actions import Action
from colidx.market.market import Market
from colidx.tables.validation import place_of
from colidx.text import Text, number, sentences
from colidx.vocabulary.actions import KINDS, TABLE_KINDS

_GIVING = ("rescaled", "subscribed", "paid_shares", "paid_cash")


class Events:
    """One item an event: first the actions, then the dividends that are paid."""

    def __init__(self, market: Market) -> None:
        self._market = market
        self.actions = actions = [
            a for a in market.actions if KINDS[a.kind].holding in _GIVING and a.kind in TABLE_KINDS
        ]
        self._dividends = paid = market.dividends.where(
            market.dividends.paid & (market.dividends.amount > 0)
        )
        self.line: Ints = np.append(np.array([a.line for a in actions], np.int64), paid.line)
        days = np.array([action.day.toordinal() for action in actions], np.int64)
        self.day: Ints = np.append(days, paid.day)
        self.row: Ints = market.days.searchsorted(self.day)
        # For each share held: the shares afterwards, and the worth paid out, or in for rights.
        self.multiple: Floats = np.append([a.multiple for a in actions], np.ones(len(paid.line)))
        self.payout: Floats = np.append([_payout(market, a) for a in actions], paid.amount)
        eve = np.where(self.row > 0, market.close[self.row - 1, self.line], np.nan)
        left = divide(eve - self.payout, eve)
        # The log of what it alone leaves of the previous close.
        self.fall: Floats = np.log(np.where(left > 0, left, np.nan) / self.multiple)

    def action(self, event: int) -> Action | None:
        return self.actions[event] if event < len(self.actions) else None

    def dividend(self, event: int) -> dict[str, Any]:
        row = int(self._dividends.row[event - len(self.actions)])
        return self._market.tables["dividends"].row(row, named=True)

    def ex_date(self, event: int) -> date:
        return date.fromordinal(self.day[event])

    def place(self, event: int) -> str:
        if action := self.action(event):
            return action.place
        return place_of(self.dividend(event), self._market.tables.sources["dividends"])

    def wording(self, event: int) -> Text:
        """As its row has it."""
        if action := self.action(event):
            terms = {"kind": action.words, "ratio": action.ratio, "day": action.stated_day}
            return Text("the {kind} of {ratio:.6g} dated {day}", **terms)
        row = self.dividend(event)
        amount = sentences(number(row["amount"], ",.10g"), row["currency"] or "")
        terms = {"amount": amount, "day": row["ex_date"]}
        if row["kind"] == "special":
            return Text("the special dividend of {amount} dated {day}", **terms)
        return Text("the regular dividend of {amount} dated {day}", **terms)


@lru_cache(1)
def events_on_file(market: Market) -> Events:
    return Events(market)


def _payout(market: Market, action: Action) -> float:
    if KINDS[action.kind].holding == "paid_cash":
        return action.price
    if action.holding == "subscribed":
        return -action.ratio * action.price
    if action.effect == "spin_off":
        return action.ratio * action.price * action.rate
    if action.effect in ("distribution", "void"):
        eve = max(int(market.days.searchsorted(action.day.toordinal())) - 1, 0)
        return action.ratio * float(market.close[eve, action.other]) * action.rate
    return 0.0
