"""A basket with the record of its changes: the live one, or one that awaits its effective date."""

from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from colidx.arrays import Floats, total
from colidx.definition.rules import Rules
from colidx.errors import ColidxError, Problem
from colidx.findings.finding import Finding
from colidx.measures.source import Source
from colidx.review.basket import Basket
from colidx.review.snapshot import Snapshot
from colidx.text import Text
from colidx.vocabulary.actions import KINDS

_EVENTS = {
    "base": Text("base"),
    "review": Text("review"),
    "holdings": Text("holdings"),
    "official_level": Text("official level"),
    "addition": Text("addition"),
    "deletion": Text("deletion"),
    "replacement": Text("replacement"),
    "spin_off_sale": Text("spin off sale"),
    "share_change": Text("share change"),
    "float_change": Text("float change"),
    "recap": Text("recap"),
    "dividend": Text("dividend"),
}


@dataclass
class Morning:
    """Before a session opens. `prices` start as the previous closes, and each action moves them."""

    day: date
    eve: date
    rules: Rules
    source: Source

    def __post_init__(self) -> None:
        self.market, self.calendar = self.source.market, self.source.calendar
        self.prices = self.market.price(self.eve)
        self.rates = self.market.rates(self.eve, self.rules.currency)
        self.floats = self.source.floats
        self.ids = self.market.lines.on(self.day).ids

    def in_index_currency(self) -> Floats:
        return self.prices * self.rates

    def snapshot(self, day: date, basket: Basket) -> Snapshot:
        return Snapshot.of_day(day, self.rules, self.source, basket)


class Change(NamedTuple):
    """`day` is the first session with the new basket and divisor."""

    day: date
    line: int  # -1 for the basket as a whole
    kind: str
    detail: Text
    divisor_before: float | None = None
    divisor_after: float | None = None

    @property
    def words(self) -> Text:
        return event_words(self.kind)


def event_words(kind: str) -> Text:
    """A kind of the events table, in words."""
    return KINDS[kind].words if kind in KINDS else _EVENTS[kind]


class Sale(NamedTuple):
    """Of a line that left at a price of its own. It is paid that day's dividends too."""

    shares: float  # index shares over the divisor
    worth: float  # at its previous close, in points of the level
    gain: float  # against that


class Vacancy(NamedTuple):
    line: int
    acquirer: int  # -1 for none
    value: float


@dataclass
class Book:
    basket: Basket
    changes: list[Change] = field(default_factory=list)
    removed: list[tuple[date, int, float]] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    vacancies: list[Vacancy] = field(default_factory=list)
    # This morning's:
    issuers: set[int] = field(default_factory=set)  # of shares for non-members
    successors: set[int] = field(default_factory=set)  # companies that joined in another's place
    additions: list[int] = field(default_factory=list)  # from a provider's list

    def open(self, morning: Morning) -> None:
        """Called before the morning's first event."""

    def sell_at(self, morning: Morning, line: int, price: float) -> None:
        """Called before a held line leaves at a price of its own.

        On an ex-date the index takes the split, the payouts and the dividend first, then the price.
        """

    def record(
        self, morning: Morning, line: int, kind: str, detail: Text, neutral: bool = False
    ) -> None:
        """Called after each change. A `neutral` one has left the basket's value as it was."""
        self.changes.append(Change(morning.day, line, kind, detail))


@dataclass
class LiveBook(Book):
    """Any change of value that is not a move in price rescales the divisor."""

    divisor: float = 1.0
    value: float = 0.0  # of the basket, at the level that the divisor gives
    sold: dict[int, Sale] = field(default_factory=dict)  # this morning

    def open(self, morning: Morning) -> None:
        self.value = self._worth = self._value(morning)
        self._opening_divisor, self.sold = self.divisor, {}

    def sell_at(self, morning: Morning, line: int, price: float) -> None:
        """The level bears the gain or loss as a holder does, whatever cash has come and gone."""
        shares = self.basket.index_shares_of(line)
        gain = shares * (price - morning.prices[line]) * morning.rates[line]
        self.value *= 1 + gain / self._worth
        self._worth += gain
        worth = shares * morning.prices[line] * morning.rates[line]
        self.sold[line] = Sale(*(each / self._opening_divisor for each in (shares, worth, gain)))

    def record(
        self, morning: Morning, line: int, kind: str, detail: Text, neutral: bool = False
    ) -> None:
        before = self.divisor
        if not neutral:
            value = self._value(morning)
            if not (value > 0 and self.value > 0):
                place = Text("{index} on {day}", index=morning.rules.id, day=morning.day)
                advice = Text("End the run before that day, or widen the selection.")
                message = Text("the index is left with nothing ({detail})", detail=detail)
                raise ColidxError(Problem(place, message, advice))
            self.divisor, self.value = before * (value / self.value), value
        self.changes.append(Change(morning.day, line, kind, detail, before, self.divisor))

    def _value(self, morning: Morning) -> float:
        return total(self.basket.values(morning.in_index_currency()))
