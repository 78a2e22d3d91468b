"""The change in a line's figures that would pass a screen that it fails, or fail one it passes.

A change is rounded away from the threshold, so that the figure that is printed is enough.
"""

import math
from decimal import ROUND_FLOOR, Decimal
from itertools import chain, islice, product
from typing import NamedTuple

import numpy as np

from colidx.analysis.wording import figure
from colidx.definition.measures import Measure
from colidx.review.eligibility import compare
from colidx.review.result import Review
from colidx.review.sheet import Figure
from colidx.review.verdicts import Verdict
from colidx.text import Text

DIGITS = 3
MOST_ALTERNATIVES = 8
_OPPOSITE = {"min": "below", "above": "max", "max": "above", "below": "min"}


class FigureChange(NamedTuple):
    """A figure as it is, which may not be known, and as it would have to be."""

    measure: Measure
    currency: str  # empty unless the figure is money
    value: float
    target: float

    @property
    def by(self) -> float:
        return self.target - self.value

    @property
    def effort(self) -> float:
        """For putting the nearest first: the log of the ratio."""
        known = math.isfinite(self.value) and min(self.value, self.target) > 0
        effort = abs(math.log(self.target / self.value)) if known else 10.0
        # Time adds to a count of months, but nothing changes how a line came to be listed.
        return effort + 100 * (self.measure.is_history and self.measure.unit == "flag")

    def as_text(self) -> Text:
        measure, words, rises = self.measure, self.measure.words, self.by > 0
        values = {"measure": words, "target": figure(measure, self.target, self.currency, digits=6)}
        if measure.unit == "flag":
            return Text("'{measure}' to be {target}", **values)
        if not math.isfinite(self.value):
            return Text("{measure} of {target}", **values)
        if measure.unit == "money":
            amount = figure(measure, abs(self.by), self.currency)
            if rises:
                return Text("{amount} more {measure}", amount=amount, measure=words)
            return Text("{amount} less {measure}", amount=amount, measure=words)
        value = figure(measure, self.value)
        if rises:
            return Text("{measure} up from {value} to {target}", value=value, **values)
        return Text("{measure} down from {value} to {target}", value=value, **values)


FigureChanges = tuple[FigureChange, ...]  # all are needed together


def flips(review: Review, verdict: Verdict) -> list[FigureChanges]:
    """The alternatives, nearest first. There are none where no figure could do it."""
    clause, passes = verdict.clause, verdict.passed
    if verdict.is_waived:
        return []
    if clause.comparison:
        change = _past_a_rival(review, verdict) if clause.comparison == "top" else _across(verdict)
        return [(change,)] if change else []
    parts = [flips(review, p) for p in review.verdicts.parts(verdict) if p.passed == passes]
    # To pass an either-or screen one part will do, and to fail it all must go. Else the reverse.
    if bool(clause.entry.any) != passes:
        alternatives = list(chain(*parts))
    else:
        alternatives = [together(*ways) for ways in islice(product(*parts), MOST_ALTERNATIVES)]
    return sorted(alternatives, key=effort)[:MOST_ALTERNATIVES]


def effort(changes: FigureChanges) -> float:
    return sum(change.effort for change in changes)


def together(*groups: FigureChanges) -> FigureChanges:
    """Of two changes to one figure, the one that goes further."""
    furthest: dict[tuple[Measure, str], FigureChange] = {}
    for change in chain(*groups):
        rival = furthest.setdefault((change.measure, change.currency), change)
        gap = change.target - rival.target
        if (gap < 0) if change.by < 0 else (gap > 0):
            furthest[change.measure, change.currency] = change
    return tuple(furthest.values())


def reaching(
    measure: Measure, currency: str, value: float, kind: str, bar: float
) -> FigureChange | None:
    """The change after which a figure is at least (min), above, at most (max) or below a bar."""
    sign = 1 if kind in ("min", "above") else -1
    # Money is told as a difference, so that is what must be round; other figures as a target.
    origin = value if measure.unit == "money" and math.isfinite(value) else 0.0
    gap = Decimal(repr(float(sign * (bar - origin))))
    step = _step(measure, gap, bar)
    rounded = (gap / step).to_integral_value(ROUND_FLOOR) * step
    for extra in range(3):
        target = origin + sign * float(rounded + extra * step)
        if compare(target, kind, bar):
            is_bounded = measure.unit in ("fraction", "flag")
            possible = measure.is_signed or 0 <= target <= (1 if is_bounded else math.inf)
            return FigureChange(measure, currency, value, target) if possible else None
    return None


def _step(measure: Measure, gap: Decimal, bar: float) -> Decimal:
    if measure.unit in ("count", "flag"):
        return Decimal(1)
    if not bar and not gap:
        return Decimal(1) if measure.unit == "money" else Decimal("0.0001")
    # A figure that sits on the bar needs a step that is more than rounding.
    size = max(abs(gap), Decimal(abs(bar)) / 10_000)
    return Decimal(1).scaleb(size.adjusted() - DIGITS + 1)


def _across(test: Verdict) -> FigureChange | None:
    measure, kind = test.clause.measure, test.clause.comparison
    assert measure
    if test.passed and measure.is_history:
        return None  # a line does not grow younger
    if test.passed and measure.family == "share_of_main_line" and test.value >= 1:
        return None  # it is the main line
    kind = _OPPOSITE[kind] if test.passed else kind
    return reaching(measure, test.clause.currency, test.value, kind, test.threshold)


def _past_a_rival(review: Review, test: Verdict) -> FigureChange | None:
    """To be in the top five is to be no smaller than the fifth of the others."""
    measure, line, company = test.clause.measure, test.line, review.listing.company
    assert measure
    values = review[Figure(measure, test.clause.entry.as_of).column]
    rivals = review["_universe"].copy()
    rivals[line] = False
    if measure.of_company:
        rivals &= company != company[line]
    rivals = (rivals & ~np.isnan(values)).nonzero()[0]
    if measure.of_company:
        rivals = rivals[np.unique(company[rivals], return_index=True)[1]]
    figures = -np.sort(-values[rivals])
    top, passes = int(test.threshold), test.passed
    if passes and len(figures) < top:
        return None
    bar = float(figures[top - 1]) if len(figures) >= top else 0.0
    currency = str(review.rules.currency) if measure.unit == "money" else ""
    return reaching(measure, currency, float(values[line]), "below" if passes else "above", bar)
