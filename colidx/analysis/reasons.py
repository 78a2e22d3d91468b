"""Why a line is in or out, in one phrase."""

import math

from colidx.analysis.wording import failure, figure
from colidx.definition.entry import cited
from colidx.definition.selection import Step
from colidx.definition.values import group_words, percent
from colidx.history.outcome import Outcome
from colidx.review.result import Review
from colidx.review.selection import KEPT
from colidx.text import Text, Words, joined


def reason(outcome: Outcome, line: int) -> Text:
    review, held = outcome.review, outcome.basket.held[line]
    if estimate := outcome.estimate:
        return _official(held, estimate.basket.held[line])
    if held != review.basket.held[line]:
        own = (change for change in reversed(outcome.changes) if change.line == line)
        if change := next(own, None):
            return Text("{event}, on {day}", event=change.detail, day=change.day)
        return Text("spun off after the pricing date")
    if held:
        return _why_in(review, line)
    if not review["_in_scope"][line] and outcome.held_before[line]:
        return Text("joined the old basket after the pricing date")
    return _why_not_open(review, line) or _why_not_taken(review, line)


def ranked_by(review: Review) -> Text:
    measures = review.rules.selection.rank_by
    if len(measures) == 1:
        return measures[0].words
    return Text("the mean of {measures}", measures=", ".join(map(str, measures)))


def ranking(review: Review, line: int) -> Text:
    """'rank 5 by ADVT over 6 months (COP 9.1 billion)'."""
    rules, rank = review.rules, review["rank"][line]
    value = figure(rules.selection.rank_by[0], review["_figure"][line], rules.currency, digits=3)
    return Text(
        "rank {rank} by {measure} ({value})", rank=rank, measure=ranked_by(review), value=value
    )


def _official(is_held: bool, was_estimated: bool) -> Text:
    if is_held == was_estimated:
        return Text("in the official basket") if is_held else Text("not in the official basket")
    if is_held:
        return Text("in the official basket, though our estimate had it out")
    return Text("not in the official basket, though our estimate had it in")


def _why_in(review: Review, line: int) -> Text:
    rules = review.rules.selection
    by = next((by for by, lines in reversed(review.decisions) if lines[line]), None)
    if isinstance(by, Step):
        return _taken(review, by, line) + cited(by, review.scheduled.cycle if by is KEPT else rules)
    if by == "frozen" and rules.freeze_suspended:
        return Text("suspended, so frozen at its old weight") + cited(rules.freeze_suspended)
    if by == "phase_out" and rules.phase_out:
        share, rule = percent(rules.phase_out.factor), cited(rules.phase_out)
        return Text("illiquid: stays at {share} until the next review", share=share) + rule
    return Text("included by an override") if by else Text("spun off after the reference date")


def _taken(review: Review, step: Step, line: int) -> Text:
    ranked: Words = ranking(review, line) if review["rank"][line] else ""
    is_eligible = review["eligible"][line]
    if step is KEPT:
        if review.terms.lacking:
            return Text("its screens cannot be tested yet")
        return Text("a reweighting keeps the members")
    if step.list:
        return Text("on the list {list}", list=step.list)
    if step.top:
        return Text("{rank}, within the top {top}", rank=ranked, top=step.top)
    if step.larger_than_rank:
        return Text("larger than the line at rank {rank}", rank=step.larger_than_rank)
    if step.coverage:
        why, share = ranked or Text("next by size"), percent(step.coverage)
        return Text("{why}; fills the index to {share} coverage", why=why, share=share)
    if step.until or step.until_companies:
        why = (
            Text("eligible in the expanded universe")
            if is_eligible
            else Text("not eligible, but next")
        )
        size = step.until or Text("{count} companies", count=step.until_companies)
        return Text("{why}; fills the index to {size}", why=ranked or why, size=size)
    if step.who == "constituents" and not review["constituent"][line]:
        return Text("an eligible line of a constituent company")
    state = Text("eligible") if is_eligible else Text("selected")
    return Text("{state}, at {rank}", state=state, rank=ranked) if ranked else state


def _why_not_open(review: Review, line: int) -> Text | None:
    """What keeps a line out before any rank is looked at."""
    rules = review.rules
    if review["_in_scope"][line] and line in review.barred:
        return review.barred[line]
    if review["selected"][line]:
        if review["_weighed"][line]:
            return Text("the limits allow it no weight")
        return Text("no {basis} to weigh by", basis=rules.weighting.by)
    if review.snapshot.before.phasing_out[line] and rules.selection.phase_out:
        return Text("the second phase of its removal") + cited(rules.selection.phase_out)
    if not review["_expanded"][line]:
        return Text("not in the universe") + cited(rules.universe)
    if review.terms.lacking:
        return Text("the data cannot test newcomers yet")
    if review.reweighting:
        return Text("a reweighting does not add it") + cited(review.scheduled.cycle)
    failed = [screen for screen in review.verdicts.screens(line) if not screen.passed]
    return joined((failure(review.verdicts, screen) for screen in failed), "; ") or None


def _why_not_taken(review: Review, line: int) -> Text:
    """Of a line that is eligible."""
    rules, is_ranked = review.rules.selection, review["rank"][line]
    siblings = review["selected"] & (review.listing.company == review.listing.company[line])
    if rules.one_line_by and siblings.any():
        chosen = ", ".join(review.listing.ids[siblings])
        return Text("{line} is the company's line", line=chosen) + cited(rules)
    if not review["_universe"][line]:
        return Text("eligible, but only in the expanded universe") + cited(review.rules.universe)
    for step, lines in review.decisions:
        if isinstance(step, Step) and step.trim_to and lines[line]:
            rank, rule = ranking(review, line), cited(step, rules)
            return Text("{rank}; makes room, to keep {size}", rank=rank, size=step.trim_to) + rule
    if not is_ranked:
        return Text("eligible, but not its company's line, which is not enough") + cited(rules)
    if rules.skips_unknown and math.isnan(review["_figure"][line]):
        measure = ranked_by(review)
        return Text("eligible, but its {measure} is not known", measure=measure) + cited(rules)
    rank = ranking(review, line)
    if quota := rules.at_most:
        group = review[f"_per:{quota.per}"]
        peers = review["selected"] & (group == group[line])
        if (review.companies(peers) if rules.per == "company" else peers.sum()) >= quota.count:
            full = {"rank": rank, "group": group_words(quota.per), "count": quota.count}
            return Text("eligible, at {rank}, but its {group} already has {count}", **full) + cited(
                quota, rules
            )
    return Text("eligible, at {rank}, which is not enough", rank=rank) + cited(rules)
