"""Share counts, free floats and foreign limits on any day."""

import math
from collections import defaultdict
from datetime import date
from typing import NamedTuple

import numpy as np
import polars as pl

from colidx.arrays import Floats, Ints
from colidx.market.actions import Action, in_batches
from colidx.market.calendar import DAY
from colidx.market.lines import Lines
from colidx.market.steps import Steps
from colidx.tables.columns import floats, ordinals


class Restatement(NamedTuple):
    """A row of `shares`, beside what the row before it and the actions since then give."""

    line: int
    before: date
    day: date
    until: date  # the eve of the line's next row
    stated: float
    expected: float


class Counts:
    """A row of `shares` holds until the next; actions in between change its count.

    So until an acquirer's next row, a merger's new shares are counted at the acquirer's float.
    """

    def __init__(self, frame: pl.DataFrame, lines: Lines, actions: list[Action]) -> None:
        size = lines.size
        line = lines.locate(frame["security_id"])
        frame, line = frame.filter(line >= 0), line[line >= 0]
        day = ordinals(frame["date"])
        self._stated = Steps(size, line, day, floats(frame["shares"]), np.nan)
        # A row with no float leaves the last one in force, and with it the foreign limit.
        free_float, limit = floats(frame["free_float"]), floats(frame["foreign_limit"])
        self.free_float, self.foreign_limit = (
            Steps(size, line[given], day[given], values[given], np.nan)
            for values in (free_float, limit)
            for given in [~np.isnan(values) | ~np.isnan(free_float)]
        )
        self.first_day = self._stated.first_days()

        issues = [action for action in actions if action.multiple != 1]
        self.issued = Steps.product(size, [(a.line, a.day, a.multiple) for a in issues])
        splits = [(a.line, a.day, a.multiple) for a in issues if a.holding == "rescaled"]
        self.split = Steps.product(size, splits)
        # A row states the count after the actions dated up to its own day, open or closed.
        as_dated = Steps.product(size, [(a.line, a.stated_day, a.multiple) for a in issues])
        self._issued_at_row = as_dated.look_up(*self._stated.rows())
        self._merged = self._issued_to_others([action for action in actions if action.issues_other])

    def shares(self, day: date, known_on: date | None = None) -> Floats:
        """NaN before a line's first row. With `known_on`, later rows are ignored, not actions."""
        return self._shares(self._stated.everyone, day.toordinal(), (known_on or day).toordinal())

    def as_counted(self, day: date, counted_on: Ints) -> Floats:
        """As `shares`, with a day of its own for each line."""
        return self._shares(self._stated.everyone, day.toordinal(), counted_on)

    def shares_of(self, line: int, day: date, known_on: date | None = None) -> float:
        row_by = (known_on or day).toordinal()
        return float(self._shares(np.array([line]), day.toordinal(), row_by)[0])

    def entitled(self, action: Action) -> float:
        """The shares that an action's ratio applies to. A row of its own day is of those after."""
        line, day, eve = action.line, action.day, action.stated_day - DAY
        if action.kind == "merger":
            shares = self.shares_of(line, day, eve)
        else:  # not those that it issues in the same batch
            shares = self.shares_of(line, eve) * self.issued.since(eve, day)[line]
        return self.shares_of(line, day) if math.isnan(shares) else shares

    def earliest_known(self, day: date) -> Ints:
        """For each line, this day, or that of its first row if it is later."""
        return self.first_day.clip(min=day.toordinal())

    def latest_row(self, day: date) -> Ints:
        """For each line, the day of the row that holds; 0 if there is none."""
        return self._stated.latest_day(day)

    def shares_backfilled(self, day: date) -> Floats:
        """Before a line's first row: that row, with the splits in between undone."""
        return self.as_counted(day, self.earliest_known(day))

    def changes(self) -> list[tuple[int, date]]:
        """The rows that may tell an index something new about a count."""
        lines, days = self._stated.rows()
        merged = self._merged.look_up(lines, days)
        same = np.zeros(len(lines), bool)
        same[1:] = (
            (self._stated.values[1:] == self._stated.values[:-1])
            & (self._issued_at_row[1:] == self._issued_at_row[:-1])
            & (merged[1:] == merged[:-1])
        )
        news = ~same & (days > 0)
        pairs = zip(lines[news].tolist(), days[news].tolist(), strict=True)
        return [(line, date.fromordinal(day)) for line, day in pairs]

    def restatements(self, least: Floats) -> list[Restatement]:
        """The rows that are at least their line's `least` from what was expected, as a log."""
        lines, days = self._stated.rows()
        at = np.flatnonzero((days[1:] > 0) & (days[:-1] > 0)) + 1
        stated, factor = self._stated.values, self._issued_at_row
        merged = self._merged.look_up(lines, days)
        expected = (stated[at - 1] / factor[at - 1] + merged[at] - merged[at - 1]) * factor[at]
        is_far = np.abs(np.log(stated[at] / expected)) >= least[lines[at]]
        never, on = date.max.toordinal(), date.fromordinal
        ends = np.append(np.where(days[1:] > 0, days[1:] - 1, never), never)
        return [
            Restatement(int(lines[n]), on(days[n - 1]), on(days[n]), on(ends[n]), stated[n], count)
            for n, count in zip(at[is_far], expected[is_far], strict=True)
        ]

    def _shares(self, lines: Ints, day: int, row_by: Ints | int) -> Floats:
        row = self._stated.find(lines, row_by)
        issued = self.issued.look_up(lines, day)
        shares: Floats = self._stated.values[row] * (issued / self._issued_at_row[row])
        if self._merged.values.any():
            row_day = self._stated.day_of(row)
            merged = self._merged.look_up(lines, day) - self._merged.look_up(lines, row_day)
            shares += np.maximum(merged, 0) * issued
        return shares

    def _issued_to_others(self, actions: list[Action]) -> Steps:
        """The running total of shares that a line issued to holders of another, before splits."""
        issues: list[tuple[int, date, float]] = []
        self._merged = self._running_total(issues)
        behind: set[int] = set()  # issuers that the total does not show yet
        for batch in in_batches(actions):
            if any(action.line in behind for action in batch):
                self._merged, behind = self._running_total(issues), set()
            for action in batch:
                if (new := self.entitled(action) * action.ratio) > 0:
                    new /= self.issued.of_line(action.other, action.day)
                    issues.append((action.other, action.stated_day, new))
                    behind.add(action.other)
        return self._running_total(issues)

    def _running_total(self, issues: list[tuple[int, date, float]]) -> Steps:
        totals: dict[int, float] = defaultdict(float)
        rows = []
        for line, day, new in sorted(issues, key=lambda issue: issue[1]):
            totals[line] += new
            rows.append((line, day, totals[line]))
        return Steps.of(len(self.first_day), rows, 0.0)
