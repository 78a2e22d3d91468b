"""The securities. A line keeps one position in every array, through any change of its id."""

from bisect import bisect_right
from collections import Counter
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from colidx.arrays import Ints, Labels, Mask
from colidx.definition.rules import is_market
from colidx.errors import Problem, in_column, raise_any
from colidx.market.calendar import Calendar
from colidx.market.identities import Identities
from colidx.tables.columns import as_codes, names_of
from colidx.tables.currencies import MINOR_UNITS, currency_code
from colidx.tables.folder import Tables
from colidx.tables.schemas import SECURITIES
from colidx.tables.validation import place_of
from colidx.text import Text

CODES = ("exchange", "currency", "country", "headquarters", "operations")
ATTRIBUTES = ("security_id", "company_id", "name", "sector", "type", *CODES)
DEFAULTS = {"type": "equity", "exchange": "XBOG", "currency": "COP", "country": "CO"}
_EQUITY_IN_SPANISH = ("acción", "accion", "acciones", "ordinaria", "preferencial", "preferente")
Row = dict[str, Any]


class Listing:
    """What `securities` says of every line on some day."""

    def __init__(self, columns: dict[str, Labels], described: Mask, places: list[str]) -> None:
        self.columns, self._places = columns, places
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
    def frame(self) -> pl.DataFrame:
        """The first columns of a review's sheet."""
        names = ("security_id", "company_id", "name", "sector")
        columns = [pl.Series(name, self.columns[name].tolist(), pl.String) for name in names]
        order = {"_company": self.company, "_alphabetical": self.groups("security_id")}
        return pl.DataFrame(columns).hstack(pl.DataFrame(order | {"_row": self._places}))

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
        if column == "currency":
            folded |= {minor.casefold() for minor, code in MINOR_UNITS.items() if code in wanted}
        found = np.array([(value or "").casefold() in folded for value in self.columns[column]])
        found.flags.writeable = False
        return found


