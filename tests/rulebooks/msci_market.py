"""A market for the MSCI rulebooks, in which a share costs COP 1,000, or USD 1.

So a share count is a cap in dollars, and a volume a traded value in dollars. With the default
cutoff of USD 300 million, a company needs 150 million and a line 75 million.

    review      reference   pricing   effective
    2022-11     10-31       11-17     11-30       the first that the data allows
    2023-02     01-31       02-15     02-28
"""

from itertools import groupby

import colidx
from tests.rulebooks.readings import basket
from tests.toy import Toy

MILLION = 1e6
IMI, ACWI = "msci-colombia-imi", "msci-acwi-imi"
NEW_YORK = {"exchange": "XNYS", "currency": "USD", "price": 1}
NO_FILL = ["selection.steps.fill_*=null"]


class Market(Toy):
    def __init__(self, last="2022-11-30", first="2021-11-02", **caps):
        super().__init__(first, last)
        self.rate("COP", 1000)
        for name, cap in caps.items():
            self.stock(name, cap)

    def stock(self, name, cap=1000, **columns):
        """`cap` is the full cap in millions of dollars. The line is amply liquid."""
        return self.line(name, **{"price": 1000, "shares": cap * MILLION, "volume": 1e7} | columns)

    def yearly(self, name, value, since=None, until=None):
        """Trade on 15 days of each month, at a pace of `value` million dollars a year."""
        days = list(self._span(name, since or self.first, until))
        for _, month in groupby(days, key=lambda d: d.month):
            for n, d in enumerate(month):
                self.quotes[name][d][1] = value * MILLION / (12 * 15) if n < 15 else 0
        return self

    def trades_on(self, name, count):
        """Only so many of the sessions of August to October 2022, taken evenly from each."""
        days = sorted(self._span(name, "2022-08-01", "2022-10-31"), key=lambda d: d.day)
        for d in days[count:]:
            del self.quotes[name][d]
        return self

    def review(self, index, month="2022-11", incumbents=(), settings=()):
        current = basket(*incumbents) if incumbents else None
        return colidx.rebalance(index, month, self.frames(), current=current, settings=settings)

    def history(self, index, settings=()):
        return colidx.backtest(index, self.frames(), settings=settings)


def ladder(count, last="2022-11-30"):
    """L01 is worth 3,000 million, L02 2,950, and so on down."""
    return Market(last, **{name: 3000 - 50 * n for n, name in enumerate(rungs(count))})


def rungs(count):
    return [f"L{n:02}" for n in range(1, count + 1)]
