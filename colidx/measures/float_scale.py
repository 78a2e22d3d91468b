"""The scale at which a basket's index shares give away its floats.

Index shares ÷ share count is each float, up to one scale, for the lines that no limit binds. The
provider rounds its floats, so the right scale is the one that puts most of them on its grid.
"""

from datetime import date

import numpy as np

from colidx.arrays import Floats, Mask, group_totals, known
from colidx.definition.rules import Rules
from colidx.definition.weights import FloatRules
from colidx.market.market import Market

SNAP = 0.01  # a float this near a point of the grid, relative to it, is that point
EXACT = 0.002  # and one this near is evidence for a scale; a fine grid is often hit within 1%
HIGHEST = 1.1  # a stale count can lift a float a little above 1, and one odd line's further
NEAR_LIMIT = 0.9  # weights drift from the limit that set them


def grid_of(rules: FloatRules) -> Floats:
    """The floats that the provider rounds to; empty if it does not round."""
    small = rules.small
    steps = [n * small.step for n in range(1, round(small.up_to / small.step) + 1)] if small else []
    return np.unique(np.round([*steps, *rules.bands], 10))


def nearest(floats: Floats, grid: Floats) -> Floats:
    return grid[((grid[1:] + grid[:-1]) / 2).searchsorted(known(floats))]


def snapped(floats: Floats, grid: Floats) -> Floats:
    """At most 100%, and on the grid where they are near it."""
    if len(grid):
        points = nearest(floats, grid)
        floats = np.where(np.abs(floats / points - 1) <= SNAP, points, floats)
    return floats.clip(max=1)


def scale_on_grid(ratios: Floats, grid: Floats) -> float:
    """The scale that fits more than half of the lines, and more than any other; else 0."""
    if not len(grid) or len(ratios) < 2:
        return 0
    ratios = np.sort(ratios)
    scales = (grid[:, None] / ratios[-50:]).ravel()
    scales = scales[scales * ratios[-2] <= HIGHEST]
    floats = scales[:, None] * ratios
    misses = floats / nearest(floats, grid)
    fits = np.abs(misses - 1) <= EXACT
    scores = fits.sum(axis=1) - (floats[:, -1] > HIGHEST) / 2
    best = int(scores.argmax())
    rivals = scores[np.abs(scales / scales[best] - 1) > SNAP]
    if scores[best] <= max(len(ratios) / 2, rivals.max(initial=0)):
        return 0
    return float(scales[best] / np.median(misses[best, fits[best]]))


def scale_to(floats: Floats, ratios: Floats) -> float:
    """The median scale that takes the ratios to some known floats; 0 if none is known."""
    scales = known(floats / ratios)
    return float(np.median(scales[scales > 0])) if scales.any() else 0


def bound_lines(market: Market, rules: Rules, day: date, values: Floats) -> Mask:
    """The lines whose weights may have been set by something other than their float caps."""
    bound = np.full(market.size, rules.weighting.by.text != "float_cap")
    for limit in rules.capping:
        groups = market.lines.on(day).groups(limit.column) + 1
        weights = group_totals(groups, known(values) / (known(values).sum() or 1)) / NEAR_LIMIT
        sizes = np.unique(weights)[::-1]
        large = sizes[: limit.largest] if limit.largest else sizes[sizes > (limit.above or 1)]
        is_full = bool(len(large)) and large.sum() >= (limit.together or 1)
        ceiling = limit.others_max or (limit.above if is_full else None) or limit.max
        bound |= weights >= min(ceiling or 1 / NEAR_LIMIT + 1, large[-1] if is_full else np.inf)
        bound |= bool(limit.liquidity)
    return bound
