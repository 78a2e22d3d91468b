"""A review, from its pricing date to its effective date."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from colidx.arrays import Floats, Mask, divide, total
from colidx.findings.finding import Finding
from colidx.history.book import Book, Change, Morning
from colidx.market.actions import Batch
from colidx.market.lines import Listing
from colidx.review.basket import Basket
from colidx.review.result import Review
from colidx.text import Text, joined


@dataclass(frozen=True)
class Rebalancing:
    """A change of basket after a close, by a review or by an official basket."""

    effective: date
    listing: Listing  # ids and names as they are then
    basket: Basket
    held_before: Mask
    weights_before: Floats  # at that close
    weights_after: Floats

    @property
    def source(self) -> str:
        return "official"

    @property
    def one_way_turnover(self) -> float:
        """NaN if the old weights are not known; 50% if nothing was held before."""
        return total(np.abs(self.weights_after - self.weights_before)) / 2


@dataclass(frozen=True)
class Outcome(Rebalancing):
    """Of a review. Its basket has taken in the events since the pricing date."""

    review: Review
    prices: Floats  # the pricing date's, adjusted for those events
    changes: list[Change]  # those events
    day: date  # the effective date, or the latest close known
    findings: list[Finding]
    priced_on: date
    before: Basket | None  # None if it was given, so that its counts and floats are not known
    estimate: "Outcome | None" = None  # what the rules gave, if the basket is the provider's
    announced_on: date | None = None
    rounding: Floats | None = None  # of the provider's figures, relative to each

    @property
    def source(self) -> str:
        return "official" if self.estimate else "rules"

    @property
    def by_rules(self) -> "Outcome":
        return self.estimate or self

    def in_words(self) -> Text:
        """'review of 2022-06-17: 23 lines; added A; deleted B'."""
        held, before, ids = self.basket.held, self.held_before, self.listing.ids
        size = {"day": self.effective, "count": held.sum()}
        parts = [Text("review of {day}: {count} lines", **size)]
        if self.estimate:
            parts = [Text("review of {day}, with the official basket: {count} lines", **size)]
        if before.any() and (added := held & ~before).any():
            parts.append(Text("added {ids}", ids=", ".join(ids[added])))
        if (deleted := before & ~held).any():
            parts.append(Text("deleted {ids}", ids=", ".join(ids[deleted])))
        return joined(parts, "; ")

    def priced_weights(self) -> Floats:
        """At the pricing date, for an index built on this one, which meets later events itself."""
        review, day, currency = self.review, self.review.on.pricing, self.review.rules.currency
        weights: Floats = review["weight"]
        if review.snapshot.children:  # those have each spun-off child riding with its parent
            weights = review.basket.weights_on(review.market, day, currency)
        if not (estimate := self.estimate):
            return weights
        ours = estimate.weights_after
        weights = np.where(ours > 0, weights * divide(self.weights_after, ours), weights)
        weights = np.where(self.basket.held & (ours == 0), self.weights_after, weights)
        return weights / total(weights)


class Official(NamedTuple):
    """An official basket, beside the one that the rules gave from the official one before."""

    day: date
    index_shares: Floats
    weights: Floats
    expected: Floats | None  # None if it starts the history
    review: Review | None  # if one took effect that day


class Waiting:
    """A basket that is set but not yet in force. Events change it as they do the live one."""

    def __init__(self, basket: Basket, prices: Floats) -> None:
        self.book, self.prices = Book(basket), prices

    def adjust_prices(self, morning: Morning, batch: Batch, before: Floats) -> None:
        """Keep the pricing date's prices in batch with the shares. Cash changes no shares."""
        moved = [action for action in batch if action.changes_shares]
        drifts = {action.line: self.prices[action.line] / before[action.line] for action in moved}
        for line, drift in drifts.items():
            self.prices[line] = morning.prices[line] * drift
        for child in {action.other for action in moved if action.effect == "spin_off"}:
            drift = np.mean([drifts[action.line] for action in moved if action.other == child])
            self.prices[child] = morning.prices[child] * drift


class Pending(Waiting):
    """The basket of a review, from its pricing date on."""

    def __init__(self, review: Review) -> None:
        super().__init__(review.basket.copy(), review.market.price(review.on.pricing))
        self.review = review

    def conclude(
        self,
        held_before: Mask,
        weights_before: Floats,
        findings: list[Finding],
        before: Basket | None,
    ) -> Outcome:
        review, basket = self.review, self.book.basket
        day = review.on.effective
        prices = np.where(np.isnan(self.prices), review.market.price(day), self.prices)
        after = basket.weights_on(review.market, day, review.rules.currency)
        findings = [*review.findings, *findings, *self.book.findings]
        held = (review.market.lines.on(day), basket, held_before, weights_before, after)
        effective = review.terms.dates.effective
        changes, priced_on = self.book.changes, review.on.pricing
        return Outcome(effective, *held, review, prices, changes, day, findings, priced_on, before)
