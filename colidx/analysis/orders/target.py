"""The basket that a fund trades to: a review's, or the one that holds after a session."""

from datetime import date
from typing import NamedTuple

import numpy as np

from colidx.analysis.official_gaps import far_from_official
from colidx.analysis.provenance import Summary
from colidx.analysis.reach import reaching_levels, reaching_review
from colidx.analysis.review_findings import about_the_source, review_findings, status_of
from colidx.arrays import Floats, Mask, known, total
from colidx.findings.catalogue import trades as kinds
from colidx.findings.finding import Finding
from colidx.findings.summing import for_a_run
from colidx.history.outcome import Outcome
from colidx.history.replay import Position, Replay
from colidx.market.actions import Action
from colidx.market.lines import Listing
from colidx.measures.source import Source


class Target(NamedTuple):
    replay: Replay
    day: date  # of the closes
    listing: Listing
    source: Source
    held: Mask
    weights: Floats  # at those closes
    old_weights: Floats  # of a fund whose holdings are not given; all zero if it starts in cash
    about: Summary
    findings: list[Finding]


def at_review(
    outcome: Outcome, replay: Replay, is_given: bool = False, fund_currency: str | None = None
) -> Target:
    """At the effective date's closes, or the latest known. `is_given` if the fund's own basket
    stood for the index's old one.
    """
    findings = review_findings(outcome, replay, is_given)
    if outcome.day < outcome.effective:
        findings.append(kinds.PRICES_WILL_MOVE(days=[outcome.day]))
    if is_given and not outcome.estimate:
        findings.append(kinds.CURRENT_AS_INCUMBENTS())
    findings += reaching_review(outcome, fund_currency)
    about = {
        "effective_date": outcome.effective,
        "status": status_of(outcome),
        **about_the_source(outcome),
    }
    where = (replay, outcome.day, outcome.listing, outcome.review.snapshot.source)
    weights = (outcome.weights_after, outcome.weights_before)
    return Target(*where, outcome.basket.held, *weights, about, findings)


def after_session(replay: Replay) -> Target:
    """After the replay's last close: with that day's review, and the changes of that night."""
    market, day, opening = replay.market, replay.end, replay.open_next()
    index_shares = _before_the_actions(replay, opening)
    market.require_rates(index_shares > 0, day, replay.currency)
    values = known(index_shares * market.price(day) * market.rates(day, replay.currency))
    listing = market.lines.on(day)
    findings = [*far_from_official(replay, day, day), *_of_the_basket_in_force(replay)]
    findings += for_a_run(reaching_levels(replay, day, day))
    findings += [
        kinds.CHANGE_OVERNIGHT(lines=[listing.ids[c.line]], days=[c.day], event=c.words)
        for c in opening.changes
        if c.line >= 0
    ]
    where = (replay, day, listing, replay.morning(opening.day).source)
    weights = (values / total(values), np.zeros(market.size))
    return Target(
        *where, values > 0, *weights, {"effective_date": day, "status": "final"}, findings
    )


def _before_the_actions(replay: Replay, opening: Position) -> Floats:
    """The next open's index shares, in today's shares: what a holder is given is not bought."""
    market, closing = replay.market, replay.live.basket.index_shares
    shares = opening.basket.index_shares / market.counts.split.since(replay.end, opening.day)

    def is_left_to_the_holder(action: Action) -> bool:
        return action.holding in ("paid_shares", "subscribed") or market.passes_on(action)

    for action in market.actions:
        if replay.end < action.day <= opening.day and is_left_to_the_holder(action):
            lines = [line for line in (action.line, action.other) if line >= 0]
            shares[lines] = closing[lines]
    return shares


def _of_the_basket_in_force(replay: Replay) -> list[Finding]:
    """The warnings of the review that set it, unless an official basket has since taken over."""
    latest = replay.rebalancings[max(day for day in replay.rebalancings if day <= replay.end)]
    if not isinstance(latest, Outcome) or latest.estimate:
        return []
    return [finding for finding in latest.findings if finding.severity != "note"]
