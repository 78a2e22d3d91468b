"""Why one line is in or out at a review, and what would have changed that."""

from typing import NamedTuple

import polars as pl

from colidx.analysis.provenance import Summary, findings_of_run, summary_of
from colidx.analysis.reasons import ranking, reason
from colidx.analysis.review_findings import about_the_source, review_findings, status_of
from colidx.definition.entry import cited
from colidx.findings.finding import Finding
from colidx.history.outcome import Outcome
from colidx.history.replay import Replay
from colidx.jobs.explain.cause import cause_of
from colidx.jobs.explain.flip_wording import flip_of
from colidx.jobs.explain.outsiders import universe_of, why_barred
from colidx.jobs.explain.screens import screens_of
from colidx.jobs.explain.weight import weight_of
from colidx.review.result import Review
from colidx.text import Text, Words, sentences


class Explanation(NamedTuple):
    """Each of the `parts` has its figures for a program, and its `text` for a reader."""

    parts: Summary
    findings: list[Finding]
    summary: Summary  # both, in plain English, and where they came from


def explanation_of(
    outcome: Outcome, replay: Replay, line: int, current: pl.DataFrame | None = None
) -> Explanation:
    definition, market, parts = replay.definition, replay.market, _parts(outcome, replay, line)
    own = review_findings(outcome, replay, is_given=current is not None)
    findings = findings_of_run(definition, market, own)
    return Explanation(parts, findings, summary_of(definition, market, parts, findings, current))


def _parts(outcome: Outcome, replay: Replay, line: int) -> Summary:
    review, listing = outcome.review, outcome.listing
    held, before = bool(outcome.basket.held[line]), bool(outcome.held_before[line])
    barred = why_barred(review, line)
    siblings = listing.company == listing.company[line]
    siblings[line] = False
    return {
        "security_id": listing.ids[line],
        "security_name": listing.names[line],
        "other_lines": {
            listing.ids[n]: bool(outcome.basket.held[n]) for n in siblings.nonzero()[0]
        },
        "kind": review.kind,
        "reference_date": review.scheduled.dates.reference,
        "effective_date": outcome.effective,
        "status": status_of(outcome),
        **about_the_source(outcome),
        "in_index": held,
        "change": ("kept" if before else "added") if held else "deleted" if before else None,
        "reason": barred if barred and not (held or outcome.estimate) else reason(outcome, line),
        "universe": None if barred else universe_of(review, replay, line),
        "screens": [] if barred else screens_of(review, line),
        "rank": _rank(review, line),
        "weight": weight_of(outcome, line) if held else None,
        "cause": cause_of(outcome, line),
        "flip": flip_of(outcome, replay, line, is_barred=bool(barred)),
    }


def _rank(review: Review, line: int) -> Summary | None:
    rank, place = int(review["rank"][line]) or None, int(review["_reserve"][line]) or None
    if not (rank or place):
        return None
    in_reserve: Words = ""
    if place:
        rule = cited(review.rules.selection.reserve)
        in_reserve = Text("It is number {place} on the reserve list{rule}.", place=place, rule=rule)
    text = sentences(_among_the_eligible(review, line) if rank else "", in_reserve)
    return {"rank": rank, "reserve": place, "text": text}


def _among_the_eligible(review: Review, line: int) -> Text:
    rules = review.rules.selection
    values = {"count": review["rank"].max(), "rank": ranking(review, line), "rule": cited(rules)}
    if rules.per == "company":
        return Text("Among {count} eligible companies it has {rank}{rule}.", **values)
    return Text("Among {count} eligible lines it has {rank}{rule}.", **values)
