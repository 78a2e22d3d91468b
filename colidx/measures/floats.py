"""From the free float to the factor that an index applies."""

from bisect import bisect_right
from datetime import date
from typing import NamedTuple

import numpy as np

from colidx.arrays import Floats, Ints, Mask, known, positions
from colidx.definition.weights import FloatRules, Holders
from colidx.errors import Problem, in_column, raise_any, suggest
from colidx.market.actions import Action
from colidx.market.calendar import DAY
from colidx.market.market import Market
from colidx.market.steps import Steps
from colidx.measures.implied_floats import Implied
from colidx.tables.validation import place_of
from colidx.text import Text

DIGITS = 10  # so that 1 - 0.7 is 30%, and not a hair above it
SAME_FLOAT = 1e-6  # an implied float that is written out and imported again is no news


class Provider(NamedTuple):
    """How an index stands to the one whose baskets imply its floats."""

    is_this_index: bool = False
    has_rounded: bool = False  # by this index's own rules, so they are not rounded again


class AsHeld(NamedTuple):
    """The record of what the provider holds, and the lines whose count and float it gives."""

    record: Implied
    lines: Mask


class Conversion(NamedTuple):
    merger: Action
    part: float  # of the sibling's count afterwards
    factor: float  # of the converted shares


class FloatFactors:
    """A *band* is the rounded float. The *factor* is the band after any foreign limit."""

    def __init__(
        self, market: Market, rules: FloatRules, record: list[Implied], provider: Provider
    ) -> None:
        self.counts, self.rules, self._provider = market.counts, rules, provider
        self.bands = np.array(rules.bands)
        self.registered = _register(market, rules.holders)
        self._record, self._everyone = record, market.counts.free_float.everyone
        self.implied = _as_steps(market.size, record)
        sources = (self.counts.free_float, self.registered, self.implied)
        self.first_day: Ints = np.min([steps.first_days() for steps in sources if steps], axis=0)
        if self.implied:
            self._given_since = [s and s.without_repeats() for s in sources[:2]]
        self.conversions: list[Conversion] = []
        # In turn, as another line may have been converted into a target.
        for merger in filter(market.passes_on, market.actions):
            self.conversions += filter(None, [self._conversion(merger)])

    def free_float(self, days: Ints | int) -> Floats:
        if self.implied is None:
            return self._given(days)
        return np.where(
            self._is_implied(days), self._look_up(self.implied, days), self._given(days)
        )

    def sources(self, day: date) -> list[str | None]:
        """Where each line's float comes from."""
        days = day.toordinal()
        known_from = {
            "implied": self._is_implied(days),
            "holders": ~np.isnan(self._look_up(self.registered, days)),
            "given": ~np.isnan(self._given(days)),
        }
        names = np.select(list(known_from.values()), list(known_from), "")
        return [name or None for name in names.tolist()]

    def stated_on(self, days: Ints | int) -> Ints:
        """The day of the row, or of the official basket, that each line's float comes from."""
        stated_on = self.counts.free_float.dated(days)
        if self.registered:
            stated_on = np.maximum(stated_on, self.registered.dated(days))
        if self.implied:
            stated_on = np.where(self._is_implied(days), self.implied.dated(days), stated_on)
        return stated_on

    def passed_over(self, day: date) -> Mask:
        """The lines whose given float would give another band than the implied one that is used."""
        days = day.toordinal()
        differs = np.abs(self._rounded(self._given(days)) - self._rounded(self.free_float(days)))
        return self._is_implied(days) & (differs > 1e-9)

    def record_on(self, day: date) -> Implied | None:
        """What the provider was last seen to hold."""
        count = bisect_right(self._record, day, key=lambda implied: implied.day)
        return self._record[count - 1] if count else None

    def as_held(self, day: date) -> AsHeld | None:
        """None for any index but the provider's own."""
        if not (self._provider.is_this_index and (record := self.record_on(day))):
            return None
        counts = self.rules.prefer == "implied" or np.isnan(self._given(day.toordinal()))
        return AsHeld(record, record.is_held & counts)

    def own_count(self, day: date) -> Floats:
        """The provider's count of each line over ours; 1 for any index but the provider's."""
        if not (held := self.as_held(day)):
            return np.ones(len(self._everyone))
        return np.where(held.lines, held.record.own_count, 1.0)

    def problem(self, day: date) -> Problem | None:
        """Why the latest official basket implies no floats."""
        return record.problem if (record := self.record_on(day)) else None

    def band(self, days: Ints | int, held: Floats | None = None) -> Floats:
        """`held` is each constituent's band so far, and NaN for the other lines."""
        actual = self.free_float(days)
        if self.rules.foreign_limit == "before_rounding":
            actual = np.fmin(actual, self._limit(days, actual))
        band = self._rounded(actual)
        if self._provider.has_rounded and self.implied:
            band = np.where(self._is_implied(days), self._look_up(self.implied, days), band)
        if held is None or not self.rules.buffer:
            return band
        return np.where(self._within_buffer(actual.round(DIGITS), band, held), held, band)

    def factor(
        self, days: Ints | int, band: Floats | None = None, converted_by: int | None = None
    ) -> Floats:
        """Shares converted into a line keep their own factor, until its float is stated anew.

        `converted_by` is the last day whose conversions count, if not the same as for the rows.
        """
        factor = self.band(days) if band is None else band
        if self.rules.foreign_limit == "after_rounding":
            factor = np.fmin(factor, self._limit(days, factor))
        if not self.conversions:
            return factor
        factor, stated_on = factor.copy(), self.stated_on(days)
        until = np.broadcast_to(converted_by or days, factor.shape)
        for merger, part, converted in self.conversions:
            line = merger.other
            if stated_on[line] < merger.stated_day.toordinal() <= until[line]:
                factor[line] += (converted - factor[line]) * part
        return factor

    def changes(self) -> list[tuple[int, date]]:
        """The days on which a line's factor may change."""
        sources = (self.counts.free_float, self.counts.foreign_limit, self.registered)
        changes = {change for steps in sources if steps for change in steps.changes()}
        # An index's own basket has made the change already, and an unused float is no news.
        if self.implied and not self._provider.is_this_index:
            for record in self._record:
                today = record.day.toordinal()
                moved = self.free_float(today) != self.free_float(today - 1)
                changes |= {
                    (line, record.day) for line in positions(self._is_implied(today) & moved)
                }
        return sorted(changes)

    def _conversion(self, merger: Action) -> Conversion | None:
        converted = float(self.factor(merger.stated_day.toordinal() - 1)[merger.line])
        issued = self.counts.entitled(merger) * merger.ratio
        # The conversions of one day are taken in turn, each into the count that the last has left.
        earlier = (c for c in self.conversions if c.merger.other == merger.other)
        same_day = [c.merger for c in earlier if c.merger.day == merger.day]
        eve = merger.stated_day - DAY
        before = self.counts.shares_of(merger.other, eve)
        before *= self.counts.issued.since(eve, merger.day)[merger.other]
        before = 0 if merger.effect == "reorganisation" else before
        before += sum(self.counts.entitled(m) * m.ratio for m in same_day)
        part = float(issued / (before + issued))
        return Conversion(merger, part, converted) if part > 0 and converted >= 0 else None

    def _given(self, days: Ints | int) -> Floats:
        """From the register where it covers a line, else as `shares` gives it."""
        stated = self._look_up(self.counts.free_float, days)
        if self.registered is None:
            return stated
        derived = self._look_up(self.registered, days)
        return np.where(np.isnan(derived), stated, derived)

    def _is_implied(self, days: Ints | int) -> Mask:
        """Under `prefer: implied` the newer float wins. Otherwise a given one does.

        A given float dates from the first row with its value, so repeating it is no news.
        """
        implied, given = self._look_up(self.implied, days), self._given(days)
        wins = np.isnan(given)
        if self.implied and self.rules.prefer == "implied":
            stated, registered = self._given_since
            since = stated.dated(days) if stated else 0
            if registered:
                since = np.where(registered.dated(days) > 0, registered.dated(days), since)
            wins |= (since <= self.implied.dated(days)) | (np.abs(given - implied) < SAME_FLOAT)
        return ~np.isnan(implied) & wins

    def _look_up(self, steps: Steps | None, days: Ints | int) -> Floats:
        return steps.look_up(self._everyone, days) if steps else self._everyone * np.nan

    def _limit(self, days: Ints | int, of: Floats) -> Floats:
        limit = self.counts.foreign_limit.look_up(self._everyone, days)
        return np.where(np.isnan(of), np.nan, limit)

    def _rounded(self, actual: Floats) -> Floats:
        band, tidy = actual, actual.round(DIGITS)
        if len(self.bands):
            edges = self.bands
            if self.rules.round == "nearest":
                edges = np.append((edges[1:] + edges[:-1]) / 2, np.inf).round(DIGITS) - 1e-12
            band = np.append(self.bands, np.nan)[edges.searchsorted(tidy)]
        if small := self.rules.small:
            steps = (tidy / small.step).round(DIGITS - 2)
            steps = np.ceil(steps) if small.round == "up" else np.floor(steps + 0.5)
            band = np.where(tidy <= small.up_to, (steps * small.step).round(DIGITS), band)
        return band

    def _within_buffer(self, actual: Floats, band: Floats, held: Floats) -> np.ndarray:
        """A move to a neighbouring band counts only well inside it."""
        small = self.rules.small.up_to if self.rules.small else 0.0
        move = self.bands.searchsorted(band) - self.bands.searchsorted(held)
        barely_up = (move == 1) & (actual <= (held + self.rules.buffer).round(DIGITS))
        barely_down = (move == -1) & (actual >= (band - self.rules.buffer).round(DIGITS))
        return np.asarray((barely_up | barely_down) & (known(held) > small) & (actual > small))


