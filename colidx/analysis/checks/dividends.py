"""Regular dividends that the closes do not bear out, and spans that have none."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from colidx.analysis.checks.moves import TELLING, Crossings, crossings, usual_moves
from colidx.analysis.checks.naming import id_on
from colidx.arrays import divide, positions
from colidx.findings.catalogue.data import DIVIDEND_GAP, DIVIDEND_NOT_IN_PRICES
from colidx.findings.finding import Finding, Reach
from colidx.market.calendar import DAY
from colidx.market.market import Market
from colidx.tables.validation import place_of

# Of the price. A thin line's close may well ignore a smaller dividend.
LARGE = 0.12
# Days. Nearly every payer pays once a year, and one that skips a year waits two.
LONGEST_WAIT = 550


def dividends_not_in_prices(market: Market) -> Iterator[Finding]:
    """An amount in the wrong unit or currency is reinvested, though no holder was paid it."""
    paid = market.dividends
    paid = paid.where(paid.paid & ~paid.special & (paid.day > market.days[0]))
    eve = market.days.searchsorted(paid.day) - 1
    factors = [market.price_factor.look_up(paid.line, day) for day in (paid.day, market.days[eve])]
    share = divide(paid.amount, market.close[eve, paid.line] * factors[0] / factors[1])
    is_large = (share > LARGE) & (share < 1)  # the whole price or more is an error
    paid, share = paid.where(is_large), share[is_large]
    crossed = crossings(market, paid.line, paid.day, paid.day)
    is_ignored = crossed.surprise > np.log1p(share) * 2 / 3
    usual = np.full(len(share), np.nan)
    usual[is_ignored] = usual_moves(market, Crossings._make(p[is_ignored] for p in crossed))
    for n in positions(is_ignored & ~(crossed.surprise < TELLING * usual)):
        line, day = int(paid.line[n]), date.fromordinal(paid.day[n])
        row = market.tables["dividends"].row(int(paid.row[n]), named=True)
        yield DIVIDEND_NOT_IN_PRICES(
            lines=[id_on(market, line, day)],
            days=[day],
            share=share[n],
            move=np.exp(crossed.surprise[n]) - share[n] - 1,
            size=share[n],
            places=[place_of(row, market.tables.sources["dividends"])],
            reach=Reach(day, day, (line,), spoils="dividends"),
        )


def dividend_gaps(market: Market) -> Iterator[Finding]:
    """Between two dividends of any lines, within the span of the prices."""
    days = np.unique(market.dividends.day)
    for n in positions(np.diff(days) > LONGEST_WAIT):
        first, last = date.fromordinal(days[n]) + DAY, date.fromordinal(days[n + 1]) - DAY
        if first <= market.last_day and market.first_day <= last:
            months = round((last - first).days / 30.44)
            reach = Reach(first, last, spoils="dividends")
            yield DIVIDEND_GAP(days=(first, last), months=months, size=months, reach=reach)
