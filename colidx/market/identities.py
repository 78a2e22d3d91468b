"""Which line an id names on a day.

An id names one line at a time. A rename or an exit frees it, and a rename, a spin-off or a new
listing may then take it. A line is known by its *key*: the first id that it had.
"""

from bisect import bisect_right
from collections import Counter, defaultdict
from datetime import date
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal, NamedTuple

import polars as pl
from polars import col

from colidx.errors import Problem, raise_any
from colidx.market.calendar import DAY
from colidx.tables.folder import Tables
from colidx.tables.validation import place_of
from colidx.text import Text
from colidx.vocabulary.actions import EXITS

SAME_PRICE = 0.1  # another company would hardly start so near the last one's close
Row = dict[str, Any]
Closes = dict[date, float | None]


class IdSpell(NamedTuple):
    """From a day on, rows under an id are a line's own, a vendor's copy of them, or nobody's."""

    since: date
    key: str  # for stray rows, of the line that last had the id
    rows: Literal["own", "copy", "stray"] = "own"


class Rename(NamedTuple):
    day: date
    key: str
    new_id: str


class Identities:
    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        securities, actions = tables["securities"], tables["actions"]
        listed = {" ".join(name.split()) for name in securities["security_id"]}
        names = listed | set(actions.filter(kind="rename")["other_id"].str.strip_chars())
        folds = Counter(name.casefold() for name in listed)
        self._by_fold = {name.casefold(): name for name in sorted(names - listed)}
        self._by_fold |= {name.casefold(): name for name in listed if folds[name.casefold()] == 1}
        self.spells = {name: [IdSpell(date.min, name)] for name in listed}
        self.renames: list[Rename] = []
        self.exits: dict[tuple[str, date], str] = {}  # the line that an exit's id and date name
        self.births: dict[str, tuple[date, str]] = {}  # lines that start under a used id
        self._freed: dict[str, date] = {}
        self._problems: list[Problem] = []
        self._closes: dict[str, Closes] = {}
        for day, events in sorted(self._events().items()):
            self._follow(day, events)
        raise_any(self._problems)
        self._share_out_free_spells()

    def spelt(self, name: str) -> str:
        """As `securities` has it. Letter case and stray spaces do not matter."""
        if name in self.spells:
            return name
        return self._by_fold.get(" ".join(name.split()).casefold(), name)

    def spell(self, name: str, day: date) -> IdSpell:
        spells = self.spells[name]
        return spells[bisect_right(spells, day, key=lambda spell: spell.since) - 1]

    def _events(self) -> dict[date, list[Row]]:
        events = defaultdict(list)
        kinds = ("rename", "spin_off", *EXITS)
        for row in self._tables["actions"].filter(col("kind").is_in(kinds)).to_dicts():
            ids = {key: row[key] and self.spelt(row[key]) for key in ("security_id", "other_id")}
            events[row["date"]].append(row | ids)
        if events:
            listings = self._tables["securities"].select("security_id", "listed_on").drop_nulls()
            for name, day in listings.unique().iter_rows():
                events[day].append({"kind": "listing", "security_id": self.spelt(name)})
        return events

    def _follow(self, day: date, events: list[Row]) -> None:
        """A day's renames happen together, so that two lines can swap their ids."""
        renames = sorted((r for r in events if r["kind"] == "rename"), key=lambda r: r["other_id"])
        exits = [row for row in events if row["kind"] in EXITS]
        leaving = {row["security_id"] for row in renames}
        for row in exits:
            if row["security_id"] not in leaving and self._hands_over(row, renames):
                self._exit(row)
        while ready := [row for row in renames if row["security_id"] in self.spells]:
            renames = [row for row in renames if row not in ready]
            keys = [self.spells[row["security_id"]][-1].key for row in ready]
            for row in ready:
                self._freed.setdefault(row["security_id"], day)
            for row, key in zip(ready, keys, strict=True):
                self._rename(row, key)
        for row in renames:
            self._refuse(
                row, Text("no line is called {line} by {day}", line=row["security_id"], day=day)
            )
        for row in exits:
            if row["security_id"] in self.spells:
                self._exit(row)
        for row in events:
            self._birth(row, day)

    def _hands_over(self, exit_: Row, renames: list[Row]) -> bool:
        """Whether the id's last holder leaves on the day that another line takes it."""
        name, day = exit_["security_id"], exit_["date"]
        takers = [row["security_id"] for row in renames if row["other_id"] == name]
        if not takers or name not in self.spells or name in self._freed:
            return False
        has_traded = min(self._closes_of(name), default=day) < day
        return has_traded or exit_["other_id"] in takers or self.spells[name][-1].key != name

    def _exit(self, row: Row) -> None:
        name, day = row["security_id"], row["date"]
        key, freed_on = self.spells[name][-1].key, self._freed.get(name) or day
        if freed_on < day and key not in self.exits.values():  # under a live line's old id
            spell = self._after_rename(name, key, freed_on, day + DAY, self.spells)
            if spell and spell[-1].rows == "stray":
                return
        if (name, day) not in self.exits:
            self.exits[name, day] = key
            for held, spells in self.spells.items():
                if spells[-1].key == key:
                    self._freed.setdefault(held, day)

    def _rename(self, row: Row, key: str) -> None:
        new, day = row["other_id"], row["date"]
        holder = self.spells[new][-1].key if new in self.spells else None
        if self._freed.pop(new, None):
            self.spells[new].append(IdSpell(day, key))
        elif holder is None or (holder == new and not self._is_another_line(row)):
            self.spells[new] = [IdSpell(date.min, key)]  # history may be filed under a later id
        elif holder != key:
            self._refuse(row, Text("another line is called {new} on {day}", new=new, day=day))
        self.renames.append(Rename(day, key, new))

    def _is_another_line(self, rename: Row) -> bool:
        """`securities` may list a line's later id too. With closes of its own, that is no alias."""
        new, day = rename["other_id"], rename["date"]
        if any(earlier.key == new for earlier in self.renames):
            return True
        if self._spans.get(new, (day, day))[0] >= day:
            return False
        ours, theirs = self._closes_of(rename["security_id"]), self._closes_of(new)
        return any(ours[d] != theirs[d] for d in ours.keys() & theirs.keys() if d < day)

    def _birth(self, row: Row, day: date) -> None:
        name = row["other_id"] if row["kind"] == "spin_off" else row["security_id"]
        if row["kind"] not in ("spin_off", "listing") or name not in self._freed:
            return
        if row["kind"] == "spin_off" and self._freed[name] == day:
            parent = self.spells.get(row["security_id"], [IdSpell(day, "")])[-1]
            if parent.key != self.spells[name][-1].key:
                return  # it pays in a line that is renamed, or leaves, that morning
        key = f"{name} ({day})"
        self.births[key] = (day, name)
        self.spells[name].append(IdSpell(day, key))
        del self._freed[name]

    def _refuse(self, row: Row, why: str) -> None:
        message = Text(
            "{line} cannot be renamed to {other_id}: {why}",
            line=row["security_id"],
            other_id=row["other_id"],
            why=why,
        )
        advice = Text("Check the ids and the date, or add the exit or rename that freed the id.")
        self._problems.append(
            Problem(place_of(row, self._tables.sources["actions"]), message, advice)
        )

    def _share_out_free_spells(self) -> None:
        """Between two holders, or after the last, an id's prices say whose its rows are."""
        held = {name: list(spells) for name, spells in self.spells.items()}
        named = {key: [(date.min, key)] for key in {rename.key for rename in self.renames}}
        named |= {key: [birth] for key, birth in self.births.items()}
        for day, key, new_id in self.renames:
            named[key].append((day, new_id))
        freed = [(n, key, day) for key in named for (_, n), (day, _) in pairwise(named[key])]
        gone = [(name, key, day) for (name, day), key in self.exits.items()]
        for name, key, day in dict.fromkeys([*freed, *gone]):
            taker = next((t for t in held[name] if t.since >= day), None)
            end = taker.since if taker else date.max
            if end == day:
                continue
            if taker and self._is_filed_ahead(name, day, taker, held):
                found = [IdSpell(day + DAY, taker.key)]
            else:
                found = self._after_rename(name, key, day, end, held) * ((name, key, day) in freed)
            self.spells[name] = sorted([*self.spells[name], *found], key=lambda t: t.since)

    def _is_filed_ahead(
        self, name: str, freed_on: date, taker: IdSpell, held: dict[str, list[IdSpell]]
    ) -> bool:
        """Whether the prices under a free id are the history of the line that takes it later."""
        within = {d: c for d, c in self._closes_of(name).items() if freed_on < d < taker.since}
        if not within or taker.key in self.births:
            return False
        own = self._own_closes(taker.key, name, held)
        shared = within.keys() & own.keys()
        if shared:
            return all(within[day] == own[day] for day in shared)
        return not any(freed_on < day < taker.since for day in own)

    def _after_rename(
        self, name: str, key: str, start: date, end: date, held: dict[str, list[IdSpell]]
    ) -> list[IdSpell]:
        """A vendor may go on under the old id: instead of the new one, or beside it."""
        nobody = IdSpell(start + DAY, key, "stray")
        if self._spans.get(name, (date.min, date.min))[1] < start:
            return [nobody][: nobody.since < end]
        old, new = self._closes_of(name), self._own_closes(key, name, held)
        spells = [] if self._goes_on(old, start) else [nobody]
        for day in sorted(d for d in old.keys() | new.keys() if start <= d < end):
            if day in new:
                is_copy = day in old and old[day] == new[day]
                since = day if day in old else max(day, nobody.since)
                spell = IdSpell(since, key, "copy" if is_copy else "stray")
                if not spells or spells[-1].rows != spell.rows:
                    spells = [*(t for t in spells if t.since < since), spell]
            elif spells and spells[-1].rows == "copy":
                spells.append(IdSpell(day, key))
        return [spell for spell in spells if spell.since < end]

    def _goes_on(self, closes: Closes, day: date) -> bool:
        """Whether the rows cross a day at about their price, or after no unusual gap."""
        sessions = self._tables["prices"]["date"].unique().sort()
        days = sorted(closes)
        gaps = sessions.search_sorted(pl.Series(days)).diff().fill_null(1).to_list()
        after = bisect_right(days, day - DAY)
        if after == 0 or gaps[after] <= max(gaps[:after]):
            return True
        last, first = closes[days[after - 1]], closes[days[after]]
        return bool(last and first and abs(first / last - 1) < SAME_PRICE)

    def _own_closes(self, key: str, but: str, held: dict[str, list[IdSpell]]) -> Closes:
        """A line's closes under its other ids."""
        closes: Closes = {}
        for name, spells in held.items():
            for spell, later in pairwise([*spells, IdSpell(date.max, "")]):
                if spell.key == key and name != but:
                    found = self._closes_of(name).items()
                    closes |= {d: c for d, c in found if spell.since <= d < later.since}
        return closes

    def _closes_of(self, name: str) -> Closes:
        if name not in self._closes:
            rows = self._prices.filter(security_id=name)
            self._closes[name] = dict(rows.select("date", "close").iter_rows())
        return self._closes[name]

    @cached_property
    def _spans(self) -> dict[str, tuple[date, date]]:
        spans = self._prices.group_by("security_id").agg(col("date").min(), last=col("date").max())
        return {name: (first, last) for name, first, last in spans.iter_rows()}

    @cached_property
    def _prices(self) -> pl.DataFrame:
        """Of the ids that a rename or a second listing involves."""
        actions, prices = self._tables["actions"], self._tables["prices"]
        renames = actions.filter(kind="rename")
        wanted = {self.spelt(n) for n in (*renames["security_id"], *renames["other_id"])}
        wanted |= {name for _, name in self.births.values()}
        spelt = {n: s for n in prices["security_id"].unique() if (s := self.spelt(n)) in wanted}
        rows = prices.filter(col("security_id").is_in(list(spelt)))
        return rows.select("date", col("security_id").cast(pl.String).replace(spelt), "close")
