"""What each corporate action does to a basket. `market.adjusting` has moved the prices."""

from typing import assert_never

from colidx.arrays import Floats
from colidx.history.book import Book, Morning
from colidx.history.companies import following_company
from colidx.history.membership import delete
from colidx.history.mergers import merge
from colidx.market.actions import Action, Batch
from colidx.review.basket import Entitlement
from colidx.text import Text


def apply_batch(morning: Morning, book: Book, batch: Batch, before: Floats) -> None:
    """`before` are the prices before the batch."""
    if not (batch := tuple(action for action in batch if action.effect != "void")):
        return
    action, basket = batch[0], book.basket
    is_held = basket.held[action.line]
    is_followed = is_held or basket.carried[action.line]
    match action.holding:
        case "paid_shares":
            _pay_in_shares(morning, book, list(batch), before)
        case "merged":
            merge(morning, book, batch)
        case "ended":
            waits = morning.rules.maintenance.keep_bankrupt and action.kind == "bankruptcy"
            if action.price >= 0 or not waits:
                delete(morning, book, action.line, action.kind, action.words, price=action.price)
        case "rescaled":
            if is_followed:
                _rescale(morning, book, action, before)
        case "subscribed":
            if is_followed:
                _subscribe(morning, book, action, before)
        case "paid_cash" | "unchanged":
            if is_held:
                _record(morning, book, action, before, neutral=action.holding == "unchanged")
        case unknown:
            assert_never(unknown)


def _record(morning: Morning, book: Book, action: Action, before: Floats, neutral: bool) -> None:
    line, terms = action.line, action.does.terms
    detail = terms(action, before[line], morning.prices[line]) if terms else action.words
    book.record(morning, line, action.kind, detail, neutral)


def _rescale(morning: Morning, book: Book, action: Action, before: Floats) -> None:
    basket, line, kept = book.basket, action.line, _keeps_index_shares(morning)
    basket.shares[line] *= action.multiple
    basket.capping_factor[line] /= action.multiple if kept else 1
    if basket.held[line]:
        _record(morning, book, action, before, neutral=not kept)


def _keeps_index_shares(morning: Morning) -> bool:
    return morning.rules.maintenance.treatment == "price_weighted"


def _subscribe(morning: Morning, book: Book, action: Action, before: Floats) -> None:
    basket, line = book.basket, action.line
    value = basket.index_shares_of(line) * before[line]
    with following_company(morning, basket, [line], before):
        basket.shares[line] *= action.multiple
    basket.capping_factor[line] /= action.multiple if _keeps_index_shares(morning) else 1
    if keeps_value := morning.rules.maintenance.treatment == "non_market_cap":
        if not basket.held[line]:
            return
        basket.set_index_shares(line, value / morning.prices[line])
    _record(morning, book, action, before, neutral=keeps_value)


def _pay_in_shares(morning: Morning, book: Book, payouts: list[Action], before: Floats) -> None:
    """Each ratio applies to what was held before any of them.

    A child's value comes out of its parent's, which is the same as joining at zero.
    """
    basket, company = book.basket, morning.market.lines.on(morning.day).company
    held, followed = basket.held.copy(), basket.followed
    entitlements = [basket.entitlement(action.line, action.ratio) for action in payouts]
    within = [
        action
        for action in payouts
        if action.effect == "distribution" and company[action.line] == company[action.other]
    ]
    receiving = [a.other for a in payouts if a in within or basket.carried[a.other]]
    with following_company(morning, basket, receiving, before):
        # New shares first, so that a float meets its ceiling of 1 only at the end.
        for entitlement, action in sorted(
            zip(entitlements, payouts, strict=True), key=_new_shares_first
        ):
            payer, other, day = action.line, action.other, action.stated_day
            if action.effect == "spin_off":
                if held[payer]:
                    basket.spin_off(other, payer, entitlement, day)
            elif _keeps_index_shares(morning):
                continue
            elif followed[other] and (followed[payer] if action in within else held[payer]):
                basket.receive(other, entitlement, day, is_new=action.issues_other)
            elif action.issues_other:
                book.issuers.add(other)
    morning.market.require_rates(basket.held, morning.eve, morning.rules.currency)
    for action in payouts:
        if held[action.line] or (action in within and followed[action.line]):
            is_kept = held[action.other] and not _keeps_index_shares(morning)
            fate = Text("kept") if is_kept else Text("sold at once")
            fate = Text("which joins the index") if action.effect == "spin_off" else fate
            other_id = morning.ids[action.other]
            detail = Text(
                "{ratio:g} {id} for 1, {fate}", ratio=action.ratio, id=other_id, fate=fate
            )
            neutral = bool(is_kept) and not basket.carried.any()
            neutral |= action.effect == "spin_off"
            book.record(morning, action.line, action.kind, detail, neutral)


def _new_shares_first(payout: tuple[Entitlement, Action]) -> bool:
    return not payout[1].issues_other
