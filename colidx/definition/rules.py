"""A whole definition: its rules, and their editions over time."""

import hashlib
import re
from bisect import bisect_right
from collections.abc import Callable, Iterable
from datetime import date, time
from functools import cache, cached_property
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

import holidays
from msgspec import Meta, field

from colidx.definition.entry import Conflicts, Entry
from colidx.definition.formula import Formula
from colidx.definition.limits import CONCENTRATION, Limit
from colidx.definition.maintenance import Maintenance, Returns
from colidx.definition.measures import Measure, reserved
from colidx.definition.screens import Screen, Universe
from colidx.definition.selection import AtMost, Cycle, Override, Selection, Step
from colidx.definition.values import Amount, Code, Number, Share
from colidx.definition.weights import FloatRules, Weighting
from colidx.errors import did_you_mean
from colidx.text import Text

# An id names a folder of output, so it can hold no path and cannot be another folder's name.
_ID = re.compile(r"(?!compare$)[A-Za-z0-9][A-Za-z0-9._-]{0,99}", re.IGNORECASE | re.ASCII)
OWN_CALENDARS = ("WEEKDAYS", "OBSERVED")
_CALENDARS = Text("Give a market code like XBOG, a country code like PE, weekdays or observed.")
MAX_FORMULAS = 100
# Keys that bear on levels or on wording, but not on who is in or at what weight.
_NEUTRAL = frozenset(
    (
        *("id", "name", "rulebook", "caveat", "rule", "report_above", "reserve", "intraday"),
        *("currency", "also_in", "calendar", "base_value", "base_date", "returns"),
    )
)
Seconds = Annotated[int, Meta(ge=1, le=86_400)]


class Parameter(Entry, frozen=True, kw_only=True):
    """A figure of the `parameters` table: its currency, and what to use where it is absent."""

    currency: Code | None = None
    default: Number | None = None


class Intraday(Entry, frozen=True, kw_only=True):
    """The live calculation. Hours are in UTC; `every` and `silence` are in seconds."""

    open: time = time(14, 30)
    close: time = time(21, 10)
    every: Seconds = 15
    firm_from: Share = Share(0.75)
    hold_above: Share = Share(0.1)
    silence: Seconds = 900

    def conflicts(self) -> Conflicts:
        if self.open.tzinfo or self.close.tzinfo:
            yield "", Text("the hours carry a time zone"), Text("Give them in UTC, like 14:30.")
        elif self.close <= self.open:
            yield "close", Text("is not after open"), Text("Give both in UTC, within one day.")


