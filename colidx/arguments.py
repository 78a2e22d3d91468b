"""Errors for a program, which names arguments where the command line has flags."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from typing import ParamSpec, TypeVar

from colidx.errors import ColidxError, Problem
from colidx.text import Text, phrase

P = ParamSpec("P")
T = TypeVar("T")
_RENAMED = {"set": "settings", "from": "start", "to": "end"}
_SAME = (
    "index date data current on aum cash flow lot participation funds draws seed sweep format cost "
    "fee risk-free benchmark benchmark-return benchmark-currency decimal date-order"
)
_ARGUMENTS = _RENAMED | {flag: flag.replace("-", "_") for flag in _SAME.split()}
_FLAG = re.compile(r"(?<![\w-])--([a-z]+(?:-[a-z]+)?)")


class _InPython:
    """English, but for the flags."""

    def template(self, text: Text) -> str:
        is_many = text.many and text.values["count"] != 1
        return _without_flags(text.many if is_many else text.template)

    def value(self, value: object, spec: str) -> str:
        """A place may start with a flag, and a template may be given one."""
        words = format(value, spec)
        return _without_flags(words) if _FLAG.match(words) else words

    def together(self, pieces: Sequence[str]) -> str:
        return "".join(pieces)

    def for_charts(self) -> Mapping[str, object]:
        return {}


def naming_arguments(function: Callable[P, T]) -> Callable[P, T]:
    @wraps(function)
    def call(*arguments: P.args, **named: P.kwargs) -> T:
        try:
            return function(*arguments, **named)
        except ColidxError as error:
            raise type(error)(*map(_reworded, error.problems)) from None

    return call


def _reworded(problem: Problem) -> Problem:
    place, message, advice = (
        words.worded(_InPython()) if isinstance(words, Text) else _InPython().value(words, "")
        for words in problem
    )
    return Problem(place, phrase(message), phrase(advice) if advice else "")


def _without_flags(words: str) -> str:
    return _FLAG.sub(lambda flag: _ARGUMENTS.get(flag[1], flag[0]), words)
