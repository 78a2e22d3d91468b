"""The exchange's ex-dividend report: a sheet a year, a row an instalment, merged cells."""

import polars as pl

from colidx.findings.catalogue.downloads import (
    DIVIDENDS_AS_REGULAR,
    DIVIDENDS_NOT_IN_CASH,
    DIVIDENDS_WITHOUT_CURRENCY,
    DIVIDENDS_WITHOUT_DATE,
)
from colidx.tables.reading.body import Body, body_under
from colidx.tables.reading.conventions import is_blank
from colidx.tables.reading.dates import read_date
from colidx.tables.reading.grid import Row
from colidx.tables.schemas import DIVIDENDS, Column
from colidx.text import Text
from colidx.vendors.common import SECURITY, header_with, position
from colidx.vendors.declared import Layout, Parsed
from colidx.vendors.download import Extract
from colidx.vendors.unread import naming

_EX_DATE = Column("ex_date", "date")
_WORDS = {
    SECURITY: "nemotecnico",
    _EX_DATE: "fechainicial",
    Column("amount", "number"): "valorcuota",
    Column("currency", "text"): "moneda",
    Column("paid_in", "text"): "mododepago",
}
_MERGED = ("security_id", "currency", "paid_in")


def _dividends(file: Parsed) -> Extract:
    rows = file.rows.with_columns(pl.col(_MERGED).forward_fill()).drop_nulls("amount")
    is_cash = pl.col("paid_in").str.contains("(?i)efectivo|cash").fill_null(False)
    reasons = {
        DIVIDENDS_NOT_IN_CASH: ~is_cash,
        DIVIDENDS_WITHOUT_DATE: pl.col("ex_date").is_null(),
        DIVIDENDS_WITHOUT_CURRENCY: ~pl.col("currency").str.contains("^[A-Z]{3}$").fill_null(False),
    }
    findings = [DIVIDENDS_AS_REGULAR()]
    for kind, is_unfit in reasons.items():
        unfit = rows.filter(is_unfit).select("security_id", "_line").rows()
        names = (Text("{line} (row {row!s})", line=line, row=row) for line, row in unfit)
        findings += naming(kind, names)
        rows = rows.filter(~is_unfit)
    tables = {DIVIDENDS: rows.drop("paid_in")}
    return Extract(file.layout, tables, findings + file.unread, is_from_bvc=True)


def _payments(body: Body) -> Body:
    """The rows under the header and its English translation."""
    if english := header_with(body.grid, "ticker", "paymentamount"):
        body = body_under(body.grid, english)._replace(header=body.header)
    return _without_bad_dates(body)


def _without_bad_dates(body: Body) -> Body:
    """The report is typed by hand. Its user cannot mend a slip, so the row is named and skipped."""
    cells = body.column(position(body.header, _WORDS[_EX_DATE]) or 0)
    slips = [
        cell
        for cell in cells.drop_nulls()
        if not (is_blank(cell) or read_date(cell, "dmy") or read_date(cell, "mdy"))
    ]
    return body._replace(cells=body.cells.with_columns(cells.replace(slips, None)))


def _is_of_a_sheet(header: Row) -> bool:
    """A frame's names stand on no line, and no report is a frame."""
    return header.line > 0


REPORT = Layout(
    Text("BVC ex-dividend report"), _WORDS, _dividends, fits=_is_of_a_sheet, prepare=_payments
)
