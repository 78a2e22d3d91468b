"""What an index's own rules do to a basket between reviews."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from math import nan

import numpy as np

from colidx.arrays import positions
from colidx.definition.values import percent
from colidx.history.agenda import (
    Addition,
    ByTheRules,
    Deletion,
    NewCount,
    NewFloat,
    NewSibling,
    ParentDeletion,
    SpinOffTest,
)
from colidx.history.book import Book, Morning
from colidx.history.companies import following_company
from colidx.history.membership import add, delete, keeps_spin_off
from colidx.review.universe import matching
from colidx.text import Text, Words


def maintain(morning: Morning, book: Book, event: ByTheRules) -> None:
    basket, line = book.basket, event.line
    match event:
        case SpinOffTest() if basket.spun_off[line]:
            if not keeps_spin_off(morning.snapshot(event.first_close, basket), line, morning.day):
                delete(morning, book, line, "spin_off_sale", Text("sold at its first close"))
        case Deletion():
            delete(morning, book, line, "deletion", event.why, price=event.price)
        case ParentDeletion() if morning.rules.maintenance.parent_deletions:
            detail = Text("{line} left the parent index", line=morning.ids[line])
            own = basket.stands_for.get(line, line)
            delete(
                morning, book, own, "deletion", detail, price=event.price if own == line else nan
            )
        case NewSibling() if not basket.followed[line]:
            _carry_sibling(morning, book, line)
        case NewCount() | NewFloat() if basket.held[line] or basket.carried[line]:
            if event.row_day.toordinal() > basket.counted_on[line]:
                follow = _follow_count if isinstance(event, NewCount) else _follow_float
                follow(morning, book, line, event.row_day)
        case Addition() if not basket.held[line]:
            _add_from_list(morning, book, line)


def follow_issuers(morning: Morning, book: Book) -> None:
    """Shares issued to a non-member's holders are a change of count, with no notice."""
    basket, rules, today = book.basket, morning.rules.maintenance.shares, morning.day
    for line in sorted(book.issuers):
        if rules and basket.followed[line] and basket.counted_on[line] < today.toordinal():
            # An earlier row that is still under notice does not come forward with them.
            is_stated = morning.market.counts.latest_row(today)[line] > morning.eve.toordinal()
            due = morning.calendar.shift(today, 0 if is_stated else -rules.notice)
            due = max(due, date.fromordinal(basket.counted_on[line]))
            held = basket.shares[line]
            _follow_count(morning, book, line, due, Text("with the shares issued to another line"))
            if basket.shares[line] != held:
                _keep_converted_float(morning, book, line)
    book.issuers.clear()


def _keep_converted_float(morning: Morning, book: Book, line: int) -> None:
    """Shares converted from a line that the index did not follow come with their own float."""
    basket, today = book.basket, morning.day
    for merger, part, converted in morning.floats.conversions:
        is_received = any(
            r.line == line and r.day == merger.stated_day for r in basket.shares_received
        )
        if merger.other == line and merger.day == today and not is_received:
            factor = basket.float_factor[line]
            why = Text(
                "with the shares of {line}",
                line=morning.market.lines.on(morning.eve).ids[merger.line],
            )
            _set_float(morning, book, line, factor + (converted - factor) * part, why)


def _follow_count(morning: Morning, book: Book, line: int, row_day: date, why: Words = "") -> None:
    basket, counts, rules = book.basket, morning.market.counts, morning.rules.maintenance.shares
    row_day = max(row_day, basket.newest_row.get(line, row_day))  # never back to an older one
    held, shares = basket.shares[line], counts.shares_of(line, morning.day, row_day)
    factor = basket.float_factor[line]
    if (official := morning.floats.as_held(row_day)) and official.lines[line]:
        shares *= official.record.own_count[line]
        factor = official.record.floats[line] if official.record.is_recounted[line] else factor
    change = round(shares / held * (factor / basket.float_factor[line]) - 1, 12)
    if rules and change and (change if rules.increases_only else abs(change)) >= rules.min_change:
        detail = Text(
            "shares {old:,.0f} to {new:,.0f} ({change:+.2%})",
            old=held,
            new=shares,
            change=shares / held - 1,
        )
        detail += ", " + (why or _known_on(row_day))
        with _following(morning, book, line, "share_change", detail):
            basket.shares[line], basket.float_factor[line] = shares, factor
            basket.newest_row[line] = row_day


def _follow_float(morning: Morning, book: Book, line: int, row_day: date) -> None:
    basket, day = book.basket, row_day.toordinal()
    band = morning.floats.band(day, np.where(basket.followed, basket.band, np.nan))
    factor = basket.with_shares_received(line, morning.floats.factor(day, band)[line], row_day)
    basket.band[line] = band[line]
    if factor <= 0 and basket.held[line]:
        delete(morning, book, line, "deletion", Text("no float left on {day}", day=row_day))
    else:
        _set_float(morning, book, line, factor, _known_on(row_day))


def _known_on(day: date) -> Text:
    return Text("known on {day}", day=day)


def _set_float(morning: Morning, book: Book, line: int, factor: float, why: Text) -> None:
    if abs(factor - (held := book.basket.float_factor[line])) > 1e-14:
        detail = Text(
            "float factor {held} to {factor}, {why}",
            held=percent(held),
            factor=percent(factor),
            why=why,
        )
        with _following(morning, book, line, "float_change", detail):
            book.basket.float_factor[line] = factor


def _carry_sibling(morning: Morning, book: Book, line: int) -> None:
    market, basket, today = morning.market, book.basket, morning.day.toordinal()
    listing = market.lines.on(morning.day)
    is_sibling = listing.with_siblings(basket.held) & listing.matches(
        "type", morning.rules.universe.type
    )
    shares, factor = market.counts.shares_of(line, morning.day), morning.floats.factor(today)[line]
    if is_sibling[line] and market.gone_on[line] > today and shares * factor > 0:
        market.require_rates(np.arange(market.size) == line, morning.eve, morning.rules.currency)
        detail = Text(
            "a new line of {shares:,.0f} shares counts in its company's size", shares=shares
        )
        with _following(morning, book, line, "share_change", detail):
            basket.start_following(line, shares, morning.floats.band(today)[line], factor, today)
            basket.carried[line] = True


@contextmanager
def _following(morning: Morning, book: Book, line: int, kind: str, detail: Text) -> Iterator[None]:
    """Around a change to a count or a float. What an official basket already had is left out."""
    basket = book.basket
    before = basket.index_shares if (basket.unexplained > 0).any() else None
    with following_company(morning, basket, [line]):
        yield
    if before is not None:
        after = basket.index_shares
        for moved in positions(after != before):
            if basket.take_back_what_was_held(moved, after[moved] / before[moved]):
                detail += Text("; less what the official basket already had")
    book.record(morning, line, kind, detail)


def _add_from_list(morning: Morning, book: Book, line: int) -> None:
    market, rules = morning.market, morning.rules
    in_universe = matching(market.lines.on(morning.day), rules.universe)[line]
    is_listed = market.gone_on[line] > morning.day.toordinal()
    if rules.maintenance.additions and in_universe and is_listed:
        detail = Text("joined {list}", list=rules.maintenance.additions.list)
        book.additions += [line] if add(morning, book, line, "addition", detail) else []
