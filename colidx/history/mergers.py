"""What a merger does to a basket.

A *takeover* ends the target's place in the index. A *conversion* into another line of the company,
and a *reorganisation* into a new line, pass the holding on.
"""

import math

import numpy as np

from colidx.history.book import Book, Morning
from colidx.history.companies import following_company
from colidx.history.membership import delete
from colidx.market.actions import Action, Batch
from colidx.plurals import all_of
from colidx.review.basket import Basket
from colidx.text import Text


def merge(morning: Morning, book: Book, batch: Batch) -> None:
    """Of one target, whose holders may be paid in the shares of several lines."""
    basket, target, treatment = book.basket, batch[0].line, morning.rules.maintenance.treatment
    was_carried, paid = basket.carried[target], [action for action in batch if action.other >= 0]
    conversions = [action for action in paid if morning.market.is_conversion(action)]
    reorganisations = [action for action in paid if action.effect == "reorganisation"]
    passing = [*conversions, *reorganisations] if basket.followed[target] else []
    takeovers = [action for action in paid if action not in passing]
    following = [action.other for action in conversions if action in passing]
    following += [a.other for a in takeovers if basket.carried[a.other] and basket.held[target]]
    with following_company(morning, basket, following, leaving=target if passing else -1):
        for action in passing:
            _pass_on(morning, book, action)
        for action in takeovers:
            if treatment == "market_cap" and basket.held[target] and basket.followed[action.other]:
                _receive(morning, basket, action)
    for action in paid if treatment == "market_cap" else ():
        is_received = action in passing or basket.held[target]
        if action.ratio > 0 and (not is_received or target in book.issuers):
            book.issuers.add(action.other)

    names = all_of(morning.ids[action.other] for action in paid)
    detail = Text("taken over by {names}", names=names) if names else Text("taken over")
    if passing:
        basket.carried[target] = False
        detail = (
            Text("converted into {names}", names=names)
            if conversions
            else Text("reorganised as {names}", names=names)
        )
    if passing and was_carried and treatment == "market_cap":
        book.record(
            morning, target, "merger", Text("{detail}, which carried its float cap", detail=detail)
        )
    is_exchanged = reorganisations and treatment != "price_weighted"
    price = _worth(morning, batch) if is_exchanged else math.nan
    largest = max(paid, key=lambda a: a.ratio * morning.prices[a.other], default=batch[0])
    delete(morning, book, target, "merger", detail, largest.other, price)


def _pass_on(morning: Morning, book: Book, action: Action) -> None:
    """The other line is held or carried as the target was, if it was not before."""
    basket, target, other = book.basket, action.line, action.other
    keeps_index_shares = morning.rules.maintenance.treatment == "price_weighted"
    if basket.held[other]:
        if not keeps_index_shares:
            _receive(morning, basket, action)
        return
    if not basket.carried[other]:
        _start_following(morning, basket, action)
    entitlement = basket.entitlement(target, action.ratio)
    basket.receive(other, entitlement, action.stated_day)
    if not basket.held[target]:
        basket.carried[other] = True
        return
    company = morning.market.lines.on(morning.day).company
    if not basket.held[company == company[other]].any():
        book.successors.add(int(company[other]))
    index_shares = (
        basket.index_shares_of(target) if keeps_index_shares else entitlement.index_shares
    )
    basket.take_place(other, target, index_shares)
    morning.market.require_rates(basket.held, morning.eve, morning.rules.currency)


def _start_following(morning: Morning, basket: Basket, action: Action) -> None:
    """With the count and float that the other line had before the merger: none, if it is new."""
    counts, other, eve = morning.market.counts, action.other, morning.eve.toordinal()
    shares = counts.shares_of(other, morning.eve)
    shares *= counts.issued.since(morning.eve, morning.day)[other]
    band, factor = morning.floats.band(eve)[other], morning.floats.factor(eve)[other]
    if action.effect == "reorganisation" or not shares * factor > 0:
        target = action.line
        shares, band, factor = 0.0, basket.band[target], basket.float_factor[target]
    basket.start_following(other, shares, band, factor, eve)


def _receive(morning: Morning, basket: Basket, action: Action) -> None:
    target, acquirer = action.line, action.other
    ratio, index_shares = action.ratio if action.ratio > 0 else 0.0, math.nan
    if morning.rules.maintenance.mean_factor_on_merger:
        index_shares = _with_mean_factor(morning, basket, target, acquirer, ratio)
    if ratio:
        basket.receive(acquirer, basket.entitlement(target, ratio), action.stated_day)
    if index_shares > 0:  # official holdings carry no factor to take the mean of
        basket.set_index_shares(acquirer, index_shares)


def _with_mean_factor(
    morning: Morning, basket: Basket, target: int, acquirer: int, ratio: float
) -> float:
    """The parent's shares of the merged line, times the two factors' mean by parent weight."""
    pair = [acquirer, target]
    own, prices = basket.index_shares[pair], morning.in_index_currency()[pair]
    in_parent = own / basket.constraint_factor[pair]
    mean = float((own * prices).sum() / (in_parent * prices).sum())
    basket.constraint_factor[acquirer] = mean
    return float(mean * (in_parent[0] + in_parent[1] * ratio))


def _worth(morning: Morning, batch: Batch) -> float:
    """What one share of the target is exchanged for, in its own currency."""
    values, target = morning.in_index_currency(), batch[0].line
    in_shares = np.nansum([a.ratio * values[a.other] for a in batch if a.other >= 0])
    return float(in_shares / morning.rates[target] + np.nansum([a.price for a in batch]))
