"""A fund's statement of what it holds, set against the market on the day that it trades."""

import re
from datetime import date
from typing import NamedTuple

import numpy as np
import polars as pl
from polars import col

from colidx.findings.catalogue.trades import COUNTS_RESTATED
from colidx.findings.finding import Finding
from colidx.market.market import Market
from colidx.tables.holdings import MOST_LEFTOVERS

_CASH = re.compile(
    r"(?:(?P<before>[a-z]{3})[_ -])?(?:cash|efectivo|caja|disponible|bancos)"
    r"(?:[_ -](?P<after>[a-z]{3}))?",
    re.IGNORECASE,
)


class Cash(NamedTuple):
    amount: float
    currency: str | None  # None for the index's


class Leftover(NamedTuple):
    """A small holding that cannot be valued, and so stays out of the fund's size."""

    security_id: str
    shares: float | None
    obstacle: str = "no price"


class Statement(NamedTuple):
    rows: pl.DataFrame  # of a basket
    name: str
    cash: tuple[Cash, ...] = ()
    leftovers: tuple[Leftover, ...] = ()
    dated: date | None = None
    is_published: bool = False  # as a fund publishes it, leftovers and all
    findings: tuple[Finding, ...] = ()

    def on(self, market: Market, day: date) -> "Statement":
        """With only lines that have a price in its rows, and those in that day's shares."""
        return self._without_cash(market)._without_unpriced(market, day)._restated(market, day)

    def _without_cash(self, market: Market) -> "Statement":
        """In a table of the user's own, a row such as CASH or USD counts units of money."""
        cash, is_cash = list(self.cash), []
        for name, amount in self.rows.select("security_id", "index_shares").iter_rows():
            worded = _CASH.fullmatch(name)
            code = ((worded["before"] or worded["after"] or "") if worded else name).upper()
            is_money = bool(worded) or code in market.in_currency or market.fx.has(code)
            is_cash.append(is_money and market.lines.find(name) < 0)
            if is_cash[-1] and amount is not None:
                cash.append(Cash(amount, code or None))
        rows = self.rows.filter(~pl.Series(is_cash, dtype=pl.Boolean))
        return self._replace(rows=rows, cash=tuple(cash))

    def _without_unpriced(self, market: Market, day: date) -> "Statement":
        """Only if the file shows them to be small: a large one is more likely a slip in its id."""
        lines = market.lines.locate(self.rows["security_id"], day)
        is_unpriced = (lines < 0) | np.isnan(market.price(day)[lines])
        unpriced, rows = self.rows.filter(is_unpriced), self.rows
        if unpriced["weight"].has_nulls() or unpriced["weight"].sum() >= MOST_LEFTOVERS:
            return self
        leftovers = [Leftover(*row) for row in unpriced["security_id", "index_shares"].iter_rows()]
        return self._replace(
            rows=rows.filter(~is_unpriced), leftovers=(*leftovers, *self.leftovers)
        )

    def _restated(self, market: Market, day: date) -> "Statement":
        lines = market.lines.locate(self.rows["security_id"], day)
        ratios = np.where(lines < 0, 1, market.counts.split.since(self.dated or day, day)[lines])
        if (ratios == 1).all() or self.rows["index_shares"].has_nulls():
            return self
        # A holder is paid in cash for a fraction of a share.
        shares = (col("index_shares") * pl.Series(ratios)).round(6).floor()
        said = COUNTS_RESTATED(lines=self.rows["security_id"].filter(ratios != 1), days=[day])
        return self._replace(rows=self.rows.with_columns(shares), findings=(*self.findings, said))
