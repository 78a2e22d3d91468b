"""A figure that holds, for each line, from one dated row until the next."""

from bisect import bisect_right
from datetime import date
from functools import cache

import numpy as np

from colidx.arrays import NEVER, Floats, Ints

_SPAN = NEVER + 1

every_line = cache(np.arange)  # one array for all, so that it is known at a glance


class Steps:
    """Rows sorted by line and day, so that one search answers for every line at once."""

    def __init__(self, size: int, line: Ints, day: Ints, value: Floats, before: float) -> None:
        # Each line opens with a row that holds the value before its first.
        self.everyone = every_line(size)
        keys = np.concatenate([self.everyone * _SPAN, line * _SPAN + day])
        order = np.argsort(keys, kind="stable")
        self.keys = keys[order]
        self.values = np.concatenate([np.full(size, before), value])[order]
        self._days = np.unique(day).tolist()
        self._recent: dict[int, Ints] = {}

    @classmethod
    def of(cls, size: int, rows: list[tuple[int, date, float]], before: float) -> "Steps":
        line = np.array([row[0] for row in rows], np.int64)
        day = np.array([row[1].toordinal() for row in rows], np.int64)
        return cls(size, line, day, np.array([row[2] for row in rows], np.float64), before)

    @classmethod
    def product(cls, size: int, factors: list[tuple[int, date, float]]) -> "Steps":
        """The running product of each line's factors."""
        running = [1.0] * size
        rows = []
        for line, day, factor in sorted(factors, key=lambda row: row[1]):
            running[line] *= factor
            rows.append((line, day, running[line]))
        return cls.of(size, rows, 1.0)

    def find(self, lines: Ints, days: Ints | int) -> Ints:
        if lines is not self.everyone or not isinstance(days, int):
            return self.keys.searchsorted(lines * _SPAN + days, side="right") - 1
        # A review asks about the same few days again and again.
        if (found := self._recent.get(era := bisect_right(self._days, days))) is None:
            if len(self._recent) > 64:
                self._recent.clear()
            found = self._recent[era] = self.keys.searchsorted(lines * _SPAN + days, "right") - 1
        return found

    def look_up(self, lines: Ints, days: Ints | int) -> Floats:
        if not self._days:  # as with most kinds of action in most markets
            return np.full(np.broadcast(lines, days).shape, self.values[0])
        return self.values[self.find(lines, days)]

    def at(self, day: date) -> Floats:
        return self.look_up(self.everyone, day.toordinal())

    def of_line(self, line: int, day: date) -> float:
        return float(self.values[self.keys.searchsorted(line * _SPAN + day.toordinal() + 1) - 1])

    def over(self, days: Ints) -> Floats:
        """A row for each day."""
        return self.look_up(self.everyone, days[:, None])

    def since(self, start: date, end: date) -> Floats:
        """For a running product: the factors after one day, up to another."""
        return self.at(end) / self.at(start)

    def rows(self) -> tuple[Ints, Ints]:
        """The line and the day of each row, with day 0 for the opening ones."""
        return self.keys // _SPAN, self.keys % _SPAN

    def day_of(self, rows: Ints) -> Ints:
        """The days of rows that `find` gave."""
        return self.keys[rows] % _SPAN

    def latest_day(self, day: date) -> Ints:
        """For each line, the day of the row that holds; 0 if there is none."""
        return self.dated(day.toordinal())

    def without_repeats(self) -> "Steps":
        """With each value dated by the day on which it first appears."""
        lines, days = self.rows()
        is_new = np.append(False, self.values[1:] != self.values[:-1]) & (days > 0)
        size, before = len(self.everyone), float(self.values[0])
        return Steps(size, lines[is_new], days[is_new], self.values[is_new], before)

    def dated(self, days: Ints | int) -> Ints:
        """For each line, the day of the row that holds on a day, or on a day of its own."""
        return self.day_of(self.find(self.everyone, days))

    def next_day(self, line: int, day: date) -> date | None:
        """The day of a line's first row on or after a day."""
        later = self.keys[self.keys.searchsorted(line * _SPAN + day.toordinal()) :][:1]
        return date.fromordinal(later[0] % _SPAN) if line in later // _SPAN else None

    def first_days(self) -> Ints:
        """For each line, the day of its first known value; NEVER if there is none."""
        lines, days = (part[~np.isnan(self.values)] for part in self.rows())
        first = np.full(len(self.everyone), NEVER)
        np.minimum.at(first, lines, days)
        return first

    def changes(self) -> list[tuple[int, date]]:
        lines, days = (part[1:] for part in self.rows())
        changed = (self.values[1:] != self.values[:-1]) & (days > 0)
        pairs = zip(lines[changed].tolist(), days[changed].tolist(), strict=True)
        return [(line, date.fromordinal(day)) for line, day in pairs]
