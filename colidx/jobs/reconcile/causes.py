"""The cause of each day's gap, where the figures single one out.

The days past the tolerance are taken in order. Each is tried as:

1. A session with no prices, or the one after it. No line is named.
2. The start of a run of gaps in step with one line's excess return: the provider holds another
   number of its shares.
3. A jump that stands out from the gaps around it, and that one line's unusual move accounts for.
   If it is soon undone, the close was wrong; if it lasts, a split or a dividend was missed.

What a cause explains of later gaps is taken off them, so that a second cause can be seen.
"""

from bisect import bisect_right
from datetime import date
from typing import NamedTuple

import numpy as np

from colidx.arrays import Floats, Mask, divide, positions
from colidx.history.replay import Replay
from colidx.jobs.reconcile.evidence import (
    ROUNDING,
    clear_winner,
    fit_run,
    odds_of_correction,
    split_terms,
)
from colidx.jobs.reconcile.moves import Moves
from colidx.market.anomalies import JUMP
from colidx.plurals import any_of, some
from colidx.text import Text, number

# Their English is also what the `cause` columns hold, which scripts read.
WRONG_CLOSE, MISDATED_ACTION = Text("wrong close"), Text("misdated action")
MISSED_SPLIT, MISSED_DIVIDEND = Text("missed split"), Text("missed dividend")
ANOTHER_FLOAT, CHANGED_BASKET = Text("another float"), Text("changed basket")
FLOAT_OR_LIMIT = Text("another float or limit")
RUN = 20  # sessions that a run is fitted on
SOON = 5  # sessions within which a wrong close is undone
NEARBY = 10  # sessions on each side that a jump must stand out from
STANDS_OUT = 8  # times their median gap
THIN_DAY = 6.0  # the odds that several missing closes are to blame, if they could be
ORDINARY = 3  # times a line's usual move


class Cause(NamedTuple):
    security_id: str | None = None
    cause: Text | None = None
    detail: Text | None = None


def causes_of(replay: Replay, moves: Moves, is_past: Mask) -> list[Cause]:
    """One for each day; an empty one within the tolerance."""
    inquiry = _Inquiry(replay, moves)
    for row in positions(is_past):
        if row not in inquiry.causes:
            inquiry.explain(row)
    return [
        inquiry.causes.get(row, Cause()) if past else Cause() for row, past in enumerate(is_past)
    ]


