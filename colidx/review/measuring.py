"""Putting on the sheet what the rules ask about: measures, parameters, lists and groups."""

from collections.abc import Iterable
from functools import cache

import numpy as np
import polars as pl
from polars import col

from colidx.definition.rules import Rules
from colidx.definition.screens import Screen
from colidx.definition.selection import Step
from colidx.definition.values import money
from colidx.errors import ColidxError, Problem
from colidx.findings.catalogue.reviews import NO_LIST, NO_PARAMETER
from colidx.findings.finding import Finding
from colidx.measures.store import of_lines
from colidx.measures.windows import whole_months
from colidx.review.counts import counts
from colidx.review.eligibility import tests_of
from colidx.review.formulas import calculate
from colidx.review.limits import limit_figure
from colidx.review.selection import needs_ranks
from colidx.review.sheet import (
    FLOAT_CAP,
    Figure,
    Sheet,
    Staged,
    built_once,
    company_total,
    put,
)
from colidx.review.snapshot import Snapshot
from colidx.review.weighting import basis_figure, follows_adjusted_prices
from colidx.text import Text


def measure(sheet: Sheet, snapshot: Snapshot, screens: list[Screen] | None = None) -> Staged:
    """With `screens`, those stand for all the review's own."""
    rules, market, findings = snapshot.rules, snapshot.market, []
    figures, parameters, lists = asked_for(rules, snapshot.terms.additions, screens)
    sheet = add_figures(sheet, snapshot, figures)
    columns = counts(snapshot, sheet["_in_scope"].to_numpy())
    if follows_adjusted_prices(rules):
        columns["_adjustment"] = market.price_factor.since(
            snapshot.on.reference, snapshot.on.pricing
        )
    for name, place in parameters.items():
        value, assumed = _parameter(snapshot, name, place)
        columns[f"_parameter:{name}"] = np.full(market.size, value)
        findings += assumed
    for name in lists:
        members = market.members(name, snapshot.on.effective)
        columns[f"_list:{name}"] = np.zeros(market.size, bool) if members is None else members
        if members is None:
            findings.append(NO_LIST(list=name))
    return Staged(put(sheet, **columns), findings)


def add_figures(sheet: Sheet, snapshot: Snapshot, figures: Iterable[Figure]) -> Sheet:
    """Those that it lacks, with whatever their formulas name."""
    rules, present = snapshot.rules, set(sheet.columns)
    if rules.formulas:
        inputs = ((figure, rules.with_inputs({figure.measure: ""})) for figure in figures)
        figures = [
            figure._replace(measure=measure) for figure, named in inputs for measure in named
        ]
    wanted = {figure.column: figure for figure in figures if figure.column not in present}
    formulas = {name: f for name, f in wanted.items() if f.measure.text in rules.formulas}
    columns = {n: _of_lines(sheet, snapshot, f) for n, f in wanted.items() if n not in formulas}
    sheet = put(sheet, **columns)
    if across := [_across_company(f) for f in wanted.values() if f.measure.looks_across_company]:
        sheet = sheet.with_columns(across)
    for figure in formulas.values():
        sheet = calculate(sheet, rules.formulas[figure.measure.text], figure)
    return sheet


def ranking_figures(rules: Rules) -> list[Figure]:
    named = (*rules.selection.rank_by, rules.selection.one_line_by)
    return [*(Figure(measure) for measure in named if measure), FLOAT_CAP]


@built_once
def asked_for(
    rules: Rules, additions: tuple[Step, ...] | None, screens: list[Screen] | None
) -> tuple[list[Figure], dict[str, str], list[str]]:
    """One review's figures, parameters (with a place) and lists. A report may ask for more."""
    steps = list(rules.selection.steps)
    if additions is not None:  # the filling steps still give the reserve list
        steps = [*additions, *(step for step in steps if step.until)]
    if screens is None:
        screens = [*rules.eligibility, *(where for step in steps for where in step.where)]
    else:
        steps = []
    leaves = [leaf for screen in screens for leaf in screen.leaves()]
    figures = [
        *(test.figure for leaf in leaves for test in tests_of(leaf, rules)),
        *(ranking_figures(rules) if needs_ranks(rules) else ()),
        basis_figure(rules.weighting),
        *(limit_figure(each, m, rules) for each in rules.capping for m in each.measures()),
        *(FLOAT_CAP for each in rules.capping if each.together),
    ]
    amounts = ((amount, leaf.place) for leaf in leaves for amount in leaf.thresholds().values())
    return (
        list(dict.fromkeys(filter(None, figures))),
        {amount.parameter: place for amount, place in amounts if amount.parameter},
        list(dict.fromkeys(step.list for step in steps if step.list)),
    )


def _of_lines(sheet: Sheet, snapshot: Snapshot, figure: Figure) -> np.ndarray:
    measure, currency = figure.measure, figure.currency or snapshot.rules.currency
    day = getattr(snapshot.on, figure.as_of)
    if figure.as_of == "effective" and measure.family == "months_listed":  # known ahead
        day = snapshot.terms.dates.effective
    if measure.unit == "money" or measure.looks_across_company:
        first, calendar = day, snapshot.source.calendar
        if measure.window == "whole_months":
            first = calendar.on_or_before(whole_months(calendar, day, measure.months)[0][1])
        if np.isnan(snapshot.market.rates(first, currency)).any():
            valued = sheet["_in_scope"].to_numpy()
            if measure.looks_across_company:
                valued = (
                    valued | snapshot.listing.with_siblings(valued) & snapshot.in_company_totals
                )
            snapshot.market.require_rates(valued, first, currency)
    return of_lines(snapshot.source, measure, day, currency)


@cache
def _across_company(figure: Figure) -> pl.Expr:
    """A company's total, or a line's share of its largest."""
    own = col(figure.column)
    if figure.measure.of_company:
        return pl.when(own.is_not_null()).then(company_total(own, col("_in_totals")))
    return own / pl.when("_in_totals", own > 0).then(own).max().over("_company")


def _parameter(snapshot: Snapshot, name: str, place: str) -> tuple[float, list[Finding]]:
    day, declared = snapshot.on.reference, snapshot.rules.parameters[name]
    if (value := snapshot.market.parameter(name, day)) is not None:
        return value, []
    if declared.default is None:
        advice = Text("Add a row to parameters, or give the parameter a default.")
        raise ColidxError(
            Problem(
                place, Text("{name} has no value on or before {day}", name=name, day=day), advice
            )
        )
    amount = money(declared.default, declared.currency)
    return declared.default, [NO_PARAMETER(name=name, amount=amount)]
