"""Corporate actions, in the steps in which they apply."""

import math
from collections.abc import Iterable
from datetime import date
from itertools import groupby
from typing import NamedTuple

from colidx.errors import Problem
from colidx.market.dividends import Dividends
from colidx.market.lines import Lines
from colidx.tables.currencies import currency_code
from colidx.tables.folder import Tables
from colidx.tables.schemas import EXITS
from colidx.tables.validation import place_of

# Within a day: what changes the shares, then what pays out per share, then what ends a line.
ORDER = (
    *("rename", "split", "stock_dividend", "rights", "spin_off", "special_dividend"),
    *("merger", "delisting", "bankruptcy", "resumption", "suspension"),
)
IN_SHARES = ("spin_off", "distribution")


class Action(NamedTuple):
    """`kind` is the table's word. `effect` is what it comes to, given the prices of its eve:

    split          a split, or a stock dividend in the line's own shares
    rights         an offer below the previous close; one that is not has the effect `lapsed`
    spin_off       shares of a line that has no price yet
    distribution   shares of a line that has one
    reorganisation a merger into a line that first trades that day
    void           a payout worth the whole price, which is a `Fault`; or a line's second exit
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
    paid_in: str = ""  # the currency of a payout, where it is not the line's
    rate: float = 1.0  # from that currency to the line's, at the previous close
    opening: float = math.nan  # of a reorganisation's new line: what its targets' closes imply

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
        return self.ratio > 0 and (self.effect == "merger" or in_kind)


Step = tuple[Action, ...]  # actions that happen together


class Suspension(NamedTuple):
    line: int
    start: date
    end: date  # the first session that it is over; date.max while it lasts
    reason: str
    price: float


class Fault(NamedTuple):
    """An event that cannot be right. It stops any index that holds one of its lines that day."""

    kind: str  # payout_above_price or merger_circle
    lines: tuple[int, ...]
    day: date
    problem: Problem
    moves_basket: bool = True  # a regular dividend does not


def read_actions(
    tables: Tables, lines: Lines, dividends: Dividends
) -> tuple[list[Action], list[Fault]]:
    """The actions and the special dividends, in the order in which they apply."""
    actions = []
    for row in tables["actions"].iter_rows(named=True):
        line, kind = lines.find(row["security_id"]), row["kind"]
        other = lines.find(row["other_id"] or "")
        in_own_shares = kind == "stock_dividend" and other in (-1, line)
        effect = "split" if in_own_shares else "spin_off" if kind == "stock_dividend" else kind
        given = {key: row[key] for key in ("ratio", "price", "reason") if row[key] is not None}
        if effect == "spin_off" and lines.currencies[other] != lines.currencies[line]:
            given["paid_in"] = lines.currencies[other]
        day, place = lines.next_session(line, row["date"]), place_of(row, tables.sources["actions"])
        action = Action(day, line, kind, effect, row["date"], place, other=other, **given)
        actions.append(action._replace(announced_on=row["announced_on"]))
    special = dividends.where(dividends.special & dividends.paid)
    for line, day, amount, n in zip(
        *(a.tolist() for a in (*special[:3], special.row)), strict=True
    ):
        row, kind = tables["dividends"].row(n, named=True), "special_dividend"
        place = place_of(row, tables.sources["dividends"])
        action = Action(
            date.fromordinal(day), line, kind, kind, row["ex_date"], place, price=amount
        )
        if row["currency"] and amount != row["amount"]:
            paid_in = currency_code(row["currency"])
            action = action._replace(paid_in=paid_in, rate=amount / row["amount"])
        actions.append(action._replace(announced_on=row["announced_on"]))
    depths, circles = _merger_chains([a for a in actions if a.kind == "merger"], lines)

    def turn(action: Action) -> tuple[object, ...]:
        kind = action.effect if action.effect == "spin_off" else action.kind
        depth = depths[action.day, action.line] if kind == "merger" else ()
        return action.day, ORDER.index(kind), depth, action.line, action.other

    actions.sort(key=turn)
    first_exit: dict[int, date] = {}
    for n, action in enumerate(actions):
        if action.kind in EXITS and first_exit.setdefault(action.line, action.day) < action.day:
            actions[n] = action._replace(effect="void")
    return actions, circles


def in_steps(actions: Iterable[Action]) -> list[Step]:
    """A day's payouts in shares are one step, and so are the mergers of one target."""

    def step(action: Action) -> tuple[object, ...]:
        if action.effect in IN_SHARES:
            return (action.day,)
        return (action.day, action.line) if action.kind == "merger" else (id(action),)

    return [tuple(together) for _, together in groupby(actions, step)]


def _merger_chains(
    mergers: list[Action], lines: Lines
) -> tuple[dict[tuple[date, int], tuple[float, ...]], list[Fault]]:
    """Each target's turn in its day: after all that merge into it, and then by its terms."""
    depths: dict[tuple[date, int], tuple[float, ...]] = {}
    circles = []
    for day, together in groupby(sorted(mergers, key=lambda m: m.day), lambda m: m.day):
        waiting, depth = list(together), 0
        while first := [m for m in waiting if all(m.line != rest.other for rest in waiting)]:
            depths |= {(day, m.line): (depth, m.ratio if m.ratio > 0 else 0) for m in first}
            waiting, depth = [m for m in waiting if m not in first], depth + 1
        depths |= {(day, m.line): (depth, 0) for m in waiting}
        if waiting:
            ids = lines.on(day).ids
            rows = ", ".join(f"{ids[m.line]} into {ids[m.other]} ({m.place})" for m in waiting)
            message = f"the mergers of {day} form a circle: {rows}"
            mend = "Keep only the rows of the lines that cease to exist."
            problem = Problem(waiting[0].place, message, mend)
            circles.append(Fault("merger_circle", tuple(m.line for m in waiting), day, problem))
    return depths, circles


def suspensions_in(actions: list[Action]) -> list[Suspension]:
    ended = []
    running: dict[int, Suspension] = {}
    lifted = set()  # with none running, a resumption ends the suspension of its own day
    for action in actions:
        current = running.get(action.line)
        starts = action.kind == "suspension"
        if action.kind == "resumption" and not current:
            lifted.add((action.line, action.day))
        if starts and (
            (current and current.reason == action.reason) or (action.line, action.day) in lifted
        ):
            continue
        if current and (starts or action.kind in ("resumption", *EXITS)):
            ended.append(running.pop(action.line)._replace(end=action.day))
        if starts:
            running[action.line] = Suspension(
                action.line, action.day, date.max, action.reason, action.price
            )
    return [*ended, *running.values()]
