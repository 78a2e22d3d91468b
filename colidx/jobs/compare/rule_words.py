"""A rule and its value in words, from the way to it through a definition's YAML.

A key with no words here stands for itself, and a value is shown as it was typed unless it names a
measure.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from colidx.definition.measures import Basis
from colidx.definition.values import Grouping, as_typed, group_words
from colidx.jobs.compare.key_words import KEYS, KEYS_WITHIN
from colidx.text import Text, capitalised, joined, verbatim

NOT_SET = Text("not set")
_MEASURE_KEYS = ("measure", "rank_by", "one_line_by", "liquidity", "by")
_USER_NAMED = ("measures", "parameters", "weights")  # sections whose keys the user chooses
Entry = Mapping[str, Any]


class PathPart(NamedTuple):
    """A key; or an entry of a list, with its position."""

    key: str
    entry: Entry | None = None
    position: int = 0


class RuleWords(NamedTuple):
    name: Text
    base_value: Text
    value: Text
    is_entry: bool  # a whole screen, limit or review, and not one key


class _Title(NamedTuple):
    """What an entry is called, and the keys of it that this says."""

    words: Text
    keys: tuple[str, ...] = ()


def rule_words(path: Sequence[PathPart], old: Any, new: Any) -> RuleWords:
    """'Limit on each company, maximum', '15%' and '12%'. A side with no such rule has None."""
    names: list[Text] = []
    within = ["", *(part.key if part.entry is None else "" for part in path)]
    for part, section in zip(path, within, strict=False):
        if part.entry is None:
            names.append(_key(section, part.key))
        else:  # its title says which list it is in
            names[-1] = _title(section, part.entry, part.position).words
    last, section = path[-1], within[-2]

    def value(node: Any) -> Text:
        if node is None:
            return NOT_SET
        if last.entry is None:
            return _value(section, last.key, node)
        title = _title(section, node, last.position)
        return _settings("", node, title.keys) if title.words == names[-1] else _entry(title, node)

    return RuleWords(
        capitalised(joined(names, ", ")), value(old), value(new), last.entry is not None
    )


def _key(section: str, key: str) -> Text:
    if section in _USER_NAMED:
        return verbatim(key)
    return KEYS_WITHIN.get((section, key)) or KEYS.get(key) or verbatim(key)


def _value(section: str, key: str, node: Any) -> Text:
    if isinstance(node, dict):
        return _settings("" if section in _USER_NAMED else key, node)
    if not isinstance(node, list):
        is_measure = key in _MEASURE_KEYS and section not in _USER_NAMED
        return Basis(node).words if is_measure else as_typed(node)
    if not node:
        return Text("none")
    if isinstance(node[0], dict):
        return joined((_entry(_title(key, each, n), each) for n, each in enumerate(node)), "; ")
    return joined((_value(section, key, each) for each in node), ", ")


def _entry(title: _Title, entry: Entry) -> Text:
    """'screen on float cap (minimum 600 billion)'."""
    if entry.keys() <= set(title.keys):
        return title.words
    settings = _settings("", entry, title.keys)
    return Text("{entry} ({settings})", entry=title.words, settings=settings)


def _settings(section: str, node: Entry, already_said: Sequence[str] = ()) -> Text:
    """'minimum 10, maximum 20'. A section with no keys only switches something on."""
    settings = []
    for key, item in node.items():
        if key not in already_said:
            value = _value(section, key, item)
            is_nested = isinstance(item, dict)
            settings.append(_key(section, key) + " " + ("(" + value + ")" if is_nested else value))
    return joined(settings, ", ") if settings else Text("on")


def _title(section: str, entry: Entry, position: int) -> _Title:
    match section:
        case "eligibility" | "where" | "all" | "any":
            return _screen_title(entry, position, is_alternative=section == "any")
        case "capping":
            return _limit_title(entry)
        case "reviews":
            return _review_title(entry)
        case "overrides" if "review" in entry:
            return _Title(Text("override of {month!s}", month=entry["review"]), ("review",))
    label = _label(entry, position)
    if section in ("steps", "additions"):
        return _Title(Text("step {label}", label=label), ("name",))
    return _Title(Text("{section}, entry {label}", section=_key("", section), label=label))


def _label(entry: Entry, position: int) -> str:
    return f"'{entry['name']}'" if entry.get("name") else str(position + 1)


def _screen_title(entry: Entry, position: int, is_alternative: bool) -> _Title:
    if "measure" in entry and "name" not in entry:
        measure = Basis(entry["measure"]).words
        if is_alternative:
            return _Title(Text("alternative on {measure}", measure=measure), ("measure",))
        return _Title(Text("screen on {measure}", measure=measure), ("measure",))
    label = _label(entry, position)
    if is_alternative:
        return _Title(Text("alternative {label}", label=label), ("name",))
    return _Title(Text("screen {label}", label=label), ("name",))


def _limit_title(entry: Entry) -> _Title:
    group = group_words(Grouping(entry["per"]))
    if entry.get("name"):
        return _Title(Text("limit {label}", label=_label(entry, 0)), ("name",))
    if "liquidity" in entry:
        words = Text("liquidity limit on each {group}", group=group)
    elif "largest" in entry:
        words = Text("limit on the largest by {group}", group=group)
    elif "above" in entry:
        words = Text("concentration limit by {group}", group=group)
    else:
        words = Text("limit on each {group}", group=group)
    return _Title(words, ("per",))


def _review_title(entry: Entry) -> _Title:
    months = _value("", "months", entry["months"])
    if entry.get("kind") == "reweighting":
        return _Title(Text("reweighting in months {months}", months=months), ("kind", "months"))
    return _Title(Text("reconstitution in months {months}", months=months), ("kind", "months"))
