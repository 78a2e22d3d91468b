"""Whether the figures single out one line. Odds are natural logarithms."""

from fractions import Fraction

import numpy as np

from colidx.arrays import Floats, known
from colidx.text import Text

MARGIN = 3.0  # 20 to 1: the odds that a line needs, against every other cause together
BEYOND_CHANCE = 7.0  # the odds against some line's fitting a run of gaps by luck
CLOSE_FIT = 4.0  # the gaps of a run are this many times what the fit leaves of them
T_QUARTILE = 1.42  # the upper quartile of |t|, as a line's usual move is of its moves
ROUNDING = 1e-6  # of a return, from levels printed to two decimals


def odds_of_correction(move: Floats, corrected: Floats, usual: Floats) -> Floats:
    """How much likelier the corrected move is, under Student's t with 3 degrees of freedom."""
    spread = 3 * (usual / T_QUARTILE) ** 2
    odds: Floats = 2 * (np.log1p(move**2 / spread) - np.log1p(corrected**2 / spread))
    return odds


def clear_winner(odds: Floats, otherwise: float) -> int | None:
    """`otherwise` are the odds of a cause that lies in no one line, which is one more rival."""
    best = int((odds := known(odds, -np.inf)).argmax())
    rivals = np.logaddexp.reduce(np.delete(odds, best), initial=otherwise)
    return best if odds[best] >= rivals + MARGIN else None


def fit_run(gaps: Floats, per_share: Floats) -> tuple[int, float] | None:
    """The line whose excess returns the gaps are proportional to, and by how many index shares.

    The fit is by least absolute deviations, and a quarter of the days may miss it.
    """
    if len(gaps) < 3:
        return None
    slopes = np.divide(
        gaps[:, None], per_share, out=np.zeros(per_share.shape), where=per_share != 0
    )
    # No day counts for more than the upper quartile, or one wrong close would set the slope.
    sizes = np.minimum(np.abs(per_share), np.quantile(np.abs(per_share), 0.75, axis=0))
    order, lines = slopes.argsort(axis=0), np.arange(per_share.shape[1])
    reached = np.take_along_axis(sizes, order, 0).cumsum(axis=0)
    shares = slopes[order[(reached >= reached[-1] / 2).argmax(axis=0), lines], lines]
    fitted = int(np.ceil(0.75 * len(gaps))) - 1
    left = np.sort(np.abs(gaps[:, None] - shares * per_share), axis=0)[fitted] + ROUNDING
    line, typical = int(left.argmin()), np.sort(np.abs(gaps))[(len(gaps) - 1) // 2]
    gain, runner_up = typical / left[line], np.delete(left, line).min(initial=np.inf)
    if gain < CLOSE_FIT or runner_up < 2 * left[line]:
        return None
    is_luck = fitted * np.log(gain) < BEYOND_CHANCE + np.log(len(lines))
    return None if is_luck else (line, float(shares[line]))


def split_terms(ratio: float) -> Text | None:
    """'3 for 2', if the ratio is within 0.5% of a usual split's."""
    larger = max(ratio, 1 / ratio)
    terms = Fraction(larger).limit_denominator(4 if larger < 2 else 2 if larger < 4 else 1)
    if terms == 1 or abs(larger / terms - 1) > 0.005:
        return None
    terms = terms if ratio > 1 else 1 / terms
    return Text("{new} for {old}", new=terms.numerator, old=terms.denominator)
