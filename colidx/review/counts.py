"""The counts, floats and prices that a review weighs by, as columns for the sheet."""

from datetime import date, timedelta

import numpy as np

from colidx.arrays import Floats, Mask, divide, known
from colidx.market.actions import Action
from colidx.review.selection import needs_floats
from colidx.review.snapshot import Snapshot


def counts(snapshot: Snapshot, scope: Mask) -> dict[str, np.ndarray]:
    """In shares of the pricing date; those with the prefix _basis, of the day of the weights."""
    rules, market, before = snapshot.rules, snapshot.market, snapshot.before
    shares, band, float_factor = _as_set(snapshot)
    float_factor = float_factor if needs_floats(rules) else known(float_factor, 1)
    pricing, day = snapshot.on.pricing, getattr(snapshot.on, rules.weighting.as_of)
    prices = _prices_with_children(snapshot, pricing)
    columns: dict[str, np.ndarray] = {"_shares": shares, "_band": band, "_float": float_factor}
    columns["_price"] = prices
    if rules.weighting.by.is_cap:
        market.require_rates(scope, day, rules.currency)
        undone = _undone(snapshot, day, shares, band, float_factor)
        columns["_basis_shares"], columns["_basis_float"] = undone
        then = _prices_with_children(snapshot, day)
        columns["_basis_price"] = np.where(snapshot.new_siblings & np.isnan(then), prices, then)
    if rules.weighting.by.text == "inverse_variance":
        columns["_young"] = np.isnan(market.price(day - timedelta(weeks=rules.weighting.weeks + 1)))
    may_keep_weight = rules.selection.freeze_suspended or rules.maintenance.spin_offs.hold_weight
    if may_keep_weight or snapshot.parent_weights is not None:
        alone = market.price(pricing) * market.rates(pricing, rules.currency)
        columns["_with_children"] = known(divide(prices, alone), 1)
    if may_keep_weight:
        columns["_old_weight"] = before.weights_on(market, pricing, rules.currency)
        columns["_spun_off"] = before.spun_off
        columns["_suspended"] = market.suspended(snapshot.on.effective)
    return columns


def counted_on(snapshot: Snapshot) -> date:
    """An index that follows new rows between reviews takes them up to the pricing date."""
    rules = snapshot.rules.maintenance
    return snapshot.on.pricing if rules.shares or rules.floats else snapshot.on.reference


def child_shares(snapshot: Snapshot, spin_off: Action, day: date) -> float:
    """A spun-off line's shares for one of its parent's. Each has had its own count since."""
    counts, parent, born = snapshot.market.counts, spin_off.line, spin_off.day
    growth, counted = counts.issued.since(born, day), counted_on(snapshot)
    if snapshot.rules.maintenance.treatment == "market_cap":
        then = counts.shares_of(parent, born, min(counted, born))
        growth[parent] = np.nan_to_num(
            counts.shares_of(parent, day, counted) / then, nan=growth[parent]
        )
    return float(spin_off.ratio * growth[spin_off.other] / growth[parent])


def _prices_with_children(snapshot: Snapshot, day: date) -> Floats:
    """In the index's currency. A line spun off since the reference date rides with its parent."""
    prices = snapshot.market.price(day) * snapshot.market.rates(day, snapshot.rules.currency)
    for spin_off in snapshot.children:
        if spin_off.day <= day:
            prices[spin_off.line] += prices[spin_off.other] * child_shares(snapshot, spin_off, day)
    return prices


def _as_set(snapshot: Snapshot) -> tuple[Floats, Floats, Floats]:
    """Each line's count, band and float factor, as the review sets them."""
    rules, before, floats = snapshot.rules.maintenance, snapshot.before, snapshot.source.floats
    day, own_rows = counted_on(snapshot), before.held & ~before.spun_off
    shares = snapshot.market.counts.shares(snapshot.on.pricing, known_on=day)
    shares = (shares + _through_mergers(snapshot)) * floats.own_count(day)
    if rules.shares and rules.shares.at_review:
        change = np.abs(divide(shares, before.shares) - 1).round(12)
        shares = np.where(own_rows & (change <= rules.shares.at_review), before.shares, shares)
    band = floats.band(day.toordinal(), np.where(own_rows, before.band, np.nan))
    return shares, band, _with_shares_received(snapshot, band)


def _through_mergers(snapshot: Snapshot) -> Floats:
    """What a review's counts differ by from the market's, for mergers since the reference date."""
    counts, on, company = snapshot.market.counts, snapshot.on, snapshot.listing.company
    takes_new_shares = snapshot.rules.maintenance.treatment != "non_market_cap"
    shares = np.zeros(snapshot.market.size)
    for merger in snapshot.exits.values():
        if not (merger.issues_other and merger.day > on.reference):
            continue
        issued = counts.entitled(merger) * merger.ratio
        issued = np.nan_to_num(issued * counts.issued.since(merger.day, on.pricing)[merger.other])
        if merger.day > on.pricing:  # it is still to come, so the market's count lacks them
            shares[merger.other] += issued * takes_new_shares
        elif not takes_new_shares and company[merger.line] != company[merger.other]:
            shares[merger.other] -= issued
    return shares


def _with_shares_received(snapshot: Snapshot, band: Floats) -> Floats:
    """Shares received since the reference date stay in a followed float, until its next row."""
    rules, before, floats = snapshot.rules.maintenance, snapshot.before, snapshot.source.floats
    day, reference = counted_on(snapshot).toordinal(), snapshot.on.reference
    is_followed = bool(rules.shares or rules.floats)
    # A conversion keeps its float up to the pricing date, whichever day the rows are read on.
    factor = floats.factor(day, band, converted_by=snapshot.on.pricing.toordinal()).copy()
    for line in {r.line for r in before.shares_received if r.day > reference and is_followed}:
        known_on = max(int(floats.stated_on(day)[line]), reference.toordinal())
        unconverted = floats.factor(day, band, converted_by=known_on)[line]
        factor[line] = before.with_shares_received(line, unconverted, date.fromordinal(known_on))
    return factor


def _undone(
    snapshot: Snapshot, day: date, shares: Floats, band: Floats, factor: Floats
) -> tuple[Floats, Floats]:
    """The counts and floats that a day's prices go with: later payouts in shares are undone."""
    counts, floats, pricing = snapshot.market.counts, snapshot.source.floats, snapshot.on.pricing
    shares = shares / counts.issued.since(day, pricing)
    payouts = [payout for payout in snapshot.market.distributions if day < payout.day <= pricing]
    if not payouts:
        return shares, factor
    before = floats.factor(day.toordinal(), floats.band(day.toordinal(), band))
    floating, undone = shares * factor, factor.copy()
    for payout in payouts:
        line = payout.other
        paid = counts.entitled(payout) * payout.ratio
        paid = np.nan_to_num(paid / counts.issued.since(day, payout.day)[line])
        shares[line] -= paid if payout.issues_other else 0
        floating[line] -= paid * known(before)[payout.line]
        # A float is undone only as far as a row has moved it.
        undone[line] = np.clip(floating[line] / shares[line], *sorted((before[line], factor[line])))
    return shares, np.where(np.isnan(undone), factor, undone)
