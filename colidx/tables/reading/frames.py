"""A table that a program hands over, as a Polars frame."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

import polars as pl

from colidx.errors import ColidxError, Problem
from colidx.text import Text


def as_frame(table: Any, name: str) -> pl.DataFrame:
    """From Polars, pandas or Arrow, or from a dictionary of columns or a list of rows."""
    if isinstance(table, pl.DataFrame | pl.LazyFrame):
        return table.lazy().collect() if isinstance(table, pl.LazyFrame) else table
    try:
        if hasattr(table, "reset_index") and hasattr(table, "dtype"):  # a series of levels
            table = table.rename_axis("date").to_frame("level")
        if hasattr(table, "reset_index") and hasattr(table, "columns"):
            return _from_pandas(table)
        if isinstance(table, list) and all(isinstance(row, Mapping) for row in table):
            return pl.DataFrame(table, infer_schema_length=None)
        if table is not None and not isinstance(table, str | bytes | PathLike | list | tuple):
            return pl.DataFrame(table, strict=False)
    except (TypeError, ValueError, pl.exceptions.PolarsError) as error:
        message = Text("cannot be read as a table: {reason}", reason=str(error).partition("\n")[0])
        raise ColidxError(Problem(name, message, _TAKEN)) from None
    message = Text("is a {type}, not a table", type=type(table).__name__)
    raise ColidxError(Problem(name, message, _TAKEN))


_TAKEN = Text("Give a Polars, pandas or Arrow frame, with one type in each column.")


def _from_pandas(table: Any) -> pl.DataFrame:
    """A named index holds columns, as the dates often are."""
    table = table.reset_index(drop=not any(table.index.names))
    return pl.from_pandas(table.rename(columns=str))
