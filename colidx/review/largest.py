"""A limit on the largest few groups, and how they come to stay the largest.

Without `others_max` it is convex: no choice of so many groups may pass the total. The solver is
then given, one at a time, the choices that do. `others_max` makes it matter which groups are the
few, so where other limits may upset their order, the choices are searched.
"""

from collections.abc import Callable

import numpy as np

from colidx.arrays import Floats, Mask
from colidx.definition.limits import Limit
from colidx.review.limits import Limiter, Rule, Solution
from colidx.review.solver import TOLERANCE

MOST_TRIALS = 2000
Solve = Callable[[list[Rule]], Solution | None]


def in_order(limiter: Limiter, limit: Limit, start: Solution, solve: Solve) -> Solution | None:
    """Under `keep_order`, the few are those with the largest uncapped weights."""
    top = limiter.largest(limit, limit.largest or 0)
    order = limiter.order(limit, top, start.weights, by_raising=limit.keep_order == "by_raising")
    rules, totals = [*start.rules, order], limiter.totals(limit, start.weights)
    is_kept = totals[top].min() >= totals[~top].max(initial=0)
    return start._replace(rules=rules) if is_kept else solve(rules)


def nearest_choice(
    limiter: Limiter,
    limit: Limit,
    rules: list[Rule],
    solve: Solve,
    is_order_upset: Callable[[Solution | None], bool],
    any_will_do: bool,
) -> Solution | None:
    """Branch and bound over which groups may pass `others_max`."""
    count, ceiling = limit.largest or 0, limit.others_max or 0

    def solved(others: Mask) -> Solution | None:
        return solve([*rules, limiter.others(limit, others)])

    top = limiter.largest(limit, count)
    best, undecided = solved(~top), np.zeros(len(top), bool)
    waiting = [(undecided, undecided)] if is_order_upset(best) else []
    for _ in range(MOST_TRIALS):
        if not waiting or (best and any_will_do):
            break
        few, others = waiting.pop()
        trial = solved(~few if few.sum() == count else others)
        if trial is None or (best and trial.distance >= best.distance):
            continue
        totals = limiter.totals(limit, trial.weights)
        if (totals > ceiling + TOLERANCE).sum() <= count:
            best = trial
        else:
            heaviest = np.arange(len(top)) == np.where(few | others, -1, totals).argmax()
            waiting += [(few, others | heaviest), (few | heaviest, others)]
    return best


def as_applied(limiter: Limiter, limit: Limit, weights: Floats) -> list[Rule]:
    """The bounds on the groups that came out largest, for `limited_by` and the audit."""
    top = limiter.largest(limit, limit.largest or 0, weights)
    rules = limiter.on_the_few(limit, top)
    if limiter.totals(limit, weights)[top].sum() > (limit.together or 1) - TOLERANCE:
        rules.append(limiter.order(limit, top, weights, by_raising=False))
    return rules
