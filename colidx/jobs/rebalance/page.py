"""A review's page. Every rebalance writes it, so it is small and has no charts."""

import math

from colidx.analysis.reasons import ranked_by
from colidx.analysis.rebalance import Rebalance
from colidx.analysis.review_notes import headline
from colidx.analysis.wording import figure
from colidx.display.rendering import render
from colidx.history.outcome import Outcome
from colidx.jobs.rebalance.gauges import full_scale, group_gauges, line_gauges, sector_gauges
from colidx.jobs.rebalance.near_misses import NEAR, near_misses
from colidx.jobs.rebalance.sheet_table import sheet_table

MOST_ROWS = 100


def review_page(result: Rebalance, outcome: Outcome) -> str:
    review, largest = outcome.review, result.proforma.head(MOST_ROWS)
    rules = review.rules
    lines, groups = line_gauges(outcome, largest), [] if outcome.estimate else group_gauges(outcome)
    rows = largest["name", "change", "limited_by"].to_dicts()
    limits_sectors = any(limit.per == "sector" for limit in rules.capping)
    sectors = [] if limits_sectors else sector_gauges(result.proforma)
    return render(
        "jobs/rebalance/page.html",
        result.summary,
        rulebook=rules.rulebook,
        headline=headline(outcome),
        most_rows=MOST_ROWS,
        had_basket=bool(outcome.held_before.any()),
        changes=_changes(result),
        lines=[row | {"gauge": gauge} for row, gauge in zip(rows, lines, strict=True)],
        line_scale=full_scale(lines),
        other_weight=result.proforma["weight"][MOST_ROWS:].sum(),
        groups=groups,
        group_scale=full_scale(groups),
        sectors=sectors,
        sector_scale=full_scale(sectors),
        ranked_by=ranked_by(review),
        reserve=_reserve(result, outcome),
        sheet=sheet_table(result.sheet),
        near=NEAR,
        near_misses=near_misses(outcome.by_rules),
    )


def _changes(result: Rebalance) -> list[dict[str, object]]:
    """The heaviest first, so that a long list loses only the smallest."""
    moves = [row for row in result.turnover.to_dicts() if row["change"] != "kept"]
    moves.sort(key=lambda row: -(row["weight_after"] or row["weight_before"] or 0))
    return sorted(moves[:MOST_ROWS], key=lambda row: row["change"])


def _reserve(result: Rebalance, outcome: Outcome) -> list[dict[str, object]]:
    rules = outcome.review.rules

    def worded(value: float | None) -> str:
        measure = rules.selection.rank_by[0]
        return figure(measure, math.nan if value is None else value, rules.currency)

    return [row | {"value": worded(row["value"])} for row in result.reserve.to_dicts()]
