"""The arrays that the engine works on. Unless said otherwise, they have one item a line."""

from datetime import date

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]  # NaN where a figure is not known
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
Labels = NDArray[np.object_]

# In arrays, a day is its ordinal.
NEVER = date.max.toordinal()
ALWAYS = date.min.toordinal()


def divide(top: Floats | Ints, bottom: Floats | Ints) -> Floats:
    """top / bottom, and NaN where the bottom is not above zero."""
    shape = np.broadcast_shapes(top.shape, bottom.shape)
    result: Floats = np.divide(top, bottom, out=np.full(shape, np.nan), where=bottom > 0)
    return result


def known(values: Floats, otherwise: float = 0.0) -> Floats:
    return np.where(np.isnan(values), otherwise, values)


def total(values: Floats) -> float:
    """A sum whose last digit does not depend on how many other lines hold a zero."""
    return float(values[values != 0].sum())


def positions(mask: Mask) -> list[int]:
    found: list[int] = mask.nonzero()[0].tolist()
    return found


def spans(mask: Mask) -> list[list[int]]:
    """Where each run of true values starts, and where it has stopped."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    found: list[list[int]] = edges.reshape(-1, 2).tolist()
    return found


def group_totals(groups: Ints, values: Floats) -> Floats:
    """For each item, the total of its group."""
    totals: Floats = np.bincount(groups, weights=values)[groups].astype(np.float64)
    return totals


def median(values: Floats, where: Mask) -> Floats:
    """Of each column. A sort is many times quicker than numpy's nanmedian."""
    if not len(values):
        return np.full(values.shape[1], np.nan)
    ordered = np.sort(np.where(where, values, np.nan), axis=0)
    count, columns = where.sum(axis=0), np.arange(values.shape[1])
    middle: Floats = (ordered[(count - 1) // 2, columns] + ordered[count // 2, columns]) / 2
    return middle
