"""What a fund that tracks the index has to buy and sell."""

from collections.abc import Iterator
from datetime import date
from itertools import pairwise

import numpy as np

from colidx.arrays import Floats, total
from colidx.history.replay import Replay
from colidx.history.series import Opening, Stretch
from colidx.market.actions import Action


def traded(replay: Replay, after: date) -> Iterator[tuple[date, float]]:
    """For each change of basket after a day: its session, and the value bought and sold, as a
    share of the fund. What a corporate action hands a holder is not traded.
    """
    for day, change in replay.rebalancings.items():
        if after < day <= replay.end:
            yield day, 2 * change.one_way_turnover
    sessions = replay.series.sessions
    for old, new in pairwise(replay.series.stretches):
        if new.opening and after < (day := date.fromordinal(sessions[new.start])):
            yield day, _between_reviews(replay, old, new, new.opening)


def _between_reviews(replay: Replay, old: Stretch, new: Stretch, opening: Opening) -> float:
    series, market = replay.series, replay.market
    closes = series.closes(slice(new.start - 1, new.start), np.arange(market.size))[0]
    before = _values(old, closes)
    for line, sale in opening.sold.items():
        before[line] += sale.gain * old.divisor
    closes[list(opening.adjusted)] = list(opening.adjusted.values())
    after = _values(new, closes)

    def is_handed_over(action: Action) -> bool:
        if action.holding == "merged":
            return action.other >= 0 and after[action.other] > before[action.other] * (1 + 1e-12)
        # An index weighted by price sells what a split hands it.
        is_kept = replay.definition.latest.maintenance.treatment != "price_weighted"
        return action.holding == "paid_cash" or (
            is_kept and action.holding in ("paid_shares", "subscribed")
        )

    eve, day = map(date.fromordinal, series.sessions[new.start - 1 : new.start + 1].tolist())
    for action in (a for a in market.actions if eve < a.day <= day):
        if is_handed_over(action):
            lines = [line for line in (action.line, action.other) if line >= 0]
            before[lines] = after[lines]
    return total(np.abs(after / total(after) - before / (total(before) or 1)))


def _values(stretch: Stretch, closes: Floats) -> Floats:
    values = np.zeros(len(closes))
    values[stretch.lines] = stretch.index_shares * closes[stretch.lines]
    return values
