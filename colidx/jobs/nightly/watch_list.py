"""The lines nearest to entering or leaving at a review.

A margin is a figure's distance from the threshold that decides, as a fraction of that threshold:
positive on the side that is in, and negative on the side that is out.
"""

import math
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
import polars as pl

from colidx.analysis.reasons import ranked_by
from colidx.analysis.wording import figure, shortfall
from colidx.arrays import Floats, Mask, positions
from colidx.definition.entry import cited
from colidx.definition.selection import Step
from colidx.history.outcome import Outcome
from colidx.review.result import Review
from colidx.review.selection import conditions
from colidx.review.verdicts import Verdict
from colidx.text import Text

EACH_SIDE = 5
LAST_IN, FIRST_OUT = Text("the last in"), Text("the first out")
SCHEMA = {
    "effective_date": pl.Date,
    **dict.fromkeys(("side", "security_id", "name"), pl.String),
    "constituent": pl.Boolean,
    **dict.fromkeys(("test", "measure"), pl.String),
    **dict.fromkeys(("value", "threshold", "margin"), pl.Float64),
    "detail": pl.String,
}


class Margin(NamedTuple):
    line: int
    test: str  # screen, rank or trim
    measure: str
    value: float
    threshold: float
    margin: float
    detail: Text


class Watched(NamedTuple):
    """A row of the watch list."""

    effective_date: date
    side: str  # enter or leave
    security_id: str
    name: str
    constituent: bool
    nearest: Margin


def watch_frame(watched: Sequence[Watched]) -> pl.DataFrame:
    rows = [(*row[:-1], *row.nearest[1:]) for row in watched]
    return pl.DataFrame(rows, SCHEMA, orient="row")


def watch_list(outcome: Outcome) -> list[Watched]:
    if outcome.estimate or outcome.review.reweighting:
        return []
    listing, held = outcome.listing, outcome.basket.held
    margins = [*_screen_margins(outcome.review), *_rank_margins(outcome.review)]
    nearest: dict[int, Margin] = {}
    for gap in sorted(margins, key=lambda m: (abs(m.margin), listing.ids[m.line])):
        # An event since the pricing date may have settled the matter.
        is_settled = held[gap.line] != outcome.review.basket.held[gap.line]
        if math.isfinite(gap.margin) and not is_settled:
            nearest.setdefault(gap.line, gap)
    ids, names, before = listing.ids, listing.names, outcome.held_before
    return [
        Watched(outcome.effective, side, ids[line], names[line], before[line], nearest[line])
        for side, is_in in (("enter", False), ("leave", True))
        for line in [line for line in nearest if held[line] == is_in][:EACH_SIDE]
    ]


def _screen_margins(review: Review) -> Iterator[Margin]:
    """The tightest screen of an eligible line that is in; the worst test of one that is not."""
    taken = np.zeros_like(review["selected"])
    for step in _steps(review):
        if step.take == "eligible":
            taken |= _taken_by(review, step)
    ineligible = _outside(review) & ~review["eligible"]
    hurdles = _hurdles(review, ineligible)
    for line in positions(taken | ineligible):
        deciding = filter(None, map(review.verdicts.deciding, review.verdicts.screens(line)))
        tightest = min(deciding, key=lambda verdict: verdict.margin, default=None)
        if tightest and (taken[line] or line in hurdles):
            margins = (_of_comparison(tightest), hurdles.get(line))
            yield min(filter(None, margins), key=lambda m: m.margin)


def _hurdles(review: Review, lines: Mask) -> dict[int, Margin | None]:
    """For lines that a step could take were they eligible: the easiest rank to reach, if any."""
    steps = _steps(review)
    figures = review.ranking_figure(lines | review["eligible"])
    free = np.zeros_like(lines)
    if review.rules.selection.per == "company":  # a company's second line needs no place of its own
        free = lines & review.listing.with_siblings(review["selected"])
    margins: list[Margin] = []
    for number, step in enumerate(steps):
        if step.take != "eligible":
            continue
        near = lines & _waiting(review, step, take="any")
        if step.top and (last := review["rank"] == step.top).any():
            margins += _against(
                review, step, near, last, review["_figure"], _rank(step.top), figures
            )
        elif step.until and _is_full_after(review, steps[number + 1 :], step.until):
            inside = _taken_by(review, step)
            margins += _against(review, step, near, inside, review["_figure"], LAST_IN, figures)
        else:
            free |= near
    easiest = {m.line: m for m in sorted(margins, key=lambda m: m.margin)}
    return {**easiest, **dict.fromkeys(positions(free))}


def _is_full_after(review: Review, later: Sequence[Step], size: int) -> bool:
    """Whether the places were all taken before the later steps had their turn."""
    lines = review["selected"].copy()
    for step in later:
        lines &= ~_taken_by(review, step)
    per_company = review.rules.selection.per == "company"
    return (review.companies(lines) if per_company else int(lines.sum())) >= size


def _steps(review: Review) -> Sequence[Step]:
    implied = [by for by, _ in review.decisions if isinstance(by, Step)]
    return review.rules.selection.steps or implied


def _taken_by(review: Review, step: Step) -> Mask:
    own = next((lines for by, lines in review.decisions if by is step), False)
    return np.asarray(review["selected"] & own)


