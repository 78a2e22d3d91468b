"""The lines that a review looks at."""

from functools import cache

import numpy as np
import polars as pl

from colidx.arrays import Floats, Mask, positions
from colidx.definition.rules import Rules
from colidx.definition.screens import Filter, Swap, Universe
from colidx.definition.selection import Override
from colidx.definition.values import column_of, percent
from colidx.errors import CannotStartError, ColidxError, Problem
from colidx.market.lines import CODES, Listing
from colidx.plurals import some
from colidx.review.counts import counted_on
from colidx.review.measuring import add_figures
from colidx.review.ranking import one_line_each
from colidx.review.schedule import Dates
from colidx.review.selection import needs_floats
from colidx.review.sheet import (
    FLOAT_CAP,
    Fallback,
    Figure,
    Sheet,
    Staged,
    built_once,
    note,
    put,
    texts,
)
from colidx.review.snapshot import Snapshot


def universe(snapshot: Snapshot) -> Staged:
    """Adds _in_scope, the lines looked at; _open, those of them that are not _barred;
    _universe; _expanded, which holds it; and what overrides and a parent index decide.
    """
    rules, notes = snapshot.rules, list[str]()
    inside = _members(snapshot, rules.universe)
    expanded = _members(snapshot, rules.expanded_universe) if rules.expanded_universe else None
    if inside is None and expanded is not None:
        text = f"The data has no list {rules.universe.list}: the expanded universe is used."
        inside, notes = expanded, [Fallback(text)]
    if inside is None:
        message = f"the data has no list {rules.universe.list} by {snapshot.on.effective}"
        raise CannotStartError(Problem(rules.universe.place, message, "Add it to memberships."))
    scope, columns = snapshot.before.held.copy(), {}
    if (weights := snapshot.parent_weights) is not None:
        heirs = np.full(len(scope), -1)
        if swap := rules.universe.swap:
            local, weights, heirs, swapped = _swap(snapshot, swap, weights, inside)
            scope, notes = scope | local, notes + swapped
        inside = inside & (weights > 0)
        columns = {"_parent_weight": weights, "_heir": heirs}
    expanded = inside if expanded is None else inside | expanded
    scope |= expanded
    barred = dict(snapshot.barred)
    for override in snapshot.terms.overrides:
        named = [snapshot.line(name, override) for name in (*override.include, *override.weights)]
        scope[named] |= snapshot.listed[named]
        excluded = (snapshot.line(name, override) for name in override.exclude)
        barred |= dict.fromkeys(excluded, "excluded by an override")
        notes.append(note(f"An override applies: {_decided(override)}.", override))
    unfit, lacking = _unfit(snapshot, scope)
    barred = unfit | barred
    is_open = scope.copy()
    is_open[list(barred)] = False
    sheet = put(sheet_of(snapshot, scope), _universe=inside, _expanded=expanded, **columns)
    sheet = put(sheet, _open=is_open, _barred=texts(len(scope), barred))
    return Staged(_with_overrides(sheet, snapshot), notes + lacking)


def sheet_of(snapshot: Snapshot, scope: Mask) -> Sheet:
    """A sheet that looks at these lines, with none of them favoured."""
    before, listing, rules = snapshot.before, snapshot.listing, snapshot.rules
    columns: dict[str, np.ndarray] = {
        f"_per:{name}": listing.groups(column_of(name)) for name in _groupings(rules)
    }
    if rules.formulas:  # between reviews too, a score is against the whole universe
        inside = _members(snapshot, rules.universe)
        inside = matching(listing, rules.universe) & snapshot.listed if inside is None else inside
        columns["_universe"] = (
            inside & (before.held | before.eligible) if rules.universe.index else inside
        )
    return put(
        listing.frame.hstack(_undecided(len(scope))),
        constituent=before.constituents,
        _held=before.held,
        _in_scope=scope,
        _in_totals=snapshot.in_company_totals,
        **columns,
    )


_groupings = built_once(Rules.groupings)


def matching(listing: Listing, universe: Universe) -> Mask:
    """By the columns of `securities` alone."""
    found = listing.matches("type", universe.type) & _filtered(listing, universe)
    if universe.any:
        found &= np.logical_or.reduce([_filtered(listing, part) for part in universe.any])
    return found


def _filtered(listing: Listing, wanted: Filter) -> Mask:
    found = np.ones(len(listing.ids), bool)
    for column in wanted.given("security_id", "sector", *CODES):
        found &= listing.matches(column, getattr(wanted, column))
    return found


@cache
def _undecided(size: int) -> list[pl.Series]:
    return [
        pl.Series("_included", np.zeros(size, bool)),
        pl.Series("_fixed", [None] * size, pl.Float64),
        texts(size, {}).alias("_fixed_by"),
    ]


