"""An index through one trading day: prices go in, and a value with its state comes out.

The states, of which the first that applies is shown:

    CLOSED  the hours are over
    HELD    the level has moved past the limit; the last value is repeated until a release
    IND     an operator doubts the feed, or it has fallen silent
    PART    the lines that have traded today make up too little of the index's value
    FIRM    otherwise

It keeps one price a line and one rate a currency, however many trades there are, and has no
clock of its own: time passes when it is asked for the values due.
"""

from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from colidx.arrays import Floats, Ints, Labels
from colidx.definition.rules import Intraday

_ROUNDING = 1e-12  # a share of exactly 75%, or a move of exactly 10%, is within its limit


class State(StrEnum):
    FIRM = "FIRM"
    PART = "PART"
    HELD = "HELD"
    IND = "IND"
    CLOSED = "CLOSED"


class Opening(NamedTuple):
    """The index before a day's first trade. The arrays have an item for each constituent."""

    day: date
    rules: Intraday
    currency: str
    lines: Ints
    index_shares: Floats
    prices: Floats
    currencies: Labels
    per_usd: dict[str, float]
    divisor: float


class IndexValue(NamedTuple):
    time: datetime
    level: float
    state: State
    firm_share: float  # of the index's value, in lines that have traded today


class LiveIndex:
    def __init__(self, opening: Opening) -> None:
        self.opening, self.rules = opening, opening.rules
        self.every = timedelta(seconds=self.rules.every)
        self.opens_at = datetime.combine(opening.day, self.rules.open, UTC)
        self.closes_at = datetime.combine(opening.day, self.rules.close, UTC)
        self.is_held = self.is_doubted = self.is_closed = False
        self._slots = {line: slot for slot, line in enumerate(opening.lines.tolist())}
        self._prices, self._per_usd = opening.prices.copy(), dict(opening.per_usd)
        self._is_firm = np.zeros(len(opening.lines), bool)
        self.next_due = self._heard_at = self.opens_at
        self._accepted = self._shown = self.level()

    def holds(self, line: int) -> bool:
        return line in self._slots

    def trade(self, line: int, price: float) -> None:
        self._prices[self._slots[line]] = price
        self._is_firm[self._slots[line]] = True

    def rate(self, currency: str, per_usd: float) -> None:
        self._per_usd[currency] = per_usd

    def hear(self, time: datetime) -> None:
        """The feed was alive at this time."""
        self._heard_at = max(self._heard_at, time)

    def release(self) -> None:
        """Lift a hold. The level as it stands is accepted, and later moves count from it."""
        if self.is_held:
            self.is_held, self._accepted = False, self.level()

    def level(self) -> float:
        return float(self._values().sum()) / self.opening.divisor

    def values_before(self, time: datetime) -> Iterator[IndexValue]:
        """Those not yet given. A value takes in the trades up to and at its own time."""
        while self.next_due < time and not self.is_closed:
            yield self._publish(self.next_due)
            self.next_due += self.every

    def _publish(self, time: datetime) -> IndexValue:
        values = self._values()
        level, firm_share = self.level(), float(values[self._is_firm].sum() / values.sum())
        self.is_closed = time > self.closes_at
        self.is_held |= abs(level / self._accepted - 1) > self.rules.hold_above + _ROUNDING
        state = self._state(time, firm_share)
        if state is not State.HELD:
            self._shown = level
        return IndexValue(time, self._shown, state, firm_share)

    def _state(self, time: datetime, firm_share: float) -> State:
        if self.is_closed:
            return State.CLOSED
        if self.is_held:
            return State.HELD
        if self.is_doubted or (time - self._heard_at).total_seconds() > self.rules.silence:
            return State.IND
        return State.PART if firm_share < self.rules.firm_from - _ROUNDING else State.FIRM

    def _values(self) -> Floats:
        opening = self.opening
        values = self._prices * opening.index_shares
        for currency, per_usd in self._per_usd.items():
            if currency != opening.currency:
                values[opening.currencies == currency] *= self._per_usd[opening.currency] / per_usd
        return values
