"""The language of float factors, weighting and limits."""

from typing import Annotated, Literal

from msgspec import Meta

from colidx.definition.entry import Count, Entry, Objections
from colidx.definition.measure_names import Basis, Measure
from colidx.definition.values import Amount, Grouping, Number, Share, column_of


class Holders(Entry, frozen=True, kw_only=True):
    """The kinds of holder in the register whose stakes do and do not float."""

    restricted: tuple[str, ...] = ()
    restricted_if_large: tuple[str, ...] = ()
    large_from: Share = Share(0)
    large_until_below: Share = Share(0)
    free: tuple[str, ...] = ()


class SmallFloats(Entry, frozen=True, kw_only=True):
    """Floats up to this size are rounded to a step of their own, and know no buffer."""

    up_to: Share
    round: Literal["up", "nearest"]
    step: Share

    def objections(self) -> Objections:
        if not self.step:
            yield "step", "must be above zero", "Write it like 1%."


class FloatRules(Entry, frozen=True, kw_only=True):
    """From a free float to a float factor. A float rounds up to a band, or to the nearest.

    With `implied_by`, floats are also read off that index's official baskets.
    """

    holders: Holders | None = None
    small: SmallFloats | None = None
    bands: tuple[Share, ...] = ()
    round: Literal["up", "nearest"] | None = None
    buffer: Share = Share(0)
    implied_by: str | None = None
    prefer: Literal["given", "implied"] | None = None
    foreign_limit: Literal["ignore", "before_rounding", "after_rounding"] = "ignore"

    def rounds_like(self, other: "FloatRules") -> bool:
        """Whether both give every free float the same band."""
        return self._rounding == other._rounding

    @property
    def _rounding(self) -> tuple[object, ...]:
        small = self.small
        return small and (small.up_to, small.round, small.step), self.bands, self.round

    def objections(self) -> Objections:
        if self.bands and (list(self.bands) != sorted(set(self.bands)) or self.bands[-1] < 1):
            yield "bands", "must rise, and end at 100%", "List each band's upper end."
        if self.prefer and not self.implied_by:
            yield "prefer", "has no implied floats to choose", "Name their index in implied_by."
        if self.buffer and not self.bands:
            yield "buffer", "has no bands to hold on to", "Add bands."


class Weighting(Entry, frozen=True, kw_only=True):
    """Weights before limits. The volatility keys go with by: inverse_variance."""

    by: Basis = Basis("float_cap")
    as_of: Literal["reference", "pricing"] = "reference"
    weeks: Annotated[int, Meta(ge=2, le=999)] = 156
    min_volatility: Number | None = None
    max_volatility: Number | None = None
    capping_factors: Literal["weight_ratio", "unbound_at_one"] = "weight_ratio"

    def objections(self) -> Objections:
        if self.by.text != "inverse_variance":
            for key in self.given("min_volatility", "max_volatility"):
                yield key, "goes with by: inverse_variance", "Leave it out."
        elif self.max_volatility and (self.min_volatility or 0) > self.max_volatility:
            yield "min_volatility", "is above max_volatility", "Swap them."


class Relaxation(Entry, frozen=True, kw_only=True):
    """What gives way when the limits cannot be met: first `step`, then `otherwise`.

    With `keep_zero`, a dropped liquidity limit still gives no weight to a line that does not trade.
    """

    step: Amount | None = None
    otherwise: Literal["stop", "drop", "raise"] = "stop"
    keep_zero: bool | None = None

    def objections(self) -> Objections:
        if self.step and self.step.value <= 0:
            yield "step", "must be above zero", "Give the size of one step."


_KINDS = {
    "liquidity": ("liquidity", "basket", "multiple"),
    "largest": ("largest", "max", "together", "others_max", "keep_order"),
    "concentration": ("above", "max", "together", "margin"),
    "plain": ("max", "min"),
}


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
    def kind(self) -> str:
        return next((kind for kind, keys in _KINDS.items() if self.given(keys[0])), "plain")

    def objections(self) -> Objections:
        figures = dict.fromkeys(key for keys in _KINDS.values() for key in keys)
        for key in self.given(*figures):
            if key not in _KINDS[self.kind]:
                mend = f"Such a limit takes {', '.join(_KINDS[self.kind])}."
                yield key, f"is no part of a {self.kind} limit", mend
        if self.kind == "liquidity":
            if len(self.given("basket", "multiple")) != 1:
                yield "", "a liquidity limit takes one of basket and multiple", "Give exactly one."
            if self.basket and (self.basket.value <= 0 or self.basket.parameter):
                yield "basket", "must be an amount above zero", "Write it like 60 billion."
            if self.relax.otherwise == "raise":
                yield "relax", "has no max to raise", "Use step, or otherwise: drop."
        elif self.kind == "plain" and not self.given("max", "min"):
            yield "", "the limit has no figure", "Give it a max or a min."
        elif self.kind == "plain" and self.max is not None and (self.min or 0) > self.max:
            yield "min", "is above max", "Swap them."
        elif self.kind == "plain" and self.max is None and self.relax.otherwise == "raise":
            yield "relax", "has no max to raise", "Use step, or otherwise: drop."
        elif self.kind != "plain" and self.together is None:
            yield "", "the limit has no total", "Give it 'together'."
        if self.relax.keep_zero and not (self.multiple and self.relax.otherwise == "drop"):
            mend = "It goes with a liquidity multiple and otherwise: drop."
            yield "relax", "has keep_zero, but no limit of zero to keep", mend
        if self.above is not None and self.above <= 0:
            yield "above", "must be above zero", "Write it like 5%."
        if self.margin and self.margin >= 1:
            yield "margin", "leaves no room", "Write it like 10%."
