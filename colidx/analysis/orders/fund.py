"""What a fund holds before it trades: its own shares and cash, or a basket scaled to its size."""

from collections.abc import Iterator
from datetime import date
from decimal import ROUND_CEILING, Context
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from colidx.analysis.orders.sizing import (
    MOST_SHARES,
    NOISE,
    as_written,
    at_least,
    cash_beside,
    converted,
    whole_shares,
    worth,
)
from colidx.analysis.orders.statement import Statement
from colidx.analysis.orders.target import Target
from colidx.arrays import Floats, Mask
from colidx.definition.values import Amount
from colidx.errors import ColidxError, Problem, UsageError
from colidx.findings.catalogue import trades as kinds
from colidx.findings.catalogue.data import CURRENT_AT_ODDS
from colidx.findings.finding import Finding
from colidx.history.holdings import GivenBasket, read_given
from colidx.text import Text, number

LEAST_INVESTED = 0.9  # of the fund's size, for share counts to be taken as the fund's own


class Fund(NamedTuple):
    """As the user states it."""

    aum: Amount | None = None
    statement: Statement | None = None
    cash: Amount | None = None
    flow: Amount | None = None


class Holdings(NamedTuple):
    """Money is in the index's currency, and before the flow."""

    held: Mask
    shares: Floats
    cash: float
    aum: float
    flow: float
    findings: list[Finding]

    @property
    def size(self) -> float:
        """What there is to invest."""
        return float(as_written(self.aum) + as_written(self.flow))


def holdings_of(fund: Fund, target: Target, prices: Floats) -> Holdings:
    """`prices` are in the index's currency, and zero where there is none."""
    basket, findings = _basket(fund.statement, target), list[Finding]()

    def in_index_currency(value: float, currency: str | None, place: str) -> float:
        home = target.replay.currency
        rate = target.replay.market.fx.rate(currency or home, home, target.day, place)
        if currency not in (None, home):
            said = kinds.SIZE_CONVERTED if place == "--aum" else kinds.SUM_CONVERTED
            findings.append(said(days=[target.day], rate=rate, currency=home, given=currency))
        return converted(value, rate)

    def money(amount: Amount | None, flag: str) -> float:
        return in_index_currency(amount.value, amount.currency, flag) if amount else 0.0

    if fund.aum:
        aum = money(fund.aum, "--aum")
        shares = _for_a_size(basket, aum, prices, findings, is_given=fund.statement is not None)
        cash = cash_beside(shares, prices, aum)
    else:
        shares, cash = _own_shares(basket), money(fund.cash, "--cash")
        if fund.statement and not fund.cash:
            rows, name = fund.statement.cash, fund.statement.name
            cash = float(sum(as_written(in_index_currency(*row, name)) for row in rows))
            findings.append(kinds.CASH_OF_FILE(cash=cash) if rows else kinds.NO_CASH_IN_FILE())
        aum = at_least(worth(shares, prices) + as_written(cash))
    if not basket.held.any():
        findings.append(kinds.STARTS_IN_CASH())
    flow = money(fund.flow, "--flow")
    return Holdings(basket.held, shares, cash, aum, flow, [*findings, *basket.findings])


def _basket(statement: Statement | None, target: Target) -> GivenBasket:
    if statement is None:
        return GivenBasket(target.old_weights > 0, target.old_weights, None, [])
    market, currency = target.replay.market, target.replay.currency
    given = read_given(market, statement.rows, target.day, currency, statement.name)
    if np.isnan(given.weights).any():
        message = Text("the basket has no weights, so what the fund holds is not known")
        raise ColidxError(Problem("--current", message, Text("Add weight or index_shares.")))
    return given._replace(findings=[*statement.findings, *_age(statement, target), *given.findings])


def _age(statement: Statement, target: Target) -> Iterator[Finding]:
    dated: date | None = statement.dated
    if dated and not target.replay.calendar.shift(target.day, -1) <= dated <= target.day:
        kind = kinds.OLD_HOLDINGS if dated < target.day else kinds.LATER_HOLDINGS
        yield kind(days=[dated], age=abs((target.day - dated).days), traded=target.day)


def _own_shares(basket: GivenBasket) -> Floats:
    if not basket.held.any():
        return np.zeros(len(basket.held))
    if basket.index_shares is None or not _are_whole(basket.index_shares):
        message = Text("is needed, as the fund's shares are not given as whole counts")
        advice = Text("Give the fund's size, or its share counts with --current.")
        raise UsageError(Problem("--aum", message, advice))
    return basket.index_shares


def _for_a_size(
    basket: GivenBasket, aum: float, prices: Floats, findings: list[Finding], is_given: bool
) -> Floats:
    if (counts := basket.index_shares) is None:
        if is_given and basket.held.any():
            findings.append(kinds.WEIGHTS_SCALED())
        return whole_shares(basket.weights, aum, prices)
    value = worth(counts, prices)
    # The size may have been added up in a spreadsheet, so its last digit is not trusted.
    if _are_whole(counts) and LEAST_INVESTED - NOISE <= value / as_written(aum) <= 1 + NOISE:
        if cash := round(cash_beside(counts, prices, aum), 2):
            findings.append(kinds.REST_IS_CASH(worth=float(value), cash=cash))
        return counts
    if abs((scale := aum / value) - 1) > 1e-6 or _are_whole(counts):
        shown = number(scale, ".4g" if abs(scale - 1) > 1e-3 else ".15g")
        scaled = kinds.COUNTS_SCALED
        if any(finding.kind is CURRENT_AT_ODDS for finding in basket.findings):
            scaled = scaled.saying(advice="")  # such counts are no guide to the fund's size
        findings.append(scaled(worth=float(value), scale=shown, aum=_rounded_up(value)))
    return whole_shares(basket.weights, aum, prices)


def _are_whole(counts: Floats) -> bool:
    return bool((counts == np.floor(counts)).all() and counts.max() <= MOST_SHARES)


def _rounded_up(value: Fraction) -> str:
    """To the cent, or to eight digits if that is finer. --aum refuses zeros as in 770.110."""
    digits = Context(max(len(str(int(value))) + 2, 8), ROUND_CEILING)
    return f"{digits.divide(value.numerator, value.denominator).normalize(digits):f}"
