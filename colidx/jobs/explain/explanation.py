"""Why one line is in or out at a review, and what would have changed that."""

import math
from collections.abc import Iterator

import polars as pl

from colidx.analysis.provenance import Summary, summary_of
from colidx.analysis.reasons import reason, standing
from colidx.analysis.review_findings import about_the_source, review_findings, status_of
from colidx.analysis.review_tables import proforma_weights
from colidx.analysis.wording import compared, figure
from colidx.definition.entry import cited
from colidx.definition.screens import Screen
from colidx.definition.values import percent
from colidx.history.outcome import Outcome
from colidx.history.replay import Replay
from colidx.jobs.explain.cause import cause_of
from colidx.jobs.explain.flip_wording import describe_changes, finite, flip_of
from colidx.jobs.explain.needs import flips
from colidx.jobs.explain.outsiders import why_barred, why_outside
from colidx.review.result import Review
from colidx.review.verdicts import Verdict


def explanation_of(
    outcome: Outcome, replay: Replay, line: int, current: pl.DataFrame | None = None
) -> Summary:
    """Every part has its figures for a program, and its `text` for a reader."""
    review, listing = outcome.review, outcome.listing
    held, before = bool(outcome.basket.held[line]), bool(outcome.held_before[line])
    barred = why_barred(review, line)
    rules = zip(review.verdicts, review.rules.eligibility, strict=True)
    siblings = listing.company == listing.company[line]
    siblings[line] = False
    body = {
        "security_id": listing.ids[line],
        "security_name": listing.names[line],
        "other_lines": {
            listing.ids[n]: bool(outcome.basket.held[n]) for n in siblings.nonzero()[0]
        },
        "kind": review.kind,
        "reference_date": review.scheduled.dates.reference,
        "effective_date": outcome.effective,
        "status": status_of(outcome),
        **about_the_source(outcome),
        "in_index": held,
        "change": ("kept" if before else "added") if held else "deleted" if before else None,
        "reason": barred if barred and not (held or outcome.estimate) else reason(outcome, line),
        "universe": None if barred else _universe(review, replay, line),
        "screens": [] if barred else [_screen(review, *pair, line) for pair in rules],
        "rank": _rank(outcome, line),
        "weight": _weight(outcome, line) if held else None,
        "cause": cause_of(outcome, line),
        "flip": flip_of(outcome, replay, line, barred),
    }
    notes = review_findings(outcome, replay, is_given=current is not None)
    return summary_of(replay.definition, replay.market, body, notes, current)


def _universe(review: Review, replay: Replay, line: int) -> Summary:
    rules = review.rules
    inside, expanded = bool(review["_universe"][line]), bool(review["_expanded"][line])
    text = f"It is in the universe{cited(rules.universe)}."
    if not inside:
        why = "; ".join(why_outside(review, replay, line))
        text = f"It is not in the universe{cited(rules.universe)}{': ' if why else ''}{why}."
        if expanded and rules.expanded_universe:
            text += f" It is in the expanded universe{cited(rules.expanded_universe)}."
    return {"in_universe": inside, "in_expanded_universe": expanded, "text": text}


def _screen(review: Review, verdict: Verdict, stated: Screen, line: int) -> Summary:
    screen, passed = verdict.screen, bool(verdict.passed[line])
    text = _describe(verdict, line, bool(review["constituent"][line]))
    if screen.measure and stated.min and screen.min != stated.min and not verdict.exempt[line]:
        stood = figure(screen.measure, _stated_min(review, stated))
        text += f" (lowered from {stood} at this review)"
    needs = [] if passed else flips(review, verdict, line)
    return {
        "name": screen.name or str(screen.measure or ""),
        "rule": screen.rule,
        "passed": passed,
        "exempt": bool(verdict.exempt[line]),
        "text": f"{text[:1].upper()}{text[1:]}{cited(screen)}.",
        "tests": list(_tests(verdict, line)),
        "needs": [describe_changes(review, line, changes) for changes in needs],
    }


def _stated_min(review: Review, stated: Screen) -> float:
    assert stated.min
    name = stated.min.parameter
    return stated.min.value * (float(review[f"_parameter:{name}"][0]) if name else 1)


