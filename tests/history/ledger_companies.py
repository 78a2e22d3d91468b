"""The second ledger for companies with several lines, and random markets in which those change.

A holder of a whole company keeps a fixed part of its float cap, whatever lines it comes in.
"""

import copy
from collections import Counter
from dataclasses import dataclass
from datetime import date

from tests.history.ledger import Book, Holder, Tape, of_kind
from tests.history.ledger_rules import spread
from tests.history.stories import FLOATS, REVIEWS, Author, Line


class CompanyTape(Tape):
    """It also knows `listing`, `conversion` and `reorganisation`."""

    def open(self, events, books=()):
        rows = of_kind(events, "row")
        super().open([event for event in events if event not in rows], books)
        exchanges = of_kind(events, "conversion", "reorganisation")
        for new in {event.other for event in of_kind(events, "reorganisation")}:
            implied = [self.price[e.line] / e.ratio for e in exchanges if e.other == new]
            self.price[new], self.count[new], self.free_float[new] = (
                sum(implied) / len(implied),
                0,
                0,
            )
        for event in exchanges:
            for book in books:
                book.exchange(event)
            floating = self.floating(event.other) + self.floating(event.line) * event.ratio
            self.count[event.other] += self.count[event.line] * event.ratio
            self.free_float[event.other] = floating / self.count[event.other]
            del self.price[event.line]
        super().open(rows, books)

    def floating(self, line):
        return self.count[line] * self.free_float[line]

    def company(self, line):
        return self.lines[line].company or line

    def cap(self, lines):
        return sum(self.floating(line) * self.value(line) for line in lines if line in self.price)


class CompanyHolder(Holder):
    def exchange(self, event):
        """In a conversion the target leaves at its close. A new line has no close but theirs."""
        is_new = event.kind == "reorganisation"
        each = event.ratio * self.tape.value(event.other) if is_new else self.tape.value(event.line)
        self.cash += self.shares.pop(event.line, 0) * each


@dataclass
class Rules:
    by_company: bool  # one line a company, which carries the float cap of all
    follows: bool  # every row, under market_cap; else nothing, under non_market_cap
    limit: float = 0.2

    def yaml(self):
        follows = "treatment: market_cap, shares: {}, floats: {}"
        return f"""
            selection: {{{"one_line_by: float_cap" if self.by_company else ""}}}
            weighting: {{by: {"company_" * self.by_company}float_cap, as_of: pricing}}
            capping: [{{per: line, max: {self.limit:.0%}}}]
            maintenance: {{{follows if self.follows else "treatment: non_market_cap"}}}"""


@dataclass
class Holding:
    units: float
    floating: float  # the line's float shares that the units are a part of


class CompanyBasket(Book):
    def __init__(self, tape, rules, units):
        self.tape, self.rules = tape, rules
        self.held = {line: Holding(each, tape.floating(line)) for line, each in units.items()}
        self.parts = {}  # of each held line's company, this morning
        self.carried = Counter()  # float shares of a new line that a held line already stood for

    def worth(self):
        return sum(held.units * self.tape.value(line) for line, held in self.held.items())

    def company_cap(self, line):
        tape = self.tape
        return tape.cap(n for n in tape.price if tape.company(n) == tape.company(line))

    def before_the_open(self, new_siblings):
        """A sibling that had its first close last night was not yet in its company's size."""
        for line, held in self.held.items():
            own = [n for n in new_siblings if self.tape.company(n) == self.tape.company(line)]
            size = self.company_cap(line) - self.tape.cap(own)
            self.parts[line] = held.units * self.tape.value(line) / size

    def after_the_events(self):
        for line, held in self.held.items():
            if self.rules.follows and self.rules.by_company and line in self.parts:
                held.units = self.parts[line] * self.company_cap(line) / self.tape.value(line)
            elif self.rules.follows:
                held.units *= self.tape.floating(line) / (held.floating + self.carried[line])
            held.floating = self.tape.floating(line)
        self.parts, self.carried = {}, Counter()

    def multiply(self, line, ratio):
        if held := self.held.get(line):
            held.units, held.floating = held.units * ratio, held.floating * ratio

    def subscribe(self, event, growth):
        if event.line in self.held and not self.rules.follows:
            self.held[event.line].units /= growth

    def leave(self, event):
        self.held.pop(event.line, None)

    def exchange(self, event):
        tape, is_new = self.tape, event.kind == "reorganisation"
        if old := self.held.pop(event.line, None):
            new = self.held.setdefault(
                event.other, Holding(0, 0 if is_new else tape.floating(event.other))
            )
            new.units += old.units * event.ratio
            new.floating += old.floating * event.ratio
            if not is_new:
                self.parts[event.other] = self.parts[event.line]
        elif self.rules.by_company and tape.company(event.line) in map(tape.company, self.parts):
            self.carried[event.other] += tape.floating(event.line) * event.ratio


