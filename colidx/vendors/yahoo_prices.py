"""What Yahoo does to a history, undone: prices restated for splits, and rows for idle days."""

from collections.abc import Iterable
from math import log

import polars as pl

from colidx.errors import ColidxError, Problem
from colidx.findings.catalogue.downloads import (
    LAST_DAY_TWICE,
    SPLITS_AS_TRADED,
    SPLITS_IN_DOUBT,
    SPLITS_UNDONE,
    YAHOO_RESTATES_DIVIDENDS,
)
from colidx.findings.finding import Finding
from colidx.tables.reading.body import Body
from colidx.tables.reading.grid import quoted
from colidx.tables.schemas import ACTIONS, DIVIDENDS, PRICES, Column
from colidx.text import Text
from colidx.vendors.common import position
from colidx.vendors.download import Extract
from colidx.vendors.periods import without_open_session
from colidx.vendors.unread import naming_days, unpriced, without_idle

LAYOUT = Text("Yahoo history")
DIVIDEND = Column("amount", "number")
SPLIT = Column("ratio", "number")
SPLIT_WORDS = "stocksplits splits"
_CLOSE = pl.col("close")
_LAST_CLOSE = pl.when(_CLOSE != 0).then(_CLOSE).forward_fill().shift()
# Holidays and idle days are filled with nulls, or with the last close.
IS_FILLER = _CLOSE.is_null() | (
    (_LAST_CLOSE.over("security_id") == _CLOSE) & (pl.col("volume") == 0)
)
LARGE_SPLIT = log(1.5)
_LEAST_USUAL_MOVE = 0.01


def with_plain_ratios(body: Body) -> Body:
    """Yahoo's 4:1 is four new shares for one. With a slash, it has written them both ways round."""
    at = position(body.header, SPLIT_WORDS)
    if at is None or (cells := body.column(at)).dtype != pl.String:
        return body
    if len(slashed := cells.str.contains(r"\d */ *\d").arg_true()):
        message = Text(
            "{cell} may be new shares for old or old for new, as Yahoo has written both",
            cell=quoted(cells[slashed[0]]),
        )
        advice = Text("Write the new shares first, like 4:1.")
        raise ColidxError(Problem(body.place(slashed[0]), message, advice))
    ratios = cells.str.replace(r"^([\d.]+) ?: ?([\d.]+)$", "${1} for ${2}")
    return body._replace(cells=body.cells.with_columns(ratios))


def extract(rows: pl.DataFrame, tickers: Iterable[str], findings: list[Finding]) -> Extract:
    """With the splits that the file lists undone. An import undoes those of other files."""
    has_prices, has_splits = "close" in rows.columns, "ratio" in rows.columns
    absent = [name for name in ("close", "volume", "amount", "ratio") if name not in rows.columns]
    rows = rows.with_columns(pl.lit(None, pl.Float64).alias(name) for name in absent)
    rows = rows.sort("security_id", "date", maintain_order=True)
    if has_prices:
        rows, repeated = _with_last_day_once(rows)
        findings = findings + repeated
    splits = rows.filter(pl.col("ratio") != 0).with_columns(kind=pl.lit("split"))
    if splits.height:
        rows, undone = _as_traded(rows)
        findings = findings + undone
    dividends = rows.filter(pl.col("amount") != 0).rename({"date": "ex_date"})
    tables = {DIVIDENDS: dividends, ACTIONS: splits}
    if has_prices:
        rows, unfinished = without_open_session(rows)
        prices, idle = without_idle(rows, IS_FILLER)
        tables = {PRICES: prices, **tables}
        findings = findings + unfinished + idle + unpriced(tickers, prices)
    elif dividends.height and not has_splits:
        findings = [*findings, YAHOO_RESTATES_DIVIDENDS()]
    return Extract(LAYOUT, tables, findings, is_from_yahoo=True, lists_splits=has_splits)


def _with_last_day_once(rows: pl.DataFrame) -> tuple[pl.DataFrame, list[Finding]]:
    """Yahoo may repeat the last day with later trades. The row of more volume is the later."""
    day, key = pl.col("date"), ("security_id", "date")
    has_one_repeat = (day.n_unique() == pl.len() - 1) & (pl.len() > 2)
    is_twice = (has_one_repeat & day.is_duplicated() & (day == day.max())).over("security_id")
    if (twice := rows.filter(is_twice)).is_empty():
        return rows, []
    events = pl.col("amount", "ratio").max().over(key)
    later = twice.with_columns(events).sort(_CLOSE.is_not_null(), "volume", maintain_order=True)
    later = later.unique(key, keep="last", maintain_order=True)
    once = pl.concat([rows.filter(~is_twice.fill_null(False)), later]).sort(key)
    return once, naming_days(LAST_DAY_TWICE, later)


def _as_traded(rows: pl.DataFrame) -> tuple[pl.DataFrame, list[Finding]]:
    """Undo each split for the days before it, unless the closes plainly fall by its ratio."""
    is_split = (pl.col("ratio") > 0).fill_null(False)
    next_close = pl.when(_CLOSE != 0).then(_CLOSE).backward_fill()
    has_figure = ((_CLOSE != 0) | (pl.col("amount") != 0)).fill_null(False)
    rows = rows.with_columns(
        fall=(_LAST_CLOSE / next_close).log().over("security_id"),
        follows_figures=(has_figure.cum_sum() > has_figure).over("security_id"),
    )
    size, fall = pl.col("ratio").log(), pl.col("fall")
    usual = fall.abs().filter(~is_split).mean().over("security_id")
    miss = (fall - size).abs()
    leans = (is_split & (miss < fall.abs())).fill_null(False)
    # A day's trading can move a close as far as a small split does. So one under 3 for 2 must be
    # over four mean moves, and the closes must fall by it to within a third of its size.
    stands_out = size.abs() > 4 * pl.max_horizontal(usual, _LEAST_USUAL_MOVE)
    is_plain = (size.abs() >= LARGE_SPLIT) | (stands_out & (miss < size.abs() / 3))
    rows = rows.with_columns(leans=leans, shows=leans & is_plain)
    is_undone = is_split & ~pl.col("shows") & pl.col("follows_figures")
    findings = [
        *naming_days(SPLITS_UNDONE, rows.filter(is_undone)),
        *naming_days(SPLITS_AS_TRADED, rows.filter("shows")),
        *naming_days(SPLITS_IN_DOUBT, rows.filter(is_undone, "leans")),
    ]
    undone = pl.when(is_undone).then("ratio").otherwise(1.0)
    factor = undone.shift(-1, fill_value=1.0).cum_prod(reverse=True).over("security_id")
    traded = rows.with_columns(pl.col("close", "amount") * factor, pl.col("volume") / factor)
    return traded, findings
