"""The language of universes and eligibility screens."""

from collections.abc import Iterator
from typing import Literal

from msgspec import field

from colidx.definition.entry import Conflicts, Count, Entry
from colidx.definition.measures import Measure
from colidx.definition.values import Amount, Code
from colidx.text import Text

COMPARISONS = ("min", "above", "max", "below")
_THRESHOLDS = (*COMPARISONS, *(f"constituent_{key}" for key in COMPARISONS))


class Filter(Entry, frozen=True, kw_only=True):
    """Lines whose columns in `securities` hold one of the values given, for each key given."""

    security_id: tuple[str, ...] = ()
    sector: tuple[str, ...] = ()
    exchange: tuple[Code, ...] = ()
    currency: tuple[Code, ...] = ()
    country: tuple[Code, ...] = ()
    headquarters: tuple[Code, ...] = ()
    operations: tuple[Code, ...] = ()


class Swap(Entry, frozen=True, kw_only=True):
    """A parent's line on another exchange gives way to the company's best line on this one."""

    to: Code
    by: Measure


class Universe(Filter, frozen=True, kw_only=True):
    """The lines that a review looks at: those that match, and are in the list or parent index."""

    type: tuple[str, ...] = ("equity",)
    any: tuple[Filter, ...] = ()
    list: str | None = None
    index: str | None = None
    as_: Literal["constituents", "proforma"] = field(default="constituents", name="as")
    swap: Swap | None = None

    def conflicts(self) -> Conflicts:
        if self.swap and not self.index:
            yield "swap", Text("has no parent to swap lines of"), Text("Name the parent in index.")


class Lowering(Entry, frozen=True, kw_only=True):
    """Lower a screen's `min` by `step`, down to zero, until so many companies are eligible."""

    step: Amount
    until_companies: Count

    def conflicts(self) -> Conflicts:
        if self.step.value <= 0:
            yield "step", Text("must be above zero"), Text("Give the size of one step.")


class Screen(Entry, frozen=True, kw_only=True):
    """A measure against thresholds; or several screens, of which any or all must pass."""

    name: str = ""
    measure: Measure | None = None
    min: Amount | None = None
    above: Amount | None = None
    max: Amount | None = None
    below: Amount | None = None
    constituent_min: Amount | None = None
    constituent_above: Amount | None = None
    constituent_max: Amount | None = None
    constituent_below: Amount | None = None
    top: Count | None = None
    as_of: Literal["reference", "effective"] = "reference"
    applies_to: Literal["all", "constituents", "outsiders"] = "all"
    relax: Lowering | None = None
    any: "tuple[Screen, ...]" = ()
    all: "tuple[Screen, ...]" = ()

    def thresholds(self) -> dict[str, Amount]:
        return {key: getattr(self, key) for key in self.given(*_THRESHOLDS)}

    def leaves(self) -> "Iterator[Screen]":
        if self.measure:
            yield self
        for part in (*self.any, *self.all):
            yield from part.leaves()

    def conflicts(self) -> Conflicts:
        if len(self.given("measure", "any", "all")) != 1:
            yield "", Text("a screen takes one of measure, any and all"), Text("Give exactly one.")
        elif not self.measure:
            for key in self.given(*_THRESHOLDS, "top"):
                advice = Text("Move it into the screens inside.")
                yield key, Text("has no measure to compare"), advice
        elif bool(self.thresholds()) == bool(self.top):
            advice = Text("Give min, above, max, below or top.")
            yield "", Text("a screen takes thresholds or top"), advice
        else:
            yield from self._threshold_conflicts(self.measure)
        if self.relax and not self.min:
            yield "relax", Text("has no min to lower"), Text("Give the screen a min.")
        elif self.relax and self.min and self.min.value > 1000 * self.relax.step.value > 0:
            advice = Text("Give a larger step.")
            yield "relax", Text("would take over 1,000 steps to reach zero"), advice
        if any(part.relax for part in (*self.any, *self.all)):
            yield "", Text("only a top-level screen can relax"), Text("Move that screen out.")

    def _threshold_conflicts(self, measure: Measure) -> Conflicts:
        for first, second in (("min", "above"), ("max", "below")):
            for pair in ((first, second), (f"constituent_{first}", f"constituent_{second}")):
                if len(self.given(*pair)) == 2:
                    yield pair[1], Text("repeats {key}", key=pair[0]), Text("Keep one of the two.")
        for key, amount in self.thresholds().items():
            if amount.parameter:
                continue
            if amount.currency and measure.unit != "money":
                message = Text("has a currency, but {measure} is not money", measure=measure.text)
                yield key, message, Text("Leave it out.")
            elif amount.is_percent and measure.unit not in ("fraction", "ratio", "number"):
                message = Text("is a percentage, but {measure} is not", measure=measure.text)
                yield key, message, Text("Give a plain figure.")
            elif measure.unit == "fraction" and amount.value > 1:
                message = Text("is over 100%, which {measure} never is", measure=measure.text)
                yield key, message, Text("Write 45% or 0.45, not 45.")
