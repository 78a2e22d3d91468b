"""Splits, bonuses and rights issues that the closes do not bear out."""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from colidx.analysis.checks.events_on_file import events_on_file
from colidx.analysis.checks.moves import TELLING, Crossings, crossings, usual_moves
from colidx.analysis.checks.naming import closes_around, day_of, id_on, move
from colidx.arrays import Floats, Mask, divide, positions
from colidx.findings.catalogue.data import ACTION_NOT_IN_PRICES
from colidx.findings.finding import Finding, Reach
from colidx.market import anomalies
from colidx.market.anomalies import Jump
from colidx.market.market import Market

FAR_OFF = 6  # usual moves, for a close that fits neither the action nor its absence
WRONG_RATIO = np.log(1.15)  # such a close is this far off, or by half the action
LEAST_OFF = 0.04  # and at least this far, however small the action
FEWEST_PEERS = 5


@lru_cache(1)
def actions_not_in_prices(market: Market) -> list[Finding]:
    return list(_not_in_prices(market))


def unexplained_jumps(market: Market) -> list[Jump]:
    """Those that no action on file is to blame for."""
    reaches = filter(None, (finding.reach for finding in actions_not_in_prices(market)))
    blamed = {(reach.lines[0], reach.last) for reach in reaches}
    return [j for j in anomalies.jumps(market) if not (j.has_action or (j.line, j.day) in blamed)]


def _not_in_prices(market: Market) -> Iterator[Finding]:
    """A move as large as a split's counts whatever the action, and whatever is usual."""
    moves = {(j.line, j.day): j.ratio for j in anomalies.jumps(market) if j.has_action}
    events = events_on_file(market)
    resizing = np.flatnonzero(events.multiple != 1)
    crossed = crossings(market, events.line[resizing], events.day[resizing], events.day[resizing])
    # Actions with no close between them are judged together.
    cells = crossed.after * market.size + crossed.line
    _, group = np.unique(cells, return_inverse=True)
    fall = np.bincount(group, events.fall[resizing])[group].astype(np.float64)
    behind = defaultdict(list)
    for n in positions(_is_not_borne_out(market, crossed, fall)):
        key = int(crossed.line[n]), day_of(market, crossed.after[n])
        moves.setdefault(key, float(np.exp(crossed.surprise[n])))
        behind[key].append(events.actions[resizing[n]])
    others = moves.keys() - behind.keys()
    for action in market.actions if others else ():
        if (action.line, action.day) in others:
            behind[action.line, action.day].append(action)
    for (line, day), ratio in moves.items():
        if day.toordinal() >= market.gone_on[line]:
            continue
        name, actions = id_on(market, line, day), behind[line, day]
        first = min((action.day for action in actions), default=day)
        yield ACTION_NOT_IN_PRICES(
            lines=[name],
            days=[day],
            move=move(ratio),
            closes=closes_around(market, Jump(line, day, ratio, True)),
            size=max(ratio, 1 / ratio),
            places=(action.place for action in actions),
            reach=Reach(first, day, (line,), resizes=True),
        )


def _is_not_borne_out(market: Market, crossed: Crossings, fall: Floats) -> Mask:
    """Whether the move that is left, after every event on file, is too large. It is if:

    1. It fits no action or an inverted ratio, and is over TELLING usual moves.
    2. It fits another ratio, and is over FAR_OFF usual moves, for an action over TELLING of them.
    3. It is as large as a split's.

    The first two are excused when the whole market moved that way.
    """
    off = np.abs(crossed.surprise)
    # 1 if the close ignores the action, and 2 if the ratio is upside down.
    undone = divide(-crossed.surprise * np.sign(fall), np.abs(fall))
    is_ignored = (undone > 2 / 3) & (undone < 2.5)
    is_other_ratio = off > np.clip(np.abs(fall) / 2, LEAST_OFF, WRONG_RATIO)
    suspects = np.flatnonzero(is_ignored | is_other_ratio)
    usual = np.full(len(off), np.nan)
    usual[suspects] = usual_moves(market, Crossings._make(part[suspects] for part in crossed))
    bar = np.where(np.abs(fall) > TELLING * usual, FAR_OFF * usual, np.inf)
    bar = np.where(is_ignored, TELLING * usual, bar)
    is_off: Mask = off > bar
    for n in positions(is_off):
        is_off[n] = abs(crossed.surprise[n] - _market_move(market, crossed, n)) > bar[n] / 2
    is_off |= off > np.log(anomalies.JUMP)
    return is_off


def _market_move(market: Market, crossed: Crossings, n: int) -> float:
    """On the day of a crash, every line moves far more than is usual."""
    rows = [crossed.before[n], crossed.after[n]]
    old, new = market.close[rows][:, market.has_close[rows].all(axis=0)]
    return float(np.log(np.median(new / old))) if len(old) > FEWEST_PEERS else 0.0
