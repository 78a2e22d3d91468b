"""The end of a large file of prices, decoded on another core while the engine is being imported.

This module imports no Polars, so that a command can start it first. It only saves time:
`PriceFile` checks what it takes from here like anything that it reads itself.
"""

import sys
from contextlib import suppress
from pathlib import Path
from threading import Event, Thread
from typing import Any

LEAST_BYTES = 16 * 2**20  # a smaller file is sooner read whole
MOST_ROWS = 6_000_000  # about what there is time for, in 150 MB
GROUPS_A_CALL = 4  # between calls the thread waits for the interpreter, which the imports hold
Stamp = tuple[int, ...]

_decoded: dict[tuple[Stamp, int], Any] = {}
_threads: list[Thread] = []
_enough = Event()


def stamp_of(path: Path) -> Stamp:
    """What changes when a file does."""
    with suppress(OSError):
        status = path.stat()
        return status.st_ino, status.st_size, status.st_mtime_ns
    return ()


def is_large(path: Path) -> bool:
    return path.suffix == ".parquet" and path.is_file() and path.stat().st_size >= LEAST_BYTES


def start(folder: Path) -> None:
    with suppress(OSError):
        if is_large(path := folder / "prices.parquet"):
            import pyarrow.parquet

            _enough.clear()
            _threads.append(Thread(target=_decode, args=(pyarrow.parquet.ParquetFile, path)))
            _threads[-1].start()


def take(stamp: Stamp, group: int) -> Any:
    """A row group of the file that has this stamp, as an Arrow table; None if it is not here."""
    return _decoded.pop((stamp, group), None)


def finish() -> None:
    """Drop what was not taken, and give the memory back."""
    _enough.set()
    while _threads:
        _threads.pop().join()
        _decoded.clear()
        sys.modules["pyarrow"].default_memory_pool().release_unused()


def _decode(opener: Any, path: Path) -> None:
    """Whatever is wrong with the file is left for its reader to report."""
    stamp, rows = stamp_of(path), 0
    with suppress(Exception), opener(path, read_dictionary=["security_id"]) as file:
        count = file.metadata.num_row_groups
        sizes = [file.metadata.row_group(group).num_rows for group in range(count)]
        for end in range(count, 0, -GROUPS_A_CALL):
            groups = range(max(end - GROUPS_A_CALL, 0), end)
            rows += sum(sizes[group] for group in groups)
            if _enough.is_set() or rows > MOST_ROWS:
                break
            table = file.read_row_groups(groups, use_threads=False)
            for group in groups:
                _decoded[stamp, group], table = table[: sizes[group]], table[sizes[group] :]
