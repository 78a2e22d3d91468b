"""The sheet: a frame with a row for each line of the market, to which each stage adds columns.

A column whose name starts with an underscore is for later stages, and is not published. `columns`
lists them.
"""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache, wraps
from typing import Any, NamedTuple, ParamSpec, TypeVar

import numpy as np
import polars as pl
from polars import col

from colidx.definition.limits import Limit
from colidx.definition.measures import Measure
from colidx.definition.rules import Rules
from colidx.definition.selection import AtMost, Override, Step
from colidx.definition.values import column_of
from colidx.errors import Problem, in_column, raise_any
from colidx.findings.finding import Finding
from colidx.review.schedule import Dates
from colidx.text import Text

Sheet = pl.DataFrame
P = ParamSpec("P")
T = TypeVar("T")


class Terms(NamedTuple):
    """The rules of one review."""

    rules: Rules
    dates: Dates
    on: Dates  # with the data's last day in place of a date that is still to come
    overrides: tuple[Override, ...] = ()
    additions: tuple[Step, ...] | None = None  # a reweighting's steps; None at a reconstitution
    lacking: tuple[Text, ...] = ()  # what the data lacks for the screens, so that the members stay


class Staged(NamedTuple):
    sheet: Sheet
    findings: Sequence[Finding] = ()


class Figure(NamedTuple):
    """A measure on one of the review's dates, in the index's currency unless another is named."""

    measure: Measure
    as_of: str = "reference"
    currency: str = ""

    @property
    def column(self) -> str:
        day = "" if self.as_of == "reference" else self.as_of
        return "_".join(filter(None, (self.measure.text, day, self.currency.lower())))


FLOAT_CAP = Figure(Measure("float_cap"))


def put(sheet: Sheet, **columns: pl.Series | np.ndarray) -> Sheet:
    """Like `with_columns`, at a tenth of its cost. NaN becomes null."""
    sheet, names, added = sheet.clone(), sheet.columns, []
    for name, values in columns.items():
        is_array = isinstance(values, np.ndarray)
        series = pl.Series(name, values, nan_to_null=True) if is_array else values.alias(name)  # type: ignore[union-attr]
        if name in names:
            sheet.replace_column(names.index(name), series)
        else:
            added.append(series)
    return sheet.hstack(added, in_place=True)


def texts(size: int, by_line: dict[int, str]) -> pl.Series:
    cells: list[str | None] = [None] * size
    for line, text in by_line.items():
        cells[line] = text
    return pl.Series(cells, dtype=pl.String)


def evaluate(sheet: Sheet, expression: pl.Expr) -> pl.Series:
    return sheet.select(expression).to_series()


@cache
def nulls(size: int, dtype: type[pl.DataType] = pl.Float64) -> pl.Series:
    return pl.Series(dtype=dtype).clear(size)


@lru_cache(1024, typed=True)
def same(value: float, size: int) -> pl.Series:
    """A column with one value for every line."""
    return pl.Series([value]).new_from_index(0, size)


def only(values: pl.Series, lines: pl.Series) -> pl.Series:
    """Null for the other lines. Arithmetic on series costs a tenth of an expression's."""
    return values.zip_with(lines, nulls(len(values)))


def shares_of(values: pl.Series) -> pl.Series:
    """By a single number Polars divides through its inverse, and 3 / 4 may then miss 0.75."""
    return values / (values * 0 + values.drop_nulls().sum())


def company_total(values: pl.Expr, lines: pl.Expr) -> pl.Expr:
    return pl.when(lines).then(values).sum().over("_company")


def with_siblings(lines: pl.Expr) -> pl.Expr:
    """All the lines of the companies that own these."""
    return col("_company").is_in(col("_company").filter(lines).implode())


def company_count(sheet: Sheet, lines: pl.Series) -> int:
    return sheet["_company"].filter(lines).n_unique()


def ids(sheet: Sheet, lines: pl.Series) -> list[str]:
    return sheet["security_id"].filter(lines).to_list()


def require_groups(sheet: Sheet, lines: pl.Series, entry: Limit | AtMost) -> None:
    """A line in no group would slip past a limit on groups."""
    if (lacking := lines & (sheet[f"_per:{entry.per}"] < 0)).any():
        column = column_of(entry.per)
        raise_any(
            Problem(
                in_column(place, column),
                Text(
                    "{line} has no {column}, which the limit at {place} needs",
                    line=name,
                    column=column,
                    place=entry.place,
                ),
                Text("Fill it in."),
            )
            for name, place in sheet.filter(lacking).select("security_id", "_row").iter_rows()
        )


def built_once(build: Callable[P, T]) -> Callable[P, T]:
    """For expressions, which cost more to build than to run. Frozen rules are known by identity."""
    built: dict[tuple[int, ...], tuple[Any, T]] = {}

    @wraps(build)
    def cached(*arguments: P.args, **_: P.kwargs) -> T:
        if (key := tuple(map(id, arguments))) not in built:
            if len(built) > 4096:
                built.clear()
            built[key] = (arguments, build(*arguments, **_))  # kept, so that no id is used again
        return built[key][1]

    return cached
