"""A fund's holdings or a table of weights, as an index's official basket on a day."""

from datetime import date

import polars as pl

from colidx.errors import ColidxError, Problem
from colidx.tables.reading.grid import Grid, Row
from colidx.tables.reading.headers import candidates, missing
from colidx.tables.schemas import BASKET, HOLDERS, HOLDINGS, PRICES, SHARES, TABLES, Table
from colidx.vendors.basket import ID, SHARE_WORDS, basket_in, columns_of, is_of_a_fund
from colidx.vendors.common import position
from colidx.vendors.download import Download, Extract, lacks
from colidx.vendors.reports import stated_days

_INDEX, _DATE = (column._replace(required=False) for column in HOLDINGS.columns[:2])
_DATED = HOLDINGS._replace(columns=(_INDEX, _DATE, *BASKET.columns, HOLDINGS.columns[-1]))
FUND = "fund holdings"
_SKIPPED = (
    "skipped: it is a basket, for --current. With --index ID it would stand for the provider's "
    "official basket of that index, in holdings"
)


def read(grid: Grid, download: Download) -> Extract | None:
    header, columns = columns_of(grid, download.conventions)
    keys = candidates(header.cells, _DATED, download.conventions)
    has_index = _INDEX in keys
    # A table of our own may have a fund's column beside its own.
    is_fund = is_of_a_fund(header) and ID.name not in header.cells
    # Dated counts of shares are more likely the companies'.
    has_shares = position(header, SHARE_WORDS) is not None and (is_fund or _DATE not in keys)
    if ID not in columns or not (
        len(columns) > 1 or (has_shares and (is_fund or download.index_id))
    ):
        return None
    is_meant = (has_index or download.index_id) and not _is_another_table(header, download)
    if not (is_fund or download.table or is_meant):
        return None
    layout = FUND if is_fund else "holdings table"
    if not has_index and not download.index_id:
        if download.table:
            raise lacks(grid.source, "index")
        return Extract(layout, {}, (_SKIPPED,))
    rows, notes = basket_in(grid, _DATED, download.conventions)
    if not has_index:
        rows = rows.with_columns(index=pl.lit(download.index_id))
    if "date" not in rows.columns:
        rows = rows.with_columns(date=_day(grid, header, download, notes))
    if is_fund and not download.keys_only:
        notes.insert(0, "this is a fund's file, and now stands for the provider's official basket")
    return Extract(layout, {HOLDINGS: rows}, tuple(notes))


def _is_another_table(header: Row, download: Download) -> bool:
    """Prices, share counts and securities may carry a weight beside their own columns."""

    def fits(table: Table) -> bool:
        return not missing(candidates(header.cells, table, download.conventions), table)

    named = TABLES.get(download.path.name.partition(".")[0].lower(), HOLDINGS)
    has_float = any(
        column.name == "free_float"
        for column in candidates(header.cells, SHARES, download.conventions)
    )
    return has_float or fits(PRICES) or fits(HOLDERS) or (named is not HOLDINGS and fits(named))


def _day(grid: Grid, header: Row, download: Download, notes: list[str]) -> date:
    """A basket may take effect on another day than it was published, so --date comes first."""
    days = stated_days(grid, header, download.conventions.date_order)
    if download.day:
        if len(days) == 1 and download.day not in days:
            notes.append(f"stored for {download.day}, as asked, though its title says {days[0]}")
        return download.day
    if not days:
        raise lacks(grid.source, "date")
    if len(days) > 1:
        message = f"the date in its title may be {days[0]} or {days[1]}"
        mend = "Say which with --date-order dmy or --date-order mdy."
        raise ColidxError(Problem(grid.source, message, mend))
    notes.append(f"stored for {days[0]}, from its title; --date gives another day")
    return days[0]
