"""Signs that a sheet's numbers are not written in full."""

import re
from collections.abc import Mapping

import polars as pl

from colidx.findings.catalogue.downloads import LOST_DIGITS, UNITS_NOT_APPLIED
from colidx.findings.finding import Finding
from colidx.tables.reading.body import Body
from colidx.tables.reading.grid import quoted
from colidx.vendors.titles import titles_over

_UNITS = r"(?:miles|millones|billones|thousands|[mb]illions)\b"
_IN_TITLE = re.compile(rf"(?i)\b(?:en|in) {_UNITS}")
_IN_HEADER = re.compile(rf"(?i)\b{_UNITS}")
_AS_DISPLAYED = r"^\d[.,]\d{1,5}E\+\d\d$"  # Excel saves a CSV's numbers as it shows them


def magnitude_findings(body: Body, read: Mapping[str, int]) -> list[Finding]:
    """A title does not say which columns it scales, so none is multiplied."""
    titles = (" ".join(row.cells) for row in titles_over(body.grid, body.header))
    headers = (body.header.cells[at] for at in read.values())
    findings = [
        UNITS_NOT_APPLIED(units=match[0])
        for match in (*map(_IN_TITLE.search, titles), *map(_IN_HEADER.search, headers))
        if match
    ]
    if "shares" in read and body.grid.delimiter:
        counts = body.column(read["shares"]).cast(pl.String)
        if len(cut := counts.filter(counts.str.contains(_AS_DISPLAYED))):
            findings.append(LOST_DIGITS(cell=quoted(cut[0])))
    return list(dict.fromkeys(findings))
