"""A finding, and the kind that gives it its words."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache, cached_property
from string import Formatter
from typing import Any, Literal, NamedTuple, Self

from colidx.plurals import listed, some
from colidx.text import Text, Words, joined, phrase, sentences

# An error stops a run. A warning means that a figure may be wrong, or not what it seems. A note
# says how it came about.
Severity = Literal["error", "warning", "note"]
SEVERITIES: tuple[Severity, ...] = ("error", "warning", "note")
ERROR, WARNING, NOTE = SEVERITIES

# `above` changes what a result means, and stands over it. `pinned` is never cut to fit a screen.
# `routine` is the same on every run: on a screen, all such notes share one line.
Prominence = Literal["above", "pinned", "ordinary", "routine"]


class Reach(NamedTuple):
    """What a fault in the data can spoil: on these days, whatever uses the lines or the currency.

    With neither, it reaches every run. The lines are positions in the market.
    """

    first: date = date.min
    last: date = date.max
    lines: tuple[int, ...] = ()
    currency: str | None = None
    resizes: bool = False  # it also spoils the share count, until the line's next row of shares
    # Any measure whose window it lies in; what is valued on one of its days; or only dividends.
    spoils: Literal["windows", "values", "dividends"] = "windows"
    is_general: bool = False  # its rows are left out, so any run may lack them

    def meets(self, first: date, last: date) -> bool:
        return self.first <= last and first <= self.last


@dataclass(frozen=True)
class Kind:
    """A kind of finding. Call it with a finding's values to make one.

    The templates name those values, and also {line} and {day}, the first of each; {until}, the
    last day; {ids}, as 'A, B'; {lines}, as '2 lines (A, B)'; {some_ids}; {days}; and {sessions}.
    {every_x} lists a value x that is a tuple. Only the advice has a full stop.
    """

    name: str
    severity: Severity
    title: str  # for a heading, or where there is no room for more
    message: str = ""  # if empty: the line and the days, and then the detail
    advice: str = ""
    summary: str = ""  # for several at once: see `summing`
    detail: str = ""  # what `check` lists under the title
    prominence: Prominence = "ordinary"
    is_inherited: bool = False  # it also holds for the indices that are built on this one
    is_summed: bool = False  # a run gives all of them as one

    def __call__(
        self,
        *,
        lines: Iterable[str] = (),
        days: Iterable[date] = (),
        rule: str = "",
        places: Iterable[str] = (),
        reach: Reach | None = None,
        size: float = 0,
        **values: object,
    ) -> "Finding":
        ids = tuple(map(str, lines))
        return Finding(self, values, ids, tuple(days), rule, tuple(places), reach, size)

    def saying(
        self, message: str | None = None, *, prominence: Prominence | None = None, **others: str
    ) -> "Kind":
        """The same kind in other words."""
        words: dict[str, Any] = others | ({} if message is None else {"message": message})
        return replace(self, prominence=prominence or self.prominence, **words)

    @property
    def heading(self) -> Text:
        return Text(self.title)


@dataclass(frozen=True)
class Finding:
    kind: Kind
    values: Mapping[str, Any] = field(hash=False)
    lines: tuple[str, ...] = ()  # security ids
    days: tuple[date, ...] = ()
    rule: str = ""  # the rulebook's section
    places: tuple[str, ...] = ()  # of the rows at fault
    reach: Reach | None = None  # of a fault in the data; with none, only `check` shows it
    size: float = 0  # orders the findings of a kind, largest first
    # Where one result holds several reviews, files or sides: those that it is about.
    reviews: tuple[date, ...] = ()
    is_of_every_review: bool = False
    between_reviews: date | None = None  # the day, if a stage of a review was run by itself
    files: tuple[str, ...] = ()
    sides: tuple[str, ...] = ()

    @property
    def severity(self) -> Severity:
        return self.kind.severity

    @cached_property
    def message(self) -> Text:
        """In full: what it is about, what was found, the advice and the rows."""
        found = self.fill(self.kind.message) or joined(
            filter(None, (self.subject, self.detail)), ": "
        )
        cited = " [" + phrase(self.rule) + "]." if self.rule else "."
        rows = Text("Rows: {places}", places=joined(self.places, "; ")) if self.places else ""
        return sentences(*self._scope(), found + cited, self.advice, rows)

    @property
    def advice(self) -> Words:
        return self.fill(self.kind.advice)

    @property
    def detail(self) -> Words:
        return self.fill(self.kind.detail)

    @property
    def subject(self) -> Text:
        """'ECOPETROL 2022-03-01 to 2022-03-04'."""
        days: list[object] = [*self.days[:1]]
        if len(set(self.days)) > 1:
            days = [Text("{first} to {last}", first=self.days[0], last=self.days[-1])]
        return joined([*self.lines[:1], *days], " ")

    def fill(self, template: str) -> Words:
        """One of its kind's templates, with its values."""
        return Text(template, **{n: self.value(n) for n in names_in(template)}) if template else ""

    def value(self, name: str) -> object:
        """What a template means by a name."""
        if name in self.values:
            return self.values[name]
        match name:
            case "line":
                return self.lines[0]
            case "ids":
                return listed(self.lines, 12)
            case "lines":
                return some(self.lines, "line")
            case "day" | "until":
                return self.days[0 if name == "day" else -1]
            case "days":
                return listed(self.days)
            case "some_ids":
                return some(self.lines, "id")
            case "sessions":
                return some(self.days, "session", most=40)
        if name.startswith("every_"):
            return listed(self.values[name.removeprefix("every_")], 12)
        raise KeyError(name)

    def in_file(self, name: str) -> Self:
        return replace(self, files=(name,))

    def among_others(self) -> Self:
        """No longer standing above the result, of which it concerns only a part."""
        if self.kind.prominence != "above":
            return self
        return replace(self, kind=self.kind.saying(prominence="ordinary"))

    def without_places(self) -> Self:
        """For what is stored: a row's number moves as its table grows."""
        return replace(self, places=()) if self.places else self

    def as_json(self) -> dict[str, Any]:
        return {
            "kind": self.kind.name,
            "severity": self.severity,
            "message": str(self),
            "security_ids": list(self.lines),
        }

    def __str__(self) -> str:
        return self.message[:]

    def _scope(self) -> Iterable[str]:
        if self.between_reviews:
            yield Text("{day}:", day=self.between_reviews)
        if self.sides:
            yield f"({', '.join(self.sides)})"
        if self.files:
            yield listed(self.files, 1) + ":"
        if self.is_of_every_review:
            yield Text("Every review:")
        elif len(self.reviews) == 1:
            yield Text("Review of {day}:", day=self.reviews[0])
        elif self.reviews:
            yield some(self.reviews, "review", most=3) + ":"


@cache
def names_in(template: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for _, name, *_ in Formatter().parse(template) if name))


def gravest_first(findings: Iterable[Finding]) -> list[Finding]:
    """Each once. Within a severity they keep their order."""
    return sorted(dict.fromkeys(findings), key=lambda finding: SEVERITIES.index(finding.severity))
