"""One spelling for each id and keyword, so that rows match as they will on load."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

import polars as pl

from colidx.tables.currencies import currency_codes
from colidx.tables.schemas import ACTIONS, DIVIDENDS, PRICES, SECURITIES, Table
from colidx.tables.validation import word

_IDS = ("security_id", "other_id")
_NAMES = ("index", "list", "name", "holder")  # where they are part of a key

Frames = Mapping[Table, pl.DataFrame]


def fold(name: str) -> str:
    return _trimmed(name).casefold()


def _trimmed(name: str) -> str:
    return " ".join(name.split())


class Spelling:
    """A name is spelt as `securities` has it, else as it is stored, else as it first comes."""

    def __init__(self, stored: Frames, incoming: Frames, replace: bool = False) -> None:
        self._two_lines = _in_two_cases(stored, incoming, replace)
        frames = [*stored.items(), *incoming.items()]
        frames.sort(key=lambda pair: pair[0] is not SECURITIES)
        self._first: dict[tuple[str, str], str] = {}
        if PRICES in stored and SECURITIES in stored:  # of two made one, the traded id is kept
            listed = _values(stored[SECURITIES], "security_id")
            traded = set(_values(stored[PRICES], "security_id"))
            self._learn("security_id", filter(traded.__contains__, listed))
        for table, rows in frames:
            for column in named_columns(table):
                self._learn(column, _values(rows, column))

    def _learn(self, column: str, names: Iterable[str]) -> None:
        for name in names:
            self._first.setdefault(_entry(column, name), _trimmed(name))

    def of(self, column: str, name: str) -> str:
        if column in _IDS and fold(name) in self._two_lines:
            return _trimmed(name)
        return self._first.get(_entry(column, name), name)

    def applied(self, table: Table, rows: pl.DataFrame) -> pl.DataFrame:
        """Or else a "Split" of "Isa" would be stored beside that of "ISA", and be applied twice."""
        spelt = []
        for column in named_columns(table):
            names = _values(rows, column)
            if changes := {n: new for n in names if (new := self.of(column, n)) != n}:
                spelt.append(pl.col(column).replace(changes))
        if table in (ACTIONS, DIVIDENDS) and "kind" in rows.columns:
            spelt.append(word("kind"))
        if "currency" in table.schema and "currency" in rows.columns:
            spelt.append(currency_codes(pl.col("currency")))
        if "return_type" in table.schema and "return_type" in rows.columns:
            spelt.append(word("return_type").fill_null("price"))
        return rows.with_columns(spelt)


def named_columns(table: Table) -> list[str]:
    return [name for name in table.schema if name in _IDS or (name in _NAMES and name in table.key)]


def _entry(column: str, name: str) -> tuple[str, str]:
    return "security_id" if column in _IDS else column, fold(name)


def _values(rows: pl.DataFrame | None, column: str) -> list[str]:
    if rows is None or column not in rows.columns:
        return []
    return rows[column].unique(maintain_order=True).drop_nulls().to_list()


def _in_two_cases(stored: Frames, incoming: Frames, replace: bool) -> set[str]:
    """Ids that `securities` lists in two letter cases, which are two lines on load.

    Replacing one of a stored pair makes them one, unless each has prices of its own.
    """
    new, old = (_spellings(frames.get(SECURITIES)) for frames in (incoming, stored))
    ids = {name for name, forms in old.items() if len(forms) > 1}
    if replace and ids:
        traded = _spellings(stored.get(PRICES))
        ids = {name for name in ids if name not in new or len(traded[name] & old[name]) > 1}
    return ids | {name for name, forms in new.items() if len(forms) > 1}


def _spellings(rows: pl.DataFrame | None) -> defaultdict[str, set[str]]:
    forms = defaultdict(set)
    for name in _values(rows, "security_id"):
        forms[fold(name)].add(_trimmed(name))
    return forms
