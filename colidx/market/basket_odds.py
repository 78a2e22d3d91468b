"""A basket's share counts against its own weights."""

from datetime import date
from typing import NamedTuple

import numpy as np
import polars as pl

from colidx.market.market import Market
from colidx.tables.validation import numbered, place_of
from colidx.text import Text, joined

LEAST_ODD = 0.001  # of the weight


class AtOdds(NamedTuple):
    ids: list[str]
    figures: Text
    places: list[str]


def at_odds(
    market: Market, rows: pl.DataFrame, dated: date, day: date, most: float
) -> AtOdds | None:
    """The lines whose index shares, at a day's closes, give over `most` times their stated weight,
    or under that part of it, against the other lines. The shares are those of `dated`.
    """
    rows = numbered(rows).filter(pl.col("weight") >= 0, pl.col("index_shares") > 0)
    if rows.height < 2 or day < market.first_day:
        return None
    lines, stated = market.lines.locate(rows["security_id"], dated), rows["weight"].to_numpy()
    prices = market.price(day) / market.counts.split.since(day, max(day, dated))
    prices *= market.rates(day, market.lines.currencies[lines[0]])
    values = rows["index_shares"].to_numpy() * prices[lines]
    if not (is_known := (values > 0) & (stated > 0)).any():
        return None
    # On the scale that most lines agree on, so that one wrong count does not taint the rest.
    implied = values / np.exp(np.median(np.log(values[is_known] / stated[is_known])))
    is_odd = (implied > stated * most + LEAST_ODD) | (stated > implied * most + LEAST_ODD)
    if not is_odd.any():
        return None
    odd, weights = rows.filter(is_odd), values / np.nansum(values)
    figures = [
        Text(
            "{line} {stated:.2%}, but {implied:.2%} by its shares",
            line=name,
            stated=w,
            implied=by_shares,
        )
        for name, w, by_shares in zip(
            odd["security_id"], stated[is_odd], weights[is_odd], strict=True
        )
    ]
    places = [place_of(row, market.tables.sources["holdings"]) for row in odd.head(5).to_dicts()]
    more = Text("and {count:,} more", count=len(figures) - 3)
    shown = joined([*figures[:3], *([more] if len(figures) > 3 else [])], "; ")
    return AtOdds(odd["security_id"].to_list(), shown, places)
