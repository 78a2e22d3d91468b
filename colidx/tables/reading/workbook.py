"""The sheets of an Excel workbook, as grids."""

import subprocess
import sys
from collections.abc import Sequence

import fastexcel
import polars as pl

from colidx.errors import ColidxError, Problem
from colidx.tables.reading import limits, trial
from colidx.tables.reading.grid import EXACT, LINE, TOP_ROWS, Grid, row_at, tidy
from colidx.tables.reading.xlsx import Package
from colidx.text import Text, verbatim


def workbook_grids(data: bytes, source: str, enough: Sequence[str] = ()) -> list[Grid]:
    """A grid for each sheet that is visible and not empty."""
    try:
        if package := Package(data, source) if data.startswith(b"PK") else None:
            data = package.with_formulas_marked()
        elif not _opens_apart(data):
            raise _unopened(source, Text("it is damaged, locked or too large"))
        book = fastexcel.read_excel(data)
        names = enough if enough and set(enough) <= set(book.sheet_names) else book.sheet_names
        sheets = {name: grid for name in names if (grid := _grid(book, name, package))}
        left = [
            book.load_sheet(name, header_row=None, dtypes="string")
            for name in names
            if name not in sheets
        ]
        hidden = tuple(sheet.name for sheet in left if sheet.visible != "visible" and sheet.width)
    except (ColidxError, KeyboardInterrupt):
        raise
    except BaseException as error:  # on a damaged file the parser may panic, which is no Exception
        raise _unopened(source, verbatim(str(error).partition("\n")[0][:100])) from None
    return [
        grid._replace(source=source if len(sheets) == 1 else f"{source}[{name}]", hidden=hidden)
        for name, grid in sheets.items()
    ]


def _unopened(source: str, reason: Text) -> ColidxError:
    message = Text("cannot be opened as a workbook ({reason})", reason=reason)
    advice = Text("Download it again, or open it in Excel and save it with no password.")
    return ColidxError(Problem(source, message, advice))


def _opens_apart(data: bytes) -> bool:
    """A damaged .xls can make the parser take all memory, so another process opens it first."""
    command = [sys.executable, "-P", trial.__file__, str(limits.MAX_XLS_MEMORY)]
    return subprocess.run(command, input=data, capture_output=True, check=False).returncode == 0


def _grid(book: fastexcel.ExcelReader, name: str, package: Package | None) -> Grid | None:
    def load(dtype: fastexcel.DType) -> fastexcel.ExcelSheet:
        return book.load_sheet(name, header_row=None, skip_rows=0, dtypes=dtype)

    sheet = load("string")
    if sheet.visible != "visible" or not sheet.width:
        return None
    # Text rounds numbers to nine decimals, and floats take in text such as "1.234".
    # Booleans are null for all but numeric cells, and so tell the two apart.
    views = _texts(sheet), load("float").to_polars(), load("boolean").to_polars()
    cells = tidy(pl.DataFrame([_column(*columns) for columns in zip(*views, strict=True)]))
    lines = cells.drop_in_place(LINE)
    top = [row_at(cells, lines, index) for index in range(min(cells.height, TOP_ROWS))]
    percents = _percent_lines(sheet, package)
    return Grid(name, top, cells, lines, percent_lines=percents) if top else None


def _percent_lines(
    sheet: fastexcel.ExcelSheet, package: Package | None
) -> dict[int, list[int]] | None:
    if not package or (cells := package.percent_cells(sheet.name)) is None:
        return None
    first = sheet.selected_columns[0].absolute_index + 1  # empty columns before it are left out
    lines: dict[int, list[int]] = {}
    for row, column in cells:
        lines.setdefault(column - first, []).append(row)
    return lines


def _texts(sheet: fastexcel.ExcelSheet) -> pl.DataFrame:
    """A formula's error, such as #DIV/0!, must not pass for an empty cell."""
    batch, errors = sheet.to_arrow_with_errors()
    columns = pl.DataFrame(batch).get_columns()
    for error in errors.errors if errors else ():
        row, column = error.offset_position
        columns[column].scatter(row, "#N/A" if "(NA)" in error.detail else "#ERROR!")
    # MSCI's .xls files declare one byte a letter and hold two.
    return pl.DataFrame(columns).select(pl.all().str.replace_all("\x00", "", literal=True))


def _column(text: pl.Series, number: pl.Series, boolean: pl.Series) -> pl.Series:
    digits = pl.lit(number).cast(pl.String).str.strip_suffix(".0")
    exact = pl.when(digits.str.contains(r"^-?\d+$")).then(digits).otherwise(EXACT + digits)
    is_numeric = boolean.is_not_null() & ~text.is_in(["true", "false"])
    return pl.select(pl.when(is_numeric).then(exact).otherwise(text).alias(text.name)).to_series()
