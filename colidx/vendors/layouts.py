"""Every layout, in the order that they are tried.

Most are a `Layout`, declared by the words of their header. One of another shape is a function
`read(grid, download)`, which is None for another's file.
"""

from collections.abc import Callable

from colidx.findings.catalogue.downloads import HIDDEN_SHEETS_NOT_READ
from colidx.tables.reading.grid import Grid
from colidx.tables.schemas import FIGURES, HOLDINGS, OFFICIAL_LEVELS
from colidx.vendors import (
    bars,
    bloomberg,
    bvc_dividends,
    bvc_prices,
    holdings,
    index_levels,
    own_columns,
    own_table,
    rates,
    wide,
    yahoo_info,
    yfinance,
)
from colidx.vendors.download import Download, Extract
from colidx.vendors.partitioned import for_vendors, with_folders
from colidx.vendors.unread import naming

Reader = Callable[[Grid, Download], Extract | None]

# These read our own layout too.
_OF_A_TABLE = {HOLDINGS: holdings.read, OFFICIAL_LEVELS: index_levels.read}
# The most particular come first.
VENDORS: tuple[Reader, ...] = (
    bvc_prices.HISTORY.read,
    bvc_prices.SESSION.read,
    bvc_dividends.REPORT.read,
    index_levels.read_bars,
    bars.INVESTING.read,
    yfinance.read,
    bars.YAHOO.read,
    bars.YAHOO_EVENTS.read,
    bars.STOOQ.read,
    bars.PLAIN.read,
    yahoo_info.read,
    bloomberg.read,
    rates.TRM_SPANS.read,
    rates.TRM_DAYS.read,
    rates.read,
    holdings.read,
    index_levels.read,
    wide.read,
)


def recognise(grid: Grid, download: Download) -> Extract:
    extract = _read(grid, download)
    if not download.table:
        extract = rates.apart_from_prices(extract)
    periods = [] if download.keys_only else rates.period_findings(extract)
    hidden = naming(HIDDEN_SHEETS_NOT_READ, grid.hidden)
    return extract._replace(findings=extract.findings + periods + hidden)


def _read(grid: Grid, download: Download) -> Extract:
    if not download.table and own_columns.is_named_figures(grid, download):
        download = download._replace(table=FIGURES)
    described = for_vendors(download)
    for read in _readers(download):
        if extract := read(grid, described):
            return with_folders(extract, download, grid.source)
    return own_table.read(grid, download)


def _readers(download: Download) -> tuple[Reader, ...]:
    """A user who names the table or its columns has described the file: no vendor is tried."""
    if download.table:
        return (_OF_A_TABLE[download.table],) if download.table in _OF_A_TABLE else ()
    return tuple(_OF_A_TABLE.values()) if download.conventions.columns else VENDORS
