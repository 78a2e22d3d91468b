"""The files that an update writes in a data folder, and those that it moves to the archive."""

import io
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import polars as pl

from colidx.errors import ColidxError, Problem
from colidx.findings.catalogue.imports import ARCHIVED
from colidx.findings.finding import Finding
from colidx.jobs.importing.template_files import template_files
from colidx.jobs.importing.update import Update
from colidx.plurals import listed
from colidx.storage.transaction import Transaction, free_archive
from colidx.tables.entries import namesakes_in
from colidx.tables.reading import limits
from colidx.tables.schemas import FORMAT_KEY, FORMAT_VERSION, Table
from colidx.text import Text


class FileChanges(NamedTuple):
    """The paths are within the folder."""

    folder: Path
    contents: dict[Path, bytes]
    superseded: list[Path]  # the user's files, whose rows are now in Parquet
    archive: Path

    @property
    def findings(self) -> list[Finding]:
        paths = listed(list(map(str, self.superseded)))
        return [ARCHIVED(paths=paths, archive=str(self.folder / self.archive))] if paths else []

    def add_to(self, transaction: Transaction) -> None:
        for path, content in self.contents.items():
            transaction.write(path, content)
        for path in self.superseded:
            transaction.move(path, self.archive / path)


def file_changes(update: Update, folder: Path, with_templates: bool) -> FileChanges:
    contents = {update.stored[t].target: _parquet(t, update.after[t]) for t in update.changed}
    _spare_namesakes(folder, contents)
    if with_templates:
        contents |= template_files(update.as_loaded, folder)
    superseded = [path for table in update.changed for path in update.stored[table].superseded]
    return FileChanges(folder, contents, superseded, free_archive(folder))


def _spare_namesakes(folder: Path, targets: Iterable[Path]) -> None:
    """A table is written under its name as a file or as a folder, and the user may have both."""
    taken = {target.parts[0].lower() for target in targets}
    for path in namesakes_in(folder):
        if path.name.lower() in taken:
            raise ColidxError(Problem(str(path), Text("is in the way"), Text("Move it away.")))


def _parquet(table: Table, rows: pl.DataFrame) -> bytes:
    limits.check_rows(table.name, rows.height)
    buffer = io.BytesIO()
    rows.write_parquet(buffer, metadata={FORMAT_KEY: str(FORMAT_VERSION)})
    return buffer.getvalue()