class _Inquiry:
    def __init__(self, replay: Replay, moves: Moves) -> None:
        self.moves, self.rebalancings = moves, replay.rebalancings
        self.changes = sorted(replay.rebalancings)
        self.unexplained = moves.shortfall.copy()
        self.causes: dict[int, Cause] = {}
        self.is_usable = ~moves.has_no_prices  # as evidence about another day
        self.is_usable[0] = False
        for row in positions(moves.has_no_prices):
            self.causes[row] = Cause(detail=Text("no line has a close, so the level is carried"))
            if row + 1 < len(moves.days):
                self.is_usable[row + 1] = False
                detail = Text("catches up: {day} has no closes", day=moves.day(row))
                self.causes[row + 1] = Cause(detail=detail)

    def explain(self, row: int) -> None:
        if not self._as_run(row):
            self._as_jump(row)

    def _as_run(self, row: int) -> bool:
        moves, rows = self.moves, self._same_basket(row)
        fit = fit_run(self.unexplained[rows[:RUN]], moves.per_share[rows[:RUN]])
        if fit is None or not self._fits([row], *fit).all():
            return False
        line, shares = fit
        held = moves.index_shares[row, line]
        # A missed reverse split fits as well: the price leaps, and the provider holds far fewer.
        if held + shares < -0.05 * held or moves.own[row, line] > np.log(JUMP):
            return False
        cause, detail = CHANGED_BASKET, Text("the provider seems to hold it, and we do not")
        if held and held + shares < 0.05 * held:
            detail = Text("the provider seems not to hold it")
        elif held:
            detail = Text(
                "the provider seems to hold {ratio:.3g} times our index shares",
                ratio=1 + shares / held,
            )
            cause = ANOTHER_FLOAT if self._dates_from_review(row, line, shares) else cause
        self._take_off(rows, line, shares, Cause(moves.name(row, line), cause, detail))
        return True

    def _as_jump(self, row: int) -> None:
        moves, gap = self.moves, self.unexplained[row]
        undone = self._undone_on(row)
        span = range(row, (undone or row) + 1)
        if abs(gap) < STANDS_OUT * self._background(span):
            return
        if undone:
            self.is_usable[span] = False
        usual, unpriced = moves.usual(row), moves.lacks_close[row] & moves.held[row]
        # Several missing closes may account for the gap between them.
        is_thin = (
            unpriced.sum() > 1
            and abs(gap) < ORDINARY * (moves.weights[row] * usual)[unpriced].sum()
        )

        # What each line's close would have to be multiplied by, to close the gap on its own.
        factors = 1 + divide(np.full(len(usual), gap), moves.weights[row])
        corrections = np.log(np.where(factors > 0, factors, np.nan))
        odds = odds_of_correction(moves.own[row], moves.own[row] + corrections, usual)
        if undone:
            later = moves.own[row + 1 : undone + 1].sum(axis=0)
            odds += odds_of_correction(later, later - corrections, usual * np.sqrt(undone - row))
            if unpriced.sum() == 1:  # strong evidence, if the line seldom lacks a close
                odds[unpriced] -= 2 * np.log(moves.lacks_close[:, unpriced].mean())
        line = clear_winner(odds, THIN_DAY if is_thin else 0)
        is_ordinary = np.abs(moves.own[row] + corrections) <= np.fmax(
            ORDINARY * usual, np.abs(corrections) / 3
        )
        if line is None or not is_ordinary[line]:
            self._unnamed(row, undone, positions(unpriced) if is_thin else [])
        elif undone:
            self._wrong_close(span, line, factors[line])
        else:
            self.is_usable[row] = False
            self._lasting(row, line, factors[line])

    def _unnamed(self, row: int, undone: int | None, unpriced: list[int]) -> None:
        moves = self.moves
        if undone:
            detail = Text(
                "undone on {day}: check the closes and the official level", day=moves.day(undone)
            )
            self.causes[row] = Cause(detail=detail)
            self.causes[undone] = Cause(detail=_undoes(moves.day(row)))
        if unpriced:
            names = some(sorted(moves.name(row, line) for line in unpriced), "line", most=8)
            self.causes[row] = Cause(detail=Text("no close for {lines}", lines=names))

    def _wrong_close(self, span: range, line: int, factor: float) -> None:
        moves, row = self.moves, span[0]
        name = moves.name(row, line)
        is_action = moves.has_action[[row, span[-1]], line].any()
        cause = MISDATED_ACTION if is_action else WRONG_CLOSE
        self.causes[row] = Cause(name, cause, self._implied_close(row, line, factor))
        for later in span[1:]:
            words = _undoes if later == span[-1] else _follows_from
            self.causes[later] = Cause(name, cause, words(moves.day(row)))

    def _lasting(self, row: int, line: int, factor: float) -> None:
        moves, terms = self.moves, split_terms(factor)
        name, detail = moves.name(row, line), self._implied_close(row, line, factor)
        if row == len(moves.days) - 1:  # only the next level will tell which
            other = MISSED_SPLIT if terms else MISSED_DIVIDEND if factor > 1 else None
            self.causes[row] = Cause(name, any_of(filter(None, (WRONG_CLOSE, other))), detail)
            return
        rows, shares = self._same_basket(row), moves.index_shares[row, line] * (factor - 1)
        is_split = self._holds_more_shares(rows[:RUN], line, shares)
        if is_split is None:
            is_split = terms is not None or factor > JUMP
        if moves.has_action[row, line]:
            detail = Text("check the action of {line}: {detail}", line=name, detail=detail)
            self.causes[row] = Cause(detail=detail)
        elif is_split:
            terms = terms or Text("about {ratio:.3g} for 1", ratio=factor)
            self.causes[row] = Cause(name, MISSED_SPLIT, Text("of {terms}", terms=terms))
            since = Cause(name, MISSED_SPLIT, _follows_from(moves.day(row)))
            self._take_off(rows, line, shares, since)
        elif row == 1:  # a wrong first close is built into the level, and is never undone
            cause = any_of((WRONG_CLOSE, MISSED_DIVIDEND)) if factor > 1 else WRONG_CLOSE
            detail = Text("check its close of {day} too", day=moves.day(0))
            self.causes[row] = Cause(name, cause, detail)
        elif factor > 1:
            amount = _price(moves.closes[row, line] * (factor - 1))
            detail = Text("of about {amount} a share", amount=amount)
            self.causes[row] = Cause(name, MISSED_DIVIDEND, detail)

    def _holds_more_shares(self, rows: list[int], line: int, shares: float) -> bool | None:
        """As the provider does after a split, and not after a dividend. None if it is unclear."""
        effects = np.abs(shares * self.moves.per_share[rows, line])
        if len(rows) > 2 and np.median(effects) > 10 * ROUNDING:
            if self._fits(rows, line, shares).mean() > 0.5:
                return True
            if np.median(np.abs(self.unexplained[rows])) < np.median(effects) / 3:
                return False
        return None

    def _implied_close(self, row: int, line: int, factor: float) -> Text:
        close = self.moves.closes[row, line]
        prices = {"close": _price(close), "implied": _price(close * factor)}
        if self.moves.has_close[row, line]:
            return Text("the close is {close}; the level implies about {implied}", **prices)
        return Text(
            "the close is missing, and carried at {close}; the level implies about {implied}",
            **prices,
        )

    def _undone_on(self, row: int) -> int | None:
        """The first later row on which the two levels stand as they did before."""
        steps = np.log1p(self.unexplained[row : row + SOON + 1].clip(min=-1 + 1e-12))
        is_back = np.abs(steps.cumsum()) < 0.15 * abs(steps[0])
        # It must be undone at a stroke, and not by the drift of a basket that differs.
        is_back &= np.abs(steps) > 0.4 * abs(steps[0])
        return row + int(is_back.argmax()) if is_back.any() else None

    def _background(self, span: range) -> float:
        """The median gap before these rows, or that after them if it is larger."""
        sides = (
            slice(max(span.start - NEARBY, 0), span.start),
            slice(span.stop, span.stop + NEARBY),
        )
        gaps = [np.abs(self.unexplained[side][self.is_usable[side]]) for side in sides]
        return max((float(np.median(side)) for side in gaps if len(side) > 2), default=0.0)

    def _same_basket(self, row: int) -> list[int]:
        """The usable rows from this one to our next change of basket."""
        days = self.moves.days
        later = self.changes[bisect_right(self.changes, days[row - 1]) :]
        end = bisect_right(days, later[0]) if later else len(days)
        return [row + n for n in positions(self.is_usable[row:end])]

    def _dates_from_review(self, row: int, line: int, shares: float) -> bool:
        """Whether our basket is a review's, and the line has differed ever since."""
        days = self.moves.days
        since = self.changes[bisect_right(self.changes, days[row - 1]) - 1]
        rows = [n for n in range(bisect_right(days, since), row) if self.is_usable[n]]
        effects = shares * self.moves.per_share[rows, line]
        gaps = self.unexplained[rows]
        is_same = np.abs(gaps - effects).sum() <= np.abs(gaps).sum() + ROUNDING * len(rows)
        return self.rebalancings[since].source == "rules" and bool(is_same)

    def _fits(self, rows: list[int], line: int, shares: float) -> Mask:
        gaps: Floats = self.unexplained[rows]
        return np.abs(gaps - shares * self.moves.per_share[rows, line]) < np.abs(gaps) / 3

    def _take_off(self, rows: list[int], line: int, shares: float, cause: Cause) -> None:
        for row, fits in zip(rows, self._fits(rows, line, shares), strict=True):
            if fits:
                self.causes.setdefault(row, cause)
        left = self.unexplained[rows] - shares * self.moves.per_share[rows, line]
        has_ended = np.abs(left) > 3 * np.abs(self.unexplained[rows])
        self.unexplained[rows] = np.where(has_ended, self.unexplained[rows], left)


def _undoes(day: date) -> Text:
    return Text("undoes the gap of {day}", day=day)


def _follows_from(day: date) -> Text:
    return Text("follows from the gap of {day}", day=day)


def _price(value: float) -> Text:
    return number(value, ",.0f" if value >= 1000 else ".4g")