class Lines:
    def __init__(self, tables: Tables, calendar: Calendar | None = None) -> None:
        """An index's `calendar` holds for its own exchange, and for lines that name no other."""
        rows, known = tables["securities"].to_dicts(), SECURITIES.schema
        own = [n for n in tables["securities"].columns if n not in known and n[0] != "_"]
        self._attributes = (*ATTRIBUTES, *own)
        _unify_spelling(rows, own)
        self.identities = Identities(tables)
        spells = self.identities.spells
        self.keys = tuple(sorted({spell.key for held in spells.values() for spell in held}))
        self.size = len(self.keys)
        self.position = {key: line for line, key in enumerate(self.keys)}
        self.position |= {name: self.position[found[0].key] for name, found in spells.items()}

        versions = self._versions(rows)
        firsts: list[Row] = [_with_defaults({"security_id": key}, key) for key in self.keys]
        for _, line, row in reversed(versions):
            firsts[line] = row
        self.unplaced = np.array(["_placed" not in row for row in firsts])  # no exchange is stated
        self.exchanges = np.array([row["exchange"] for row in firsts], object)
        if calendar:
            self.exchanges[self.following(calendar)] = calendar.code
        self.currencies = np.array([row["currency"] for row in firsts], object)
        self.places = [place_of(row, tables.sources["securities"]) for row in firsts]
        self.stated_listing: list[date | None] = [row.get("listed_on") for row in firsts]
        self.calendars = {
            code: calendar if calendar and code == calendar.code else _calendar_of(code)
            for code in sorted(set(self.exchanges))
        }
        self.home = Counter(sorted(self.exchanges)).most_common(1)[0][0]
        raise_any(
            Problem(
                in_column(place_of(row, tables.sources["securities"]), "currency"),
                Text(
                    "{line} changes from {currencies} to {currency}",
                    line=row["security_id"],
                    currencies=self.currencies[line],
                    currency=row["currency"],
                ),
                Text("A line keeps its currency: list the new one as a line of its own."),
            )
            for _, line, row in versions
            if row["currency"] != self.currencies[line]
        )
        self._firsts, self._changes = firsts, versions
        self._change_days = [day for day, _, _ in versions]
        self._listings: dict[int, Listing] = {}

    def following(self, calendar: Calendar) -> Mask:
        """The lines that take an index's calendar. Any but a market's holds for unknown ones."""
        takes = {code: code == calendar.code for code in set(self.exchanges)}
        if not is_market(calendar.code):
            takes = {code: not is_market(code) for code in takes}
        return np.asarray(self.unplaced | [takes[code] for code in self.exchanges])

    def on(self, day: date) -> Listing:
        count = bisect_right(self._change_days, day)
        if count not in self._listings:
            rows, described = list(self._firsts), np.zeros(self.size, bool)
            for _, line, row in self._changes[:count]:
                rows[line], described[line] = row, True
            columns = {
                name: np.array([row.get(name) for row in rows], object) for name in self._attributes
            }
            self._listings[count] = Listing(columns, described, self.places)
        return self._listings[count]

    def find(self, security_id: str, day: date = date.min) -> int:
        """The line that has an id on a day, or last had it; -1 if there is none.

        A market's tables need no day: `filing` has put their rows under their lines' first ids.
        """
        name = self.identities.spelt(security_id)
        if name in self.identities.spells:
            name = self.identities.spell(name, day).key
        return self.position.get(name, -1)

    def locate(self, ids: pl.Series, day: date = date.min) -> Ints:
        """`find` for a whole column."""
        if len(ids) < 2000:
            return np.array([self.find(name, day) for name in ids], np.int64)
        codes = as_codes(ids)
        found = np.array([self.find(name, day) for name in names_of(codes)], np.int64)
        return found.take(codes.to_physical().to_numpy())

    def next_session(self, line: int, day: date) -> date:
        """An event dated on a closed day happens when the line's exchange next opens."""
        return self.calendars[self.exchanges[line]].on_or_after(day)

    def session_before(self, line: int, day: date) -> date:
        return self.calendars[self.exchanges[line]].shift(day, -1)

    def _versions(self, rows: list[Row]) -> list[tuple[date, int, Row]]:
        """Each change to a line, oldest first. An empty cell keeps what stood before."""
        identities = self.identities
        changes: list[tuple[date, str, Row]] = []
        changes += [(r.day, r.key, {"security_id": r.new_id}) for r in identities.renames]
        named_on = {(r.key, r.new_id): r.day for r in reversed(identities.renames)}
        stated: dict[str, Row] = {key: {"security_id": key} for key in self.keys}
        for key, (day, name) in identities.births.items():
            stated[key] = {"security_id": name}
            former = next((row for row in rows if row["security_id"] == name), {})
            changes.append((day, key, {code: former.get(code) for code in CODES}))
        for row in sorted(rows, key=lambda row: row["date"] or date.min):
            name, day = row["security_id"], row["date"] or date.min
            spell = identities.spell(name, day)
            if (born := identities.spell(name, row["listed_on"] or day)).key in identities.births:
                spell, day = born, max(day, born.since)
            if spell.key != name:  # a row under a later id waits for the rename
                day = max(day, named_on.get((spell.key, name), day))
            if spell.rows != "stray":
                changes.append((day, spell.key, row | {"security_id": None}))
        versions = []
        for day, key, row in sorted(changes, key=lambda change: change[0]):
            before = stated[key]
            stated[key] = before | {name: cell for name, cell in row.items() if cell is not None}
            # A daily snapshot repeats most rows.
            if len(before) == 1 or any(
                stated[key].get(k) != before.get(k) for k in self._attributes
            ):
                versions.append((day, self.position[key], _with_defaults(stated[key], key)))
                if company := row.get("company_id"):
                    stated[key]["_company"] = self._company(company, day)
                versions[-1][2]["company_id"] = stated[key].get("_company", key)
        return versions

    def _company(self, company_id: str, day: date) -> str:
        """A company that goes by a line's id stays one company when the line is renamed."""
        known = company_id in self.identities.spells
        return self.identities.spell(company_id, day).key if known else company_id


def _calendar_of(exchange: str) -> Calendar:
    return Calendar(exchange if is_market(exchange) else "WEEKDAYS")


def _with_defaults(stated: Row, key: str) -> Row:
    row = {"company_id": key, "name": stated["security_id"], "sector": None, **DEFAULTS, **stated}
    row |= {"_placed": True} if "exchange" in stated else {}
    return {"headquarters": row["country"], "operations": row["country"], **row}


def _unify_spelling(rows: list[Row], own: list[str]) -> None:
    """Otherwise 'Financials' and 'financials ' would be two sectors, each under the limit."""
    for column in ("security_id", "company_id", "sector", *CODES, *own):
        values = {row[column] for row in rows} - {None}
        clean = {value: " ".join(value.split()) for value in values}
        first = {text.casefold(): text for text in sorted(clean.values(), reverse=True)}
        for value, text in clean.items():
            text = currency_code(text) if column == "currency" else text
            same = text if column == "security_id" else first.get(text.casefold(), text)
            clean[value] = text.upper() if column in CODES else same
        for row in rows:
            row[column] = clean.get(row[column]) or None
    for row in rows:
        row["type"] = "equity" if row["type"] in _EQUITY_IN_SPANISH else row["type"]
