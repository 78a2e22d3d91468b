"""Replays of any number of indices over one market."""

from collections.abc import Callable
from datetime import date

import polars as pl

from colidx.definition.rules import Definition
from colidx.errors import CannotStartError, Problem, raise_any
from colidx.findings.catalogue.history import NO_REVIEW_HELD
from colidx.history.holdings import read_given
from colidx.history.names import unknown_names
from colidx.history.official_baskets import by_session
from colidx.history.outcome import Outcome
from colidx.history.replay import Replay
from colidx.history.settled import Reviewer
from colidx.history.start import Start, lacks_floats, what_is_lacking
from colidx.market.calendar import month_end
from colidx.market.market import Market
from colidx.measures.source import Source
from colidx.measures.store import Measures
from colidx.review.schedule import Schedule, Scheduled
from colidx.text import Text


class Engine:
    """Measures are computed once, and a parent is replayed once, however many indices use them."""

    def __init__(
        self,
        market: Market,
        progress: Callable[[float], None] | None = None,
        reviewer: Reviewer | None = None,
        always_official: bool = False,
    ) -> None:
        """A what-if's history follows its own rules. With `always_official` it follows the
        provider's baskets like any other, so that each review starts from the one in force.
        """
        self.market, self.progress, self._reviewer = market, progress, reviewer
        self._always_official = always_official
        self.measures = Measures(market)
        self._replays: dict[tuple[str, date], Replay] = {}
        self._schedules: dict[str, Schedule] = {}
        self._others: dict[Market, Engine] = {}
        self._starts: dict[str, Start] = {}

    def of(self, definition: Definition) -> "Engine":
        """The engine whose market has the definition's calendar."""
        market = self.market.under(self.schedule(definition).calendar)
        if market is not self.market and market not in self._others:
            self._others[market] = Engine(
                market, self.progress, self._reviewer, self._always_official
            )
        return self._others.get(market, self)

    def schedule(self, definition: Definition) -> Schedule:
        if definition.key not in self._schedules:
            raise_any(unknown_names(definition, self.market))
            calendar = self.market.calendar(definition.latest)
            self._schedules[definition.key] = Schedule(definition, calendar)
        return self._schedules[definition.key]

    def replay(self, definition: Definition, until: date | None = None) -> Replay:
        """Every review effective by a day, which may lie past the data; the default is its last."""
        if (engine := self.of(definition)) is not self:
            return engine.replay(definition, until)
        until = until or self.market.last_day
        if (key := (definition.key, until)) not in self._replays:
            schedule, start = self.schedule(definition), self.start(definition)
            if until < start.day:
                raise self._too_early(definition, until)
            reviews = schedule.between(start.day, until)
            unheld = {s.dates.effective: self._cannot_be_held(schedule, s, start) for s in reviews}
            reviews = [scheduled for scheduled in reviews if not unheld[scheduled.dates.effective]]
            parents = self._parents(definition, until) if reviews else {}
            follows = self._follows_official(definition)
            replay = Replay(
                schedule, self.measures, reviews, parents, until, start, follows, self._reviewer
            )
            replay.live.findings += [
                NO_REVIEW_HELD(days=[day], reason=problems[0].message)
                for day, problems in unheld.items()
                if problems and day > start.day
            ]
            replay.run(progress=self.progress)
            self._replays[key] = replay
        return self._replays[key]

    def reaching(self, definition: Definition, until: date) -> Replay:
        """As `replay`; but past the data, one already made that looks further ahead will do."""
        made = self._replays.items() if until >= self.market.last_day else ()
        further = (replay for (key, day), replay in made if key == definition.key and day >= until)
        return next(further, None) or self.replay(definition, until)

    def history(self, definition: Definition, end: date | None = None) -> Replay:
        """The replay up to a day, or to the data's last if that comes first."""
        return self.replay(definition, min(end or date.max, self.of(definition).market.last_day))

    def review(
        self,
        definition: Definition,
        when: str | date,
        current: tuple[pl.DataFrame, str] | None = None,
    ) -> tuple[Outcome, Replay]:
        """One review. `current` is a basket, with its source's name, in place of the history."""
        if (engine := self.of(definition)) is not self:
            return engine.review(definition, when, current)
        schedule = self.schedule(definition)
        scheduled = schedule.find(when)
        effective = scheduled.dates.effective
        if current is None:
            replay = self.reaching(definition, effective)
            if effective not in replay.outcomes:
                raise CannotStartError(*self._cannot_be_held(schedule, scheduled, replay.start))
        else:
            start = Start(effective)
            if lacking := self._lacking(schedule, scheduled):
                start = self._official_start(definition) or start
                if not start.is_official or self._cannot_be_held(schedule, scheduled, start):
                    raise CannotStartError(*lacking)
            day, currency = min(effective, self.market.last_day), definition.latest.currency
            parents = self._parents(definition, effective)
            replay = Replay(
                schedule,
                self.measures,
                [scheduled],
                parents,
                effective,
                start,
                self._follows_official(definition),
            )
            replay.run(read_given(self.market, current[0], day, currency, current[1]))
        outcome = replay.outcomes[effective]
        return outcome.by_rules if definition.is_what_if else outcome, replay

    def start(self, definition: Definition) -> Start:
        """At an official basket if there are official levels, or if the rules cannot start yet."""
        if (engine := self.of(definition)) is not self:
            return engine.start(definition)
        if definition.key not in self._starts:
            official, start = self._official_start(definition), None
            has_levels = self.market.tables["official_levels"]["index"] == definition.id.lower()
            starts_officially = official and has_levels.any() and self._follows_official(definition)
            try:
                start = None if starts_officially else self._first_review(definition)
            except CannotStartError:
                if official is None:
                    raise
            if official and (start is None or start.day > self.market.last_day):
                start = official
            assert start
            self._starts[definition.key] = start
        return self._starts[definition.key]

    def _follows_official(self, definition: Definition) -> bool:
        return self._always_official or not definition.is_what_if

    def _official_start(self, definition: Definition) -> Start | None:
        days = by_session(self.market, definition.id, self.schedule(definition).calendar)
        first, last = self.market.first_day, self.market.last_day
        return next((Start(day, True) for day in days if first <= day <= last), None)

    def _first_review(self, definition: Definition) -> Start:
        """The first that the data is enough for, and that may start an index."""
        schedule, market = self.schedule(definition), self.market
        message = Text("no review falls near the data, and holdings has no basket to start from")
        lacking = [Problem(definition.id, message)]
        # Year by year, as most data can start an index early on.
        for year in range(market.first_day.year, month_end(market.last_day, 13).year + 1):
            for scheduled in schedule.between(date(year, 1, 1), date(year, 12, 31)):
                if scheduled.cycle.kind == "reconstitution" or scheduled.cycle.can_start:
                    if not (lacking := self._lacking(schedule, scheduled)):
                        return Start(scheduled.dates.effective)
                    if scheduled.dates.reference >= market.last_day:
                        raise CannotStartError(*lacking)
        raise CannotStartError(*lacking)

    def _cannot_be_held(
        self, schedule: Schedule, scheduled: Scheduled, start: Start
    ) -> list[Problem]:
        """After an official start, a review needs only members to keep and a way to weigh them."""
        if not start.is_official:
            return []
        if scheduled.dates.effective <= start.day:
            return self._lacking(schedule, scheduled)
        day = max(scheduled.dates.reference, start.day)
        lacking = list(lacks_floats(self._source(schedule, scheduled), scheduled, day))
        return lacking or self._lacks_parent(schedule, scheduled)

    def _lacking(self, schedule: Schedule, scheduled: Scheduled) -> list[Problem]:
        lacking = what_is_lacking(self._source(schedule, scheduled), scheduled)
        return lacking or self._lacks_parent(schedule, scheduled)

    def _lacks_parent(self, schedule: Schedule, scheduled: Scheduled) -> list[Problem]:
        universe, dates = scheduled.rules.universe, scheduled.dates
        if not universe.index:
            return []
        parent = schedule.definition.parents[universe.index]
        needed = dates.effective if universe.as_ == "proforma" else dates.reference
        if (start := self.start(parent).day) <= needed:
            return []
        message = Text(
            "its parent {index} starts only on {start}, after {needed}",
            index=parent.id,
            start=start,
            needed=needed,
        )
        return [Problem(universe.place, message, Text("Add earlier data."))]

    def _source(self, schedule: Schedule, scheduled: Scheduled) -> Source:
        return self.measures.source(schedule.definition, scheduled.rules, schedule.calendar)

    def _parents(self, definition: Definition, until: date) -> dict[str, Replay]:
        return {name: self.reaching(parent, until) for name, parent in definition.parents.items()}

    def _too_early(self, definition: Definition, until: date) -> CannotStartError:
        schedule, (first, is_official) = self.schedule(definition), self.start(definition)
        earlier = schedule.between(month_end(until, -13), until)
        reasons = self._lacking(schedule, earlier[-1]) if earlier else []
        message = Text(
            "the first review that the data allows is effective on {first}, after {until}",
            first=first,
            until=until,
        )
        if is_official:
            reasons, message = (
                [],
                Text(
                    "it starts at the official basket of {first}, after {until}",
                    first=first,
                    until=until,
                ),
            )
        return CannotStartError(
            *reasons, Problem(definition.id, message, Text("Choose a later date."))
        )
