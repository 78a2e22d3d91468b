"""Lines that leave or join between reviews."""

from datetime import date

import numpy as np

from colidx.arrays import Mask, known, positions, total
from colidx.definition.maintenance import Replacement
from colidx.history.book import Book, Morning
from colidx.review.capping import cap
from colidx.review.eligibility import judge
from colidx.review.ranking import ranks
from colidx.review.selection import ranking_figure
from colidx.review.shares import set_capping_factors
from colidx.review.universe import matching
from colidx.review.view import View


def delete(
    morning: Morning, book: Book, line: int, kind: str, detail: str, acquirer: int = -1
) -> None:
    """Take a line out at the morning's price. A company that goes leaves a vacancy."""
    basket = book.basket
    basket.eligible = basket.eligible & (np.arange(len(basket.held)) != line)
    basket.reserve = [rest for lines in basket.reserve if (rest := [n for n in lines if n != line])]
    if not basket.held[line]:
        return
    was_extra = basket.spun_off[line]
    basket.remove(line)
    book.removed.append((morning.day, line))
    book.record(morning, line, kind, f"{detail}; leaves at {morning.prices[line]:.10g}")
    company = morning.market.lines.on(morning.day).company
    if not was_extra and not basket.held[company == company[line]].any():
        book.vacancies.append((line, acquirer))


def fill_vacancies(morning: Morning, book: Book) -> None:
    """After all the morning's exits, so that none of them weighs on a replacement."""
    if rules := morning.rules.maintenance.replacement:
        for deleted, acquirer in book.vacancies:
            _replace(morning, book, rules, deleted, acquirer)
    book.vacancies.clear()


def add(morning: Morning, book: Book, line: int, kind: str, detail: str) -> bool:
    """Bring a line in at its float cap, like one that no limit binds. False if it has none."""
    basket, today = book.basket, morning.day.toordinal()
    shares = morning.market.counts.shares_of(line, morning.day)
    band = morning.floats.band(today)
    factor = morning.floats.factor(today, band)[line]
    if not morning.prices[line] * shares * factor > 0:
        book.notes.append(
            f"{morning.ids[line]} has no float cap, and cannot join on {morning.day}."
        )
        return False
    basket.held[line] = True
    morning.market.require_rates(basket.held, morning.eve, morning.rules.currency)
    basket.shares[line], basket.band[line], basket.float_factor[line] = shares, band[line], factor
    basket.capping_factor[line], basket.counted_on[line] = basket.entry_factor, today
    book.record(morning, line, kind, detail)
    return True


def keeps_spin_off(view: View, child: int, tested_on: date) -> bool:
    """`view` is of the line's first close."""
    rules = view.rules.maintenance.spin_offs
    universe = view.rules.expanded_universe or view.rules.universe
    if rules.keep == "never":
        return False
    if rules.keep == "in_universe" and not matching(view.listing, universe)[child]:
        return False
    if rules.list:
        members = view.market.members(rules.list, tested_on)
        if members is None or not members[child]:
            return False
    view.scope[child] = True
    view.constituents[child] = False
    screens = [entry for entry in view.rules.eligibility if entry.name in rules.passing]
    return all(judge(view, entry, view.scope).passed[child] for entry in screens)


def _replace(morning: Morning, book: Book, rules: Replacement, deleted: int, acquirer: int) -> None:
    basket, market = book.basket, morning.market
    view = morning.view(morning.calendar.shift(morning.day, -rules.ranked_before), basket)
    waiting = np.zeros(market.size, bool)
    waiting[[line for lines in basket.reserve for line in lines]] = True
    if acquirer >= 0:
        waiting |= basket.eligible & (view.listing.company == view.listing.company[acquirer])
    waiting &= ~view.listing.with_siblings(basket.held) & ~market.suspended(morning.day)
    waiting &= market.gone_on > morning.day.toordinal()
    view.scope |= waiting
    per_company = morning.rules.selection.per == "company"
    best = ranks(view, waiting, ranking_figure(view, waiting), per_company) == 1
    detail = f"replaces {morning.ids[deleted]}"
    if not [line for line in positions(best) if add(morning, book, line, "replacement", detail)]:
        book.notes.append(
            f"The reserve list was empty when {morning.ids[deleted]} left on {morning.day}: "
            "its place stays vacant until the next review."
        )
    elif rules.recap_above is not None:
        weight = _weight_earlier(morning, book, best, rules.weighed_before)
        if weight > rules.recap_above + 1e-12:
            _cap_again(morning, book, f"the replacement weighed {weight:.2%}")


def _weight_earlier(morning: Morning, book: Book, newcomer: Mask, sessions: int) -> float:
    market, day = morning.market, morning.calendar.shift(morning.day, -sessions)
    prices = market.price(day) * market.rates(day, morning.rules.currency)
    prices *= market.price_factor.since(day, morning.day)
    prices = np.where(np.isnan(prices), morning.in_index_currency(), prices)
    return float(book.basket.weights(prices)[newcomer].sum())


def _cap_again(morning: Morning, book: Book, why: str) -> None:
    basket, prices = book.basket, morning.in_index_currency()
    caps = np.where(basket.held, known(prices * basket.shares * basket.float_factor), 0)
    view, before = morning.view(morning.eve, basket), basket.capping_factor
    set_capping_factors(view, basket, prices, cap(view, caps > 0, caps / total(caps), {}))
    # A line spun off this morning may have no value yet.
    basket.capping_factor = np.where(caps > 0, basket.capping_factor, before)
    book.notes += [f"{morning.day}: {note}" for note in view.notes]
    book.record(morning, -1, "recap", f"capped again, as {why}")
