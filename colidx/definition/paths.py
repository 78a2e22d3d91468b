"""Changing one value of a definition by its path, for --set, `set` and amendments."""

import re
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

from colidx.definition.tree import MAX_DEPTH, Mapping, Scalar, Sequence, copy, parse
from colidx.errors import ColidxError, Problem, UsageError, suggest
from colidx.text import Text, sentences


class Setting(NamedTuple):
    path: str
    value: Any
    place: str


def parse_setting(text: str) -> Setting:
    path, equals, value = (part.strip() for part in text.partition("="))
    if not (equals and path):
        advice = Text("Write PATH=VALUE, like capping.company.max=10%.")
        raise UsageError(Problem("--set", Text("'{setting}' sets nothing", setting=text), advice))
    return Setting(path, parse(value, "--set", lines=False), "--set")


def settings_in(node: Any, place: str) -> list[Setting]:
    if node is not None and not isinstance(node, Mapping):
        advice = Text("Write a path and a value on each line, like capping.company.max: 10%.")
        raise ColidxError(
            Problem(getattr(node, "place", place), Text("set holds no paths"), advice)
        )
    return [Setting(k, v, getattr(k, "place", place)) for k, v in (node or {}).items()]


def label_of(entry: Any) -> str:
    """What a path calls an entry of a list, besides its position."""
    keys = ("name", "measure", "review") if isinstance(entry, dict) else ()
    if label := next((entry[key] for key in keys if entry.get(key)), None):
        return str(label)
    if keys and entry.get("per"):
        return "liquidity" if entry.get("liquidity") else str(entry["per"])
    return ""


def apply(tree: Mapping, setting: Setting) -> None:
    """Set the value in place. An empty value takes the key or the entry out."""
    parts = [part for part in re.split(r"[.\[\]]", setting.path) if part]
    if not 0 < len(parts) <= MAX_DEPTH:
        raise _no_path(setting, Text("is not a path"), Text("Write it like capping.company.max."))
    _descend(tree, parts, setting)


def _descend(node: Any, parts: list[str], setting: Setting) -> None:
    part, rest = parts[0], parts[1:]
    if isinstance(node, Mapping):
        key = Scalar.at(part, setting.place)
        if not rest:
            node[key] = copy(setting.value)
            return
        if node.get(key) is None:
            node[key] = Sequence() if rest[0].isdecimal() or part == "capping" else Mapping()
            node[key].place = setting.place
        if part == "capping" and rest[1:] and setting.value is not None:
            _add_limit_if_new(node[key], rest[0], setting.place)
        _descend(node[key], rest, setting)
    elif isinstance(node, Sequence):
        for position in reversed(_positions(node, part, setting)):
            if rest:
                _descend(node[position], rest, setting)
            elif setting.value is None:
                del node[position]
            else:
                node[position] = copy(setting.value)
    else:
        message = Text("goes on to '{part}' past a single value", part=part)
        raise _no_path(setting, message, Text("Shorten the path."))


def _add_limit_if_new(limits: Any, per: str, place: str) -> None:
    """So capping.company.max limits an index that has no limit on companies."""
    if isinstance(limits, Sequence) and per in ("line", "company", "sector"):
        taken = [(label_of(e), e.get("per")) for e in limits if isinstance(e, Mapping)]
        if not any(per in pair for pair in taken):
            limits.append(limit := Mapping({Scalar.at("per", place): Scalar.at(per, place)}))
            limit.place = place


def _positions(entries: Sequence, part: str, setting: Setting) -> list[int]:
    if part == str(len(entries)):  # one past the end adds an entry
        entries.append(Mapping())
    labels = [label_of(entry) for entry in entries]
    found = [n for n, label in enumerate(labels) if part == str(n) or fnmatchcase(label, part)]
    if not found:
        known = [label or str(n) for n, label in enumerate(labels)]
        message = Text("finds no entry '{part}'", part=part)
        raise _no_path(setting, message, suggest(part, known or ["0"]))
    if len(found) > 1 and "*" not in part:
        message = Text("finds {count} entries '{part}'", count=len(found), part=part)
        advice = Text(
            "Use a position ({positions}), or {part}* for them all.",
            positions=", ".join(map(str, found)),
            part=part,
        )
        raise _no_path(setting, message, advice)
    return found


def _no_path(setting: Setting, message: Text, advice: Text) -> ColidxError:
    return ColidxError(Problem(setting.place, sentences(setting.path, message), advice))
