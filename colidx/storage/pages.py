"""A page that stands alone in a shared folder. Its last line shows whether it is as written."""

from collections.abc import Callable
from hashlib import sha256
from pathlib import Path

from colidx.storage.locks import locked_for_results
from colidx.storage.transaction import transaction
from colidx.tables.journal import is_there


def revise(path: Path, revision: Callable[[str], str]) -> None:
    """Write the page from the one there, which is empty if there is none."""
    with locked_for_results(path.parent), transaction(path.parent) as change:
        old = path.read_bytes() if path.is_file() else b""
        new = _sealed(revision(old.decode(errors="replace")).encode(errors="replace"))
        is_own = not path.is_symlink() and old == _sealed(old[: -len(_sealed(b""))])
        if is_there(path) and not is_own:
            change.keep_aside(path.name)
        change.write(path.name, new)


def _sealed(content: bytes) -> bytes:
    return content + f"<!-- colidx {sha256(content).hexdigest()} -->\n".encode()
