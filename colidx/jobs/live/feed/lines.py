"""The lines of a file or a pipe, in bounded memory, without waiting long on a quiet pipe."""

import codecs
import io
import os
import threading
from collections.abc import Iterable, Iterator
from queue import Empty, Queue
from typing import NamedTuple

MAX_LINE = 10_000  # characters
_CHUNK = 65_536  # bytes
_PATIENCE = 0.1  # seconds


class FeedLine(NamedTuple):
    """`text` is cut short just past the limit. Bytes that are not UTF-8 are left escaped."""

    number: int
    text: str


def file_chunks(descriptor: int) -> Iterator[bytes]:
    while chunk := os.read(descriptor, _CHUNK):
        yield chunk


def pipe_chunks(descriptor: int) -> Iterator[bytes]:
    """With an empty chunk whenever nothing has come for a moment."""
    # A thread, since Windows cannot `select` on a pipe.
    waiting: Queue[bytes | OSError | None] = Queue(maxsize=4)

    def read() -> None:
        try:
            for chunk in file_chunks(descriptor):
                waiting.put(chunk)
            waiting.put(None)
        except OSError as error:
            waiting.put(error)

    threading.Thread(target=read, daemon=True).start()
    while True:
        try:
            item = waiting.get(timeout=_PATIENCE)
        except Empty:
            item = b""
        if item is None:
            return
        if isinstance(item, OSError):
            raise item
        yield item


def split_lines(chunks: Iterable[bytes]) -> Iterator[FeedLine | None]:
    """With None after each chunk, so that the caller can look at the time."""
    number, rest, is_discarding = 1, "", False
    for text in _decoded(chunks):
        *whole, rest = (rest + text).split("\n")
        for line in whole:
            if not is_discarding:
                yield FeedLine(number, line[: MAX_LINE + 1])
            number, is_discarding = number + 1, False
        if len(rest) > MAX_LINE:
            if not is_discarding:
                yield FeedLine(number, rest[: MAX_LINE + 1])
            rest, is_discarding = "", True
        yield None
    if rest and not is_discarding:
        yield FeedLine(number, rest)


def _decoded(chunks: Iterable[bytes]) -> Iterator[str]:
    start, decoder = b"", None
    for chunk in chunks:
        if decoder is None and len(start := start + chunk) >= 4:
            chunk, decoder = start, _decoder(start)
        yield decoder.decode(chunk) if decoder else ""
    yield decoder.decode(b"", final=True) if decoder else start.decode(errors="replace")


def _decoder(start: bytes) -> io.IncrementalNewlineDecoder:
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif start.startswith(codecs.BOM_UTF16_LE) or start[1] == start[3] == 0:
        encoding = "utf-16-le"
    elif start.startswith(codecs.BOM_UTF16_BE) or start[0] == start[2] == 0:
        encoding = "utf-16-be"
    else:
        encoding = "utf-8"
    errors = "surrogateescape" if encoding == "utf-8" else "replace"
    return io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(errors), True)
