"""The securities. A line keeps one position in every array, through any change of its id."""

from bisect import bisect_right
from collections import Counter
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from colidx.arrays import Ints, Labels, Mask
from colidx.errors import Problem, raise_any
from colidx.market.calendar import Calendar
from colidx.market.columns import as_codes, names_of
from colidx.market.folder import Tables
from colidx.market.validation import place_of

CODES = ("exchange", "currency", "country", "headquarters", "operations")
ATTRIBUTES = ("security_id", "company_id", "name", "sector", "type", *CODES)
DEFAULTS = {"type": "equity", "exchange": "XBOG", "currency": "COP", "country": "CO"}
_EQUITY_IN_SPANISH = ("acción", "accion", "acciones", "ordinaria", "preferencial", "preferente")
Row = dict[str, Any]


class Listing:
    """What `securities` says of every line on some day."""

    def __init__(self, columns: dict[str, Labels], described: Mask) -> None:
        self.columns = columns
        self.described = described  # false before a line's first row
        self.ids, self.names = columns["security_id"], columns["name"]
        self.companies, self.sectors = columns["company_id"], columns["sector"]
        self._groups: dict[str, Ints] = {}
        self._matches: dict[tuple[str, tuple[str, ...]], Mask] = {}

    def groups(self, column: str) -> Ints:
        """A number for each value of a column, in their alphabetical order; -1 where empty."""
        if column not in self._groups:
            values = self.columns[column].tolist()
            numbers = {value: n for n, value in enumerate(sorted(set(values) - {None}))}
            self._groups[column] = np.array([numbers.get(value, -1) for value in values], np.int64)
        return self._groups[column]

    @property
    def company(self) -> Ints:
        return self.groups("company_id")

    @cached_property
    def company_count(self) -> int:
        return int(self.company.max()) + 1

    def with_siblings(self, lines: Mask) -> Mask:
        """All the lines of the companies that own these."""
        owners = np.zeros(self.company_count, bool)
        owners[self.company[lines]] = True
        return owners[self.company]

    def matches(self, column: str, wanted: tuple[str, ...]) -> Mask:
        if (column, wanted) not in self._matches:
            self._matches[column, wanted] = self._matching(column, wanted)
        return self._matches[column, wanted]

    def _matching(self, column: str, wanted: tuple[str, ...]) -> Mask:
        folded = {value.casefold() for value in wanted}
        found = np.array([(value or "").casefold() in folded for value in self.columns[column]])
        found.flags.writeable = False
        return found


