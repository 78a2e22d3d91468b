"""What a review starts from: its terms, the market, and the basket before it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

import numpy as np

from colidx.arrays import Floats, Mask
from colidx.definition.entry import Entry
from colidx.definition.rules import Rules
from colidx.errors import ColidxError, Problem, suggest
from colidx.findings.finding import Finding
from colidx.market.actions import Action
from colidx.market.calendar import DAY
from colidx.market.lines import Listing
from colidx.market.market import Market
from colidx.measures.source import Source
from colidx.review.basket import Basket
from colidx.review.schedule import Dates
from colidx.review.sheet import Terms
from colidx.text import Text


@dataclass(frozen=True)
class Snapshot:
    terms: Terms
    source: Source
    before: Basket  # as it stands on the pricing date
    barred: Mapping[int, Text] = field(default_factory=dict)  # lines that cannot be in, and why
    parent_weights: Floats | None = None
    children: tuple[Action, ...] = ()  # spin-offs since the reference date that ride with a parent
    inherited: tuple[Finding, ...] = ()  # from parent indices

    @classmethod
    def of_day(cls, day: date, rules: Rules, source: Source, basket: Basket) -> "Snapshot":
        """The market as a review held wholly on one day would see it."""
        dates = Dates(day, day, day)
        return cls(Terms(rules, dates, dates.known_by(source.market.last_day)), source, basket)

    @property
    def rules(self) -> Rules:
        return self.terms.rules

    @property
    def on(self) -> Dates:
        return self.terms.on

    @property
    def market(self) -> Market:
        return self.source.market

    @cached_property
    def listing(self) -> Listing:
        return self.market.lines.on(self.on.reference)

    @cached_property
    def exits(self) -> dict[int, Action]:
        """Each line's exit by the pricing date, even if that date is still to come."""
        market, pricing = self.market, self.terms.dates.pricing
        past = {n: action for n, action in market.exits.items() if action.day <= self.on.pricing}
        # A line that is to turn into another is weighed as it is, and turns with the basket.
        coming = (a for a in market.coming_exits(pricing) if not market.passes_on(a))
        return {action.line: action for action in coming} | past

    @cached_property
    def listed(self) -> Mask:
        """On the reference date, or in the place of a line that was; and with no exit."""
        market = self.market
        listed = self.listing.described & (market.listed_on <= self.on.reference.toordinal())
        for succession in market.successions:
            if succession.day <= self.on.pricing:
                listed[succession.line] |= listed[succession.targets].any()
        listed[list(self.exits)] = False
        return listed

    @cached_property
    def in_company_totals(self) -> Mask:
        listed = self.listed | self.new_siblings
        return listed & self.listing.matches("type", self.rules.universe.type)

    @cached_property
    def new_siblings(self) -> Mask:
        """Listed since the reference date, for an index that follows them from their first rows."""
        market, rules, day = self.market, self.rules, self.on.pricing
        if not (rules.maintenance.shares and rules.weighting.by.is_company_cap):
            return np.zeros(market.size, bool)
        lines = ~self.listed & (market.listed_on > self.on.reference.toordinal())
        lines &= ~np.isnan(market.price(day - DAY)) & self.source.has_shares(day)
        # A child's value was still in its parent's price on the reference date.
        lines[[*self.exits, *(spin_off.other for spin_off in market.spin_offs)]] = False
        return np.asarray(lines & (market.listed_on < day.toordinal()))

    def stands_alone(self, child: int) -> bool:
        """Whether a line spun off since the reference date is a member in its own right."""
        rules, day = self.rules.maintenance, self.on.pricing
        if not (rules.additions and rules.shares and self.rules.weighting.as_of == "pricing"):
            return False
        members = self.market.members(rules.additions.list, day)
        is_member = members is not None and members[child] and self.before.constituents[child]
        return bool(is_member and self.source.has_shares(day)[child])

    def line(self, security_id: str, entry: Entry) -> int:
        """The line that an entry of the definition names."""
        if (line := self.market.lines.find(security_id, self.terms.dates.effective)) < 0:
            advice = suggest(security_id, self.market.lines.position)
            raise ColidxError(
                Problem(
                    entry.place, Text("'{line}' is not in securities", line=security_id), advice
                )
            )
        return line
