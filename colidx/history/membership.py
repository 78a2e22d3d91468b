"""Lines that leave or join between reviews."""

import math
from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl

from colidx.arrays import Floats, known, total
from colidx.definition.entry import cited
from colidx.definition.maintenance import Replacement
from colidx.findings.catalogue.history import CANNOT_JOIN, EMPTY_RESERVE
from colidx.history.book import Book, Morning, Vacancy
from colidx.history.companies import following_company
from colidx.review.basket import Basket
from colidx.review.capping import cap
from colidx.review.eligibility import passes
from colidx.review.measuring import add_figures, measure, ranking_figures
from colidx.review.ranking import ranks
from colidx.review.selection import admissible
from colidx.review.shares import set_index_shares
from colidx.review.sheet import evaluate, put
from colidx.review.snapshot import Snapshot
from colidx.review.universe import matching, sheet_of
from colidx.text import Text
from colidx.vocabulary.actions import EXITS


def delete(
    morning: Morning,
    book: Book,
    line: int,
    kind: str,
    detail: Text,
    acquirer: int = -1,
    price: float = math.nan,
) -> None:
    """Take a line out, at a price or else the morning's. A company that goes leaves a vacancy."""
    basket, company = book.basket, morning.market.lines.on(morning.day).company
    basket.deleted[line] = True
    if acquirer >= 0:  # the last acquirer of a chain is the one that may fill a vacancy
        book.vacancies[:] = [
            v._replace(acquirer=acquirer) if v.acquirer == line else v for v in book.vacancies
        ]
    if basket.carried[line] and kind in EXITS:
        with following_company(morning, basket, [line]):
            basket.carried[line] = False
        book.record(
            morning,
            line,
            kind,
            Text("{detail}; no longer counts in its company's size", detail=detail),
        )
    if not basket.held[line]:
        return
    book.removed.append((morning.day, line, price))
    if price >= 0:
        book.sell_at(morning, line, price)
    else:
        price = morning.prices[line]
    was_extra, value = basket.spun_off[line], basket.values(morning.in_index_currency())[line]
    basket.remove(line)
    book.record(
        morning, line, kind, Text("{detail}; leaves at {price:.10g}", detail=detail, price=price)
    )
    if basket.held[siblings := company == company[line]].any():
        return
    if acquirer >= 0 and company[acquirer] in book.successors:
        # The new line fills one place, so two members that merge into it leave one vacancy.
        book.successors.remove(company[acquirer])
    elif not was_extra:
        book.vacancies.append(Vacancy(line, acquirer, value))
    if not (acquirer >= 0 and price >= 0):  # in a reorganisation they may pass on this morning too
        basket.carried[siblings] = False


def settle_membership(morning: Morning, book: Book) -> None:
    """After all the morning's events, so that their order does not weigh on a newcomer."""
    basket, additions = book.basket, morning.rules.maintenance.additions
    if basket.carried.any():
        basket.carried &= morning.market.lines.on(morning.day).with_siblings(basket.held)
    _fill_vacancies(morning, book)
    if additions and additions.recap and (breach := _breach(morning, basket, book.additions)):
        _cap_again(morning, book, breach + cited(additions.recap))
    book.successors.clear()
    book.additions.clear()


def _fill_vacancies(morning: Morning, book: Book) -> None:
    rules, vacancies, book.vacancies = morning.rules.maintenance.replacement, book.vacancies, []
    if rules is None:
        return
    # The reserve list's best go first to the places that no acquirer can claim.
    vacancies.sort(key=lambda vacancy: (vacancy.acquirer >= 0, -vacancy.value))
    newcomers = [_replace(morning, book, rules, vacancy) for vacancy in vacancies]
    if rules.recap_above is not None and newcomers:
        weights = _weights_earlier(morning, book, rules.weighed_before)
        if (weight := max(weights[lines].sum() for lines in newcomers)) > rules.recap_above + 1e-12:
            _cap_again(morning, book, Text("the replacement weighed {weight:.2%}", weight=weight))


def add(morning: Morning, book: Book, line: int, kind: str, detail: Text) -> bool:
    """Bring a line in at its float cap, like one that no limit binds. False if it has none."""
    basket, today = book.basket, morning.day.toordinal()
    shares = morning.market.counts.shares_of(line, morning.day)
    band = morning.floats.band(today)
    factor = morning.floats.factor(today, band)[line]
    if not morning.prices[line] * shares * factor > 0:
        book.findings.append(CANNOT_JOIN(lines=[morning.ids[line]], days=[morning.day]))
        return False
    others = basket.lines
    basket.held[line], basket.carried[line] = True, False
    morning.market.require_rates(basket.held, morning.eve, morning.rules.currency)
    basket.start_following(line, shares, band[line], factor, today)
    basket.capping_factor[line] = basket.entry_factor
    if morning.rules.maintenance.treatment == "price_weighted" and len(others):
        basket.set_index_shares(line, float(np.median(basket.index_shares[others])))
    book.record(morning, line, kind, detail)
    return True


