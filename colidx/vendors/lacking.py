"""What to do about a column that a file lacks. The wrong flag would store wrong rows."""

import re

import polars as pl

from colidx.errors import ColidxError, Problem
from colidx.tables.reading.body import Body
from colidx.tables.reading.dates import read_date
from colidx.tables.reading.grid import quoted
from colidx.tables.reading.numbers import read_number
from colidx.tables.reading.words import KNOWN_WORDS, word
from colidx.text import Text
from colidx.vendors.download import lacks


def holds_dates(cells: pl.Series) -> bool:
    """A whole number is more often a count than Excel's number for a day."""
    if cells.dtype == pl.Date or cells.dtype == pl.Datetime:
        return True
    texts = _first(cells)
    return bool(texts) and all(
        len(text) > 5 and (read_date(text, "dmy") or read_date(text, "mdy")) for text in texts
    )


def lacking_column(column: str, body: Body, rows: pl.DataFrame) -> ColidxError:
    """`rows` has the columns that were read."""
    source = body.grid.source
    is_many = "date" in rows.columns and rows["date"].drop_nulls().is_duplicated().any()
    for at, name in enumerate(body.header.cells):
        cells = body.column(at)
        if column == "date":
            fits = word(name) not in KNOWN_WORDS and holds_dates(cells)
        else:
            fits = column == "security_id" and is_many and _holds_names(cells)
        if name and fits:
            pair = map_pair(column, name)
            advice = Text("If it is {header}, pass --map {pair}.", header=quoted(name), pair=pair)
            return ColidxError(
                Problem(source, Text("has no column {column}", column=column), advice)
            )
    if column == "currency":
        advice = Text(
            "Add that column, or name the file after its pair of currencies, like USD_COP.csv."
        )
        return ColidxError(Problem(source, Text("gives no {column}", column=column), advice))
    [problem] = lacks(source, column).problems
    if column == "security_id" and set(rows.columns) - {"_line"} == {"date", "close"}:
        advice = Text(
            "For a share, supply it with --security ID. For an exchange rate, name the file after "
            "its pair of currencies, like USD_COP.csv."
        )
        problem = problem._replace(advice=advice)
    return ColidxError(problem)


def map_pair(column: str, header: str) -> str:
    """The value of --map, less what a shell would act on. Headers match by their words alone."""
    name = " ".join(re.sub(r"""["$`!%\\]""", " ", header).split())
    return f"{column}={name}" if name.isalnum() else f'"{column}={name}"'


def _holds_names(cells: pl.Series) -> bool:
    if cells.dtype != pl.String or cells.n_unique() < 2 or holds_dates(cells):
        return False
    marks = ("point", "comma")
    return all(read_number(text, mark) is None for text in _first(cells) for mark in marks)


def _first(cells: pl.Series) -> list[str]:
    return [str(cell) for cell in cells.drop_nulls().head(20)]
