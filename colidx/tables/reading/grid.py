"""The cells of a file, before anyone knows which row is the header."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import polars as pl

LINE = "_line"
SHORT = 500  # cells; below this, Python has read a column before Polars has started
TOP_ROWS = 50  # the header is among them

# Leads the text of a workbook's numeric cell, whose point is decimal whatever the file's custom.
EXACT = "\ue000"
UNCALCULATED = "#NO RESULT!"  # stands for a formula that no spreadsheet has worked out

# Text that a spreadsheet would run. It is written after an apostrophe, and read back without.
FORMULA = r"^('*(?:\s*[=+\-@]|[\t\r]))"


class Row(NamedTuple):
    line: int
    cells: tuple[str, ...]


class Grid(NamedTuple):
    """Text is trimmed, an empty cell is null, and empty rows are left out.

    A grid made from a frame keeps its dtypes, has its names as the only top row, and no lines.
    """

    source: str
    top: list[Row]
    cells: pl.DataFrame
    lines: pl.Series | None = None
    field_counts: pl.Series | None = None  # of delimited text only
    delimiter: str | None = None
    hidden: tuple[str, ...] = ()  # the sheets of its workbook that are not read
    # The lines of each column's cells that have a percent format; None if formats are unknown.
    percent_lines: Mapping[int, Sequence[int]] | None = {}

    @property
    def is_workbook(self) -> bool:
        return self.lines is not None and self.delimiter is None


def frame_grid(frame: pl.DataFrame, source: str) -> Grid:
    return Grid(source, [Row(0, tuple(frame.columns))], frame)


def tidy(cells: pl.DataFrame) -> pl.DataFrame:
    """Trim text cells, number the rows in a last column, and drop the empty ones."""
    text = pl.all().str.strip_chars()
    return (
        cells.select(pl.when(text != "").then(text))
        .with_columns(pl.int_range(1, pl.len() + 1, dtype=pl.Int64).alias(LINE))
        .filter(pl.any_horizontal(pl.exclude(LINE).is_not_null()))
    )


def row_at(cells: pl.DataFrame, lines: pl.Series, index: int) -> Row:
    return Row(lines[index], tuple(shown(cell or "") for cell in cells.row(index)))


def unescaped(cells: pl.Series) -> pl.Series:
    if len(cells) < SHORT:
        is_marked = any(cell and cell[0] == "'" for cell in cells.to_list())
    else:
        is_marked = cells.str.starts_with("'").any()
    return cells.str.replace(f"^'{FORMULA[1:]}", "$1") if is_marked else cells


def shown(cell: str) -> str:
    """A cell as its author sees it."""
    return cell.removeprefix(EXACT)


def quoted(cell: str) -> str:
    """A cell, for a message."""
    text = " ".join(shown(cell).split())
    return f"'{text}'" if len(text) <= 40 else f"'{text[:37]}...'"
