"""The table of the user's own figures, which is read only when something asks for it."""

from collections.abc import Callable, Iterator
from functools import cached_property

import polars as pl

from colidx.definition.measures import reserved
from colidx.errors import Problem, in_column, raise_any
from colidx.tables.own_columns import disputes, has_repeats, pooled
from colidx.tables.schemas import FIGURES
from colidx.tables.validation import numbered, row_problems
from colidx.text import Text


class FigureTable:
    """Call it for date, security_id and a Float64 column a figure: one row a day and id."""

    def __init__(
        self, read: Callable[[], pl.DataFrame | None] = lambda: None, source: str = FIGURES.name
    ) -> None:
        self._read, self._source = read, source

    def __call__(self) -> pl.DataFrame:
        return self._figures

    @property
    def text_columns(self) -> list[str]:
        """Those that were left out, as they hold no numbers."""
        return text_columns(self.as_given)

    @cached_property
    def as_given(self) -> pl.DataFrame:
        """The rows before any is merged with another, each with its place."""
        rows = self._read()
        return numbered(pl.DataFrame(schema=FIGURES.schema) if rows is None else rows)

    @cached_property
    def _figures(self) -> pl.DataFrame:
        rows = self.as_given.drop(self.text_columns)
        problems = row_problems(rows, FIGURES.widened(rows), self._source)
        raise_any([*taken_names(rows, self._source), *problems])
        if has_repeats(rows, FIGURES):
            raise_any(p for found in disputes(rows, FIGURES, self._source).values() for p in found)
            rows = pooled(rows, FIGURES).unique(FIGURES.key, keep="first", maintain_order=True)
        return rows.select(*FIGURES.widened(rows).schema)


def text_columns(rows: pl.DataFrame) -> list[str]:
    return [name for name in FIGURES.own_columns(rows) if rows[name].dtype == pl.String]


def is_dated_at_period_end(rows: pl.DataFrame) -> bool:
    """Accounts dated on the day that they close would be used weeks before they were published."""
    day = pl.col("date")
    is_end = (day == day.dt.month_end()) & (day.dt.month() % 3 == 0)
    return bool(rows.height and rows.select(is_end.all()).item())


def taken_names(rows: pl.DataFrame, source: str) -> Iterator[Problem]:
    for name in FIGURES.own_columns(rows):
        if reason := reserved(name):
            advice = Text("Rename it, as in own_{name}.", name=name)
            yield Problem(in_column(source, name), reason, advice)
