"""What an index holds."""

from dataclasses import dataclass, field, fields, replace
from datetime import date
from typing import Self

import numpy as np

from colidx.arrays import NEVER, Floats, Ints, Mask, total
from colidx.market.market import Market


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
    reserve: list[list[int]] = field(default_factory=list)  # the lines of each company on it
    stands_for: dict[int, int] = field(default_factory=dict)  # a parent's line, and its local one
    entry_factor: float = 1.0  # the capping factor of a line that no limit binds

    @classmethod
    def empty(cls, size: int) -> Self:
        def unknown() -> Floats:
            return np.full(size, np.nan)

        held, spun_off, phasing_out, eligible = np.zeros((4, size), bool)
        return cls(
            held,
            shares=unknown(),
            band=unknown(),
            float_factor=unknown(),
            capping_factor=unknown(),
            constraint_factor=unknown(),
            counted_on=np.zeros(size, np.int64),
            spun_off=spun_off,
            phasing_out=phasing_out,
            eligible=eligible,
        )

    def copy(self) -> Self:
        parts = {part.name: getattr(self, part.name) for part in fields(self)}
        return replace(self, **{k: v.copy() for k, v in parts.items() if hasattr(v, "copy")})

    @property
    def lines(self) -> Ints:
        return self.held.nonzero()[0]

    @property
    def index_shares(self) -> Floats:
        return np.where(self.held, self.shares * self.float_factor * self.capping_factor, 0.0)

    def index_shares_of(self, line: int) -> float:
        return float(self.shares[line] * self.float_factor[line] * self.capping_factor[line])

    def set_index_shares(self, line: int, index_shares: float) -> None:
        self.capping_factor[line] = index_shares / (self.shares[line] * self.float_factor[line])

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

    def receive(self, child: int, parent: int, ratio: float) -> None:
        """Take `ratio` shares of another line for each index share of a parent."""
        if self.held[child]:
            received = self.index_shares_of(parent) * ratio
            self.set_index_shares(child, self.index_shares_of(child) + received)
            return
        for figures in (self.band, self.float_factor, self.capping_factor, self.constraint_factor):
            figures[child] = figures[parent]
        self.shares[child] = self.shares[parent] * ratio
        self.held[child] = self.spun_off[child] = True
        self.counted_on[child] = NEVER  # its own rows wait for a review
