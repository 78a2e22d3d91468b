"""The BVC's lines, as a model compiled them. Sectors follow the names of the GICS."""

import csv
from functools import cache
from pathlib import Path

import polars as pl

from colidx.tables.schemas import ORIGIN, SECURITIES
from colidx.vendors.download import Extract

COMPILED_ON = "2026-12-21"
REFERENCE = "reference"


@cache
def _rows() -> list[dict[str, str]]:
    with Path(__file__).with_suffix(".csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@cache
def later_tickers() -> dict[str, str]:
    return {old: row["security_id"] for row in _rows() for old in row["former_tickers"].split()}


@cache
def _by_ticker() -> dict[str, dict[str, str]]:
    described = set(SECURITIES.schema) - {"security_id"}
    return {
        row["security_id"]: {name: cell for name, cell in row.items() if cell and name in described}
        for row in _rows()
    }


def facts_of(ticker: str) -> dict[str, str]:
    """Cells for `securities`; none for an unknown ticker."""
    ticker = ticker.upper()
    return dict(_by_ticker().get(later_tickers().get(ticker, ticker), {}))


def with_lines(extract: Extract) -> Extract:
    """A file of the exchange also asks for its tickers to be described."""
    if not extract.is_from_bvc or SECURITIES in extract.tables or not extract.tables:
        return extract
    ids = pl.concat([rows["security_id"] for rows in extract.tables.values()]).drop_nulls()
    lines = ids.to_frame().with_columns(pl.lit(REFERENCE).alias(ORIGIN))
    return extract._replace(tables={**extract.tables, SECURITIES: lines})
