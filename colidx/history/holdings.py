"""A basket that is given rather than computed: the provider's official one, or a user's."""

from datetime import date
from typing import NamedTuple

import numpy as np
import polars as pl

from colidx.arrays import NEVER, Floats, Mask, divide, known, total
from colidx.definition.rules import Rules
from colidx.errors import ColidxError, Problem, raise_any
from colidx.findings.catalogue.data import CURRENT_AT_ODDS
from colidx.findings.catalogue.history import NO_LONGER_LISTED, UNPRICED_LEFTOVERS, WEIGHTS_RESCALED
from colidx.findings.finding import Finding
from colidx.market.basket_odds import at_odds
from colidx.market.holdings import common_ratio
from colidx.market.market import Market
from colidx.measures.floats import FloatFactors
from colidx.review.basket import Basket
from colidx.tables.holdings import MOST_LEFTOVERS
from colidx.tables.validation import unknown_ids
from colidx.text import Text

OFFICIAL = "holdings"
SAME_BASKET = 1e-9  # relative, in each weight
ALIKE = 0.01  # factors this near are one factor, but for rounded weights
DRIFTED = 2.5  # a user's basket has no date, so prices may have moved its weights this much
ROUNDING = 0.001  # weights that miss 100% by less are rescaled without a word


class GivenBasket(NamedTuple):
    held: Mask
    weights: Floats  # at the day's close; NaN for the lines held, if only ids were given
    index_shares: Floats | None
    findings: list[Finding]


def read_given(
    market: Market, rows: pl.DataFrame, day: date, currency: str, source: str
) -> GivenBasket:
    raise_any(unknown_ids(rows, ("security_id",), list(market.lines.position), source))
    named_on = rows["date"][0] if source == OFFICIAL else day  # which may be a closed day
    lines, place = market.lines.locate(rows["security_id"], named_on), f"{source}, {day}"
    held = np.zeros(market.size, bool)
    held[lines] = True
    ids, prices = market.lines.on(day).ids, market.price(day)
    raise_any(
        Problem(place, Text("{line} is listed twice", line=ids[line]), Text("Keep one row."))
        for line in np.flatnonzero(np.bincount(lines) > 1)
    )
    if source == OFFICIAL and (unpriced := np.isnan(prices[lines])).any():
        weights = rows["weight"].filter(unpriced)
        if not weights.has_nulls() and weights.sum() < MOST_LEFTOVERS and rows["date"][0] <= day:
            given = read_given(market, rows.filter(~unpriced), day, currency, source)
            left_out = UNPRICED_LEFTOVERS(lines=ids[lines[unpriced]], days=[day], source=source)
            return given._replace(findings=[left_out, *given.findings])
    raise_any(
        Problem(
            place,
            Text("{name} has no price by that day", name=name),
            Text("Add its prices, or take it out."),
        )
        for name in ids[held & np.isnan(prices)]
    )
    column = next((c for c in ("index_shares", "weight") if not rows[c].null_count()), None)
    if rows.is_empty() or column is None:
        if rows["weight"].count() or rows["index_shares"].count():
            advice = Text("Fill one of the two columns for every row.")
            raise ColidxError(Problem(place, Text("some rows lack weight or index_shares"), advice))
        return GivenBasket(held, np.where(held, np.nan, 0), None, [])
    figures = np.zeros(market.size)
    figures[lines] = rows[column].to_numpy()
    if figures.min() < 0 or not figures.sum() > 0:
        advice = Text("Give figures above zero.")
        raise ColidxError(
            Problem(place, Text("{column} is negative or all zero", column=column), advice)
        )
    whole, findings = total(figures), []
    if column == "weight" and not 0.9 <= whole <= 1.05:
        advice = Text("Give the whole basket, as fractions of 1 or with a % sign.")
        raise ColidxError(
            Problem(place, Text("the weights add up to {whole:.2%}", whole=whole), advice)
        )
    if column == "weight" and abs(whole - 1) > ROUNDING:
        findings.append(WEIGHTS_RESCALED(source=source, sum=round(whole, 4)))
    # A line that has gone has only a stale price. A weight in a user's own basket needs none.
    gone = held & (market.gone_on <= day.toordinal())
    if gone.any() and (source == OFFICIAL or column == "index_shares"):
        findings.append(NO_LONGER_LISTED(lines=ids[gone], days=[day], source=source))
        figures[gone] = 0
    if not (held := figures > 0).any():
        raise ColidxError(
            Problem(place, Text("none of its lines is still listed"), Text("Check its date."))
        )
    market.require_rates(held, day, currency)
    if (
        source != OFFICIAL
        and (odd := at_odds(market, rows, day, day, DRIFTED))
        and column != "weight"
    ):
        findings.append(CURRENT_AT_ODDS(lines=odd.ids, basket=source, figures=odd.figures))
    if column == "weight":
        return GivenBasket(held, figures / total(figures), None, findings)
    values = np.where(held, figures * prices * market.rates(day, currency), 0)
    return GivenBasket(held, values / total(values), figures, findings)


