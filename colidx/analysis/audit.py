"""Every test that a review put to every line, with its figures."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import polars as pl

from colidx.analysis.reasons import reason
from colidx.arrays import positions
from colidx.history.outcome import Outcome
from colidx.review.result import Review
from colidx.review.verdicts import Verdict

SCHEMA = {
    **dict.fromkeys(("security_id", "stage", "rule", "measure"), pl.String),
    **dict.fromkeys(("value", "threshold"), pl.Float64),
    "passed": pl.Boolean,
    **dict.fromkeys(("comparison", "currency", "detail"), pl.String),
}


class Row(NamedTuple):
    stage: str
    rule: str
    measure: str
    value: float | None = None
    threshold: float | None = None
    passed: bool = True
    comparison: str = ""
    currency: str = ""
    detail: str = ""


def audit(outcome: Outcome) -> pl.DataFrame:
    ids, limits = outcome.listing.ids, _limits(outcome.review)
    rows = [
        (ids[line], *map(_cell, row))
        for line in sorted(positions(outcome.review["_in_scope"]), key=ids.__getitem__)
        for row in (*_until_selection(outcome, line), *limits.get(line, ()))
    ]
    return pl.DataFrame(rows, SCHEMA, orient="row")


def _cell(value: object) -> object:
    unknown = isinstance(value, float) and not math.isfinite(value)
    return None if unknown or value == "" else value


def _until_selection(outcome: Outcome, line: int) -> Iterator[Row]:
    review = outcome.review
    rules = review.rules
    inside, expanded = bool(review["_universe"][line]), bool(review["_expanded"][line])
    detail = "in the expanded universe only" if expanded and not inside else ""
    yield Row("universe", rules.universe.rule, "in_universe", passed=inside, detail=detail)
    if why := review.barred.get(line):
        yield Row("universe", "", "admissible", passed=False, detail=why)
    yield from filter(None, map(_of_screen, review.verdicts.of(line)))
    by, rule = rules.selection.rank_by, rules.selection.rule
    if rank := int(review["rank"][line]):
        yield Row("rank", rule, "rank", rank)
    if rank or (expanded and any(step.until for step in rules.selection.steps)):
        # A line with no rank may still be taken to fill the index, by its own figure.
        figure = review["_figure"][line] if rank else np.mean([review[m.text][line] for m in by])
        currency = rules.currency if by[0].unit == "money" else ""
        yield Row("rank", rule, "+".join(map(str, by)), figure, currency=currency)
    held, why = bool(outcome.basket.held[line]), reason(outcome, line)
    yield Row("selection", rules.selection.rule, "selected", passed=held, detail=why)


def _of_screen(verdict: Verdict) -> Row | None:
    """A row for each comparison, and for each either-or screen as a whole."""
    clause, entry = verdict.clause, verdict.clause.entry
    stage = "alternative" if verdict.is_alternative else "eligibility"
    if not clause.comparison:
        row = Row(stage, clause.rule, "any", passed=verdict.passed, detail=entry.name)
        return row if entry.any else None
    row = Row(stage, clause.rule, clause.figure_name, verdict.value, verdict.threshold)
    row = row._replace(comparison=clause.comparison, currency=clause.currency)
    if verdict.is_exempt:
        return row._replace(threshold=None, detail=f"applies to {entry.applies_to} only")
    return row._replace(passed=verdict.passed, detail=entry.name)


def _limits(review: Review) -> dict[int, list[Row]]:
    lines, fixed_by = review["_weighed"], review["_fixed_by"]
    rows: dict[int, list[Row]] = {line: [] for line in positions(lines)}
    for rule in review.limits:
        bound = rule.bound
        totals, kind = bound.totals(review["weight"][lines]), "min" if bound.floor else "max"
        for line, group in zip(rows, bound.group.tolist(), strict=True):
            if group >= 0 and math.isfinite(limit := bound.limit[group]):
                exempt = rule.own and bool(fixed_by[line])
                detail = "binds" if abs(totals[group] - limit) < 1e-9 else ""
                detail = f"exempt: {fixed_by[line]}" if exempt else detail
                room = (limit - totals[group]) * (-1 if bound.floor else 1)
                threshold, passed = None if exempt else limit, exempt or bool(room > -1e-9)
                row = Row("capping", rule.limit.rule, rule.label, totals[group], threshold)
                rows[line].append(row._replace(passed=passed, comparison=kind, detail=detail))
    return rows
