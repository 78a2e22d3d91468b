"""What a reader of one pro-forma must know that its figures do not show."""

from collections.abc import Iterator

import numpy as np

from colidx.analysis.provenance import Summary
from colidx.analysis.review_tables import proforma_weights
from colidx.arrays import positions, total
from colidx.findings.catalogue import reviews as kinds
from colidx.findings.finding import Finding
from colidx.history.outcome import Outcome
from colidx.history.replay import Replay
from colidx.plurals import counted, listed
from colidx.review.counts import counted_on
from colidx.review.schedule import Status
from colidx.review.universe import matching
from colidx.text import Text, joined, number, sentences
from colidx.vocabulary.actions import KINDS

# They leave the pro-forma as it is.
_SILENT = ("suspension", "resumption", *(n for n, k in KINDS.items() if k.holding == "paid_cash"))
MORE_THAN_ALL = 1.001  # of a line's count


def status_of(outcome: Outcome) -> Status:
    """An official basket is final, whatever day the data has reached."""
    review = outcome.review
    return "final" if outcome.estimate else review.scheduled.dates.status(review.market.last_day)


def about_the_source(outcome: Outcome) -> Summary:
    """For a summary: whose basket it is, how far our estimate was, and what was tested."""
    estimate = outcome.estimate
    apart = estimate and total(np.abs(outcome.weights_after - estimate.weights_after)) / 2
    return {
        "source": outcome.source,
        "announced_on": outcome.announced_on,
        "priced_on": outcome.priced_on,
        "estimate_difference": apart,
        "screens_tested": outcome.review.is_tested,
    }


def review_findings(outcome: Outcome, replay: Replay, is_given: bool) -> list[Finding]:
    """`is_given` if the old basket came from the user, and not from the replay."""
    if estimate := outcome.estimate:
        # That the estimate was untested says nothing of the provider's basket.
        findings = [_official(outcome, estimate), *map(Finding.among_others, outcome.findings)]
    else:
        findings = sorted(outcome.findings, key=lambda finding: finding.kind.prominence != "above")
        findings += [*_implied_floats(outcome), *_broken_since(outcome), *_late_joiners(outcome)]
        findings += _unused_baskets(outcome, replay)
    findings += [*_late_events(outcome), *_coming_actions(outcome)]
    return [*findings, *_about_the_old_basket(outcome, is_given)]


def _official(outcome: Outcome, estimate: Outcome) -> Finding:
    ours, theirs, ids = estimate.basket.held, outcome.basket.held, outcome.listing.ids
    members = []
    if lacked := ids[theirs & ~ours].tolist():
        members.append(Text("; it lacked {ids}", ids=listed(lacked)))
    if extra := ids[ours & ~theirs].tolist():
        members.append(Text("; it also had {ids}", ids=listed(extra)))
    return (kinds.ANNOUNCED_BASKET if outcome.announced_on else kinds.OFFICIAL_BASKET)(
        lines=[*lacked, *extra],
        days=filter(None, [outcome.announced_on]),
        apart=about_the_source(outcome)["estimate_difference"],
        members=joined(members),
    )


def _implied_floats(outcome: Outcome) -> Iterator[Finding]:
    review, day = outcome.review, counted_on(outcome.review.snapshot)
    floats, held, ids = review.snapshot.source.floats, review.basket.held, review.listing.ids
    if not (record := floats.record_on(day)):
        return
    implied = held & (np.array(floats.sources(day)) == "implied")
    index = review.rules.float.implied_by
    if implied.any():
        count = counted(implied.sum(), "line")
        yield kinds.IMPLIED_FLOATS(
            lines=ids[implied], days=[record.basket_day], implied=count, index=index
        )
    if (passed_over := held & floats.passed_over(day)).any():
        yield kinds.FLOATS_PASSED_OVER(lines=ids[passed_over], index=index)
    if over := positions(implied & (record.ratios > MORE_THAN_ALL)):
        parts = listed([sentences(ids[n], number(record.ratios[n], ".2%")) for n in over])
        kind = kinds.OWN_COUNT_KEPT if floats.as_held(day) else kinds.FLOAT_CUT
        yield kind(lines=ids[over], index=index, parts=parts)