def _of_comparison(verdict: Verdict) -> Margin:
    clause = verdict.clause
    detail = shortfall(verdict) + (f" [{clause.rule}]" if clause.rule else "")
    figures = verdict.value, verdict.threshold, verdict.margin
    return Margin(verdict.line, "screen", clause.figure_name, *figures, detail)


def _rank(rank: int) -> Text:
    return Text("rank {rank}", rank=rank)


def _rank_margins(review: Review) -> Iterator[Margin]:
    entries: list[Margin] = []
    for step in _steps(review):
        waiting, inside = _waiting(review, step, step.take), _taken_by(review, step)
        if step.top:
            last = review["rank"] == step.top
            near = waiting & (review["rank"] > step.top)
            what = _rank(step.top)
            entries += _against(review, step, near, last, review["_figure"], what)
            beyond, what = review["rank"] == step.top + 1, _rank(step.top + 1)
            if near.any():  # with nobody waiting, a later step would take it anyway
                yield from _against(review, step, inside, beyond, review["_figure"], what)
        elif step.until or step.coverage:
            figures = review.ranking_figure(inside | waiting)
            yield from _against(review, step, waiting, inside, figures, LAST_IN)
            yield from _against(review, step, inside, waiting, figures, FIRST_OUT)
        elif step.trim_to:
            yield from _trimmed(review, step, entries)
    yield from entries


def _outside(review: Review) -> Mask:
    """Not selected, and not kept out by another line of its company."""
    selected = review["selected"]
    if review.rules.selection.one_line_by:
        selected = review.listing.with_siblings(selected)
    return np.asarray(review["_open"] & review["_expanded"] & ~selected)


def _waiting(review: Review, step: Step, take: str | None) -> Mask:
    """The lines left outside that meet all of a step's conditions but rank."""
    eligible = review["eligible"]
    lines = _outside(review) & review.where(conditions(step, review.rules))
    if take != "any":
        lines &= ~eligible if take == "ineligible" else eligible
    if step.who != "all":
        lines &= review["constituent"] == (step.who == "constituents")
    if review.rules.selection.per == "company":
        lines &= ~review.listing.with_siblings(review["selected"])
    return lines


def _against(
    review: Review,
    step: Step,
    lines: Mask,
    rivals: Mask,
    figures: Floats,
    what: Text,
    own: Floats | None = None,
) -> Iterator[Margin]:
    """Lines that are out must pass the weakest rival; those in must stay above the strongest.

    `own` are the lines' figures, where they are not among `figures`.
    """
    own, sign = figures if own is None else own, review.rules.selection.sign
    rules, ids = review.rules, review.listing.ids
    if not (
        among := sorted(positions(rivals & (np.abs(figures) > 0)), key=(figures * sign).__getitem__)
    ):
        return
    measure = "+".join(map(str, rules.selection.rank_by))
    for line in positions(lines & ~np.isnan(own)):
        is_in = review["selected"][line]
        pairs = ((r, (line, r) if is_in else (r, line)) for r in (among[::-1] if is_in else among))
        if (rival := next((r for r, pair in pairs if _may_swap(review, *pair)), None)) is None:
            continue
        value, bar = float(own[line]), float(figures[rival])
        ours, theirs = (figure(rules.selection.rank_by[0], n, rules.currency) for n in (value, bar))
        detail = Text(
            "{measure} is {value}; {rival}, {standing}, has {theirs}",
            measure=ranked_by(review),
            value=ours,
            rival=ids[rival],
            standing=what,
            theirs=theirs,
        )
        detail += cited(step, rules.selection)
        yield Margin(
            line, "rank", measure, value, bar, (value / bar - 1) * np.sign(bar) * sign, detail
        )


def _may_swap(review: Review, leaver: int, newcomer: int) -> bool:
    """A line of a full group can only take the place of one of its own."""
    if not (quota := review.rules.selection.at_most):
        return True
    group = review[f"_per:{quota.per}"]
    peers = review["selected"] & (group == group[newcomer])
    taken = review.companies(peers) if review.rules.selection.per == "company" else peers.sum()
    return bool(group[leaver] == group[newcomer] or taken < quota.count)


def _trimmed(review: Review, step: Step, entries: list[Margin]) -> Iterator[Margin]:
    """A line that was trimmed is near the lowest that stays, who in turn leaves if one enters."""
    ranks = review["rank"][review["selected"]]
    if not step.trim_to or len(np.unique(ranks[ranks > 0])) < step.trim_to:
        return
    lowest = review["selected"] & (review["rank"] == ranks.max())
    for by, gone in review.decisions:
        if by is step:
            yield from _against(review, step, gone, lowest, review["_figure"], LAST_IN)
            yield from _against(review, step, lowest, gone, review["_figure"], FIRST_OUT)
    if entry := max(entries, key=lambda m: m.margin, default=None):
        rival = review.listing.ids[entry.line]
        detail = Text(
            "the lowest of {size}: it makes room if {rival} enters", size=step.trim_to, rival=rival
        )
        for line in positions(lowest):
            yield entry._replace(
                line=line,
                test="trim",
                margin=-entry.margin,
                detail=detail + cited(step, review.rules.selection),
            )
