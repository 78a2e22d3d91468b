"""Naming rows in messages."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from colidx.errors import Problem
from colidx.tables.reading.body import MOST_REPEATS, and_more
from colidx.text import Text


def place(source: str, row: Mapping[str, Any]) -> str:
    return f"{source}:{row['_line']}" if row.get("_line") else source


def figure(value: object) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def problems_in(rows: pl.DataFrame, checks: Mapping[Text, pl.Expr], source: str) -> list[Problem]:
    """A problem for the first few rows that each check finds."""
    problems = []
    for message, is_wrong in checks.items():
        wrong = rows.filter(is_wrong)
        for row in wrong.head(MOST_REPEATS).iter_rows(named=True):
            values = ", ".join(figure(v) for k, v in row.items() if k != "_line" and v is not None)
            shown = message + f" ({values})" if values else message
            problems.append(Problem(place(source, row), shown, Text("Mend the row.")))
        problems += and_more(source, wrong.height)
    return problems
