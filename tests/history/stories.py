"""Seeded random markets, in which events are drawn to meet: on one day, on the same few lines,
and most often between a review's three dates.
"""

import random
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from itertools import count

from tests.history.ledger import Event, Tape, of_kind
from tests.toy import Toy, day, sessions

FIRST, LAST = "2022-01-31", "2022-09-30"  # of the days on which things happen
# Reference, pricing and effective dates.
REVIEWS = [
    tuple(map(day, dates))
    for dates in (
        ("2022-02-28", "2022-03-11", "2022-03-18"),
        ("2022-05-31", "2022-06-10", "2022-06-17"),
        ("2022-08-31", "2022-09-09", "2022-09-16"),
    )
]
SECTORS = ("Energy", "Financials", "Industrials", "Materials", "Utilities")
FLOATS = (0.123, 0.18, 0.23, 0.27, 0.33, 0.37, 0.43, 0.47, 0.53, 0.62, 0.72, 0.78, 0.9, 1)
CURRENCIES = {"COP": 1, "USD": 4000, "EUR": 4400}  # in pesos


@dataclass
class Line:
    currency: str
    country: str
    daily_value: float  # traded, in pesos
    is_child: bool = False
    company: str | None = None


@dataclass
class Story:
    """What happened, to lines known by their first ids. `toy` files it as a vendor would."""

    days: tuple
    lines: dict = field(default_factory=dict)
    events: dict = field(default_factory=lambda: defaultdict(list))
    closes: dict = field(default_factory=dict)
    traded: dict = field(default_factory=dict)  # value, in pesos
    pesos: dict = field(default_factory=dict)  # to each currency
    reviews = REVIEWS

    def ids_on(self, when):
        renames = (e for d in self.days if d <= when for e in of_kind(self.events[d], "rename"))
        return {key: key for key in self.lines} | {event.line: event.other for event in renames}

    def toy(self, spell=str):
        """`spell` gives each id another spelling."""
        toy, ids = Toy(min(self.closes), self.days[-1]), {key: spell(key) for key in self.lines}
        for n, (key, line) in enumerate(self.lines.items()):
            about = {"currency": line.currency, "country": line.country, "sector": SECTORS[n % 5]}
            toy.add(
                "securities", security_id=ids[key], company_id=spell(line.company or key), **about
            )
        for today in sorted(self.closes.keys() | self.events.keys()):
            events = self.events.get(today, ())
            for event in of_kind(events, "rename"):
                toy.action(ids[event.line], today, "rename", other_id=spell(event.other))
            ids |= {event.line: spell(event.other) for event in of_kind(events, "rename")}
            for event in events:
                file_event(toy, today, event, ids)
            if pesos := self.pesos.get(today):
                toy.rate("COP", pesos["USD"], today).rate("EUR", pesos["USD"] / pesos["EUR"], today)
            for key, close in self.closes.get(today, {}).items():
                volume = self.traded[today][key] / close / pesos[self.lines[key].currency]
                toy.quotes.setdefault(ids[key], {})[today] = [close, volume]
        return toy


def file_event(toy, today, event, ids):
    name = ids[event.line]
    if event.kind == "row":
        toy.shares(name, today, event.count, event.free_float)
    elif event.kind in ("special", "regular"):
        toy.dividend(name, today, event.price, kind=event.kind, currency=event.currency)
    elif event.kind == "listed":
        toy.member("msci-colombia-imi", name, today)
    elif event.kind in ("conversion", "reorganisation"):
        toy.action(name, today, "merger", other_id=ids[event.other], ratio=event.ratio)
    elif event.kind not in ("rename", "listing"):
        figures = {"ratio": event.ratio, "price": event.price, "reason": event.reason}
        toy.action(name, today, event.kind, other_id=ids.get(event.other), **figures)


# What a day can bring, in the order in which it is drawn, with the odds on an eventful day.
ODDS = {
    "rename": 0.15,
    "split": 0.3,
    "bonus": 0.15,
    "rights": 0.2,
    "spin_off": 0.08,
    "paid_in": 0.35,
    "special": 0.3,
    "regular": 0.4,
    "merger": 0.1,
    "exit": 0.07,
    "suspension": 0.12,
    "row": 0.45,
    "low_float": 0,
    "listed": 0,
}