def _members(snapshot: Snapshot, universe: Universe) -> Mask | None:
    """None if it needs a list that the data lacks."""
    for security_id in universe.security_id:
        snapshot.line(security_id, universe)
    # A constituent that joined after the reference date was not yet listed then.
    lines = matching(snapshot.listing, universe) & (snapshot.listed | snapshot.before.held)
    if universe.list is None:
        return lines
    on_list = snapshot.market.members(universe.list, snapshot.on.effective)
    return None if on_list is None else lines & on_list


def _swap(
    snapshot: Snapshot, swap: Swap, weights: Floats, allowed: Mask
) -> tuple[Mask, Floats, np.ndarray, list[str]]:
    """The local lines looked at, the new weights, the line that stands for each, and notes."""
    listing, heirs, notes = snapshot.listing, np.full(len(weights), -1), list[str]()
    here = listing.matches("exchange", (swap.to,))
    abroad = (weights > 0) & ~here
    has_price = ~np.isnan(snapshot.market.price(snapshot.on.reference))
    local = here & allowed & has_price & listing.with_siblings(abroad)
    if local.any():
        sheet = add_figures(sheet_of(snapshot, local), snapshot, (Figure(swap.by), FLOAT_CAP))
        weights = weights.copy()
        for heir in one_line_each(sheet, pl.Series(local), swap.by).arg_true():
            for line in positions(abroad & (listing.company == listing.company[heir])):
                heirs[line] = -1 if weights[heir] else heir
                weights[heir] += weights[line]
                text = f"{listing.ids[heir]} takes the weight of {listing.ids[line]}."
                notes.append(note(text, swap))
    return local, np.where(abroad, 0, weights), heirs, notes


def _with_overrides(sheet: Sheet, snapshot: Snapshot) -> Sheet:
    for override in snapshot.terms.overrides:
        included, fixed, why = (
            sheet[name].clone() for name in ("_included", "_fixed", "_fixed_by")
        )
        for security_id in (*override.include, *override.weights):
            line = snapshot.line(security_id, override)
            if not sheet["_open"][line]:
                barred = sheet["_in_scope"][line] and sheet["_barred"][line]
                reason = barred or "it is not listed on the reference date"
                message = f"{security_id} cannot be included: {reason}"
                raise ColidxError(Problem(override.place, message, "Take it out of the override."))
            included[line] = True
            if security_id in override.weights:
                fixed[line], why[line] = float(override.weights[security_id]), "override"
        sheet = put(sheet, _included=included, _fixed=fixed, _fixed_by=why)
    return sheet


def _decided(override: Override) -> str:
    parts = [f"{key} date {getattr(override, key)}" for key in override.given(*Dates._fields)]
    parts += [
        f"{key} {', '.join(getattr(override, key))}" for key in override.given("include", "exclude")
    ]
    parts += [f"{name} at {percent(weight)}" for name, weight in override.weights.items()]
    return "; ".join(parts) or "nothing is changed"


def _unfit(snapshot: Snapshot, scope: Mask) -> tuple[dict[int, str], list[str]]:
    """The lines that the data keeps out, with the reasons; and a note."""
    market, on, has_shares = snapshot.market, snapshot.on, snapshot.source.has_shares
    no_price = scope & np.isnan(market.price(on.reference))
    no_shares = scope & ~no_price & ~has_shares(on.reference)
    if snapshot.rules.weighting.as_of == "pricing" and snapshot.rules.maintenance.shares:
        constituents = snapshot.before.constituents  # need nothing from the reference date
        no_price &= ~constituents
        no_shares &= ~(constituents & has_shares(on.pricing))
    barred = dict.fromkeys(positions(no_price), f"no price by {on.reference}")
    barred |= dict.fromkeys(positions(no_shares), f"no share count by {on.reference}")
    for spin_off in market.spin_offs:
        is_recent = on.reference < spin_off.day <= on.pricing and scope[spin_off.other]
        if is_recent and not snapshot.stands_alone(spin_off.other):
            barred[spin_off.other] = "spun off after the reference date"
    barred |= {line: f"{a.kind} on {a.day}" for line, a in snapshot.exits.items() if scope[line]}
    lacking = [("a row in shares", no_shares)]
    if needs_floats(snapshot.rules):
        day = counted_on(snapshot)
        no_float = scope & np.isnan(snapshot.source.floats.free_float(day.toordinal()))
        no_float[list(barred)] = False
        if no_float.any() and (problem := snapshot.source.floats.problem(day)):
            raise ColidxError(problem)
        barred |= dict.fromkeys(positions(no_float), f"no free float by {day}")
        lacking.append(("a free float", no_float))
    ids = snapshot.listing.ids
    return barred, [
        f"Left out for want of {what} by {on.reference}: {some(ids[lines], 'line')}."
        for what, lines in lacking
        if lines.any()
    ]
