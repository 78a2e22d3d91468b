"""The replay: an index's history, from its first review or official basket to a day.

Only the sessions on which something happens are visited. On each:

1. Before the open, the agenda's events change the live basket and any that wait to take effect.
2. On a pricing date, the review is run against the live basket, and its result is pending.
3. On an effective date, the pending basket goes live after the close. If the provider has given
   its own for that day, that one does, and the rules' stays as an estimate.
4. On any other date in `holdings`, the official basket takes over after the close.

Every change to the live basket rescales the divisor, so that the level does not move. The
levels of the sessions in between are then filled in, a stretch at a time.
"""

from collections import defaultdict
from collections.abc import Callable
from copy import copy
from datetime import date
from functools import partial
from typing import NamedTuple

import numpy as np

from colidx.arrays import Floats, Ints, Mask, total
from colidx.definition.rules import Rules
from colidx.errors import ColidxError, Problem, raise_any
from colidx.findings.catalogue.history import BASKET_REPEATS
from colidx.findings.finding import Finding
from colidx.history.agenda import Actions, ParentDeletion, draw_agenda
from colidx.history.before_review import BeforeReview, waiting_to_return
from colidx.history.book import Book, Change, LiveBook, Morning
from colidx.history.coming_exits import apply_coming_exits
from colidx.history.corporate_actions import apply_batch
from colidx.history.holdings import SAME_BASKET, GivenBasket, as_basket
from colidx.history.maintenance import follow_issuers, maintain
from colidx.history.membership import settle_membership
from colidx.history.official_baskets import OfficialBaskets, pass_on_news
from colidx.history.official_level import OfficialLevel
from colidx.history.outcome import Official, Outcome, Pending, Rebalancing, Waiting
from colidx.history.series import Opening, Series
from colidx.history.settled import Reviewer
from colidx.history.start import Start
from colidx.market.actions import ImpossibleEvent
from colidx.market.adjusting import adjust
from colidx.market.calendar import DAY
from colidx.measures.source import Source
from colidx.measures.store import Measures
from colidx.review.basket import Basket
from colidx.review.pipeline import run_review
from colidx.review.schedule import Schedule, Scheduled
from colidx.review.snapshot import Snapshot
from colidx.text import Text


class Position(NamedTuple):
    """The basket at a close, or at an open with the previous closes adjusted."""

    day: date
    basket: Basket
    prices: Floats
    rates: Floats
    divisor: float
    changes: list[Change]


