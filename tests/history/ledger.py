"""A second ledger: a holder who tracks an index with shares and cash, and has no divisor.

It imports nothing of colidx, and knows lines by a key that never changes, not by their ids.
A `Tape` has the market's prices and counts, a `Basket` the proportions that the rules ask for,
and a `Holder` takes what each event gives him and then trades to those proportions.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import numpy as np


class Event(NamedTuple):
    """An action of the table of that name, a `special` or `regular` dividend, or a `row`."""

    kind: str
    line: str
    other: str | None = None
    ratio: float | None = None
    price: float | None = None  # or a dividend's amount
    currency: str | None = None
    count: float | None = None
    free_float: float | None = None
    reason: str | None = None


def of_kind(events, *kinds):
    return [event for event in events if event.kind in kinds]


def first_target_first(mergers):
    while mergers:
        acquirers = {merger.other for merger in mergers}
        yield from (merger for merger in mergers if merger.line not in acquirers)
        mergers = [merger for merger in mergers if merger.line in acquirers]


class Tape:
    """What anybody can see of the market. Each morning it tells the books what happens."""

    def __init__(self, lines):
        self.stated = {}  # the day of each line's latest row
        self.lines, self.today = lines, None
        self.price, self.count, self.free_float, self.pesos = {}, {}, {}, {}
        self.suspended, self.untraded = set(), set()
        self.taken_up = []  # this morning's rights issues that are below the close

    def value(self, line):
        """Of one share, in pesos."""
        return self.price[line] * self.pesos[self.lines[line].currency]

    def cash(self, event):
        """An event's price or amount, in pesos."""
        return event.price * self.pesos[event.currency or self.lines[event.line].currency]

    def open(self, events, books=()):
        for event in of_kind(events, "split", "stock_dividend"):
            if not event.other:
                ratio = event.ratio + (event.kind == "stock_dividend")
                self.price[event.line] /= ratio
                self._multiply(event.line, ratio, books)
        self.taken_up = [e for e in of_kind(events, "rights") if e.price < self.price[e.line]]
        for event in self.taken_up:
            close, ratio = self.price[event.line], 1 + event.ratio
            self.price[event.line] = (close + event.ratio * event.price) / ratio
            self._multiply(event.line, ratio, books)
            for book in books:
                book.subscribe(event, self.price[event.line] * ratio / close)
        self._pay_in_shares(
            [e for e in of_kind(events, "spin_off", "stock_dividend") if e.other], books
        )
        for event in of_kind(events, "special"):
            self.price[event.line] *= 1 - self.cash(event) / self.value(event.line)
            for book in books:
                book.collect(event)
        mergers = first_target_first(of_kind(events, "merger"))
        for event in (*mergers, *of_kind(events, "delisting", "bankruptcy")):
            for book in books:
                book.leave(event)
            if event.other:
                self.count[event.other] += self.count[event.line] * event.ratio
            del self.price[event.line]
        for event in of_kind(events, "row"):
            self.count[event.line], self.free_float[event.line] = event.count, event.free_float
            self.stated[event.line] = self.today
        self.suspended |= {event.line for event in of_kind(events, "suspension")}
        self.suspended -= {event.line for event in of_kind(events, "resumption")}

    def close(self, closes, pesos):
        self.pesos = pesos
        self.price |= {line: close for line, close in closes.items() if line not in self.suspended}
        self.untraded -= closes.keys()

    def _multiply(self, line, ratio, books):
        self.count[line] *= ratio
        for book in books:
            book.multiply(line, ratio)

    def _pay_in_shares(self, payouts, books):
        """A share before is worth a share after, and what it is paid: one equation a line."""
        if not payouts:
            return
        born = {event.other: event.price for event in payouts if event.other not in self.price}
        self.price |= born
        self.untraded |= born.keys()
        lines = sorted({line for event in payouts for line in (event.line, event.other)})
        terms = np.eye(len(lines))
        for event in payouts:
            terms[lines.index(event.line), lines.index(event.other)] += event.ratio
        after = np.linalg.solve(terms, [self.value(line) for line in lines])
        for line, value in zip(lines, after.tolist(), strict=True):
            self.price[line] *= value / self.value(line)
        for book in books:
            book.receive(payouts, born)
        before = dict(self.count)
        for event in of_kind(payouts, "stock_dividend"):
            self.count[event.other] += before[event.line] * event.ratio


