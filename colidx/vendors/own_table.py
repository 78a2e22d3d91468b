"""Any of our own tables, with headers in English or Spanish."""

from pathlib import Path
from typing import NamedTuple

import polars as pl

from colidx.errors import ColidxError, Problem, raise_any
from colidx.findings.catalogue.downloads import (
    EMPTY_TEMPLATE,
    MONTHLY_DATES,
    UNFILLED_ROWS,
    VOLUMEN_AS_SHARES,
    WEEKLY_DATES,
)
from colidx.findings.finding import Finding
from colidx.plurals import all_of, any_of, counted, listed
from colidx.tables.reading.body import Body, body_under
from colidx.tables.reading.grid import TOP_ROWS, Grid, Row
from colidx.tables.reading.headers import candidates, find_header, locate, missing
from colidx.tables.reading.partitions import filled, holding, left_to_file, values_of
from colidx.tables.reading.words import word
from colidx.tables.schemas import (
    ACTIONS,
    FIGURES,
    FX,
    HOLDINGS,
    OFFICIAL_LEVELS,
    PRICES,
    SECURITIES,
    SHARES,
    TABLES,
    Column,
    Table,
)
from colidx.tables.validation import Fault, describe
from colidx.text import Text, joined, sentences
from colidx.vendors import own_columns, wide
from colidx.vendors.bloomberg import only_shares
from colidx.vendors.common import DATE, header_with, holds_numbers, position
from colidx.vendors.download import Download, Extract, UnknownLayoutError
from colidx.vendors.lacking import holds_dates, lacking_column
from colidx.vendors.magnitudes import magnitude_findings
from colidx.vendors.periods import MEND, not_daily, open_periods, period_of
from colidx.vendors.rates import currency_in
from colidx.vendors.shapes import odd_shape
from colidx.vendors.templates import is_floats_template, is_template
from colidx.vendors.tickers import security_of, ticker_in_name
from colidx.vendors.titles import title_findings
from colidx.vendors.unread import on_one_line, unread_columns
from colidx.vendors.worded_splits import refuse_upside_down
from colidx.vocabulary.actions import KINDS

_SUPPLIED = ("security_id", "date", "index")  # by flags
_FLOATS = SHARES._replace(
    columns=tuple(c._replace(required=c.name in SHARES.key) for c in SHARES.columns)
)
_SPANISH_NAMES = {"precios": "prices", "dividendos": "dividends", "emisores": "securities"}
_MEND = Text("Name its table with --table, and its columns with --map close=HEADER.")


class _Fit(NamedTuple):
    """How well a header fits a table. The best fit sorts last."""

    is_complete: bool
    columns: int
    required: int


def read(grid: Grid, download: Download) -> Extract:
    download = _with_time_for_date(grid, download)
    table = download.table or _table_named(grid, download) or _table_that_fits(grid, download)
    wanted = _FLOATS if table is SHARES and _has_floats_alone(grid, download) else table
    header = find_header(grid, wanted, download.conventions)
    positions = _located(grid, header, wanted, download)
    body = body_under(grid, header)
    rows, of_own = own_columns.read(body, table, positions, download)
    values = values_of(download.folders, table, download.conventions, header.cells)
    rows = filled(rows, values, grid.source)
    is_one_session = table is PRICES and "date" not in rows.columns
    places = {column.name: at for column, at in positions.items()}
    findings = of_own if table.own else _column_findings(body, places)
    if table is not SECURITIES and not download.keys_only:
        findings += magnitude_findings(body, places)
    is_checked = table is PRICES and not download.keys_only
    if is_checked and not is_one_session:
        findings += _period_findings(rows, grid, download)
    if table is PRICES and "security_id" not in rows.columns and ticker_in_name(download):
        security, from_name = security_of(download)
        download, findings = download._replace(security=security), from_name + findings
    rows = _supplied(rows, wanted, body, download)
    if table is ACTIONS and "ratio" in places and not download.keys_only:
        refuse_upside_down(body, rows["ratio"], places.get("kind"))
    if is_checked and word(header.cells[places.get("close", 0)]) == "pxlast":
        rows, others = only_shares(rows)
        findings += others
    if is_checked and header != grid.top[0]:
        closes = dict.fromkeys(rows["security_id"].drop_nulls().unique().sort(), 0)
        findings += title_findings(grid, header, closes, download)
    if is_template(download.path):
        rows, blank = _filled_rows(rows, table, download.path)
        if blank:
            skipped = UNFILLED_ROWS(rows=counted(blank, "row"), skipped=blank)
            findings.append(skipped if rows.height else EMPTY_TEMPLATE())
    if wanted is _FLOATS and not download.keys_only:
        _refuse_empty_floats(rows, grid.source)
    layout = Text("{table} table", table=table.name)
    return Extract(layout, {table: rows}, findings, is_one_session, if_adjusted="warn")