class Replay:
    def __init__(
        self,
        schedule: Schedule,
        measures: Measures,
        reviews: list[Scheduled],
        parents: "dict[str, Replay]",
        until: date,
        start: Start,
        follows_official: bool,
        reviewer: Reviewer | None = None,
    ) -> None:
        """Unless it `follows_official` baskets, it takes only the one that it may start from."""
        self.start, self.follows_official = start, follows_official
        self._run_review = (
            partial(reviewer.run, schedule.definition.digest) if reviewer else run_review
        )
        self.schedule, self.definition = schedule, schedule.definition
        self.measures, self.market, self.calendar = measures, measures.market, schedule.calendar
        self.reviews, self.parents, self.until = reviews, parents, until
        self.currency = self.definition.latest.currency
        self.end = self.calendar.on_or_before(min(until, self.market.last_day))
        inherited = [
            ParentDeletion(*gone) for parent in parents.values() for gone in parent.removed
        ]
        self.agenda = draw_agenda(schedule, measures, inherited)
        self._before_review = BeforeReview(self.market, self.agenda)

        self.outcomes: dict[date, Outcome] = {}
        self.rebalancings: dict[date, Rebalancing] = {}  # by reviews and by official baskets
        self.officials: list[Official] = []
        self.official_level = OfficialLevel(self.market, self.definition.latest)
        self._official = OfficialBaskets(self.market, schedule)
        # Between reviews, for indices built on this one: the day, the line and its exit price.
        self.removed: list[tuple[date, int, float]] = []
        self.live = LiveBook(Basket.empty(self.market.size))
        self.closing: Position | None = None
        self.opening: Position | None = None
        self._pending: list[Pending] = []
        self._current: GivenBasket | None = None

    def run(
        self, current: GivenBasket | None = None, progress: Callable[[float], None] | None = None
    ) -> None:
        """With `current`, that is the basket before the only review, in place of a history."""
        self._current, official = current, self._choose_official_baskets()
        announced, by_pricing = official.announced_ahead(), defaultdict(list)
        for scheduled in self.reviews:
            by_pricing[self.start.pricing_date(scheduled)].append(scheduled)
        start = min([*by_pricing, *official.followed, *announced, self.end])
        sessions = self.calendar.sessions(start, self.end)
        self.series = Series(self.market, self.definition.latest, sessions)
        effective = (scheduled.dates.effective for scheduled in self.reviews)
        eventful = {*self.agenda, *by_pricing, *effective, *official.followed, *announced, self.end}
        eventful |= self._first_published(sessions)
        days = sorted(day for day in eventful if start <= day <= self.end)
        for count, day in enumerate(days):
            waiting = [*self._pending, *official.waiting.values()]
            if day in self.agenda and self._open(morning := self.morning(day), self.live, waiting):
                opening = Opening.of(morning, self.live)
                self.series.hold(day, self.live.basket, self.live.divisor, opening)
            for later in announced.get(day, ()):
                self._announce(later, day)
            self._close(day, by_pricing.pop(day, []))
            if progress:
                progress((count + 1) / len(days))
        self.series.finish()
        self._look_ahead([scheduled for later in by_pricing.values() for scheduled in later])
        self.removed += self.live.removed

    def _choose_official_baskets(self) -> OfficialBaskets:
        official = self._official
        if self.follows_official and self._current:
            official.follow(self.until)
        elif self.follows_official:
            official.follow_all(self.start, self.until)
        elif self.start.is_official and not self._current:
            official.follow(self.start.day)
        self.live.findings += official.findings
        return official

    def _first_published(self, sessions: Ints) -> set[date]:
        """The session on which the levels are set at the provider's, if official baskets follow."""
        published = (day for day in self.official_level.published if day >= self.start.day)
        first = next((day for day in published if day.toordinal() in sessions), None)
        return {first} if first and self._official.followed else set()

    def _close(self, day: date, priced: list[Scheduled]) -> None:
        """A session's close, and the reviews and the official basket that follow it."""
        is_official = day in self._official.followed and not self._current
        proved = self._proved_level(day) if is_official else None
        if proved and self.official_level.is_missed(day, self._level(day)):
            self._meet_official_level(day, proved, since=day)
        if day == self.end:
            self.closing = self._position(day)
        due = [*(pending.review.scheduled for pending in self._pending), *priced]
        is_reviewed = any(scheduled.dates.effective == day for scheduled in due)
        starts = day == self.start.day and self.start.is_official and not self._pending
        if is_official and (starts or not is_reviewed):  # before any review that is priced today
            self._take_over(day)
        self._pending += [self._review(scheduled, self.live.basket) for scheduled in priced]
        while self._pending and self._pending[0].review.scheduled.dates.effective <= day:
            self._put_in_force(self._conclude(self._pending.pop(0), self.live.basket))
        if self._official.followed and self.live.basket.held.any():
            self.official_level.start(day, self._level(day), proved)
        if proved:
            self._meet_official_level(day, proved, since=self.calendar.shift(day, 1))

    def open_next(self) -> Position:
        """The basket of the session after the last, once its overnight events are applied."""
        if self.opening is None:
            for parent in self.parents.values():
                parent.open_next()
            day = self.calendar.shift(self.end, 1)
            gone = [
                ParentDeletion(*g) for p in self.parents.values() for g in p.removed if g[0] == day
            ]
            self.agenda[day] = [*self.agenda.get(day, ()), *gone]
            overnight = [change for change in self.live.changes if change.day == day]
            book = LiveBook(self.live.basket.copy(), overnight, divisor=self.live.divisor)
            morning = self.morning(day)
            self._open(morning, book, [])
            self.removed += book.removed
            self.opening = Position(
                day, book.basket, morning.prices, morning.rates, book.divisor, book.changes
            )
        return self.opening

    def held_on(self, day: date) -> Mask:
        """The constituents after a day's close, with that day's review in force."""
        latest = max((effective for effective in self.outcomes if effective <= day), default=None)
        if day in self.rebalancings:
            return self.rebalancings[day].basket.held
        if latest and (latest == day or latest > self.end):
            return self.outcomes[latest].basket.held
        return self.series.held_on(day)

    def inherited_by(self, day: date) -> list[Finding]:
        """The findings that its members rest on, which hold for an index built on it too."""
        found: list[Finding] = []
        for outcome in (o for effective, o in reversed(self.outcomes.items()) if effective <= day):
            found += [finding for finding in outcome.review.findings if finding.kind.is_inherited]
            if not outcome.review.reweighting:
                break
        return found

    def morning(self, day: date) -> Morning:
        eve = self.calendar.shift(day, -1)
        rules = self.definition.on(eve)
        return Morning(day, eve, rules, self._source(rules))

    def _source(self, rules: Rules, until: date = date.min) -> Source:
        return self.measures.source(self.definition, rules, self.calendar, until)

    def _open(self, morning: Morning, live: LiveBook, pending: list[Waiting]) -> bool:
        """Apply a morning's events, and say whether any touched the live basket."""
        books: list[Book] = [waiting.book for waiting in pending]
        books += [live] if live.basket.held.any() else []
        day, count = morning.day, len(live.changes)
        self._refuse_impossible(day, books)
        live.open(morning)
        for event in self.agenda[day]:
            if isinstance(event, Actions):
                before = morning.prices.copy()
                adjust(morning.prices, event.batch)
                for book in books:
                    apply_batch(morning, book, event.batch, before)
                for waiting in pending:
                    waiting.adjust_prices(morning, event.batch, before)
            elif not isinstance(event, ImpossibleEvent):
                for book in books:
                    follow_issuers(morning, book)
                    maintain(morning, book, event)
        for book in books:
            follow_issuers(morning, book)
            settle_membership(morning, book)
        self._refuse_impossible(day, books)
        return len(live.changes) > count

    def _refuse_impossible(self, day: date, books: list[Book]) -> None:
        """Tomorrow's regular dividend does not stop tonight's opening, which it leaves alone."""
        raise_any(
            event.problem
            for event in self.agenda[day]
            if isinstance(event, ImpossibleEvent)
            and any(book.basket.held[list(event.lines)].any() for book in books)
            and (day <= self.end or event.moves_basket)
        )

    def _review(self, scheduled: Scheduled, before: Basket) -> Pending:
        return Pending(self._run_review(self.snapshot(scheduled, before), scheduled))

    def snapshot(self, scheduled: Scheduled, before: Basket) -> Snapshot:
        """What a review starts from, given the basket before it."""
        effective, weights = scheduled.dates.effective, self._parent_weights(scheduled)
        inherited = tuple(f for p in self.parents.values() for f in p.inherited_by(effective))
        basket = self._current or before
        source = self._source(scheduled.rules, min(scheduled.dates.reference, effective - DAY))
        terms = self.start.terms(scheduled, source)
        barred = waiting_to_return(self.market, scheduled, self.outcomes.values(), basket.held)
        return self._before_review.snapshot(terms, source, basket, weights, inherited, barred)

    def _parent_weights(self, scheduled: Scheduled) -> Floats | None:
        """Of its constituents, only who is in matters."""
        universe, dates = scheduled.rules.universe, scheduled.dates
        if not universe.index:
            return None
        parent = self.parents[universe.index]
        if universe.as_ == "constituents":
            return parent.held_on(dates.reference).astype(float)
        if dates.effective not in parent.outcomes:
            message = Text(
                "{index} has no review effective on {day}",
                index=parent.definition.id,
                day=dates.effective,
            )
            advice = Text("Give both the same dates, or use as: constituents.")
            raise ColidxError(Problem(universe.place, message, advice))
        return parent.outcomes[dates.effective].priced_weights()

    def _conclude(self, pending: Pending, before: Basket) -> Outcome:
        day, effective = pending.review.on.effective, pending.review.scheduled.dates.effective
        if effective > day and (exits := self.market.coming_exits(effective)):
            for waiting in filter(None, (pending, self._official.waiting.get(effective))):
                apply_coming_exits(
                    self.morning(self.calendar.shift(self.end, 1)), waiting.book, exits
                )
        if given := self._current:
            outcome = pending.conclude(given.held, given.weights, given.findings, None)
        else:
            weights = before.weights_on(self.market, day, self.currency)
            outcome = pending.conclude(before.held.copy(), weights, [], before)
        official = self._official
        if effective in official.followed and official.repeats(effective, outcome.before):
            if not outcome.one_way_turnover < SAME_BASKET:
                outcome.findings.append(BASKET_REPEATS(days=[effective]))
        elif effective in official.followed:
            given = official.read(effective, on=day)
            basket = self._as_basket(given, day, outcome.basket, effective)
            outcome = official.in_place_of(outcome, basket, given.findings)
        self.outcomes[effective] = outcome
        self.removed += pending.book.removed
        return outcome

    def _put_in_force(self, outcome: Outcome) -> None:
        day, basket = outcome.effective, outcome.basket
        self.rebalancings[day] = outcome
        if estimate := outcome.estimate:
            weights = outcome.weights_after, estimate.weights_after
            self.officials.append(Official(day, basket.index_shares, *weights, outcome.review))
        self._switch(day, basket.copy(), "review", outcome.in_words())

    def _look_ahead(self, unpriced: list[Scheduled]) -> None:
        """Reviews that the data has not reached, each on top of the one before."""
        basket = self.live.basket
        for pending in self._pending:
            basket = self._conclude(pending, basket).basket
        for scheduled in unpriced:
            basket = self.hold_ahead(scheduled, basket)

    def hold_ahead(self, scheduled: Scheduled, before: Basket) -> Basket:
        """Hold a review that is priced after the replay's end, and give its basket."""
        return self._conclude(self._review(scheduled, before), before).basket

    def looking_through(self, measures: Measures) -> "Replay":
        """A copy that holds its later reviews on a market with the same lines and more sessions."""
        other = copy(self)
        other.measures, other.market = measures, measures.market
        other.parents = {name: p.looking_through(measures) for name, p in self.parents.items()}
        other.outcomes, other.removed = dict(self.outcomes), list(self.removed)
        other._before_review = BeforeReview(other.market, self.agenda)
        return other

    def _switch(self, day: date, basket: Basket, kind: str, detail: Text) -> None:
        """Put another basket in force after a day's close."""
        live, is_first = self.live, not self.live.basket.held.any()
        morning = self.morning(self.calendar.shift(day, 1))
        live.open(morning)
        live.basket = basket
        if is_first:
            live.divisor = total(basket.values(morning.in_index_currency()))
            live.divisor /= self.definition.latest.base_value
            live.changes.append(Change(day, -1, "base", detail, None, live.divisor))
            self.series.hold(day, basket, live.divisor)
            if day == self.end:
                self.closing = self._position(day)
        else:
            live.record(morning, -1, kind, detail)
            self.series.hold(morning.day, basket, live.divisor)

    def _position(self, day: date) -> Position:
        prices, rates = self.market.price(day), self.market.rates(day, self.currency)
        changes = [change for change in self.live.changes if change.day == day]
        return Position(day, self.live.basket.copy(), prices, rates, self.live.divisor, changes)

    def _announce(self, effective: date, day: date) -> None:
        """Set an announced basket at the closes of the day on which it became known."""
        given = self._official.read(effective, on=day)
        waiting = Waiting(self._as_basket(given, day, self.live.basket), self.market.price(day))
        waiting.book.findings += given.findings
        self._official.waiting[effective] = waiting

    def _take_over(self, day: date) -> None:
        """An official basket takes over, unless it is the one held."""
        old, given = self.live.basket, self._official.read(day, on=day)
        self._official.waiting.pop(day, None)
        basket, prices = self._as_basket(given, day, old), self._prices(day)
        weights, expected = basket.weights(prices), old.weights(prices)
        last_seen = self.officials[-1].day if self.officials else date.min
        by_rules = expected if old.held.any() else None
        self.officials.append(Official(day, basket.index_shares, weights, by_rules, None))
        self.live.findings += given.findings
        if np.allclose(weights, expected, rtol=SAME_BASKET, atol=0):
            return
        held = (basket.copy(), old.held.copy(), expected, weights)
        self.rebalancings[day] = Rebalancing(day, self.market.lines.on(day), *held)
        # After a review of ours, the members may differ only because that review was wrong.
        is_news = last_seen >= max(self.outcomes, default=date.min)
        for pending in self._pending if old.held.any() else ():
            morning = self.morning(self.calendar.shift(day, 1))
            pass_on_news(morning, pending.book, old, basket, is_news or pending.review.reweighting)
        self._switch(
            day, basket, "holdings", Text("the official basket of {day} takes over", day=day)
        )

    def _as_basket(
        self, given: GivenBasket, day: date, old: Basket, until: date = date.min
    ) -> Basket:
        rules = self.definition.on(max(day, until))
        floats = self._source(rules, until).floats
        return as_basket(self.market, rules, floats, given, day, self._prices(day), old)

    def _prices(self, day: date) -> Floats:
        return self.market.price(day) * self.market.rates(day, self.currency)

    def _level(self, day: date) -> float:
        """At a close, on the replay's own scale."""
        return total(self.live.basket.values(self._prices(day))) / self.live.divisor

    def _proved_level(self, day: date) -> float | None:
        basket = self._official.followed[day]
        if basket.is_by_weight or day not in self.official_level.published:
            return None
        index_shares, _ = self.market.official_index_shares(basket, day, self.currency)
        return self.official_level.proved_by(day, index_shares, self._prices(day))

    def _meet_official_level(self, day: date, proved: float, since: date) -> None:
        if self.official_level.meet(self.live, day, self._level(day), proved, since):
            self.series.hold(since, self.live.basket, self.live.divisor)
