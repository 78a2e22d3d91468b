"""Who is in, and who is next."""

from collections.abc import Sequence
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from colidx.arrays import Floats, Ints, Mask, group_totals, known, positions
from colidx.definition.selection import Override, Step
from colidx.errors import CannotStartError, ColidxError, Problem
from colidx.review.eligibility import Eligibility, describe_lowering, judge, lowered
from colidx.review.ranking import company_count, one_line_each, ranks
from colidx.review.universe import Candidates
from colidx.review.view import View

KEPT = Step(name="kept", take="any", who="constituents")  # all that a reweighting asks


class Decision(NamedTuple):
    """The lines that a step took or trimmed. `by` is a step, or frozen, override or phase_out."""

    by: Step | str
    lines: Mask


class Reserved(NamedTuple):
    rank: int
    line: int
    figure: float


class Standings:
    """The ranks of the eligible lines of the universe. Many indices never ask for them."""

    def __init__(self, view: View, eligible: Mask) -> None:
        self._view, self._eligible = view, eligible

    @cached_property
    def _contenders(self) -> Mask:
        if by := self._view.rules.selection.one_line_by:
            return one_line_each(self._view, self._eligible, self._view.measure(by))
        return self._eligible

    @cached_property
    def figure(self) -> Floats:
        return ranking_figure(self._view, self._contenders)

    @cached_property
    def rank(self) -> Ints:
        """0 for the other lines."""
        per_company = self._view.rules.selection.per == "company"
        return ranks(self._view, self._contenders, self.figure, per_company)


class Selected(NamedTuple):
    lines: Mask
    standings: Standings
    decisions: list[Decision]
    reserve: list[Reserved]

    @property
    def rank(self) -> Ints:
        return self.standings.rank

    @property
    def figure(self) -> Floats:
        return self.standings.figure

    def taken_by(self, name: str) -> Mask:
        found = np.zeros(len(self.lines), bool)
        for decision in self.decisions:
            if decision.by == name:
                found |= decision.lines
        return found


def select(
    view: View,
    candidates: Candidates,
    eligibility: Eligibility,
    overrides: Sequence[Override],
    additions: Sequence[Step] | None,
) -> Selected:
    """`additions` are a reweighting's steps, and None at a reconstitution."""
    rules = view.rules.selection
    steps = rules.steps or (Step(take="eligible", until=rules.count),)
    chooser = _Chooser(view, candidates, eligibility.eligible)
    chooser.add("override", _included(view, candidates, overrides))
    if rules.freeze_suspended:
        chooser.add("frozen", view.constituents & view.market.suspended(view.on.effective))
    protected = chooser.chosen.copy()
    for step in steps if additions is None else (KEPT, *additions):
        if step.trim_to:
            chooser.trim(step, step.trim_to, protected)
        else:
            chooser.add(step, chooser.pick(step, step.until and step.until - chooser.count()))
    if rules.phase_out and additions is None:
        illiquid = eligibility.failing(rules.phase_out.failing)
        chooser.add("phase_out", view.constituents & candidates.universe & illiquid)
    if not chooser.chosen.any():
        raise _nobody(view, candidates, eligibility)
    target = max((step.until or 0 for step in steps), default=0)
    if additions is None and chooser.count() < target:
        view.note(f"Only {chooser.count()} could be selected, short of {target}.")
    chosen = chooser.chosen.copy()
    reserve = _reserve(chooser, eligibility, steps)
    return Selected(chosen, chooser.standings, chooser.decisions, reserve)


def ranking_figure(view: View, lines: Mask) -> Floats:
    """The mean of the measures ranked by; per company, its total over these lines."""
    rules = view.rules.selection
    summed: Floats = sum(map(view.measure, rules.rank_by), np.zeros(len(lines)))
    figure = summed / len(rules.rank_by)
    if rules.per == "company":
        return group_totals(view.listing.company, np.where(lines, known(figure), 0))
    return figure


