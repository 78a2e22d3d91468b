"""Corporate actions, and what each does to a carried price."""

import math
from datetime import date
from typing import NamedTuple

from colidx.arrays import Floats
from colidx.market.dividends import Dividends
from colidx.market.folder import Tables
from colidx.market.lines import Lines
from colidx.market.validation import place_of

# Within a day: what changes the shares, then what pays out per share, then what ends a line.
ORDER = (
    *("rename", "split", "stock_dividend", "rights", "spin_off", "special_dividend"),
    *("merger", "delisting", "bankruptcy", "resumption", "suspension"),
)
EXITS = ("merger", "delisting", "bankruptcy")


class Action(NamedTuple):
    """`kind` is the table's word. `effect` is what it comes to, given the prices of its eve:

    split          a split, or a stock dividend in the line's own shares
    rights         an offer below the previous close; one that is not has the effect `lapsed`
    spin_off       shares of a line that has no price yet
    distribution   shares of a line that has one
    """

    day: date  # the first session of the line's exchange under the new state
    line: int
    kind: str
    effect: str
    stated_day: date
    place: str
    ratio: float = math.nan
    price: float = math.nan
    other: int = -1
    reason: str = "other"
    announced_on: date | None = None
    rate: float = 1.0  # from the other line's currency to this one's

    @property
    def multiple(self) -> float:
        """The line's shares afterwards, for one before."""
        if self.effect not in ("split", "rights"):
            return 1.0
        return self.ratio if self.kind == "split" else 1 + self.ratio

    @property
    def issues_other(self) -> bool:
        """Whether the other line issues `ratio` new shares for each of this one's."""
        in_kind = self.kind == "stock_dividend" and self.effect == "distribution"
        return self.ratio > 0 and (self.kind == "merger" or in_kind)


class Suspension(NamedTuple):
    line: int
    start: date
    end: date  # the first session that it is over; date.max while it lasts
    reason: str
    price: float


def read_actions(tables: Tables, lines: Lines, dividends: Dividends) -> list[Action]:
    """The actions and the special dividends, in the order in which they apply."""
    actions = []
    for row in tables["actions"].iter_rows(named=True):
        line, kind = lines.find(row["security_id"]), row["kind"]
        other = lines.find(row["other_id"] or "")
        in_own_shares = kind == "stock_dividend" and other in (-1, line)
        effect = "split" if in_own_shares else "spin_off" if kind == "stock_dividend" else kind
        given = {key: row[key] for key in ("ratio", "price", "reason") if row[key] is not None}
        day, place = lines.next_session(line, row["date"]), place_of(row, tables.sources["actions"])
        action = Action(day, line, kind, effect, row["date"], place, other=other, **given)
        actions.append(action._replace(announced_on=row["announced_on"]))
    special = dividends.where(dividends.special & dividends.paid)
    for n, line in enumerate(special.line.tolist()):
        row = tables["dividends"].row(int(special.row[n]), named=True)
        day, place = date.fromordinal(special.day[n]), place_of(row, tables.sources["dividends"])
        action = Action(day, line, "special_dividend", "special_dividend", row["ex_date"], place)
        actions.append(
            action._replace(price=float(special.amount[n]), announced_on=row["announced_on"])
        )
    return sorted(actions, key=_turn)


def _turn(action: Action) -> tuple[date, int, int, int]:
    kind = action.effect if action.effect == "spin_off" else action.kind
    return action.day, ORDER.index(kind), action.line, action.other


def adjust(prices: Floats, action: Action) -> None:
    """Move the previous closes, in place, to where the action leaves them."""
    line = action.line
    match action.effect:
        case "split":
            prices[line] /= action.multiple
        case "rights":
            prices[line] = (prices[line] + action.ratio * action.price) / action.multiple
        case "special_dividend":
            prices[line] -= action.price
        case "spin_off":
            if math.isnan(prices[action.other]):  # several parents may share one child
                prices[action.other] = 0 if math.isnan(action.price) else action.price
            prices[line] -= action.ratio * prices[action.other] * action.rate
        case "distribution":
            prices[line] -= action.ratio * prices[action.other] * action.rate


def suspensions_in(actions: list[Action]) -> list[Suspension]:
    ended = []
    running: dict[int, Suspension] = {}
    for action in actions:
        current = running.get(action.line)
        starts = action.kind == "suspension"
        if starts and current and current.reason == action.reason:
            continue
        if current and (starts or action.kind in ("resumption", *EXITS)):
            ended.append(running.pop(action.line)._replace(end=action.day))
        if starts:
            running[action.line] = Suspension(
                action.line, action.day, date.max, action.reason, action.price
            )
    return [*ended, *running.values()]
