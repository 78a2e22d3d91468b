"""A change to a folder that is decided, but perhaps not yet carried out.

`storage` writes the journal and finishes the change. Until then, a reader sees the folder through
it, as it will be, and so needs no right to write there.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

import msgspec

from colidx.errors import ColidxError, Problem
from colidx.text import Text, verbatim

T = TypeVar("T")
WORK = Path(".colidx.work")
STAGED, JOURNAL = WORK / "new", WORK / "journal.json"


class Journal(msgspec.Struct, forbid_unknown_fields=True):
    """Paths are within the folder. A file waits under `STAGED` until it is put in place."""

    moves: dict[str, str] = {}
    deletes: list[str] = []
    writes: list[str] = []
    seen: dict[str, tuple[int, int]] = {}  # the size and time of each file to replace or delete
    format_version: int = 1

    @property
    def is_safe(self) -> bool:
        """Whether it is of a known format, and names no path outside the folder."""
        paths = map(Path, [*self.moves, *self.moves.values(), *self.deletes, *self.writes])
        leads_out = any(path.anchor or ".." in path.parts for path in paths)
        return self.format_version == 1 and not leads_out

    def moves_left(self, folder: Path) -> dict[str, str]:
        """A move's new name was free, so whatever is there shows that it was made."""
        return {old: new for old, new in self.moves.items() if not is_there(folder / new)}

    def writes_left(self, folder: Path) -> list[str]:
        return [path for path in self.writes if (folder / STAGED / path).exists()]


def is_there(path: Path) -> bool:
    """Even if it is a link to nothing."""
    return path.is_symlink() or path.exists()


def read_journal(folder: Path) -> Journal | None:
    try:
        journal = msgspec.json.decode((folder / JOURNAL).read_bytes(), type=Journal)
    except (FileNotFoundError, NotADirectoryError):
        return None
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise _unreadable(folder, verbatim(str(error))) from None
    if not journal.is_safe:
        raise _unreadable(folder, Text("a later format, or a path outside the folder"))
    return journal


def _unreadable(folder: Path, reason: Text) -> ColidxError:
    message = Text(
        "a change was interrupted, and this record of it cannot be read ({reason})", reason=reason
    )
    advice = Text(
        "Upgrade colidx, or move the files in {staged} into place and delete it.",
        staged=folder / STAGED,
    )
    return ColidxError(Problem(str(folder / JOURNAL), message, advice))


def as_changed(folder: Path, listed: Iterable[Path]) -> dict[Path, Path]:
    """The paths listed in a folder, after its change, each with the place to read it now."""
    places = {path: path for path in listed}
    if journal := read_journal(folder):
        for name in (*journal.moves_left(folder), *journal.deletes):
            places.pop(folder / name, None)
        places |= {folder / name: folder / STAGED / name for name in journal.writes_left(folder)}
    return places


def entries_of(folder: Path) -> list[Path]:
    """The files and folders that it holds, by name."""
    entries = {}
    for path, place in as_changed(folder, folder.iterdir() if folder.is_dir() else ()).items():
        name = path.relative_to(folder).parts[0]
        if path.parent == folder:
            entries[name] = place
        elif not (folder / name).is_dir():
            entries[name] = folder / STAGED / name
    return [entries[name] for name in sorted(entries)]


def read_steadily(folder: Path, read: Callable[[], T]) -> T:
    """Read again if the folder changed meanwhile: an import may end between two tables."""
    for _ in range(2):
        before = _stamps(folder)
        try:
            found = read()
        except (ColidxError, OSError):
            if _stamps(folder) == before:
                raise
        else:
            if _stamps(folder) == before:
                return found
    return read()


def stamp(path: Path) -> tuple[int, int]:
    status = path.lstat()
    return status.st_size, status.st_mtime_ns


def _stamps(folder: Path) -> dict[Path, tuple[int, int]]:
    stamps = {}
    for path in entries_of(folder):
        if not path.name.startswith("."):
            with suppress(FileNotFoundError):
                stamps[path] = stamp(path)
    return stamps
