"""What each line did between one official level and the next, and what it usually does."""

from datetime import date

import numpy as np

from colidx.analysis.official_gaps import Gaps
from colidx.arrays import Floats, Ints, Mask, divide, known
from colidx.history.replay import Replay
from colidx.tables.columns import floats, ordinals

AROUND = 40  # sessions on each side that show a line's usual move
LEAST_USUAL = 0.004  # a line that has stood still can still move
TYPICAL = 0.75  # the quantile of a line's moves that counts as usual


class Moves:
    """Each grid has a row for each row of the gaps, and a column for each line."""

    def __init__(self, replay: Replay, gaps: Gaps) -> None:
        market, series = replay.market, replay.series
        self.market, self.days = market, gaps.days["date"].to_list()
        days = ordinals(gaps.days["date"])
        rows = market.days.searchsorted(days, "right") - 1
        self.closes = market.close[rows]
        self.has_close: Mask = market.has_close[rows] & (market.days[rows] == days)[:, None]
        self.lacks_close: Mask = ~market.has_close[rows] & market.grid.is_open[rows]
        self.lacks_close &= ~market.suspension_grid()[rows]

        assert series.index_shares is not None
        self.index_shares = series.index_shares[series.sessions.searchsorted(days)]
        self.held: Mask = self.index_shares > 0
        self.has_no_prices: Mask = ~np.asarray((self.has_close & self.held).any(axis=1))
        prices = self.closes * np.array([market.rates(day, replay.currency) for day in self.days])
        values = known(self.index_shares * prices)
        self.weights = values / values.sum(axis=1, keepdims=True)  # at the close

        lines = np.arange(market.size)
        factors = np.array([market.price_factor.look_up(lines, day) for day in days.tolist()])
        self.has_action: Mask = factors != _before(factors)
        opening = _before(prices) * factors / _before(factors)
        with_dividends = 1 + known(divide(self._dividends(days), self.closes))
        growth = known(divide(prices, opening), 1)
        moves = np.log(np.maximum(growth * with_dividends, 1e-12))
        self.own = moves - np.median(moves[:, self.held.any(axis=0)], axis=1, keepdims=True)
        self.own[~self.has_close] = 0

        # The provider's growth over ours, less 1; and what one more index share would add to it.
        ratio = floats(gaps.days["official_level"]) / floats(gaps.days["level"])
        self.shortfall: Floats = ratio / _before(ratio) - 1
        growth *= 1 if gaps.return_type == "price" else with_dividends
        opening = known(opening)
        value = (self.index_shares * opening).sum(axis=1, keepdims=True)
        ours = (self.index_shares * opening * growth).sum(axis=1, keepdims=True)
        excess = growth - divide(ours, value) * (1 + self.shortfall[:, None])
        self.per_share = known(divide(opening * excess, ours))

    def name(self, row: int, line: int) -> str:
        return str(self.market.lines.on(self.day(row)).ids[line])

    def day(self, row: int) -> date:
        day: date = self.days[row]
        return day

    def usual(self, row: int) -> Floats:
        """The size of each line's own move: more if the whole market is wild that day."""
        near = slice(max(row - AROUND, 1), row + AROUND + 1)
        sizes, counts = np.abs(self.own[near]), self.has_close[near].sum(axis=0)
        sizes = np.sort(np.where(self.has_close[near], sizes, np.inf), axis=0)
        typical = sizes[(TYPICAL * (counts - 1)).astype(int).clip(0), np.arange(len(counts))]
        typical[counts == 0] = 0
        # A line with few closes is taken to be like the rest.
        typical = (typical * counts + 5 * np.median(typical[self.held[row]])) / (counts + 5)
        usual: Floats = np.maximum(typical, LEAST_USUAL)
        today = (np.abs(self.own[row]) / usual)[self.held[row] & self.has_close[row]]
        return usual * max(1.0, float(np.median(today)) / 0.6) if len(today) > 4 else usual

    def _dividends(self, days: Ints) -> Floats:
        paid = self.market.dividends
        paid = paid.where(paid.paid & ~paid.special & (paid.day > days[0]) & (paid.day <= days[-1]))
        amounts = np.zeros(self.closes.shape)
        np.add.at(amounts, (days.searchsorted(paid.day), paid.line), paid.amount)
        return amounts


def _before(values: Floats) -> Floats:
    """Each row's predecessor. The first row is its own."""
    return np.concatenate([values[:1], values[:-1]])
