"""Reorganisations. A new line that takes its targets' place has their past too, as after a rename.

That past serves only the reviews that follow: the new line is listed on its own first day.
"""

from collections import defaultdict
from datetime import date
from typing import NamedTuple

import numpy as np
import polars as pl

from colidx.arrays import NEVER, Floats, Ints, known
from colidx.market.actions import Action
from colidx.market.calendar import DAY
from colidx.market.counts import Counts
from colidx.market.dividends import Dividends
from colidx.market.lines import Lines
from colidx.market.steps import Steps


class Succession(NamedTuple):
    day: date
    line: int  # the new one
    targets: Ints
    ratios: Floats
    issued: Floats  # the new shares that go to each target's holders
    opening: float  # the new line's price before its first close

    @property
    def parts(self) -> Floats:
        """Each target's part of the new line; equal ones if a count is not known."""
        return known(self.issued / self.issued.sum(), 1 / len(self.targets))


def first_days_after(
    last_day: date, actions: list[Action], shares: pl.DataFrame, lines: Lines
) -> set[tuple[int, date]]:
    """The acquirers that a listing date or a first count shows to start with a coming merger."""
    coming = [a for a in actions if a.issues_other and a.day > last_day]
    if not coming:
        return set()
    firsts = shares.group_by("security_id").agg(pl.col("date").min())
    counted = dict(zip(lines.locate(firsts["security_id"]).tolist(), firsts["date"], strict=True))
    return {
        (merger.other, merger.day)
        for merger in coming
        if {merger.day, merger.stated_day}
        & {lines.stated_listing[merger.other], counted.get(merger.other)}
    }


def successions_in(actions: list[Action], counts: Counts) -> list[Succession]:
    """Oldest first."""
    by_line = defaultdict(list)
    for action in actions:
        if action.effect == "reorganisation":
            by_line[action.day, action.other].append(action)
    found = []
    for (day, line), mergers in by_line.items():
        targets, ratios = np.array([m.line for m in mergers]), np.array([m.ratio for m in mergers])
        issued = ratios * [counts.entitled(merger) for merger in mergers]
        found.append(Succession(day, line, targets, ratios, issued, mergers[0].opening))
    return found


def first_row(succession: Succession, counts: Counts, lines: Lines) -> dict[str, object] | None:
    """A row of `shares` for the new line, from its targets'; None if it needs none."""
    day, line, targets, _, issued, _ = succession
    since = int(counts.first_day[targets].max())
    if since == NEVER or counts.first_day[line] <= since:
        return None
    free_float = counts.free_float.at(day - DAY)[targets] @ succession.parts
    return {
        "date": date.fromordinal(since),
        "security_id": lines.keys[line],
        "shares": float(issued.sum()),
        "free_float": None if np.isnan(free_float) else float(free_float),
    }


def inherit_closes(succession: Succession, close: Floats, days: Ints, factor: Steps) -> None:
    """Before its first day, the new line's price moves as its targets' adjusted ones did."""
    before, targets = int(days.searchsorted(succession.day.toordinal())), succession.targets
    adjusted = close[:before, targets] / factor.look_up(targets, days[:before, None])
    growth = (adjusted / adjusted[-1]) @ succession.parts
    close[:before, succession.line] = growth * succession.opening


def inherited_dividends(succession: Succession, dividends: Dividends, split: Steps) -> Dividends:
    """What its targets had paid, for one share of the new line."""
    day, line, targets, ratios, *_ = succession
    paid = dividends.where(np.isin(dividends.line, targets) & (dividends.day < day.toordinal()))
    per_new_share = np.zeros(len(split.everyone))
    per_new_share[targets] = succession.parts / ratios
    restated = split.look_up(paid.line, paid.day) / split.at(day)[paid.line]
    amount = paid.amount * restated * per_new_share[paid.line]
    return paid._replace(line=np.full(len(amount), line), amount=amount)


def inherited_spells(
    spells: tuple[Ints, Ints, Ints], succession: Succession
) -> tuple[Ints, Ints, Ints]:
    """A list's spells, with the new line in its targets' place unless it has spells of its own."""
    (line, first, last), day = spells, succession.day.toordinal()
    running = np.isin(line, succession.targets) & (first < day) & (last >= day)
    if succession.line in line or not running.any():
        return spells
    end = last[running].max()
    return np.append(line, succession.line), np.append(first, day), np.append(last, end)