def keeps_spin_off(snapshot: Snapshot, child: int, tested_on: date) -> bool:
    """`snapshot` is of the line's first close."""
    rules, spin_offs = snapshot.rules, snapshot.rules.maintenance.spin_offs
    universe = rules.expanded_universe or rules.universe
    if spin_offs.keep == "never":
        return False
    if spin_offs.keep == "in_universe" and not matching(snapshot.listing, universe)[child]:
        return False
    if spin_offs.list:
        members = snapshot.market.members(spin_offs.list, tested_on)
        if members is None or not members[child]:
            return False
    if not (screens := [entry for entry in rules.eligibility if entry.name in spin_offs.passing]):
        return True
    is_child = np.arange(snapshot.market.size) == child
    scope = snapshot.before.held | is_child
    sheet = measure(sheet_of(snapshot, scope), snapshot, screens).sheet
    sheet = put(sheet, _universe=scope, constituent=snapshot.before.constituents & ~is_child)
    return bool(
        evaluate(sheet, pl.all_horizontal(passes(entry, rules) for entry in screens))[child]
    )


def _replace(morning: Morning, book: Book, rules: Replacement, vacancy: Vacancy) -> list[int]:
    basket, market, (deleted, acquirer, _) = book.basket, morning.market, vacancy
    snapshot = morning.snapshot(morning.calendar.shift(morning.day, -rules.ranked_before), basket)
    listing, waiting = snapshot.listing, basket.reserve.copy()
    if acquirer >= 0:
        waiting |= basket.eligible & (listing.company == listing.company[acquirer])
    waiting &= ~listing.with_siblings(basket.held) & ~market.suspended(morning.day)
    waiting &= ~basket.deleted & (market.gone_on > morning.day.toordinal())
    sheet = sheet_of(snapshot, basket.held | waiting)
    sheet = add_figures(sheet, snapshot, ranking_figures(morning.rules))
    sheet = put(sheet, selected=basket.held)
    candidates = admissible(sheet, pl.Series(waiting), morning.rules)
    best = (ranks(sheet, candidates, morning.rules) == 1).arg_true()
    detail = Text("replaces {line}", line=morning.ids[deleted])
    added = [line for line in best if add(morning, book, line, "replacement", detail)]
    if not added:
        book.findings.append(EMPTY_RESERVE(lines=[morning.ids[deleted]], days=[morning.day]))
    return added


def _weights_earlier(morning: Morning, book: Book, sessions: int) -> Floats:
    market, day = morning.market, morning.calendar.shift(morning.day, -sessions)
    prices = market.price(day) * market.rates(day, morning.rules.currency)
    prices *= market.price_factor.since(day, morning.day)
    return book.basket.weights(np.where(np.isnan(prices), morning.in_index_currency(), prices))


def _breach(morning: Morning, basket: Basket, newcomers: list[int]) -> Text | None:
    """How a newcomer breaks a limit as stated, with no margin; None if none does."""
    if not newcomers:
        return None
    listing = morning.market.lines.on(morning.day)
    weights = basket.weights(morning.in_index_currency())
    for limit in morning.rules.capping:
        groups = listing.groups(limit.column) + 1
        totals, above = np.bincount(groups, weights), (limit.above or 1) + 1e-12
        is_crowded = totals[totals > above].sum() > (limit.together or 1) + 1e-12
        for line in newcomers:
            weight = totals[groups[line]]
            if weight > (limit.max or 1) + 1e-12 or (weight > above and is_crowded):
                return Text(
                    "{line} would bring its {group} to {weight:.2%}",
                    line=morning.ids[line],
                    group=limit.group,
                    weight=weight,
                )
    return None


def _cap_again(morning: Morning, book: Book, why: Text) -> None:
    basket, prices = book.basket, morning.in_index_currency()
    caps = np.where(basket.held, known(prices * basket.shares * basket.float_factor), 0)
    if phase_out := morning.rules.selection.phase_out:
        caps[basket.phasing_out] *= phase_out.factor
    snapshot = morning.snapshot(morning.eve, basket)
    sheet = put(
        measure(sheet_of(snapshot, basket.held), snapshot, []).sheet,
        **{"_price": prices, "_shares": basket.shares, "_float": basket.float_factor},
        _weighed=caps > 0,
        uncapped_weight=caps / total(caps),
    )
    sheet, findings, _ = cap(sheet, snapshot.terms)
    sheet = set_index_shares(sheet, snapshot.terms).sheet
    # A line spun off this morning may have no value yet.
    basket.capping_factor = np.where(caps > 0, sheet["_factor"], basket.capping_factor)
    basket.entry_factor = sheet["_unbound"][0]
    basket.limited = sheet["limited_by"].is_not_null().to_numpy(writable=True)
    basket.unexplained[:] = np.nan
    book.findings += [replace(finding, between_reviews=morning.day) for finding in findings]
    book.record(morning, -1, "recap", Text("capped again, as {why}", why=why))
