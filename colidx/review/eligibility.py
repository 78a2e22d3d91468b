"""The screens. Each is put to every line, so that the audit shows more than the first failure."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from colidx.arrays import Floats, Mask
from colidx.definition.measure_names import Measure
from colidx.definition.screens import Screen
from colidx.definition.values import in_words, percent
from colidx.review.ranking import company_count, one_line_each
from colidx.review.universe import Candidates
from colidx.review.view import View

TOLERANCE = 1e-12  # relative: a figure that is on the threshold but for rounding is on it
_SIDES = (("min", "above"), ("max", "below"))


class Comparison(NamedTuple):
    """A measure against one threshold, for the lines that the threshold applies to."""

    measure: Measure
    kind: str  # min, above, max, below, or top for a rank
    lines: Mask
    value: Floats
    threshold: float
    currency: str
    passed: Mask


class Verdict(NamedTuple):
    screen: Screen
    passed: Mask
    exempt: Mask
    comparisons: list[Comparison]
    parts: "list[Verdict]"


class Eligibility(NamedTuple):
    eligible: Mask
    verdicts: list[Verdict]

    def failing(self, names: tuple[str, ...]) -> Mask:
        named = [~verdict.passed for verdict in self.verdicts if verdict.screen.name in names]
        return np.asarray(np.logical_or.reduce(named))


def screen(view: View, candidates: Candidates) -> Eligibility:
    verdicts = [judge(view, entry, candidates.universe) for entry in view.rules.eligibility]
    result = _combined(candidates, verdicts)
    relax = next((entry.relax for entry in view.rules.eligibility if entry.relax), None)
    if relax is None:
        return result
    count = company_count(view, result.eligible & candidates.universe)
    if count >= relax.until_companies:
        return result
    first = result
    for result in lowered(view, candidates, first):
        if company_count(view, result.eligible & candidates.universe) >= relax.until_companies:
            break
    if result is not first:
        view.note(f"Only {count} companies were eligible, so {describe_lowering(result)}.", relax)
    return result


def lowered(view: View, candidates: Candidates, start: Eligibility) -> Iterator[Eligibility]:
    """The eligibility after each further step down of the screen that may relax."""
    for position, verdict in enumerate(start.verdicts):
        entry = verdict.screen
        while entry.relax and entry.min and entry.min.value > 0:
            entry = replace(entry, min=entry.min.less(entry.relax.step.value))
            verdicts = list(start.verdicts)
            verdicts[position] = judge(view, entry, candidates.universe)
            yield _combined(candidates, verdicts)


def describe_lowering(eligibility: Eligibility) -> str:
    entry = next(verdict.screen for verdict in eligibility.verdicts if verdict.screen.relax)
    assert entry.measure and entry.min
    is_share = entry.measure.unit in ("fraction", "ratio")
    threshold = (percent if is_share else in_words)(entry.min.value)
    return f"the {entry.name or entry.measure} threshold was lowered to {threshold}"


def judge(view: View, entry: Screen, universe: Mask) -> Verdict:
    constituents, parts, comparisons = view.constituents, [], []
    if entry.measure:
        comparisons = list(_comparisons(view, entry, entry.measure, universe))
        passed = np.ones(len(universe), bool)
        for comparison in comparisons:
            passed &= comparison.passed | ~comparison.lines
    else:
        parts = [judge(view, part, universe) for part in entry.any or entry.all]
        combine = np.logical_or if entry.any else np.logical_and
        passed = combine.reduce([part.passed for part in parts])
    exemptions = {"outsiders": constituents, "constituents": ~constituents}
    exempt = exemptions.get(entry.applies_to, np.zeros(len(universe), bool))
    return Verdict(entry, passed | exempt, exempt, comparisons, parts)


def _comparisons(
    view: View, entry: Screen, measure: Measure, universe: Mask
) -> Iterator[Comparison]:
    day = view.on.reference
    if entry.as_of == "effective":  # age is known ahead; nothing else is
        day = (view.dates if measure.family == "months_listed" else view.on).effective
    everyone = np.ones(len(universe), bool)
    if entry.top:
        rank = _rank_among(view, measure, view.measure(measure, day), universe)
        yield Comparison(measure, "top", everyone, rank, entry.top, "", rank <= entry.top)
    thresholds = entry.thresholds()
    for side in _SIDES:
        general = [(kind, thresholds[kind]) for kind in side if kind in thresholds]
        own = [(k, thresholds[key]) for k in side if (key := f"constituent_{k}") in thresholds]
        for lines, pairs in (
            (~view.constituents if own else everyone, general),
            (view.constituents, own),
        ):
            for kind, amount in pairs:
                currency = view.rules.currency_of(amount) if measure.unit == "money" else ""
                value = view.measure(measure, day, currency)
                threshold = view.amount(amount, entry.place)
                passed = compare(value, kind, threshold)
                yield Comparison(measure, kind, lines, value, threshold, currency, passed)


def compare(value: Floats, kind: str, threshold: float) -> Mask:
    """A figure that is not known fails."""
    slack = abs(threshold) * TOLERANCE
    if kind in ("min", "above"):
        return value >= threshold - slack if kind == "min" else value > threshold + slack
    return value <= threshold + slack if kind == "max" else value < threshold - slack


def _rank_among(view: View, measure: Measure, value: Floats, universe: Mask) -> Floats:
    """One more than the number in the universe that are larger: companies, for their totals."""
    rivals = one_line_each(view, universe, value) if measure.of_company else universe
    figures = np.sort(value[rivals & ~np.isnan(value)])
    larger = len(figures) - figures.searchsorted(value, "right")
    return np.where(np.isnan(value), np.nan, larger + 1)


def _combined(candidates: Candidates, verdicts: list[Verdict]) -> Eligibility:
    eligible = candidates.open & candidates.expanded
    for verdict in verdicts:
        eligible &= verdict.passed
    return Eligibility(eligible, verdicts)
