"""The columns of a sheet as text, dates and numbers."""

import re
from collections.abc import Mapping

import polars as pl

from colidx.errors import ColidxError, Problem, collecting, in_column, raise_any
from colidx.plurals import any_of
from colidx.tables.reading.body import MOST_REPEATS, Body, and_more, ragged_rows
from colidx.tables.reading.conventions import Conventions, Notation, is_blank
from colidx.tables.reading.dates import DATES, late_unix_times
from colidx.tables.reading.grid import EXACT, UNCALCULATED, quoted, unescaped
from colidx.tables.reading.numbers import AMOUNTS, NUMBERS
from colidx.tables.reading.ratios import RATIOS, doubt_of
from colidx.tables.schemas import DTYPES, Column
from colidx.text import Text, sentences

_MAY_BE_PERCENT = ("value", "percent_change")  # besides fractions


def read_columns(
    sheet: Body, positions: Mapping[Column, int], conventions: Conventions
) -> pl.DataFrame:
    """The columns at those positions, typed, and `_line` if the sheet has lines."""
    raise_any(ragged_rows(sheet))
    columns = []
    problems: list[Problem] = []
    for column in positions:
        with collecting(problems):
            columns.append(_Reader(sheet, positions, column, conventions).read().alias(column.name))
    raise_any(problems)
    return pl.DataFrame(columns if sheet.lines is None else [*columns, sheet.lines])


