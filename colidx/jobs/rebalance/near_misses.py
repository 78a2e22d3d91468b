"""The lines that one screen kept out, and by how little."""

from typing import NamedTuple

from colidx.analysis.wording import failure
from colidx.arrays import positions
from colidx.history.outcome import Outcome
from colidx.text import Text

NEAR = 0.5  # of the threshold


class NearMiss(NamedTuple):
    security_id: str
    name: str | None
    gap: float
    why: Text


def near_misses(outcome: Outcome) -> list[NearMiss]:
    """Nearest first."""
    review, listing, misses = outcome.review, outcome.listing, []
    for line in positions(review["_open"] & review["_expanded"] & ~outcome.basket.held):
        failed = [screen for screen in review.verdicts.screens(line) if not screen.passed]
        if len(failed) == 1 and (gap := abs(failed[0].margin)) <= NEAR:
            why = failure(review.verdicts, failed[0])
            misses.append(NearMiss(listing.ids[line], listing.names[line], gap, why))
    return sorted(misses, key=lambda miss: (miss.gap, miss.security_id))
