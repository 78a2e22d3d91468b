"""Vendors' names for a line of the BVC: ISA.CL, ISA CB Equity and ISA CX are ISA."""

import re

import polars as pl

from colidx.findings.catalogue.downloads import ID_FROM_NAME
from colidx.findings.finding import Finding
from colidx.vendors.download import Download, lacks

_SUFFIX = r"(?i)(\.CL|\s+C[BX](\s+Equity)?)$"


def without_suffix(ticker: str) -> str:
    return re.sub(_SUFFIX, "", ticker)


def without_suffixes(frame: pl.DataFrame) -> pl.DataFrame:
    ids = pl.selectors.by_name("security_id", "other_id", require_all=False)
    return frame.with_columns(ids.str.replace(_SUFFIX, ""))


def security_of(download: Download, in_name: re.Pattern[str]) -> tuple[str, list[Finding]]:
    """The id for a file with no ticker column, and a finding if it comes from the file's name."""
    if download.security:
        return download.security, []
    if match := in_name.fullmatch(download.path.stem):
        security = match["id"].upper()
        return security, [ID_FROM_NAME(lines=[security])]
    raise lacks(str(download.path), "security_id")
