"""The errors that colidx raises on purpose. Each lists every problem found, with its advice."""

import errno
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import NamedTuple

from colidx.text import Text, Words, joined, meaning, verbatim

OUR_FAULT = Text("This is a fault in colidx: please report it.")
_SYSTEM_REASONS = {
    errno.ENOENT: Text("no such file or folder"),
    errno.EACCES: Text("permission denied"),
    errno.EPERM: Text("permission denied"),
    errno.EEXIST: Text("a file of that name exists"),
    errno.ENOTDIR: Text("part of the path is not a folder"),
    errno.EISDIR: Text("it is a folder"),
    errno.ENOSPC: Text("the disk is full"),
    errno.EROFS: Text("the disk is read-only"),
}


class Problem(NamedTuple):
    """One thing that is wrong: where it is, what it is, and how to mend it."""

    place: str
    message: Text
    advice: Words = ""

    @property
    def mend(self) -> Words:
        """The advice, by the name that released programs know."""
        return self.advice

    def as_text(self) -> Text:
        placed = joined(filter(None, (self.place, self.message)), ": ")
        return joined(filter(None, (placed, self.advice)), ". ")

    def __str__(self) -> str:
        return self.as_text()[:]

    def __format__(self, spec: str) -> str:
        return str(self)


def in_column(place: str, column: str) -> Text:
    """The place of a column, or of a cell if `place` is a row's."""
    return Text("{place}, column {column}", place=place, column=column)


class ColidxError(Exception):
    """Bad data, a bad definition, or a rule that cannot be met."""

    exit_status = 1

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = tuple(dict.fromkeys(problems))

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class CannotStartError(ColidxError):
    """The data lacks what an index needs for its first review."""


class UsageError(ColidxError):
    """An argument that makes no sense, whatever the data."""

    exit_status = 2


class StaleDataError(ColidxError):
    """The prices have not reached the session that was asked for."""

    exit_status = 3


class LockedError(ColidxError):
    """Another run holds the lock."""

    exit_status = 4


class GapError(ColidxError):
    """A day's return is further from the provider's than the user allows."""

    exit_status = 5


def raise_any(problems: Iterable[Problem]) -> None:
    """Raise one error that lists all the problems, if there are any."""
    if listed := list(problems):
        raise ColidxError(*listed)


@contextmanager
def collecting(problems: list[Problem]) -> Iterator[None]:
    """Note a step's problems and go on, so that one error can list those of every step."""
    try:
        yield
    except UsageError:
        raise
    except ColidxError as error:
        problems += error.problems


def system_reason(error: OSError) -> Text:
    """The system's own words, which Python gives in English whatever the reader's language."""
    words = error.strerror or str(error)
    known = _SYSTEM_REASONS.get(error.errno or 0)
    return meaning(words, known) if known else verbatim(words)


def problems_of(error: Exception) -> tuple[Problem, ...]:
    if isinstance(error, ColidxError):
        return error.problems
    if isinstance(error, OSError):
        advice = Text("Check the path, its permissions and the disk.")
        return (Problem(str(error.filename or ""), system_reason(error), advice),)
    return (Problem("", verbatim(f"{type(error).__name__}: {error}"), OUR_FAULT),)


def did_you_mean(word: str, known: Iterable[str]) -> Words:
    """The advice for a slip of the pen; empty if no known name is near."""
    by_lower = _by_lower(known)
    close = get_close_matches(word.lower()[:100], by_lower, n=1)
    return Text("Did you mean '{name}'?", name=by_lower[close[0]]) if close else ""


def suggest(word: str, known: Iterable[str]) -> Text:
    """The advice for a name that is not known: the nearest one, else the choices."""
    names = list(_by_lower(known).values())
    choices = ", ".join([*names[:24], *(["..."] if len(names) > 24 else [])])
    return did_you_mean(word, names) or Text("Use one of: {choices}.", choices=choices)


def _by_lower(names: Iterable[str]) -> dict[str, str]:
    return {name.lower(): name for name in sorted(names)}
