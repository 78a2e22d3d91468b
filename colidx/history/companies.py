"""A line that carries its company's float cap follows the company."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import numpy as np

from colidx.arrays import Floats, Mask, known, total
from colidx.history.book import Morning
from colidx.review.basket import Basket


@contextmanager
def following_company(
    morning: Morning,
    basket: Basket,
    lines: Iterable[int],
    before: Floats | None = None,
    leaving: int = -1,
) -> Iterator[None]:
    """Around a change to some lines: each company's holding moves as its float cap does.

    `before` are the prices before the change, if it moves them. `leaving` is a line that will
    be deleted after it.
    """
    if morning.rules.maintenance.treatment != "market_cap" or not _has_company_caps(
        morning, basket
    ):
        yield
        return
    company = morning.market.lines.on(morning.day).company
    groups = [company == number for number in sorted({int(company[line]) for line in lines})]
    was_carried = basket.carried.copy()
    prices = (morning.prices if before is None else before) * morning.rates
    shares_of_cap = [_share_of_cap(morning, basket, group, prices) for group in groups]
    yield
    for group, old in zip(groups, shares_of_cap, strict=True):
        if not ((was_carried | basket.carried) & group).any():
            continue
        group &= np.arange(len(group)) != leaving
        if old > 0 and (new := _share_of_cap(morning, basket, group, morning.in_index_currency())):
            basket.capping_factor[group & basket.held] *= old / new


def _has_company_caps(morning: Morning, basket: Basket) -> bool:
    return morning.rules.weighting.by.is_company_cap or bool(basket.carried.any())


def _share_of_cap(morning: Morning, basket: Basket, group: Mask, prices: Floats) -> float:
    """The value held of a company, over its size."""
    caps = prices * basket.shares
    if morning.rules.weighting.by.text != "company_full_cap":
        caps *= basket.float_factor
    size = total(np.where(group & basket.followed, known(caps), 0))
    return total(basket.values(prices)[group]) / size if size else 0.0
