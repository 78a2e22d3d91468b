"""Whole shares for a sum of money. Sums are exact, so that a fund never spends what it lacks."""

from fractions import Fraction

import numpy as np

from colidx.arrays import Floats, Mask, divide, known
from colidx.errors import Problem, UsageError
from colidx.text import Text

MOST_SHARES = 1e13  # in a line; above it a float no longer counts single shares safely
NOISE = 1e-14  # relative: 2.9999999999999996 shares are 3


def whole_shares(
    weights: Floats, size: float, prices: Floats, kept: Floats | None = None
) -> Floats:
    """The weights share out what `kept` leaves. All together never cost more than `size`."""
    kept = np.zeros(len(prices)) if kept is None else kept
    for slack in (NOISE, -NOISE):
        budget = max(size * (1 + slack) - float(worth(kept, prices)), 0)
        shares: Floats = kept + np.floor(known(divide(weights * budget, prices)))
        if shares.max() > MOST_SHARES:
            message = Text(
                "the fund would hold over {most_shares:,.0f} shares of one line",
                most_shares=MOST_SHARES,
            )
            raise UsageError(Problem("--aum", message, Text("Check the amount.")))
        if worth(shares, prices) <= as_written(size):
            break
    return shares


def reachable(weights: Floats, size: float, prices: Floats, before: Floats, stuck: Mask) -> Floats:
    """A line that cannot trade stays as it is: money that is tied up in it buys nothing else."""
    kept, free = np.where(stuck, before, 0), np.where(stuck, 0, weights)
    room = 1 - worth(kept, prices) / size if size else 0
    return whole_shares(free / (max(free.sum(), room) or 1), size, prices, kept)


def in_lots(before: Floats, wanted: Floats, lot: int, size: float, prices: Floats) -> Floats:
    """The holdings that whole lots lead to. A line's last sale may be a broken lot.

    Every order is rounded toward zero. While the fund then lacks cash, it sells one more lot of
    the line that is furthest above what is wanted.
    """
    after: Floats = np.where(wanted == 0, 0, before + np.trunc((wanted - before) / lot) * lot)
    while worth(after, prices) > as_written(size) and (after > wanted).any():
        line = ((after - wanted) * prices).argmax()
        after[line] = max(after[line] - lot, 0)
    return after


def worth(shares: Floats, prices: Floats) -> Fraction:
    """Exactly: in floats, 7,001 shares at 0.11 cost more than 770.11."""
    held = shares.nonzero()[0]
    return sum((as_written(shares[n]) * as_written(prices[n]) for n in held), Fraction())


def cash_beside(shares: Floats, prices: Floats, size: float) -> float:
    """What these shares leave of a fund of that size."""
    return max(float(as_written(size) - worth(shares, prices)), 0.0)


def converted(amount: float, rate: float) -> float:
    """To the 15 digits that a product of floats keeps: 0.07 at 4,100 is 287."""
    return float(amount if rate == 1 else f"{amount * rate:.15g}")


def as_written(figure: float) -> Fraction:
    return Fraction(repr(float(figure)))


def at_least(exact: Fraction) -> float:
    """The nearest float that is not written as less."""
    nearest = float(exact)
    return nearest if as_written(nearest) >= exact else float(np.nextafter(nearest, np.inf))
