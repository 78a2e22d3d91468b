"""The last step before a person reads a text: putting it in their language."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from colidx.text import Language, Text

_language: ContextVar[Language | None] = ContextVar("language", default=None)


def worded(text: str) -> str:
    """A plain string in the reader's language. What is not a `Text` is a name, and stays."""
    language = _language.get()
    return text.worded(language) if language and isinstance(text, Text) else text[:]


@contextmanager
def speaking(language: Language | None) -> Iterator[None]:
    """None is English."""
    token = _language.set(language)
    try:
        yield
    finally:
        _language.reset(token)