class Rules(Entry, frozen=True, kw_only=True):
    """An index definition."""

    id: str
    name: str = ""
    rulebook: str = ""
    caveat: str | None = None
    currency: Code
    also_in: tuple[Code, ...] = ()
    calendar: Code
    base_value: Number = Number(1000)
    base_date: date | None = None
    parameters: dict[str, Parameter] = field(default_factory=dict)
    value_traded: Literal["close_times_volume", "traded_value"] = "close_times_volume"
    dividend_years: Literal["spans", "spans_or_calendar_years"] | None = None
    formulas: dict[str, Formula] = field(default_factory=dict, name="measures")
    reviews: tuple[Cycle, ...]
    first_review: date | None = None
    universe: Universe = Universe()
    expanded_universe: Universe | None = None
    float: FloatRules = FloatRules()
    eligibility: tuple[Screen, ...] = ()
    selection: Selection = Selection()
    weighting: Weighting = Weighting()
    capping: tuple[Limit, ...] = ()
    maintenance: Maintenance = Maintenance()
    returns: Returns = Returns()
    intraday: Intraday = Intraday()
    overrides: tuple[Override, ...] = ()

    def steps(self) -> list[Step]:
        return [*self.selection.steps, *(s for cycle in self.reviews for s in cycle.additions)]

    def screens(self) -> list[Screen]:
        """Every screen that names a measure, wherever it stands."""
        screens = (*self.eligibility, *(where for step in self.steps() for where in step.where))
        return [leaf for screen in screens for leaf in screen.leaves()]

    def measures(self) -> dict[Measure, str]:
        """Each with a place that names it, after those that its formula names."""
        named = (
            *((screen.measure, screen.place) for screen in self.screens()),
            *((measure, self.selection.place) for measure in self.selection.rank_by),
            (self.selection.one_line_by, self.selection.place),
            (self.universe.swap and self.universe.swap.by, self.universe.place),
            (self.weighting.by.measure, self.weighting.place),
            *((m, limit.place) for limit in self.capping for m in limit.measures()),
            *((Measure(name), formula.place) for name, formula in self.formulas.items()),
        )
        return self.with_inputs({m: place for m, place in named if isinstance(m, Measure)})

    def with_inputs(self, measures: dict[Measure, str]) -> dict[Measure, str]:
        ordered: dict[Measure, str] = {}

        def add(measure: Measure, place: str) -> None:
            if measure not in ordered:
                if formula := self.formulas.get(measure.text):
                    for part, position in formula.measures.items():
                        add(part, formula.place_at(position))
                ordered[measure] = place

        for measure, place in measures.items():
            add(measure, place)
        return ordered

    def adds_up(self, measure: Measure) -> bool:
        """Whether it is an amount, of which a company has the sum of its lines'."""
        formula = self.formulas.get(measure.text)
        return formula.degree(self.adds_up) == 1 if formula else measure.adds_up

    def figures(self) -> dict[str, str]:
        """The columns of `figures` that it names, each with a place."""
        named = self.measures().items()
        return {m.text: place for m, place in named if m.is_own and m.text not in self.formulas}

    def groupings(self) -> dict[str, str]:
        """What it groups lines by, each with a place."""
        entries: list[Limit | AtMost] = [*self.capping, *filter(None, [self.selection.at_most])]
        return {str(entry.per): entry.place for entry in entries} | {
            node.text: formula.place_at(node.position)
            for formula in self.formulas.values()
            for node in formula.nodes("group")
        }

    def currency_of(self, amount: Amount) -> str:
        parameter = self.parameters.get(amount.parameter or "")
        return amount.currency or (parameter and parameter.currency) or self.currency

    def foreign_currency(self, amount: Amount) -> str:
        """Empty for the index's own."""
        return "" if (currency := self.currency_of(amount)) == self.currency else currency

    def conflicts(self) -> Conflicts:
        if not _ID.fullmatch(self.id):
            advice = Text("Use letters, digits, '-', '_' and '.', and not the word compare.")
            yield "id", Text("'{id}' cannot name a folder", id=self.id), advice
        for key, codes in (("currency", [self.currency]), ("also_in", self.also_in)):
            for code in codes:
                if not re.fullmatch("[A-Z]{3}", code):
                    advice = Text("Use three letters, like COP.")
                    yield key, Text("'{code}' is not a currency", code=code), advice
        if not is_calendar(self.calendar):
            known = [*holidays.list_supported_financial(), *(c.lower() for c in OWN_CALENDARS)]
            advice = did_you_mean(self.calendar, known) or _CALENDARS
            yield "calendar", Text("'{code}' is not a market", code=self.calendar), advice
        yield from self._formula_conflicts()
        yield from self._review_conflicts()
        yield from self._reference_conflicts()

    def _formula_conflicts(self) -> Conflicts:
        if len(self.formulas) > MAX_FORMULAS:
            advice = Text("Use fewer.")
            yield "measures", Text("are over the limit of {limit}", limit=MAX_FORMULAS), advice
            return
        amounts = [a for screen in self.screens() for a in screen.thresholds().values()]
        endings = tuple(f"_{self.currency_of(amount).lower()}" for amount in amounts)
        for name in self.formulas:
            why = reserved(name) or (name.endswith(endings) and reserved(name[:-4]))
            if why:
                advice = Text("Rename it, in small letters.")
                yield "measures", Text("has '{name}', which {fault}", name=name, fault=why), advice
        needs = {
            name: [m.text for m in formula.measures] for name, formula in self.formulas.items()
        }
        try:
            TopologicalSorter(needs).prepare()
        except CycleError as error:
            circle = " -> ".join(reversed(error.args[1]))
            advice = Text("Write one of them without the others.")
            yield "measures", Text("form a circle: {names}", names=circle), advice

    def _review_conflicts(self) -> Conflicts:
        months = [month for cycle in self.reviews for month in cycle.months]
        if len(months) > len(set(months)):
            yield "reviews", Text("name a month twice"), Text("Give each month one review.")
        if all(cycle.kind == "reweighting" for cycle in self.reviews):
            advice = Text("Add one, with months and effective.")
            yield "reviews", Text("hold no reconstitution"), advice
        if sum(bool(screen.relax) for screen in self.eligibility) > 1:
            yield "eligibility", Text("has two screens that relax"), Text("Let only one give way.")
        if sum(limit.kind is CONCENTRATION for limit in self.capping) > 1:
            yield "capping", Text("has two limits with 'above'"), Text("Keep one.")

    def _reference_conflicts(self) -> Conflicts:
        """Entries that point to something the definition does not have."""
        names = {screen.name for screen in self.eligibility if screen.name}
        phase_out = self.selection.phase_out
        for key, named in (
            ("selection", phase_out.failing if phase_out else ()),
            ("maintenance", self.maintenance.spin_offs.passing),
        ):
            for name in sorted(set(named) - names):
                advice = Text("Give a screen name: {name}.", name=name)
                yield key, Text("names no screen with '{name}'", name=name), advice
        for amount in (a for screen in self.screens() for a in screen.thresholds().values()):
            if amount.parameter and amount.parameter not in self.parameters:
                message = Text("uses the undeclared parameter '{name}'", name=amount.parameter)
                advice = Text("Add it under parameters, with its currency if it is money.")
                yield "eligibility", message, advice
        if not self.expanded_universe and any(s.from_ == "expanded" for s in self.steps()):
            yield "selection", Text("draws on an expanded universe"), Text("Add expanded_universe.")
        if self.expanded_universe and self.expanded_universe.index:
            advice = Text("Name the parent in universe.")
            yield "expanded_universe", Text("cannot be an index"), advice
        if self.maintenance.parent_deletions and not self.universe.index:
            advice = Text("Name one in universe.index.")
            yield "maintenance", Text("has parent_deletions, but no parent"), advice
        uses_parent = self.weighting.by.text == "parent" or self.maintenance.mean_factor_on_merger
        if uses_parent and not (self.universe.index and self.universe.as_ == "proforma"):
            advice = Text("Give it index: ID and as: proforma.")
            yield "universe", Text("gives no parent's weights, which other rules use"), advice


