"""What a reader of one pro-forma must know that its figures do not show."""

from collections.abc import Iterator

import numpy as np

from colidx.analysis.provenance import Summary
from colidx.analysis.review_tables import proforma_weights
from colidx.arrays import Mask, positions, total
from colidx.history.outcome import Outcome
from colidx.history.replay import Replay
from colidx.market.actions import IN_SHARES
from colidx.plurals import counted, listed, some
from colidx.review.counts import counted_on
from colidx.review.pipeline import untested_notes
from colidx.review.schedule import Status
from colidx.review.universe import matching

_SILENT = ("suspension", "resumption", "special_dividend")  # they leave the pro-forma as it is
_CHANGING_SHARES = ("split", "rights", *IN_SHARES)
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


def headline(outcome: Outcome) -> str | None:
    """What changes the meaning of a whole review, and so stands above it."""
    if not (estimate := outcome.estimate):
        return next(iter(untested_notes(outcome.review.scheduled, outcome.review.terms)), None)
    announced = f", announced on {outcome.announced_on}" if outcome.announced_on else ""
    apart, ids = about_the_source(outcome)["estimate_difference"], outcome.listing.ids
    text = (
        f"This is the official basket{announced}. Our own estimate was {apart:.2%} from it, one-way"
    )
    ours, theirs = estimate.basket.held, outcome.basket.held
    for words, lines in (("lacked", theirs & ~ours), ("also had", ours & ~theirs)):
        text += f"; it {words} {listed(ids[lines].tolist())}" if lines.any() else ""
    return f"{text}."


def review_notes(outcome: Outcome, replay: Replay, is_given: bool) -> list[str]:
    """`is_given` if the old basket came from the user, and not from the replay."""
    notes = [*filter(None, [headline(outcome)]), *outcome.notes]
    if not outcome.estimate:
        notes += [*_implied_floats(outcome), *_broken_since(outcome), *_late_joiners(outcome)]
        notes += _unused_baskets(outcome, replay)
    notes += [*_late_events(outcome), *_coming_actions(outcome)]
    return [*notes, *_about_the_old_basket(outcome, is_given)]


def _implied_floats(outcome: Outcome) -> Iterator[str]:
    review, day = outcome.review, counted_on(outcome.review.snapshot)
    floats, held, ids = review.snapshot.source.floats, review.basket.held, review.listing.ids
    if not (record := floats.record_on(day)):
        return
    implied, provider = (
        held & (np.array(floats.sources(day)) == "implied"),
        review.rules.float.implied_by,
    )
    if implied.any():
        yield (
            f"The floats of {counted(implied.sum(), 'line')} are not published figures: they are "
            f"implied by the {provider} baskets up to {record.basket_day}."
        )
    if (passed_over := held & floats.passed_over(day)).any():
        yield (
            f"The given floats of {some(ids[passed_over], 'line', most=8)} are passed over, as "
            f"the {provider} basket implied others later. A new float counts from its row's date."
        )
    if over := positions(implied & (record.ratios > MORE_THAN_ALL)):
        names = listed([f"{ids[line]} {record.ratios[line]:.2%}" for line in over])
        what = "its own count is kept" if floats.as_held(day) else "the float is taken as 100%"
        yield f"The {provider} basket holds more shares than the count in shares ({names}): {what}."


def _unused_baskets(outcome: Outcome, replay: Replay) -> Iterator[str]:
    """An announced basket that the user would take to be the pro-forma, and is not."""
    market, schedule = replay.market, replay.schedule
    for basket in market.official_baskets(replay.definition.id):
        day = schedule.calendar.on_or_before(basket.dated)
        if day > market.last_day and not schedule.between(day, day):
            yield (
                f"The official basket of {day} is not used, as no review takes effect that day. "
                f"Date it on a review's effective date ({outcome.effective}), or move the review "
                "with an override."
            )
        elif day == outcome.effective and basket.known_on > market.last_day:
            yield (
                f"The official basket is not used yet: it was announced on {basket.known_on}, "
                "after the data's last day. Import the prices up to then."
            )


def _coming_actions(outcome: Outcome) -> Iterator[str]:
    market, day = outcome.review.market, outcome.day
    for action in market.actions if day < outcome.effective else ():
        is_coming = day < action.day <= outcome.effective and (action.announced_on or day) <= day
        if is_coming and action.effect in _CHANGING_SHARES and outcome.basket.held[action.line]:
            yield (
                f"{outcome.listing.ids[action.line]} has a {action.kind.replace('_', ' ')} on "
                f"{action.day}, after the data: the index shares are those from before it."
            )


def _late_events(outcome: Outcome) -> Iterator[str]:
    ids, since = outcome.listing.ids, "announcement" if outcome.estimate else "pricing date"
    for day, line, kind, detail, *_ in outcome.changes:
        if kind not in _SILENT:
            yield (
                f"The new basket takes in the {kind.replace('_', ' ')} of {day}, after the "
                f"{since}: {ids[line] + ', ' if line >= 0 else ''}{detail}."
            )


def _broken_since(outcome: Outcome) -> Iterator[str]:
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
        yield (
            "Events since the pricing date have moved the weights past these limits, and they "
            f"are not capped again: {', '.join(dict.fromkeys(broken))}."
        )


def _late_joiners(outcome: Outcome) -> Iterator[str]:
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

    def names(lines: Mask) -> str:
        return ", ".join(review.listing.ids[lines])

    if (late := outside & now & ~review["_in_scope"]).any():
        yield (
            f"{names(late)}: on the list {additions.list}, but listed after the reference "
            "date, so added at the next open and not by this review."
        )
    if outcome.day == outcome.effective and (late := outside & soon & ~now).any():
        yield (
            f"{names(late)}: on the list {additions.list} only from {first_session}, so added "
            "at that open. To have this review add it, start its row on "
            f"{outcome.effective}."
        )


def _about_the_old_basket(outcome: Outcome, is_given: bool) -> Iterator[str]:
    if np.isnan(outcome.one_way_turnover):
        yield "The current basket has no weights, so turnover is not known."
    if not is_given and not outcome.held_before.any():
        yield "This is the first review that the data allows, so there are no incumbents."
    if is_given and outcome.review.rules.selection.reentry_months:
        yield (
            "A current basket cannot say which companies were deleted too lately to return: "
            "exclude those with an override."
        )
    if is_given and outcome.review.reweighting and outcome.review.rules.selection.phase_out:
        yield (
            "A current basket cannot say which lines are being removed in two phases: "
            "leave those out of it, or they are kept at full weight."
        )
