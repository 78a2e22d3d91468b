"""What a data folder still lacks, and tables to fill in for it."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import polars as pl

from colidx.analysis.checks.securities import FAMILIAR_TYPES
from colidx.plurals import counted, listed
from colidx.tables.schemas import FX, ORIGIN, PRICES, SECURITIES, SHARES, Table
from colidx.text import Text, joined

_MARK = ".template"  # keeps the file from being loaded as the table
_FLOATS = "floats"  # the template of `shares` for a folder that has the counts
_TO_FILL = {
    SECURITIES: ("company_id", "name", "sector", "type"),
    SHARES: ("shares", "free_float", "foreign_limit"),
}
COLUMN_NOTES = {
    "security_id": Text("The ticker, as in the prices."),
    "company_id": Text("One word for the company, the same for its ordinary and preferred lines."),
    "name": Text("The name to show in results."),
    "sector": Text("Choose from the list. Sector limits and screens go by it."),
    "type": Text("Ordinary and preferred shares are both equity, as is an empty cell."),
    "date": Text("The day from which the row holds. Add a row for each later change."),
    "shares": Text(
        "The shares outstanding of this line alone, in units, not thousands or millions."
    ),
    "free_float": Text("The part that the public can trade, from 0 to 1: 45% is 0.45."),
    "foreign_limit": Text(
        "The most that foreigners may own, from 0 to 1. Empty if there is no limit."
    ),
}
CHOICES = {
    "type": FAMILIAR_TYPES,
    "sector": (
        "Communication Services",
        "Consumer Discretionary",
        "Consumer Staples",
        "Energy",
        "Financials",
        "Health Care",
        "Industrials",
        "Information Technology",
        "Materials",
        "Real Estate",
        "Utilities",
    ),
}


def is_template(path: Path) -> bool:
    return _MARK in path.suffixes


def is_floats_template(path: Path) -> bool:
    return path.name.lower().startswith(_FLOATS + _MARK)


def template_name(name: str, suffix: str) -> str:
    return f"{name}{_MARK}{suffix}"


class Template(NamedTuple):
    name: str
    table: Table
    rows: pl.DataFrame


def templates(tables: Mapping[Table, pl.DataFrame]) -> list[Template]:
    """For `securities` and `shares` until the user gives them, a row a ticker that has prices."""
    if PRICES not in tables:
        return []
    lines = tables[PRICES].group_by("security_id").agg(pl.min("date")).sort("security_id")
    starts = {SHARES: lines.select("date", "security_id")} if SHARES not in tables else {}
    if (known := tables.get(SECURITIES)) is None:
        starts[SECURITIES] = lines.select("security_id")
    elif ORIGIN in known.columns and not known[ORIGIN].has_nulls():
        described = known.select(
            pl.selectors.by_name("security_id", *_TO_FILL[SECURITIES], require_all=False)
        )
        starts[SECURITIES] = lines.select("security_id").join(
            described, on="security_id", how="left", maintain_order="left"
        )
    made = [_template(table.name, table, starts[table]) for table in _TO_FILL if table in starts]
    if SHARES in tables and (counts := _without_floats(tables)).height:
        made.append(_template(_FLOATS, SHARES, counts))
    return made


def _template(name: str, table: Table, start: pl.DataFrame) -> Template:
    to_fill = _TO_FILL[table]
    cells = (c if c in start else pl.lit(None, pl.String).alias(c) for c in to_fill)
    return Template(name, table, start.select(pl.exclude(to_fill), *cells))


def _without_floats(tables: Mapping[Table, pl.DataFrame]) -> pl.DataFrame:
    """The first row of each line that has prices and no float, funds apart."""
    rows = tables[SHARES].select(pl.selectors.by_name(*SHARES.schema, require_all=False))
    if "free_float" in rows.columns:
        rows = rows.filter(pl.col("free_float").is_null().all().over("security_id"))
    wanted = set(tables[PRICES]["security_id"].unique())
    if SECURITIES in tables and "type" in tables[SECURITIES].columns:
        wanted -= set(tables[SECURITIES].filter(type="etf")["security_id"])
    rows = rows.filter(pl.col("security_id").is_in(wanted)).sort("security_id", "date")
    return rows.unique("security_id", keep="first", maintain_order=True)


def still_missing(tables: Mapping[Table, pl.DataFrame], folder: Path) -> list[Text]:
    if PRICES not in tables:
        return [
            Text("{table}: no rows yet", table=table.name)
            for table in (PRICES, *_TO_FILL)
            if table not in tables
        ]
    needs = {
        SECURITIES: Text("each line's company and sector"),
        SHARES: Text("share counts and free floats"),
    }
    missing = []
    tickers = set(tables[PRICES]["security_id"].unique())
    for table, need in needs.items():
        if table not in tables:
            template = folder / template_name(table.name, ".csv")
            missing.append(
                Text(
                    "{table}: {need}. Fill in {template} or .xlsx, and import it",
                    table=table.name,
                    need=need,
                    template=template,
                )
            )
            continue
        known = set(tables[table]["security_id"])
        if unknown := sorted(tickers - known):
            missing.append(
                Text(
                    "{table}: no row for {tickers} with prices: {ids}",
                    table=table.name,
                    tickers=counted(len(unknown), "ticker"),
                    ids=listed(unknown),
                )
            )
        tickers &= known  # a line that is not in `securities` needs no shares
        if "type" in tables[table].columns:
            tickers -= set(tables[table].filter(type="etf")["security_id"])
    if SHARES in tables and not any(
        tables[SHARES].get_column("free_float", default=pl.Series()).is_not_null()
    ):
        floats = Text("shares: free floats, for the lines whose float no official basket implies")
        if _without_floats(tables).height:
            template = folder / template_name(_FLOATS, ".csv")
            advice = Text("Fill in {template} or .xlsx, and import it", template=template)
            floats = joined((floats, advice), ". ")
        missing.append(floats)
    if FX not in tables:
        missing.append(Text("fx: the TRM, needed only for levels and thresholds in dollars"))
    return missing
