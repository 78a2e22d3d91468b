"""The sheets of an Excel workbook, as grids."""

import io
import re
import subprocess
import sys
import zipfile
from collections.abc import Sequence

import fastexcel
import polars as pl

from colidx.errors import ColidxError, Problem
from colidx.tables.reading import limits
from colidx.tables.reading.grid import EXACT, LINE, TOP_ROWS, Grid, row_at, tidy
from colidx.text import Text, verbatim

_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)(\d+)["']""")
_TRIAL = f"""
import fastexcel, resource, sys
try:
    resource.setrlimit(resource.RLIMIT_DATA, ({limits.MAX_XLS_MEMORY},) * 2)
except ValueError:  # a lower cap is in force
    pass
fastexcel.read_excel(sys.stdin.buffer.read())
"""


def workbook_grids(data: bytes, source: str, enough: Sequence[str] = ()) -> list[Grid]:
    """A grid for each sheet that is visible and not empty."""
    try:
        if data.startswith(b"PK"):
            _check_unpacked(data, source)
        elif sys.platform != "win32" and not _opens_apart(data):
            raise _unopened(source, Text("it is damaged, locked or too large"))
        book = fastexcel.read_excel(data)
        names = enough if enough and set(enough) <= set(book.sheet_names) else book.sheet_names
        sheets = {name: cells for name in names if (cells := _cells(book, name)).height}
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
        _grid(cells, source if len(sheets) == 1 else f"{source}[{name}]")._replace(hidden=hidden)
        for name, cells in sheets.items()
    ]


def _unopened(source: str, reason: Text) -> ColidxError:
    message = Text("cannot be opened as a workbook ({reason})", reason=reason)
    mend = Text("Download it again, or open it in Excel and save it with no password.")
    return ColidxError(Problem(source, message, mend))


def _opens_apart(data: bytes) -> bool:
    """A damaged .xls can make the parser take all memory, so another process opens it first."""
    command = [sys.executable, "-P", "-c", _TRIAL]
    return subprocess.run(command, input=data, capture_output=True, check=False).returncode == 0


def _check_unpacked(data: bytes, source: str) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        size = sum(part.file_size for part in parts)
        limits.check_size(source, size, limits.MAX_UNPACKED_BYTES, Text("bytes once unpacked"))
        span = 0
        for part in parts:
            with archive.open(part) as stream:
                span += _span(stream.read(part.file_size))
        limits.check_size(source, span, limits.MAX_SHEET_CELLS, Text("cells, counting empty ones"))


def _span(sheet: bytes) -> int:
    """The cells in the rectangle from A1 to the farthest one."""
    height, columns = 0, set()
    for cell in _CELL.finditer(sheet):
        columns.add(cell[1])
        height = max(height, int(cell[2]))
    return height * max(map(_column_number, columns), default=0)


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters[:8].upper():
        number = number * 26 + letter - ord("A") + 1
    return number


def _cells(book: fastexcel.ExcelReader, name: str) -> pl.DataFrame:
    def load(dtype: fastexcel.DType) -> fastexcel.ExcelSheet:
        return book.load_sheet(name, header_row=None, skip_rows=0, dtypes=dtype)

    sheet = load("string")
    if sheet.visible != "visible" or not sheet.width:
        return pl.DataFrame()
    # Text rounds numbers to nine decimals, and floats take in text such as "1.234".
    # Booleans are null for all but numeric cells, and so tell the two apart.
    views = _texts(sheet), load("float").to_polars(), load("boolean").to_polars()
    return tidy(pl.DataFrame([_column(*columns) for columns in zip(*views, strict=True)]))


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


def _grid(cells: pl.DataFrame, source: str) -> Grid:
    lines = cells.drop_in_place(LINE)
    top = [row_at(cells, lines, index) for index in range(min(cells.height, TOP_ROWS))]
    return Grid(source, top, cells, lines)
