"""The language of limits, and each kind of limit: its keys, its bounds, and how it may give way."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import TYPE_CHECKING, ClassVar, Literal

from colidx.definition.entry import Conflicts, Count, Entry
from colidx.definition.measures import Measure
from colidx.definition.values import (
    Amount,
    Grouping,
    Number,
    Share,
    column_of,
    group_words,
    percent,
)
from colidx.plurals import all_of
from colidx.text import Text, sentences

if TYPE_CHECKING:
    from colidx.review.limits import Limiter, Rule

Loosening = Mapping[str, Literal["up", "down"]]


class Relaxation(Entry, frozen=True, kw_only=True):
    """What gives way when the limits cannot be met: first `step`, then `otherwise`.

    With `keep_zero`, a dropped liquidity limit still gives no weight to a line that does not trade.
    """

    step: Amount | None = None
    otherwise: Literal["stop", "drop", "raise"] = "stop"
    keep_zero: bool | None = None

    def conflicts(self) -> Conflicts:
        if self.step and self.step.value <= 0:
            yield "step", Text("must be above zero"), Text("Give the size of one step.")


class Limit(Entry, frozen=True, kw_only=True):
    """A plain `max` or `min`; or by `liquidity`, on the `largest`, or on those `above` a weight."""

    name: str = ""
    per: Grouping
    max: Share | None = None
    min: Share | None = None
    when_above: Share | None = None
    keep_order: Literal["nearest", "by_lowering", "by_raising"] | None = None
    liquidity: Measure | None = None
    basket: Amount | None = None
    multiple: Number | None = None
    largest: Count | None = None
    others_max: Share | None = None
    above: Share | None = None
    together: Share | None = None
    margin: Share | None = None
    relax: Relaxation = Relaxation()
    report_above: Share | None = None

    @property
    def column(self) -> str:
        return column_of(self.per)

    @property
    def keeps_nearest(self) -> bool:
        return bool(self.largest) and self.keep_order in (None, "nearest")

    @property
    def group(self) -> str:
        """What it is per, in words."""
        return group_words(self.per)

    @property
    def kind(self) -> LimitKind:
        return next((kind for kind in KINDS if self.given(kind.keys[0])), PLAIN)

    def measures(self) -> list[Measure]:
        """Those that its keys name, which the sheet must have."""
        keys = (getattr(self, key) for key in self.kind.keys)
        return [value for value in keys if isinstance(value, Measure)]

    def conflicts(self) -> Conflicts:
        kind = self.kind
        for key in self.given(*dict.fromkeys(key for each in KINDS for key in each.keys)):
            if key not in kind.keys:
                advice = Text("Such a limit takes {keys}.", keys=", ".join(kind.keys))
                yield key, Text("is no part of a {kind} limit", kind=kind.name), advice
        yield from kind.conflicts(self)
        can_rise = "max" in kind.keys and (self.max is not None or kind is not PLAIN)
        if self.relax.otherwise == "raise" and not can_rise:
            yield "relax", Text("has no max to raise"), Text("Use step, or otherwise: drop.")
        if self.relax.keep_zero and not (self.multiple and self.relax.otherwise == "drop"):
            advice = Text("It goes with a liquidity multiple and otherwise: drop.")
            yield "relax", Text("has keep_zero, but no limit of zero to keep"), advice

    def within_margin(self, figure: float | None) -> float:
        """One of its figures, less any margin; 100% for one that is not given."""
        return 1.0 if figure is None else round(figure * (1 - (self.margin or 0)), 15)

    def label(self, figure: float) -> Text:
        """For `limited_by`: 'company 20%'."""
        return sentences(self.name or self.group, percent(figure))


class LimitKind(ABC):
    """A limit is of the first kind whose first key it has."""

    name: ClassVar[Text]
    keys: ClassVar[tuple[str, ...]]
    # The figures that may give way, the main one first, and the way in which each loosens.
    loosens: ClassVar[Loosening]

    @abstractmethod
    def conflicts(self, limit: Limit) -> Conflicts:
        """What is wrong with its keys taken together."""

    @abstractmethod
    def rules(self, limit: Limit, lines: Limiter) -> list[Rule]:
        """The bounds that can be stated before any weights are known."""

    def title(self, limit: Limit) -> Text:
        return Text("{kind} limit", kind=self.name)


class ByLiquidity(LimitKind):
    """At most a measure over a basket's size, or a multiple of the share in that measure."""

    name = Text("liquidity")
    keys = ("liquidity", "basket", "multiple")
    loosens: ClassVar[Loosening] = {"basket": "down", "multiple": "up"}

    def conflicts(self, limit: Limit) -> Conflicts:
        if len(limit.given("basket", "multiple")) != 1:
            yield (
                "",
                Text("a liquidity limit takes one of basket and multiple"),
                Text("Give exactly one."),
            )
        if limit.basket and (limit.basket.value <= 0 or limit.basket.parameter):
            yield "basket", Text("must be an amount above zero"), Text("Write it like 60 billion.")

    def rules(self, limit: Limit, lines: Limiter) -> list[Rule]:
        assert limit.liquidity
        traded = lines.measured(limit, limit.liquidity)
        if limit.basket:
            most = traded / limit.basket.value
        else:
            most = lines.times_share(traded, limit.multiple or 0)
        return [lines.each(limit.name or self.name, limit, most)]


