"""Why a line is in or out, in one phrase."""

import math

from colidx.analysis.wording import failure, figure
from colidx.definition.entry import cited
from colidx.definition.selection import Step
from colidx.definition.values import percent
from colidx.history.outcome import Outcome
from colidx.review.result import Review
from colidx.review.selection import KEPT


def reason(outcome: Outcome, line: int) -> str:
    review, held = outcome.review, outcome.basket.held[line]
    if estimate := outcome.estimate:
        official = "in the official basket" if held else "not in the official basket"
        if held == estimate.basket.held[line]:
            return official
        return f"{official}, though our estimate had it {'out' if held else 'in'}"
    if held != review.basket.held[line]:
        own = (change for change in reversed(outcome.changes) if change.line == line)
        change = next(own, None)
        return f"{change.detail}, on {change.day}" if change else "spun off after the pricing date"
    if held:
        return _why_in(review, line)
    if not review["_in_scope"][line] and outcome.held_before[line]:
        return "joined the old basket after the pricing date"
    return _why_out(review, line)


def ranked_by(review: Review) -> str:
    measures = review.rules.selection.rank_by
    if len(measures) == 1:
        return measures[0].words
    return f"the mean of {', '.join(map(str, measures))}"


def standing(review: Review, line: int) -> str:
    """'rank 5 by ADVT over 6 months (COP 9.1 billion)'."""
    rules = review.rules
    measure = rules.selection.rank_by[0]
    value = figure(measure, review["_figure"][line], rules.currency, digits=3)
    return f"rank {review['rank'][line]} by {ranked_by(review)} ({value})"


def _why_in(review: Review, line: int) -> str:
    rules = review.rules.selection
    by = next((by for by, lines in reversed(review.decisions) if lines[line]), None)
    if isinstance(by, Step):
        return _taken(review, by, line) + cited(by, review.scheduled.cycle if by is KEPT else rules)
    if by == "frozen" and rules.freeze_suspended:
        return f"suspended, so frozen at its old weight{cited(rules.freeze_suspended)}"
    if by == "phase_out" and rules.phase_out:
        share = percent(rules.phase_out.factor)
        return f"illiquid: stays at {share} until the next review{cited(rules.phase_out)}"
    return "included by an override" if by else "spun off after the reference date"


def _taken(review: Review, step: Step, line: int) -> str:
    ranked = standing(review, line) if review["rank"][line] else ""
    if step is KEPT:
        return (
            "its screens cannot be tested yet"
            if review.terms.lacking
            else "a reweighting keeps the members"
        )
    if step.list:
        return f"on the list {step.list}"
    if step.top:
        return f"{ranked}, within the top {step.top}"
    if step.larger_than_rank:
        return f"larger than the line at rank {step.larger_than_rank}"
    if step.coverage:
        return f"{ranked or 'next by size'}; fills the index to {percent(step.coverage)} coverage"
    if target := step.until or (step.until_companies and f"{step.until_companies} companies"):
        eligible = review["eligible"][line]
        unranked = "eligible in the expanded universe" if eligible else "not eligible, but next"
        return f"{ranked or unranked}; fills the index to {target}"
    if step.who == "constituents" and not review["constituent"][line]:
        return "an eligible line of a constituent company"
    state = "eligible" if review["eligible"][line] else "selected"
    return f"{state}, at {ranked}" if ranked else state


def _why_out(review: Review, line: int) -> str:
    if review["_in_scope"][line] and (barred := review["_barred"][line]):
        return str(barred)
    if review["selected"][line]:
        if review["_weighed"][line]:
            return "the limits allow it no weight"
        return f"no {review.rules.weighting.by} to weigh by"
    if review.snapshot.before.phasing_out[line] and review.rules.selection.phase_out:
        return f"the second phase of its removal{cited(review.rules.selection.phase_out)}"
    if not review["_expanded"][line]:
        return f"not in the universe{cited(review.rules.universe)}"
    if review.terms.lacking:
        return "the data cannot test newcomers yet"
    if review.reweighting:
        return f"a reweighting does not add it{cited(review.scheduled.cycle)}"
    if failures := [failure(v, line) for v in review.verdicts if not v.passed[line]]:
        return "; ".join(failures)
    rules = review.rules.selection
    siblings = review["selected"] & (review.listing.company == review.listing.company[line])
    if rules.one_line_by and siblings.any():
        return f"{', '.join(review.listing.ids[siblings])} is the company's line{cited(rules)}"
    if not review["_universe"][line]:
        return f"eligible, but only in the expanded universe{cited(review.rules.universe)}"
    for step, lines in review.decisions:
        if isinstance(step, Step) and step.trim_to and lines[line]:
            return (
                f"{standing(review, line)}; makes room, to keep {step.trim_to}{cited(step, rules)}"
            )
    if rules.skips_unknown and review["rank"][line] and math.isnan(review["_figure"][line]):
        return f"eligible, but its {ranked_by(review)} is not known{cited(rules)}"
    if (quota := rules.at_most) and review["rank"][line]:
        group = review[f"_per:{quota.per}"]
        peers = review["selected"] & (group == group[line])
        if (review.companies(peers) if rules.per == "company" else peers.sum()) >= quota.count:
            full = f"its {quota.per} already has {quota.count}{cited(quota, rules)}"
            return f"eligible, at {standing(review, line)}, but {full}"
    ranked = (
        f"at {standing(review, line)}" if review["rank"][line] else "but not its company's line"
    )
    return f"eligible, {ranked}, which is not enough{cited(rules)}"
