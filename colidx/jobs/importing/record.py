"""Which files a data folder has taken, so that an old one undoes no later mend."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import msgspec
import polars as pl

from colidx.errors import ColidxError, Problem
from colidx.storage.transaction import Transaction
from colidx.tables.journal import as_changed
from colidx.tables.stored import stored_names
from colidx.text import Text, verbatim
from colidx.vendors.download import Download, Reading

RECORD = ".colidx.imported.json"


class Entry(msgspec.Struct):
    """A file's name and folders can supply a date, a ticker or a table, so they count too."""

    sha256: str
    flags: str
    names: list[str]
    subject: str  # a hash of its ids and dates as they were read
    layout: str  # in English
    tables: list[str]
    lost: list[str] = []  # those of its tables that have since been deleted


class _File(msgspec.Struct):
    files: list[Entry]


class SourceFile(NamedTuple):
    """A file of this import. It has no readings if it is skipped."""

    path: Path
    entry: Entry
    readings: list[Reading]


class Record:
    def __init__(self, folder: Path) -> None:
        self._path = folder / RECORD
        self._content = self._read()
        self._entries: dict[tuple[str, str], list[Entry]] = {}
        present = stored_names(folder)
        for entry in self._decoded():
            entry.lost = [t for t in entry.tables if t in entry.lost or t not in present]
            self._entries.setdefault((entry.sha256, entry.flags), []).append(entry)

    def _read(self) -> bytes | None:
        path = as_changed(self._path.parent, [self._path])[self._path]
        return path.read_bytes() if path.is_file() else None

    def _decoded(self) -> list[Entry]:
        try:
            return msgspec.json.decode(self._content, type=_File).files if self._content else []
        except (msgspec.DecodeError, UnicodeDecodeError) as error:
            message = Text(
                "this record of the files imported cannot be read ({error})", error=verbatim(error)
            )
            advice = Text(
                "Delete it. Old files are then imported again, with any rows that you removed."
            )
            raise ColidxError(Problem(str(self._path), message, advice)) from None

    def known(self, file: Entry) -> Entry | None:
        """The same bytes and flags, under the same name or read as the same rows."""
        for entry in self._entries.get((file.sha256, file.flags), ()):
            if file.names[0] in entry.names or file.subject == entry.subject:
                return entry
        return None

    def save(self, files: Iterable[Entry], change: Transaction) -> None:
        for file in files:
            if entry := self.known(file):
                entry.names, entry.lost = sorted({*entry.names, *file.names}), []
            elif file.tables:
                self._entries.setdefault((file.sha256, file.flags), []).append(file)
        entries = [entry for _, same in sorted(self._entries.items()) for entry in same]
        content = msgspec.json.format(msgspec.json.encode(_File(entries)), indent=1) + b"\n"
        if entries and content != self._content:
            change.write(RECORD, content)


def unread(download: Download, allow_adjusted: bool) -> Entry:
    """What can be said of a file before it is read."""
    try:
        with download.path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        digest = ""  # the reader says why
    flags = download.conventions._asdict() | {
        "security": download.security,
        "date": download.day,
        "index": download.index_id,
        "announced": download.announced_on,
        "table": download.table and download.table.name,
        "allow_adjusted": allow_adjusted,
    }
    given = json.dumps({k: v for k, v in flags.items() if v}, default=str, sort_keys=True)
    parts = download.path.absolute().parts[1:]
    return Entry(digest, given, ["/".join(parts[-2 - len(download.folders) :])], "", "", [])


def as_read(file: Entry, readings: Sequence[Reading]) -> Entry:
    digest, tables = hashlib.sha256(), set()
    for _, extract in readings:
        for table, rows in extract.tables.items():
            if rows.height:
                tables.add(table.name)
                for cells in (c for kind in (pl.String, pl.Date) for c in rows if c.dtype == kind):
                    distinct = cells.unique().to_list()
                    values = sorted(distinct, key=lambda cell: (cell is not None, cell))
                    digest.update(json.dumps([table.name, values], default=str).encode())
    layout = next((e.layout for _, e in readings if e.tables), readings[0].extract.layout)
    return msgspec.structs.replace(
        file, subject=digest.hexdigest()[:16], layout=layout[:], tables=sorted(tables)
    )


def only_lost(readings: Sequence[Reading], entry: Entry) -> list[Reading]:
    """Of a known file, the rows for tables that have been deleted."""
    return [
        Reading(source, extract._replace(tables=tables))
        for source, extract in readings
        if (tables := {t: rows for t, rows in extract.tables.items() if t.name in entry.lost})
    ]
