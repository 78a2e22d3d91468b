"""One writer at a time. The system holds a lock for its process, so it goes however that ends."""

import errno
import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

from colidx.errors import LockedError, Problem
from colidx.text import Text

LOCK = ".colidx.lock"
_WAIT = 30  # seconds: another run needs a folder of results only for a moment


@contextmanager
def holding(path: Path, busy: Problem, wait: float = 0) -> Iterator[None]:
    from filelock import FileLock, Timeout  # slow to import

    path.parent.mkdir(parents=True, exist_ok=True)
    if not path.exists() and not os.access(path.parent, os.W_OK):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES), str(path.parent))
    lock = FileLock(path)
    try:
        lock.acquire(timeout=wait)
    except Timeout:
        raise LockedError(busy) from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def locked(folder: Path, busy: Problem, wait: float = 0) -> Iterator[None]:
    """The lock is inside the folder, which every way to it shares, and leaves nothing behind."""
    is_new = not folder.is_dir()
    if is_new:
        folder.resolve().mkdir(parents=True, exist_ok=True)  # it may be a link to nothing yet
    try:
        with holding(folder / LOCK, busy, wait):
            try:
                yield
            finally:
                # While it is held, as filelock then turns down the deleted file. Windows
                # refuses this, and there filelock deletes the file itself.
                with suppress(OSError):
                    (folder / LOCK).unlink()
    finally:
        if is_new:
            with suppress(OSError):  # only if it is empty
                folder.rmdir()


def locked_for_results(folder: Path) -> AbstractContextManager[None]:
    """The lock of a folder that runs take turns to write in."""
    busy = Problem(str(folder), Text("another run is writing here"), Text("Let it finish."))
    return locked(folder, busy, _WAIT)
