"""What each corporate action does to a basket. `market.adjusting` has moved the prices."""

from colidx.arrays import Floats
from colidx.history.book import Book, Morning
from colidx.history.companies import following_company
from colidx.history.membership import delete
from colidx.history.mergers import merge
from colidx.market.actions import IN_SHARES, Action, Step
from colidx.review.basket import Parcel


def apply_step(morning: Morning, book: Book, step: Step, before: Floats) -> None:
    """`before` are the prices before the step."""
    action = step[0]
    if payouts := [action for action in step if action.effect in IN_SHARES]:
        _pay_in_shares(morning, book, payouts, before)
    elif action.effect in ("merger", "reorganisation"):
        merge(morning, book, step)
    elif action.effect in ("delisting", "bankruptcy"):
        waits = morning.rules.maintenance.keep_bankrupt and action.kind == "bankruptcy"
        if action.price >= 0 or not waits:
            delete(morning, book, action.line, action.kind, action.kind, price=action.price)
    elif book.basket.held[action.line] or (
        book.basket.carried[action.line] and action.multiple != 1
    ):
        _HANDLERS[action.effect](morning, book, action, before)


def _split(morning: Morning, book: Book, action: Action, before: Floats) -> None:
    basket, line, kept = book.basket, action.line, _keeps_index_shares(morning)
    basket.shares[line] *= action.multiple
    basket.capping_factor[line] /= action.multiple if kept else 1
    if basket.held[line]:
        book.record(morning, line, action.kind, f"{action.multiple:g} shares for 1", not kept)


def _keeps_index_shares(morning: Morning) -> bool:
    return morning.rules.maintenance.treatment == "price_weighted"


def _rights(morning: Morning, book: Book, action: Action, before: Floats) -> None:
    basket, line = book.basket, action.line
    value = basket.index_shares_of(line) * before[line]
    with following_company(morning, basket, [line], before):
        basket.shares[line] *= action.multiple
    basket.capping_factor[line] /= action.multiple if _keeps_index_shares(morning) else 1
    if keeps_value := morning.rules.maintenance.treatment == "non_market_cap":
        if not basket.held[line]:
            return
        basket.set_index_shares(line, value / morning.prices[line])
    terms = f"{action.ratio:g} for 1 at {action.price:.10g}"
    book.record(morning, line, "rights", f"{terms}; {_moved(morning, line, before)}", keeps_value)


def _lapse(morning: Morning, book: Book, action: Action, before: Floats) -> None:
    close = before[action.line]
    detail = f"not taken up: {action.price:.10g} is not below the close of {close:.10g}"
    book.record(morning, action.line, "rights", detail, neutral=True)


def _special_dividend(morning: Morning, book: Book, action: Action, before: Floats) -> None:
    detail = f"{action.price:.10g} a share; {_moved(morning, action.line, before)}"
    book.record(morning, action.line, action.kind, detail)


def _announce(morning: Morning, book: Book, action: Action, before: Floats) -> None:
    detail = {
        "suspension": f"the price is carried at {before[action.line]:.10g} ({action.reason})",
        "resumption": "trading resumes",
        "rename": f"was {morning.market.lines.on(morning.eve).ids[action.line]}",
    }[action.kind]
    book.record(morning, action.line, action.kind, detail, neutral=True)


def _pay_in_shares(morning: Morning, book: Book, payouts: list[Action], before: Floats) -> None:
    """Each ratio applies to what was held before any of them.

    A child's value comes out of its parent's, which is the same as joining at zero.
    """
    basket, company = book.basket, morning.market.lines.on(morning.day).company
    held, followed = basket.held.copy(), basket.followed
    parcels = [basket.entitlement(action.line, action.ratio) for action in payouts]
    within = [
        action
        for action in payouts
        if action.effect == "distribution" and company[action.line] == company[action.other]
    ]
    receiving = [a.other for a in payouts if a in within or basket.carried[a.other]]
    with following_company(morning, basket, receiving, before):
        # New shares first, so that a float meets its ceiling of 1 only at the end.
        for parcel, action in sorted(zip(parcels, payouts, strict=True), key=_new_shares_first):
            payer, other, day = action.line, action.other, action.stated_day
            if action.effect == "spin_off":
                if held[payer]:
                    basket.spin_off(other, payer, parcel, day)
            elif _keeps_index_shares(morning):
                continue
            elif followed[other] and (followed[payer] if action in within else held[payer]):
                basket.receive(other, parcel, day, is_new=action.issues_other)
            elif action.issues_other:
                book.issuers.add(other)
    morning.market.require_rates(basket.held, morning.eve, morning.rules.currency)
    for action in payouts:
        if held[action.line] or (action in within and followed[action.line]):
            is_kept = held[action.other] and not _keeps_index_shares(morning)
            fate = "kept" if is_kept else "sold at once"
            fate = "which joins the index" if action.effect == "spin_off" else fate
            detail = f"{action.ratio:g} {morning.ids[action.other]} for 1, {fate}"
            neutral = bool(is_kept) and not basket.carried.any()
            neutral |= action.effect == "spin_off"
            book.record(morning, action.line, action.kind, detail, neutral)


def _new_shares_first(payout: tuple[Parcel, Action]) -> bool:
    return not payout[1].issues_other


def _moved(morning: Morning, line: int, before: Floats) -> str:
    return f"price {before[line]:.10g} to {morning.prices[line]:.10g}"


_HANDLERS = {
    "split": _split,
    "rights": _rights,
    "lapsed": _lapse,
    "special_dividend": _special_dividend,
    "suspension": _announce,
    "resumption": _announce,
    "rename": _announce,
}
