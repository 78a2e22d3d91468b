"""Work that is mostly Python, shared with other processes so that it uses more than one core.

A helper only computes: it writes nothing, holds no lock, and ends when its pipes close, however
this process ends. It is a plain child, as `multiprocessing` would import the user's script again.
"""

import os
import pickle
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager, suppress
from threading import Thread
from typing import IO, Any, TypeVar

Item = TypeVar("Item")
T = TypeVar("T")
_START = (
    "import gc, pickle, sys; gc.set_threshold(200_000); "
    "sys.path[:] = pickle.load(sys.stdin.buffer); from colidx.jobs.processes import serve; serve()"
)


@contextmanager
def shared_out(
    work: Callable[[Item], T], items: Sequence[Item], helpers: int
) -> Iterator[Iterator[T]]:
    """As `map`, with the helpers at work at once. What one of them fails at is done here."""
    results = [Future[T]() for _ in items]
    waiting = deque(zip(items, results, strict=True))

    def in_order() -> Iterator[T]:
        for item, result in zip(items, results, strict=True):
            while not result.done() and (taken := _take(waiting)):
                taken[1].set_result(work(taken[0]))
            yield work(item) if result.exception() else result.result()

    with ExitStack() as running:
        for _ in range(helpers):
            with suppress(OSError):
                _start_helper(work, waiting, running)
        yield in_order()


def _start_helper(work: object, waiting: deque[Any], running: ExitStack) -> None:
    opening = pickle.dumps(sys.path) + pickle.dumps(work)
    helper = subprocess.Popen(
        [sys.executable, "-Pc", _START],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"POLARS_MAX_THREADS": "1"},  # the other cores are busy too
    )
    feeder = Thread(target=_feed, args=(helper.stdin, helper.stdout, opening, waiting))
    feeder.start()
    for step in (helper.wait, feeder.join, helper.kill, waiting.clear):  # taken in reverse
        running.callback(step)


def _feed(to: IO[bytes], back: IO[bytes], opening: bytes, waiting: deque[Any]) -> None:
    taken = None
    try:
        with to, back:
            to.write(opening)
            to.flush()
            while taken := _take(waiting):
                _send(taken[0], to)
                taken[1].set_result(pickle.load(back))
    except Exception as error:
        if taken:
            taken[1].set_exception(error)


def serve() -> None:
    """The helper's side."""
    given, back, sys.stdout = sys.stdin.buffer, sys.stdout.buffer, sys.stderr
    work = pickle.load(given)
    while True:
        _send(work(pickle.load(given)), back)


def _take(waiting: deque[T]) -> T | None:
    with suppress(IndexError):
        return waiting.popleft()
    return None


def _send(message: object, to: IO[bytes]) -> None:
    to.write(pickle.dumps(message))
    to.flush()