class OnTheLargest(LimitKind):
    """The largest few weigh at most so much `together`, and the rest `others_max` each."""

    name = Text("largest")
    keys = ("largest", "max", "together", "others_max", "keep_order")
    loosens: ClassVar[Loosening] = {"max": "up", "others_max": "up", "together": "up"}

    def conflicts(self, limit: Limit) -> Conflicts:
        if limit.together is None:
            yield "", Text("the limit has no total"), Text("Give it 'together'.")

    def rules(self, limit: Limit, lines: Limiter) -> list[Rule]:
        if limit.keeps_nearest:  # the solver finds which are the largest
            return PLAIN.rules(limit, lines)
        return lines.on_the_few(limit, lines.largest(limit, limit.largest or 0))

    def title(self, limit: Limit) -> Text:
        return Text("limit on the {count} largest", count=limit.largest)


class OnConcentration(LimitKind):
    """Those `above` a weight weigh at most so much `together`. The solver finds which they are."""

    name = Text("concentration")
    keys = ("above", "max", "together", "margin")
    loosens: ClassVar[Loosening] = {"margin": "down", "max": "up", "above": "up", "together": "up"}

    def conflicts(self, limit: Limit) -> Conflicts:
        if limit.together is None:
            yield "", Text("the limit has no total"), Text("Give it 'together'.")
        if not limit.above:
            yield "above", Text("must be above zero"), Text("Write it like 5%.")
        if limit.margin and limit.margin >= 1:
            yield "margin", Text("leaves no room"), Text("Write it like 10%.")

    def rules(self, limit: Limit, lines: Limiter) -> list[Rule]:
        return PLAIN.rules(limit, lines)


class Plain(LimitKind):
    """A ceiling, a floor, or both."""

    name = Text("plain")
    keys = ("max", "min")
    loosens: ClassVar[Loosening] = {"max": "up", "min": "down"}

    def conflicts(self, limit: Limit) -> Conflicts:
        if not limit.given("max", "min"):
            yield "", Text("the limit has no figure"), Text("Give it a max or a min.")
        elif limit.max is not None and (limit.min or 0) > limit.max:
            yield "min", Text("is above max"), Text("Swap them.")

    def rules(self, limit: Limit, lines: Limiter) -> list[Rule]:
        rules = []
        if limit.max is not None or limit.min is None:
            most = limit.within_margin(limit.max)
            rules.append(lines.each(limit.label(most), limit, most))
        if limit.min is not None:
            name, least = limit.name or limit.group, percent(limit.min)
            label = Text("{name} floor {figure}", name=name, figure=least)
            rules.append(lines.each(label, limit, limit.min, floor=True))
        return rules

    def title(self, limit: Limit) -> Text:
        parts = [] if limit.min is None else [Text("floor of {figure}", figure=percent(limit.min))]
        if limit.max is not None:
            parts.append(Text("limit of {figure}", figure=percent(limit.max)))
        return Text("{group} {figures}", group=limit.group, figures=all_of(parts))


LIQUIDITY, LARGEST, CONCENTRATION, PLAIN = ByLiquidity(), OnTheLargest(), OnConcentration(), Plain()
KINDS = (LIQUIDITY, LARGEST, CONCENTRATION, PLAIN)
