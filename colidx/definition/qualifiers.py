"""Keys that only qualify another, and go with it when a setting takes that one out.

A shipped definition may gain such a key. A setting written before then cannot know of it.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from colidx.definition.tree import Mapping


class _Qualifier(NamedTuple):
    entry: Mapping
    key: str
    value: Any
    has_effect: bool


@contextmanager
def dropping_idle_qualifiers(tree: Mapping) -> Iterator[None]:
    """Take out those that the block leaves with nothing to qualify, but none that it writes."""
    inherited = [each.value for each in _qualifiers(tree) if each.has_effect]
    yield
    for entry, key, value, has_effect in _qualifiers(tree):
        if not has_effect and any(value is earlier for earlier in inherited):
            entry.pop(key, None)


def _qualifiers(tree: Mapping) -> Iterator[_Qualifier]:
    capping = tree.get("capping")
    for limit in capping if isinstance(capping, list) else [capping]:
        if not isinstance(limit, Mapping):
            continue
        if order := limit.get("keep_order"):
            yield _Qualifier(limit, "keep_order", order, bool(limit.get("largest")))
        if isinstance(relax := limit.get("relax"), Mapping) and (keep := relax.get("keep_zero")):
            may_drop = str(relax.get("otherwise")).lower() == "drop"
            yield _Qualifier(relax, "keep_zero", keep, may_drop and bool(limit.get("multiple")))
