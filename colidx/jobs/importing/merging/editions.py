"""Bulletins into a table, so that the order in which they come does not matter.

A row names the edition that it came from. Each day keeps the rows of its best edition alone.
"""

from collections.abc import Mapping
from itertools import pairwise

import polars as pl
from polars import col

from colidx.jobs.importing.merged import Merged, padded, recounted
from colidx.jobs.importing.merging.own_columns import merge_with_own
from colidx.jobs.importing.merging.table import merge
from colidx.jobs.importing.spelling import Spelling
from colidx.tables.schemas import HOLDINGS, OFFICIAL_LEVELS, ORIGIN, PRICES, SHARES, Table
from colidx.vendors.bvc_bulletin import INDEX, LEVEL_ROUNDING

_IS_OWN = col(ORIGIN).is_null()


def merge_editions(
    table: Table,
    stored: pl.DataFrame | None,
    incoming: pl.DataFrame,
    spelling: Spelling,
    replace: bool,
) -> Merged:
    """A user's row of `shares` outranks a bulletin's. In other tables the two must agree."""
    if not incoming[ORIGIN].count() and (stored is None or ORIGIN not in stored.columns):
        return merge_with_own(table, stored, incoming, spelling, replace)
    held = padded(table, None).select(c.name for c in table.columns if c.required)
    held = with_origin(held if stored is None else stored)
    old = spelling.applied(table, padded(table, held))
    new = spelling.applied(table, incoming)
    claims = pl.concat([rows.select(*table.key, ORIGIN) for rows in (old, new)])
    rank = _rank(table)
    stands = _IS_OWN | (rank == rank.max().over("date"))
    is_contested = _IS_OWN.any().over(table.key)
    if table is SHARES:
        stands &= _IS_OWN | ~is_contested
    if table is HOLDINGS:  # another copy of an edition states the whole basket anew
        is_new = pl.int_range(pl.len()) >= old.height
        claims = claims.with_columns(_is_new=is_new)
        is_listed = col("_is_new").any().over(*table.key, ORIGIN)
        stands &= _IS_OWN | is_listed | ~col("_is_new").any().over("date", ORIGIN)
    standing = claims.select(stands).to_series()
    merged = merge(
        table, held.filter(standing[: old.height]), new.filter(standing[old.height :]), spelling
    )
    origins = claims.filter(standing & claims.select(~is_contested).to_series()).unique(table.key)
    keys = spelling.applied(table, padded(table, merged.rows)).select(table.key)
    found = keys.join(origins, on=table.key, how="left", nulls_equal=True, maintain_order="left")
    rows = merged.rows.drop(ORIGIN).with_columns(found[ORIGIN])
    return recounted(
        table, stored, merged._replace(rows=without_empty_origin(rows), read=new.height)
    )


def _rank(table: Table) -> pl.Expr:
    """Thirty bulletins state each level. The latest is right, unless that day's was reissued."""
    if table is not OFFICIAL_LEVELS:
        return col(ORIGIN)
    is_reissue = col(ORIGIN).str.contains(col("date").cast(pl.String) + " reissue", literal=True)
    return is_reissue.cast(pl.String) + col(ORIGIN)


def with_origin(rows: pl.DataFrame) -> pl.DataFrame:
    origin = col(ORIGIN) if ORIGIN in rows.columns else pl.lit(None)
    return rows.with_columns(origin.cast(pl.String).alias(ORIGIN))


def without_empty_origin(rows: pl.DataFrame) -> pl.DataFrame:
    return rows if rows[ORIGIN].count() else rows.drop(ORIGIN)


def backdated(tables: Mapping[Table, pl.DataFrame]) -> pl.DataFrame:
    """`holdings`, with each new basket in force from the close at which it took over.

    A bulletin's basket gives that day's level. One that differs from the day before's, and gives
    that day's level too, already held after that day's close.
    """
    holdings = tables[HOLDINGS]
    if ORIGIN not in holdings.columns or not {PRICES, OFFICIAL_LEVELS} <= set(tables):
        return holdings
    is_ours = col("index").str.to_lowercase() == INDEX
    baskets = {day: rows for (day,), rows in holdings.filter(is_ours).group_by("date")}
    levels = padded(OFFICIAL_LEVELS, tables[OFFICIAL_LEVELS]).filter(
        is_ours, col("return_type").fill_null("price") == "price", col("currency").is_null()
    )
    sessions = sorted(levels.select("date", "level").rows())
    for (eve, level), (day, _) in pairwise(sessions):
        old, new = baskets.get(eve), baskets.get(day)
        if old is None or new is None or old[ORIGIN].has_nulls() or new[ORIGIN].has_nulls():
            continue
        figures = ("security_id", "index_shares")
        if str(day) not in new[ORIGIN][0] or old.select(figures).equals(new.select(figures)):
            continue
        known = tables[PRICES].filter(col("date") <= eve).drop_nulls("close")
        closes = known.group_by("security_id").agg(col("close").sort_by("date").last())
        worth = new.join(closes, on="security_id").select(col("index_shares") * col("close"))
        if worth.height == new.height and abs(worth.sum().item() - level) <= LEVEL_ROUNDING:
            others = holdings.filter(~(is_ours & (col("date") == eve)))
            holdings = pl.concat([others, new.with_columns(date=eve)]).sort(HOLDINGS.key)
    return holdings
