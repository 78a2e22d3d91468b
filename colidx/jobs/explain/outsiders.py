"""Whether a line is among those that a review looks at, and why not."""

from collections.abc import Iterator

import numpy as np

from colidx.analysis.provenance import Summary
from colidx.analysis.reasons import reason
from colidx.definition.entry import cited
from colidx.definition.screens import Filter
from colidx.history.replay import Replay
from colidx.market.lines import CODES, Listing
from colidx.plurals import all_of, any_of
from colidx.review.bars import exit_in_words
from colidx.review.result import Review
from colidx.text import Text, joined, sentences


def why_barred(review: Review, line: int) -> Text | None:
    """What keeps it out whatever its figures. The review says so only of its own lines."""
    market, day, barred = review.market, review.on.reference, review.barred.get(line)
    if review["_in_scope"][line]:
        return barred
    if action := review.snapshot.exits.get(line):
        return exit_in_words(action)
    if not review.snapshot.listed[line]:
        return Text("not yet listed on {day}", day=day)
    if np.isnan(market.price(day)[line]):
        return Text("no price by {day}", day=day)
    if not review.snapshot.source.has_shares(day)[line]:
        return Text("no share count by {day}", day=day)
    return barred


def universe_of(review: Review, replay: Replay, line: int) -> Summary:
    inside, expanded = bool(review["_universe"][line]), bool(review["_expanded"][line])
    rule, wider = cited(review.rules.universe), review.rules.expanded_universe
    if inside:
        text = Text("It is in the universe{rule}.", rule=rule)
    elif why := _why_outside(review, replay, line):
        text = Text("It is not in the universe{rule}: {why}.", rule=rule, why=why)
    else:
        text = Text("It is not in the universe{rule}.", rule=rule)
    if wider and expanded and not inside:
        text = sentences(text, Text("It is in the expanded universe{rule}.", rule=cited(wider)))
    return {"in_universe": inside, "in_expanded_universe": expanded, "text": text}


def _why_outside(review: Review, replay: Replay, line: int) -> Text:
    """Each condition of the universe that it does not meet."""
    universe, parent_weights = review.rules.universe, review.snapshot.parent_weights
    missed = list(_mismatches(review.listing, universe, line, "type"))
    others = [all_of(_mismatches(review.listing, part, line)) for part in universe.any]
    if others and all(others):
        missed.append(Text("it meets none of the alternatives ({why})", why=joined(others, "; ")))
    if universe.list:
        members = review.market.members(universe.list, review.on.effective)
        if members is not None and not members[line]:
            missed.append(Text("it is not on the list {list}", list=universe.list))
    if universe.index and parent_weights is not None and not parent_weights[line]:
        missed.append(_why_not_in_parent(review, replay.parents[universe.index], line))
    return joined(missed, "; ")


def _why_not_in_parent(review: Review, parent: Replay, line: int) -> Text:
    dates, index = review.terms.dates, parent.definition.id
    day = dates.effective if review.rules.universe.as_ == "proforma" else dates.reference
    if not (reviewed := [known for known in parent.outcomes if known <= day]):
        return Text("it is not in the official basket of the parent index {index}", index=index)
    latest = parent.outcomes[max(reviewed)]
    why = Text("it has left since") if latest.basket.held[line] else reason(latest, line)
    if not latest.review["_in_scope"][line]:
        why = _why_outside(latest.review, parent, line) or why
    return Text(
        "it is not in the parent index {index} (review of {day}: {why})",
        index=index,
        day=latest.effective,
        why=why,
    )


def _mismatches(listing: Listing, wanted: Filter, line: int, *more: str) -> Iterator[Text]:
    for column in wanted.given(*more, "security_id", "sector", *CODES):
        allowed = getattr(wanted, column)
        if listing.matches(column, allowed)[line]:
            continue
        values = {"column": column, "allowed": any_of(allowed)}
        if own := listing.columns[column][line]:
            yield Text("its {column} is {value}, not {allowed}", value=own, **values)
        else:
            yield Text("its {column} is not given, not {allowed}", **values)
