"""An index's nights on disk: OUT/<index>/daily/<session>/, and `latest` beside them.

A night is one transaction, which also sets aside any files that it replaces. A kill can leave that
unfinished, or `latest` lagging. `recover` mends both.
"""

import re
import shutil
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, suppress
from datetime import date
from pathlib import Path

import msgspec

from colidx.errors import ColidxError, Problem
from colidx.jobs.nightly.changes import RECORD_FORMAT, Record
from colidx.jobs.nightly.night import TABLES
from colidx.storage.formats import json_bytes
from colidx.storage.latest import point_to
from colidx.storage.locks import holding
from colidx.storage.ownership import WRITTEN, own_files
from colidx.storage.results import holds, stage
from colidx.storage.transaction import free_archive, transaction
from colidx.text import Text, verbatim

LOCK, RECORD = ".nightly.lock", "record.json"


def lock(out: Path) -> AbstractContextManager[None]:
    busy = Problem(str(out), Text("another nightly run is writing here"), Text("Let it finish."))
    return holding(out / LOCK, busy)


class Store:
    """To be used under the lock."""

    def __init__(self, out: Path, index: str) -> None:
        self.daily = out / index / "daily"
        self._records: dict[date, Record] = {}

    def folder(self, session: date) -> Path:
        return self.daily / str(session)

    def sessions(self) -> list[date]:
        found = []
        for path in self.daily.iterdir() if self.daily.is_dir() else ():
            if re.fullmatch(r"\d{4}-\d\d-\d\d", path.name) and path.is_dir():
                with suppress(ValueError):
                    found.append(date.fromisoformat(path.name))
        return sorted(found)

    def records(self, until: date) -> list[Record]:
        """Oldest first."""
        wanted = [session for session in self.sessions() if session <= until]
        for session in set(wanted) - self._records.keys():
            self._records[session] = read_record(self.folder(session) / RECORD)
        return [self._records[session] for session in wanted]

    def recover(self) -> None:
        with transaction(self.daily):  # which finishes the one before it
            pass
        for work in sorted(self.daily.glob(".colidx-*")):
            # 0.1.0 worked in these, and a kill may have caught a night set aside.
            if (aside := work / "old" / RECORD).is_file():
                folder = self.folder(read_record(aside).session)
                if not folder.exists():
                    aside.parent.rename(folder)
            if work.is_symlink() or not work.is_dir():
                work.unlink()
            else:
                shutil.rmtree(work)
        self.point_to_latest()

    def write(
        self,
        record: Record,
        rendered: Mapping[str, bytes],
        worded: Mapping[str, bytes],
        before_writing: Callable[[], None],
    ) -> str:
        """Returns `written`, `unchanged`, or `replaced` if the night was there before.

        The `worded` files are in the reader's language, so they alone change no night.
        """
        folder, night = self.folder(record.session), Path(str(record.session))
        files = {**rendered, RECORD: json_bytes(msgspec.to_builtins(record))}
        earlier, was_there = own_files(folder, TABLES), (folder / RECORD).exists()
        if set(earlier) <= {*files, *worded, WRITTEN} and all(
            holds(folder / n, c) for n, c in files.items()
        ):
            return "unchanged"
        before_writing()
        with transaction(self.daily) as change:
            archive = night / free_archive(folder)
            for name in earlier:
                change.move(night / name, archive / name)
            stage(change, night, {**files, **worded}, earlier)
        self._records[record.session] = record
        return "replaced" if was_there else "written"

    def point_to_latest(self) -> None:
        if sessions := self.sessions():
            point_to(self.daily, str(sessions[-1]))


class _Versioned(msgspec.Struct):
    format_version: int


def read_record(path: Path) -> Record:
    try:
        content = path.read_bytes()
        version = msgspec.json.decode(content, type=_Versioned).format_version
        if version > RECORD_FORMAT:
            why = Text(
                "its format version is {version}, and this colidx reads up to {most}",
                version=version,
                most=RECORD_FORMAT,
            )
            raise ColidxError(Problem(str(path), why, Text("Upgrade colidx.")))
        return msgspec.json.decode(content, type=Record)
    except (FileNotFoundError, msgspec.DecodeError, UnicodeDecodeError) as error:
        why = Text("it is damaged ({error})", error=verbatim(error))
        if isinstance(error, OSError):
            why = Text("it is missing")
        advice = Text("Restore it, or move that night's folder away.")
        message = Text("{why}, so that night's levels cannot be checked", why=why)
        raise ColidxError(Problem(str(path), message, advice)) from None
