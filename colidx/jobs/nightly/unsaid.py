"""Warnings of nights that are on disk, kept there until a run has printed them.

A run prints its warnings last. If it is killed before that, the next one says them.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path

import msgspec

from colidx.findings.catalogue.nights import LOST_WARNINGS, UNSAID_WARNING
from colidx.findings.finding import Finding

_PATTERN = ".colidx.unsaid-{}.json"


class Unsaid:
    """Those of one index. To be read and kept under the lock."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._files = folder, list[Path]()

    def of_earlier_runs(self, written: Sequence[date]) -> Iterator[Finding]:
        """A night that was never written will be computed again, with its warnings."""
        for path in sorted(self._folder.glob(_PATTERN.format("*"))):
            self._files.append(path)
            for day in (day for day in written if path.name == _PATTERN.format(day)):
                if (messages := _read(path)) is None:
                    yield LOST_WARNINGS(days=[day])
                else:
                    yield from (UNSAID_WARNING(days=[day], warning=each) for each in messages)

    def keep(self, day: date, warnings: Sequence[Finding]) -> None:
        """Before the night is written, so that no kill falls between the two."""
        path = self._folder / _PATTERN.format(day)
        # A night that is written again may still owe those of its first writing.
        is_owing = path in self._files and (self._folder / "daily" / str(day)).exists()
        owed = _read(path) if is_owing else []
        if warnings and owed is not None:  # a damaged file already points to the night's summary
            messages = dict.fromkeys([*owed, *(str(w.without_places()) for w in warnings)])
            self._folder.mkdir(parents=True, exist_ok=True)
            path.write_bytes(msgspec.json.encode(list(messages)))
            self._files.append(path)

    def said(self) -> None:
        for path in self._files:
            with suppress(OSError):  # to say it twice is better than to fail for it
                path.unlink(missing_ok=True)


def _read(path: Path) -> list[str] | None:
    """None if the file is damaged."""
    try:
        return msgspec.json.decode(path.read_bytes(), type=list[str])
    except (msgspec.DecodeError, UnicodeDecodeError):
        return None
