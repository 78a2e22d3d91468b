"""One event recorded twice: as two kinds, or on neighbouring days."""

from collections.abc import Iterator
from datetime import date
from math import isclose

import numpy as np

from colidx.analysis.checks.events_on_file import Events, events_on_file
from colidx.analysis.checks.moves import TELLING, crossings, usual_moves
from colidx.analysis.checks.naming import id_on
from colidx.arrays import NEVER, Ints, positions
from colidx.findings.catalogue.data import EQUAL_DIVIDENDS, RECORDED_TWICE, SECOND_EXIT
from colidx.findings.finding import Finding, Reach
from colidx.market.calendar import DAY
from colidx.market.market import Market
from colidx.tables.currencies import currency_code
from colidx.vocabulary.actions import EXITS

NEAR = 6  # days: as far as a record date is from its ex-date, and short of a weekly instalment
MOST_TOGETHER = 8  # events of one line within those days that are compared
ROUNDED = 0.002  # how far apart two copies of one amount may be
CONVERTED = 0.02  # the same for a ratio, or an amount in two currencies
VALUED = 0.05  # the same for shares, and the cash that a vendor takes them to be worth


def events_recorded_twice(market: Market) -> Iterator[Finding]:
    yield from _second_exits(market)
    events = events_on_file(market)
    pairs = [(a, b) for a, b in _neighbours(events) if _are_alike(market, events, a, b)]
    if not pairs:
        return
    first, second = np.array(pairs).T
    crossed = crossings(market, events.line[first], events.day[first], events.day[second])
    fall, surprise = events.fall[second], crossed.surprise
    is_telling = np.abs(fall) > TELLING * usual_moves(market, crossed)
    shows_both = is_telling & (np.abs(surprise) < np.abs(fall) / 4)
    shows_one = is_telling & (np.abs(surprise + fall) < np.abs(surprise))
    # A bonus and a dividend may be of one size by chance, so there the closes must agree.
    changes_count = events.multiple != 1
    is_repeat = np.where(changes_count[first] == changes_count[second], ~shows_both, shows_one)
    for one, other in (pairs[n] for n in positions(is_repeat)):
        line, start, end = int(events.line[one]), events.ex_date(one), events.ex_date(other)
        resizes = bool(changes_count[one] or changes_count[other])
        yield RECORDED_TWICE(
            lines=[id_on(market, line, start)],
            days=(start, end),
            one=events.wording(one),
            other=events.wording(other),
            places=(events.place(one), events.place(other)),
            reach=Reach(start, end, (line,), resizes=resizes),
        )


def equal_dividends(market: Market) -> Iterator[Finding]:
    """Rows that agree in line, day, amount and kind. They may be two instalments."""
    paid = market.dividends
    paid = paid.where((paid.cancelled_on == NEVER) & (paid.amount > 0))
    same = np.logical_and.reduce([part[1:] == part[:-1] for part in paid[:4]])
    for n in positions(same):
        line, day = int(paid.line[n]), date.fromordinal(paid.day[n])
        yield EQUAL_DIVIDENDS(
            lines=[id_on(market, line, day)], days=[day], reach=Reach(day, day, (line,))
        )


def _second_exits(market: Market) -> Iterator[Finding]:
    """Only the first counts. A bare delisting after it says nothing more."""
    for second in market.actions:
        if second.kind in EXITS and (first := market.exits[second.line]).day <= second.day:
            is_ignored = second.effect == "void" or second.kind != first.kind
            if is_ignored and (second.ratio > 0 or second.price >= 0):
                start, end, line = first.day, second.day, second.line
                yield SECOND_EXIT(
                    lines=[id_on(market, line, start)],
                    days=(start, end),
                    first=first.words,
                    second=second.words,
                    places=(first.place, second.place),
                    reach=Reach(start - DAY, end, (line,)),
                )


def _neighbours(events: Events) -> Iterator[tuple[int, int]]:
    """Pairs of one line's events that are close in time, the earlier first."""
    order: Ints = np.lexsort((events.day, events.line))
    line, day = events.line[order], events.day[order]
    for gap in range(1, MOST_TOGETHER):
        is_near = (line[gap:] == line[:-gap]) & (day[gap:] - day[:-gap] <= NEAR)
        if not is_near.any():
            return
        yield from zip(order[:-gap][is_near].tolist(), order[gap:][is_near].tolist(), strict=True)


def _are_alike(market: Market, events: Events, one: int, other: int) -> bool:
    a, b = events.action(one), events.action(other)
    multiples, payouts = events.multiple[[one, other]], events.payout[[one, other]]
    if a and b and (a.kind == b.kind == "rights" or min(a.other, b.other) >= 0):
        return a.other == b.other and isclose(a.ratio, b.ratio, rel_tol=CONVERTED)
    if (multiples != 1).all() and isclose(*np.log(multiples), rel_tol=CONVERTED):
        return True
    if (multiples != 1).any():  # vendors also write a rights issue or a spin-off as a split
        return isclose(events.fall[one], events.fall[other], rel_tol=VALUED)
    if a or b:
        return bool(payouts.all()) and isclose(*payouts, rel_tol=VALUED)
    if not isclose(*payouts, rel_tol=CONVERTED):
        return False
    rows = events.dividend(one), events.dividend(other)
    own = market.lines.currencies[events.line[one]]
    is_converted = len({currency_code(row["currency"] or own) for row in rows}) > 1
    return is_converted or isclose(rows[0]["amount"], rows[1]["amount"], rel_tol=ROUNDED)