class _Reader:
    """Reads one column, and looks at the others when it leaves a doubt."""

    def __init__(
        self,
        sheet: Body,
        positions: Mapping[Column, int],
        column: Column,
        conventions: Conventions,
    ) -> None:
        if column.kind == "fraction":
            sheet = sheet.with_percent_signs(positions[column])
        self.sheet, self.positions, self.column = sheet, positions, column
        self.conventions = conventions
        self.header = sheet.header.cells[positions[column]]
        self.cells = sheet.column(positions[column])
        if isinstance(self.cells.dtype, pl.Categorical | pl.Enum):
            self.cells = self.cells.cast(pl.String)

    def read(self) -> pl.Series:
        if self.cells.null_count() == len(self.cells):
            return pl.repeat(None, len(self.cells), dtype=DTYPES[self.column.kind], eager=True)
        if self.sheet.grid.is_workbook and self.cells.dtype == pl.String:
            self._refuse_uncalculated()
        if self.column.kind == "text":
            return self._text()
        if self.column.kind == "date":
            return self._dates()
        numbers = self._numbers()
        return self._as_fractions(numbers) if self.column.kind == "fraction" else numbers

    def _text(self) -> pl.Series:
        cells = self.cells
        if cells.dtype == pl.String:
            if self.column.name == "currency":
                cells = cells.str.strip_suffix(".")  # "COP." would be another currency
            cells = cells if self.sheet.lines is None else unescaped(cells)
            return cells.str.strip_prefix(EXACT) if self.sheet.grid.is_workbook else cells
        if cells.dtype.is_float():  # whole numbers, from a library that has no null for them
            return cells.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
        if cells.dtype.is_integer():
            return cells.cast(pl.String)
        raise self._wrong_dtype(Text("Store it as text."))

    def _dates(self) -> pl.Series:
        if self.cells.dtype == pl.Date:
            return self.cells
        if self.cells.dtype == pl.Datetime:
            return self.cells.dt.date()
        if self.cells.dtype.is_integer():
            self.cells = self.cells.cast(pl.String)
        dates = self._parse(DATES, self.conventions.date_order)
        if self.sheet.grid.is_workbook:
            self._refuse_half_converted(dates)
        if str(self.cells[0]).isdecimal() and (late := late_unix_times(self.cells)):
            message = Text("is a Unix time so late in its day (UTC) that it may mark the next")
            self._refuse(self.cells.is_in(late), message, Text("Write dates like 2022-06-17."))
        return dates

    def _numbers(self) -> pl.Series:
        cells = self.cells
        if cells.dtype == pl.Float32:  # by its digits, or 0.45 would become 0.449999988
            cells = cells.cast(pl.String).cast(pl.Float64)
        if cells.dtype.is_numeric():
            numbers = cells.cast(pl.Float64)
            return numbers.fill_nan(None) if numbers.is_nan().any() else numbers
        if self.column[:2] == ("ratio", "number") and cells.dtype == pl.String:
            for cell in cells.drop_nulls().unique(maintain_order=True):
                if doubt := doubt_of(cell):
                    self._refuse(cells == cell, *doubt)
            return self._parse(RATIOS, self.conventions.decimal)
        is_amount = self.column.kind == "number" and self.column.name not in _MAY_BE_PERCENT
        return self._parse(AMOUNTS if is_amount else NUMBERS, self.conventions.decimal)

    def _as_fractions(self, numbers: pl.Series) -> pl.Series:
        """Under a header such as "Weight (%)", a bare 45 is 45%."""
        if "%" not in self.header:
            return numbers
        bare = numbers.is_not_null()
        if self.cells.dtype == pl.String:
            bare &= ~self.cells.str.ends_with("%").fill_null(False)
        if self.sheet.grid.percent_lines is None:
            message = Text("may be shown as a percentage, and this workbook's formats are unknown")
            advice = Text("Open it in Excel, and save it as .xlsx.")
            self._refuse(bare & numbers.is_between(0, 1, closed="right"), message, advice)
        if not (numbers.filter(bare) > 1).any():
            message = Text("may be a percentage or a fraction of 1")
            advice = Text("Take the % out of the header if 1 is the whole, or put it in each cell.")
            self._refuse(bare & (numbers != 0), message, advice)
        return (numbers / 100).round_sig_figs(15).zip_with(bare, numbers)

    def _parse(self, notation: Notation, asked: str | None) -> pl.Series:
        if self.cells.dtype != pl.String:
            raise self._wrong_dtype(notation.store_as)
        if self.sheet.lines is None:
            self.cells = self.cells.str.strip_chars()
        values = notation.parse(self.cells, self._choice(notation, asked))
        if values.null_count() > self.cells.null_count():
            unread = set(self.cells.filter(values.is_null()).to_list())
            if wrong := [cell for cell in unread if cell and not is_blank(cell)]:
                self._refuse(self.cells.is_in(wrong), notation.unreadable, notation.write_like)
        return values

    def _choice(self, notation: Notation, asked: str | None) -> str:
        """What the column proves, else the rest of the file, else the flag, else the header."""
        proofs, doubtful = notation.weigh(self.cells)
        if len(proofs) > 1:
            first, second = sorted(proofs.values(), key=self._index)
            place = self.sheet.place(self._index(first))
            message = Text("is written unlike {cell} at {place}", cell=quoted(first), place=place)
            raise self._error(second, message, notation.write_alike)
        if doubtful is None:
            return next(iter(proofs), notation.choices[0])
        proofs = proofs or self._proofs_elsewhere(notation)
        if len(proofs) == 1:
            [(choice, proof)] = proofs.items()
            if asked in (None, choice):
                return choice
            message = Text(
                "is in doubt: {cell} contradicts {flag}",
                cell=quoted(proof),
                flag=f"{notation.flag} {asked}",
            )
            raise self._error(doubtful, message, Text("Leave the flag out, or mend the file."))
        if settled := asked or (None if proofs else self._presumed(notation)):
            return str(settled)
        one, other = (notation.parse(pl.Series([doubtful]), way)[0] for way in notation.choices)
        message = Text("may be {one!s} or {other!s}", one=one, other=other)
        flags = any_of(f"{notation.flag} {choice}" for choice in notation.choices)
        advice = Text("Say which with {flags}.", flags=flags)
        raise self._error(doubtful, message, advice)

    def _proofs_elsewhere(self, notation: Notation) -> dict[str, str]:
        texts = {at for column, at in self.positions.items() if column.kind == "text"}
        proofs: dict[str, str] = {}
        for position, cells in enumerate(self.sheet.cells):
            # One stray cell in a column of remarks proves nothing.
            if position not in texts and cells.dtype == pl.String and _holds(cells, notation):
                found = notation.weigh(cells).proofs  # a volume may look like 25032021
                proofs |= {choice: cell for choice, cell in found.items() if not cell.isdecimal()}
        return proofs

    def _presumed(self, notation: Notation) -> str | None:
        if notation is DATES:
            hint = re.search(r"\b(dd)[-/.]mm|\bmm[-/.]dd", self.header.lower())
            return ("dmy" if hint[1] else "mdy") if hint and "yy-" not in self.header else None
        return "point" if self._is_written_by_program() else None

    def _is_written_by_program(self) -> bool:
        """Our own names, commas and ISO dates, and no number like 18.500 or "1,234"."""
        names = self.sheet.header.cells
        dates = [at for column, at in self.positions.items() if column.kind == "date"]
        return (
            self.sheet.grid.delimiter == ","
            and all(names[at] == column.name for column, at in self.positions.items())
            and all(self.sheet.column(at).str.contains(r"^\d{4}-").all() for at in dates)
            and not self.cells.str.contains(r",|\.\d\d0$").any()
        )

    def _refuse_uncalculated(self) -> None:
        message = Text("is a formula that has not been calculated")
        advice = Text("Open the workbook in Excel and save it.")
        rows = (self.cells == UNCALCULATED).arg_true()
        places = (self._place(self.sheet.place(index)) for index in rows.head(MOST_REPEATS))
        problems = [Problem(place, message, advice) for place in places]
        raise_any(problems + and_more(self._place(self.sheet.grid.source), len(rows)))

    def _refuse_half_converted(self, dates: pl.Series) -> None:
        """Given dates of the other order, Excel swaps those it can and leaves the rest as text."""
        is_text = self.cells.str.contains(r"^\d\d?[-/.]\d\d?[-/.]\d")
        day = dates.dt.day()
        converted, left = day.filter(~is_text), day.filter(is_text)
        if converted.count() and (converted <= 12).all() and (left > 12).all():
            message = Text("is text among dates whose day and month Excel may have swapped")
            self._refuse(is_text, message, Text("Use the original file, not one saved by Excel."))

    def _refuse(self, wrong: pl.Series, message: Text, advice: Text) -> None:
        if wrong.any():
            rows = wrong.arg_true()
            problems = [self._problem(index, message, advice) for index in rows.head(MOST_REPEATS)]
            raise ColidxError(*problems, *and_more(self._place(self.sheet.grid.source), len(rows)))

    def _error(self, cell: str, message: Text, advice: Text) -> ColidxError:
        return ColidxError(self._problem(self._index(cell), message, advice))

    def _wrong_dtype(self, advice: Text) -> ColidxError:
        message = Text("holds {dtype}", dtype=str(self.cells.dtype))
        return ColidxError(Problem(self._place(self.sheet.grid.source), message, advice))

    def _problem(self, index: int, message: Text, advice: Text) -> Problem:
        place = self._place(self.sheet.place(index))
        return Problem(place, sentences(quoted(str(self.cells[index])), message), advice)

    def _place(self, row: str) -> Text:
        return in_column(row, self.header or self.column.name)

    def _index(self, cell: str) -> int:
        return int((self.cells == cell).arg_true()[0])


def _holds(cells: pl.Series, notation: Notation) -> bool:
    """Whether the first cells are all dates, or all numbers."""
    texts = [cell.removesuffix("%") for cell in cells.drop_nulls().head(20) if not is_blank(cell)]
    sample = pl.Series(texts, dtype=pl.String)
    return any(not notation.parse(sample, choice).has_nulls() for choice in notation.choices)
