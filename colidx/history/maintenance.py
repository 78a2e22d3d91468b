"""What an index's own rules do to a basket between reviews."""

import numpy as np

from colidx.definition.values import percent
from colidx.history.agenda import (
    Addition,
    Deletion,
    NewCount,
    NewFloat,
    ParentDeletion,
    SpinOffTest,
)
from colidx.history.book import Book, Morning
from colidx.history.membership import add, delete, keeps_spin_off
from colidx.review.universe import matching


def maintain(
    morning: Morning,
    book: Book,
    event: SpinOffTest | Deletion | ParentDeletion | NewCount | NewFloat | Addition,
) -> None:
    basket, line = book.basket, event.line
    match event:
        case SpinOffTest() if basket.spun_off[line]:
            if not keeps_spin_off(morning.view(event.first_close, basket), line, morning.day):
                delete(morning, book, line, "spin_off_sale", "sold at its first close")
        case Deletion():
            delete(morning, book, line, "deletion", event.why)
        case ParentDeletion() if morning.rules.maintenance.parent_deletions:
            detail = f"{morning.ids[line]} left the parent index"
            delete(morning, book, basket.stands_for.get(line, line), "deletion", detail)
        case NewCount() | NewFloat() if basket.held[line]:
            if event.row_day.toordinal() > basket.counted_on[line]:
                follow = _follow_count if isinstance(event, NewCount) else _follow_float
                follow(morning, book, event)
        case Addition() if not basket.held[line]:
            _add_from_list(morning, book, line)


def _follow_count(morning: Morning, book: Book, event: NewCount | NewFloat) -> None:
    counts, line, rules = morning.market.counts, event.line, morning.rules.maintenance.shares
    held, shares = book.basket.shares[line], counts.shares_of(line, morning.day, event.row_day)
    change = round(shares / held - 1, 12)
    if rules and change and abs(change) >= rules.min_change:
        book.basket.shares[line] = shares
        detail = f"shares {held:,.0f} to {shares:,.0f} ({change:+.2%}), known on {event.row_day}"
        book.record(morning, line, "share_change", detail)


def _follow_float(morning: Morning, book: Book, event: NewCount | NewFloat) -> None:
    basket, line, day = book.basket, event.line, event.row_day.toordinal()
    band = morning.floats.band(day, np.where(basket.held, basket.band, np.nan))
    held, factor = basket.float_factor[line], morning.floats.factor(day, band)[line]
    basket.band[line] = band[line]
    if factor <= 0:
        delete(morning, book, line, "deletion", f"no float left on {event.row_day}")
    elif factor != held:
        basket.float_factor[line] = factor
        detail = f"float factor {percent(held)} to {percent(factor)}, known on {event.row_day}"
        book.record(morning, line, "float_change", detail)


def _add_from_list(morning: Morning, book: Book, line: int) -> None:
    market, rules = morning.market, morning.rules
    in_universe = matching(market.lines.on(morning.day), rules.universe)[line]
    is_listed = market.gone_on[line] > morning.day.toordinal()
    if rules.maintenance.additions and in_universe and is_listed:
        add(morning, book, line, "addition", f"joined {rules.maintenance.additions.list}")