class _Chooser:
    """Counts and ranks are of companies if the selection is per company, else of lines."""

    def __init__(self, view: View, candidates: Candidates, eligible: Mask) -> None:
        self.view, self.candidates, self.eligible = view, candidates, eligible
        self.rules = view.rules.selection
        self.per_company = self.rules.per == "company"
        self.chosen = np.zeros(len(eligible), bool)
        self.decisions: list[Decision] = []
        self.standings = Standings(view, eligible & candidates.universe)

    def count(self) -> int:
        return company_count(self.view, self.chosen) if self.per_company else int(self.chosen.sum())

    def ranks_of(self, lines: Mask) -> Ints:
        return ranks(self.view, lines, ranking_figure(self.view, lines), self.per_company)

    def add(self, by: Step | str, lines: Mask) -> None:
        if (lines := lines & self.candidates.open & ~self.chosen).any():
            self.chosen |= lines
            self.decisions.append(Decision(by, lines))

    def trim(self, step: Step, size: int, protected: Mask) -> None:
        if (excess := self.count() - size) > 0:
            rank = self.ranks_of(self.chosen & self._who(step) & ~self._with_company(protected))
            worst = rank > max(rank.max() - excess, 0)
            self.chosen &= ~worst
            self.decisions.append(Decision(step, worst))

    def pick(self, step: Step, room: int | None) -> Mask:
        """The lines that a step would add, up to the room that is left."""
        view, candidates = self.view, self.candidates
        if room is not None and room <= 0:
            return np.zeros(len(self.chosen), bool)
        if step is KEPT:
            return view.constituents
        lines = candidates.expanded if step.from_ == "expanded" else candidates.universe
        lines = lines & candidates.open & self._who(step) & ~self.chosen
        if step.take != "any":
            lines &= self.eligible if step.take == "eligible" else ~self.eligible
        if step.list:
            lines &= view.on_list(step.list)
        for condition in step.where:
            lines &= judge(view, condition, candidates.universe).passed
        if step.top:
            lines &= (self.standings.rank > 0) & (self.standings.rank <= step.top)
        if step.larger_than_rank:
            bar = self.standings.figure[self.standings.rank == step.larger_than_rank].max(initial=0)
            lines &= ranking_figure(view, lines) > bar
        if self.rules.one_line_by or (self.per_company and room):
            lines &= ~view.listing.with_siblings(self.chosen)
            lines = self._one_each(lines, by_rank=step.take != "eligible")
        return lines if room is None or not lines.any() else lines & (self.ranks_of(lines) <= room)

    def _who(self, step: Step) -> Mask:
        if step.who == "all":
            return np.ones(len(self.chosen), bool)
        constituents = self._with_company(self.view.constituents)
        return constituents if step.who == "constituents" else ~constituents

    def _with_company(self, lines: Mask) -> Mask:
        return self.view.listing.with_siblings(lines) if self.per_company else lines

    def _one_each(self, lines: Mask, by_rank: bool) -> Mask:
        if not (by := self.rules.one_line_by):
            return lines
        figure = ranking_figure(self.view, lines) if by_rank else self.view.measure(by)
        return one_line_each(self.view, lines, figure)


def _included(view: View, candidates: Candidates, overrides: Sequence[Override]) -> Mask:
    lines = np.zeros(view.market.size, bool)
    for override in overrides:
        for security_id in (*override.include, *override.weights):
            line = view.line(security_id, override)
            if not candidates.open[line]:
                why = candidates.barred.get(line, "it is not listed on the reference date")
                message = f"{security_id} cannot be included: {why}"
                raise ColidxError(Problem(override.place, message, "Take it out of the override."))
            lines[line] = True
    return lines


def _reserve(chooser: _Chooser, eligibility: Eligibility, steps: Sequence[Step]) -> list[Reserved]:
    """Whom the filling steps would take next."""
    view, rules = chooser.view, chooser.rules.reserve
    filling = [step for step in steps if step.until] or [Step(take="eligible")]
    further = lowered(view, chooser.candidates, eligibility) if rules.relax else ()
    reserve: list[Reserved] = []
    count = 0
    for now in chain([eligibility], further):
        chooser.eligible = now.eligible
        for step in filling:
            if (lines := chooser.pick(step, rules.count - count)).any():
                rank, figure = count + chooser.ranks_of(lines), ranking_figure(view, lines)
                reserve += sorted(Reserved(int(rank[n]), n, figure[n]) for n in positions(lines))
                chooser.chosen |= lines
                count = reserve[-1].rank
        if count >= rules.count:
            break
    if now is not eligibility:
        view.note(f"For the reserve list alone, {describe_lowering(now)}.", rules)
    return reserve


def _nobody(view: View, candidates: Candidates, eligibility: Eligibility) -> ColidxError:
    """At the first review this only means that the data cannot start the index."""
    error = ColidxError if view.before.held.any() else CannotStartError
    at, among = f"the review of {view.dates.effective}", candidates.open & candidates.expanded
    if not among.any():
        message = f"no line with a price and a share count is in the universe at {at}"
        mend = "Check the type, country and exchange in securities, and the dates in shares."
        return error(Problem(view.rules.universe.place or view.rules.place, message, mend))
    passing = [(int((v.passed & among).sum()), v.screen) for v in eligibility.verdicts]
    if not passing or eligibility.eligible.any():
        mend = "Check the steps."
        return error(Problem(view.rules.selection.place, f"no step takes a line at {at}", mend))
    count, hardest = min(passing, key=lambda pair: pair[0])
    measures = [leaf.measure for leaf in hardest.leaves() if leaf.measure]
    message = f"no line is eligible at {at}: {count} of {among.sum()} pass on {measures[0].words}"
    mend = "Check the threshold and the data."
    if any(measure.needs == "dividends" for measure in measures):
        mend = "The dividend history is missing or incomplete: add it to the dividends table."
    return error(Problem(hardest.place, message, mend))
