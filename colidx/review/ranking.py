"""Ranks. A tie goes to the larger float cap, then to the smaller id."""

import numpy as np

from colidx.arrays import Floats, Ints, Mask, group_totals, known
from colidx.review.view import FLOAT_CAP, View


def best_first(view: View, lines: Mask, figure: Floats, per_company: bool = False) -> Ints:
    """The lines in order. Per company, `figure` is the company's and its lines stay together."""
    listing, among = view.listing, lines.nonzero()[0]
    size = known(view.measure(FLOAT_CAP))
    name = listing.groups("security_id")
    if per_company:
        size, name = group_totals(listing.company, np.where(lines, size, 0)), listing.company
    return among[np.lexsort((name[among], -size[among], -known(figure[among], -np.inf)))]


def ranks(view: View, lines: Mask, figure: Floats, per_company: bool = False) -> Ints:
    """From 1, and 0 for the other lines. Per company, its lines share a rank."""
    result = np.zeros(len(lines), np.int64)
    if lines.any():
        order = best_first(view, lines, figure, per_company)
        units = view.listing.company[order] if per_company else order
        result[order] = np.concatenate([[True], units[1:] != units[:-1]]).cumsum()
    return result


def one_line_each(view: View, lines: Mask, figure: Floats) -> Mask:
    """Of each company's lines, the one with the highest figure."""
    best = np.zeros(len(lines), bool)
    if lines.any():
        order = best_first(view, lines, figure)
        best[order[np.unique(view.listing.company[order], return_index=True)[1]]] = True
    return best


def company_count(view: View, lines: Mask) -> int:
    return int(np.count_nonzero(np.bincount(view.listing.company[lines])))
