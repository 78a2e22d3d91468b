"""Writing, moving and deleting several files of a folder as one change.

1. New files are staged in a work folder inside it: the same disk, and the same permissions.
2. Each file to be changed is tried, so that one held open stops the change before it starts.
3. The journal appears, in one rename. Before that nothing has changed; after it, everything will.
4. The steps are made, each one rename or delete. After a kill, the next transaction makes the rest.
"""

import errno
import os
import shutil
import sys
import time
from collections.abc import Callable, Container, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import count
from pathlib import Path

import msgspec

from colidx.errors import ColidxError, Problem, system_reason
from colidx.language import worded
from colidx.tables.journal import JOURNAL, STAGED, WORK, Journal, is_there, read_journal, stamp
from colidx.text import Text, sentences

Content = bytes | Iterator[bytes]  # a large file comes in pieces
_PAUSES = (0.05, 0.1, 0.25, 0.6)  # seconds; a virus scanner lets go of a file by itself


class Transaction:
    """Paths are within the folder. Moves come first, so a file may take a moved one's name."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._journal = Journal()
        self._kept: dict[str, str] = {}

    def write(self, path: Path | str, content: Content) -> None:
        name, target = Path(path).as_posix(), self.folder / path
        staged = self.folder / STAGED / name
        try:
            _save(staged, content)
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(target)) from None
        with suppress(OSError):  # it may be new, or the disk may know no modes
            staged.chmod(target.stat().st_mode & 0o777 | 0o200)
        self._journal.writes.append(name)

    def move(self, old: Path | str, new: Path | str) -> None:
        """To a name that is free. Until it is made, a reader finds the file under neither name."""
        self._journal.moves[Path(old).as_posix()] = Path(new).as_posix()

    def delete(self, path: Path | str) -> None:
        self._journal.deletes.append(Path(path).as_posix())

    def keep_aside(self, path: Path | str) -> None:
        """Move someone else's file out of the way, and say so."""
        name = Path(path).as_posix()
        self._kept[name] = _spare_name(self.folder, name, self._journal.moves.values())
        self.move(name, self._kept[name])

    def commit(self) -> None:
        folder, journal = self.folder, self._journal
        journal.deletes = [name for name in journal.deletes if name not in journal.writes]
        self._check()
        renames = {_first_missing(folder, name) for name in journal.writes}
        if journal.moves or journal.deletes or len(renames) > 1:  # one rename is whole by itself
            draft = (folder / JOURNAL).with_suffix(".draft")
            _save(draft, msgspec.json.encode(journal))
            _patiently(partial(draft.replace, folder / JOURNAL))
        for old, new in self._kept.items():
            _say_kept(folder, old, new)
        _carry_out(folder, journal)
        self._journal, self._kept = Journal(), {}

    def _check(self) -> None:
        """Whatever would stop a step must show now, while nothing has changed."""
        folder, journal = self.folder, self._journal
        names = [*journal.moves, *journal.moves.values(), *journal.deletes, *journal.writes]
        for parent in {(folder / _first_missing(folder, name)).parent for name in names}:
            if not parent.is_dir():
                message = Text("is not a folder")
                raise ColidxError(Problem(str(parent), message, Text("Move it away.")))
            if not os.access(parent, os.W_OK):
                raise OSError(errno.EACCES, os.strerror(errno.EACCES), str(parent))
            if parent.stat().st_dev != folder.stat().st_dev:
                message = Text(
                    "is on another disk than {folder}, so the two cannot change as one",
                    folder=folder,
                )
                advice = Text("Link the whole folder instead.")
                raise ColidxError(Problem(str(parent), message, advice))
        for name in filter(lambda name: is_there(folder / name), dict.fromkeys(names)):
            path = folder / name
            if name in journal.moves.values() or (path.is_dir() and name not in journal.moves):
                raise ColidxError(Problem(str(path), Text("is in the way"), Text("Move it away.")))
            _require_closed(path)
            if name not in journal.moves:
                journal.seen[name] = stamp(path)


@contextmanager
def transaction(folder: Path) -> Iterator[Transaction]:
    """To be used under a lock. What a killed one left is finished first, or else dropped."""
    if journal := read_journal(folder):
        _carry_out(folder, journal)
    with suppress(FileNotFoundError):
        shutil.rmtree(folder / WORK)
    try:
        change = Transaction(folder)
        yield change
        change.commit()
    finally:
        if not (folder / JOURNAL).exists():
            shutil.rmtree(folder / WORK, ignore_errors=True)