def is_calendar(code: str) -> bool:
    return is_market(code) or code in OWN_CALENDARS or code in holidays.list_supported_countries()


def is_market(code: str) -> bool:
    is_registered = any(code in names[1:] for names in holidays.registry.FINANCIAL.values())
    return is_registered or code in holidays.list_supported_financial()


class Edition(NamedTuple):
    """The rules from a review on `since`, and the YAML that they were read from."""

    since: date
    rules: Rules
    tree: dict[str, Any]


class Definition:
    """An index's editions, oldest first, and the definitions that it is built on."""

    def __init__(
        self, path: Path, editions: list[Edition], parents: "dict[str, Definition]"
    ) -> None:
        self.path, self.editions, self.parents = path, editions, parents
        self.settings: tuple[str, ...] = ()  # given for this run, and no part of the file
        self.load_other: Callable[[str], Definition] = lambda name: self
        self.load_again: Callable[[], Definition] | None = None
        self.unchanged = self  # as its file has it, with no settings
        self.latest = editions[-1].rules
        self.id = self.latest.id
        self.name = self.latest.name or self.id

    def __reduce__(self) -> tuple[Any, ...]:
        """Rules hold functions, so another process loads them for itself."""
        return _if_the_same, (self.load_again, self.key)

    def edition_on(self, day: date) -> Edition:
        return self.editions[bisect_right(self.editions, day, key=lambda e: e.since) - 1]

    def on(self, day: date) -> Rules:
        return self.edition_on(day).rules

    def provider(self, rules: Rules) -> "Definition":
        """The index whose baskets imply floats. It is loaded only if the data has them.

        It has none of this run's settings, as the baskets were not made under a what-if's rules.
        """
        name = rules.float.implied_by
        is_own = not name or name.lower() == self.id.lower()
        return self.unchanged if is_own else self.load_other(str(name))

    @cached_property
    def is_what_if(self) -> bool:
        """Whether its settings change who is in, or at what weight."""
        return self.unchanged is not self and self._deciding != self.unchanged._deciding

    @cached_property
    def _deciding(self) -> list[object]:
        return [(e.since, *_flatten(e.rules, _NEUTRAL)) for e in self.editions]

    @property
    def key(self) -> str:
        """The same for two definitions only if they give the same history."""
        return self.digest + self.unchanged.digest if self.is_what_if else self.digest

    @cached_property
    def digest(self) -> str:
        """A hash of what the rules say, whatever the file's layout and comments."""
        content = [(edition.since, *_flatten(edition.rules)) for edition in self.editions]
        parents = [parent.digest for parent in self.parents.values()]
        return hashlib.sha256(repr((content, parents)).encode()).hexdigest()


def _if_the_same(load: Callable[[], Definition], key: str) -> Definition:
    if (definition := load()).key != key:
        raise ValueError(f"{definition.path} has changed")
    return definition


_NESTED = (Entry, dict, tuple)


@cache
def _keys_of(kind: type[Entry]) -> list[str]:
    return sorted(kind.__struct_fields__)


def _flatten(rules: Rules, skipped: frozenset[str] = frozenset()) -> list[tuple[str, str]]:
    """The path and the text of every value."""
    found = []

    def add(value: Any, path: str) -> None:
        items: Iterable[tuple[object, object]]
        if isinstance(value, Entry):
            left_out = {"place", *skipped}
            if isinstance(value, Selection) and value.unknown == value.default_unknown:
                left_out.add("unknown")  # so that saying it changes no hash
            items = ((k, getattr(value, k)) for k in _keys_of(type(value)) if k not in left_out)
        else:
            items = sorted(value.items()) if isinstance(value, dict) else enumerate(value)
        for key, item in items:
            if isinstance(item, _NESTED):
                add(item, f"{path}.{key}")
            elif item is not None:
                found.append((f"{path}.{key}", str(item)))

    add(rules, "")
    return found
