"""When reviews happen."""

from datetime import date, timedelta
from typing import Literal, NamedTuple

from colidx.definition.day_rule import WEEKDAYS, DayRule
from colidx.definition.rules import Definition, Rules
from colidx.definition.selection import Cycle, Override
from colidx.definition.values import BadValueError, Month, parse_date
from colidx.errors import ColidxError, Problem, UsageError, raise_any
from colidx.market.calendar import DAY, Calendar, month_end, month_start
from colidx.plurals import all_of
from colidx.text import Text

Status = Literal["indicative", "provisional", "final"]


class Dates(NamedTuple):
    reference: date  # screens and ranks
    pricing: date  # index shares
    effective: date  # the new basket holds after this close

    def known_by(self, day: date) -> "Dates":
        """Each date, or this day in place of one that is still to come."""
        return Dates(*(min(own, day) for own in self))

    def status(self, day: date) -> Status:
        if day < self.reference:
            return "indicative"
        return "provisional" if day < self.pricing else "final"


class Scheduled(NamedTuple):
    month: date
    dates: Dates
    first_session: date
    rules: Rules
    cycle: Cycle
    overrides: tuple[Override, ...]


class Schedule:
    def __init__(self, definition: Definition, calendar: Calendar | None = None) -> None:
        """`calendar` is the definition's, as the data shows it."""
        self.definition, rules = definition, definition.latest
        self.calendar = calendar or Calendar.of(rules)
        self._overrides: dict[date, tuple[Override, ...]] = {}
        for override in rules.overrides:
            if override.review:
                month = date(override.review.year, override.review.month, 1)
                self._overrides[month] = (*self._overrides.get(month, ()), override)
        raise_any(
            Problem(
                found[0].place,
                Text("there is no review in {month:%Y-%m}", month=month),
                self._nearest(month),
            )
            for month, found in self._overrides.items()
            if not self.in_month(month)
        )

    def between(self, first: date, last: date) -> list[Scheduled]:
        """The reviews effective from one day to another. One may fall outside its own month."""
        count = (last.year - first.year) * 12 + last.month - first.month
        found = (self.in_month(month_start(first, n)) for n in range(-1, count + 2))
        within = [s for s in found if s and first <= s.dates.effective <= last]
        return sorted(within, key=lambda scheduled: scheduled.dates.effective)

    def next_from(self, day: date) -> Scheduled:
        """The first review effective on or after a day."""
        day = max(day, self.definition.latest.first_review or day)
        return self.between(day, month_end(day, 24))[0]

    def find(self, when: str | date) -> Scheduled:
        """The review of an effective date, or of a month such as 2022-06."""
        text = str(when).strip()
        try:
            if len(text) <= len("2022-06"):
                month = Month(text)
                day = date(month.year, month.month, 15)
                found = [self.in_month(month_start(day))]
            else:
                day = parse_date(text)
                found = [*self.between(day, day), None]
        except BadValueError:
            advice = Text("Give a review's effective date (2022-06-17) or its month (2022-06).")
            raise UsageError(
                Problem("--date", Text("'{text}' is not a date", text=text), advice)
            ) from None
        if not found[0]:
            message = Text(
                "{index} has no review effective on or in {text}",
                index=self.definition.id,
                text=text,
            )
            raise UsageError(Problem("--date", message, self._nearest(day)))
        return found[0]

    def in_month(self, month: date) -> Scheduled | None:
        """Under the latest edition that is in force on the effective date that it gives."""
        for edition in reversed(self.definition.editions):
            cycle = next((c for c in edition.rules.reviews if month.month in c.months), None)
            if edition.since > month_end(month, 1):
                continue
            if cycle is None:
                if edition.since <= month:
                    return None
                continue
            overrides = self._overrides.get(month, ())
            dates = Dates(*(self._day(name, cycle, month, overrides) for name in Dates._fields))
            if dates.effective < edition.since:
                continue
            if not dates.reference <= dates.pricing <= dates.effective:
                shown = ", ".join(f"{name} {day}" for name, day in dates._asdict().items())
                place = (overrides[-1] if overrides else cycle).place
                advice = Text("Reference comes first, then pricing, then effective.")
                raise ColidxError(
                    Problem(place, Text("the dates are out of order: {shown}", shown=shown), advice)
                )
            if dates.effective < (edition.rules.first_review or date.min):
                return None
            first_session = self.calendar.shift(dates.effective, 1)
            return Scheduled(month, dates, first_session, edition.rules, cycle, overrides)
        return None

    def _day(self, name: str, cycle: Cycle, month: date, overrides: tuple[Override, ...]) -> date:
        """A named day that is closed moves to the session before."""
        if moved := [day for override in overrides if (day := getattr(override, name))]:
            return self.calendar.on_or_before(moved[-1])
        rule: DayRule = getattr(cycle, name)
        if rule.other:
            day = self._day(rule.other, cycle, month, overrides)
        else:
            day = self._anchor(rule, month_start(month, -rule.months_back))
        if rule.weekday:
            gap = (rule.direction * (WEEKDAYS.index(rule.weekday) - day.weekday()) - 1) % 7 + 1
            day += timedelta(rule.direction * gap)
        return self.calendar.on_or_before(self.calendar.shift(day, rule.direction * rule.sessions))

    def _anchor(self, rule: DayRule, first: date) -> date:
        last = month_end(first)
        if rule.unit == "day":
            return first.replace(day=min(rule.nth, last.day))
        if rule.unit == "session":
            return self.calendar.shift(first - DAY if rule.nth > 0 else last + DAY, rule.nth)
        weekday = WEEKDAYS.index(rule.unit)
        if rule.nth < 0:
            return last - timedelta((last.weekday() - weekday) % 7)
        return first + timedelta((weekday - first.weekday()) % 7 + 7 * (rule.nth - 1))

    def _nearest(self, day: date) -> Text:
        around = [
            s.dates.effective for s in self.between(month_start(day, -13), month_end(day, 13))
        ]
        nearest = [d for d in around if d < day][-1:] + [d for d in around if d >= day][:1]
        nearest = nearest or [self.next_from(day).dates.effective]
        return Text("The nearest are {days}.", days=all_of(map(str, nearest)))
