"""A template as CSV, and as a workbook that Excel opens alike in every language."""

import io
from collections.abc import Mapping
from pathlib import Path

import polars as pl

from colidx.storage.formats import csv_bytes
from colidx.tables.schemas import Table
from colidx.vendors.templates import CHOICES, COLUMN_NOTES, template_name, templates

_SPARE_ROWS = 500  # for lines that the user adds
_FORMATS = {"text": "@", "date": "yyyy-mm-dd", "number": "#,##0", "fraction": "General"}


def template_files(tables: Mapping[Table, pl.DataFrame], folder: Path) -> dict[Path, bytes]:
    """Those that the folder lacks: one that exists may be half filled in."""
    files = {}
    for stem, table, rows in templates(tables):
        for suffix in (".csv", ".xlsx"):
            if not (folder / (name := template_name(stem, suffix))).exists():
                files[Path(name)] = csv_bytes(rows) if suffix == ".csv" else _workbook(table, rows)
    return files


def _workbook(table: Table, rows: pl.DataFrame) -> bytes:
    from colidx.storage.workbook import HEADER, new_sheet, new_workbook

    buffer = io.BytesIO()
    kinds = {column.name: column.kind for column in table.columns}
    with new_workbook(buffer, table.name) as book:
        sheet = new_sheet(book, table.name)
        sheet.write_row(0, 0, rows.columns, book.add_format(HEADER))
        sheet.freeze_panes(1, 0)
        for at, cells in enumerate(rows):
            name = cells.name
            style = book.add_format({"num_format": _FORMATS[kinds[name]]})
            sheet.set_column(at, at, 36 if name in ("name", "sector") else 18, style)
            sheet.write_column(1, at, cells.to_list(), style)
            sheet.write_comment(0, at, COLUMN_NOTES[name], {"width": 280, "height": 110})
            span = (1, at, rows.height + _SPARE_ROWS, at)
            if name in CHOICES:  # another word is allowed, after a question
                rule = {"validate": "list", "source": list(CHOICES[name]), "error_type": "warning"}
                sheet.data_validation(*span, rule)
            elif kinds[name] == "fraction":
                limits = {"validate": "decimal", "criteria": "between", "minimum": 0, "maximum": 1}
                sheet.data_validation(*span, limits | {"error_message": COLUMN_NOTES[name]})
    return buffer.getvalue()
