"""One review's result, as tables and a summary."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from colidx.analysis import review_tables
from colidx.analysis.audit import audit
from colidx.analysis.provenance import Summary, findings_of_run, summary_of
from colidx.analysis.reach import reaching_review
from colidx.analysis.result import Result
from colidx.analysis.review_findings import about_the_source, review_findings, status_of
from colidx.findings.finding import Finding
from colidx.history.outcome import Outcome
from colidx.history.replay import Replay


@dataclass(frozen=True, repr=False)
class Rebalance(Result):
    """The result of a review. The frames and the summary are those that the command writes."""

    proforma: pl.DataFrame
    reserve: pl.DataFrame
    turnover: pl.DataFrame
    audit: pl.DataFrame
    summary: Summary
    sheet: pl.DataFrame = field(default_factory=pl.DataFrame)
    _findings: Sequence[Finding] = field(default=(), repr=False, compare=False)


def rebalance_of(
    outcome: Outcome, replay: Replay, current: pl.DataFrame | None = None, with_sheet: bool = True
) -> Rebalance:
    review, market = outcome.review, replay.market
    scheduled, held, before = review.scheduled, outcome.basket.held, outcome.held_before
    body = {
        "kind": review.kind,
        "reference_date": scheduled.dates.reference,
        "pricing_date": scheduled.dates.pricing,
        "effective_date": scheduled.dates.effective,
        "first_session": scheduled.first_session,
        "status": status_of(outcome),
        **about_the_source(outcome),
        "as_of": outcome.day,
        "constituents": int(held.sum()),
        "companies": review.companies(held),
        "eligible_companies": review.companies(review["eligible"]) if review.is_tested else None,
        "added": int((held & ~before).sum()),
        "deleted": int((before & ~held).sum()),
        "one_way_turnover": outcome.one_way_turnover,
        **_concentration(outcome),
    }
    own = review_findings(outcome, replay, is_given=current is not None) + reaching_review(outcome)
    findings = findings_of_run(replay.definition, market, own)
    summary = summary_of(replay.definition, market, body, findings, current)
    tables = (review_tables.proforma, review_tables.reserve, review_tables.turnover)
    proforma, reserve, turnover = (table(outcome) for table in tables)
    sheet = review_tables.sheet(outcome.by_rules) if with_sheet else pl.DataFrame()
    return Rebalance(proforma, reserve, turnover, audit(outcome.by_rules), summary, sheet, findings)


def _concentration(outcome: Outcome) -> Summary:
    review = outcome.review
    for limit in review.rules.capping:
        if (threshold := limit.report_above) is not None:
            weights = review_tables.proforma_weights(outcome)
            totals = np.bincount(review.listing.company, weights)
            total = float(totals[totals > threshold + 1e-12].sum())
            return {"concentration": {"above": float(threshold), "total": total}}
    return {}
