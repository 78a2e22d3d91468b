"""A review's screens and selection, run again on a sheet with one line's cells changed."""

import math
from typing import NamedTuple

import polars as pl
from polars import col

from colidx.errors import ColidxError
from colidx.jobs.explain.needs import FigureChange, FigureChanges
from colidx.review.eligibility import screen
from colidx.review.measuring import add_figures, asked_for
from colidx.review.result import Review
from colidx.review.selection import select
from colidx.review.sheet import Figure, Sheet
from colidx.text import verbatim


class WhatIf(NamedTuple):
    """Everything else stays as it was: the line's other figures, and all the other lines'."""

    changes: FigureChanges = ()
    joins_universe: bool = False
    lists: tuple[str, ...] = ()  # providers' lists that it joins, or leaves if it is on them


def is_selected(review: Review, line: int, what_if: WhatIf) -> bool:
    try:
        sheet = _changed_sheet(review, line, what_if)
        sheet = select(screen(sheet, review.terms).sheet, review.terms).sheet
    except ColidxError:  # nobody is left, or the line cannot be valued
        return False
    return bool(sheet["selected"][line])


def _changed_sheet(review: Review, line: int, what_if: WhatIf) -> Sheet:
    rules, own = review.rules, pl.int_range(pl.len()) == line
    asked = asked_for(rules, review.terms.additions, None)[0]
    figures = dict.fromkeys([*asked, *map(Figure, rules.measures())])
    cells = [col(f"_list:{name}") ^ own for name in what_if.lists]
    cells += [col("_universe", "_expanded", "_open") | own] if what_if.joins_universe else []
    for figure in figures:
        measure, value = figure.measure, col(figure.column)
        # A line's own change moves its company's total too.
        moved = (c for c in what_if.changes if c.measure.text in (measure.text, measure.of_line))
        if shifts := [_shift(review, change, figure) for change in moved]:
            lines = col("_company") == review.listing.company[line] if measure.of_company else own
            shifted = value.fill_null(0) + max(shifts, key=abs)
            cells.append(pl.when(lines).then(shifted).otherwise(value))
    sheet = review.sheet.drop("rank", "^_by:.*$").with_columns(cells)
    # A formula follows what it names, unless it is itself the figure that changes.
    changed = {change.measure.text for change in what_if.changes}
    stale = [f for f in figures if f.measure.text in rules.formulas.keys() - changed]
    return add_figures(sheet.drop(f.column for f in stale), review.snapshot, stale)


def _shift(review: Review, change: FigureChange, figure: Figure) -> float:
    shift = change.by if math.isfinite(change.value) else change.target
    if not change.currency:
        return shift
    target = figure.currency or review.rules.currency
    rate = review.market.fx.rate(change.currency, target, review.on.reference, verbatim("explain"))
    return shift * rate
