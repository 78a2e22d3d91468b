"""A review's weights beside the limits that they had to meet."""

from typing import NamedTuple

import numpy as np
import polars as pl

from colidx.analysis.review_tables import proforma_weights
from colidx.display.report import Gauge
from colidx.history.outcome import Outcome
from colidx.jobs.review_words import sector_words
from colidx.plurals import listed
from colidx.review.limits import Rule


class Group(NamedTuple):
    name: str
    gauge: Gauge
    rule: str = ""


def line_gauges(outcome: Outcome, proforma: pl.DataFrame) -> list[Gauge]:
    """One for each row. A weight that is fixed, or set after the review, has no limit."""
    review, weights = outcome.review, proforma_weights(outcome)
    lines = review["_weighed"].nonzero()[0]
    limit, together = np.full((2, len(weights)), np.inf)
    room = np.full(len(lines), np.inf)
    for rule in () if outcome.estimate else review.limits:
        if rule.own and not rule.bound.floor:
            group = rule.bound.group
            most, total = rule.bound.limit[group], rule.bound.totals(weights[lines])[group]
            tighter = (most < 1) & (most - total < room)
            room[tighter] = (most - total)[tighter]
            limit[lines[tighter]] = most[tighter]
            together[lines[tighter]] = total[tighter]
    limit[~np.isnan(review["_fixed"])] = np.inf

    ids = outcome.listing.ids
    line_of = {ids[line]: line for line in outcome.basket.lines.tolist()}
    gauges = []
    for name, weight, uncapped in proforma["security_id", "weight", "uncapped_weight"].rows():
        line = line_of[name]
        if np.isinf(limit[line]):
            gauges.append(Gauge(weight, uncapped))
        else:
            shared = float(together[line]) if together[line] > weight + 1e-12 else None
            gauges.append(Gauge(weight, uncapped, float(limit[line]), shared))
    return gauges


def group_gauges(outcome: Outcome) -> list[Group]:
    """Limits on a sector, a country or the largest together, with the weights as they were set."""
    rules = [rule for rule in outcome.review.limits if not (rule.own or rule.bound.floor)]
    groups = [group for rule in rules for group in _groups_under(rule, outcome)]
    return sorted(groups, key=lambda group: (-round(group.gauge.weight, 12), group.name))


def sector_gauges(proforma: pl.DataFrame) -> list[Group]:
    totals: dict[str, tuple[float, float]] = {}
    for sector, weight, uncapped in proforma["sector", "weight", "uncapped_weight"].rows():
        so_far = totals.get(sector_words(sector), (0, 0))
        totals[sector_words(sector)] = (so_far[0] + weight, so_far[1] + (uncapped or 0))
    groups = (
        Group(name, Gauge(weight, uncapped or None)) for name, (weight, uncapped) in totals.items()
    )
    return sorted(groups, key=lambda group: -group.gauge.weight)


def _groups_under(rule: Rule, outcome: Outcome) -> list[Group]:
    review, bound = outcome.review, rule.bound
    lines = review["_weighed"]
    labels = review.listing.columns[rule.limit.column][lines]
    if rule.limit.per == "sector":
        labels = np.array(list(map(sector_words, labels)), object)
    weights = bound.totals(review["weight"][lines]).tolist()
    uncapped = bound.totals(review["uncapped_weight"][lines]).tolist()
    return [
        Group(listed(sorted(members), 8), Gauge(weights[group], uncapped[group], most), rule.label)
        for group, most in enumerate(bound.limit.tolist())
        if most < 1 and (members := set(labels[bound.group == group]))
    ]
