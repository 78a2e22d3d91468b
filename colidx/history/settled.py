"""Reviews that are over, kept for replays of one data folder as it stood on different nights."""

from copy import copy
from typing import Protocol
from weakref import WeakKeyDictionary

from colidx.market.market import Market
from colidx.review.pipeline import run_review
from colidx.review.result import Review
from colidx.review.schedule import Scheduled
from colidx.review.snapshot import Snapshot
from colidx.tables.schemas import PRICE_FIGURES

Key = tuple[object, ...]


class Reviewer(Protocol):
    """Runs reviews for several replays, and may reuse what it did for one in another."""

    def run(self, digest: str, snapshot: Snapshot, scheduled: Scheduled) -> Review: ...


class SettledReviews:
    """One night's result serves the next, unless a row has come that reaches into the past."""

    def __init__(self) -> None:
        self._reviews: dict[Key, tuple[Key, Review]] = {}
        self._undated = WeakKeyDictionary[Market, Key]()

    def run(self, digest: str, snapshot: Snapshot, scheduled: Scheduled) -> Review:
        market = snapshot.market
        if scheduled.dates.effective > market.last_day:
            return run_review(snapshot, scheduled)
        if market not in self._undated:
            self._undated[market] = _undated(market)
        which, given = (digest, scheduled.dates), (self._undated[market], *_given(snapshot))
        if which not in self._reviews or self._reviews[which][0] != given:
            self._reviews[which] = given, run_review(snapshot, scheduled)
        review = copy(self._reviews[which][1])
        review.snapshot, review.market = snapshot, market
        return review


def _undated(market: Market) -> Key:
    """What a market takes from all its rows, whatever the day asked about."""
    identities = market.lines.identities
    # A rename that comes to light can tie earlier prices to another line.
    reused = [(name, *spells) for name, spells in identities.spells.items() if len(spells) > 1]
    return (
        *(market.lines.keys, reused, identities.renames, market.tables["securities"].rows()),
        *(market.listed_on.tobytes(), market.counts.first_day.tobytes()),
        *map(market.grid.has, PRICE_FIGURES),
    )


def _given(snapshot: Snapshot) -> Key:
    """What the history before a review hands it."""
    parent, terms = snapshot.parent_weights, snapshot.terms
    before = [
        part.tobytes() if hasattr(part, "tobytes") else copy(part)
        for part in vars(snapshot.before).values()
    ]
    return (
        *(terms.on, terms.lacking, before, parent is not None and parent.tobytes()),
        *(snapshot.barred, snapshot.children, snapshot.inherited),
        snapshot.source.floats.first_day.tobytes(),  # a first float stands for the days before it
    )
