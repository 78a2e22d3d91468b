"""The words for an incoming cell that contradicts a stored one, or another that comes with it."""

from collections.abc import Mapping, Sequence
from typing import Any

from colidx.errors import Problem
from colidx.jobs.importing.merged import SOURCE
from colidx.text import Text
from colidx.vendors.rows import figure, place

Row = Mapping[str, Any]


def with_stored(row: Row, key: Sequence[str], column: str, value: object, stored: str) -> Problem:
    message = Text(
        "{column} of {key} is {value}, but {stored} is stored",
        column=column,
        key=key_of(row, key),
        value=figure(value),
        stored=stored,
    )
    return Problem(place_of(row), message)


def with_another_row(row: Row, key: Sequence[str], column: str, other: Row) -> Problem:
    message = Text(
        "{column} of {key} is {value}, but {place} has {other}",
        column=column,
        key=key_of(row, key),
        value=figure(row[column]),
        place=place(other[SOURCE], other) if SOURCE in other else Text("another stored row"),
        other=figure(other[column]),
    )
    advice = Text(
        "Remove the wrong one, or import the right one afterwards, alone, with --replace."
    )
    return Problem(place_of(row), message, advice)


def key_of(row: Row, key: Sequence[str]) -> str:
    """'ISA 2022-03-01', without the working columns."""
    return " ".join(figure(row[part]) for part in key if row[part] is not None and part[0] != "_")


def place_of(row: Row) -> str:
    return place(row[SOURCE], row) if row.get(SOURCE) else Text("the data folder")
