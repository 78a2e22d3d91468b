"""The kinds of corporate action: each with its columns, and its effect on price, count and holding.

They are declared in the order in which they apply within a day: what changes the shares, then what
pays out per share, then what ends a line.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from colidx.text import Text

if TYPE_CHECKING:
    from colidx.market.actions import Action

Holding = Literal[
    "unchanged",
    "rescaled",  # more or fewer shares, worth the same
    "subscribed",  # more shares, for cash paid in; an offer that is not below the close lapses
    "paid_cash",  # the divisor takes the cash out
    "paid_shares",  # of `other_id`; the day's payouts settle their prices together
    "merged",
    "ended",
]


@dataclass(frozen=True, kw_only=True)
class ActionKind:
    words: Text
    needs: Mapping[str, Text]  # the columns that its row must fill, and what goes in each
    count: Callable[[Action], float]  # the line's shares afterwards, for one before
    price: Callable[[Action, float], float]  # what it makes of the previous close
    holding: Holding
    # For the events table, from the prices before and after. None where two lines or the index's
    # rules decide what happens.
    terms: Callable[[Action, float, float], Text] | None


KINDS: dict[str, ActionKind] = {}


def _one(action: Action) -> float:
    return 1.0


def _as_it_was(action: Action, close: float) -> float:
    return close


def _shares_for_one(action: Action, before: float, after: float) -> Text:
    return Text("{shares:g} shares for 1", shares=action.multiple)


def _moved(before: float, after: float) -> Text:
    return Text("price {before:.10g} to {after:.10g}", before=before, after=after)


_NEW_FOR_OLD = Text("Give the new shares for one old.")
_RECEIVED = Text("Give the shares received for one held.")
_NEW_ID = Text("Give the id of the new line.")

KINDS["rename"] = ActionKind(
    words=Text("rename"),
    needs={"other_id": _NEW_ID},
    count=_one,
    price=_as_it_was,
    holding="unchanged",
    terms=lambda action, before, after: Text("was {id}", id=action.old_id),
)
KINDS["split"] = ActionKind(
    words=Text("split"),
    needs={"ratio": _NEW_FOR_OLD},
    count=lambda action: action.ratio,
    price=lambda action, close: close / action.ratio,
    holding="rescaled",
    terms=_shares_for_one,
)
KINDS["stock_dividend"] = ActionKind(  # in another line's shares, it has a spin-off's effect
    words=Text("stock dividend"),
    needs={"ratio": _RECEIVED},
    count=lambda action: 1 + action.ratio,
    price=lambda action, close: close / (1 + action.ratio),
    holding="rescaled",
    terms=_shares_for_one,
)
KINDS["rights"] = ActionKind(
    words=Text("rights"),
    needs={"ratio": _NEW_FOR_OLD, "price": Text("Give the subscription price.")},
    count=lambda action: 1 + action.ratio,
    price=lambda action, close: (close + action.ratio * action.price) / (1 + action.ratio),
    holding="subscribed",
    terms=lambda action, before, after: Text(
        "{ratio:g} for 1 at {price:.10g}; {moved}",
        ratio=action.ratio,
        price=action.price,
        moved=_moved(before, after),
    ),
)
KINDS["spin_off"] = ActionKind(
    words=Text("spin off"),
    needs={"ratio": _RECEIVED, "other_id": _NEW_ID},
    count=_one,
    price=_as_it_was,
    holding="paid_shares",
    terms=None,
)
KINDS["special_dividend"] = ActionKind(
    words=Text("special dividend"),
    needs={},
    count=_one,
    price=lambda action, close: close - action.price,
    holding="paid_cash",
    terms=lambda action, before, after: Text(
        "{amount:.10g} a share; {moved}", amount=action.price, moved=_moved(before, after)
    ),
)
KINDS["merger"] = ActionKind(
    words=Text("merger"), needs={}, count=_one, price=_as_it_was, holding="merged", terms=None
)
KINDS["delisting"] = ActionKind(
    words=Text("delisting"), needs={}, count=_one, price=_as_it_was, holding="ended", terms=None
)
KINDS["bankruptcy"] = ActionKind(
    words=Text("bankruptcy"), needs={}, count=_one, price=_as_it_was, holding="ended", terms=None
)
KINDS["resumption"] = ActionKind(
    words=Text("resumption"),
    needs={},
    count=_one,
    price=_as_it_was,
    holding="unchanged",
    terms=lambda action, before, after: Text("trading resumes"),
)
KINDS["suspension"] = ActionKind(
    words=Text("suspension"),
    needs={},
    count=_one,
    price=_as_it_was,
    holding="unchanged",
    terms=lambda action, before, after: Text(
        "the price is carried at {price:.10g} ({reason})", price=before, reason=action.reason
    ),
)

# What an action comes to when the prices or other rows take away its own effect.
LAPSED = ActionKind(
    words=Text("rights"),
    needs={},
    count=_one,
    price=_as_it_was,
    holding="unchanged",
    terms=lambda action, before, after: Text(
        "not taken up: {price:.10g} is not below the close of {close:.10g}",
        price=action.price,
        close=before,
    ),
)
VOID = ActionKind(
    words=Text("void"), needs={}, count=_one, price=_as_it_was, holding="unchanged", terms=None
)

# A special dividend is a row of `dividends`.
TABLE_KINDS = tuple(name for name in KINDS if name != "special_dividend")
EXITS = tuple(name for name, kind in KINDS.items() if kind.holding in ("merged", "ended"))
