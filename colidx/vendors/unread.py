"""Findings on what a file holds and colidx leaves: columns, tickers and idle rows."""

from collections.abc import Collection, Iterable

import polars as pl

from colidx.findings.catalogue.downloads import COLUMNS_NOT_READ, IDLE_ROWS, TICKERS_WITHOUT_PRICES
from colidx.findings.finding import Finding, Kind
from colidx.plurals import counted, listed
from colidx.tables.reading.body import Body
from colidx.tables.reading.grid import Row
from colidx.text import Text

_MOST_NAMES = 20


def naming(kind: Kind, names: Iterable[str]) -> list[Finding]:
    """One finding that lists the names, if there are any."""
    distinct = tuple(dict.fromkeys(names))
    return [kind(names=listed(distinct, _MOST_NAMES), name=distinct)] if distinct else []


def naming_days(kind: Kind, rows: pl.DataFrame) -> list[Finding]:
    """One finding that lists the rows by their lines and dates, if there are any."""
    keys = rows.select("security_id", "date").drop_nulls().rows()
    return naming(kind, (Text("{line} on {day}", line=line, day=day) for line, day in keys))


def on_one_line(cells: Iterable[str]) -> list[str]:
    return [cell if isinstance(cell, Text) else " ".join(cell.split()) for cell in cells]


def unread_columns(body: Body, read: Iterable[int | None]) -> list[Finding]:
    """A first column with no name holds pandas' row numbers."""
    if not body.cells.height:
        return []
    names, taken = dict(enumerate(on_one_line(body.header.cells))), set(read)
    unread = (
        names.get(at) or Text("column {number} (no name)", number=at + 1)
        for at in range(body.cells.width)
        if at not in taken and (names.get(at) or (at and body.column(at).count()))
    )
    return naming(COLUMNS_NOT_READ, unread)


def unread_headers(header: Row, read: Collection[int]) -> list[Finding]:
    """Only the columns that have a name, since a provider's report has stray cells."""
    names = (name for at, name in enumerate(on_one_line(header.cells)) if name and at not in read)
    return naming(COLUMNS_NOT_READ, names)


def unpriced(tickers: Iterable[str], prices: pl.DataFrame) -> list[Finding]:
    priced = set(prices["security_id"].unique())
    return naming(TICKERS_WITHOUT_PRICES, (name for name in tickers if name not in priced))


def without_idle(rows: pl.DataFrame, *signs: pl.Expr) -> tuple[pl.DataFrame, list[Finding]]:
    """Less the rows that show one of the signs, or are all zeros, as vendors fill idle days."""
    if "volume" in rows.columns:
        signs += ((pl.col("close") == 0) & (pl.col("volume").fill_null(0) == 0),)
    traded = rows.filter(~pl.any_horizontal(False, *signs).fill_null(False))
    idle = rows.height - traded.height
    return traded, [IDLE_ROWS(rows=counted(idle, "row"), skipped=idle)] if idle else []
