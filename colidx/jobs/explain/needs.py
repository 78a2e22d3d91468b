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
from colidx.review.verdicts import Comparison, Verdict

DIGITS = 3
MOST_ALTERNATIVES = 8
_OPPOSITE = {"min": "below", "above": "max", "max": "above", "below": "min"}


class Change(NamedTuple):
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
        """For putting the nearest first: the log of the ratio. History cannot be changed."""
        known = math.isfinite(self.value) and min(self.value, self.target) > 0
        effort = abs(math.log(self.target / self.value)) if known else 10.0
        return effort + 100 * (self.measure.family == "spun_off")

    def __str__(self) -> str:
        measure, words = self.measure, self.measure.words
        target = figure(measure, self.target, self.currency, digits=6)
        if measure.unit == "flag":
            return f"'{words}' to be {target}"
        if not math.isfinite(self.value):
            return f"{words} of {target}"
        if measure.unit == "money":
            amount = figure(measure, abs(self.by), self.currency)
            return f"{amount} {'more' if self.by > 0 else 'less'} {words}"
        value = figure(measure, self.value)
        return f"{words} {'up' if self.by > 0 else 'down'} from {value} to {target}"


Changes = tuple[Change, ...]  # all are needed together


def flips(review: Review, verdict: Verdict, line: int) -> list[Changes]:
    """The alternatives, nearest first. There are none where no figure could do it."""
    if verdict.exempt[line]:
        return []
    passes = verdict.passed[line]
    tests = [c for c in verdict.comparisons if c.lines[line] and c.passed[line] == passes]
    needed = [
        _past_a_rival(review, test, line, verdict.screen.as_of)
        if test.kind == "top"
        else _across(test, line)
        for test in tests
    ]
    parts: list[list[Changes]] = [[(change,)] if change else [] for change in needed]
    parts += [flips(review, p, line) for p in verdict.parts if p.passed[line] == passes]
    # To pass an either-or screen one part will do, and to fail it all must go. Else the reverse.
    if bool(verdict.screen.any) != passes:
        alternatives = list(chain(*parts))
    else:
        alternatives = [together(*ways) for ways in islice(product(*parts), MOST_ALTERNATIVES)]
    return sorted(alternatives, key=effort)[:MOST_ALTERNATIVES]


def effort(changes: Changes) -> float:
    return sum(change.effort for change in changes)


def together(*groups: Changes) -> Changes:
    """Of two changes to one figure, the one that goes further."""
    furthest: dict[tuple[Measure, str], Change] = {}
    for change in chain(*groups):
        rival = furthest.setdefault((change.measure, change.currency), change)
        gap = change.target - rival.target
        if (gap < 0) if change.by < 0 else (gap > 0):
            furthest[change.measure, change.currency] = change
    return tuple(furthest.values())


def reaching(measure: Measure, currency: str, value: float, kind: str, bar: float) -> Change | None:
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
            return Change(measure, currency, value, target) if possible else None
    return None


def _step(measure: Measure, gap: Decimal, bar: float) -> Decimal:
    if measure.unit in ("count", "flag"):
        return Decimal(1)
    if not bar and not gap:
        return Decimal(1) if measure.unit == "money" else Decimal("0.0001")
    # A figure that sits on the bar needs a step that is more than rounding.
    size = max(abs(gap), Decimal(abs(bar)) / 10_000)
    return Decimal(1).scaleb(size.adjusted() - DIGITS + 1)


def _across(test: Comparison, line: int) -> Change | None:
    measure, passes = test.measure, test.passed[line]
    if passes and measure.family in ("months_listed", "spun_off"):
        return None  # a line does not grow younger
    kind = _OPPOSITE[test.kind] if passes else test.kind
    if passes and measure.family == "share_of_main_line" and test.value[line] >= 1:
        return None  # it is the main line
    return reaching(measure, test.currency, float(test.value[line]), kind, test.threshold)


def _past_a_rival(review: Review, test: Comparison, line: int, as_of: str) -> Change | None:
    """To be in the top five is to be no smaller than the fifth of the others."""
    measure, company = test.measure, review.listing.company
    values, rivals = review[Figure(measure, as_of).column], review["_universe"].copy()
    rivals[line] = False
    if measure.of_company:
        rivals &= company != company[line]
    rivals = (rivals & ~np.isnan(values)).nonzero()[0]
    if measure.of_company:
        rivals = rivals[np.unique(company[rivals], return_index=True)[1]]
    figures = -np.sort(-values[rivals])
    top, passes = int(test.threshold), test.passed[line]
    if passes and len(figures) < top:
        return None
    bar = float(figures[top - 1]) if len(figures) >= top else 0.0
    currency = str(review.rules.currency) if measure.unit == "money" else ""
    return reaching(measure, currency, float(values[line]), "below" if passes else "above", bar)
