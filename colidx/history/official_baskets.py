"""The official baskets that a replay follows, and what each does to the baskets of the rules."""

from collections import defaultdict
from dataclasses import replace
from datetime import date

import numpy as np

from colidx.arrays import Floats, Mask, divide, positions
from colidx.findings.catalogue.history import EARLY_HOLDINGS
from colidx.findings.finding import Finding
from colidx.history.book import Book, Morning
from colidx.history.holdings import OFFICIAL, GivenBasket, read_given
from colidx.history.outcome import Outcome, Waiting
from colidx.history.start import Start
from colidx.market.calendar import Calendar
from colidx.market.holdings import OfficialBasket, common_ratio
from colidx.market.market import Market
from colidx.review.basket import Basket
from colidx.review.schedule import Schedule
from colidx.text import Text


def by_session(market: Market, index: str, calendar: Calendar) -> dict[date, OfficialBasket]:
    """An index's official baskets, by the session after whose close they hold."""
    return {calendar.on_or_before(b.dated): b for b in market.official_baskets(index)}


class OfficialBaskets:
    def __init__(self, market: Market, schedule: Schedule) -> None:
        self._market, self._schedule = market, schedule
        self._currency = schedule.definition.latest.currency
        self._all = by_session(market, schedule.definition.id, schedule.calendar)
        self.followed: dict[date, OfficialBasket] = {}
        self.waiting: dict[date, Waiting] = {}  # those announced ahead, until they take effect
        self.findings: list[Finding] = []

    def follow_all(self, start: Start, until: date) -> None:
        """An official basket from before the first review counts if no review lies between."""
        market, schedule, first = self._market, self._schedule, start.day
        for day in self._all:
            if day < market.first_day or (
                day < first
                and schedule.next_from(schedule.calendar.shift(day, 1)).dates.effective < first
            ):
                self.findings.append(EARLY_HOLDINGS(days=[day]))
            elif day <= until:
                self.follow(day)

    def follow(self, day: date) -> None:
        """The basket of one session, if there is one and it is known by the data's last day."""
        if (basket := self._all.get(day)) and min(basket.known_on, day) <= self._market.last_day:
            self.followed[day] = basket

    def announced_ahead(self) -> dict[date, list[date]]:
        """The days of the baskets that must meet later events, by the session that prices them.

        They are those given by weight, and any that still lists a line that then leaves.
        """
        market, days = self._market, defaultdict[date, list[date]](list)
        for day, basket in self.followed.items():
            if (priced := self._priced_on(day)) < day:
                lines = market.lines.locate(basket.rows["security_id"], basket.dated)
                leaves = any(action.line in lines for action in market.exits_between(priced, day))
                days[priced] += [day] if basket.is_by_weight or leaves else []
        return days

    def read(self, day: date, on: date) -> GivenBasket:
        """The basket that takes effect on `day`, at the close of that session or an earlier one."""
        market, basket = self._market, self.followed[day]
        if waiting := self.waiting.get(day):
            held, findings = waiting.book.basket, waiting.book.findings
            weights = held.weights_on(market, on, self._currency)
            return GivenBasket(held.held, weights, held.index_shares, findings)
        rows = basket.rows
        if on < day and not basket.is_by_weight:  # they are in shares of the day they take effect
            lines = market.lines.locate(rows["security_id"], basket.dated)
            rows = rows.with_columns(
                rows["index_shares"] / market.counts.split.since(on, day)[lines]
            )
        return read_given(market, rows, on, self._currency, OFFICIAL)

    def repeats(self, day: date, held: Basket | None) -> bool:
        """Whether a review day's basket is only the one held all day, or the last official one."""
        market, basket = self._market, self.followed[day]
        if basket.announced_on:
            return False
        index_shares, rounding = market.official_index_shares(basket, day, self._currency)
        if held and _are_alike(index_shares, held.index_shares, 2 * rounding):
            return True
        last = max((earlier for earlier in self._all if earlier < day), default=None)
        if (
            last is None
            or len(self._schedule.between(self._schedule.calendar.shift(last, 1), day)) > 1
        ):
            return False
        before, rounding_before = market.official_index_shares(self._all[last], day, self._currency)
        return _are_alike(index_shares, before, rounding + rounding_before)

    def in_place_of(self, estimate: Outcome, basket: Basket, findings: list[Finding]) -> Outcome:
        """A review's outcome with the provider's basket, priced on the day that it became known."""
        market, effective, day = self._market, estimate.effective, estimate.day
        official, priced_on = self.followed[effective], self._priced_on(effective)
        if waiting := self.waiting.pop(effective, None):
            prices, changes = waiting.prices, waiting.book.changes
        else:
            prices, changes = (
                market.price(priced_on) / market.counts.split.since(priced_on, day),
                [],
            )
        return replace(
            estimate,
            basket=basket,
            weights_after=basket.weights_on(market, day, self._currency),
            prices=np.where(np.isnan(prices), market.price(day), prices),
            changes=changes,
            findings=[*findings, *estimate.findings],
            priced_on=priced_on,
            estimate=estimate,
            announced_on=official.announced_on,
            rounding=market.official_index_shares(official, day, self._currency)[1],
        )

    def _priced_on(self, day: date) -> date:
        return self._schedule.calendar.on_or_before(self.followed[day].known_on)


def _are_alike(one: Floats, other: Floats, rounding: Floats) -> bool:
    """Whether two baskets' index shares are the same, on any scale."""
    _, lines = common_ratio(divide(one, other), rounding)
    return bool(np.array_equal(lines, (one > 0) | (other > 0)))


def pass_on_news(morning: Morning, book: Book, old: Basket, new: Basket, members: bool) -> None:
    """Make in a pending basket the changes by which an official one differs from the `old`.

    They are those of the counts and floats that it implies and, with `members`, of who is in.
    """
    basket, day = book.basket, morning.eve
    joining: Mask = new.held & ~old.held & ~basket.held & members
    restated = joining.copy()
    if official := morning.floats.as_held(morning.eve):
        is_read = official.record.read_on == morning.eve.toordinal()
        restated |= official.lines & is_read & basket.held & new.held
    for line in positions(old.held & ~new.held & basket.held & members):
        basket.remove(line)
        book.record(
            morning, line, "deletion", Text("leaves, as in the official basket of {day}", day=day)
        )
    for line in positions(restated):
        shares, band, factor = new.shares[line], new.band[line], new.float_factor[line]
        basket.start_following(line, shares, band, factor, morning.eve.toordinal())
        if joining[line]:
            basket.held[line], basket.carried[line] = True, False
            relative = new.capping_factor[line] / new.entry_factor
            basket.capping_factor[line] = relative * basket.entry_factor
            detail = Text("joins as in the official basket of {day}", day=day)
        else:
            detail = Text("its shares are as in the official basket of {day}", day=day)
        book.record(morning, line, "addition" if joining[line] else "share_change", detail)