def tell(note: Text) -> None:
    """What became of someone's file is said even under --quiet."""
    print(worded(Text("note") + ": " + note), file=sys.stderr)


def free_archive(folder: Path) -> Path:
    """Where, within a folder, the next set of earlier files is kept."""
    archives = (Path("superseded", str(number)) for number in count(1))
    return next(archive for archive in archives if not is_there(folder / archive))


def _carry_out(folder: Path, journal: Journal) -> None:
    """Safe to repeat, wherever it stopped."""
    name = ""
    try:
        for name, new in journal.moves_left(folder).items():
            if is_there(folder / name):
                (folder / new).parent.mkdir(parents=True, exist_ok=True)
                _patiently(partial((folder / name).replace, folder / new))
        for name in journal.deletes:
            _spare_if_changed(folder, name, journal)
            _patiently(partial((folder / name).unlink, missing_ok=True))
        for name in journal.writes:
            if (folder / STAGED / name).exists():
                _spare_if_changed(folder, name, journal)
                top = _first_missing(folder, name)  # a new folder appears with all its files
                _patiently(partial((folder / STAGED / top).replace, folder / top))
    except OSError as error:
        advice = Text("Close it if it is open, check the permissions and the disk, and run again.")
        if (folder / JOURNAL).exists():
            outlook = Text(
                "Nothing is lost: the next command finishes the change from {folder}.",
                folder=folder / WORK,
            )
            advice = sentences(advice, outlook)
        message = Text("cannot be changed ({reason})", reason=system_reason(error))
        raise ColidxError(Problem(str(folder / name), message, advice)) from None
    _patiently(partial((folder / JOURNAL).unlink, missing_ok=True))


def _spare_if_changed(folder: Path, name: str, journal: Journal) -> None:
    """Days may pass between a kill and the next command, and someone may save a file there."""
    path = folder / name
    if is_there(path) and stamp(path) != journal.seen.get(name):
        new = _spare_name(folder, name, ())
        _patiently(partial(path.replace, folder / new))
        _say_kept(folder, name, new)


def _spare_name(folder: Path, name: str, taken: Container[str]) -> str:
    """It keeps its extension, so that it still opens."""
    path = Path(name)
    labels = ("yours" if number == 1 else f"yours-{number}" for number in count(1))
    names = (path.with_stem(f"{path.stem}.{label}").as_posix() for label in labels)
    return next(new for new in names if new not in taken and not is_there(folder / new))


def _say_kept(folder: Path, old: str, new: str) -> None:
    path, name = folder / old, Path(new).name
    tell(Text("{path} is not as colidx wrote it, so it is kept as {name}.", path=path, name=name))


def _first_missing(folder: Path, name: str) -> Path:
    """The outermost of a path's folders that does not exist, or else the path."""
    path = Path(name)
    return next((up for up in path.parents[-2::-1] if not is_there(folder / up)), path)


def _require_closed(path: Path) -> None:
    """Neither trial changes the file. Windows refuses both while Excel has it."""
    try:
        is_writable = os.access(path, os.W_OK)
        if path.is_file() and not path.is_symlink() and (is_writable or sys.platform == "win32"):
            _patiently(lambda: path.open("r+b").close())
        _patiently(partial(path.rename, path))  # not `replace`, which a driver may take to delete
    except OSError as error:
        if error.errno not in (errno.EACCES, errno.EPERM, errno.EBUSY, errno.ETXTBSY):
            return  # this disk does not know the trial
        message = Text("is open in another program, such as Excel, or is read-only")
        advice = Text(
            "Close it or allow writing, and run again. Nothing in its folder was changed."
        )
        raise ColidxError(Problem(str(path), message, advice)) from None


def _patiently(step: Callable[[], object]) -> None:
    for pause in _PAUSES:
        with suppress(PermissionError):
            step()
            return
        time.sleep(pause)
    step()


def _save(path: Path, content: Content) -> None:
    """On the disk before its rename is, or a power cut could leave an empty file in its place."""
    if not path.parent.is_dir():
        path.parent.mkdir(parents=True)
    with path.open("wb") as file:
        file.writelines([content] if isinstance(content, bytes) else content)
        file.flush()
        os.fsync(file.fileno())
