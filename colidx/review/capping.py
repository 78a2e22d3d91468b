"""Weights within all the limits at once."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import polars as pl

from colidx.arrays import Floats, Labels
from colidx.definition.limits import CONCENTRATION, Limit
from colidx.errors import OUR_FAULT, ColidxError, Problem
from colidx.findings.catalogue.reviews import NO_ROOM
from colidx.findings.finding import Finding
from colidx.plurals import counted
from colidx.review.largest import Solve, as_applied, in_order, nearest_choice
from colidx.review.limits import Limiter, Rule, Solution
from colidx.review.relaxation import relax
from colidx.review.sheet import Sheet, Terms, company_count, ids, put
from colidx.review.solver import TOLERANCE, Bound, nearest_weights
from colidx.text import Text, joined

BINDS = 1e-9


class Capped(NamedTuple):
    sheet: Sheet
    findings: Sequence[Finding] = ()
    limits: Sequence[Rule] = ()  # as finally applied


def cap(sheet: Sheet, terms: Terms) -> Capped:
    """Adds weight, and limited_by where a limit binds."""
    if not terms.rules.capping and sheet["_fixed"].null_count() == sheet.height:
        return Capped(put(sheet, weight=sheet["uncapped_weight"], limited_by=sheet["_fixed_by"]))
    (solution, labels, findings), lines = _solve(sheet, terms), sheet["_weighed"].to_numpy()
    weights, limited_by = np.zeros(sheet.height), np.full(sheet.height, None, object)
    weights[lines], limited_by[lines] = solution.weights, labels
    by_limit, fixed_by = pl.Series(limited_by.tolist(), dtype=pl.String), sheet["_fixed_by"]
    if fixed_by.null_count() < sheet.height:
        by_limit = by_limit.zip_with(fixed_by.is_null(), fixed_by)
    if (squeezed := lines & (weights <= 0)).any():
        findings.append(NO_ROOM(lines=ids(sheet, pl.Series(squeezed))))
    return Capped(put(sheet, weight=weights, limited_by=by_limit), findings, solution.rules)


def _solve(sheet: Sheet, terms: Terms) -> tuple[Solution, Labels, list[Finding]]:
    """For the lines that are weighed: the solution, what binds each, and what gave way."""
    problem, findings = _Problem(Limiter(sheet, terms)), list[Finding]()
    solution = problem.solve(terms.rules.capping)
    if solution is None:
        count = company_count(sheet, sheet["_weighed"])
        limits, findings = relax(terms, problem.can_meet, counted(count, "company", "companies"))
        solution = problem.solve(limits)
    assert solution is not None
    return solution, problem.check(solution), findings


class _Problem:
    def __init__(self, limiter: Limiter) -> None:
        fixed = limiter.column("_fixed")
        self.limiter, self.uncapped = limiter, limiter.uncapped
        self.free = np.isnan(fixed)
        self.fixed = np.where(self.free, 0, fixed)
        self.room = 1 - self.fixed.sum()
        if self.room < TOLERANCE if self.free.any() else abs(self.room) > BINDS:
            message = Text("the fixed weights add up to {value:.2%}", value=1 - self.room)
            advice = Text(
                "They must leave room for the other lines, or make 100% if there are none."
            )
            place = Text("the review of {day}", day=limiter.terms.dates.effective)
            raise ColidxError(Problem(place, message, advice))

    def can_meet(self, limits: tuple[Limit, ...]) -> bool:
        # Some limits depend on the weights that the others give.
        in_turn = any(
            e.when_above is not None or (e.largest and not e.keeps_nearest) for e in limits
        )
        return self.solve(limits, any_will_do=not in_turn) is not None

    def solve(self, limits: tuple[Limit, ...], any_will_do: bool = False) -> Solution | None:
        """A limit with `when_above` joins in once the weights without it pass that."""
        applied = [limit for limit in limits if limit.when_above is None]
        while solution := self._solve_under(applied, any_will_do):
            triggered = [
                limit
                for limit in limits
                if limit.when_above is not None
                and limit not in applied
                and self.limiter.totals(limit, solution.weights).max() > limit.when_above + BINDS
            ]
            if not triggered:
                break
            applied += triggered
        return solution

    def _solve_under(self, limits: list[Limit], any_will_do: bool) -> Solution | None:
        limiter, nearest = self.limiter, [limit for limit in limits if limit.keeps_nearest]
        solve: Solve = partial(self._solve, nearest)
        for limit in (limit for limit in nearest if limit.others_max):
            is_upset = partial(self._is_order_upset, limit, limits)
            solve = partial(
                nearest_choice,
                limiter,
                limit,
                solve=solve,
                is_order_upset=is_upset,
                any_will_do=any_will_do,
            )
        rules = [rule for limit in limits for rule in limit.kind.rules(limit, limiter)]
        solution = solve(rules)
        for limit in limits:
            if solution and limit.kind is CONCENTRATION:
                solution = self._unconcentrated(limit, solution._replace(rules=rules), solve)
        for limit in limits:
            if solution and limit.largest and not limit.keeps_nearest:
                solution = in_order(limiter, limit, solution, solve)
        if solution and nearest:
            rules = [rule for rule in solution.rules if rule.limit not in nearest]
            rules += [r for limit in nearest for r in as_applied(limiter, limit, solution.weights)]
            return solution._replace(rules=rules)
        return solution

    def _is_order_upset(self, limit: Limit, limits: list[Limit], start: Solution | None) -> bool:
        """Whether other groups than the largest uncapped, which gave `start`, might do better."""
        if not self.free.all():
            return True
        crossing = [other for other in limits if other.per != limit.per or other.measures()]
        if start is None:
            others = int(self.limiter.groups(limit).max()) + 1 - (limit.largest or 0)
            room = (limit.together or 0) + others * (limit.others_max or 0)
            return bool(crossing) and room >= 1 - TOLERANCE
        slacks = (self._slack(r, start.weights) for r in start.rules if r.limit in crossing)
        return any(other.largest for other in crossing) or any(s.min() <= BINDS for s in slacks)

    def check(self, solution: Solution) -> Labels:
        """Test every limit again on the final weights, and name the narrowest that binds."""
        labels = np.full(len(self.free), None, object)
        narrowest = np.full(len(self.free), np.inf)
        broken: list[str] = (
            [Text("the total of 100%")] if abs(solution.weights.sum() - 1) > BINDS else []
        )
        for rule in solution.rules:
            slack, group = self._slack(rule, solution.weights), rule.bound.group
            if slack.min() < -BINDS:
                broken.append(rule.label)
            width = np.where(rule.own, 0, np.bincount(group + 1)[group + 1])
            binds = (group >= 0) & (slack[group] <= BINDS) & (width < narrowest)
            labels[binds], narrowest[binds] = rule.label, width[binds]
        if broken:
            place = Text("the review of {day}", day=self.limiter.terms.dates.effective)
            message = Text("the weights break {limits}", limits=joined(broken, ", "))
            raise ColidxError(Problem(place, message, OUR_FAULT))
        return labels

    def _unconcentrated(self, limit: Limit, start: Solution, solve: Solve) -> Solution | None:
        """Those allowed above the threshold are always the k largest, so try each k."""
        within = 1 - (limit.margin or 0)
        above, together = (limit.above or 0) * within, (limit.together or 0) * within
        totals = self.limiter.totals(limit, start.weights)
        if totals[totals > above + TOLERANCE].sum() <= together + TOLERANCE:
            return start
        others = [rule for rule in start.rules if rule.limit is not limit]
        counts = range(min(int(together / above + 1e-9), len(totals)) + 1)
        found = []
        for k in (k for k in counts if together + (len(totals) - k) * above >= 1 - TOLERANCE):
            few = self.limiter.on_the_few(limit, self.limiter.largest(limit, k))
            if solution := solve([*others, *few]):
                found.append(solution)
                large = self.limiter.totals(limit, solution.weights) > above + TOLERANCE
                if large.sum() < k and not others and self.free.all():
                    break  # the k-th has no use for the room, so nor would any smaller one
        return min(found, key=lambda solution: solution.distance, default=None)

    def _solve(self, nearest: list[Limit], rules: list[Rule]) -> Solution | None:
        """`nearest` are the limits on whichever groups come out largest."""
        weights, uncapped = self.fixed.copy(), self.uncapped[self.free]

        def on_the_largest(free_weights: Floats) -> list[Bound]:
            weights[self.free] = free_weights
            tops = ((n, self.limiter.largest(n, n.largest or 0, weights)) for n in nearest)
            return [self._for_free_lines(self.limiter.together(*top)) for top in tops]

        if self.free.any():
            bounds = [self._for_free_lines(rule) for rule in rules]
            solved = nearest_weights(uncapped, bounds, self.room, on_the_largest)
            if solved is None:
                return None
            weights[self.free] = solved
        distance = float(((weights[self.free] - uncapped) ** 2 / uncapped).sum())
        return Solution(weights, rules, round(distance, 12))

    def _for_free_lines(self, rule: Rule) -> Bound:
        """A fixed weight uses up its groups' room, but is exempt from its own limits."""
        if self.free.all():
            return rule.bound
        room = rule.bound.limit - rule.bound.totals(self.fixed)
        room = np.maximum(room, 0) if rule.own else room
        return Bound(rule.bound.group[self.free], room, rule.bound.floor)

    def _slack(self, rule: Rule, weights: Floats) -> Floats:
        """For each group, how far inside its bound it is."""
        bound = self._for_free_lines(rule)
        slack = (bound.limit - bound.totals(weights[self.free])) * (-1 if bound.floor else 1)
        return np.where(bound.totals(np.ones(len(bound.group))) > 0, slack, np.inf)