def as_basket(
    market: Market,
    rules: Rules,
    floats: FloatFactors,
    given: GivenBasket,
    day: date,
    prices: Floats,
    old: Basket,
) -> Basket:
    """Lines that the `old` basket follows keep their counts, so that buffers go on working.

    In a provider's own index, those that it has moved take the counts and floats that it implies.
    """
    basket, today, listing = old.copy(), day.toordinal(), market.lines.on(day)
    basket.held = given.held.copy()
    basket.carried = (
        listing.with_siblings(given.held) & ~given.held & rules.weighting.by.is_company_cap
    )
    listed = (market.listed_on <= today) & (market.gone_on > today)
    is_new = ~listing.with_siblings(old.held) & listing.matches("type", rules.universe.type)
    basket.carried &= old.followed | (is_new & listed)
    new, band = basket.followed & ~old.followed, floats.band(today)
    shares, factor = market.counts.shares(day), floats.factor(today, band)
    basket.shares[new], basket.band[new] = shares[new], band[new]
    basket.float_factor[new], basket.counted_on[new] = factor[new], today
    if official := floats.as_held(day):
        record, lines = official.record, official.lines & _moved(given, old, prices)
        counted = market.counts.as_counted(day, record.counted_on) * record.own_count
        basket.shares[lines] = counted[lines]
        basket.band[lines] = basket.float_factor[lines] = record.floats[lines]
    # A first count or float is no change from the 1 that stands in for it: it waits for a review.
    has_no_float = ~(basket.float_factor > 0) & (rules.maintenance.floats is not None)
    basket.counted_on[given.held & (~(basket.shares > 0) | has_no_float)] = NEVER
    for figures in (basket.shares, basket.float_factor):
        figures[given.held & ~(figures > 0)] = 1
    basket.spun_off &= given.held
    basket.phasing_out &= given.held
    float_shares = np.where(given.held, basket.shares * basket.float_factor, np.nan)
    index_shares = given.index_shares
    if index_shares is None:
        size = total(old.values(prices)) or total(known(float_shares * prices))
        index_shares = divide(given.weights * size, prices)
    basket.capping_factor = divide(index_shares, float_shares)
    if given.held.any():
        basket.entry_factor = _unbound_factor(basket, old, is_capped=bool(rules.capping))
        is_cut = basket.capping_factor < basket.entry_factor * (1 - ALIKE)
        basket.limited = is_cut & bool(rules.capping)
    if rules.weighting.by.is_cap and given.held.any():
        basket.unexplained = _unexplained(basket, old, rules)
    return basket


def _moved(given: GivenBasket, old: Basket, prices: Floats) -> Mask:
    """The given lines, less those that stand against each other as they do in the old basket."""
    ratios = divide(given.weights, old.weights(prices))
    _, stand = common_ratio(ratios, np.full(len(ratios), SAME_BASKET))
    return given.held & ~stand if stand.sum() > 1 else given.held


def _unexplained(basket: Basket, old: Basket, rules: Rules) -> Floats:
    """Of a line that was held, its move; of a new one, how far it is from its float cap."""
    both, so_far = basket.held & old.held, old.unexplained[old.held & (old.unexplained > 0)]
    moves = known(old.unexplained, float(np.median(so_far)) if len(so_far) else 1)
    moves *= divide(basket.capping_factor, old.capping_factor)
    if rules.weighting.by.text != "float_cap":
        return np.where(both, moves, np.nan)
    apart = np.where(basket.limited, 1, basket.capping_factor / basket.entry_factor)
    return np.where(both, moves, apart * (np.median(moves[both]) if both.any() else 1))


def _unbound_factor(basket: Basket, old: Basket, is_capped: bool) -> float:
    """The capping factor of a line that no limit binds, on the given basket's scale."""
    factors, both = basket.capping_factor, basket.held & old.held
    if both.any():
        scales = factors[both] / old.capping_factor[both]
        if np.ptp(scales) <= ALIKE * scales.min() or not is_capped:
            return old.entry_factor * float(np.median(scales))
    factors = np.sort(factors[basket.held])
    if not is_capped:
        return float(np.median(factors))
    # Limits only lower a factor. A lone high one is more likely a stale count than the usual one.
    shared = factors[1:][factors[1:] <= factors[:-1] * (1 + ALIKE)]
    return float(shared[-1] if len(shared) else factors[-1])
