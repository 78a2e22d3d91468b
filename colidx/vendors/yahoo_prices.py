"""What Yahoo does to a history, undone: prices restated for splits, and rows for idle days."""

from collections.abc import Iterable
from math import log

import polars as pl

from colidx.findings.catalogue.downloads import (
    SPLITS_AS_TRADED,
    SPLITS_IN_DOUBT,
    SPLITS_UNDONE,
    YAHOO_RESTATES_DIVIDENDS,
)
from colidx.findings.finding import Finding, Kind
from colidx.tables.schemas import ACTIONS, DIVIDENDS, PRICES, Column
from colidx.text import Text
from colidx.vendors.download import Extract
from colidx.vendors.unread import naming, unpriced, without_idle

LAYOUT = Text("Yahoo history")
DIVIDEND = Column("amount", "number")
SPLIT = Column("split", "number")  # no ratio, since Yahoo has written 1/7 for seven new shares
_CLOSE = pl.col("close")
_LAST_CLOSE = pl.when(_CLOSE != 0).then(_CLOSE).forward_fill().shift()
# Holidays and idle days are filled with nulls, or with the last close.
IS_FILLER = _CLOSE.is_null() | (
    (_LAST_CLOSE.over("security_id") == _CLOSE) & (pl.col("volume") == 0)
)
_LARGE_SPLIT = log(1.5)
_LEAST_USUAL_MOVE = 0.01


def extract(rows: pl.DataFrame, tickers: Iterable[str], findings: list[Finding]) -> Extract:
    has_prices, has_splits = "close" in rows.columns, "split" in rows.columns
    absent = [name for name in ("close", "volume", "amount", "split") if name not in rows.columns]
    rows = rows.with_columns(pl.lit(None, pl.Float64).alias(name) for name in absent)
    rows = rows.rename({"split": "ratio"}).sort("security_id", "date")
    splits = rows.filter(pl.col("ratio") != 0).with_columns(kind=pl.lit("split"))
    if splits.height:
        rows, undone = _as_traded(rows)
        findings = findings + undone
    dividends = rows.filter(pl.col("amount") != 0).rename({"date": "ex_date"})
    tables = {DIVIDENDS: dividends, ACTIONS: splits}
    if has_prices:
        prices, idle = without_idle(rows, IS_FILLER)
        return Extract(
            LAYOUT, {PRICES: prices, **tables}, findings + idle + unpriced(tickers, prices)
        )
    if dividends.height and not has_splits:
        findings = [*findings, YAHOO_RESTATES_DIVIDENDS()]
    return Extract(LAYOUT, tables, findings)


def _as_traded(rows: pl.DataFrame) -> tuple[pl.DataFrame, list[Finding]]:
    """Undo each split for the days before it, unless the closes plainly fall by its ratio."""
    is_split = (pl.col("ratio") > 0).fill_null(False)
    size = pl.col("ratio").log()
    next_close = pl.when(_CLOSE != 0).then(_CLOSE).backward_fill()
    rows = rows.with_columns(fall=(_LAST_CLOSE / next_close).log().over("security_id"))
    fall = pl.col("fall")
    usual = fall.abs().filter(~is_split).mean().over("security_id")
    miss = (fall - size).abs()
    leans = (is_split & (miss < fall.abs())).fill_null(False)
    # A day's trading can move a close as far as a small split does.
    stands_out = size.abs() > 4 * pl.max_horizontal(usual, _LEAST_USUAL_MOVE)
    is_plain = (size.abs() >= _LARGE_SPLIT) | (stands_out & (miss < size.abs() / 3))
    rows = rows.with_columns(leans=leans, shows=leans & is_plain)
    is_undone = is_split & ~pl.col("shows")
    findings = [
        *_splits_where(rows, is_undone, SPLITS_UNDONE),
        *_splits_where(rows, pl.col("shows"), SPLITS_AS_TRADED),
        *_splits_where(rows, is_undone & pl.col("leans"), SPLITS_IN_DOUBT),
    ]
    undone = pl.when(is_undone).then("ratio").otherwise(1.0)
    factor = undone.shift(-1, fill_value=1.0).cum_prod(reverse=True).over("security_id")
    traded = rows.with_columns(pl.col("close", "amount") * factor, pl.col("volume") / factor)
    return traded, findings


def _splits_where(rows: pl.DataFrame, test: pl.Expr, kind: Kind) -> list[Finding]:
    splits = rows.filter(test).select("security_id", "date").drop_nulls().rows()
    return naming(kind, (Text("{line} on {day}", line=line, day=day) for line, day in splits))
