"""What each kind of limit asks of a set of lines, as bounds for the solver."""

from typing import NamedTuple

import numpy as np

from colidx.arrays import Floats, Ints, Mask, divide, known
from colidx.definition.rules import Rules
from colidx.definition.values import percent
from colidx.definition.weights import Limit
from colidx.review.sheet import FLOAT_CAP, Figure, Sheet, Terms, require_groups
from colidx.review.solver import Bound


class Rule(NamedTuple):
    """A bound, with the limit that it comes from and the words for `limited_by`."""

    label: str
    limit: Limit
    bound: Bound
    own: bool  # on a line or a company, which a fixed weight is exempt from


class Solution(NamedTuple):
    weights: Floats
    rules: list[Rule]
    distance: float  # from the uncapped weights


def liquidity_figure(limit: Limit, rules: Rules) -> Figure | None:
    currency = rules.foreign_currency(limit.basket) if limit.basket else ""
    return Figure(limit.liquidity, currency=currency) if limit.liquidity else None


class Limiter:
    """Its arrays have one item for each line of the sheet that is weighed."""

    def __init__(self, sheet: Sheet, terms: Terms) -> None:
        self.sheet, self.terms, self._lines = sheet, terms, sheet["_weighed"].to_numpy()
        self.uncapped = self.column("uncapped_weight")
        self._groups = {limit.per: self._number_groups(limit) for limit in terms.rules.capping}

    def column(self, name: str) -> np.ndarray:
        return np.asarray(self.sheet[name].to_numpy()[self._lines])

    def groups(self, limit: Limit) -> Ints:
        return self._groups[limit.per]

    def totals(self, limit: Limit, values: Floats) -> Floats:
        return np.bincount(self.groups(limit), values).astype(np.float64)

    def rules(self, limit: Limit) -> list[Rule]:
        """Those that can be stated before any weights are known."""
        if limit.kind == "liquidity":
            return [self._each(limit.name or "liquidity", limit, self._liquidity_limits(limit))]
        if limit.largest and not limit.keeps_nearest:
            return self.on_the_few(limit, self.largest(limit, limit.largest))
        everyone, name = np.ones(int(self.groups(limit).max()) + 1), limit.name or limit.per
        rules = []
        if limit.max is not None or limit.min is None:
            most = _within_margin(limit, limit.max)
            rules.append(self._each(f"{name} {percent(most)}", limit, everyone * most))
        if limit.min is not None:
            label = f"{name} floor {percent(limit.min)}"
            rules.append(self._each(label, limit, everyone * limit.min, floor=True))
        return rules

    def on_the_few(self, limit: Limit, top: Mask) -> list[Rule]:
        """With these groups as the largest, or as those that may pass a threshold."""
        most, name = _within_margin(limit, limit.max), limit.name or limit.per
        each = self._each(f"{name} {percent(most)}", limit, np.where(top, most, np.inf))
        return [each, self.others(limit, ~top), self.together(limit, top)]

    def others(self, limit: Limit, others: Mask) -> Rule:
        most = _within_margin(limit, limit.others_max or limit.above)
        label = f"{limit.name or limit.per} {percent(most)}"
        return self._each(label, limit, np.where(others, most, np.inf))

    def together(self, limit: Limit, top: Mask) -> Rule:
        most, above = _within_margin(limit, limit.together), _within_margin(limit, limit.above)
        words = f"top {limit.largest}" if limit.largest else f"above {percent(above)}"
        as_one = Bound(np.where(top[self.groups(limit)], 0, -1), np.array([most]))
        return Rule(f"{words} {percent(most)}", limit, as_one, own=False)

    def order(self, limit: Limit, top: Mask, weights: Floats, by_raising: bool) -> Rule:
        """The largest at least as heavy as any other: by a floor on them, or a ceiling on it."""
        totals, groups = self.totals(limit, weights), self.groups(limit)
        if by_raising:
            bound = Bound(groups, np.where(top, totals[~top].max(initial=0), -np.inf), floor=True)
        else:
            bound = Bound(groups, np.where(top, np.inf, totals[top].min()))
        words = "floor" if by_raising else "ceiling"
        return Rule(f"top {limit.largest} {words}", limit, bound, own=True)

    def largest(self, limit: Limit, count: int, weights: Floats | None = None) -> Mask:
        """For each group: whether it is among the largest few, by weights or uncapped."""
        size = self.totals(limit, known(self.column(FLOAT_CAP.column)))
        keys = [-size, -self.totals(limit, self.uncapped).round(14)]
        keys += [] if weights is None else [-self.totals(limit, weights).round(11)]
        return np.asarray(np.lexsort(keys).argsort() < count)

    def _each(self, label: str, limit: Limit, limits: Floats, floor: bool = False) -> Rule:
        own = limit.per in ("line", "company")
        return Rule(label, limit, Bound(self.groups(limit), limits, floor), own)

    def _liquidity_limits(self, limit: Limit) -> Floats:
        figure = liquidity_figure(limit, self.terms.rules)
        assert figure
        values = known(self.column(figure.column))
        traded = self.totals(limit, values)
        if figure.measure.of_company and limit.per == "company":  # each line has the total
            traded /= self.totals(limit, np.ones(len(values)))
        if limit.basket:
            return traded / limit.basket.value
        if limit.multiple == np.inf:
            return np.where((traded > 0) | (not traded.any()), np.inf, 0)
        return known(divide(traded, np.full(len(traded), traded.sum()))) * (limit.multiple or 0)

    def _number_groups(self, limit: Limit) -> Ints:
        require_groups(self.sheet, self.sheet["_weighed"], limit)
        groups = self.column(f"_per:{limit.per}")
        present = np.bincount(groups) > 0
        return np.asarray((present.cumsum() - 1)[groups])


def _within_margin(limit: Limit, figure: float | None) -> float:
    return 1.0 if figure is None else round(figure * (1 - (limit.margin or 0)), 15)
