"""What each corporate action does to a basket. `market.actions.adjust` has moved the price."""

import math

from colidx.history.book import Book, Morning
from colidx.history.membership import delete
from colidx.market.actions import Action


def apply_action(morning: Morning, book: Book, action: Action, previous_close: float) -> None:
    if action.effect in ("delisting", "bankruptcy"):
        delete(morning, book, action.line, action.kind, action.kind)
    elif action.effect == "merger":
        _merge(morning, book, action)
    elif book.basket.held[action.line]:
        _HANDLERS[action.effect](morning, book, action, previous_close)


def _split(morning: Morning, book: Book, action: Action, previous_close: float) -> None:
    book.basket.shares[action.line] *= action.multiple
    detail = f"{action.multiple:g} shares for 1"
    book.record(morning, action.line, action.kind, detail, neutral=True)


def _rights(morning: Morning, book: Book, action: Action, previous_close: float) -> None:
    basket, line = book.basket, action.line
    value = basket.index_shares_of(line) * previous_close
    basket.shares[line] *= action.multiple
    keeps_value = morning.rules.maintenance.treatment == "non_market_cap"
    if keeps_value:
        basket.set_index_shares(line, value / morning.prices[line])
    terms = f"{action.ratio:g} for 1 at {action.price:.10g}"
    detail = f"{terms}; {_moved(morning, line, previous_close)}"
    book.record(morning, line, "rights", detail, neutral=keeps_value)


def _lapse(morning: Morning, book: Book, action: Action, previous_close: float) -> None:
    detail = f"not taken up: {action.price:.10g} is not below the close of {previous_close:.10g}"
    book.record(morning, action.line, "rights", detail, neutral=True)


def _special_dividend(morning: Morning, book: Book, action: Action, previous_close: float) -> None:
    detail = f"{action.price:.10g} a share; {_moved(morning, action.line, previous_close)}"
    book.record(morning, action.line, action.kind, detail)


def _spin_off(morning: Morning, book: Book, action: Action, previous_close: float) -> None:
    """The child's value comes out of the parent's, which is the same as joining at zero."""
    book.basket.receive(action.other, action.line, action.ratio)
    morning.market.require_rates(book.basket.held, morning.eve, morning.rules.currency)
    detail = f"{action.ratio:g} {morning.ids[action.other]} for 1, which joins the index"
    book.record(morning, action.line, action.kind, detail, neutral=True)


def _distribute(morning: Morning, book: Book, action: Action, previous_close: float) -> None:
    basket, other = book.basket, action.other
    if kept := bool(basket.held[other]):
        factor = basket.capping_factor[other]
        basket.receive(other, action.line, action.ratio)
        if action.kind == "stock_dividend":  # new shares, which a later row will count
            basket.shares[other] *= basket.capping_factor[other] / factor
            basket.capping_factor[other] = factor
    detail = f"{action.ratio:g} {morning.ids[other]} for 1, {'kept' if kept else 'sold at once'}"
    book.record(morning, action.line, action.kind, detail, neutral=kept)


def _announce(morning: Morning, book: Book, action: Action, previous_close: float) -> None:
    detail = {
        "suspension": f"the price is carried at {previous_close:.10g} ({action.reason})",
        "resumption": "trading resumes",
        "rename": f"was {morning.market.lines.on(morning.eve).ids[action.line]}",
    }[action.kind]
    book.record(morning, action.line, action.kind, detail, neutral=True)


def _merge(morning: Morning, book: Book, action: Action) -> None:
    basket, target, acquirer = book.basket, action.line, action.other
    rules = morning.rules.maintenance
    both_held = acquirer >= 0 and basket.held[target] and basket.held[acquirer]
    if both_held and rules.treatment == "market_cap":
        ratio = 0.0 if math.isnan(action.ratio) else action.ratio
        index_shares = basket.index_shares_of(acquirer) + basket.index_shares_of(target) * ratio
        if rules.mean_factor_on_merger:
            index_shares = _with_mean_factor(morning, book, target, acquirer, ratio)
        basket.shares[acquirer] += basket.shares[target] * ratio
        if ratio or rules.mean_factor_on_merger:
            basket.set_index_shares(acquirer, index_shares)
    detail = f"taken over by {morning.ids[acquirer]}" if acquirer >= 0 else "taken over"
    delete(morning, book, target, "merger", detail, acquirer=acquirer)


def _with_mean_factor(
    morning: Morning, book: Book, target: int, acquirer: int, ratio: float
) -> float:
    """The parent's shares of the merged line, times the two factors' mean by parent weight."""
    basket, pair = book.basket, [acquirer, target]
    own, prices = basket.index_shares[pair], morning.in_index_currency()[pair]
    in_parent = own / basket.constraint_factor[pair]
    mean = float((own * prices).sum() / (in_parent * prices).sum())
    if math.isnan(mean):  # taken over from official holdings, which carry no factor
        return float(own[0] + own[1] * ratio)
    basket.constraint_factor[acquirer] = mean
    return float(mean * (in_parent[0] + in_parent[1] * ratio))


def _moved(morning: Morning, line: int, previous_close: float) -> str:
    return f"price {previous_close:.10g} to {morning.prices[line]:.10g}"


_HANDLERS = {
    "split": _split,
    "rights": _rights,
    "lapsed": _lapse,
    "special_dividend": _special_dividend,
    "spin_off": _spin_off,
    "distribution": _distribute,
    "suspension": _announce,
    "resumption": _announce,
    "rename": _announce,
}
