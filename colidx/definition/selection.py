"""The language of reviews and of selection."""

from datetime import date
from typing import Annotated, Literal

from msgspec import Meta, field

from colidx.definition.day_rule import REVIEW_DAYS, DayRule
from colidx.definition.entry import Conflicts, Count, Entry
from colidx.definition.measures import Measure
from colidx.definition.screens import Screen
from colidx.definition.values import Grouping, Month, Share
from colidx.text import Text

_TARGETS = ("until", "until_companies", "coverage")


class Step(Entry, frozen=True, kw_only=True):
    """Take the lines that meet every condition given, best first; or trim the worst."""

    name: str = ""
    take: Literal["eligible", "ineligible", "any"] | None = None
    who: Literal["all", "constituents", "outsiders"] = "all"
    from_: Literal["universe", "expanded"] = field(default="universe", name="from")
    list: str | None = None
    where: tuple[Screen, ...] = ()
    top: Count | None = None
    larger_than_rank: Count | None = None
    until: Count | None = None
    until_companies: Count | None = None
    coverage: Share | None = None
    trim_to: Count | None = None

    def conflicts(self) -> Conflicts:
        if len(self.given("take", "trim_to")) != 1:
            yield "", Text("a step takes one of take and trim_to"), Text("Give exactly one.")
        elif self.trim_to:
            for key in self.given("list", "where", "top", "larger_than_rank", *_TARGETS):
                yield (
                    key,
                    Text("goes with take, not with trim_to"),
                    Text("Make it a step of its own."),
                )
        elif len(targets := self.given(*_TARGETS)) > 1:
            yield (
                targets[1],
                Text("cannot go with {key}", key=targets[0]),
                Text("Make it a step of its own."),
            )


class PhaseOut(Entry, frozen=True, kw_only=True):
    """A constituent dropped for failing these screens stays, scaled, until the next review."""

    failing: tuple[str, ...]
    factor: Share


class Reserve(Entry, frozen=True, kw_only=True):
    """The next in order of filling. With `relax`, a screen is lowered further to find enough."""

    count: Annotated[int, Meta(ge=0, le=1000)] = 3
    relax: bool = False


class AtMost(Entry, frozen=True, kw_only=True):
    """No step takes more than so many of one group."""

    per: Grouping
    count: Count


class Selection(Entry, frozen=True, kw_only=True):
    """Who is in. With no steps: the best `count` eligible, or else everything eligible.

    A line whose ranking figure is `unknown` ranks last, or is skipped by the steps that rank.
    """

    per: Literal["line", "company"] = "line"
    rank_by: tuple[Measure, ...] = (Measure("float_cap"),)
    order: Literal["descending", "ascending"] | None = None
    unknown: Literal["last", "skip"] | None = None
    at_most: AtMost | None = None  # the reserve list leaves out the groups full at the review
    one_line_by: Measure | None = None
    count: Count | None = None
    steps: tuple[Step, ...] = ()
    freeze_suspended: Entry | None = None
    phase_out: PhaseOut | None = None
    reentry_months: Annotated[int, Meta(ge=1, le=1200)] | None = None
    reserve: Reserve = Reserve()

    @property
    def sign(self) -> int:
        """What makes the best figure the highest."""
        return -1 if self.order == "ascending" else 1

    @property
    def default_unknown(self) -> Literal["last", "skip"]:
        """What a definition that does not say `unknown` has always meant."""
        is_signed = any(measure.is_signed for measure in self.rank_by)
        has_keys = self.order or self.at_most or any(step.coverage for step in self.steps)
        return "skip" if is_signed or has_keys else "last"

    @property
    def skips_unknown(self) -> bool:
        return (self.unknown or self.default_unknown) == "skip"

    @property
    def has_floor(self) -> bool:
        """Whether zero is the worst figure, so that it can stand for one that is not known."""
        is_signed = any(measure.is_signed for measure in self.rank_by)
        return not (self.skips_unknown or is_signed) and self.sign > 0

    def conflicts(self) -> Conflicts:
        if self.order == "ascending" and any(step.coverage for step in self.steps):
            yield "order", Text("cannot go with coverage"), Text("Rank by size, largest first.")
        if self.count and self.steps:
            yield "count", Text("cannot go with steps"), Text("Put 'until' on a step instead.")
        if not self.rank_by:
            yield "rank_by", Text("is empty"), Text("Name a measure.")
        if self.one_line_by and self.per == "company":
            yield "one_line_by", Text("cannot go with per: company"), Text("Leave one of them out.")


class Cycle(Entry, frozen=True, kw_only=True):
    """Reviews that recur. A reweighting keeps the members, and takes only its `additions`."""

    name: str = ""
    months: tuple[Annotated[int, Meta(ge=1, le=12)], ...]
    reference: DayRule = DayRule("pricing")
    pricing: DayRule = DayRule("effective")
    effective: DayRule
    kind: Literal["reconstitution", "reweighting"] = "reconstitution"
    additions: tuple[Step, ...] = ()
    can_start: bool = False

    def conflicts(self) -> Conflicts:
        if not self.months:
            yield "months", Text("is empty"), Text("List the months, like [3, 9].")
        if self.additions and self.kind != "reweighting":
            yield "additions", Text("go with a reweighting"), Text("Add kind: reweighting.")
        other: str | None
        for start in REVIEW_DAYS:
            other = start
            for _ in REVIEW_DAYS:
                other = other and getattr(self, other).other
            if other:
                yield (
                    start,
                    Text("is named by dates that lead back to it"),
                    Text("Name a day of the month."),
                )
                break


class Override(Entry, frozen=True, kw_only=True):
    """A committee's decision at one review, or days on which the market is closed or open."""

    review: Month | None = None
    reference: date | None = None
    pricing: date | None = None
    effective: date | None = None
    include: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    weights: dict[str, Share] = field(default_factory=dict)
    closed: tuple[date, ...] = ()
    open: tuple[date, ...] = ()

    def conflicts(self) -> Conflicts:
        if not self.review and (self.given(*REVIEW_DAYS, "include", "exclude") or self.weights):
            yield (
                "",
                Text("the override names no review"),
                Text("Add its month, like review: 2022-03."),
            )
        for both in sorted({*self.include, *self.weights} & {*self.exclude}):
            yield (
                "exclude",
                Text("has {both}, which is also included", both=both),
                Text("Keep one of the two."),
            )
        for day in sorted({*self.closed} & {*self.open}):
            yield (
                "open",
                Text("has {day}, which is also closed", day=day),
                Text("Keep one of the two."),
            )
        if sum(self.weights.values()) > 1 + 1e-9:
            yield "weights", Text("add up to more than 100%"), Text("Lower them.")
