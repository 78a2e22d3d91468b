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
from colidx.findings.catalogue.reviews import (
    NO_UNIVERSE_LIST,
    OVERRIDE,
    SWAPPED,
)
from colidx.findings.finding import Finding
from colidx.market.lines import CODES, Listing
from colidx.review.bars import bars
from colidx.review.measuring import add_figures
from colidx.review.ranking import one_line_each
from colidx.review.sheet import (
    FLOAT_CAP,
    Figure,
    Sheet,
    Staged,
    built_once,
    put,
    texts,
)
from colidx.review.snapshot import Snapshot
from colidx.text import Text, joined


def universe(snapshot: Snapshot) -> Staged:
    """The lines that are looked at and may be taken, and what overrides and a parent decide."""
    rules, findings = snapshot.rules, list[Finding]()
    inside = _members(snapshot, rules.universe)
    expanded = _members(snapshot, rules.expanded_universe) if rules.expanded_universe else None
    if inside is None and expanded is not None:
        inside, findings = expanded, [NO_UNIVERSE_LIST(list=rules.universe.list)]
    if inside is None:
        message = Text(
            "the data has no list {list} by {day}",
            list=rules.universe.list,
            day=snapshot.on.effective,
        )
        raise CannotStartError(
            Problem(rules.universe.place, message, Text("Add it to memberships."))
        )
    scope, columns = snapshot.before.held.copy(), {}
    if (weights := snapshot.parent_weights) is not None:
        stand_ins = np.full(len(scope), -1)
        if swap := rules.universe.swap:
            local, weights, stand_ins, swapped = _swap(snapshot, swap, weights, inside)
            scope, findings = scope | local, findings + swapped
        inside = inside & (weights > 0)
        columns = {"_parent_weight": weights, "_stand_in": stand_ins}
    expanded = inside if expanded is None else inside | expanded
    scope |= expanded
    for override in snapshot.terms.overrides:
        named = [snapshot.line(name, override) for name in (*override.include, *override.weights)]
        scope[named] |= snapshot.listed[named]
        findings.append(OVERRIDE(decided=_decided(override), rule=override.rule))
    barred, lacking = bars(snapshot, scope)
    is_open = scope.copy()
    is_open[list(barred)] = False
    sheet = sheet_of(snapshot, scope)
    sheet = put(sheet, _universe=inside, _expanded=expanded, _open=is_open, **columns)
    return Staged(_with_overrides(sheet, snapshot, barred), findings + lacking)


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
) -> tuple[Mask, Floats, np.ndarray, list[Finding]]:
    """The local lines looked at, the new weights, the line that stands for each, and findings."""
    listing, stand_ins, findings = snapshot.listing, np.full(len(weights), -1), list[Finding]()
    here = listing.matches("exchange", (swap.to,))
    abroad = (weights > 0) & ~here
    has_price = ~np.isnan(snapshot.market.price(snapshot.on.reference))
    local = here & allowed & has_price & listing.with_siblings(abroad)
    if local.any():
        sheet = add_figures(sheet_of(snapshot, local), snapshot, (Figure(swap.by), FLOAT_CAP))
        weights = weights.copy()
        for stand_in in one_line_each(sheet, pl.Series(local), swap.by).arg_true():
            for line in positions(abroad & (listing.company == listing.company[stand_in])):
                stand_ins[line] = -1 if weights[stand_in] else stand_in
                weights[stand_in] += weights[line]
                ours, theirs = listing.ids[[stand_in, line]]
                findings.append(SWAPPED(lines=[ours], abroad=theirs, rule=swap.rule))
    return local, np.where(abroad, 0, weights), stand_ins, findings


def _with_overrides(sheet: Sheet, snapshot: Snapshot, barred: dict[int, Text]) -> Sheet:
    for override in snapshot.terms.overrides:
        included, fixed, why = (
            sheet[name].clone() for name in ("_included", "_fixed", "_fixed_by")
        )
        for security_id in (*override.include, *override.weights):
            line = snapshot.line(security_id, override)
            if not sheet["_open"][line]:
                bar = sheet["_in_scope"][line] and barred.get(line)
                reason = bar or Text("it is not listed on the reference date")
                message = Text(
                    "{line} cannot be included: {reason}", line=security_id, reason=reason
                )
                raise ColidxError(
                    Problem(override.place, message, Text("Take it out of the override."))
                )
            included[line] = True
            if security_id in override.weights:
                fixed[line], why[line] = float(override.weights[security_id]), "override"
        sheet = put(sheet, _included=included, _fixed=fixed, _fixed_by=why)
    return sheet


def _decided(override: Override) -> Text:
    said = {
        "reference": Text("reference date {day}", day=override.reference),
        "pricing": Text("pricing date {day}", day=override.pricing),
        "effective": Text("effective date {day}", day=override.effective),
        "include": Text("include {ids}", ids=", ".join(override.include)),
        "exclude": Text("exclude {ids}", ids=", ".join(override.exclude)),
    }
    parts = [said[key] for key in override.given(*said)]
    for name, weight in override.weights.items():
        parts.append(Text("{line} at {weight}", line=name, weight=percent(weight)))
    return joined(parts, "; ") or Text("nothing is changed")
