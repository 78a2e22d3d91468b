"""The TRM: Banco de la República's row a day, or datos.gov.co's row a span of validity."""

import polars as pl

from colidx.errors import ColidxError, Problem
from colidx.tables.reading.grid import Grid
from colidx.tables.reading.sheet import Sheet, sheet_under
from colidx.tables.schemas import FX, Column
from colidx.text import Text
from colidx.vendors.common import DATE, DATE_WORDS, header_with, not_read, read_named
from colidx.vendors.download import Download, Extract
from colidx.vendors.rates import RATE

_DAYS = {
    DATE: f"{DATE_WORDS} periodommmddaaaa",
    RATE: "tasadecambiorepresentativadelmercadotrm tasarepresentativadelmercadotrm trm",
}
_SPANS = {DATE: "vigenciadesde", Column("until", "date"): "vigenciahasta", RATE: "valor"}
_LONGEST_SPAN = 31  # days


def read(grid: Grid, download: Download) -> Extract | None:
    if header := header_with(grid, *_SPANS.values()):
        sheet, words = sheet_under(grid, header), _SPANS
        rates = _spread(sheet, download)
    elif header := header_with(grid, *_DAYS.values()):
        if header_with(grid, "currency moneda divisa ticker nemotecnico securityid"):
            return None
        sheet, words = sheet_under(grid, header), _DAYS
        rates = read_named(sheet, _DAYS, download.conventions)
    else:
        return None
    rates = rates.with_columns(currency=pl.lit("COP"))
    return Extract(Text("TRM"), {FX: rates}, not_read(sheet, words))


def _spread(sheet: Sheet, download: Download) -> pl.DataFrame:
    """A row for each day of a span, as the central bank gives it."""
    spans = read_named(sheet, _SPANS, download.conventions)
    is_span = (spans["until"] - spans["date"]).dt.total_days().is_between(0, _LONGEST_SPAN)
    if len(wrong := (~is_span.fill_null(False)).arg_true()):
        message = Text("is not valid from one date to another within a month after it")
        raise ColidxError(Problem(sheet.place(wrong[0]), message, Text("Mend its dates.")))
    return spans.with_columns(date=pl.date_ranges("date", "until")).explode("date")
