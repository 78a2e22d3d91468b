"""Vendors' names for a line of the BVC: ISA.CL, ISA CB Equity and ISA CX are ISA."""

import re
from functools import lru_cache

import polars as pl

from colidx.findings.catalogue.downloads import ID_FROM_NAME
from colidx.findings.finding import Finding
from colidx.vendors.download import Download, lacks
from colidx.vendors.level_names import CURRENCIES

_SUFFIX = r"(?i)(\.CL|\s+C[BX](\s+Equity)?)$"
_BOGOTA_IN_NAME = re.compile(r"(?i)[._]CL(?![a-z])| C[BX] Equity")
# A vendor's mark shows that what precedes it in a file's name is a ticker.
_MARKED_NAMES = (
    re.compile(r"(?P<id>[A-Z][A-Z0-9-]*|[A-Za-z]+(?=(?i:\.CL)))(?:_CL|(?i:\.CL))(?:[ _].*)?"),
    re.compile(r"(?i)(?P<id>[A-Z0-9-]+)[ _][A-Z]{2}[ _]Equity(?:[ _].*)?"),  # Bloomberg
    re.compile(r"(?P<id>[a-z0-9-]+)_(?:us|uk|de|jp|hk|hu)_d(?: ?\(\d+\))?"),  # Stooq
    re.compile(r"(?P<id>[A-Z]{3,6}=X)(?:[ _].*)?"),  # Yahoo's rates
)
_PAIR = re.compile(
    rf"(?:\w+:)?(?P<base>{CURRENCIES})[_ /.-]?(?P<quote>{CURRENCIES})"
    r"(?:=X?|\.FOREX|(?: \w+)? CURNCY)?"
)
_YAHOO_RATE = re.compile(r"(?P<base>[A-Z]{3})?(?P<quote>[A-Z]{3})=X")


def without_suffix(ticker: str) -> str:
    return re.sub(_SUFFIX, "", ticker)


def without_suffixes(frame: pl.DataFrame) -> pl.DataFrame:
    ids = pl.selectors.by_name("security_id", "other_id", require_all=False)
    return frame.with_columns(ids.str.replace(_SUFFIX, ""))


def is_marked_bogota(ticker: str, download: Download) -> bool:
    """By its own suffix, or by that in the name of its file."""
    return without_suffix(ticker) != ticker or bool(_BOGOTA_IN_NAME.search(download.path.stem))


@lru_cache(4096)  # daily files repeat their tickers
def currencies_of(ticker: str) -> tuple[str, str] | None:
    """USD and COP, if the ticker is a rate such as USDCOP=X, COP=X or USD/COP."""
    match = _PAIR.fullmatch(ticker.upper()) or _YAHOO_RATE.fullmatch(ticker.upper())
    return (match["base"] or "USD", match["quote"]) if match else None


def ticker_in_name(download: Download, *others: re.Pattern[str]) -> str | None:
    """ISA, of a name like ISA_CL_values or ISA CB Equity, or of one that fits another pattern."""
    name = download.path.stem
    matches = (pattern.fullmatch(name) for pattern in (*_MARKED_NAMES, *others))
    found = next((match["id"] for match in matches if match), None)
    ticker = found or (name if currencies_of(name) else None)
    return ticker and ticker.upper()


def security_of(download: Download, *in_name: re.Pattern[str]) -> tuple[str, list[Finding]]:
    """The id for a file with no ticker column, and a finding if it comes from the file's name."""
    if download.security:
        return download.security, []
    if security := ticker_in_name(download, *in_name):
        return security, [ID_FROM_NAME(lines=[security])]
    raise lacks(str(download.path), "security_id")
