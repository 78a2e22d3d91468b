"""One module a layout, each with `read(grid, download)`, which is None for another's file."""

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
    investing,
    own_columns,
    own_table,
    rates,
    trm,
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
    bvc_prices.read,
    bvc_dividends.read,
    index_levels.read_bars,
    investing.read,
    yfinance.read,
    bars.read,
    yahoo_info.read,
    bloomberg.read,
    trm.read,
    rates.read,
    holdings.read,
    index_levels.read,
    wide.read,
)


def recognise(grid: Grid, download: Download) -> Extract:
    extract = _read(grid, download)
    hidden = naming(HIDDEN_SHEETS_NOT_READ, grid.hidden)
    return extract._replace(findings=extract.findings + hidden)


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