def _unused_baskets(outcome: Outcome, replay: Replay) -> Iterator[Finding]:
    """An announced basket that the user would take to be the pro-forma, and is not."""
    market, schedule = replay.market, replay.schedule
    for basket in market.official_baskets(replay.definition.id):
        day = schedule.calendar.on_or_before(basket.dated)
        if day > market.last_day and not schedule.between(day, day):
            yield kinds.BASKET_ON_NO_REVIEW(days=[day], effective=outcome.effective)
        elif day == outcome.effective and basket.known_on > market.last_day:
            yield kinds.BASKET_NOT_KNOWN_YET(days=[basket.known_on])


def _coming_actions(outcome: Outcome) -> Iterator[Finding]:
    market, day = outcome.review.market, outcome.day
    for action in market.actions if day < outcome.effective else ():
        is_coming = day < action.day <= outcome.effective and (action.announced_on or day) <= day
        if is_coming and action.changes_shares and outcome.basket.held[action.line]:
            line = outcome.listing.ids[action.line]
            yield kinds.COMING_ACTION(lines=[line], days=[action.day], action=action.words)


def _late_events(outcome: Outcome) -> Iterator[Finding]:
    kind = kinds.EVENT_SINCE_ANNOUNCEMENT if outcome.estimate else kinds.EVENT_SINCE_PRICING
    for change in outcome.changes:
        if change.kind not in _SILENT:
            lines = [outcome.listing.ids[change.line]] if change.line >= 0 else []
            what = joined([*lines, change.detail], ", ")
            yield kind(lines=lines, days=[change.day], event=change.words, what=what)


def _broken_since(outcome: Outcome) -> Iterator[Finding]:
    """An event after the pricing date is not capped away, so test the limits once more."""
    review, weights = outcome.review, proforma_weights(outcome)
    targets, broken = review["weight"], []
    for rule in review.limits:
        before, after = (rule.bound.totals(w[review["_weighed"]]) for w in (targets, weights))
        if not rule.bound.floor and (after > np.maximum(rule.bound.limit, before) + 1e-9).any():
            broken.append(rule.label)
        newcomers = weights[targets == 0].max(initial=0)
        if rule.own and not rule.bound.floor and newcomers > rule.bound.limit.min() + 1e-9:
            broken.append(rule.label)
    if broken:
        yield kinds.LIMITS_PASSED_SINCE(limits=joined(dict.fromkeys(broken), ", "))


def _late_joiners(outcome: Outcome) -> Iterator[Finding]:
    review = outcome.review
    additions = review.rules.maintenance.additions
    if additions is None:
        return
    outside = matching(review.listing, review.rules.universe) & ~outcome.basket.held
    outside &= review.market.gone_on > outcome.day.toordinal()
    first_session = outcome.review.scheduled.first_session
    nobody = np.zeros(review.market.size, bool)
    now, soon = (
        nobody if (members := review.market.members(additions.list, day)) is None else members
        for day in (outcome.day, first_session)
    )
    ids = review.listing.ids
    if (late := outside & now & ~review["_in_scope"]).any():
        yield kinds.LISTED_LATE(lines=ids[late], list=additions.list)
    if outcome.day == outcome.effective and (late := outside & soon & ~now).any():
        yield kinds.ON_LIST_LATE(
            lines=ids[late], days=[first_session], list=additions.list, effective=outcome.effective
        )


def _about_the_old_basket(outcome: Outcome, is_given: bool) -> Iterator[Finding]:
    selection = outcome.review.rules.selection
    if np.isnan(outcome.one_way_turnover):
        yield kinds.NO_OLD_WEIGHTS()
    if not is_given and not outcome.held_before.any():
        yield kinds.FIRST_REVIEW()
    if is_given and selection.reentry_months:
        yield kinds.DELETIONS_NOT_KNOWN()
    if is_given and outcome.review.reweighting and selection.phase_out:
        yield kinds.PHASES_NOT_KNOWN()
