"""One review, from the market to a basket."""

from typing import NamedTuple

from colidx.review.basket import Basket
from colidx.review.capping import Capped, cap
from colidx.review.eligibility import Eligibility, screen
from colidx.review.schedule import Scheduled
from colidx.review.selection import Selected, select
from colidx.review.shares import set_index_shares
from colidx.review.universe import Candidates, find_candidates
from colidx.review.view import View
from colidx.review.weighting import Weighted, weigh


class Review(NamedTuple):
    """Each stage's result, with the reasons that it kept."""

    scheduled: Scheduled
    reweighting: bool
    view: View
    candidates: Candidates
    eligibility: Eligibility
    selected: Selected
    weighted: Weighted
    capped: Capped
    basket: Basket  # on the pricing date


def run_review(view: View, scheduled: Scheduled) -> Review:
    overrides = scheduled.overrides
    # With nobody to keep, a reweighting has to choose afresh.
    reweighting = scheduled.cycle.kind == "reweighting" and bool(view.constituents.any())
    additions = scheduled.cycle.additions if reweighting else None
    candidates = find_candidates(view, overrides)

    eligibility = screen(view, candidates)
    selected = select(view, candidates, eligibility, overrides, additions)
    weighted = weigh(view, candidates, selected, overrides, reweighting)
    capped = cap(view, weighted.lines, weighted.uncapped, weighted.fixed)
    basket = set_index_shares(view, candidates, selected, weighted, capped)

    basket.eligible = eligibility.eligible
    return Review(
        scheduled, reweighting, view, candidates, eligibility, selected, weighted, capped, basket
    )
