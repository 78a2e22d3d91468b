"""The basket's value, divisor and dividends on every session, one stretch at a time."""

from bisect import bisect_right
from datetime import date
from typing import NamedTuple

import numpy as np

from colidx.arrays import Floats, Ints, Mask, positions
from colidx.definition.rules import Rules
from colidx.history.book import LiveBook, Morning, Sale
from colidx.market.market import Market
from colidx.review.basket import Basket


class Opening(NamedTuple):
    """What a morning's events did, besides changing the basket."""

    adjusted: dict[int, float]  # the previous closes that they moved, in the index's currency
    sold: dict[int, Sale]

    @classmethod
    def of(cls, morning: Morning, book: LiveBook) -> "Opening":
        moved = book.basket.held & (morning.prices != morning.market.price(morning.eve))
        prices = morning.in_index_currency()
        return cls({line: prices[line] for line in positions(moved)}, book.sold)


class Stretch(NamedTuple):
    """Sessions with one basket and one divisor."""

    start: int
    lines: Ints
    index_shares: Floats  # of those lines
    divisor: float
    opening: Opening | None


class Paid(NamedTuple):
    """Regular dividends, in order of session, for a share and in the index's currency."""

    session: Ints
    line: Ints
    amount: Floats

    def between(self, start: int, end: int) -> "Paid":
        span = slice(*self.session.searchsorted([start, end]))
        return Paid(self.session[span], self.line[span], self.amount[span])


class Series:
    """In the index's currency. Sessions before the first basket stay NaN."""

    def __init__(self, market: Market, rules: Rules, sessions: Ints) -> None:
        self.market, self.sessions = market, sessions
        self.value, self.divisor = np.full((2, len(sessions)), np.nan)
        self.cash = np.zeros(len(sessions))  # regular dividends that go ex on the index shares
        self.held: list[tuple[date, Ints]] = []  # the lines, from each session on which they change
        # On each session. Kept only where there are official levels to explain.
        is_published = (market.tables["official_levels"]["index"] == rules.id.lower()).any()
        self.index_shares = np.zeros((len(sessions), market.size)) if is_published else None
        self._rows = market.days.searchsorted(sessions, "right") - 1
        self._rates = {c: market.fx.over(c, rules.currency, sessions) for c in market.in_currency}
        self._currency = rules.currency
        self.stretches: list[Stretch] = []  # a later one with the same start takes its place
        self.paid = _regular_dividends(market, rules, sessions)

    def hold(
        self, day: date, basket: Basket, divisor: float, opening: Opening | None = None
    ) -> None:
        """From this session on, the index holds this basket. With no `opening`, it took over at
        the close before.
        """
        start, lines = int(self.sessions.searchsorted(day.toordinal())), basket.lines
        self._fill(start)
        for line, sale in opening.sold.items() if opening else ():
            self.cash[start] += self.dividend(start, line) * sale.shares * divisor
        if not self.held or not np.array_equal(self.held[-1][1], lines):
            self.held.append((day, lines))
        index_shares = basket.index_shares[lines]
        self.stretches.append(Stretch(start, self.held[-1][1], index_shares, divisor, opening))

    def dividend(self, session: int, line: int) -> float:
        """What goes ex on a share that session."""
        return float(
            self.paid.amount[(self.paid.session == session) & (self.paid.line == line)].sum()
        )

    def closes(self, sessions: slice, lines: Ints) -> Floats:
        """A row for each session, in the index's currency."""
        closes: Floats = self._closes_of_all(sessions).take(lines, axis=1)
        for currency, quoted in self.market.in_currency.items():
            if currency != self._currency:
                closes[:, quoted[lines]] *= self._rates[currency][sessions, None]
        return closes

    def held_on(self, day: date) -> Mask:
        """The constituents during a session."""
        held = np.zeros(self.market.size, bool)
        if stretch := bisect_right(self.held, day, key=lambda pair: pair[0]):
            held[self.held[stretch - 1][1]] = True
        return held

    def finish(self) -> None:
        self._fill(len(self.sessions))

    def _closes_of_all(self, sessions: slice) -> Floats:
        """With no copy, unless other exchanges have days in between."""
        rows = self._rows[sessions]
        is_a_run = len(rows) and rows[0] >= 0 and (np.diff(rows) == 1).all()
        closes: Floats = self.market.close[slice(rows[0], rows[-1] + 1) if is_a_run else rows]
        return closes

    def _fill(self, end: int) -> None:
        if not self.stretches:
            return
        start, held, shares, divisor, _ = self.stretches[-1]
        index_shares, total = np.zeros(self.market.size), np.zeros(end - start)
        index_shares[held] = shares
        closes = self._closes_of_all(slice(start, end))
        for currency, quoted in self.market.in_currency.items():
            if len(lines := held[quoted[held]]):
                # Not a matrix product, whose last digit would depend on the stretch's length.
                values = closes if len(lines) == self.market.size else closes.take(lines, axis=1)
                values = values * index_shares[lines]
                total += values.sum(axis=1) * self._rates[currency][start:end]
        self.value[start:end], self.divisor[start:end] = total, divisor
        if self.index_shares is not None:
            self.index_shares[start:end] = index_shares
        paid = self.paid.between(start, end)
        shares = index_shares[paid.line]
        np.add.at(self.cash, paid.session, np.where(shares > 0, paid.amount * shares, 0))


def _regular_dividends(market: Market, rules: Rules, sessions: Ints) -> Paid:
    paid = market.dividends
    paid = paid.where(paid.paid & ~paid.special & (paid.day <= sessions[-1]))
    at, split = sessions.searchsorted(paid.day), market.counts.split
    # Abroad, a split can fall between an ex-date and this calendar's next session.
    amount = (
        paid.stated * split.look_up(paid.line, paid.day) / split.look_up(paid.line, sessions[at])
    )
    rate_at = np.maximum(at - (rules.returns.reinvest == "open"), 0)
    for currency in set(paid.currency):
        rates = market.fx.over(currency, rules.currency, sessions)
        rates = np.where(np.isnan(rates[rate_at]), rates[at], rates[rate_at])
        amount *= np.where(paid.currency == currency, rates, 1)
    return Paid(at, paid.line, amount)