class Author:
    """Draws a story. Prices move as the events imply, and by `noise` when a line trades."""

    tape_type = Tape

    def __init__(self, seed, lines=16, fewest=9, noise=0.02, since=FIRST, in_dollars=7, **odds):
        """Lines trade from `since`, and one in `in_dollars` is quoted so. `fewest` survive."""
        self.rng, self.noise, self.fewest = random.Random(seed), noise, fewest
        self.odds, self.since = ODDS | odds, since
        self.story = Story(sessions(FIRST, LAST))
        self.tape = self.tape_type(self.story.lines)
        self.tape.pesos = dict(CURRENCIES)
        self.serial = count(1)
        self.ids, self.freed = {}, {}  # by line; and the day on which each id fell free
        self.quiet_until, self.young_until, self.idle_until = (
            defaultdict(lambda: date.min) for _ in range(3)
        )
        self.last_trio = []
        for n in range(lines):
            self._list(
                country="PA" if n % 6 == 5 else "CO",
                currency="USD" if n % in_dollars == in_dollars - 1 else "COP",
            )

    def write(self):
        rng, story, tape = self.rng, self.story, self.tape
        for today in sessions(self.since, story.days[-1]):
            self.today, self.events = today, story.events[today]
            in_review = any(
                reference <= today <= self._after(end, 1) for reference, _, end in REVIEWS
            )
            if today > story.days[0] and rng.random() < (0.7 if in_review else 0.3):
                self._draw()
            else:
                tape.open(self.events)
            self._trade()
        return story

    def _after(self, today, sessions):
        later = [d for d in self.story.days if d > today]
        return later[sessions - 1] if sessions <= len(later) else date.max

    def _fresh_id(self):
        return f"{self.rng.choice('ABCDEFGH')}{next(self.serial):02}"

    def _list(self, country, currency):
        rng, key = self.rng, self._fresh_id()
        self.story.lines[key] = Line(currency, country, 2e11 * rng.uniform(1, 4))
        self.ids[key], price = key, rng.uniform(2000, 20_000)
        self.tape.price[key] = price / CURRENCIES[currency]
        shares = round(5e12 * rng.choice([1, 1, 1, 1, 1, 2, 2, 3, 8]) * rng.uniform(1, 2) / price)
        row = Event("row", key, count=shares, free_float=rng.choice(FLOATS[1:]))
        self.story.events[self.story.days[0]].append(row)

    def _trade(self):
        rng, story, tape, today = self.rng, self.story, self.tape, self.today
        pesos = {
            currency: rate * (1 + rng.gauss(0, self.noise / 4) * (currency != "COP"))
            for currency, rate in tape.pesos.items()
        }
        closes, traded = {}, {}
        touched = {line for event in self.events for line in (event.line, event.other)}
        for key, price in tape.price.items():
            line = story.lines[key]
            if today > story.days[0] and not line.is_child and rng.random() < 0.01:
                line.daily_value = 2e11 * rng.uniform(1, 8)  # so that ranks change
            idle = today > story.days[0] and rng.random() < (0.4 if key in touched else 0.05)
            if key in tape.suspended:
                if rng.random() < 0.3:  # a close that is not to be believed
                    closes[key], traded[key] = price * 0.9, line.daily_value / 1e6
            elif today > self.idle_until[key] and (key in tape.untraded or not idle):
                closes[key], traded[key] = price * (1 + rng.gauss(0, self.noise)), line.daily_value
        story.closes[today], story.traded[today], story.pesos[today] = closes, traded, pesos
        tape.close(closes, pesos)

    def _draw(self):
        """A day's events fall on three lines, which are often those of the last eventful day."""
        rng, tape = self.rng, self.tape
        free = [key for key in tape.price if self.today > self.quiet_until[key]]
        again = rng.random() < 0.4 and self.last_trio and set(self.last_trio) <= set(free)
        trio = self.last_trio = rng.sample(self.last_trio if again else free, 3)
        self.rough = {key: tape.price[key] for key in trio}  # after the day's splits, so far
        self.leaving, rows = set(), []
        for kind, odds in self.odds.items():
            for n, chance in enumerate((odds, odds / 2)):
                line, other = (
                    trio[n],
                    trio[rng.choice([1 - n, 1 - n, 2]) if kind != "merger" else n + 1],
                )
                happens = rng.random() < chance or (
                    n and kind in self.repeats() and rng.random() < 0.4
                )
                if happens and self._is_free(line):
                    rows.append(line) if kind == "row" else getattr(self, f"_{kind}")(line, other)
        tape.open(self.events)
        for line in rows:
            if self._is_free(line):
                self._row(line)

    def repeats(self):
        """A payout in shares invites one in return, and a merger a second that makes a chain."""
        kinds = {event.kind for event in self.events if event.other in self.rough}
        return {"merger" if kind == "merger" else "paid_in" for kind in kinds - {"rename"}}

    def _is_free(self, line):
        return line not in self.leaving and self.today > self.quiet_until[line]

    def _are_grown(self, *lines):
        """A child has no count in the index until a review, so it neither pays nor issues."""
        return all(self._is_free(line) and self.today > self.young_until[line] for line in lines)

    def _add(self, *figures, **named):
        self.events.append(Event(*figures, **named))

    def _in_pesos(self, line):
        return self.rough[line] * self.tape.pesos[self.story.lines[line].currency]

    def _rename(self, line, other):
        """To a new id, to one that has fallen free, or in a swap."""
        renamed = {event.line for event in of_kind(self.events, "rename")}
        way, old = self.rng.choice(["new", "freed", "freed", "swap"]), self.ids[line]
        freed = [name for name, since in self.freed.items() if since < self.today]
        if line in renamed:
            return
        if way == "swap" and other not in renamed:
            self.ids[line], self.ids[other] = self.ids[other], old
            self._add("rename", other, old)
        else:
            self.ids[line] = (
                self.rng.choice(freed) if way == "freed" and freed else self._fresh_id()
            )
            self.freed.pop(self.ids[line], None)
            self.freed[old] = self.today
        self._add("rename", line, self.ids[line])

    def _split(self, line, other):
        ratio = self.rng.choice([0.2, 0.5, 2, 3])
        self.rough[line] /= ratio
        self._add("split", line, ratio=ratio)

    def _bonus(self, line, other):
        self.rough[line] /= 1.25
        self._add("stock_dividend", line, ratio=0.25)

    def _rights(self, line, other):
        self._add(
            "rights", line, ratio=0.3, price=self.rough[line] * self.rng.choice([0.6, 0.8, 1.2])
        )

    def _spin_off(self, line, other):
        rng, today, parent = self.rng, self.today, self.story.lines[line]
        if not self._are_grown(line):
            return
        child, ratio = self._fresh_id(), rng.choice([0.5, 2])
        price = self.rough[line] * rng.uniform(0.05, 0.2) / ratio
        traded = 1e6 / 3 ** sum(each.is_child for each in self.story.lines.values())  # ranks last
        self.story.lines[child] = Line(
            parent.currency, rng.choice(["CO", "CO", "PA"]), traded, True
        )
        self.ids[child] = child
        self._add("spin_off", line, child, ratio, price)
        self._add("row", child, count=self.tape.count[line] * ratio, free_float=0.62)
        self.young_until[child] = next(
            (end for start, _, end in REVIEWS if today <= start), date.max
        )
        pricing = next((pricing for start, pricing, _ in REVIEWS if start < today <= pricing), None)
        if pricing:  # the two are weighed as one, and nothing says how if they change meanwhile
            self.quiet_until[line] = self.quiet_until[child] = pricing
        else:
            self.idle_until[child] = rng.choice([date.min, today, self._after(today, 2)])
            self.quiet_until[child] = self._after(today, 4)

    def _paid_in(self, line, other):
        if self._are_grown(line, other):
            ratio = self.rng.uniform(0.03, 0.2) * self._in_pesos(line) / self._in_pesos(other)
            self._add(self.rng.choice(["spin_off", "stock_dividend"]), line, other, ratio)

    def _special(self, line, other, kind="special"):
        currency = self.rng.choice([None, None, *CURRENCIES])
        pesos = self.tape.pesos[currency or self.story.lines[line].currency]
        amount = self._in_pesos(line) * self.rng.uniform(0.01, 0.1) / pesos
        self._add(kind, line, price=amount, currency=currency)

    def _regular(self, line, other):
        self._special(line, other, "regular")

    def _may_leave(self, line):
        grown = [key for key in self.tape.price if not self.story.lines[key].is_child]
        return len(grown) - len(self.leaving) > self.fewest and line not in self.tape.suspended

    def _leave(self, kind, line, *figures, **named):
        self.leaving.add(line)
        self.freed[self.ids[line]] = self.today
        self._add(kind, line, *figures, **named)

    def _merger(self, line, other):
        if self._may_leave(line) and self._are_grown(line, other):
            ratio = self.rng.uniform(0.5, 1.2) * self._in_pesos(line) / self._in_pesos(other)
            self._leave("merger", line, other, ratio)

    def _exit(self, line, other):
        acquires = any(event.other == line for event in of_kind(self.events, "merger"))
        if self._may_leave(line) and not acquires:
            part = self.rng.choice([None, 0, 0.4, 0.9, 1.1]) if self.noise else None
            kind = self.rng.choice(["delisting", "bankruptcy"])
            self._leave(kind, line, price=part and part * self.rough[line])

    def _suspension(self, line, other):
        rng = self.rng
        if line not in self.tape.suspended:
            price = rng.choice([None, None, 0]) if self.noise else None
            self._add(
                "suspension",
                line,
                price=price,
                reason=rng.choice(["other", "other", "corporate_action"]),
            )
            end = self._after(self.today, rng.choice([1, 3, 9, 10, 11]))
            if end < date.max:
                self.story.events[end].append(Event("resumption", line))

    def _low_float(self, line, other):
        soon = any(
            self._after(self.today, 4) >= start and self.today <= end for start, end, _ in REVIEWS
        )
        if self._may_leave(line) and self._are_grown(line) and not soon:
            self.quiet_until[line] = date.max
            self._add("row", line, count=self.tape.count[line], free_float=0.04)

    def _listed(self, line, other):
        if not any(
            event[:2] == ("listed", line) for day in self.story.events.values() for event in day
        ):
            self._add("listed", line)

    def _row(self, line):
        """The count after the day's actions, give or take, with the old float or a new one."""
        rng, tape = self.rng, self.tape
        shares = tape.count[line] * rng.choice([1, 1, 1.004, 1.03, 1.07, 0.8, 1.3])
        free_float = rng.choice([tape.free_float[line], rng.choice(FLOATS[1:])])
        self._add("row", line, count=shares, free_float=free_float)
        tape.open(self.events[-1:])
