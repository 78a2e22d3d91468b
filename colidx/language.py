"""The last step before a person reads a text: putting it in their language."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

from colidx.errors import Problem, UsageError
from colidx.text import Language, Text

_language: ContextVar[Language | None] = ContextVar("language", default=None)


def worded(text: str) -> str:
    """A plain string in the reader's language. What is not a `Text` is a name, and stays."""
    language = _language.get()
    return text.worded(language) if language and isinstance(text, Text) else text[:]


def chart_locale() -> Mapping[str, object] | None:
    return language.for_charts() if (language := _language.get()) else None


def language_of(code: str | None) -> Language | None:
    """By a code such as es or es_CO.UTF-8. English needs nothing loaded, and is None."""
    match re.split("[-_.]", (code or "en").strip().lower())[0]:
        case "en":
            return None
        case "es":
            from colidx.spanish import Spanish

            return Spanish()
    message = Text("'{code}' is not a language of colidx", code=code)
    raise UsageError(Problem("--lang", message, Text("Use en or es.")))


@contextmanager
def speaking(language: Language | None) -> Iterator[None]:
    """None is English."""
    token = _language.set(language)
    try:
        yield
    finally:
        _language.reset(token)
