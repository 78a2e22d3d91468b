"""Counts and lists of names, as every message words them."""

from collections.abc import Iterable, Sequence

from colidx.text import Text, joined, plural


def counted(count: int, one: str, many: str = "") -> Text:
    """'1 row', '1,200 rows'. The nouns are written in the call, as a template is."""
    return plural(int(count), f"{{count:,}} {one}", f"{{count:,}} {many or one + 's'}")


def some(items: Iterable[object], noun: str, most: int = 4) -> Text:
    """'5 ids (A, B, C, D, ...)'."""
    names = list(items)
    shown = joined([*names[:most], *(["..."] if len(names) > most else [])], ", ")
    return Text("{count} ({names})", count=counted(len(names), noun), names=shown)


def listed(names: Sequence[object], most: int = 6) -> Text:
    """'A, B and 3 more'."""
    shown = joined(names[:most], ", ")
    if len(names) <= most:
        return shown
    return Text("{names} and {count:,} more", names=shown, count=len(names) - most)


def all_of(names: Iterable[object]) -> Text:
    """'A and B'."""
    return joined(names, Text(" and "))


def any_of(names: Iterable[object]) -> Text:
    """'A or B'."""
    return joined(names, Text(" or "))
