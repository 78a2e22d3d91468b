"""What would have put a line in, or taken it out.

Passing a screen is not always enough, and failing one is not always fatal: there are ranks,
buffers, and steps that fill the index. So every answer is tried on the review itself.
"""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from colidx.arrays import Floats, known
from colidx.definition.measures import Measure
from colidx.jobs.explain.needs import FigureChange, FigureChanges, effort, flips, reaching, together
from colidx.jobs.explain.what_if import WhatIf, is_selected
from colidx.review.result import Review

MOST_WAYS = 3
PRECISION = 1e-4  # of a search, relative to the change that it finds
MOST_HALVINGS = 50


def ways_to_flip(review: Review, line: int) -> list[WhatIf]:
    """Nearest first."""
    search = _Search(review, line)
    candidates = search.ways_out() if review["selected"][line] else search.ways_in()
    ways = sorted(set(candidates), key=lambda way: (way[1:], effort(way.changes), repr(way)))
    return ways[:MOST_WAYS]


class _Search:
    def __init__(self, review: Review, line: int) -> None:
        self.review, self.line = review, line
        self.is_in = bool(review["selected"][line])
        selection = self.review.rules.selection
        self.falls = self.is_in == (selection.sign > 0)  # the way its figure must go
        self.is_signed = any(measure.is_signed for measure in selection.rank_by)
        self.steps = review.scheduled.cycle.additions if review.reweighting else selection.steps
        self.lists = list(dict.fromkeys(step.list for step in self.steps if step.list))
        self.screens = review.verdicts.screens(line)

    def ways_in(self) -> Iterator[WhatIf]:
        review, line = self.review, self.line
        outside, beyond = not review["_universe"][line], not review["_expanded"][line]
        failed = [flips(review, screen) for screen in self.screens if not screen.passed]
        eligible = together(*(ways[0] for ways in failed if ways))
        for joins in dict.fromkeys((beyond, outside)):
            start = WhatIf(joins_universe=joins)
            if self._works(start):
                yield start
                continue
            passing = start._replace(changes=eligible)
            ways = list(self._with_rank(passing)) or list(self._with_rank(self._as_main(passing)))
            yield from ways or self._with_rank(start)
            if ways and not joins:
                break
        listed = (WhatIf((), beyond, (name,)) for name in self.lists)
        yield from filter(self._works, listed)

    def ways_out(self) -> list[WhatIf]:
        lists = tuple(name for name in self.lists if self.review[f"_list:{name}"][self.line])
        start = WhatIf(lists=lists)
        if self._works(start):
            return [start]
        passed = (flips(self.review, screen) for screen in self.screens if screen.passed)
        failing = [start._replace(changes=changes) for changes in chain(*passed)]
        if alone := [*filter(self._works, failing), *self._with_rank(start)]:
            return _one_a_figure(alone)
        return _one_a_figure([way for fails in failing for way in self._with_rank(fails)])

    def _works(self, what_if: WhatIf) -> bool:
        return is_selected(self.review, self.line, what_if) != self.is_in

    def _with_rank(self, start: WhatIf) -> Iterator[WhatIf]:
        """As it is if that works; else with the least move in the figures ranked by that does."""
        if self._works(start):
            yield start
            return
        measures = self.review.rules.selection.rank_by
        figures = [known(self.review[measure.text]) for measure in measures]
        enough = 2 * float(np.sum(np.abs(figures), where=np.isfinite(figures))) + 1
        if self.falls and not self.is_signed:
            enough = max(float(values[self.line]) for values in figures)
        tries = (d for d in (enough, *self._past_rivals(figures[0])) if np.isfinite(d))
        too_little, enough = 0.0, next((d for d in tries if self._works(self._moved(start, d))), 0)
        if not enough:
            return
        for _ in range(MOST_HALVINGS):
            if enough - too_little <= PRECISION * enough:
                break
            middle = (too_little + enough) / 2
            works = self._works(self._moved(start, middle))
            too_little, enough = (too_little, middle) if works else (middle, enough)
        yield self._moved(start, enough)

    def _past_rivals(self, figures: Floats) -> list[float]:
        """Shorter moves, as the longest may cross a screen on the same figure."""
        if self.is_in or not self.review.rules.selection.skips_unknown:
            return []
        gaps = (figures[self.review["selected"]] - figures[self.line]) * (-1 if self.falls else 1)
        return sorted(gaps[gaps > 0] * (1 + PRECISION))[:MOST_HALVINGS]

    def _moved(self, start: WhatIf, distance: float) -> WhatIf:
        """Each figure ranked by moves so far, or a little more to make it round."""
        changes = []
        for measure in self.review.rules.selection.rank_by:
            own = float(known(self.review[measure.text])[self.line])
            bar = own - distance if self.falls else own + distance
            bar = bar if self.is_signed else max(bar, 0)
            bar = min(bar, 1) if measure.unit in ("fraction", "flag") else bar
            changes.append(self._reaching(measure, "max" if self.falls else "min", bar))
        return start._replace(changes=together(start.changes, *changes))

    def _as_main(self, start: WhatIf) -> WhatIf:
        """Where a company has one line in the index, this one must also beat the others."""
        review, company = self.review, self.review.listing.company
        siblings = self.review["_open"] & (company == company[self.line])
        siblings[self.line] = False
        if not ((by := review.rules.selection.one_line_by) and siblings.any()):
            return start
        figures = known(review[by.text])
        if (bar := float(figures[siblings].max())) < figures[self.line]:
            return start
        return start._replace(changes=together(start.changes, self._reaching(by, "above", bar)))

    def _reaching(self, measure: Measure, kind: str, bar: float) -> FigureChanges:
        value = float(self.review[measure.text][self.line])
        currency = str(self.review.rules.currency) if measure.unit == "money" else ""
        change = reaching(measure, currency, value, kind, bar)
        if change is None and kind == "max":  # rounding would take it below zero
            change = FigureChange(measure, currency, value, 0.0)
        return (change,) if change and change.by else ()


def _one_a_figure(ways: list[WhatIf]) -> list[WhatIf]:
    """Of the ways that move the same figures, the nearest."""
    nearest: dict[frozenset[Measure], WhatIf] = {}
    for way in sorted(ways, key=lambda way: effort(way.changes)):
        nearest.setdefault(frozenset(change.measure for change in way.changes), way)
    return list(nearest.values())
