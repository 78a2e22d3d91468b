"""Ranks. A tie goes to the larger float cap, then to the smaller id."""

import math

import polars as pl
from polars import col

from colidx.definition.measures import Measure
from colidx.definition.rules import Rules
from colidx.review.sheet import (
    FLOAT_CAP,
    Sheet,
    built_once,
    company_count,
    company_total,
    evaluate,
    put,
)

_AMONG = col("_among")
_BEST_OF_COMPANY = (col("_place") == col("_place").min().over("_company")).fill_null(False)


def ranks(sheet: Sheet, lines: pl.Series, rules: Rules) -> pl.Series:
    """From 1, and null for the other lines. Per company, its lines share a rank."""
    return evaluate(put(sheet, _among=lines), _rank(rules))


def ranking_figure(sheet: Sheet, lines: pl.Series, rules: Rules) -> pl.Series:
    """The mean of the measures ranked by; per company, its figure over these lines."""
    return evaluate(put(sheet, _among=lines), _figure(rules))


def one_line_each(sheet: Sheet, lines: pl.Series, by: Measure | Rules) -> pl.Series:
    """Of each company's lines, the best by a measure or by rank."""
    if company_count(sheet, lines) == lines.sum():
        return lines
    rank = _rank(by) if isinstance(by, Rules) else _rank_by_measure(by)
    places = evaluate(put(sheet, _among=lines), rank)
    return evaluate(put(sheet, _place=places), _BEST_OF_COMPANY)


@built_once
def _figure(rules: Rules) -> pl.Expr:
    """A company's is the sum of its lines' amounts, or the mean by float cap of other figures."""
    selection = rules.selection
    mean = _mean([col(measure.text) for measure in selection.rank_by])
    if selection.per == "line":
        return mean
    is_known = (_AMONG & mean.is_not_null()).any().over("_company")
    if not all(map(rules.adds_up, selection.rank_by)):
        parts = [
            company_total(col(m.text), _AMONG) if rules.adds_up(m) else _company_mean(m.text)
            for m in selection.rank_by
        ]
        return pl.when(is_known).then(_mean(parts))
    total = company_total(mean, _AMONG)
    return total if selection.has_floor else pl.when(is_known).then(total)


def _mean(figures: list[pl.Expr]) -> pl.Expr:
    first, *others = figures
    return sum(others, first) / len(figures) if others else first


def _company_mean(name: str) -> pl.Expr:
    """Lines with no float cap at all count alike."""
    lines, size = _AMONG & col(name).is_not_null(), col(FLOAT_CAP.column).fill_null(0)
    total = company_total(size, lines)
    plain = pl.when(lines).then(name).mean().over("_company")
    # As a difference from the plain mean, so that a company of one line keeps every digit.
    tilt = company_total((col(name) - plain) * size, lines) / total
    return plain + pl.when(total > 0, plain.is_finite()).then(tilt).otherwise(0)


@built_once
def _rank(rules: Rules) -> pl.Expr:
    size, figure = col(FLOAT_CAP.column), _figure(rules)
    figure = -figure if rules.selection.order == "ascending" else figure
    if rules.selection.per == "company":
        return _best_first(figure, company_total(size, _AMONG), col("_company"))
    return _best_first(figure, size, col("_alphabetical"))


@built_once
def _rank_by_measure(measure: Measure) -> pl.Expr:
    return _best_first(col(measure.text), col(FLOAT_CAP.column), col("_alphabetical"))


def _best_first(figure: pl.Expr, size: pl.Expr, name: pl.Expr) -> pl.Expr:
    """The other lines sort last, so that they take no place."""
    keys = pl.struct(out=~_AMONG, a=-figure.fill_null(-math.inf), b=-size.fill_null(0), c=name)
    return pl.when(_AMONG).then(keys.rank("dense").cast(pl.Int64))
