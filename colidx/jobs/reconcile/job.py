"""A reconciliation: replay the index, set it beside the provider's figures, write and show it."""

import math
from datetime import date
from functools import partial
from pathlib import Path

from colidx.errors import ColidxError, GapError, Problem, UsageError
from colidx.history.engine import Engine
from colidx.jobs.inputs import load
from colidx.jobs.outputs import deliver, presenting
from colidx.jobs.reconcile.reconciliation import reconciliation_of
from colidx.jobs.reconcile.report import reconciliation_report
from colidx.jobs.request import Request
from colidx.market.market import Market
from colidx.plurals import listed, some
from colidx.text import Text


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
    report = partial(reconciliation_report, result, definition.latest.rulebook)
    deliver(request, presenting(result, "reconcile", report), Path(definition.id, "reconcile"))
    if strict and (past := result.past_tolerance["date"].to_list()):
        message = Text(
            "the gap is past {tolerance:g} bp on {sessions}",
            tolerance=tolerance_bp,
            sessions=some(past, "session"),
        )
        raise GapError(Problem(definition.id, message))


def _require_official_figures(market: Market, index: str, is_sample: bool) -> None:
    published = {*market.official_indices, *market.tables["official_levels"]["index"].unique()}
    if index.lower() not in published:
        message = Text("official_levels and holdings have no rows of this index")
        if published:
            message = Text(
                "official_levels and holdings have no rows of this index, only of {others}",
                others=listed(sorted(published)),
            )
        advice = Text("Import the provider's levels or baskets, with --index {index}.", index=index)
        if is_sample:
            advice = Text("This is the fictional sample: name your data folder with --data.")
        raise ColidxError(Problem(index, message, advice))


def _basis_points(text: str) -> float:
    try:
        value = float(text.lower().removesuffix("bp").replace(",", "."))
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        message = Text("'{text}' is not a number of basis points", text=text)
        advice = Text("Give 1 for 0.01% of a day's return.")
        raise UsageError(Problem("--tolerance", message, advice))
    return value