class Lines:
    def __init__(self, tables: Tables) -> None:
        rows = tables["securities"].to_dicts()
        _unify_spelling(rows)
        renames = tables["actions"].filter(kind="rename").sort("date", "security_id").to_dicts()
        ids = {row["security_id"] for row in rows}
        self._by_fold = _unambiguous(ids | {row["other_id"] for row in renames})
        roots = self._roots(ids, renames, tables.sources["actions"])
        first_ids = sorted(set(roots.values()))
        numbers = {name: line for line, name in enumerate(first_ids)}
        self.position = {name: numbers[root] for name, root in roots.items()}
        self.size = len(first_ids)

        versions = self._versions(rows, renames, first_ids)
        firsts: list[Row] = [{} for _ in first_ids]
        for _, line, row in reversed(versions):
            firsts[line] = row
        self.exchanges = np.array([row["exchange"] for row in firsts], object)
        self.currencies = np.array([row["currency"] for row in firsts], object)
        self.places = [place_of(row, tables.sources["securities"]) for row in firsts]
        self.stated_listing: list[date | None] = [row.get("listed_on") for row in firsts]
        self.calendars = {code: Calendar(code) for code in sorted(set(self.exchanges))}
        self.home = Counter(sorted(self.exchanges)).most_common(1)[0][0]
        raise_any(
            Problem(
                f"{place_of(row, tables.sources['securities'])}, column currency",
                f"{row['security_id']} changes from {self.currencies[line]} to {row['currency']}",
                "A line keeps its currency: list the new one as a line of its own.",
            )
            for _, line, row in versions
            if row["currency"] != self.currencies[line]
        )
        self._firsts, self._changes = firsts, versions
        self._change_days = [day for day, _, _ in versions]
        self._listings: dict[int, Listing] = {}

    def on(self, day: date) -> Listing:
        count = bisect_right(self._change_days, day)
        if count not in self._listings:
            rows, described = list(self._firsts), np.zeros(self.size, bool)
            for _, line, row in self._changes[:count]:
                rows[line], described[line] = row, True
            columns = {name: np.array([row[name] for row in rows], object) for name in ATTRIBUTES}
            self._listings[count] = Listing(columns, described)
        return self._listings[count]

    def find(self, security_id: str) -> int:
        """A line's position, or -1. Letter case and stray spaces do not matter."""
        if security_id not in self.position:
            security_id = self._by_fold.get(security_id.strip().casefold(), "")
        return self.position.get(security_id, -1)

    def locate(self, ids: pl.Series) -> Ints:
        """`find` for a whole column."""
        if len(ids) < 2000:
            return np.array([self.find(name) for name in ids], np.int64)
        codes = as_codes(ids)
        found = np.array([self.find(name) for name in names_of(codes)], np.int64)
        return found.take(codes.to_physical().to_numpy())

    def next_session(self, line: int, day: date) -> date:
        """An event dated on a closed day happens when the line's exchange next opens."""
        return self.calendars[self.exchanges[line]].on_or_after(day)

    def _roots(self, ids: set[str], renames: list[Row], source: str) -> dict[str, str]:
        """For every id, the first id of its line."""
        roots = {name: name for name in ids}
        retired: set[str] = set()
        problems = []
        for row in renames:
            for column in ("security_id", "other_id"):
                row[column] = self._by_fold.get(row[column].strip().casefold(), row[column])
            old, new = row["security_id"], row["other_id"]
            taken = new in retired or roots.get(new, new) != new
            if old not in roots or (taken and roots[new] != roots[old]):
                message = f"{old} cannot become {new}, which another rename also uses"
                mend = "Give each line ids of its own, and date its renames in order."
                problems.append(Problem(place_of(row, source), message, mend))
            else:
                roots[new] = roots[old]
                retired.add(old)
        raise_any(problems)
        return roots

    def _versions(
        self, rows: list[Row], renames: list[Row], first_ids: list[str]
    ) -> list[tuple[date, int, Row]]:
        """Each change to a line, oldest first. An empty cell keeps what stood before."""
        born = {row["other_id"]: row["date"] for row in reversed(renames)}
        born = {name: day for name, day in born.items() if first_ids[self.position[name]] != name}
        changes = [(row["date"], {"security_id": row["other_id"]}, True) for row in renames]
        for row in sorted(rows, key=lambda row: row["date"] or date.min):
            since = max(row["date"] or date.min, born.get(row["security_id"], date.min))
            changes.append((since, row, False))
        stated: list[Row] = [{"security_id": name} for name in first_ids]
        versions = []
        for day, row, is_rename in sorted(changes, key=lambda change: change[0]):
            line = self.position[row["security_id"]]
            before = stated[line]
            stated[line] = before | {key: cell for key, cell in row.items() if cell is not None}
            if not is_rename:
                stated[line]["security_id"] = before["security_id"]
            # A daily snapshot repeats most rows.
            if len(before) == 1 or any(stated[line].get(k) != before.get(k) for k in ATTRIBUTES):
                version = _with_defaults(stated[line])
                # A company that goes by a line's id stays one company when the line is renamed.
                if (namesake := self.position.get(version["company_id"])) is not None:
                    version["company_id"] = first_ids[namesake]
                versions.append((day, line, version))
        return versions


def _with_defaults(stated: Row) -> Row:
    own = stated["security_id"]
    row = {"company_id": own, "name": own, "sector": None, **DEFAULTS, **stated}
    return {"headquarters": row["country"], "operations": row["country"], **row}


def _unify_spelling(rows: list[Row]) -> None:
    """Otherwise 'Financials' and 'financials ' would be two sectors, each under the limit."""
    for column in ("security_id", "company_id", "sector", *CODES):
        values = {row[column] for row in rows} - {None}
        clean = {value: " ".join(value.split()) for value in values}
        first = {text.casefold(): text for text in sorted(clean.values(), reverse=True)}
        for value, text in clean.items():
            same = text if column == "security_id" else first[text.casefold()]
            clean[value] = text.upper() if column in CODES else same
        for row in rows:
            row[column] = clean.get(row[column]) or None
    for row in rows:
        row["type"] = "equity" if row["type"] in _EQUITY_IN_SPANISH else row["type"]


def _unambiguous(ids: set[str]) -> dict[str, str]:
    counts = Counter(name.casefold() for name in ids)
    return {name.casefold(): name for name in ids if counts[name.casefold()] == 1}
