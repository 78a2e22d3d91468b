"""Why each weight changes at a review.

A kept line's change is split into factors: its count, its float, what is common to the lines that
only make room, and a rest. The cause is the largest factor that moves the way the line does.
"""

import numpy as np

from colidx.arrays import Floats, Labels, Mask, divide, group_totals, known
from colidx.history.outcome import Outcome
from colidx.market.holdings import common_ratio
from colidx.review.basket import Basket

STILL = 1e-9  # relative: a smaller change is rounding


def causes(outcome: Outcome) -> Labels:
    """added, deleted, count, float, limit, basis, official or others; None for no change."""
    before, after = outcome.held_before, outcome.basket.held
    growth = np.where(before & after, divide(outcome.weights_after, outcome.weights_before), np.nan)
    found = np.full(len(after), None, object)
    moves = np.abs(growth - 1) > STILL
    rounding = outcome.rounding
    found[moves] = (
        _by_rules(outcome, growth) if rounding is None else _official(growth, rounding)
    )[moves]
    found[after & ~before], found[before & ~after] = "added", "deleted"
    return found


def _official(growth: Floats, rounding: Floats) -> Labels:
    _, makes_room = common_ratio(growth, rounding)
    return np.where(makes_room & (makes_room.sum() > 1), "others", "official").astype(object)


def _by_rules(outcome: Outcome, growth: Floats) -> Labels:
    count, free_float = _count_and_float(outcome)
    limited = outcome.basket.limited | (outcome.before.limited if outcome.before else False)
    rest = growth / count / free_float
    rest /= _room(rest, limited)
    factors = np.log([count, free_float, rest])
    own = factors.sum(axis=0)
    largest = known(factors * np.sign(own)).argmax(axis=0)
    names = np.choose(largest, ["count", "float", np.where(limited, "limit", "basis")])
    return np.where(np.abs(own) > STILL, names, "others").astype(object)


def _room(rest: Floats, limited: Mask) -> float:
    """The growth of a line that has no reason of its own; 1 if no line shows it."""
    free = np.where(limited, np.nan, rest)
    common, lines = common_ratio(free, np.full(len(rest), STILL / 4))
    return common if lines.sum() >= min(2, max((free > 0).sum(), 1)) else 1.0


def _count_and_float(outcome: Outcome) -> tuple[Floats, Floats]:
    """What each line's size, or its company's, is multiplied by for each; 1 if it is no basis."""
    old, new, by = outcome.before, outcome.basket, outcome.review.rules.weighting.by
    ones = np.ones(len(new.held))
    if old is None or not (by.is_cap or by.text == "parent"):
        return ones, ones
    market = outcome.review.market
    prices = market.price(outcome.day) * market.rates(outcome.day, outcome.review.rules.currency)
    uses_float = not by.text.endswith("full_cap")

    def size(counted: Basket, floated: Basket) -> Floats:
        floats = np.where(floated.followed, floated.float_factor, counted.float_factor)
        caps = np.where(counted.followed, known(prices * counted.shares), 0)
        caps *= known(floats) if uses_float else 1
        return group_totals(outcome.listing.company, caps) if by.is_company_cap else caps

    recounted = size(new, old)
    steps = divide(recounted, size(old, old)), divide(size(new, new), recounted)
    return np.where(steps[0] > 0, steps[0], 1), np.where(steps[1] > 0, steps[1], 1)
