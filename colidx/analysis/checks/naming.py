"""The lines, days and moves of the market's grid, as a finding names them."""

from datetime import date

import numpy as np

from colidx.market.anomalies import Jump
from colidx.market.market import Market
from colidx.text import Text, number

MOST_PLACES = 5


def id_on(market: Market, line: int, day: date | None = None) -> str:
    return str(market.lines.on(day or market.last_day).ids[line])


def day_of(market: Market, row: int) -> date:
    return date.fromordinal(market.days[row])


def move(ratio: float) -> Text:
    """'-50%', or '+4.2%' for a small one."""
    return number(ratio - 1, f"+,.{int(abs(ratio - 1) < 0.1)}%")


def closes_around(market: Market, jump: Jump) -> Text:
    """'-50%, from 1,000 to 500'."""
    row = market.row(jump.day)
    close, before = market.close[row, jump.line], np.flatnonzero(market.has_close[:row, jump.line])
    figures = {"move": move(jump.ratio), "old": _price(close / jump.ratio), "new": _price(close)}
    if len(before) and before[-1] < row - 1:  # the ex-date may be any session since that close
        since = day_of(market, before[-1])
        return Text("{move}, from {old} on {since} to {new}", since=since, **figures)
    return Text("{move}, from {old} to {new}", **figures)


def _price(close: float) -> Text:
    return number(close, ",.0f" if close >= 1000 else ".4g")
