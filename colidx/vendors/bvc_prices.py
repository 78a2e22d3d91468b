"""The exchange's prices: a file a session, the long file, and the download for one ticker.

In all of them "Cantidad" is shares and "Volumen" is pesos.
"""

import re
from contextlib import suppress
from datetime import date

import polars as pl

from colidx.errors import ColidxError
from colidx.findings.finding import Finding
from colidx.tables.reading.dates import read_date
from colidx.tables.reading.grid import Grid, Row
from colidx.tables.reading.sheet import Sheet, sheet_under
from colidx.tables.reading.words import word
from colidx.tables.schemas import PRICES, Column
from colidx.text import Text
from colidx.vendors.common import (
    CLOSE,
    DATE,
    SECURITY,
    TRADED_VALUE,
    VOLUME,
    HeaderWords,
    header_with,
    not_read,
    position,
    read_named,
)
from colidx.vendors.download import Download, Extract, lacks
from colidx.vendors.unread import unpriced, without_idle

_NEEDED = {
    SECURITY: "nemotecnico nemo",
    CLOSE: "preciocierre ultimoprecio precie",
    VOLUME: "cantidad",
    TRADED_VALUE: "volumenes volumen",
}
_HISTORY = {DATE: "fecha", Column("high", "number"): "preciomaximo premax", **_NEEDED}
_CHANGES = (
    {Column("change", "number"): "variacionabsoluta"},
    {Column("percent_change", "number"): "variacionporcentual variacion varpre"},
)
_DAY_IN_NAME = re.compile(r"(?<!\d)(?:19|20)\d\d[-_]?\d\d[-_]?\d\d(?!\d)")


def read(grid: Grid, download: Download) -> Extract | None:
    if not (header := header_with(grid, *_NEEDED.values())):
        return None
    if any(re.match("fecha|date|dia$", word(name)) for name in header.cells):
        return _history(grid, header, download) if header_with(grid, "fecha") else None
    return _session(grid, header, download)


def _session(grid: Grid, header: Row, download: Download) -> Extract:
    sheet = sheet_under(grid, header)
    if word(header.cells[-1]) == "emisornombre" and grid.cells.width == len(header.cells) + 1:
        # From 2018-10-29 the rows end in a kind of instrument, which the header does not name.
        cells = (*header.cells, Text("the kind of instrument"))
        sheet = sheet._replace(header=header._replace(cells=cells))
    rows, findings = _rows(sheet, _NEEDED, download)
    rows = rows.with_columns(
        date=_day(grid, download), close=pl.when(pl.col("close") != 0).then("close")
    )
    return Extract(
        Text("BVC daily file"),
        {PRICES: rows},
        findings,
        is_one_session=True,
        if_adjusted=None,
        is_from_bvc=True,
    )


def _rows(
    sheet: Sheet, words: HeaderWords, download: Download
) -> tuple[pl.DataFrame, list[Finding]]:
    """With the change from the day before. It is only a check, so a bad one stops nothing."""
    for change in _CHANGES:
        if position(sheet.header, *change.values()) is not None:
            with suppress(ColidxError):
                both = {**words, **change}
                return read_named(sheet, both, download.conventions), not_read(sheet, both)
    return read_named(sheet, words, download.conventions), not_read(sheet, words)


def _day(grid: Grid, download: Download) -> date:
    """The exchange's own name for a file is sure. A date in another may be the download's."""
    match = _DAY_IN_NAME.search(download.path.stem)
    in_name = read_date(re.sub("[-_]", "", match[0]), "dmy") if match else None
    is_sure = download.path.stem.lower().startswith("rvlocal")
    if day := (in_name if is_sure else None) or download.day or in_name:
        return day
    raise lacks(grid.source, "date")


def _history(grid: Grid, header: Row, download: Download) -> Extract:
    rows, findings = _rows(sheet_under(grid, header), _HISTORY, download)
    is_traded = (pl.col("volume") != 0) | (pl.col("traded_value") != 0)
    traded, idle = without_idle(rows, ~is_traded.fill_null(False))
    is_priced = pl.col("close") != 0
    if "high" in rows.columns:  # with no high, the close only repeats an earlier day's
        is_priced &= pl.col("high").ne_missing(0)
    prices = traded.with_columns(close=pl.when(is_priced).then("close")).drop("high", strict=False)
    findings += idle + unpriced(rows["security_id"].drop_nulls(), prices)
    return Extract(
        Text("BVC history"), {PRICES: prices}, findings, if_adjusted=None, is_from_bvc=True
    )
