"""What each screen made of one line, and what the line needs to pass those that it fails."""

from colidx.analysis.provenance import Summary
from colidx.analysis.wording import compared, figure
from colidx.definition.entry import cited
from colidx.definition.screens import Screen
from colidx.jobs.explain.flip_wording import describe_changes, finite
from colidx.jobs.explain.needs import flips
from colidx.plurals import all_of
from colidx.review.result import Review
from colidx.review.verdicts import Verdict
from colidx.text import Text, Words, capitalised, joined, sentences


def screens_of(review: Review, line: int) -> list[Summary]:
    """In the order of the definition."""
    pairs = zip(review.verdicts.screens(line), review.rules.eligibility, strict=True)
    return [_screen(review, verdict, stated) for verdict, stated in pairs]


def _screen(review: Review, verdict: Verdict, stated: Screen) -> Summary:
    entry = verdict.clause.entry
    found = sentences(_describe(review, verdict), _lowered(review, verdict, stated))
    needs = [] if verdict.passed else flips(review, verdict)
    return {
        "name": entry.name or str(entry.measure or ""),
        "rule": entry.rule,
        "passed": verdict.passed,
        "exempt": verdict.is_exempt,
        "text": capitalised(found) + f"{cited(entry)}.",
        "tests": [_test(c) for c in review.verdicts.comparisons(verdict) if not c.is_waived],
        "needs": [describe_changes(review, verdict.line, changes) for changes in needs],
    }


def _test(comparison: Verdict) -> Summary:
    clause = comparison.clause
    return {
        "measure": str(clause.measure),
        "value": finite(comparison.value),
        "comparison": clause.comparison,
        "threshold": comparison.threshold,
        "currency": str(clause.currency) or None,
        "passed": comparison.passed,
    }


def _lowered(review: Review, verdict: Verdict, stated: Screen) -> Words:
    """Where the threshold stood, if this review lowered it."""
    is_lowered = verdict.clause.entry.min != stated.min and not verdict.is_exempt
    if not (is_lowered and stated.measure and stated.min):
        return ""
    name = stated.min.parameter
    bar = stated.min.value * (float(review[f"_parameter:{name}"][0]) if name else 1)
    return Text("(lowered from {bar} at this review)", bar=figure(stated.measure, bar))


def _describe(review: Review, verdict: Verdict) -> Text:
    entry, parts = verdict.clause.entry, review.verdicts.parts(verdict)
    if verdict.is_exempt:
        return _exemption(entry)
    if entry.measure and not parts:
        return Text("{what} has no threshold for an outsider", what=entry.measure.words)
    if entry.measure:
        is_constituent = bool(review["constituent"][verdict.line])
        return _against_thresholds(parts, is_constituent and _sets_constituents_apart(entry))
    described = [_describe(review, part) for part in parts]
    if entry.any:
        return Text("either {alternatives}", alternatives=joined(described, Text("; or ")))
    return joined(described, Text(", and "))


def _exemption(entry: Screen) -> Text:
    what = all_of(leaf.measure.words for leaf in entry.leaves() if leaf.measure)
    if entry.applies_to == "outsiders":
        return Text("{what} is asked of outsiders only", what=what)
    return Text("{what} is asked of constituents only", what=what)


def _against_thresholds(comparisons: list[Verdict], as_constituent: bool) -> Text:
    """The comparisons are all of one figure."""
    what, value, _ = compared(comparisons[0])
    values = {"what": what, "value": value, "needed": all_of(compared(c)[2] for c in comparisons)}
    if as_constituent:
        return Text("{what} is {value}, and must be {needed} for a constituent", **values)
    return Text("{what} is {value}, and must be {needed}", **values)


def _sets_constituents_apart(entry: Screen) -> bool:
    return any(key.startswith("constituent") for key in entry.thresholds())
