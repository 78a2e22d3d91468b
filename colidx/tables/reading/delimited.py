"""Text with commas, semicolons, tabs or bars, as a grid."""

import csv
import io
import re
from contextlib import suppress
from itertools import zip_longest

import polars as pl

from colidx.errors import ColidxError, Problem
from colidx.tables.reading import limits
from colidx.tables.reading.grid import LINE, TOP_ROWS, Grid, Row, tidy
from colidx.tables.reading.words import KNOWN_WORDS, word
from colidx.text import Text, verbatim

_DELIMITERS = "\t;|,"  # the first wins a tie, since commas also come inside numbers
_DECLARED = re.compile(r'"?sep=([\t;|,])"?(?=\n)', re.IGNORECASE)
_IN_COLUMN_A = re.compile(r"[^;\n][^,;\n]*,[^;\n]+;+\n")
_SMALL = 100_000  # characters; below this, Python's parser is done before Polars has started


def delimited_grid(text: str, source: str) -> Grid:
    limits.check_rows(source, text.count("\n") - 1)
    if declared := _DECLARED.match(text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = _delimiter(text)
    if delimiter == "," and _IN_COLUMN_A.match(text):
        message = Text("has its names split by commas, and semicolons after them")
        advice = Text(
            "Excel opened it all in column A. Fill in the .xlsx template, or use Text to Columns."
        )
        raise ColidxError(Problem(f"{source}:1", message, advice))
    if len(text) > _SMALL and (grid := _split_by_polars(text, delimiter, source)):
        return grid
    return _split_by_python(text, delimiter, source)


def _delimiter(text: str) -> str:
    """The one that lays bare a row of column names, or else splits the most lines."""
    lines = list(filter(None, text[:_SMALL].split("\n", TOP_ROWS)))[:TOP_ROWS]
    for line in lines:
        for mark in _DELIMITERS:
            if mark in line and sum(word(cell) in KNOWN_WORDS for cell in line.split(mark)) > 1:
                return mark
    splits = {mark: sum(mark in line for line in lines) for mark in _DELIMITERS}
    return max(splits, key=splits.__getitem__) if any(splits.values()) else ","


def _split_by_python(text: str, delimiter: str, source: str) -> Grid:
    rows = _rows(text, delimiter, source)
    counts = pl.Series([len(row.cells) for row in rows], dtype=pl.Int64)
    _checked_width(counts, source)
    columns = zip_longest(*(row.cells for row in rows))
    cells = pl.DataFrame(
        [
            pl.Series(str(position), [cell or None for cell in column], pl.String)
            for position, column in enumerate(columns)
        ]
    )
    lines = pl.Series(LINE, [row.line for row in rows], pl.Int64)
    return Grid(source, rows[:TOP_ROWS], cells, lines, counts, delimiter)


def _rows(text: str, delimiter: str, source: str) -> list[Row]:
    if '" ' in text:  # the strict parser takes no space after a closing quote
        text = re.sub(f'" +(?=[{delimiter}\n]|$)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    rows, line = [], 1
    try:
        for fields in reader:
            cells = tuple(map(str.strip, fields))
            if any(cells):
                rows.append(Row(line, cells))
            if reader.line_num > line and _has_swallowed_rows(cells, delimiter):
                raise _unsplit(f"{source}:{line}", Text("a quoted cell runs over whole rows"))
            line = reader.line_num + 1
    except csv.Error as error:
        raise _unsplit(f"{source}:{line}", verbatim(str(error))) from None
    return rows


def _has_swallowed_rows(cells: tuple[str, ...], delimiter: str) -> bool:
    """Two stray quotes make one cell of all the rows between them."""
    return any("\n" in cell and cell.count(delimiter) >= len(cells) - 1 > 0 for cell in cells)


def _unsplit(place: str, reason: Text) -> ColidxError:
    message = Text("cannot be split into cells ({reason})", reason=reason)
    advice = Text("Look for a stray quotation mark, or a file cut short.")
    return ColidxError(Problem(place, message, advice))


def _split_by_polars(text: str, delimiter: str, source: str) -> Grid | None:
    """None unless each line is one row, with quotes only around whole cells."""
    lines = pl.Series(text.removesuffix("\n").split("\n"), dtype=pl.String)
    if '"' in text:
        field = f'("([^"]|"")*"|[^"{delimiter}]*)'
        if not lines.str.contains(f"^{field}([{delimiter}]{field})*$").all():
            return None
        lines = lines.str.replace_all('"[^"]*"', "")
    counts = lines.str.count_matches(delimiter, literal=True).cast(pl.Int64) + 1
    header = delimiter.join(map(str, range(_checked_width(counts, source))))
    with suppress(pl.exceptions.PolarsError):
        cells = pl.read_csv(f"{header}\n{text}".encode(), separator=delimiter, infer_schema=False)
        if cells.height == len(counts):
            cells = tidy(cells)
            numbers = cells.drop_in_place(LINE)
            counts = counts.gather(numbers - 1)
            top = [
                Row(line, tuple(cell or "" for cell in row[:count]))
                for line, count, row in zip(
                    numbers, counts, cells.head(TOP_ROWS).rows(), strict=False
                )
            ]
            return Grid(source, top, cells, numbers, counts, delimiter)
    return None


def _checked_width(field_counts: pl.Series, source: str) -> int:
    width = field_counts.max()
    if not isinstance(width, int):
        return 0
    limits.check_size(source, width, limits.MAX_COLUMNS, Text("columns"))
    missing = width * len(field_counts) - int(field_counts.sum())
    limits.check_size(
        source, missing, limits.MAX_MISSING_CELLS, Text("cells missing from short rows")
    )
    return width
