"""A feed's times and prices, read a cell at a time, as a stream has no whole column to weigh."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, time, tzinfo

from colidx.errors import Problem
from colidx.tables.reading import Conventions
from colidx.tables.reading.dates import read_date
from colidx.tables.reading.grid import EXACT, quoted
from colidx.tables.reading.numbers import read_number
from colidx.text import Text, Words

_MARKS = ("point", "comma")
_PRICES = (1e-12, 1e15)
_STAMP = re.compile(
    r"(?:(?P<day>.+?)(?:t|,? ))?(?P<hour>\d\d?)(?P<rest>:\d\d(?::\d\d(?:[.,]\d+)?)?)"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)? ?(?P<zone>z|utc|gmt|[-+]\d\d(?::?\d\d)?)?",
    re.ASCII,
)
# From seconds to nanoseconds since 1970.
_EPOCH = re.compile(r"(\d{10})(?:\.(\d+)|((?:\d{3}){0,3}))", re.ASCII)


class BadLineError(Exception):
    """What is wrong with a line of the feed, raised where its place is not known."""

    def __init__(self, message: Text, advice: Words = "") -> None:
        super().__init__(message, advice)
        self.message, self.advice = message, advice

    def at(self, place: str) -> Problem:
        return Problem(place, self.message, self.advice)


class DoubtfulNumberError(BadLineError):
    """A number that the other decimal mark would make a thousand times larger or smaller."""


class Cells:
    def __init__(self, day: date, zone: tzinfo, conventions: Conventions) -> None:
        self.day, self.zone, self.decimal = day, zone, conventions.decimal
        self._orders = [conventions.date_order] if conventions.date_order else ["dmy", "mdy"]
        self.marks_seen: set[str] = set()
        self.assumed_zone = False

    def time(self, cell: str) -> datetime:
        """In UTC. With no date it is on the session; with no zone, in the feed's."""
        text = " ".join(cell.replace(EXACT, "").lower().split())
        with suppress(ValueError, OverflowError):
            if epoch := _EPOCH.fullmatch(text):
                moment = datetime.fromtimestamp(int(epoch[1]), UTC)
                fraction = (epoch[2] or epoch[3]).ljust(6, "0")
                return moment.replace(microsecond=int(fraction[:6]))
            if len(text) < 80 and (stamp := _STAMP.fullmatch(text)):
                clock = _clock(stamp)
                self.assumed_zone |= clock.tzinfo is None
                day = self._date(stamp["day"]) if stamp["day"] else self.day
                return datetime.combine(day, clock, clock.tzinfo or self.zone).astimezone(UTC)
        advice = Text("Write it like {day!s}T14:30:00Z, or 14:30:00.", day=self.day)
        raise BadLineError(Text("{cell} is not a time of day", cell=quoted(cell)), advice)

    def price(self, cell: str) -> float:
        readings = {mark: read_number(cell, mark) for mark in _MARKS}
        if self.decimal:
            readings = {self.decimal: readings[self.decimal]}
        numbers = {mark: number for mark, number in readings.items() if number is not None}
        if not numbers or "%" in cell:
            message = Text("{cell} is not a price", cell=quoted(cell))
            raise BadLineError(message if cell else Text("there is no price"))
        if len(numbers) == 1:
            self.marks_seen.update(numbers)
        elif numbers["point"] != numbers["comma"]:
            if len(self.marks_seen) != 1:
                message = Text(
                    "{cell} could be {point:g} or {comma:g}", cell=quoted(cell), **numbers
                )
                raise DoubtfulNumberError(message, Text("Give --decimal point or --decimal comma."))
            numbers = {mark: numbers[mark] for mark in self.marks_seen}
        if not _PRICES[0] < (price := numbers.popitem()[1]) < _PRICES[1]:
            raise BadLineError(Text("{price:g} cannot be a price", price=price))
        return price

    def _date(self, text: str) -> date:
        """The session settles 03/04/2022."""
        days = [day for order in self._orders if (day := read_date(text, order))]
        if not days:
            raise ValueError(text)
        return self.day if self.day in days else days[0]


def _clock(stamp: re.Match[str]) -> time:
    hour, zone = int(stamp["hour"]), stamp["zone"] or ""
    if stamp["half"]:
        if not 1 <= hour <= 12:
            raise ValueError(hour)
        hour = hour % 12 + 12 * (stamp["half"] == "p")
    return time.fromisoformat(f"{hour:02}{stamp['rest']}{'Z' if zone.isalpha() else zone}")
