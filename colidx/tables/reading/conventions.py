"""The two things that a file must settle: its decimal mark, and the order of day and month."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import polars as pl

from colidx.text import Text


class Conventions(NamedTuple):
    """What the user says of a file that leaves it in doubt."""

    decimal: str | None = None  # "point" or "comma"
    date_order: str | None = None  # "dmy" or "mdy"
    columns: tuple[tuple[str, str], ...] = ()  # pairs of our name and the file's


class Evidence(NamedTuple):
    """What the cells of a column show of a notation."""

    proofs: dict[str, str]  # for each choice, a cell that can be read in no other way
    doubtful: str | None  # a cell that has two readings


class Notation(NamedTuple):
    """A way of writing cells, of which there are two choices."""

    flag: str
    choices: tuple[str, str]
    weigh: Callable[[pl.Series], Evidence]
    parse: Callable[[pl.Series, str], pl.Series]  # null where a cell cannot be read
    unreadable: Text  # said of such a cell
    write_like: Text  # the advice for it
    write_alike: Text  # the advice for a column that has both choices
    store_as: Text  # the advice for a column of another type


# What people and programs write for "no value". Ids are never tested against it.
BLANKS = frozenset(
    (
        "",
        "-",
        "--",
        "–",
        "—",
        "na",
        "n/a",
        "n.a.",
        "nd",
        "n/d",
        "n.d.",
        "nan",
        "nat",
        "null",
        "none",
    )
)


def is_blank(cell: str) -> bool:
    return cell.lower() in BLANKS or cell.upper().startswith(("#N/A", "#N/D"))


def weigh_cells(
    cells: Iterable[str], choices: tuple[str, str], read: Callable[[str, str], object]
) -> Evidence:
    """Read each cell both ways, and see which ways survive."""
    proofs: dict[str, str] = {}
    doubtful = None
    for cell in cells:
        first, second = (read(cell, choice) for choice in choices)
        if first == second:
            continue
        if first is None or second is None:
            proofs.setdefault(choices[first is None], cell)
        else:
            doubtful = doubtful or cell
    return Evidence(proofs, doubtful)
