"""The lines that are weighed, and the bounds for the solver that a limit can put on them."""

from typing import NamedTuple

import numpy as np

from colidx.arrays import Floats, Ints, Mask, divide, known
from colidx.definition.limits import Limit
from colidx.definition.measures import Measure
from colidx.definition.rules import Rules
from colidx.definition.values import percent
from colidx.review.sheet import FLOAT_CAP, Figure, Sheet, Terms, require_groups
from colidx.review.solver import Bound
from colidx.text import Text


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


def limit_figure(limit: Limit, measure: Measure, rules: Rules) -> Figure:
    """A measure that a limit names, in the currency of its basket if it has one."""
    return Figure(measure, currency=rules.foreign_currency(limit.basket) if limit.basket else "")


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

    def measured(self, limit: Limit, measure: Measure) -> Floats:
        """Each group's total of a measure; zero where it is not known."""
        values = known(self.column(limit_figure(limit, measure, self.terms.rules).column))
        totals = self.totals(limit, values)
        if measure.of_company and limit.per == "company":  # each line has the total
            totals /= self.totals(limit, np.ones(len(values)))
        return totals

    def times_share(self, values: Floats, multiple: float) -> Floats:
        """A multiple of each group's share of the total. However large, it leaves zero at zero."""
        if multiple == np.inf:
            return np.where((values > 0) | (not values.any()), np.inf, 0)
        return known(divide(values, np.full(len(values), values.sum()))) * multiple

    def each(self, label: str, limit: Limit, limits: Floats | float, floor: bool = False) -> Rule:
        """A ceiling or a floor on each of a limit's groups: one figure for all, or one each."""
        groups = self.groups(limit)
        bound = Bound(groups, np.ones(int(groups.max()) + 1) * limits, floor)
        return Rule(label, limit, bound, own=limit.per in ("line", "company"))

    def on_the_few(self, limit: Limit, top: Mask) -> list[Rule]:
        """With these groups as the largest, or as those that may pass a threshold."""
        most = limit.within_margin(limit.max)
        each = self.each(limit.label(most), limit, np.where(top, most, np.inf))
        return [each, self.others(limit, ~top), self.together(limit, top)]

    def others(self, limit: Limit, others: Mask) -> Rule:
        most = limit.within_margin(limit.others_max or limit.above)
        return self.each(limit.label(most), limit, np.where(others, most, np.inf))

    def together(self, limit: Limit, top: Mask) -> Rule:
        most = limit.within_margin(limit.together)
        if limit.largest:
            label = Text("top {count} {figure}", count=limit.largest, figure=percent(most))
        else:
            above = percent(limit.within_margin(limit.above))
            label = Text("above {above} {figure}", above=above, figure=percent(most))
        as_one = Bound(np.where(top[self.groups(limit)], 0, -1), np.array([most]))
        return Rule(label, limit, as_one, own=False)

    def order(self, limit: Limit, top: Mask, weights: Floats, by_raising: bool) -> Rule:
        """The largest at least as heavy as any other: by a floor on them, or a ceiling on it."""
        totals, groups = self.totals(limit, weights), self.groups(limit)
        if by_raising:
            bound = Bound(groups, np.where(top, totals[~top].max(initial=0), -np.inf), floor=True)
            return Rule(Text("top {count} floor", count=limit.largest), limit, bound, own=True)
        bound = Bound(groups, np.where(top, np.inf, totals[top].min()))
        return Rule(Text("top {count} ceiling", count=limit.largest), limit, bound, own=True)

    def largest(self, limit: Limit, count: int, weights: Floats | None = None) -> Mask:
        """For each group: whether it is among the largest few, by weights or uncapped."""
        size = self.totals(limit, known(self.column(FLOAT_CAP.column)))
        keys = [-size, -self.totals(limit, self.uncapped).round(14)]
        keys += [] if weights is None else [-self.totals(limit, weights).round(11)]
        return np.asarray(np.lexsort(keys).argsort() < count)

    def _number_groups(self, limit: Limit) -> Ints:
        require_groups(self.sheet, self.sheet["_weighed"], limit)
        groups = self.column(f"_per:{limit.per}")
        present = np.bincount(groups) > 0
        return np.asarray((present.cumsum() - 1)[groups])
