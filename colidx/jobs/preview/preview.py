"""The coming reviews of some indices, as tables and a summary."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import polars as pl
from polars import col

from colidx.analysis.causes import causes
from colidx.analysis.odds import Odds
from colidx.analysis.orders.trades import Trades
from colidx.analysis.provenance import Summary, findings_of_run, summary_of
from colidx.analysis.reach import reaching_review
from colidx.analysis.result import Result
from colidx.analysis.review_findings import about_the_source, review_findings, status_of
from colidx.analysis.review_tables import frame_of
from colidx.findings.catalogue import previews as kinds
from colidx.findings.catalogue.reviews import NEXT_REVIEW
from colidx.findings.catalogue.trades import PRICES_WILL_MOVE
from colidx.findings.finding import Finding
from colidx.findings.summing import with_sides
from colidx.history.outcome import Outcome
from colidx.history.replay import Replay

SEVERAL = "indices"  # stands for the index of a preview that has more than one
_FLOWS = {
    **dict.fromkeys(("fund", "index"), pl.String),
    **{"effective_date": pl.Date, "security_id": pl.String},
    **{"value": pl.Float64, "shares": pl.Int64, "advt": pl.Float64, "rate": pl.Float64},
}
_SAID_ANYWAY = (NEXT_REVIEW, PRICES_WILL_MOVE)


class Coming(NamedTuple):
    """One index's review, with its odds and the orders of each fund that tracks it."""

    outcome: Outcome
    replay: Replay
    odds: Odds
    orders: Mapping[str, Trades]


@dataclass(frozen=True, repr=False)
class Preview(Result):
    """Who may enter and leave at the next reviews, and what the tracker funds would trade."""

    lines: pl.DataFrame
    flows: pl.DataFrame
    totals: pl.DataFrame
    summary: Summary
    _findings: Sequence[Finding] = field(default=(), compare=False)


def preview_of(reviews: Sequence[Coming], seed: int, said: Sequence[Finding]) -> Preview:
    """Totals are in the first index's currency. `said` are findings on what was left out."""
    first = reviews[0].replay
    flows, converted = _flows(reviews, first.currency)
    findings = [*_estimates(reviews), *said, *_of_each(reviews), *converted]
    body = {
        "as_of": first.market.last_day,
        "seed": seed,
        "reviews": list(map(_about, reviews)),
        "funds": [_about_fund(*pair) for review in reviews for pair in review.orders.items()],
    }
    sizes = pl.DataFrame([(fund["fund"], fund["aum"]) for fund in body["funds"]], orient="row")  # type: ignore[attr-defined]
    summary = summary_of(
        first.definition, first.market, body, findings, sizes if sizes.height else None
    )
    if len(reviews) > 1:
        digests = "".join(review.replay.definition.digest for review in reviews)
        summary |= {
            "index": SEVERAL,
            "name": ", ".join(review.replay.definition.name for review in reviews),
            "definition_hash": hashlib.sha256(digests.encode()).hexdigest(),
        }
    lines = pl.concat(map(lines_of, reviews))
    return Preview(lines, flows.drop("advt", "rate"), _totals(flows), summary, findings)


def lines_of(review: Coming) -> pl.DataFrame:
    """Every member before or after, and every line with a chance, the largest change first."""
    outcome, probability = review.outcome, review.odds.probability
    before, after = outcome.held_before, outcome.basket.held
    change = np.select([before & after, after, before], ["kept", "added", "deleted"], None)  # type: ignore[call-overload]
    frame = frame_of(
        (before | after | (probability > 0)).nonzero()[0],
        security_id=outcome.listing.ids,
        name=outcome.listing.names,
        change=change,
        cause=causes(outcome),
        weight_before=outcome.weights_before,
        weight_after=outcome.weights_after,
        change_bp=(outcome.weights_after - outcome.weights_before) * 1e4,
        probability_in=probability,
    )
    named = {"index": review.replay.definition.id, "effective_date": outcome.effective}
    return frame.select(
        *(pl.lit(value).alias(name) for name, value in named.items()), pl.all()
    ).sort(-col("change_bp").abs().round(8), -col("probability_in"), "security_id")


def _flows(reviews: Sequence[Coming], currency: str) -> tuple[pl.DataFrame, list[Finding]]:
    """With each line's ADVT, and the rate into one currency."""
    frames, findings = [pl.DataFrame(schema=_FLOWS)], []
    for outcome, replay, _, orders in (review for review in reviews if review.orders):
        rate = replay.market.fx.rate(replay.currency, currency, outcome.day, "totals")
        if replay.currency != currency:
            converted = {"rate": rate, "currency": currency, "given": replay.currency}
            findings.append(kinds.FLOWS_CONVERTED(days=[outcome.day], **converted))  # type: ignore[arg-type]
        for fund, result in orders.items():
            rows = result.trades.with_columns(
                fund=pl.lit(fund),
                index=pl.lit(replay.definition.id),
                effective_date=outcome.effective,
                rate=float(rate),
            )
            frames.append(rows.select(*_FLOWS))
    return pl.concat(frames), list(dict.fromkeys(findings))


def _totals(flows: pl.DataFrame) -> pl.DataFrame:
    """One fund's purchase is netted against another's sale of the same day."""
    totals = flows.group_by("effective_date", "security_id", maintain_order=True).agg(
        (col("value") * col("rate")).sum(), (col("advt") * col("rate")).first()
    )
    days = pl.when(col("advt") > 0).then(col("value").abs() / col("advt"))
    return totals.with_columns(days=days).sort("effective_date", -col("value"), "security_id")


def _about(review: Coming) -> Summary:
    outcome, definition = review.outcome, review.replay.definition
    scheduled, ids = outcome.review.scheduled, outcome.listing.ids
    before, after = outcome.held_before, outcome.basket.held
    return {
        "index": definition.id,
        "name": definition.name,
        "kind": outcome.review.kind,
        **{f"{name}_date": day for name, day in scheduled.dates._asdict().items()},
        "first_session": scheduled.first_session,
        "status": status_of(outcome),
        **about_the_source(outcome),
        "draws": review.odds.draws,
        "added": ids[after & ~before].tolist(),
        "deleted": ids[before & ~after].tolist(),
        "one_way_turnover": outcome.one_way_turnover,
    }


def _about_fund(name: str, orders: Trades) -> Summary:
    keys = ("index", "effective_date", "currency", "aum", "bought", "sold", "obstacles")
    return {"fund": name, **{key: orders.summary[key] for key in keys}}


def _estimates(reviews: Sequence[Coming]) -> Iterator[Finding]:
    if names := [r.replay.definition.name for r in reviews if not r.outcome.estimate]:
        yield kinds.AN_ESTIMATE(days=[reviews[0].replay.market.last_day], indices=", ".join(names))


def _of_each(reviews: Sequence[Coming]) -> list[Finding]:
    by_index = {}
    for outcome, replay, odds, orders in reviews:
        own = [*review_findings(outcome, replay, False), *reaching_review(outcome), *odds.findings]
        for result in orders.values():
            own += result._findings
            if stuck := result.trades.filter(col("obstacle") != "no ADVT")["security_id"].to_list():
                own.append(kinds.CANNOT_TRADE(lines=stuck, days=[outcome.day]))
        found = findings_of_run(replay.definition, replay.market, own)
        by_index[replay.definition.id] = [f for f in found if f.kind not in _SAID_ANYWAY]
    return with_sides(by_index)
