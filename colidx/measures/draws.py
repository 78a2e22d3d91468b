"""Sessions that may follow the data, drawn from those of its last year.

A draw is a run of blocks of whole sessions, so that lines keep moving and trading together, and
a busy week stays one. Each line's mean return is taken out: last year's winner is not expected
to win again.
"""

from datetime import date

import numpy as np

from colidx.arrays import Floats, Ints, Mask, divide, known
from colidx.market.calendar import DAY, Calendar, add_months
from colidx.market.continued import continued
from colidx.market.market import Market
from colidx.measures.store import Measures

BLOCK = 10  # sessions
WORST_RETURN = -0.99  # once the mean is out, so that no price falls to zero


class Draws:
    """`measures` are of a longer market, whose added sessions each `draw` writes anew."""

    def __init__(self, market: Market, calendar: Calendar, until: date, seed: int) -> None:
        self._random, last = np.random.default_rng(seed), market.last_day
        longer = continued(market, calendar, until)
        self.measures = Measures(longer)
        trading = self.measures.trading[False]
        self._rows = trading.rows(last + DAY, date.max)
        self._carried = longer.close[self._rows].copy()
        could_trade = trading.counted & ~trading.suspended & ~np.isnan(longer.close)
        could_trade &= longer.days[:, None] < longer.gone_on

        year = np.arange(longer.row(add_months(last, -12)) + 1, self._rows.start)
        sessions = np.isin(longer.days[year], calendar.sessions(market.first_day, last))
        year = year[sessions & ~longer.grid.missing_at_home[year]]
        self._sources = _own_sessions(year, could_trade[year])
        self._trades = could_trade[self._rows] & could_trade[year].any(axis=0)
        self._returns = _returns_less_mean(longer, year, self._sources)

    def draw(self) -> None:
        count, pool = len(self._carried), len(self._sources)
        starts = self._random.integers(pool, size=-(-count // BLOCK))
        picks = ((starts[:, None] + np.arange(BLOCK)) % pool).ravel()[:count]
        growth = (1 + self._returns[picks] * self._trades).cumprod(axis=0)
        self.measures.rewrite(
            self._rows, self._carried * growth, self._sources[picks], self._trades
        )


def _own_sessions(year: Ints, could_trade: Mask) -> Ints:
    """For each session and line, that session; or, if the line could not trade then, one on which
    it could. So a young line does not seem idle for the months before its listing.
    """
    sources = np.repeat(year[:, None], could_trade.shape[1], axis=1)
    for line in np.flatnonzero(could_trade.any(axis=0) & ~could_trade.all(axis=0)):
        own, others = year[could_trade[:, line]], ~could_trade[:, line]
        sources[others, line] = np.resize(own, others.sum())
    return sources


def _returns_less_mean(market: Market, year: Ints, sources: Ints) -> Floats:
    """Of the closes adjusted for corporate actions, in the sessions that `sources` names."""
    rows = np.arange(max(year[0] - 1, 0), year[-1] + 1)
    adjusted = market.close[rows] / market.price_factor.over(market.days[rows])
    returns = known(divide(adjusted, np.vstack([adjusted[:1], adjusted[:-1]])) - 1)
    own = np.take_along_axis(returns, sources - rows[0], axis=0)
    return np.asarray(np.maximum(own - own.mean(axis=0), WORST_RETURN))
