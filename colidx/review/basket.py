"""What an index holds."""

from copy import copy
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple, Self

import numpy as np

from colidx.arrays import NEVER, Floats, Ints, Mask, total
from colidx.market.market import Market


class Entitlement(NamedTuple):
    """Shares of one line that go to the holders of another."""

    shares: float
    floating: float
    index_shares: float


class SharesReceived(NamedTuple):
    """Shares received on a day, which turned a float factor f into f × dilution + added."""

    day: date
    line: int
    dilution: float
    added: float


@dataclass
class Basket:
    """Index shares are shares × float factor × capping factor, for the lines that are held."""

    held: Mask
    shares: Floats
    band: Floats  # the float factor before any foreign limit, for the buffer
    float_factor: Floats
    capping_factor: Floats
    constraint_factor: Floats  # weight over the weight in a parent index
    counted_on: Ints  # rows of `shares` up to this day are already taken in
    spun_off: Mask  # joined by a spin-off since the last reconstitution
    phasing_out: Mask
    eligible: Mask  # at the last review
    reserve: Mask
    deleted: Mask  # since that review, whether held or not
    carried: Mask  # not held, but another line of the company carries its float cap
    limited: Mask  # a limit set its weight
    # How far official baskets have moved its index shares, on any scale, with no row to say why.
    unexplained: Floats
    shares_received: list[SharesReceived] = field(default_factory=list)
    newest_row: dict[int, date] = field(default_factory=dict)  # of `shares`, behind each count
    stands_for: dict[int, int] = field(default_factory=dict)  # a parent's line, and its local one
    entry_factor: float = 1.0  # the capping factor of a line that no limit binds

    @classmethod
    def empty(cls, size: int) -> Self:
        held, *masks = np.zeros((8, size), bool)
        *figures, unexplained = np.full((6, size), np.nan)
        return cls(held, *figures, np.zeros(size, np.int64), *masks, unexplained)  # type: ignore[call-arg]

    def copy(self) -> Self:
        return type(self)(**{name: copy(part) for name, part in vars(self).items()})

    @property
    def lines(self) -> Ints:
        return self.held.nonzero()[0]

    @property
    def constituents(self) -> Mask:
        return self.held & ~self.phasing_out

    @property
    def followed(self) -> Mask:
        """The lines whose counts and floats are kept up to date."""
        return self.held | self.carried

    @property
    def index_shares(self) -> Floats:
        return np.where(self.held, self.shares * self.float_factor * self.capping_factor, 0.0)

    def index_shares_of(self, line: int) -> float:
        return float(self.shares[line] * self.float_factor[line] * self.capping_factor[line])

    def set_index_shares(self, line: int, index_shares: float) -> None:
        factor = index_shares / (self.shares[line] * self.float_factor[line])
        self.capping_factor[line] = 1.0 if abs(factor - 1) < 1e-13 else factor

    def values(self, prices: Floats) -> Floats:
        """`prices` are in the index's currency."""
        return np.where(self.held, self.index_shares * prices, 0.0)

    def weights(self, prices: Floats) -> Floats:
        values = self.values(prices)
        return np.where(self.held, values / (total(values) or 1), 0.0)

    def weights_on(self, market: Market, day: date, currency: str) -> Floats:
        market.require_rates(self.held, day, currency)
        return self.weights(market.price(day) * market.rates(day, currency))

    def remove(self, line: int) -> None:
        self.held[line] = self.spun_off[line] = self.phasing_out[line] = False

    def start_following(
        self, line: int, shares: float, band: float, float_factor: float, counted_on: int
    ) -> None:
        self.shares[line], self.band[line], self.float_factor[line] = shares, band, float_factor
        self.counted_on[line], self.unexplained[line] = counted_on, np.nan
        self.newest_row.pop(line, None)

    def take_place(self, line: int, of: int, index_shares: float) -> None:
        """A line that is followed joins, with the standing of one that is about to leave."""
        self.held[line], self.carried[line] = True, False
        for standing in (self.spun_off, self.phasing_out, self.limited, self.constraint_factor):
            standing[line] = standing[of]
        self.stands_for = {k: line if v == of else v for k, v in self.stands_for.items()}
        self.set_index_shares(line, index_shares)

    def take_back_what_was_held(self, line: int, multiple: float) -> bool:
        """Undo as much of a change in a line's index shares as an official basket already had."""
        lines = self.held & (self.unexplained > 0)
        if not lines[line] or lines.sum() < 2:
            return False
        lines[line] = lines.sum() > 2  # of two lines, the other is the only measure
        ahead = float(self.unexplained[line] / np.median(self.unexplained[lines]))
        part = min(max(multiple, min(ahead, 1)), max(ahead, 1))
        if abs(part - 1) < 1e-9:
            return False
        self.unexplained[line] /= part
        self.set_index_shares(line, self.index_shares_of(line) / part)
        return True

    def entitlement(self, payer: int, ratio: float) -> Entitlement:
        """What `ratio` shares of another line for each of a payer's come to."""
        shares = float(self.shares[payer] * ratio)
        index_shares = self.index_shares_of(payer) * ratio if self.held[payer] else 0.0
        return Entitlement(shares, shares * self.float_factor[payer], index_shares)

    def receive(self, line: int, entitlement: Entitlement, day: date, is_new: bool = True) -> None:
        """As count, if the shares are new, and as float. The capping factor takes what is left."""
        index_shares, old = self.index_shares_of(line) + entitlement.index_shares, self.shares[line]
        self.shares[line] += entitlement.shares if is_new else 0
        received = SharesReceived(
            day, line, old / self.shares[line], entitlement.floating / self.shares[line]
        )
        self.shares_received.append(received)
        self.float_factor[line] = _diluted(self.float_factor[line], received)
        if self.held[line]:
            self.set_index_shares(line, index_shares)

    def spin_off(self, child: int, parent: int, entitlement: Entitlement, day: date) -> None:
        """A new line joins with its parent's factors. Several parents may share one child."""
        if self.held[child]:
            self.receive(child, entitlement, day)
            return
        self.band[child] = self.band[parent]
        self.constraint_factor[child] = self.constraint_factor[parent]
        self.shares[child] = entitlement.shares
        self.float_factor[child] = entitlement.floating / entitlement.shares
        self.set_index_shares(child, entitlement.index_shares)
        self.held[child] = self.spun_off[child] = True
        self.counted_on[child] = NEVER  # its own rows wait for a review

    def with_shares_received(self, line: int, float_factor: float, known_on: date) -> float:
        """A float factor that was known before some shares were received, with them."""
        for received in self.shares_received:
            if received.line == line and received.day > known_on:
                float_factor = _diluted(float_factor, received)
        return float_factor


def _diluted(float_factor: float, received: SharesReceived) -> float:
    after = min(float_factor * received.dilution + received.added, 1.0)
    return float_factor if abs(after - float_factor) < 1e-14 else after
