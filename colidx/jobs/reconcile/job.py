"""A reconciliation: replay the index, set it beside the provider's figures, write and show it."""

import math
from datetime import date
from pathlib import Path

from colidx.errors import ColidxError, GapError, Problem, UsageError
from colidx.history.engine import Engine
from colidx.jobs.inputs import load
from colidx.jobs.outputs import deliver
from colidx.jobs.reconcile import view
from colidx.jobs.reconcile.page import reconciliation_page
from colidx.jobs.reconcile.reconciliation import reconciliation_of
from colidx.jobs.request import Request
from colidx.market.market import Market
from colidx.plurals import listed, some


def run(
    request: Request,
    index: str,
    first: date | None,
    last: date | None,
    tolerance: str,
    return_type: str | None,
    strict: bool,
) -> None:
    tolerance_bp, inputs = _basis_points(tolerance), load(request, index)
    definition, market = inputs.definitions[0], Market(inputs.tables)
    _require_official_figures(market, definition.id, request.data is None)
    replay = Engine(market, always_official=True).history(definition)
    result = reconciliation_of(replay, first, last, tolerance_bp, return_type)
    page = None if request.no_report else reconciliation_page(result, definition.latest.rulebook)
    deliver(request, result, view.show, Path(definition.id, "reconcile"), page)
    if strict and (past := result.past_tolerance["date"].to_list()):
        message = f"the gap is past {tolerance_bp:g} bp on {some(past, 'session')}"
        raise GapError(Problem(definition.id, message))


def _require_official_figures(market: Market, index: str, is_sample: bool) -> None:
    published = {*market.official_indices, *market.tables["official_levels"]["index"].unique()}
    if index.lower() not in published:
        others = f", only of {listed(sorted(published))}" if published else ""
        message = f"official_levels and holdings have no rows of this index{others}"
        mend = f"Import the provider's levels or baskets, with --index {index}."
        if is_sample:
            mend = "This is the fictional sample: name your data folder with --data."
        raise ColidxError(Problem(index, message, mend))


def _basis_points(text: str) -> float:
    try:
        value = float(text.lower().removesuffix("bp").replace(",", "."))
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        mend = "Give 1 for 0.01% of a day's return."
        raise UsageError(Problem("--tolerance", f"'{text}' is not a number of basis points", mend))
    return value