class CompanyLedger:
    def __init__(self, story, rules):
        self.story, self.rules, self.tape = story, rules, CompanyTape(story.lines)
        self.holder = CompanyHolder(self.tape, rules.follows)
        self.live = self.coming = None
        self.as_of_reference = None  # a tape that hears of no row since the reference date
        self.sizes = {}  # of the lines that the next review may take, on its reference date
        self.seen = Counter()

    def levels(self):
        """The price level, by day."""
        levels, listed_last_night = {}, []
        for today in self.story.days:
            events, baskets = self.story.events[today], list(filter(None, (self.live, self.coming)))
            for basket in baskets:
                basket.before_the_open(listed_last_night)
            if self.live:
                self.holder.trade_to(self.live)
                self.seen.update((e.kind, e.line in self.live.held) for e in events)
            self.tape.open(events, [self.holder, *baskets])
            for basket in baskets:
                basket.after_the_events()
            if self.live:
                self.holder.trade_to(self.live)
            self._close(today, events)
            listed_last_night = [event.line for event in of_kind(events, "listing")]
            self._evening(today, listed_last_night)
            if self.live:
                levels[today] = self.holder.worth()
        return levels

    def _close(self, today, events):
        closes, pesos = self.story.closes[today], self.story.pesos[today]
        self.tape.close(closes, pesos)
        if frozen := self.as_of_reference:
            frozen.open([e for e in events if e.kind != "row" and e.line in frozen.price])
            frozen.close({line: p for line, p in closes.items() if line in frozen.price}, pesos)
        for event in of_kind(events, "reorganisation"):
            if event.line in self.sizes:
                self.sizes[event.other] = self.sizes.get(event.other, 0) + self.sizes[event.line]

    def _evening(self, today, listed_today):
        for reference, pricing, effective in self.story.reviews:
            if today == reference:
                self.as_of_reference = copy.deepcopy(self.tape)
                self.sizes = {line: self.tape.cap([line]) for line in self.tape.price}
            if today == pricing:
                self.coming, self.as_of_reference = self._review(listed_today), None
            if today == effective:
                self.live, self.coming = self.coming, None

    def _review(self, listed_today):
        rules, tape = self.rules, self.tape if self.rules.follows else self.as_of_reference
        lines = [line for line in self.sizes if line in tape.price]
        caps = {line: tape.cap([line]) for line in lines}
        if rules.by_company:
            largest = {tape.company(line): line for line in sorted(lines, key=self.sizes.get)}
            counted = [n for n in tape.price if n not in listed_today or n in lines]
            caps = {
                line: tape.cap(n for n in counted if tape.company(n) == company)
                for company, line in largest.items()
            }
        weights, _ = spread(caps, 1, dict.fromkeys(caps, 0), dict.fromkeys(caps, rules.limit))
        units = {line: weight / self.tape.value(line) for line, weight in weights.items()}
        return CompanyBasket(self.tape, rules, units)


class CompanyAuthor(Author):
    """Most companies have two lines. Their changes meet splits, rights, rows and renames."""

    tape_type = CompanyTape

    def __init__(self, seed, noise=0.02):
        super().__init__(seed, lines=30, fewest=16, noise=noise, in_dollars=99)
        lines = list(self.story.lines)
        for number, line in enumerate(lines):
            self.story.lines[line].country = "CO"
            self.story.lines[line].company = f"K{number // 2 if number < 22 else number}"
        usual = ("rename", "split", "bonus", "rights", "exit", "row")
        self.odds = {kind: self.odds[kind] for kind in usual}
        self.odds |= {"conversion": 0.15, "reorganisation": 0.1, "listing": 0.25}

    def _siblings(self, line):
        tape = self.tape
        return [n for n in tape.price if n != line and tape.company(n) == tape.company(line)]

    def _in_review(self):
        return next((r for r in REVIEWS if r[0] < self.today <= r[1]), None)

    def _are_settled(self, *lines):
        """Free today. In a review, also with no row that one index has read and another has not."""
        since = (self._in_review() or [self.today])[0]
        days = (day for day in self.story.days if since < day < self.today)
        stated = {event.line for day in days for event in of_kind(self.story.events[day], "row")}
        return self._are_grown(*lines) and not stated & {*lines}

    def _exit(self, line, other):
        """Not beside rights: the holder trades once a morning, and the index after each event."""
        if not of_kind(self.events, "rights"):
            super()._exit(line, other)

    def _conversion(self, line, other):
        for sibling in self._siblings(line)[:1]:
            if self._may_leave(line) and self._are_settled(line, sibling):
                self.rough.setdefault(sibling, self.tape.price[sibling])
                premium = self.rng.choice([1, 1, 1.1]) if self.noise else 1
                self._leave(
                    "conversion", line, sibling, premium * self.rough[line] / self.rough[sibling]
                )
                self.quiet_until[sibling] = max(self.quiet_until[sibling], self.today)

    def _reorganisation(self, line, other):
        """A company's lines into one new line, or one each; or two lone lines into one."""
        targets = [line, *self._siblings(line)]
        if len(targets) == 1 and not self._siblings(other):
            targets.append(other)
        is_busy = any(event.line in targets for event in of_kind(self.events, "rights"))
        if is_busy or not (self._may_leave(line) and self._are_settled(*targets)):
            return
        company, one_each = f"K{self._fresh_id()}", other not in targets and self.rng.random() < 0.5
        new = None
        for target in targets:
            if one_each or new is None:
                new = self._new_line(company)
            self.rough.setdefault(target, self.tape.price[target])
            self._leave("reorganisation", target, new, self.rough[target] / 10_000)

    def _listing(self, line, other):
        if len(self._siblings(line)) < 2 and self._are_grown(line):
            new = self._new_line(self.tape.company(line))
            self.young_until[new] = next(
                (end for start, _, end in REVIEWS if self.today <= start), date.max
            )
            self._add("listing", new, price=self.rough[line] * 0.8)
            self._add(
                "row", new, count=self.tape.count[line] / 3, free_float=self.rng.choice(FLOATS)
            )
            for sibling in (line, *self._siblings(line)):
                self.quiet_until[sibling] = max(self.quiet_until[sibling], self.today)

    def _new_line(self, company):
        new = self._fresh_id()
        self.story.lines[new], self.ids[new] = Line("COP", "CO", 2e11, company=company), new
        self.quiet_until[new] = self._after(self.today, 1)
        self.tape.untraded.add(new)
        return new

    def _trade(self):
        self.tape.price |= {event.line: event.price for event in of_kind(self.events, "listing")}
        super()._trade()
