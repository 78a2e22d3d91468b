"""A run's files in their folder, in place of the last run's and beside everyone else's."""

from collections.abc import Collection, Mapping
from pathlib import Path

from colidx.storage.locks import locked_for_results
from colidx.storage.ownership import WRITTEN, listing, own_files
from colidx.storage.transaction import Transaction, transaction
from colidx.tables.journal import is_there


def publish(folder: Path, files: Mapping[str, bytes], tables: Collection[str] = ()) -> None:
    """A table from an earlier run does not linger in another format."""
    with locked_for_results(folder), transaction(folder) as change:
        earlier = own_files(folder, tables)
        for name in earlier:
            change.delete(name)
        stage(change, Path(), files, earlier)


def stage(
    change: Transaction, within: Path, files: Mapping[str, bytes], earlier: Mapping[str, bytes]
) -> None:
    """Write the files and their list. `earlier` has those there that are colidx's own."""
    for name, content in files.items():
        path = change.folder / within / name
        if name not in earlier and is_there(path) and not holds(path, content):
            change.keep_aside(within / name)
        change.write(within / name, content)
    change.write(within / WRITTEN, listing(files))


def holds(path: Path, content: bytes) -> bool:
    return path.is_file() and not path.is_symlink() and path.read_bytes() == content
