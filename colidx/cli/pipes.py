"""A reader such as head may leave early. That ends the printing, and only `live` itself."""

import errno
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO

CLOSED_PIPE = 141  # the status that a shell gives for SIGPIPE


class _Stream:
    def __init__(self, stream: TextIO, ends_with_reader: bool) -> None:
        self._stream, self._ends_with_reader = stream, ends_with_reader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        self._attempt(lambda: self._stream.write(text))
        return len(text)

    def flush(self) -> None:
        self._attempt(self._stream.flush)

    def _attempt(self, step: Callable[[], object]) -> None:
        try:
            step()
        except OSError as error:
            # Windows reports a closed pipe as EINVAL.
            if not isinstance(error, BrokenPipeError) and error.errno != errno.EINVAL:
                raise
            # Python flushes once more as it exits.
            with suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), self._stream.fileno())
            if self._ends_with_reader:  # where there is no SIGPIPE to do it
                sys.exit(CLOSED_PIPE)


@contextmanager
def watching_readers(ends_with_reader: bool) -> Iterator[None]:
    out: Any = sys.stdout and _Stream(sys.stdout, ends_with_reader)
    err: Any = sys.stderr and _Stream(sys.stderr, ends_with_reader)
    with redirect_stdout(out), redirect_stderr(err):
        try:
            yield
        finally:
            with suppress(OSError, AttributeError):  # any other fault is reported at the exit
                out.flush()
