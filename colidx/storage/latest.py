"""Naming the newest of a folder's dated folders: in latest.txt, and by a link where links work."""

import re
from pathlib import Path

from colidx.errors import ColidxError, Problem
from colidx.storage.results import holds
from colidx.storage.transaction import transaction
from colidx.tables.journal import WORK, is_there
from colidx.text import Text

LINK, TEXT = "latest", "latest.txt"


def point_to(folder: Path, newest: str) -> None:
    """To be used under a lock."""
    link, text, line = folder / LINK, folder / TEXT, f"{newest}\n".encode()
    with transaction(folder) as change:
        for path in (link, text):
            if is_there(path) and not _is_pointer(path) and not (path == link and path.is_dir()):
                change.keep_aside(path.name)
        if not holds(text, line):
            change.write(TEXT, line)
        change.commit()
        if not (link.is_symlink() and link.readlink() == Path(newest)):
            _relink(link, newest)


def _is_pointer(path: Path) -> bool:
    if path.is_symlink():
        return path.name == LINK
    return path.is_file() and bool(re.fullmatch(rb"\d{4}-\d\d-\d\d\s*", path.read_bytes()))


def _relink(link: Path, newest: str) -> None:
    new = link.parent / WORK / LINK
    new.parent.mkdir(exist_ok=True)
    try:
        new.symlink_to(newest, target_is_directory=True)
    except (OSError, NotImplementedError):  # Windows needs a privilege, and some disks have none
        if link.is_symlink():  # it would pass an old night off as the newest
            link.unlink()
        return
    if link.is_dir() and not link.is_symlink():
        message = Text("this is a folder, where a link to the latest night belongs")
        raise ColidxError(Problem(str(link), message, Text("Move it away.")))
    try:
        new.replace(link)
    except OSError:  # Windows renames nothing over a link to a folder
        link.unlink(missing_ok=True)
        new.replace(link)