def _located(grid: Grid, header: Row, table: Table, download: Download) -> dict[Column, int]:
    """Where a column is not found, the sheet's shape may be the true reason."""
    try:
        positions = locate(grid, header, _relaxed(table, download), download.conventions)
    except ColidxError as error:
        raise (ColidxError(shape) if (shape := odd_shape(grid)) else error) from None
    is_undated = DATE in table.columns and not (
        DATE in positions or download.day or download.folders
    )
    if is_undated and (shape := odd_shape(grid)):
        raise ColidxError(shape)
    return positions


def _with_time_for_date(grid: Grid, download: Download) -> Download:
    """A column called time is the date if it holds dates, and no other column does."""
    conventions, header = download.conventions, header_with(grid, "time timestamp")
    if not header or download.day or DATE in candidates(header.cells, PRICES, conventions):
        return download
    at = position(header, "time timestamp") or 0
    if not holds_dates(body_under(grid, header).column(at)):
        return download
    columns = (*conventions.columns, ("date", header.cells[at]))
    return download._replace(conventions=conventions._replace(columns=columns))


def _relaxed(table: Table, download: Download) -> Table:
    table = table.keyed if download.keys_only else table
    table = left_to_file(table, download.folders, download.conventions)
    columns = (c._replace(required=False) if _is_supplied(c) else c for c in table.columns)
    return table._replace(columns=tuple(columns))


def _is_supplied(column: Column) -> bool:
    """By a flag, or for the currency of a rate by the file's name."""
    return column.name in (*_SUPPLIED, "currency")


def _table_named(grid: Grid, download: Download) -> Table | None:
    """The table that the file, or else the folder it is in, is named after, if it fits."""
    folder = (download.folders[0].path if download.folders else download.path).parent
    for name in (
        download.path.name.partition(".")[0].lower(),
        download.path.parent.name,
        folder.name,
    ):
        table = TABLES.get(_SPANISH_NAMES.get(name, name))
        if table and _fit(grid, table, download, is_named=True).is_complete:
            return table
    return None


def _table_that_fits(grid: Grid, download: Download) -> Table:
    if own_columns.may_be_figures(grid, download) and not any(
        _outranks_figures(grid, table, download._replace(keys_only=False))
        for table in TABLES.values()
    ):
        return FIGURES
    # Any dated figure would fit official_levels, which index_levels knows by better signs.
    fits = {t: _fit(grid, t, download) for t in TABLES.values() if t is not OFFICIAL_LEVELS}
    best = max(fits.values())
    tables = [table for table, fit in fits.items() if fit == best]
    if not best.is_complete and (table := own_columns.table_shown(grid, download)):
        return table
    if not best.is_complete and _has_floats_alone(grid, download):
        return SHARES
    if best.columns < 2:
        message = Text("is in no layout that colidx knows")
        advice = sentences(_its_columns(max(grid.top, key=_width)), _MEND, wide.mend_for(grid))
        raise UnknownLayoutError(odd_shape(grid) or Problem(grid.source, message, advice))
    if len(tables) > 1 or not best.is_complete:
        raise ColidxError(odd_shape(grid) or _only_alike(grid, tables, download))
    return tables[0]


def _has_floats_alone(grid: Grid, download: Download) -> bool:
    """Floats, and no other column of numbers, which might be the counts under a strange name."""
    header = find_header(grid, _FLOATS, download.conventions)
    matches = candidates(header.cells, _FLOATS, download.conventions)
    names = {column.name for column in matches}
    if "shares" in names or "free_float" not in names:
        return False
    return not any(map(holds_numbers, _spare(grid, header, matches)))


def _refuse_empty_floats(rows: pl.DataFrame, source: str) -> None:
    """Later it would be the count that is asked for, of a file that has no such column."""
    is_empty = pl.col("free_float").is_null()
    advice = Text("Fill it or delete the row.")
    fault = Fault("free_float", is_empty, Text("the cell is empty"), advice)
    raise_any(list(describe(rows.filter(is_empty), fault, source)))


def _spare(grid: Grid, header: Row, matches: dict[Column, list[int]]) -> list[pl.Series]:
    """The cells of each named column that is none of the table's."""
    body, taken = body_under(grid, header), {at for ats in matches.values() for at in ats}
    return [body.column(at) for at, name in enumerate(header.cells) if name and at not in taken]


def _outranks_figures(grid: Grid, table: Table, download: Download) -> bool:
    """A company's figures may well have a dividend or a sector, which are no rows of those."""
    if table is OFFICIAL_LEVELS or not _fit(grid, table, download).is_complete:
        return False
    words = set(map(word, find_header(grid, table, download.conventions).cells))
    required = {word(column.name) for column in table.columns if column.required}
    if table is SECURITIES:
        return not download.day and DATE not in candidates(
            list(words), PRICES, download.conventions
        )
    return table in (PRICES, SHARES) or required <= words


