"""Why a line is not among those that a review looks at."""

from collections.abc import Iterator

import numpy as np

from colidx.analysis.reasons import reason
from colidx.definition.screens import Filter
from colidx.history.replay import Replay
from colidx.market.lines import CODES, Listing
from colidx.review.result import Review


def why_barred(review: Review, line: int) -> str | None:
    """What keeps it out whatever its figures. The review says so only of its own lines."""
    market, day = review.market, review.on.reference
    barred: str | None = review["_barred"][line]
    if review["_in_scope"][line]:
        return barred
    if action := review.snapshot.exits.get(line):
        return f"{action.kind} on {action.day}"
    if not review.snapshot.listed[line]:
        return f"not yet listed on {day}"
    if np.isnan(market.price(day)[line]):
        return f"no price by {day}"
    if not review.snapshot.source.has_shares(day)[line]:
        return f"no share count by {day}"
    return barred


def why_outside(review: Review, replay: Replay, line: int) -> Iterator[str]:
    """Each condition of the universe that it does not meet."""
    universe, parent_weights = review.rules.universe, review.snapshot.parent_weights
    yield from _mismatches(review.listing, universe, line, "type")
    others = [" and ".join(_mismatches(review.listing, part, line)) for part in universe.any]
    if others and all(others):
        yield f"it meets none of the alternatives ({'; '.join(others)})"
    if universe.list:
        members = review.market.members(universe.list, review.on.effective)
        if members is not None and not members[line]:
            yield f"it is not on the list {universe.list}"
    if universe.index and parent_weights is not None and not parent_weights[line]:
        parent = replay.parents[universe.index]
        day = (
            review.terms.dates.effective
            if universe.as_ == "proforma"
            else review.terms.dates.reference
        )
        if not (reviewed := [known for known in parent.outcomes if known <= day]):
            yield f"it is not in the official basket of the parent index {parent.definition.id}"
            return
        latest = parent.outcomes[max(reviewed)]
        why = "it has left since" if latest.basket.held[line] else reason(latest, line)
        if not latest.review["_in_scope"][line]:
            why = "; ".join(why_outside(latest.review, parent, line)) or why
        yield (
            f"it is not in the parent index {parent.definition.id} "
            f"(review of {latest.effective}: {why})"
        )


def _mismatches(listing: Listing, wanted: Filter, line: int, *more: str) -> Iterator[str]:
    for column in wanted.given(*more, "security_id", "sector", *CODES):
        allowed = getattr(wanted, column)
        if not listing.matches(column, allowed)[line]:
            own = listing.columns[column][line] or "not given"
            yield f"its {column} is {own}, not {' or '.join(allowed)}"
