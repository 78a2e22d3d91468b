"""The rows of a fund's file that are no part of an index: cash, derivatives and worthless lines."""

from collections.abc import Mapping
from typing import NamedTuple

import polars as pl
from polars import col

from colidx.findings.catalogue.downloads import OTHER_ASSETS, ROWS_WITHOUT_TICKER, WORTHLESS_ROWS
from colidx.findings.finding import Finding, Kind
from colidx.plurals import counted, listed
from colidx.text import Text

# For each thing that tells what a row is, the words that may head it, the best first.
CLUES = {
    "asset_class": "assetclass clasedeactivo clasedeactivos",
    "kind": "securitytype assettype classofshares tipodeactivo",
    "name": "name nombre securityname holdingname holdings holding companyname company "
    "description securitydescription descripcion emisor",
    "code": "sedol isin cusip identifier securityidentifier",
}
_EQUITY = (
    r"(?i)equit|stock|share|renta variable|acci[oó]n|reit|real estate|receipt|\b[ag]dr\b"
    r"|common|ordinar|prefer"
)
_OTHER_KIND = (
    r"(?i)\b(cash|currency|money market|futures?|forwards?|swaps?|options?|fx|bonds?|bills?"
    r"|collateral|efectivo|liquidez|derivados?|futuros?)\b"
)
# Whole phrases, since Cash America, Dollar General and Future plc are companies.
_OTHER_NAME = (
    r"(?i)^([a-z]{3} |net )?(cash|efectivo|caja|liquidez)"
    r"( ?[&/(].*| (and|y|collateral|equivalents?|balance|in|en)\b.*| [a-z]{3})?$"
    r"|^(u\.?s\.?|canadian|australian|hong kong) dollars?$|^euro$|^pound sterling$"
    r"|^(colombian|chilean|mexican) peso$|^pesos? colombianos?$"
    r"|\b(money market|e-?mini|payables?|receivables?|other assets|treasury bill)\b"
    r"|\bfut(ure)?s?\b.*\d\d"
)
_OTHER_TICKER = r"(?i)^(cash[_ -][a-z]{3}|[a-z]{3}[_ ]cash|-cash-|\$cash|\$usd)$"
_CASH_CLASS = r"(?i)cash|money market|efectivo|liquidez|caja"
_NOT_CASH_CLASS = r"(?i)^(futures?|forwards?|swaps?|options?|fx)\b|collateral|margin"
_NOT_CASH = (
    r"(?i)\b(fut(ure|uro)?s?|forwards?|swaps?|options?|e-?mini|bonds?|bills?|collateral|margin"
    r"|receivables?|other assets)\b"
)
_NO_TICKER = r"(?i)^([-–—]+|n/a|#n/[ad]|unassigned)$"
_SHOWN_AS_ZERO = 0.00005  # funds give percentages to two decimals
# A worthless row is under this part of the mean size. One with no ticker may weigh up to this.
_SMALL = 0.01


class Sorted(NamedTuple):
    equities: pl.DataFrame
    left_out: dict[Kind, pl.DataFrame]


def sort_rows(rows: pl.DataFrame, is_fund: bool) -> Sorted:
    """`rows` has the CLUES that the file gives, and `value` if it gives market values."""
    has_code = "code" in rows.columns
    rows = rows.with_columns(
        *(pl.lit(None, pl.String).alias(name) for name in CLUES if name not in rows.columns),
        security_id=pl.when(~_says("security_id", _NO_TICKER)).then("security_id"),
    )
    no_ticker, weight = col("security_id").is_null(), col("weight")
    is_equity = _says("asset_class", _EQUITY) | _says("kind", _EQUITY)
    by_name = (
        _says("name", _OTHER_NAME)
        | _says("security_id", _OTHER_TICKER)
        | (col("name").is_null() & _says("security_id", "(?i)^(cash|efectivo|caja)$"))
        | (no_ticker & has_code & ~_says("code", r"\w"))
    )
    is_other = (
        (col("asset_class").is_not_null() & ~_says("asset_class", _EQUITY))
        | _says("asset_class", _OTHER_KIND)
        | _says("kind", _OTHER_KIND)
        | (~is_equity & by_name)
    )
    # A large fund shows 0.00% for real holdings too, so the size is set against the others'.
    size = col("value" if "value" in rows.columns else "weight").abs()
    is_tiny = (weight.abs() < _SHOWN_AS_ZERO) & (size <= size.mean() * _SMALL)
    is_unweighed = weight.is_null() & weight.is_not_null().any()
    reasons = {
        OTHER_ASSETS: is_other,
        WORTHLESS_ROWS: (is_tiny | (size == 0)) & is_fund,
        ROWS_WITHOUT_TICKER: no_ticker & (is_unweighed | (weight.abs() < _SMALL)) & is_fund,
    }
    left_out = {}
    for kind, is_out in reasons.items():
        out = rows.select(is_out.fill_null(False)).to_series()
        if out.any():
            left_out[kind], rows = rows.filter(out), rows.filter(~out)
    return Sorted(rows, left_out)


def is_cash() -> pl.Expr:
    """Of the rows that are other assets. A derivative's value is not money that can be spent."""
    said = pl.concat_str("security_id", "name", "kind", separator=" ", ignore_nulls=True)
    is_derivative = said.str.contains(_NOT_CASH) | _says("asset_class", _NOT_CASH_CLASS)
    return ~is_derivative & (_says("asset_class", _CASH_CLASS) | col("asset_class").is_null())


def left_out_findings(left_out: Mapping[Kind, pl.DataFrame]) -> list[Finding]:
    return [_left_out(kind, rows) for kind, rows in left_out.items() if rows.height]


def _says(column: str, pattern: str) -> pl.Expr:
    return col(column).str.contains(pattern).fill_null(False)


def _left_out(kind: Kind, rows: pl.DataFrame) -> Finding:
    cells = rows.select(pl.coalesce("security_id", "name")).to_series()
    names = tuple(cell or Text("unnamed") for cell in cells)
    weights = rows["weight"]
    return kind(
        rows=counted(rows.height, "row"),
        skipped=rows.height,
        weighing=Text(", weighing {weight:.2%}", weight=weights.sum()) if weights.count() else "",
        names=listed(names),
        name=names,
    )
