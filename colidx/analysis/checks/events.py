"""Prices that disagree with `actions`."""

from collections.abc import Iterator
from datetime import date
from fractions import Fraction
from typing import Any

import numpy as np

from colidx.analysis.checks.ex_dates import unexplained_jumps
from colidx.analysis.checks.naming import closes_around, day_of, id_on
from colidx.arrays import Floats, Ints
from colidx.findings.catalogue.data import (
    CLOSE_AFTER_EXIT,
    LARGE_MOVE,
    NO_CLOSES,
    NO_MORE_CLOSES,
    SPLIT_LIKE_JUMP,
)
from colidx.findings.finding import Finding, Reach
from colidx.market import anomalies
from colidx.market.anomalies import Jump
from colidx.market.market import Market
from colidx.plurals import counted

# The usual ratios, each with how far from it the day's own move may leave the price.
ROUND_RATIOS: dict[float, float] = {
    **dict.fromkeys((1.5, 2.5), 1.05),
    2: 1.1,
    **dict.fromkeys((3, 4, 5, 6, 8, 10, 15, 20, 25, 30, 40, 50), 1.2),
    **dict.fromkeys((100, 200, 250, 500, 1000), 1.25),
}
UNMISTAKABLE = 1.8  # a jump this large spoils a share count until the line's next row
AROUND = 5  # closes on each side that show whether a jump lasts
LONG_ABSENCE = 90  # days without a close, over which a price may halve or double by itself


def jumps(market: Market) -> Iterator[Finding]:
    for jump in unexplained_jumps(market):
        if jump.day.toordinal() < market.gone_on[jump.line]:
            yield _judged(market, jump)


def closes_after_exits(market: Market) -> Iterator[Finding]:
    for line, action in market.exits.items():
        since_exit = market.days >= action.day.toordinal()
        if len(rows := np.flatnonzero(market.has_close[:, line] & since_exit)):
            first, last = day_of(market, rows[0]), day_of(market, rows[-1])
            yield CLOSE_AFTER_EXIT(
                lines=[id_on(market, line)],
                days=(first, last),
                closes=counted(len(rows), "close"),
                exit=action.words,
                size=len(rows),
            )


def silences(market: Market) -> Iterator[Finding]:
    for line, since, until, sessions, ongoing in anomalies.silences(market):
        noticed = day_of(market, min(market.row(since) + anomalies.SILENCE + 1, market.row(until)))
        yield (NO_MORE_CLOSES if ongoing else NO_CLOSES)(
            lines=[id_on(market, line, since)],
            days=(since, until),
            length=sessions,
            size=sessions,
            reach=Reach(noticed, date.max if ongoing else until, (line,), spoils="values"),
        )


def _judged(market: Market, jump: Jump) -> Finding:
    name, size = id_on(market, jump.line, jump.day), max(jump.ratio, 1 / jump.ratio)
    row, closes = market.row(jump.day), np.flatnonzero(market.has_close[:, jump.line])
    before, after = closes[closes < row][-AROUND:], closes[closes >= row][:AROUND]
    found: dict[str, Any] = {
        **{"lines": [name], "days": [jump.day], "size": size},
        **{"move": jump.ratio - 1, "closes": closes_around(market, jump)},
        "reach": Reach(jump.day, jump.day, (jump.line,), resizes=size > UNMISTAKABLE),
    }
    split = _nearest_split(jump.ratio)
    if not (split and len(before) and _is_sudden_and_lasts(market, jump, before, after)):
        return LARGE_MOVE(**found)
    for_actions = f"{name},{jump.day},split,{float(split):.12g}"
    return SPLIT_LIKE_JUMP(new=split.numerator, old=split.denominator, row=for_actions, **found)


def _nearest_split(move: float) -> Fraction | None:
    """New shares for one old. Nobody consolidates by so little as 2 for 3."""
    size = max(move, 1 / move)
    misses = {ratio: max(size / ratio, ratio / size) for ratio in ROUND_RATIOS}
    near = [r for r, miss in misses.items() if miss <= ROUND_RATIOS[r] and (move < 1 or r >= 2)]
    return Fraction(min(near, key=misses.__getitem__)) ** (1 if move < 1 else -1) if near else None


def _is_sudden_and_lasts(market: Market, jump: Jump, before: Ints, after: Ints) -> bool:
    """A wrong close is undone, and its undoing returns to the old level. A split does neither."""
    old, new = (np.median(_adjusted(market, jump.line, rows)) for rows in (before, after))
    is_sudden = market.days[after[0]] - market.days[before[-1]] <= LONG_ABSENCE
    return bool(is_sudden and 0.75 < np.log(new / old) / np.log(jump.ratio) < 1.25)


def _adjusted(market: Market, line: int, rows: Ints) -> Floats:
    factors = market.price_factor.look_up(np.full(len(rows), line), market.days[rows])
    closes: Floats = market.close[rows, line] / factors
    return closes