def _only_alike(grid: Grid, tables: list[Table], download: Download) -> Problem:
    """Of a file that fits several tables equally, or none in full."""
    first, alike = tables[0], any_of(table.name for table in tables)
    header = find_header(grid, first, download.conventions)
    matches = candidates(header.cells, first, download.conventions)
    lacking = [column.name for column in missing(matches, _relaxed(first, download))]
    mends = [_MEND]
    if lacking:
        mends = [_how_to_supply(lacking, first, _spare(grid, header, matches))]
    elif tables == [FX]:
        lacking = ["currency"]
        mends = [
            Text(
                "Add it, or name the file after its pair of currencies, like USD_COP.csv and pass "
                "--table fx."
            )
        ]
    if len(tables) > 1 or first in (PRICES, SECURITIES, SHARES):
        mends.append(Text("For numbers of your own, pass --table figures."))
    message = Text("is like {tables}", tables=alike)
    if lacking:
        message = Text(
            "is like {tables}, but has no column {columns}", tables=alike, columns=listed(lacking)
        )
    return Problem(grid.source, message, sentences(_its_columns(header), *mends))


def _how_to_supply(lacking: list[str], table: Table, spare: list[pl.Series]) -> Text:
    """--map can only name a column that the file has."""
    if table is ACTIONS and "kind" in lacking and not any(map(_holds_kinds, spare)):
        return Text(
            "If it is actions, add a column kind that says what each is, such as split. A split's "
            "ratio is new shares for old: 2 for a 2-for-1."
        )
    if len(spare) < len(lacking):
        return Text("If it is {table}, add {columns}.", table=table.name, columns=all_of(lacking))
    return Text(
        "If it is {table}, pass --table {table} --map {pairs}.",
        table=table.name,
        pairs=joined((Text("{column}=HEADER", column=each) for each in lacking), " --map "),
    )


def _holds_kinds(cells: pl.Series) -> bool:
    return any(word(str(cell)) in map(word, KINDS) for cell in cells.head(TOP_ROWS))


def _its_columns(header: Row) -> Text:
    return Text(
        "Its columns are {names}.", names=listed(on_one_line(filter(None, header.cells)), 12)
    )


def _width(row: Row) -> int:
    return sum(map(bool, row.cells))


def _fit(grid: Grid, table: Table, download: Download, is_named: bool = False) -> _Fit:
    header = find_header(grid, table, download.conventions)
    held = holding(download.folders, table, download.conventions, header.cells)
    cells = [*header.cells, *(f.name for _, f in held if f.name not in header.cells)]
    matches = candidates(cells, table, download.conventions)
    names = {column.name for column in matches}
    lacking = missing(matches, table.keyed if download.keys_only else table)
    is_complete = all(column.name in _SUPPLIED for column in lacking)
    if table is SECURITIES and not is_named:
        # It needs only an id, so any file with a misspelt column would pass for it.
        spare = sum(map(bool, cells)) - len(names)
        is_complete = bool(names - {"security_id", "date"}) and spare < len(names) - 1
        is_complete &= "sector" in names or "date" not in names or not spare
    if table is HOLDINGS:
        is_complete = not names.isdisjoint(("weight", "index_shares"))
        is_complete |= download.keys_only and (is_named or {"index", "security_id"} <= names)
    return _Fit(is_complete, len(names), sum(column.required for column in matches))


def _supplied(rows: pl.DataFrame, table: Table, body: Body, download: Download) -> pl.DataFrame:
    given = dict(zip(_SUPPLIED, (download.security, download.day, download.index_id), strict=True))
    given["currency"] = currency_in(download.path.stem)
    for column in (table.keyed if download.keys_only else table).columns:
        if column.required and column.name not in rows.columns:
            if not given[column.name]:
                raise lacking_column(column.name, body, rows)
            rows = rows.with_columns(pl.lit(given[column.name]).alias(column.name))
    return rows


def _period_findings(rows: pl.DataFrame, grid: Grid, download: Download) -> list[Finding]:
    """A table of many lines may well keep only each month's last closes."""
    period = period_of(rows["date"])
    if not period or ("security_id" in rows.columns and not open_periods(rows["date"])):
        return []
    if download.table:
        return [WEEKLY_DATES() if period == "weekly" else MONTHLY_DATES()]
    advice = sentences(MEND, Text("If each close is that of its own date, pass --table prices."))
    raise not_daily(grid.source, period, advice)


def _column_findings(body: Body, positions: dict[str, int]) -> list[Finding]:
    header, findings = body.header, []
    if "volume" in positions and word(header.cells[positions["volume"]]) == "volumen":
        findings.append(VOLUMEN_AS_SHARES())
    return findings + unread_columns(body, positions.values())


def _filled_rows(rows: pl.DataFrame, table: Table, path: Path) -> tuple[pl.DataFrame, int]:
    """A template's rows that someone has written in, and how many others there are."""
    written = rows.drop("security_id", "date", "_line", strict=False)
    if is_floats_template(path):  # its counts come filled in
        written = written.drop("shares", strict=False)
    if table not in (SECURITIES, SHARES) or not written.width:
        return rows, 0
    kept = rows.filter(pl.any_horizontal(pl.col(written.columns).is_not_null()))
    return kept, rows.height - kept.height
