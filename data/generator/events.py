"""What can happen to a line. Each event acts before the open, on the previous close."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from datetime import date

from .cast import Line
from .market import Market, quote

ALWAYS_RESTRICTED = (
    "government",
    "director",
    "employee_plan",
    "public_company",
    "locked_in",
    "strategic",
)
RESTRICTED_WHEN_LARGE = (
    "sovereign_fund",
    "founder",
    "private_equity",
    "private_company",
    "individual",
)


@dataclass
class Event(ABC):
    day: str
    line: str

    @abstractmethod
    def apply(self, market: Market, line: Line) -> None: ...


@dataclass
class Split(Event):
    ratio: float

    def apply(self, market: Market, line: Line) -> None:
        market.record_action(line, "split", ratio=self.ratio)
        line.shares = round(line.shares * self.ratio)
        line.price /= self.ratio


@dataclass
class StockDividend(Event):
    ratio: float
    paid_in: str | None = None

    def apply(self, market: Market, line: Line) -> None:
        market.record_action(line, "stock_dividend", ratio=self.ratio, other_id=self.paid_in)
        issued = round(line.shares * self.ratio)
        if self.paid_in is None:
            line.shares += issued
            line.price /= 1 + self.ratio
        else:
            other = market.lines[self.paid_in]
            other.shares += issued
            line.price -= self.ratio * other.price
            market.restated.add(other.id)


@dataclass
class Rights(Event):
    ratio: float
    price_to_close: float

    def apply(self, market: Market, line: Line) -> None:
        price = quote(line.price * self.price_to_close)
        market.record_action(line, "rights", ratio=self.ratio, price=price)
        if price < line.price:
            line.shares = round(line.shares * (1 + self.ratio))
            line.price = (line.price + self.ratio * price) / (1 + self.ratio)


@dataclass
class SpinOff(Event):
    child: str
    ratio: float
    part_of_value: float

    def apply(self, market: Market, line: Line) -> None:
        child = market.lines[self.child]
        child.shares = round(line.shares * self.ratio)
        child.price = quote(line.price * self.part_of_value / self.ratio)
        line.price -= self.ratio * child.price
        market.record_action(
            line, "spin_off", ratio=self.ratio, price=child.price, other_id=child.id
        )


@dataclass
class ShareMerger(Event):
    acquirer: str

    def apply(self, market: Market, line: Line) -> None:
        acquirer = market.lines[self.acquirer]
        ratio = quote(line.price / acquirer.price)
        acquirer.shares += round(line.shares * ratio)
        market.record_action(line, "merger", ratio=ratio, other_id=acquirer.id)
        market.remove(line)


@dataclass
class CashMerger(Event):
    acquirer: str

    def apply(self, market: Market, line: Line) -> None:
        market.record_action(line, "merger", price=quote(line.price), other_id=self.acquirer)
        market.remove(line)


class Delisting(Event):
    def apply(self, market: Market, line: Line) -> None:
        market.record_action(line, "delisting")
        market.remove(line)


class Bankruptcy(Event):
    def apply(self, market: Market, line: Line) -> None:
        market.record_action(line, "bankruptcy", price=0, announced_on=None)
        market.remove(line)


@dataclass
class Suspension(Event):
    reason: str

    def apply(self, market: Market, line: Line) -> None:
        market.record_action(line, "suspension", reason=self.reason, announced_on=None)
        line.suspended = True


class Resumption(Event):
    def apply(self, market: Market, line: Line) -> None:
        market.record_action(line, "resumption", announced_on=None)
        line.suspended = False


@dataclass
class Rename(Event):
    new_id: str
    new_name: str

    def apply(self, market: Market, line: Line) -> None:
        market.record_action(line, "rename", other_id=self.new_id)
        lists = market.remove(line)
        line.id, line.name = self.new_id, self.new_name
        market.lines[line.id] = line
        market.describe(line, since=market.today)
        for name in lists:
            market.join(line, name)


@dataclass
class ExtraDividend(Event):
    part_of_price: float
    kind: str = "special"
    currency: str = "COP"

    def apply(self, market: Market, line: Line) -> None:
        market.pay(line, self.part_of_price, self.kind, self.currency)


@dataclass
class CancelledDividend(Event):
    """The next regular dividend is withdrawn, and no other is declared that year."""

    announced_on: str
    ex_date: str

    def apply(self, market: Market, line: Line) -> None:
        market.record(
            "dividends",
            line,
            ex_date=date.fromisoformat(self.ex_date),
            amount=round(line.price * line.dividend_yield / len(line.dividend_months), 1),
            kind="regular",
            currency=line.currency,
            announced_on=date.fromisoformat(self.announced_on),
            cancelled_on=market.today,
        )
        line.pays_from = date(market.today.year + 1, 1, 1)


@dataclass
class ShareCount(Event):
    change: float

    def apply(self, market: Market, line: Line) -> None:
        line.shares = round(line.shares * (1 + self.change))
        market.restated.add(line.id)


@dataclass
class FreeFloat(Event):
    fraction: float

    def apply(self, market: Market, line: Line) -> None:
        line.free_float = self.fraction
        market.restated.add(line.id)


@dataclass
class ForeignLimit(Event):
    fraction: float

    def apply(self, market: Market, line: Line) -> None:
        line.foreign_limit = self.fraction
        market.restated.add(line.id)


@dataclass
class Stake(Event):
    """A row of the register. The free float follows it, by FTSE's 10% in, 7% out rule."""

    holder: str
    kind: str
    stake: float

    def apply(self, market: Market, line: Line) -> None:
        market.record("holders", line, holder=self.holder, kind=self.kind, stake=self.stake)
        restricted = market.restricted[line.id]
        large = 0.07 if restricted.pop(self.holder, 0) else 0.10
        if self.kind in ALWAYS_RESTRICTED or (
            self.kind in RESTRICTED_WHEN_LARGE and self.stake >= large
        ):
            restricted[self.holder] = self.stake
        free_float = round(1 - sum(restricted.values()), 4)
        if free_float != line.free_float:
            line.free_float = free_float
            market.restated.add(line.id)


@dataclass
class Reclassification(Event):
    sector: str

    def apply(self, market: Market, line: Line) -> None:
        line.sector = self.sector
        market.describe(line, since=market.today)


@dataclass
class Join(Event):
    lists: tuple[str, ...]

    def apply(self, market: Market, line: Line) -> None:
        for name in self.lists:
            market.join(line, name)


@dataclass
class Leave(Event):
    lists: tuple[str, ...]

    def apply(self, market: Market, line: Line) -> None:
        for name in self.lists:
            market.leave(line, name)


@dataclass
class News(Event):
    price_change: float

    def apply(self, market: Market, line: Line) -> None:
        line.price *= 1 + self.price_change


@dataclass
class Liquidity(Event):
    """New values, in the cast's units, for its columns of the same names."""

    turnover: float
    idle: float

    def apply(self, market: Market, line: Line) -> None:
        line.turnover, line.idle = self.turnover / 10_000, self.idle / 100
