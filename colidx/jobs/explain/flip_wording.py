"""What would change a result, as figures and in words."""

import math
from datetime import date

from colidx.analysis.provenance import Summary
from colidx.definition.entry import cited
from colidx.history.outcome import Outcome
from colidx.history.replay import Replay
from colidx.jobs.explain.flipping import ways_to_flip
from colidx.jobs.explain.needs import Change, Changes
from colidx.jobs.explain.what_if import WhatIf
from colidx.market.calendar import month_end
from colidx.review.result import Review


def finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def flip_of(outcome: Outcome, replay: Replay, line: int, barred: str | None) -> Summary:
    review, held = outcome.review, bool(outcome.basket.held[line])
    if outcome.estimate:
        return {"text": "Nothing: the provider has given its basket.", "ways": []}
    if not review.is_tested and line not in review.snapshot.exits:
        return {"text": _what_data_it_needs(review, line), "ways": []}
    # Otherwise an event or the weighting had the last word, and the screens cannot undo it.
    by_selection = held == review["selected"][line] and not barred
    ways = ways_to_flip(review, line) if by_selection else []
    which = " any one of these" if len(ways) > 1 else ""
    text = f"All else being equal, it would be {'out' if held else 'in'} with{which}:"
    if not ways:
        text = f"No change in its own figures would {'take it out' if held else 'put it in'}."
    if review.reweighting and not ways:
        day = _next_reconstitution(outcome, replay)
        text += f" This is a reweighting; the next reconstitution is effective on {day}."
    elif held and by_selection and not ways and not _is_protected(review, line):
        text += " It stays for as long as it is in the universe."
    return {"text": text, "ways": [_way(review, line, way) for way in ways]}


def _what_data_it_needs(review: Review, line: int) -> str:
    needs, source = list(review.terms.lacking), review.snapshot.source
    if not source.has_float(review.on.reference)[line]:
        figure = "free_float" if source.has_shares(review.on.reference)[line] else "count"
        needs.append(f"shares has no {figure} for it")
    return f"It cannot be judged until the data is there: {'; and '.join(needs)}."


def _is_protected(review: Review, line: int) -> bool:
    return any(isinstance(by, str) and lines[line] for by, lines in review.decisions)


def _next_reconstitution(outcome: Outcome, replay: Replay) -> date:
    later = replay.schedule.between(outcome.effective, month_end(outcome.effective, 25))
    return next(s.dates.effective for s in later if s.cycle.kind == "reconstitution")


def _way(review: Review, line: int, way: WhatIf) -> Summary:
    described, universe = describe_changes(review, line, way.changes), review.rules.universe
    move = "removal from" if review["selected"][line] else "a place on"
    parts = [f"{move} the list {name}" for name in way.lists]
    if way.joins_universe:
        parts.insert(0, f"a place in the universe{cited(universe)}")
    text = ", and ".join(filter(None, (*parts, described["text"])))
    return described | {"text": text, "joins_universe": way.joins_universe, "lists": way.lists}


def describe_changes(review: Review, line: int, changes: Changes) -> Summary:
    return {
        "text": ", and ".join(
            f"{change}{_in_practice(review, line, change)}" for change in changes
        ),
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


def _in_practice(review: Review, line: int, change: Change) -> str:
    """A turnover is that of one month in the order of merit, so one busy month does not move it."""
    measure = change.measure
    shares = change.target * review.snapshot.source.float_shares(review.on.reference)[line]
    if measure.family != "turnover_#_of_#m" or not change.by > 0 or not math.isfinite(shares):
        return ""
    volume, months = math.ceil(round(shares, 6)), measure.numbers[0]
    return f" (at today's float, a median of {volume:,} shares a day in each of {months} months)"
