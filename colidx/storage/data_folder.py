"""Changing a data folder, and finishing what a killed import left, of this version or of 0.1.0."""

import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from colidx.errors import ColidxError, Problem
from colidx.storage.locks import holding, locked
from colidx.storage.transaction import Transaction, free_archive, tell, transaction
from colidx.tables.entries import files_of, is_table
from colidx.tables.journal import WORK
from colidx.text import Text, sentences


@contextmanager
def changing(folder: Path) -> Iterator[Transaction]:
    """The change is made as the block ends, unless it raises."""
    message = Text("another import is changing it")
    busy = Problem(str(folder), message, Text("Try again when it ends."))
    with ExitStack() as locks:
        for workspace in _first_workspaces(folder):
            if (lock := Path(f"{workspace}.lock")).exists():  # 0.1.0 may be at work here too
                locks.enter_context(holding(lock, busy))
        locks.enter_context(locked(folder, busy))
        for workspace in filter(Path.is_dir, _first_workspaces(folder)):
            with transaction(folder) as change:
                _recover(workspace, change)
            # In one step: what a kill left of it would pass for an import half made.
            spent = workspace.with_name(f"{workspace.name}.spent")
            shutil.rmtree(spent, ignore_errors=True)
            shutil.rmtree(workspace.replace(spent), ignore_errors=True)
        with transaction(folder) as change:
            yield change


def finish_import(folder: Path | None) -> None:
    """Before reading. Whoever may not write there reads through the journal instead."""
    if folder is None or not folder.is_dir():
        return
    workspaces = [path for path in _first_workspaces(folder) if path.is_dir()]
    if workspaces or (folder / WORK).exists():
        with suppress(OSError, ColidxError), changing(folder):
            return
    for workspace in workspaces:
        if _to_put_in(workspace, folder):
            message = Text(
                "an import is half made, and some of its tables are in {folder}", folder=workspace
            )
            advice = Text("Run `colidx check` on it as a user who may write there.")
            raise ColidxError(Problem(str(folder), message, advice))


def _first_workspaces(folder: Path) -> list[Path]:
    """0.1.0 staged files in new/, moved tables to superseded/, and then, file by file, moved the
    stored one to old/ and the staged one into place. It kept no journal.
    """
    folder = folder.resolve()
    return [home / f".{folder.name}.import" for home in (folder.parent, folder)]


def _recover(workspace: Path, change: Transaction) -> None:
    """Whatever this displaces, and whatever was set aside, is kept in superseded/."""
    folder = change.folder
    if not (wanted := _to_put_in(workspace, folder)) and _is_untouched(workspace, folder):
        return
    archive = free_archive(folder)
    for name, source in wanted.items():
        for stored in _rivals(folder, name):
            change.move(stored, archive / stored)
        change.write(name, source.read_bytes())
    for name, source in _files(workspace / "old").items():
        if source not in wanted.values():
            change.write(archive / "before" / name, source.read_bytes())
    change.commit()
    note = Text(
        "{folder}: the tables of an import that was interrupted are recovered.", folder=folder
    )
    if (folder / archive).exists():
        note = sentences(note, Text("Earlier tables are in {folder}.", folder=folder / archive))
    tell(note)


def _to_put_in(workspace: Path, folder: Path) -> dict[Path, Path]:
    """The files that make the folder whole, each with the place where it lies."""
    old, new = _files(workspace / "old"), _files(workspace / "new")
    missing = [name for name in new if not (folder / name).exists()]
    last = folder / "superseded" / str(int(free_archive(folder).name) - 1)
    if _is_untouched(workspace, folder) and not any(_forms(last, name) for name in missing):
        return {}  # the renames had not begun, so a staged file may be cut short
    lost = {name: path for name, path in old.items() if not _rivals(folder, name)}
    return lost | {name: path for name, path in new.items() if not _same(path, folder / name)}


def _is_untouched(workspace: Path, folder: Path) -> bool:
    """On Linux the renames were made out of sight, and the folder still has what was set aside."""
    return all(_same(path, folder / name) for name, path in _files(workspace / "old").items())


def _rivals(folder: Path, name: Path) -> list[Path]:
    """The files that cannot stay beside one. A table's folder may hold any number."""
    return [path for path in _forms(folder, name) if path == name or len(name.parts) == 1]


def _forms(folder: Path, name: Path) -> list[Path]:
    """The files in a folder that hold the same table as the one named."""
    table = Path(name.parts[0]).stem.lower()
    entries = [path for path in folder.glob("*") if is_table(path) and path.stem.lower() == table]
    files = (file for path in entries for file in (files_of(path) if path.is_dir() else [path]))
    return [file.relative_to(folder) for file in files]


def _files(folder: Path) -> dict[Path, Path]:
    return {path.relative_to(folder): path for path in sorted(folder.rglob("*")) if path.is_file()}


def _same(one: Path, other: Path) -> bool:
    return other.is_file() and one.read_bytes() == other.read_bytes()
