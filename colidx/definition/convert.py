"""From a YAML tree to typed entries, collecting every problem on the way.

msgspec stops at the first error and knows no lines, so this walks its description of the types.
"""

from datetime import time
from difflib import get_close_matches
from functools import cache
from typing import Any, TypeVar

from msgspec import inspect

from colidx.definition.entry import Entry
from colidx.definition.formula import Formula
from colidx.definition.spelling import check_spelling
from colidx.definition.tree import Mapping, Scalar
from colidx.definition.values import BadValueError, parse_date
from colidx.errors import Problem, suggest
from colidx.text import Text, Words, sentences

E = TypeVar("E", bound=Entry)
_BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_FAILED: Any = object()

describe = cache(inspect.type_info)


def convert(
    tree: Mapping, entry: type[E], problems: list[Problem], other_keys: tuple[str, ...] = ()
) -> E | None:
    """The entry, or None after adding to `problems`. `other_keys` are only ever suggested."""
    converter = _Converter(problems, other_keys)
    made = converter.value(tree, describe(entry), "", tree.place)
    return None if made is _FAILED else made


def keys_of(struct: inspect.Type) -> dict[str, inspect.Field]:
    assert isinstance(struct, inspect.StructType)
    return {field.encode_name: field for field in struct.fields if field.name != "place"}


class _Converter:
    def __init__(self, problems: list[Problem], other_keys: tuple[str, ...]) -> None:
        self.problems, self.other_keys = problems, other_keys

    def fail(self, place: str, path: str, message: Text, advice: Words) -> Any:
        self.problems.append(Problem(_with_path(place, path), message, advice))
        return _FAILED

    def value(self, node: Any, kind: inspect.Type, path: str, place: str) -> Any:
        place = getattr(node, "place", "") or place
        if node is None:
            advice = Text("Fill it in or take it out.")
            return self.fail(place, path, Text("the value is empty"), advice)
        match kind:
            case inspect.UnionType():  # always X | None
                return self.value(node, kind.types[0], path, place)
            case inspect.VarTupleType():
                items = enumerate(node if isinstance(node, list) else [node])
                parts = [
                    self.value(item, kind.item_type, f"{path}.{n}", place) for n, item in items
                ]
                return _FAILED if any(item is _FAILED for item in parts) else tuple(parts)
            case inspect.StructType() | inspect.DictType() if not isinstance(node, Mapping):
                message = (
                    Text("'{value}' stands where keys belong", value=node)
                    if isinstance(node, str)
                    else Text("a list stands where keys belong")
                )
                return self.fail(place, path, message, Text("Use key: value."))
            case inspect.StructType():
                return self.entry(node, kind, path, place)
            case inspect.DictType():
                pairs = {
                    str(key): self.value(item, kind.value_type, f"{path}.{key}", place)
                    for key, item in node.items()
                }
                return _FAILED if any(item is _FAILED for item in pairs.values()) else pairs
        if not isinstance(node, Scalar):
            advice = Text("Take out the list or keys.")
            return self.fail(place, path, Text("this takes a single value"), advice)
        try:
            made = _scalar(str(node), kind)
            if isinstance(made, Formula):
                made.place = _with_path(place, path)
            return made
        except BadValueError as error:
            self.problems.append(error.problem(_with_path(place, path), node[:60]))
            return _FAILED

    def entry(self, node: Mapping, kind: inspect.StructType, path: str, place: str) -> Any:
        before, fields = len(self.problems), keys_of(kind)
        prefix = f"{path}." if path else ""
        known = [*fields, *(() if path else self.other_keys)]
        values, misspelt = {}, []
        for key, item in node.items():
            where = getattr(key, "place", place)
            if key not in fields:
                misspelt += get_close_matches(key.lower()[:100], known, n=1)
                self.fail(where, path, Text("'{key}' is not a key", key=key), suggest(key, known))
            elif item is not None:
                values[fields[key].name] = self.value(item, fields[key].type, prefix + key, where)
        for key, field in fields.items():
            if field.required and field.name not in values and key not in misspelt:
                self.fail(place, path, Text("the key '{key}' is missing", key=key), Text("Add it."))
        if len(self.problems) > before:
            return _FAILED
        made = kind.cls(place=_with_path(place, path), **values)
        assert isinstance(made, Entry)
        for key, message, advice in made.conflicts():
            where = getattr(node.get(key), "place", "") or place
            self.fail(where, path, sentences(key, message), advice)
        return _FAILED if len(self.problems) > before else made


def _with_path(place: str, path: str) -> str:
    return f"{place}, {path}" if path else place


def _scalar(text: str, kind: inspect.Type) -> Any:
    match kind:
        case inspect.CustomType():
            return check_spelling(kind.cls(text))
        case inspect.LiteralType():
            if text.lower() not in kind.values:
                raise BadValueError(Text("is not a choice"), suggest(text, map(str, kind.values)))
            return text.lower()
        case inspect.BoolType():
            if text.lower() not in _BOOLEANS:
                raise BadValueError(Text("is not a choice"), Text("Write true or false."))
            return _BOOLEANS[text.lower()]
        case inspect.IntType(ge=int(low), le=int(high)):
            digits = text.removesuffix(".0")
            if not (digits.isdecimal() and len(digits) < 10 and low <= int(digits) <= high):
                advice = Text("Give a whole number from {low} to {high:,}.", low=low, high=high)
                raise BadValueError(Text("does not fit"), advice)
            return int(digits)
        case inspect.DateType():
            return parse_date(text)
        case inspect.TimeType():
            try:
                return time.fromisoformat(text.zfill(5))
            except ValueError:
                raise BadValueError(Text("is not a time"), Text("Write it like 14:30.")) from None
    return text
