"""The language of float factors and of weighting."""

from typing import Annotated, Literal

from msgspec import Meta

from colidx.definition.entry import Conflicts, Entry
from colidx.definition.measures import Basis
from colidx.definition.values import Number, Share
from colidx.text import Text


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

    def conflicts(self) -> Conflicts:
        if not self.step:
            yield "step", Text("must be above zero"), Text("Write it like 1%.")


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

    def conflicts(self) -> Conflicts:
        if self.bands and (list(self.bands) != sorted(set(self.bands)) or self.bands[-1] < 1):
            yield "bands", Text("must rise, and end at 100%"), Text("List each band's upper end.")
        if self.prefer and not self.implied_by:
            yield (
                "prefer",
                Text("has no implied floats to choose"),
                Text("Name their index in implied_by."),
            )
        if self.buffer and not self.bands:
            yield "buffer", Text("has no bands to hold on to"), Text("Add bands.")


class Weighting(Entry, frozen=True, kw_only=True):
    """Weights before limits. The volatility keys go with by: inverse_variance."""

    by: Basis = Basis("float_cap")
    as_of: Literal["reference", "pricing"] = "reference"
    weeks: Annotated[int, Meta(ge=2, le=999)] = 156
    min_volatility: Number | None = None
    max_volatility: Number | None = None
    capping_factors: Literal["weight_ratio", "unbound_at_one"] = "weight_ratio"

    def conflicts(self) -> Conflicts:
        if self.by.text != "inverse_variance":
            for key in self.given("min_volatility", "max_volatility"):
                yield key, Text("goes with by: inverse_variance"), Text("Leave it out.")
        elif self.max_volatility and (self.min_volatility or 0) > self.max_volatility:
            yield "min_volatility", Text("is above max_volatility"), Text("Swap them.")
