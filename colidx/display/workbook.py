"""A report as a workbook to send: a sheet for each table, the main one first, and then the notes.

Every sheet names the result that it is of, keeps its headings in sight, and prints one page wide.
"""

import io
import math
import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from numbers import Real
from typing import Any, NamedTuple

from colidx.display.console import SEVERITY_WORDS
from colidx.display.findings import NO_INDEX, Remarks
from colidx.display.report import Block, Cell, Folded, Items, Paragraph, Report, Section, Table
from colidx.display.terminal import cell_text
from colidx.display.types import Type
from colidx.language import worded
from colidx.storage.number_formats import Figures, Formats
from colidx.storage.workbook import (
    HEADER,
    MAX_ROWS,
    fit_row,
    new_sheet,
    new_workbook,
    print_one_page_wide,
)
from colidx.text import Quantity, Text, capitalised

WIDEST_COLUMN = 60  # characters; longer words wrap
NARROWEST_SHEET = 80
LANDSCAPE_FROM = 110
NOTES_COLUMNS = (50.0, 50.0)  # LibreOffice cuts a single column that is wider than the page
FONT_SIZE = 11  # points
BOLD = 1.1  # how much wider its letters are
MARGINS = 2  # characters of a column that its words cannot use
_TITLE = {"bold": True, "font_size": 14, "font_color": "#17365d"}
_QUIET = {"font_color": "#5b6775"}
_ABOVE = {"bold": True, "bg_color": "#fdf3dd"}
_NOT_IN_A_NAME = re.compile(r"[\[\]:*?/\\']")


class _Part(NamedTuple):
    """A table, with the title and the words of its section."""

    title: str
    detail: str
    table: Table
    words: list[str]


def workbook_of(report: Report) -> bytes:
    parts, loose = list[_Part](), list[str]()
    for section in report.in_full():
        _gather(section, parts, loose)
    parts.sort(key=lambda part: part.table.name != report.opens_on)
    buffer = io.BytesIO()
    with new_workbook(buffer, worded(report.title)) as book:
        formats = Formats(book)
        for part in parts:
            _Sheet(book, formats, part.title or worded(Text("Table"))).write_table(report, part)
        _Sheet(book, formats, worded(Text("Notes"))).write_notes(report, loose)
    return buffer.getvalue()


def _gather(section: Section, parts: list[_Part], loose: list[str]) -> None:
    """Words go with their section's last table, or else among the notes. Charts are the page's."""
    title, detail = cell_text(section.title), worded(section.detail)
    tables = [block.cut(MAX_ROWS - 100) for block in section.blocks if isinstance(block, Table)]
    words = [*_words(section.blocks), *(worded(t.if_empty) for t in tables if not t.rows)]
    # A sortable table is too wide to print, and is whole in tables.xlsx.
    shown = [_without_gauges(table) for table in tables if table.rows and not table.is_sortable]
    for table in shown:
        parts.append(
            _Part(title or worded(table.title), detail, table, words if table is shown[-1] else [])
        )
    if not shown:
        loose += [f"{title}: {each}" if title else each for each in words if each]
    for inner in section.blocks:
        if isinstance(inner, Section):
            _gather(inner, parts, loose)


def _words(blocks: Iterable[Block]) -> Iterator[str]:
    for block in blocks:
        if isinstance(block, Paragraph):
            yield cell_text(block.content)
        elif isinstance(block, Items):
            yield from map(cell_text, block.items)
        elif isinstance(block, Folded):
            yield from _words(block.blocks)


def _without_gauges(table: Table) -> Table:
    kept = [n for n, column in enumerate(table.columns) if column.type.kind != "gauge"]
    return table.with_columns(kept, table.rows)


def _identity(report: Report) -> str:
    """The index if the title lacks it, the status, the dates and the currency, in one line."""
    said = [worded(report.name)] if worded(report.name) not in worded(report.title) else []
    said += [
        ", ".join(
            filter(None, (f"{worded(k.label)}: {cell_text(k.value, k.type)}", worded(k.detail)))
        )
        for k in [key for key in report.keys if key.on_screen] or report.keys
    ]
    if report.currency:
        said.append(worded(Text("Currency: {currency}", currency=report.currency)))
    return " · ".join(said)