class Book:
    """Whoever listens to the tape."""

    def multiply(self, line, ratio):
        """A split, a bonus or a rights issue has made `ratio` shares of each."""

    def subscribe(self, event, growth):
        """The new shares were a rights issue, whose price raised a holding's worth by `growth`."""

    def receive(self, payouts, born):
        """All of a day's payouts in shares. `born` are the lines that are new."""

    def collect(self, event):
        """A special dividend."""

    def leave(self, event):
        """A merger, a delisting or a bankruptcy."""


class Holder(Book):
    def __init__(self, tape, takes_up_rights):
        self.tape, self.takes_up_rights = tape, takes_up_rights
        self.shares, self.cash, self.sold_ex_dividend = {}, 1000.0, {}
        self.made_on_exits = {}  # this morning, against the previous close

    def worth(self):
        return self.cash + sum(held * self.tape.value(line) for line, held in self.shares.items())

    def trade_to(self, basket):
        part = self.worth() / basket.worth()
        self.shares = {line: held.units * part for line, held in basket.held.items()}
        self.cash = 0.0

    def multiply(self, line, ratio):
        if line in self.shares:
            self.shares[line] *= ratio

    def subscribe(self, event, growth):
        if event.line in self.shares and self.takes_up_rights:
            bought = self.shares[event.line] * event.ratio / (1 + event.ratio)
            self.cash -= bought * self.tape.cash(event)
        elif event.line in self.shares:
            self.shares[event.line] /= growth

    def receive(self, payouts, born):
        before = dict(self.shares)
        for event in (event for event in payouts if event.line in before):
            received = before[event.line] * event.ratio
            if event.other in before or event.other in born:
                self.shares[event.other] = self.shares.get(event.other, 0) + received
            else:
                self.cash += received * self.tape.value(event.other)

    def collect(self, event):
        self.cash += self.shares.get(event.line, 0) * self.tape.cash(event)

    def leave(self, event):
        stated = event.kind != "merger" and event.price is not None
        each = self.tape.cash(event) if stated else self.tape.value(event.line)
        sold = self.shares.pop(event.line, 0)
        self.cash += sold * each
        if stated:  # a previous close has the day's dividend in it, and a stated price has not
            self.sold_ex_dividend[event.line] = sold
            self.made_on_exits[event.line] = sold * (each - self.tape.value(event.line))


@dataclass
class Position:
    """The capping factor is what `units` leaves over: units ÷ (count × factor)."""

    units: float
    count: float = 1.0
    factor: float = 1.0
    band: float = 1.0  # the factor that the last review or row gave
    counted: date = date.max  # it has taken in the rows of `shares` up to these days
    floated: date = date.max
    # Each time it received shares: the day, and the old shares and new float as parts of the count.
    receipts: list = field(default_factory=list)

    def restate(self, count, factor):
        self.units *= count * factor / (self.count * self.factor)
        self.count, self.factor = count, factor

    def refloat(self, band, dated):
        """A row does not know of the shares received after its date."""
        self.band, self.floated, factor = band, dated, band
        for day, old, floating in self.receipts:
            factor = min(1, old * factor + floating) if day > dated else factor
        self.restate(self.count, factor)


class Basket(Book):
    def __init__(self, tape, rules, held, reserve=()):
        self.tape, self.rules, self.held, self.reserve = tape, rules, held, list(reserve)
        self.barred = set()  # deleted by the rules: such a line returns only at a review
        self.issuers = set()  # this morning, of new shares to a non-member's holders
        self.departed = []  # this morning: each line, and its last acquirer

    def worth(self):
        return sum(held.units * self.tape.value(line) for line, held in self.held.items())

    def delete(self, line, acquirer=None):
        held = self.held.pop(line, None)
        if held and held.counted < date.max:  # a child is an extra, and leaves no vacancy
            self.departed.append((line, acquirer))

    def multiply(self, line, ratio):
        if line in self.held:
            self.held[line].units *= ratio
            self.held[line].count *= ratio

    def subscribe(self, event, growth):
        if event.line in self.held and not self.rules.market_cap:
            self.held[event.line].units /= growth

    def receive(self, payouts, born):
        payers = {line: Position(**vars(held)) for line, held in self.held.items()}
        for line in dict.fromkeys(event.other for event in payouts):
            paid = [event for event in payouts if event.other == line]
            if line in born and any(event.line in payers for event in paid):
                parents = [(payers[e.line], e.ratio) for e in paid if e.line in payers]
                self.held[line] = Position(
                    sum(parent.units * ratio for parent, ratio in parents),
                    sum(parent.count * parent.factor * ratio for parent, ratio in parents),
                )
            elif line in self.held:
                self._gain(line, paid, payers)

    def leave(self, event):
        if event.other in self.held and self.rules.market_cap:
            self._gain(event.other, [event], self.held)
            if event.line in self.issuers:  # the outsiders' new shares are exchanged too
                self.issuers.add(event.other)
        self.departed = [
            (line, event.other if by == event.line else by) for line, by in self.departed
        ]
        self.delete(event.line, event.other)

    def _gain(self, line, events, payers):
        held = self.held[line]
        before, floating = held.count, 0
        for event in events:
            is_new = event.kind != "spin_off"
            if payer := payers.get(event.line):
                held.units += payer.units * event.ratio
                held.count += payer.count * event.ratio * is_new
                floating += payer.count * payer.factor * event.ratio
            elif is_new:
                self.issuers.add(line)
        held.factor = min(1, (before * held.factor + floating) / held.count)
        held.receipts.append((self.tape.today, before / held.count, floating / held.count))


