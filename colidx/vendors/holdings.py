"""A fund's holdings or a table of weights, as an index's official basket on a day."""

from datetime import date

import polars as pl

from colidx.errors import ColidxError, Problem
from colidx.findings.catalogue.downloads import (
    DAY_AGAINST_TITLE,
    DAY_FROM_TITLE,
    FUND_AS_OFFICIAL,
    SKIPPED_BASKET,
)
from colidx.findings.finding import Finding
from colidx.plurals import any_of
from colidx.tables.reading.grid import Grid, Row
from colidx.tables.reading.headers import candidates, missing
from colidx.tables.schemas import BASKET, HOLDERS, HOLDINGS, PRICES, SHARES, TABLES, Table
from colidx.text import Text
from colidx.vendors.basket import ID, SHARE_WORDS, basket_in, columns_of, is_of_a_fund
from colidx.vendors.common import position
from colidx.vendors.download import Download, Extract, lacks
from colidx.vendors.reports import stated_days

_INDEX, _DATE = (column._replace(required=False) for column in HOLDINGS.columns[:2])
_DATED = HOLDINGS._replace(columns=(_INDEX, _DATE, *BASKET.columns, HOLDINGS.columns[-1]))


def read(grid: Grid, download: Download) -> Extract | None:
    header, columns = columns_of(grid, download.conventions)
    keys = candidates(header.cells, _DATED, download.conventions)
    has_index = _INDEX in keys
    # A table of our own may have a fund's column beside its own.
    is_fund = is_of_a_fund(header) and ID.name not in header.cells
    if is_fund and ID not in columns and columns:
        _refuse_isins(grid, header)
    # Dated counts of shares are more likely the companies'.
    has_shares = position(header, SHARE_WORDS) is not None and (is_fund or _DATE not in keys)
    if ID not in columns or not (
        len(columns) > 1 or (has_shares and (is_fund or download.index_id))
    ):
        return None
    is_meant = (has_index or download.index_id) and not _is_another_table(header, download)
    if not (is_fund or download.table or is_meant):
        return None
    layout = Text("fund holdings") if is_fund else Text("holdings table")
    if not has_index and not download.index_id:
        if download.table:
            raise lacks(grid.source, "index")
        return Extract(layout, {}, [SKIPPED_BASKET()], is_of_a_fund=is_fund)
    basket = basket_in(grid, _DATED, download.conventions)
    rows, findings = basket.rows, basket.all_findings
    if not has_index:
        rows = rows.with_columns(index=pl.lit(download.index_id))
    if "date" not in rows.columns:
        rows = rows.with_columns(date=_day(grid, header, download, findings))
    if is_fund and not download.keys_only:
        findings.insert(0, FUND_AS_OFFICIAL())
    return Extract(layout, {HOLDINGS: rows}, findings, is_of_a_fund=is_fund)


def _refuse_isins(grid: Grid, header: Row) -> None:
    if (at := position(header, "isin")) is not None:
        message = Text("is a fund's holdings with ISINs and no tickers")
        advice = Text(
            "Add a column Ticker. If your ids are ISINs, pass --map security_id={header}.",
            header=header.cells[at],
        )
        raise ColidxError(Problem(grid.source, message, advice))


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


def _day(grid: Grid, header: Row, download: Download, findings: list[Finding]) -> date:
    """A basket may take effect on another day than it was published, so --date comes first."""
    days = stated_days(grid, header, download.conventions.date_order)
    if download.day:
        if len(days) == 1 and download.day not in days:
            findings.append(DAY_AGAINST_TITLE(days=[download.day], stated=days[0]))
        return download.day
    if not days:
        raise lacks(grid.source, "date")
    if len(days) > 1:
        message = Text("the date in its title may be {days}", days=any_of(days[:2]))
        advice = Text("Say which with --date-order dmy or --date-order mdy.")
        raise ColidxError(Problem(grid.source, message, advice))
    findings.append(DAY_FROM_TITLE(days=days))
    return days[0]
