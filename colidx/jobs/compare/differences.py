"""The rules that differ between two definitions, as the settings that turn one into the other."""

from collections.abc import Iterator
from datetime import date
from difflib import SequenceMatcher
from itertools import pairwise
from typing import Any, NamedTuple

from colidx.definition.load import LOADER_KEYS
from colidx.definition.paths import label_of
from colidx.definition.rules import Definition
from colidx.definition.tree import plain
from colidx.definition.values import Amount, BadValueError
from colidx.jobs.compare.rule_words import PathPart, RuleWords, rule_words

_TITLES = ("id", "name", "rulebook", *LOADER_KEYS)
_ORDERED = ("steps",)  # lists in which a new entry cannot simply go last
RulePath = tuple[PathPart, ...]


class Difference(NamedTuple):
    """A value is None where a side has no such rule."""

    path: str
    base_value: str | None
    value: str | None


class DatedDifference(NamedTuple):
    """A difference, and the reviews that it holds for. An open end is None."""

    difference: Difference
    since: date | None
    before: date | None
    words: RuleWords


class _Unequal(NamedTuple):
    """Two nodes of YAML at one path."""

    old: Any
    new: Any
    path: RulePath

    def as_setting(self) -> Difference:
        values = (None if node is None else _in_line(node) for node in (self.old, self.new))
        return Difference(".".join(part.key for part in self.path), *values)


def differences(
    base: Definition, other: Definition, first: date, last: date
) -> list[DatedDifference]:
    """Among the editions in force from one day to another."""
    amended = {e.since for d in (base, other) for e in d.editions if first < e.since <= last}
    cuts: list[date | None] = [None, *sorted(amended), None]
    dated: list[DatedDifference] = []
    for since, before in pairwise(cuts):
        running = {d.difference: n for n, d in enumerate(dated) if d.before == since}
        for nodes in _between(_rules(base, since or first), _rules(other, since or first), ()):
            difference = nodes.as_setting()
            if (n := running.get(difference)) is None:
                words = rule_words(nodes.path, nodes.old, nodes.new)
                dated.append(DatedDifference(difference, since, before, words))
            else:
                dated[n] = dated[n]._replace(before=before)
    return dated


def _rules(definition: Definition, day: date) -> Any:
    tree = plain(definition.edition_on(day).tree)
    return _uncited({key: item for key, item in tree.items() if key not in _TITLES})


def _uncited(node: Any) -> Any:
    """A `rule` only cites the rulebook."""
    if isinstance(node, dict):
        return {key: _uncited(item) for key, item in node.items() if key != "rule"}
    return [_uncited(item) for item in node] if isinstance(node, list) else node


def _between(old: Any, new: Any, path: RulePath) -> Iterator[_Unequal]:
    if isinstance(old, dict) and isinstance(new, dict):
        for key in {**old, **new}:
            yield from _between(old.get(key), new.get(key), (*path, PathPart(key)))
    elif _has_entries(old) and _has_entries(new):
        yield from _between_entries(old, new, path)
    elif _canonical(old) != _canonical(new):
        yield _Unequal(old, new, path)


def _between_entries(old: list[Any], new: list[Any], path: RulePath) -> list[_Unequal]:
    """Entries are paired by label. Deletions come last, as they move the others' positions."""
    labels = [label_of(entry) for entry in old]
    names = [
        label if labels.count(label) == 1 and label.replace("_", "").isalnum() else str(n)
        for n, label in enumerate(labels)
    ]
    paths = [(*path, PathPart(name, old[n], n)) for n, name in enumerate(names)]
    changed: list[_Unequal] = []
    added: list[Any] = []
    deleted: list[int] = []
    matcher = SequenceMatcher(None, labels, [label_of(entry) for entry in new], autojunk=False)
    for how, start, stop, new_start, new_stop in matcher.get_opcodes():
        paired = min(stop - start, new_stop - new_start)
        for n, entry in enumerate(new[new_start : new_start + paired], start):
            if how == "equal":
                changed += _between(old[n], entry, paths[n])
            else:
                changed.append(_Unequal(old[n], entry, paths[n]))
        extra = new[new_start + paired : new_stop]
        if extra and stop < len(old) and path[-1].key in _ORDERED:
            return [_Unequal(old, new, path)]
        added += extra
        deleted += range(start + paired, stop)
    return [
        *changed,
        *(
            _Unequal(None, entry, (*path, PathPart(str(n), entry, n)))
            for n, entry in enumerate(added, len(old))
        ),
        *(_Unequal(old[n], None, paths[n]) for n in reversed(deleted)),
    ]


def _has_entries(node: Any) -> bool:
    return isinstance(node, list) and all(isinstance(item, dict) for item in node)


def _canonical(node: Any) -> Any:
    """15% and 0.15 are one rule."""
    if isinstance(node, list):
        return [_canonical(item) for item in node]
    try:
        return Amount(node) if isinstance(node, str) else node
    except BadValueError:
        return node


def _in_line(node: Any, nested: bool = False) -> str:
    """As --set takes it."""
    if isinstance(node, dict):
        return "{" + ", ".join(f"{k}: {_in_line(item, True)}" for k, item in node.items()) + "}"
    if isinstance(node, list):
        return "[" + ", ".join(_in_line(item, True) for item in node) + "]"
    text = str(node)
    needs_quotes = ": " in text or (nested and any(mark in text for mark in ",[]{}#"))
    return "'" + text.replace("'", "''") + "'" if needs_quotes else text