@dataclass
class Notice:
    """A figure from a row of `shares`, on its way to the index."""

    line: str
    dated: date
    due: int
    count: float | None = None
    free_float: float | None = None


class Notices(Book):
    """A count under notice is carried through the actions that come before it is due."""

    def __init__(self, tape):
        self.tape, self.waiting = tape, []

    def counts(self, line):
        return [notice for notice in self.waiting if notice.line == line and notice.count]

    def multiply(self, line, ratio):
        for notice in self.counts(line):
            notice.count *= ratio

    def receive(self, payouts, born):
        for event in of_kind(payouts, "stock_dividend"):
            self.leave(event)

    def leave(self, event):
        for notice in self.counts(event.other):
            notice.count += self.tape.count[event.line] * event.ratio


class Ledger:
    def __init__(self, story, rules):
        self.story, self.rules, self.tape = story, rules, Tape(story.lines)
        self.holder, self.notices = Holder(self.tape, rules.market_cap), Notices(self.tape)
        self.live = self.coming = None
        self.at_reference = {}  # each line's float cap and free float
        self.children = []  # the spin-offs since the reference date
        self.deleted = set()  # by the rules, since the reference date
        self.to_sell = set()
        self.values = {}  # by day, of one of today's shares
        self.floats = {}  # by day
        self.contributions = {}  # by day and line: what it made, over what was invested
        self.seen = defaultdict(int)  # how often each rule came into play

    def levels(self):
        """The price level and the total return level, by day."""
        levels, worth, total = {}, 1000.0, 1000.0
        for number, today in enumerate(self.story.days):
            events = self.story.events[today]
            self.holder.sold_ex_dividend, self.holder.made_on_exits = {}, {}
            self._morning(number, today, events)
            paid_at_open, at_open = self._income(events), self._holdings()
            self.tape.close(self.story.closes[today], self.story.pesos[today])
            self.values[today] = {line: self.tape.value(line) for line in self.tape.price}
            self.floats[today] = dict(self.tape.free_float)
            before, worth = worth, self.holder.worth()
            paid = paid_at_open if self.rules.reinvests_at_open else self._income(events)
            if self.rules.reinvests_at_open:
                before -= sum(paid.values())
                total *= worth / before
            else:
                total *= (worth + sum(paid.values())) / before
            made = Counter(self._holdings())
            made.subtract(at_open)
            made.update(paid)
            made.update(self.holder.made_on_exits)
            self.contributions[today] = {line: gain / before for line, gain in made.items()}
            self._evening(today)
            if self.live:
                levels[today] = (worth, total)
        return levels

    def _income(self, events):
        """The day's regular dividends by line, at the latest rates."""
        entitled, income = self.holder.shares | self.holder.sold_ex_dividend, defaultdict(float)
        for event in (event for event in of_kind(events, "regular") if event.line in entitled):
            income[event.line] += entitled[event.line] * self.tape.cash(event)
        return income

    def _holdings(self):
        return {line: held * self.tape.value(line) for line, held in self.holder.shares.items()}

    def _morning(self, number, today, events):
        tape, baskets = self.tape, [basket for basket in (self.live, self.coming) if basket]
        if self.live:  # a review was after the close, so it comes first
            self.holder.trade_to(self.live)
        for line in self.to_sell - tape.untraded:
            self.holder.leave(Event("delisting", line))
            self.to_sell.remove(line)
            self.children = [event for event in self.children if event.other != line]
            for basket in baskets:
                basket.held.pop(line, None)
        before = dict(tape.price)
        tape.today = today
        tape.open(events, [self.holder, self.notices, *baskets])
        for event in of_kind(events, "spin_off"):
            if event.other not in before:
                self.children.append(event)
                if not self.rules.keeps(self.story.lines[event.other]):
                    self.to_sell.add(event.other)
        for line in (line for line in before if tape.price.get(line, before[line]) != before[line]):
            for values in (values for values in self.values.values() if line in values):
                values[line] *= tape.price[line] / before[line]
        self._follow_rows(number, today, events, baskets)
        for event in self.rules.suspended_too_long(self.story, number):
            if self.live and event.line in self.live.held:
                self.seen["suspended too long"] += 1
                self.holder.leave(event)
            self._delete(event.line, baskets)
        for basket in baskets:
            self.rules.replace(self, basket, number)
            basket.departed.clear()
            basket.issuers.clear()
        if self.live:
            self.holder.trade_to(self.live)

    def _delete(self, line, baskets):
        self.deleted.add(line)
        for basket in baskets:
            basket.barred.add(line)
            basket.delete(line)

    def _follow_rows(self, number, today, events, baskets):
        rules, waiting = self.rules, self.notices.waiting
        if rules.min_change is None:
            return
        acting = (
            of_kind(events, "split", "stock_dividend", "spin_off", "merger", "special")
            + self.tape.taken_up
        )
        for row in of_kind(events, "row"):
            at_once = any(row.line in (event.line, event.other) for event in acting)
            due = number + rules.notice
            waiting.append(Notice(row.line, today, due, count=row.count))
            waiting.append(
                Notice(row.line, today, number if at_once else due, None, row.free_float)
            )
        for basket in baskets:
            for notice in (notice for notice in waiting if notice.due == number):
                if notice.line in basket.held:
                    self._follow(basket.held[notice.line], notice, baskets)
            for line in basket.issuers & basket.held.keys():
                # Shares issued to outsiders need no notice. The change is the cumulative one.
                held = basket.held[line]
                *_, latest = (
                    notice
                    for notice in self.notices.counts(line)
                    if notice.due <= number or notice.dated == today or notice.dated <= held.counted
                )
                self._recount(held, latest)

    def _follow(self, held, notice, baskets):
        """An older row never replaces a newer one."""
        if notice.count:
            if notice.dated > held.counted:
                self._recount(held, notice)
        elif notice.free_float <= self.rules.least_float:
            self.seen["float too low"] += 1
            self._delete(notice.line, baskets)
        elif notice.dated > held.floated:
            band = self.rules.factor(notice.free_float, held.band)
            self.seen["float"] += band != held.band
            held.refloat(band, notice.dated)

    def _recount(self, held, notice):
        held.counted = max(held.counted, notice.dated)
        if self.rules.follows(held.count, notice.count):
            self.seen["count"] += 1
            held.restate(notice.count, held.factor)

    def _evening(self, today):
        tape = self.tape
        for reference, pricing, effective in self.story.reviews:
            if today == reference:
                self.children, self.deleted = [], set()
                self.at_reference = {
                    line: (
                        tape.value(line) * tape.count[line] * tape.free_float[line],
                        tape.free_float[line],
                    )
                    for line in tape.price
                    if self.story.lines[line].country == "CO"
                }
            if today == pricing:
                self.coming = self._review(reference, pricing)
            if today == effective:
                self.live, self.coming = self.coming, None

    def _review(self, reference, pricing):
        """A child born since the reference date is weighed with its parent, then split off."""
        tape, rules = self.tape, self.rules
        incumbents = self.live.held if self.live else {}
        left = [
            line for line in self.at_reference if line in tape.price and line not in self.deleted
        ]
        members, reserve = rules.select(self, left, incumbents, reference)
        held = {line: rules.position(tape, line, pricing, incumbents.get(line)) for line in members}
        for line in held.keys() & incumbents.keys() if rules.min_change is not None else ():
            since = max(reference, tape.stated.get(line, reference))
            for day, old, floating in incumbents[line].receipts:  # a review undoes none of them
                if day > since:
                    held[line].restate(held[line].count, min(1, old * held[line].factor + floating))
        children = [event for event in self.children if event.line in held]
        values = {line: tape.value(line) for line in held}
        for event in children:
            values[event.line] += event.ratio * tape.value(event.other)
        rules.weigh(held, values, {line: self.at_reference[line][0] for line in held})
        for event in children:
            parent = held[event.line]
            held[event.other] = Position(
                parent.units * event.ratio, parent.count * parent.factor * event.ratio
            )
        basket = Basket(tape, rules, held, reserve)
        basket.barred |= self.deleted
        return basket
