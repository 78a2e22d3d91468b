"""The exchange's prices: a file a session, the long file, and the download for one ticker.

In all of them "Cantidad" is shares and "Volumen" is pesos.
"""

import re
from contextlib import suppress
from datetime import date

import polars as pl

from colidx.errors import ColidxError
from colidx.tables.reading.body import Body
from colidx.tables.reading.dates import read_date
from colidx.tables.reading.grid import Row
from colidx.tables.reading.words import word
from colidx.tables.schemas import PRICES, Column
from colidx.text import Text
from colidx.vendors.common import (
    CLOSE,
    DATE,
    SECURITY,
    TRADED_VALUE,
    VOLUME,
    position,
    read_named,
)
from colidx.vendors.declared import Layout, Parsed
from colidx.vendors.download import Extract, lacks
from colidx.vendors.unread import unpriced, without_idle

_HIGH = Column("high", "number")
_CHANGES = (
    {Column("change", "number"): "variacionabsoluta"},
    {Column("percent_change", "number"): "variacionporcentual variacion varpre"},
)
_DAY_IN_NAME = re.compile(r"(?<!\d)(?:19|20)\d\d[-_]?\d\d[-_]?\d\d(?!\d)")


def _session(file: Parsed) -> Extract:
    file = _with_change(file)
    rows = file.rows.with_columns(
        date=_day(file), close=pl.when(pl.col("close") != 0).then("close")
    )
    return Extract(
        file.layout,
        {PRICES: rows},
        file.unread,
        is_one_session=True,
        if_adjusted=None,
        is_from_bvc=True,
    )


def _history(file: Parsed) -> Extract:
    file = _with_change(file)
    is_traded = (pl.col("volume") != 0) | (pl.col("traded_value") != 0)
    traded, idle = without_idle(file.rows, ~is_traded.fill_null(False))
    is_priced = pl.col("close") != 0
    if "high" in traded.columns:  # with no high, the close only repeats an earlier day's
        is_priced &= pl.col("high").ne_missing(0)
    prices = traded.with_columns(close=pl.when(is_priced).then("close")).drop("high", strict=False)
    findings = file.unread + idle + unpriced(file.rows["security_id"].drop_nulls(), prices)
    return Extract(file.layout, {PRICES: prices}, findings, if_adjusted=None, is_from_bvc=True)


def _with_change(file: Parsed) -> Parsed:
    """With the change from the day before. It is only a check, so a bad one stops nothing."""
    for change in _CHANGES:
        if position(file.sheet.header, *change.values()) is not None:
            with suppress(ColidxError):
                changes = read_named(file.sheet, change, file.download.conventions)
                rows = file.rows.with_columns(changes.to_series())
                return file._replace(columns={**file.columns, **change}, rows=rows)
    return file


def _day(file: Parsed) -> date:
    """The exchange's own name for a file is sure. A date in another may be the download's."""
    name = file.download.path.stem
    match = _DAY_IN_NAME.search(name)
    in_name = read_date(re.sub("[-_]", "", match[0]), "dmy") if match else None
    is_sure = name.lower().startswith("rvlocal")
    if day := (in_name if is_sure else None) or file.download.day or in_name:
        return day
    raise lacks(file.sheet.grid.source, "date")


def _is_undated(header: Row) -> bool:
    return not any(re.match("fecha|date|dia$", word(name)) for name in header.cells)


def _with_last_column_named(sheet: Body) -> Body:
    """From 2018-10-29 the rows end in a kind of instrument, which the header does not name."""
    names = sheet.header.cells
    if word(names[-1]) != "emisornombre" or sheet.cells.width != len(names) + 1:
        return sheet
    header = sheet.header._replace(cells=(*names, Text("the kind of instrument")))
    return sheet._replace(header=header)


SESSION = Layout(
    Text("BVC daily file"),
    {
        SECURITY: "nemotecnico nemo",
        CLOSE: "preciocierre ultimoprecio precie",
        VOLUME: "cantidad",
        TRADED_VALUE: "volumenes volumen",
    },
    _session,
    fits=_is_undated,
    prepare=_with_last_column_named,
)
HISTORY = Layout(
    Text("BVC history"),
    {DATE: "fecha", _HIGH: "preciomaximo premax", **SESSION.columns},
    _history,
    optional=[_HIGH],
)