def _as_steps(size: int, record: list[Implied]) -> Steps | None:
    """A row for each time that a line's float was read."""
    rows, before = [], Implied.blank(size)
    for implied in record:
        is_read = (implied.read_on != before.read_on) | (known(implied.floats - before.floats) != 0)
        rows += [(line, implied.day, float(implied.floats[line])) for line in positions(is_read)]
        before = implied
    return Steps.of(size, rows, np.nan) if rows else None


def _register(market: Market, rules: Holders | None) -> Steps | None:
    """1 less the restricted stakes. A row holds until the same holder's next."""
    frame, source = market.tables["holders"], market.tables.sources["holders"]
    if rules is None or frame.is_empty():
        return None
    kinds = (*rules.restricted, *rules.restricted_if_large, *rules.free)
    restricted: dict[int, dict[str, float]] = {}
    floats, places, problems = {}, {}, []
    for row in frame.sort("date", "security_id", "holder").iter_rows(named=True):
        line, kind, stake = market.lines.find(row["security_id"]), row["kind"], row["stake"]
        if kind not in kinds:
            place, message = (
                place_of(row, source),
                Text("'{kind}' is not a kind of holder", kind=kind),
            )
            problems.append(Problem(in_column(place, "kind"), message, suggest(kind, kinds)))
        elif line >= 0:
            stakes, holder = restricted.setdefault(line, {}), row["holder"].casefold()
            large = rules.large_until_below if stakes.get(holder) else rules.large_from
            counts = kind in rules.restricted or (kind not in rules.free and stake >= large)
            stakes[holder] = stake if counts else 0.0
            floats[line, row["date"]] = round(1 - sum(stakes.values()), DIGITS)
            places[line, row["date"]] = place_of(row, source)
    problems += [
        Problem(
            in_column(places[key], "stake"),
            Text("the restricted stakes add up to {sum:.2%} on {day}", sum=1 - value, day=key[1]),
            Text("Give a holder who has sold a row with a stake of 0."),
        )
        for key, value in floats.items()
        if value < 0
    ]
    raise_any(problems)
    return Steps.of(market.size, [(*key, value) for key, value in floats.items()], np.nan)
