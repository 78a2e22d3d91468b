"""Corporate actions, in the batches in which they apply."""

import math
from collections.abc import Iterable
from datetime import date
from itertools import groupby
from typing import NamedTuple

from colidx.errors import Problem
from colidx.findings.catalogue.data import MERGER_CIRCLE
from colidx.findings.finding import Finding, Reach
from colidx.market.dividends import Dividends
from colidx.market.lines import Lines
from colidx.tables.currencies import currency_code
from colidx.tables.folder import Tables
from colidx.tables.validation import place_of
from colidx.text import Text, joined
from colidx.vocabulary.actions import EXITS, KINDS, LAPSED, VOID, ActionKind, Holding

_TURN = {name: turn for turn, name in enumerate(KINDS)}
# The effects that are not that of an action's own kind.
_COMES_TO = {
    **dict.fromkeys(("spin_off", "distribution"), KINDS["spin_off"]),
    "lapsed": LAPSED,
    "void": VOID,
}


class Action(NamedTuple):
    """`kind` is the table's word. `effect` is the same, unless the prices of its eve make it:

    lapsed         an offer that is not below the previous close
    spin_off       shares of a line that has no price yet
    distribution   shares of a line that has one
    reorganisation a merger into a line that first trades that day
    void           a payout worth the whole price, which is impossible; or a line's second exit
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
    old_id: str = ""  # of a rename

    @property
    def words(self) -> Text:
        return KINDS[self.kind].words

    @property
    def does(self) -> ActionKind:
        """The kind whose effects it has."""
        return _COMES_TO.get(self.effect) or KINDS[self.kind]

    @property
    def holding(self) -> Holding:
        return self.does.holding

    @property
    def multiple(self) -> float:
        """The line's shares afterwards, for one before."""
        return self.does.count(self)

    @property
    def changes_shares(self) -> bool:
        """Whether a holder has other shares afterwards, and the line goes on."""
        return self.holding in ("rescaled", "subscribed", "paid_shares")

    @property
    def issues_other(self) -> bool:
        """Whether the other line issues `ratio` new shares for each of this one's."""
        in_kind = self.kind == "stock_dividend" and self.effect == "distribution"
        return self.ratio > 0 and (self.effect == "merger" or in_kind)


Batch = tuple[Action, ...]  # actions that happen together


class Suspension(NamedTuple):
    line: int
    start: date
    end: date  # the first session that it is over; date.max while it lasts
    reason: str
    price: float


class ImpossibleEvent(NamedTuple):
    """An event that cannot be right. It stops any index that holds one of its lines that day."""

    lines: tuple[int, ...]
    day: date
    problem: Problem
    finding: Finding
    moves_basket: bool = True  # a regular dividend does not


def read_actions(
    tables: Tables, lines: Lines, dividends: Dividends
) -> tuple[list[Action], list[ImpossibleEvent]]:
    """The actions and the special dividends, in the order in which they apply."""
    actions = []
    for row in tables["actions"].iter_rows(named=True):
        line, kind = lines.find(row["security_id"]), row["kind"]
        other = lines.find(row["other_id"] or "")
        effect = "spin_off" if kind == "stock_dividend" and other not in (-1, line) else kind
        given = {key: row[key] for key in ("ratio", "price", "reason") if row[key] is not None}
        if effect == "spin_off" and lines.currencies[other] != lines.currencies[line]:
            given["paid_in"] = lines.currencies[other]
        day, place = lines.next_session(line, row["date"]), place_of(row, tables.sources["actions"])
        action = Action(day, line, kind, effect, row["date"], place, other=other, **given)
        if kind == "rename":
            action = action._replace(old_id=lines.on(lines.session_before(line, day)).ids[line])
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
        return action.day, _TURN[kind], depth, action.line, action.other

    actions.sort(key=turn)
    first_exit: dict[int, date] = {}
    for n, action in enumerate(actions):
        if action.kind in EXITS and first_exit.setdefault(action.line, action.day) < action.day:
            actions[n] = action._replace(effect="void")
    return actions, circles


def in_batches(actions: Iterable[Action]) -> list[Batch]:
    """A day's payouts in shares are one batch, and so are the mergers of one target."""

    def batch(action: Action) -> tuple[object, ...]:
        if action.holding == "paid_shares":
            return (action.day,)
        return (action.day, action.line) if action.kind == "merger" else (id(action),)

    return [tuple(together) for _, together in groupby(actions, batch)]


def _merger_chains(
    mergers: list[Action], lines: Lines
) -> tuple[dict[tuple[date, int], tuple[float, ...]], list[ImpossibleEvent]]:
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
            circles.append(_circle(waiting, lines))
    return depths, circles


def _circle(mergers: list[Action], lines: Lines) -> ImpossibleEvent:
    day, targets = mergers[0].day, tuple(merger.line for merger in mergers)
    ids = lines.on(day).ids
    each = [Text("{target} into {other}", target=ids[m.line], other=ids[m.other]) for m in mergers]
    placed = (
        words + " (" + merger.place + ")" for words, merger in zip(each, mergers, strict=True)
    )
    message = Text(
        "the mergers of {day} form a circle: {mergers}", day=day, mergers=joined(placed, ", ")
    )
    advice = Text("Keep only the rows of the lines that cease to exist.")
    finding = MERGER_CIRCLE(
        lines=ids[list(targets)],
        days=[day],
        mergers=joined(each, ", "),
        places=(merger.place for merger in mergers),
        reach=Reach(day, day, targets),
    )
    return ImpossibleEvent(targets, day, Problem(mergers[0].place, message, advice), finding)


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
