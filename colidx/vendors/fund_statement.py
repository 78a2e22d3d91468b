"""A file of a fund's holdings, with its cash, its date and the rows that are worth nothing."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path

import polars as pl

from colidx.analysis.orders.statement import Cash, Leftover, Statement
from colidx.errors import ColidxError, Problem
from colidx.findings.catalogue.downloads import OTHER_ASSETS, WORTHLESS_ROWS
from colidx.tables.currencies import currency_code
from colidx.tables.reading import Conventions
from colidx.tables.reading.grid import LINE, Grid
from colidx.text import Text
from colidx.vendors.basket import columns_of, current_basket, is_of_a_fund
from colidx.vendors.fund_rows import is_cash, left_out_findings
from colidx.vendors.reports import stated_days


def read_statement(path: Path, conventions: Conventions) -> Statement:
    grid, basket = current_basket(path, conventions)
    left_out, cash, leftovers = dict(basket.left_out), list[Cash](), list[Leftover]()
    if (others := left_out.get(OTHER_ASSETS)) is not None:
        left_out[OTHER_ASSETS] = others.filter(~is_cash())
        if not basket.rows["index_shares"].has_nulls():
            cash = list(_cash(others.filter(is_cash()), grid))
    if (worthless := left_out.get(WORTHLESS_ROWS)) is not None:
        is_named = pl.col("security_id").is_not_null() & (pl.col("index_shares") > 0)
        named = worthless.filter(is_named).select("security_id", "index_shares")
        leftovers = [Leftover(line, held, "next to no value") for line, held in named.iter_rows()]
        left_out[WORTHLESS_ROWS] = worthless.filter(~is_named.fill_null(False))
    findings = (f.in_file(path.name) for f in (*left_out_findings(left_out), *basket.findings))
    return Statement(
        basket.rows,
        path.name,
        tuple(cash),
        tuple(leftovers),
        _dated(grid, conventions),
        is_of_a_fund(columns_of(grid, conventions)[0]),
        tuple(findings),
    )


def _cash(rows: pl.DataFrame, grid: Grid) -> Iterator[Cash]:
    """By its market value, which is in the file's currency; else by its units, in its own."""
    for row in rows.to_dicts():
        ticker = (row["security_id"] or "").upper().replace("CASH", "").strip("_ -$")
        own = ticker if len(ticker) == 3 and ticker.isalpha() else None
        if row.get("value") is not None:
            amount, currency = row["value"], row.get("valued_in")
        elif row["index_shares"] is not None:
            amount, currency = row["index_shares"], row.get("valued_in") or own
        else:
            place, advice = f"{grid.source}:{row[LINE]}", Text("Fill it in, or take the row out.")
            raise ColidxError(Problem(place, Text("is cash, with no amount"), advice))
        yield Cash(amount, currency_code(currency) if currency else None)


def _dated(grid: Grid, conventions: Conventions) -> date | None:
    """A date that can be read two ways is not known."""
    days = stated_days(grid, columns_of(grid, conventions)[0], conventions.date_order)
    return days[0] if len(days) == 1 else None
