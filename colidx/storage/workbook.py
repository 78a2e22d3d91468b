"""One formatted workbook: the summary, then a sheet for each table."""

import io
from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any

import polars as pl
import xlsxwriter

from colidx.analysis.provenance import Summary
from colidx.errors import ColidxError, Problem
from colidx.text import Text

MAX_ROWS = 1_048_575
HEADER = {"bold": True, "font_color": "white", "bg_color": "#1f3a5f"}
_CREATED = datetime(2000, 1, 1)  # the real time would change the bytes
_OPTIONS = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}


def workbook_bytes(tables: Mapping[str, pl.DataFrame], summary: Summary) -> bytes:
    buffer = io.BytesIO()
    with new_workbook(buffer, str(summary.get("name", ""))) as book:
        _summary_sheet(book, summary)
        for name, frame in tables.items():
            _table_sheet(book, name, frame)
    return buffer.getvalue()


def new_workbook(buffer: io.BytesIO, title: str) -> Any:
    book = xlsxwriter.Workbook(buffer, _OPTIONS)
    book.set_properties({"created": _CREATED, "title": title})
    return book


def new_sheet(book: Any, name: str) -> Any:
    sheet = book.add_worksheet(name)
    # Whatever the options, `write` takes text like {=A1} for an array formula.
    for kind in (str, Text):  # a handler does not serve a subclass
        sheet.add_write_handler(kind, lambda sheet, *cell: sheet.write_string(*cell))
    return sheet


def _summary_sheet(book: Any, summary: Summary) -> None:
    sheet = new_sheet(book, "summary")
    sheet.set_column(0, 0, 34, book.add_format({"bold": True, "valign": "top"}))
    sheet.set_column(1, 1, 100, book.add_format({"align": "left", "text_wrap": True}))
    for row, pair in enumerate(_flattened(summary, "")):
        sheet.write_row(row, 0, pair)


def _flattened(value: Any, path: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _flattened(item, f"{path} {key}".strip())
    elif isinstance(value, list):
        for number, item in enumerate(value, 1):
            yield from _flattened(item, f"{path} {number}")
    else:
        yield path, value


def _table_sheet(book: Any, name: str, frame: pl.DataFrame) -> None:
    if frame.height > MAX_ROWS:
        message = Text(
            "{table} has {count:,} rows, and a sheet holds {limit:,}",
            table=name,
            count=frame.height,
            limit=MAX_ROWS,
        )
        raise ColidxError(Problem("--format xlsx", message, Text("Use csv or parquet.")))
    sheet = new_sheet(book, name)
    sheet.write_row(0, 0, frame.columns, book.add_format(HEADER))
    for position, column in enumerate(frame.iter_columns()):
        style = book.add_format({"num_format": _number_format(column)})
        longest = column.str.len_chars().max() if column.dtype == pl.String else 16
        width = max(len(column.name) + 3, min(longest + 2, 70) if isinstance(longest, int) else 0)
        sheet.set_column(position, position, width)
        sheet.write_column(1, position, column.to_list(), style)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, frame.height, frame.width - 1)


def _number_format(column: pl.Series) -> str:
    if column.dtype == pl.Date:
        return "yyyy-mm-dd"
    if not column.dtype.is_float():
        return "General"
    if "weight" in column.name or "turnover" in column.name:
        return "0.00%"
    if "factor" in column.name:
        return "0.0000"
    return "#,##0" if "shares" in column.name else "[>=1000]#,##0.00;0.00####"
