"""What would change a result, as figures and in words."""

import math
from datetime import date

from colidx.analysis.provenance import Summary
from colidx.definition.entry import cited
from colidx.history.outcome import Outcome
from colidx.history.replay import Replay
from colidx.jobs.explain.flipping import ways_to_flip
from colidx.jobs.explain.needs import FigureChange, FigureChanges
from colidx.jobs.explain.what_if import WhatIf
from colidx.market.calendar import month_end
from colidx.review.result import Review
from colidx.text import Text, Words, joined, sentences


def finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def flip_of(outcome: Outcome, replay: Replay, line: int, is_barred: bool) -> Summary:
    review, held = outcome.review, bool(outcome.basket.held[line])
    if outcome.estimate:
        return {"text": Text("Nothing: the provider has given its basket."), "ways": []}
    if not review.is_tested and line not in review.snapshot.exits:
        return {"text": _what_data_it_needs(review, line), "ways": []}
    # Otherwise an event or the weighting had the last word, and the screens cannot undo it.
    by_selection = held == review["selected"][line] and not is_barred
    if by_selection and (ways := ways_to_flip(review, line)):
        return {"text": _lead_in(held, len(ways)), "ways": [_way(review, line, w) for w in ways]}
    outlook: Words = ""
    if review.reweighting:
        day = _next_reconstitution(outcome, replay)
        outlook = Text(
            "This is a reweighting; the next reconstitution is effective on {day}.", day=day
        )
    elif held and by_selection and not _is_protected(review, line):
        outlook = Text("It stays for as long as it is in the universe.")
    return {"text": sentences(_no_way(held), outlook), "ways": []}


def _lead_in(held: bool, ways: int) -> Text:
    if held and ways > 1:
        return Text("All else being equal, it would be out with any one of these:")
    if held:
        return Text("All else being equal, it would be out with:")
    if ways > 1:
        return Text("All else being equal, it would be in with any one of these:")
    return Text("All else being equal, it would be in with:")


def _no_way(held: bool) -> Text:
    if held:
        return Text("No change in its own figures would take it out.")
    return Text("No change in its own figures would put it in.")


def _what_data_it_needs(review: Review, line: int) -> Text:
    needs, source, day = list(review.terms.lacking), review.snapshot.source, review.on.reference
    if not source.has_float(day)[line]:
        no_float = Text("shares has no free_float for it")
        needs.append(
            no_float if source.has_shares(day)[line] else Text("shares has no count for it")
        )
    return Text(
        "It cannot be judged until the data is there: {needs}.", needs=joined(needs, Text("; and "))
    )


def _is_protected(review: Review, line: int) -> bool:
    return any(isinstance(by, str) and lines[line] for by, lines in review.decisions)


def _next_reconstitution(outcome: Outcome, replay: Replay) -> date:
    later = replay.schedule.between(outcome.effective, month_end(outcome.effective, 25))
    return next(s.dates.effective for s in later if s.cycle.kind == "reconstitution")


def _way(review: Review, line: int, way: WhatIf) -> Summary:
    described, universe = describe_changes(review, line, way.changes), review.rules.universe
    parts = [
        Text("removal from the list {list}", list=name)
        if review["selected"][line]
        else Text("a place on the list {list}", list=name)
        for name in way.lists
    ]
    if way.joins_universe:
        parts.insert(0, Text("a place in the universe") + cited(universe))
    text = joined(filter(None, (*parts, described["text"])), Text(", and "))
    return described | {"text": text, "joins_universe": way.joins_universe, "lists": way.lists}


def describe_changes(review: Review, line: int, changes: FigureChanges) -> Summary:
    words = [sentences(change.as_text(), _in_practice(review, line, change)) for change in changes]
    return {
        "text": joined(words, Text(", and ")),
        "changes": [
            {
                "measure": str(change.measure),
                "currency": str(change.currency) or None,
                "value": finite(change.value),
                "target": change.target,
            }
            for change in changes
        ],
    }


def _in_practice(review: Review, line: int, change: FigureChange) -> Words:
    """A turnover is that of one month in the order of merit, so one busy month does not move it."""
    measure = change.measure
    shares = change.target * review.snapshot.source.float_shares(review.on.reference)[line]
    if measure.family != "turnover_#_of_#m" or not change.by > 0 or not math.isfinite(shares):
        return ""
    return Text(
        "(at today's float, a median of {volume:,} shares a day in each of {months} months)",
        volume=math.ceil(round(shares, 6)),
        months=measure.numbers[0],
    )