class _Sheet:
    """Written from the top down."""

    def __init__(self, book: Any, formats: Formats, title: str) -> None:
        taken = {sheet.name.lower() for sheet in book.worksheets()}
        stem = _sheet_name(title)
        names = (stem, *(f"{stem[:27]} {n}" for n in range(2, len(taken) + 3)))
        self.sheet = new_sheet(book, next(name for name in names if name.lower() not in taken))
        self.sheet.hide_gridlines(2)
        self.formats, self.row, self.widths = formats, 0, list(NOTES_COLUMNS)

    def write_table(self, report: Report, part: _Part) -> None:
        table = part.table
        rows = [*table.rows, *([table.totals] if table.totals else [])]
        titles = [
            ": ".join(filter(None, (worded(c.group), _heading(c.title)))) for c in table.columns
        ]
        self.widths = [
            _width(titles[n], [row[n] for row in rows], column.type)
            for n, column in enumerate(table.columns)
        ]
        self._write_head(report)
        self._write_line(", ".join(filter(None, (part.title, part.detail))), bold=True)
        heading = self.row
        for n, column in enumerate(table.columns):
            style = self.formats.of(**HEADER, **_aligned(column.type, n), text_wrap=True)
            self.sheet.write(heading, n, titles[n], style)
        self._fit(dict(enumerate(titles)), BOLD)
        for row in rows:
            self.row += 1
            self._write_row(table, row, is_total=row is table.totals)
        self.row += 2
        for words in filter(None, (worded(table.rest), *part.words)):
            self._write_line(words, **_QUIET)
        ids = [n for n, column in enumerate(table.columns) if column.type.kind == "id"]
        self.sheet.freeze_panes(heading + 1, ids[0] + 1 if ids else 1)
        self._finish((heading, heading))

    def write_notes(self, report: Report, loose: Sequence[str]) -> None:
        self._write_head(report)
        for words in loose:
            self._write_line(words)
        for severity, text in Remarks({NO_INDEX: report.findings}, report.above).in_full():
            self._write_line(worded(capitalised(SEVERITY_WORDS[severity]) + ": " + text))
        self.row += 1
        for words in filter(None, (report.disclaimer, report.provenance)):
            self._write_line(worded(words), **_QUIET)
        self._finish(None)

    def _write_head(self, report: Report) -> None:
        if (lacking := NARROWEST_SHEET - sum(self.widths)) > 0:  # room for the lines across it
            self.widths.append(lacking)
        self._write_line(worded(report.title), **_TITLE)
        self._write_line(_identity(report), **_QUIET)
        if report.is_sample:
            self._write_line(worded(Text("FICTIONAL sample data")), **_ABOVE)
        for finding in report.above:
            self._write_line(worded(finding.message), **_ABOVE)
        self.row += 1

    def _write_line(self, words: str, **style: Any) -> None:
        """Across the sheet."""
        if not words:
            return
        wrapped = self.formats.of(text_wrap=True, valign="top", **style)
        if len(self.widths) > 1:
            self.sheet.merge_range(self.row, 0, self.row, len(self.widths) - 1, "", wrapped)
        self.sheet.write_string(self.row, 0, words, wrapped)
        scale = style.get("font_size", FONT_SIZE) / FONT_SIZE
        room = sum(self.widths) / (BOLD if style.get("bold") else 1)
        fit_row(self.sheet, self.row, [(words, room)], scale)
        self.row += 1

    def _fit(self, words: dict[int, str], wider: float = 1) -> None:
        """The row's height, to the words of its columns."""
        cells = ((each, (self.widths[n] - MARGINS) / wider) for n, each in words.items())
        fit_row(self.sheet, self.row, cells)

    def _write_row(self, table: Table, row: Sequence[Cell], is_total: bool) -> None:
        words = {}
        for n, (cell, column) in enumerate(zip(row, table.columns, strict=True)):
            style = {"bottom": 1, "bottom_color": "#dfe4ea", **_aligned(column.type, n)}
            style |= {"bold": is_total or column.is_strong or column.type.kind == "id"}
            if (figure := _figure(cell, column.type)) is not None:
                code = _figures(column.type).showing(figure).code
                self.sheet.write_number(
                    self.row, n, figure, self.formats.of(num_format=code, **style)
                )
            elif isinstance(cell, date):
                code = worded(Text("yyyy-mm-dd"))
                self.sheet.write_datetime(
                    self.row, n, cell, self.formats.of(num_format=code, **style)
                )
            else:
                words[n] = cell_text(cell, column.type)
                wrapped = self.formats.of(text_wrap=True, **style)
                self.sheet.write_string(self.row, n, words[n], wrapped)
        self._fit(words)

    def _finish(self, heading_rows: tuple[int, int] | None) -> None:
        for position, width in enumerate(self.widths):
            self.sheet.set_column(position, position, width)
        print_one_page_wide(self.sheet, heading_rows, is_wide=sum(self.widths) > LANDSCAPE_FROM)


def _sheet_name(title: str) -> str:
    """In whole words. Of 'Index: what', the index's name gives way first."""
    name, _, what = (_NOT_IN_A_NAME.sub(" ", part) for part in title.partition(": "))
    word = "".join(what.split()[:1])[:15]
    return f"{textwrap.shorten(name, 30 - len(word), placeholder='')} {word}".strip() or "-"


def _heading(title: Cell) -> str:
    """On one line: a terminal's breaks do not suit a column's width."""
    return " ".join(cell_text(title).split())


def _aligned(of_type: Type, position: int) -> dict[str, Any]:
    """Words stand off from the figures to their left."""
    if of_type.is_figure:
        return {"valign": "top", "align": "right"}
    return {"valign": "top", "align": "left", "indent": int(position > 0)}


def _figure(cell: Cell, of_type: Type) -> float | None:
    """The number in a cell. One that has its unit in words is written as those."""
    parts = cell if isinstance(cell, tuple) else (cell,)
    numbers: Iterator[Any] = (
        p for p in parts if isinstance(p, Real) and not isinstance(p, Quantity)
    )
    return next((float(n) for n in numbers if math.isfinite(n) and of_type.is_figure), None)


def _figures(of_type: Type) -> Figures:
    return Figures(of_type.digits, of_type.kind == "percent", of_type.is_signed)


def _width(title: str, cells: Sequence[Cell], of_type: Type) -> float:
    """In characters, with room for bold figures and for the longest word of the title."""

    def length(cell: Cell) -> int:
        if (figure := _figure(cell, of_type)) is not None:
            return _figures(of_type).showing(figure).width(figure)
        return len(cell_text(cell, of_type))

    longest = max(*map(length, cells), *map(len, title.split()), min(len(title), 14))
    return min(longest * (1.3 if of_type.kind == "id" else 1.1) + 3, WIDEST_COLUMN)
