"""What a review must be told about the history before it."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date

import numpy as np

from colidx.arrays import Floats, Mask, positions
from colidx.definition.entry import cited
from colidx.findings.finding import Finding
from colidx.history.agenda import Deletion, Event, SpinOffTest
from colidx.history.holdings import GivenBasket, as_basket
from colidx.history.membership import keeps_spin_off
from colidx.history.outcome import Outcome
from colidx.market.calendar import DAY, month_start
from colidx.market.market import Market
from colidx.measures.source import Source
from colidx.review.basket import Basket
from colidx.review.schedule import Scheduled
from colidx.review.sheet import Terms
from colidx.review.snapshot import Snapshot
from colidx.text import Text


def waiting_to_return(
    market: Market, scheduled: Scheduled, earlier: Iterable[Outcome], held: Mask
) -> dict[int, Text]:
    """The lines of the companies that a review deleted too lately, each with the reason.

    A line that an override includes, or gives a weight, does not wait.
    """
    listing, waiting = market.lines.on(scheduled.dates.effective), dict[int, Text]()
    named = (name for each in scheduled.overrides for name in (*each.include, *each.weights))
    included = {market.lines.find(name, scheduled.dates.effective) for name in named}
    for outcome in earlier:
        then = outcome.review.scheduled
        months = then.rules.selection.reentry_months
        if months and scheduled.month < (free := month_start(then.month, months)):
            deleted = outcome.held_before & ~listing.with_siblings(outcome.basket.held)
            deleted = listing.with_siblings(deleted)
            for succession in market.successions:
                if succession.day > outcome.effective:
                    deleted[succession.line] |= deleted[succession.targets].any()
            lines = listing.with_siblings(deleted) & ~listing.with_siblings(held)
            why = Text(
                "deleted on {day}, and cannot return before {free:%Y-%m}",
                day=outcome.effective,
                free=free,
            )
            waiting |= dict.fromkeys(positions(lines), why + cited(then.rules.selection))
    return {line: why for line, why in waiting.items() if line not in included}


class BeforeReview:
    """A review never undoes an event: the deleted stay out, and the spun-off stay in."""

    def __init__(self, market: Market, agenda: dict[date, list[Event]]) -> None:
        self.market = market
        events = [event for morning in agenda.values() for event in morning]
        self._deletions = [event for event in events if isinstance(event, Deletion)]
        self._tests = {event.line: event for event in events if isinstance(event, SpinOffTest)}

    def snapshot(
        self,
        terms: Terms,
        source: Source,
        before: Basket | GivenBasket,
        parent_weights: Floats | None,
        inherited: tuple[Finding, ...],
        waiting_to_return: dict[int, Text],
    ) -> Snapshot:
        on = terms.on
        basket = (
            before.copy() if isinstance(before, Basket) else self._basket(before, terms, source)
        )
        barred = waiting_to_return | {
            deletion.line: deletion.why
            for deletion in self._deletions
            if deletion.known_on <= on.pricing
            and (deletion.day > on.reference or deletion.lasts_until > on.pricing)
        }
        # With nobody to keep, a reweighting has to choose afresh.
        terms = terms if basket.constituents.any() else terms._replace(additions=None)
        snapshot = Snapshot(terms, source, basket, barred, parent_weights, (), inherited)
        children = tuple(
            spin_off
            for spin_off in self.market.spin_offs
            if on.reference < spin_off.day <= on.pricing
            and not snapshot.stands_alone(child := spin_off.other)
            and (basket.held[child] or self._still_kept(child, snapshot, on.pricing))
        )
        return replace(snapshot, children=children) if children else snapshot

    def _still_kept(self, child: int, snapshot: Snapshot, day: date) -> bool:
        if self.market.gone_on[child] <= day.toordinal():
            return False
        if (test := self._tests.get(child)) is None or test.day > day:
            return True
        nothing = Basket.empty(self.market.size)
        first_close = Snapshot.of_day(test.first_close, snapshot.rules, snapshot.source, nothing)
        return keeps_spin_off(first_close, child, test.day)

    def _basket(self, given: GivenBasket, terms: Terms, source: Source) -> Basket:
        """The given weights are those of the latest close; the review needs the pricing date's."""
        market, rules, on = self.market, terms.rules, terms.on
        latest = market.price(on.effective) * market.rates(on.effective, rules.currency)
        for action in market.actions:  # so that it is the value of a share of the pricing date
            if (
                on.pricing < action.day <= on.effective
                and rules.maintenance.treatment != "price_weighted"
            ):
                multiple = action.multiple
                if (
                    action.holding == "subscribed"
                    and rules.maintenance.treatment == "non_market_cap"
                ):
                    factors = market.price_factor.since(action.day - DAY, action.day)
                    multiple = 1 / factors[action.line]
                latest[action.line] *= multiple
        priced = given._replace(
            held=given.held & ~np.isnan(market.price(on.pricing)), index_shares=None
        )
        nothing = Basket.empty(market.size)
        return as_basket(market, rules, source.floats, priced, on.pricing, latest, nothing)
