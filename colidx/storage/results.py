"""A run's files in their folder, in place of the last run's and beside everyone else's."""

from collections.abc import Callable, Collection, Iterator, Mapping
from hashlib import sha256
from pathlib import Path

from colidx.storage.locks import locked_for_results
from colidx.storage.ownership import WRITTEN, listing, own_files
from colidx.storage.transaction import Content, Transaction, transaction
from colidx.tables.journal import is_there


def publish(folder: Path, files: Mapping[str, Content], tables: Collection[str] = ()) -> None:
    """A table from an earlier run does not linger in another format."""
    with locked_for_results(folder), transaction(folder) as change:
        earlier = own_files(folder, tables)
        for name in earlier:
            change.delete(name)
        stage(change, Path(), files, earlier)


def stage(
    change: Transaction, within: Path, files: Mapping[str, Content], earlier: Collection[str]
) -> None:
    """Write the files and their list. `earlier` names those there that are colidx's own."""
    hashes = {name: sha256() for name in files}
    for name, content in files.items():
        path = change.folder / within / name
        if name not in earlier and is_there(path) and not holds(path, content):
            change.keep_aside(within / name)
        change.write(within / name, _passing_through(content, hashes[name].update))
    change.write(within / WRITTEN, listing({n: each.hexdigest() for n, each in hashes.items()}))


def _passing_through(content: Content, see: Callable[[bytes], None]) -> Iterator[bytes]:
    for piece in [content] if isinstance(content, bytes) else content:
        see(piece)
        yield piece


def holds(path: Path, content: Content) -> bool:
    return path.is_file() and not path.is_symlink() and path.read_bytes() == content
