"""One formatted workbook: the summary, then a sheet for each table."""

import io
import math
import textwrap
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from typing import Any

import polars as pl
import xlsxwriter

from colidx.analysis.provenance import Summary
from colidx.errors import ColidxError, Problem
from colidx.storage.number_formats import Figures, Formats
from colidx.text import Text

A4 = 9  # Excel's number for that paper
MAX_ROWS = 1_048_575
HEADER = {"bold": True, "font_color": "white", "bg_color": "#1f3a5f"}
LINE_HEIGHT, TALLEST_ROW = 15, 409  # points
_CREATED = datetime(2000, 1, 1)  # the real time would change the bytes
_OPTIONS = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}


def workbook_bytes(tables: Mapping[str, pl.DataFrame], summary: Summary) -> bytes:
    buffer = io.BytesIO()
    with new_workbook(buffer, str(summary.get("name", ""))) as book:
        formats = Formats(book)
        _summary_sheet(book, formats, summary)
        for name, frame in tables.items():
            _table_sheet(book, formats, name, frame)
        book.worksheets()[min(len(tables), 1)].activate()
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


def print_one_page_wide(sheet: Any, heading_rows: tuple[int, int] | None, is_wide: bool) -> None:
    sheet.set_paper(A4)
    sheet.fit_to_pages(1, 0)
    sheet.set_margins(0.5, 0.5, 0.6, 0.6)
    sheet.set_footer("&L&A&R&P / &N")
    if is_wide:
        sheet.set_landscape()
    if heading_rows:
        sheet.repeat_rows(*heading_rows)


def fit_row(sheet: Any, row: int, cells: Iterable[tuple[str, float]], scale: float = 1) -> None:
    """To its words and the widths that they wrap in. A spreadsheet may not do so by itself."""
    lines = max(
        (
            sum(len(textwrap.wrap(line, max(int(width / scale), 1))) for line in words.splitlines())
            for words, width in cells
        ),
        default=1,
    )
    if lines * scale > 1:
        sheet.set_row(row, min(lines * LINE_HEIGHT * scale, TALLEST_ROW))


def _summary_sheet(book: Any, formats: Formats, summary: Summary) -> None:
    sheet = new_sheet(book, "summary")
    sheet.set_column(0, 0, 34, book.add_format({"bold": True, "valign": "top"}))
    sheet.set_column(1, 1, 100, book.add_format({"align": "left", "text_wrap": True}))
    for row, (key, value) in enumerate(_flattened(summary, "")):
        is_sum = isinstance(value, int | float) and abs(value) >= 1e5
        style = formats.of(num_format=Figures(0).code, align="left") if is_sum else None
        sheet.write(row, 0, key)
        sheet.write(row, 1, value, style)
        fit_row(sheet, row, [(str(value), 100)])
    print_one_page_wide(sheet, None, is_wide=True)


def _flattened(value: Any, path: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _flattened(item, f"{path} {key}".strip())
    elif isinstance(value, list):
        for number, item in enumerate(value, 1):
            yield from _flattened(item, f"{path} {number}")
    else:
        yield path, value


def _table_sheet(book: Any, formats: Formats, name: str, frame: pl.DataFrame) -> None:
    if frame.height > MAX_ROWS:
        message = Text(
            "{table} has {count:,} rows, and a sheet holds {limit:,}",
            table=name,
            count=frame.height,
            limit=MAX_ROWS,
        )
        raise ColidxError(Problem("--format xlsx", message, Text("Use csv or parquet.")))
    sheet = new_sheet(book, name)
    for position, column in enumerate(frame.iter_columns()):
        align = "right" if column.dtype.is_numeric() else "left"
        sheet.write(0, position, column.name, formats.of(**HEADER, align=align))
        longest = _write_column(sheet, formats, position, column)
        sheet.set_column(position, position, max(len(column.name) + 4, min(longest + 2, 70)))
    names_line = frame.columns.index("security_id") if "security_id" in frame.columns else 0
    sheet.freeze_panes(1, names_line + 1)
    sheet.autofilter(0, 0, frame.height, frame.width - 1)
    print_one_page_wide(sheet, (0, 0), is_wide=True)


def _write_column(sheet: Any, formats: Formats, position: int, column: pl.Series) -> int:
    """Returns the length of its longest cell."""
    if not column.dtype.is_numeric():
        style = (
            formats.of(num_format="yyyy-mm-dd", align="left") if column.dtype == pl.Date else None
        )
        sheet.write_column(1, position, column.to_list(), style)
        return max(column.cast(pl.String).str.len_chars().drop_nulls(), default=0)
    usual, longest = _usual_figures(column), 0
    for row, value in enumerate(column.to_list(), 1):
        if value is not None and math.isfinite(value):
            figures = usual.showing(value)
            sheet.write_number(row, position, value, formats.of(num_format=figures.code))
            longest = max(longest, figures.width(value))
    return longest


def _usual_figures(column: pl.Series) -> Figures:
    if "weight" in column.name or "turnover" in column.name:
        return Figures(2, is_percent=True)
    sizes = column.abs().filter(column.is_finite() & (column != 0))
    typical = sizes.median()
    if column.dtype.is_integer() or not isinstance(typical, float) or typical >= 1e6:
        return Figures(0)
    return Figures(2 if typical >= 100 else 4 if typical >= 0.1 else 8)
