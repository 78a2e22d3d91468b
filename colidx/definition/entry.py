"""What all entries of a definition have in common."""

from collections.abc import Iterator
from functools import cache
from typing import Annotated

from msgspec import Meta, Struct

from colidx.text import Text, Words, phrase

Count = Annotated[int, Meta(ge=1, le=1_000_000)]
Sessions = Annotated[int, Meta(ge=0, le=250)]

# The key at fault (or "" for the whole entry), what is wrong, and the advice.
Conflicts = Iterator[tuple[str, Text, Words]]


class Entry(Struct, frozen=True, kw_only=True):
    """`rule` is the rulebook's section. `place` is the file and line, filled in on load."""

    rule: str = ""
    place: str = ""

    def conflicts(self) -> Conflicts:
        """What is wrong with the keys taken together."""
        return iter(())

    def given(self, *keys: str) -> list[str]:
        return [key for key in keys if getattr(self, key) not in (None, ())]


def cited(*entries: Entry) -> Words:
    """The first rulebook section among some entries, in brackets."""
    return next((in_brackets(entry.rule) for entry in entries if entry.rule), "")


@cache
def in_brackets(rule: str) -> Text:
    return " [" + phrase(rule) + "]"
