"""Replays of any number of indices over one market."""

from collections.abc import Callable
from datetime import date

import polars as pl

from colidx.definition.rules import Definition
from colidx.errors import CannotStartError, Problem
from colidx.history.holdings import read_given
from colidx.history.outcome import Outcome
from colidx.history.replay import Replay
from colidx.history.start import what_is_lacking
from colidx.market.calendar import month_end
from colidx.market.market import Market
from colidx.measures.store import Measures
from colidx.review.schedule import Schedule, Scheduled


class Engine:
    """Measures are computed once, and a parent is replayed once, however many indices use them."""

    def __init__(self, market: Market, progress: Callable[[float], None] | None = None) -> None:
        self.market, self.progress = market, progress
        self.measures = Measures(market)
        self._replays: dict[tuple[str, date], Replay] = {}
        self._firsts: dict[str, Scheduled] = {}

    def replay(self, definition: Definition, until: date | None = None) -> Replay:
        """Every review effective by a day, which may lie past the data; the default is its last."""
        until = until or self.market.last_day
        if (key := (definition.digest, until)) not in self._replays:
            schedule, first = Schedule(definition), self.first_review(definition)
            if until < first.dates.effective:
                raise self._too_early(definition, until)
            reviews = schedule.between(first.dates.effective, until)
            parents = self._parents(definition, until)
            replay = Replay(schedule, self.measures, reviews, parents, until)
            replay.run(progress=self.progress)
            self._replays[key] = replay
        return self._replays[key]

    def history(self, definition: Definition, end: date | None = None) -> Replay:
        """The replay up to a day, or to the data's last if that comes first."""
        return self.replay(definition, min(end or date.max, self.market.last_day))

    def review(
        self,
        definition: Definition,
        when: str | date,
        current: tuple[pl.DataFrame, str] | None = None,
    ) -> tuple[Outcome, Replay]:
        """One review. `current` is a basket, with its source's name, in place of the history."""
        schedule = Schedule(definition)
        scheduled = schedule.find(when)
        effective = scheduled.dates.effective
        if current is None:
            replay = self.replay(definition, effective)
        else:
            if lacking := self._lacking(schedule, scheduled):
                raise CannotStartError(*lacking)
            day, currency = min(effective, self.market.last_day), definition.latest.currency
            parents = self._parents(definition, effective)
            replay = Replay(schedule, self.measures, [scheduled], parents, effective)
            replay.run(read_given(self.market, current[0], day, currency, current[1]))
        return replay.outcomes[effective], replay

    def first_review(self, definition: Definition) -> Scheduled:
        """The first that the data is enough for, and that may start an index."""
        if definition.digest not in self._firsts:
            schedule, market = Schedule(definition), self.market
            lacking = [Problem(str(definition.path), "no review falls near the data")]
            # Year by year, as most data can start an index early on.
            for year in range(market.first_day.year, month_end(market.last_day, 13).year + 1):
                for scheduled in schedule.between(date(year, 1, 1), date(year, 12, 31)):
                    if scheduled.cycle.kind == "reconstitution" or scheduled.cycle.can_start:
                        if not (lacking := self._lacking(schedule, scheduled)):
                            return self._firsts.setdefault(definition.digest, scheduled)
                        if scheduled.dates.reference >= market.last_day:
                            raise CannotStartError(*lacking)
            raise CannotStartError(*lacking)
        return self._firsts[definition.digest]

    def _lacking(self, schedule: Schedule, scheduled: Scheduled) -> list[Problem]:
        lacking = what_is_lacking(self.market, schedule.calendar, scheduled)
        universe = scheduled.rules.universe
        if universe.index and not lacking:
            parent = schedule.definition.parents[universe.index]
            start = self.first_review(parent).dates.effective
            dates = scheduled.dates
            needed = dates.effective if universe.as_ == "proforma" else dates.reference
            if start > needed:
                message = f"its parent {parent.id} starts only on {start}, after {needed}"
                lacking.append(Problem(universe.place, message, "Add earlier data."))
        return lacking

    def _parents(self, definition: Definition, until: date) -> dict[str, Replay]:
        return {name: self.replay(parent, until) for name, parent in definition.parents.items()}

    def _too_early(self, definition: Definition, until: date) -> CannotStartError:
        schedule, first = Schedule(definition), self.first_review(definition).dates.effective
        earlier = schedule.between(month_end(until, -13), until)
        reasons = self._lacking(schedule, earlier[-1]) if earlier else []
        message = f"the first review that the data allows is effective on {first}, after {until}"
        return CannotStartError(*reasons, Problem(definition.id, message, "Choose a later date."))