def _describe(verdict: Verdict, line: int, is_constituent: bool) -> str:
    screen = verdict.screen
    if verdict.exempt[line]:
        what = " and ".join(leaf.measure.words for leaf in screen.leaves() if leaf.measure)
        return f"{what} is asked of {screen.applies_to} only"
    if verdict.parts:
        parts = [_describe(part, line, is_constituent) for part in verdict.parts]
        return f"either {'; or '.join(parts)}" if screen.any else ", and ".join(parts)
    tests = [test for test in verdict.comparisons if test.lines[line]]
    if not tests:
        return f"{screen.measure.words if screen.measure else ''} has no threshold for an outsider"
    has_own = is_constituent and any(key.startswith("constituent") for key in screen.thresholds())
    what, value, _ = compared(tests[0], line)
    bars = " and ".join(compared(test, line)[2] for test in tests)
    return f"{what} is {value}, and must be {bars}{' for a constituent' if has_own else ''}"


def _tests(verdict: Verdict, line: int) -> Iterator[Summary]:
    if verdict.exempt[line]:
        return
    for test in verdict.comparisons:
        if test.lines[line]:
            yield {
                "measure": str(test.measure),
                "value": finite(test.value[line]),
                "comparison": test.kind,
                "threshold": float(test.threshold),
                "currency": str(test.currency) or None,
                "passed": bool(test.passed[line]),
            }
    for part in verdict.parts:
        yield from _tests(part, line)


def _rank(outcome: Outcome, line: int) -> Summary | None:
    review = outcome.review
    rank, rules = int(review["rank"][line]), review.rules.selection
    place = int(review["_reserve"][line]) or None
    sentences = []
    if rank:
        among = "companies" if rules.per == "company" else "lines"
        sentences.append(
            f"Among {review['rank'].max()} eligible {among} it has {standing(review, line)}"
            f"{cited(rules)}."
        )
    if place:
        sentences.append(f"It is number {place} on the reserve list{cited(rules.reserve)}.")
    ranking = {"rank": rank or None, "reserve": place, "text": " ".join(sentences)}
    return ranking if sentences else None


def _weight(outcome: Outcome, line: int) -> Summary:
    review, rules = outcome.review, outcome.review.rules
    weight, target = float(proforma_weights(outcome)[line]), float(review["weight"][line])
    if estimate := outcome.estimate:
        ours = f"{estimate.weights_after[line]:.2%} against its {outcome.weights_after[line]:.2%}"
        text = (
            f"It weighs {weight:.2%} in the official basket. On {outcome.day}, we gave it {ours}."
        )
        return {"weight": weight, "uncapped_weight": None, "limited_by": None, "text": text}
    uncapped, limit = float(review["uncapped_weight"][line]), review["limited_by"][line]
    by = rules.weighting.by
    basis = by.measure.words if by.measure else by.text.replace("_", " ")
    text = f"It weighs {weight:.2%}."
    if review["_weighed"][line]:
        text += (
            f" Weighted by {basis}{cited(rules.weighting)} alone, it would weigh {uncapped:.2%}."
        )
        text += f" {_limit(review, line)}"
    if abs(weight - target) > 1e-9:
        text += f" A corporate action has moved it from the {target:.2%} that the review set."
    return {"weight": weight, "uncapped_weight": uncapped, "limited_by": limit, "text": text}


def _limit(review: Review, line: int) -> str:
    if fixed_by := review["_fixed_by"][line]:
        return f"Its weight is fixed ({fixed_by}), so no limit moves it."
    position = int(review["_weighed"][:line].sum())
    for rule in review.limits:
        group = rule.bound.group[position]
        if rule.label == review["limited_by"][line] and math.isfinite(rule.bound.limit[group]):
            whom = "it" if (rule.bound.group == group).sum() == 1 else "it and its group together"
            bound = percent(round(rule.bound.limit[group], 4))
            return f"The limit '{rule.label}'{cited(rule.limit)} holds {whom} at {bound}."
    if abs(review["weight"][line] - review["uncapped_weight"][line]) < 1e-9:
        return "No limit binds it."
    return "No limit binds it: the difference is its share of what was moved from other lines."
