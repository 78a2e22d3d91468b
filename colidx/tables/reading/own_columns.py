"""The columns that a user adds to a table, under names that a definition can use."""

import re
import unicodedata
from collections.abc import Mapping

import polars as pl

from colidx.errors import ColidxError, Problem
from colidx.tables.reading.body import Body
from colidx.tables.reading.conventions import is_blank
from colidx.tables.reading.grid import quoted
from colidx.tables.reading.numbers import read_number
from colidx.tables.schemas import ORIGIN, Column, Table
from colidx.text import Text

_BOOKKEEPING = ("_row", "_line", "_file", ORIGIN)
_SAMPLED = 200  # cells, to tell a column of words from one of numbers


def column_name(header: str) -> str:
    """'Book Value' is book_value, and 'Grupo Económico' is grupo_economico."""
    letters = unicodedata.normalize("NFKD", header)
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return "_".join(re.findall(r"[^\W_]+", plain.lower()))


def with_own_columns(
    body: Body, table: Table, positions: Mapping[Column, int]
) -> tuple[Body, dict[Column, int]]:
    """The columns that the table does not name, and the sheet with their cells fit to read.

    Among figures, a column that holds no numbers comes as text, for the caller to report.
    """
    own = {}
    for at, name in _names(body, table, positions).items() if table.own else ():
        cells = body.column(at)
        is_figure = table.own == "figure" and _holds_numbers(cells)
        own[Column(name, "figure" if is_figure else "text")] = at
        if cells.dtype != pl.String and not cells.dtype.is_numeric():
            is_flag = is_figure and cells.dtype == pl.Boolean
            plain = cells.cast(pl.UInt8) if is_flag else as_text(cells)
            body = body._replace(cells=body.cells.with_columns(plain))
    return body, own


def _names(body: Body, table: Table, positions: Mapping[Column, int]) -> dict[int, str]:
    headers = body.header.cells
    names = {
        at: column_name(header) or f"column_{at + 1}"
        for at, header in enumerate(headers)
        if at not in positions.values() and header not in _BOOKKEEPING
        if header or body.column(at).count()
    }
    taken = [*table.schema, *names.values()]
    for at, name in names.items():
        if taken.count(name) > 1 and table.own == "figure":
            message = Text(
                "{header} and another column are both read as {column}",
                header=quoted(headers[at]),
                column=name,
            )
            raise ColidxError(Problem(body.grid.source, message, Text("Rename or delete one.")))
        while taken.count(names[at]) > (names[at] == name):  # so that neither passes for the other
            names[at] += f"_{at + 1}"
        taken += [names[at]] if names[at] != name else []
    return names


def _holds_numbers(cells: pl.Series) -> bool:
    """One '3M' does not make numbers of a column of names, nor one slip names of numbers."""
    if cells.dtype.is_numeric() or cells.dtype == pl.Boolean or not cells.count():
        return True
    if cells.dtype.is_temporal():
        return False
    distinct = as_text(cells).drop_nulls().unique(maintain_order=True).head(_SAMPLED)
    texts = [text for text in distinct.str.strip_chars() if not is_blank(text)]
    words = sum(read_number(t, "point") is None and read_number(t, "comma") is None for t in texts)
    return 2 * words <= len(texts)


def as_text(cells: pl.Series) -> pl.Series:
    try:
        return cells.cast(pl.String)
    except pl.exceptions.PolarsError:  # lists, durations, bytes
        texts = [None if cell is None else str(cell) for cell in cells.to_list()]
        return pl.Series(cells.name, texts, pl.String)
