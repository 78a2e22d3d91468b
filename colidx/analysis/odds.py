"""How likely each line is to be in after a review whose reference date is still to come.

For each draw of the sessions up to that date:

1. The reviews before it that are also undecided, a parent's among them, are held again.
2. The review's own measures, screens and selection are run from the basket that those leave.

A line's odds are the share of the draws that hold it.
"""

from collections.abc import Callable
from datetime import date
from typing import NamedTuple

import numpy as np

from colidx.arrays import Floats
from colidx.errors import ColidxError
from colidx.findings.catalogue.previews import FAILED_DRAWS
from colidx.findings.finding import Finding
from colidx.history.outcome import Outcome
from colidx.history.replay import Replay
from colidx.market.calendar import DAY
from colidx.measures.draws import Draws
from colidx.review.basket import Basket
from colidx.review.pipeline import members_after


class Odds(NamedTuple):
    probability: Floats  # by line; NaN where it is not known
    draws: int = 0  # none if the review is decided, or cannot be tested
    findings: tuple[Finding, ...] = ()


def odds_of(
    outcome: Outcome,
    replay: Replay,
    draws: int,
    seed: int,
    progress: Callable[[float], None] | None = None,
) -> Odds:
    market, scheduled = replay.market, outcome.review.scheduled
    if not (outcome.estimate or outcome.review.is_tested):
        return Odds(np.full(market.size, np.nan))
    if not _is_undecided(outcome, market.last_day):
        return Odds(outcome.basket.held.astype(float))

    sessions = Draws(market, replay.calendar, scheduled.dates.reference, seed)
    ahead, held, failures = _Ahead(replay, replay.looking_through(sessions.measures)), [], []
    for count in range(draws):
        sessions.draw()
        try:
            ahead.hold_parents(outcome.effective)
            before = ahead.hold_own(outcome.effective - DAY)
            held.append(members_after(ahead.drawn.snapshot(scheduled, before)).to_numpy())
        except ColidxError as error:
            failures.append(error.problems[0].message)
        if progress:
            progress((count + 1) / draws)
    probability = np.mean(held, axis=0) if held else np.full(market.size, np.nan)
    findings = (
        (FAILED_DRAWS(failed=len(failures), draws=draws, reason=failures[0]),) if failures else ()
    )
    return Odds(_with_known_events(probability, outcome), len(held), findings)


class _Ahead:
    """A replay, and its copy in which the undecided reviews are held again."""

    def __init__(self, known: Replay, drawn: Replay) -> None:
        self.drawn, last = drawn, known.market.last_day
        self._coming = [outcome for day, outcome in known.outcomes.items() if day > known.end]
        self._undecided = {o.effective for o in self._coming if _is_undecided(o, last)}
        self._parents = [_Ahead(p, drawn.parents[name]) for name, p in known.parents.items()]

    def hold_parents(self, until: date) -> None:
        for parent in self._parents:
            parent.hold_parents(until)
            parent.hold_own(until)

    def hold_own(self, until: date) -> Basket:
        """The basket after the reviews that are effective by a day."""
        for day in self._undecided:
            self.drawn.outcomes.pop(day, None)
        basket = self.drawn.live.basket
        for outcome in (outcome for outcome in self._coming if outcome.effective <= until):
            if outcome.effective in self._undecided:
                basket = self.drawn.hold_ahead(outcome.review.scheduled, basket)
            else:
                basket = outcome.basket
        return basket


def _is_undecided(outcome: Outcome, last_day: date) -> bool:
    return not outcome.estimate and outcome.review.scheduled.dates.reference > last_day


def _with_known_events(probability: Floats, outcome: Outcome) -> Floats:
    """A line that is to leave the market is out. One that is to take in its holders may have no
    past to draw from, so its odds are not known.
    """
    market = outcome.review.market
    for action in market.coming_exits(outcome.effective):
        probability[action.line] = 0
        if market.passes_on(action):
            probability[action.other] = np.nan
    return probability
