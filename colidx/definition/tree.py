"""YAML as a tree that remembers where each part was written.

Every scalar stays text, so NO is Norway, 007 is a ticker and 5.10 is a section. The key that
a scalar stands under decides later what it must be.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, Self

import yaml

from colidx.decoding import decode
from colidx.errors import ColidxError, Problem
from colidx.text import Text

MAX_BYTES = 1_000_000
MAX_DEPTH = 20
MAX_NODES = 50_000  # counted with aliases written out
_NULLS = ("", "~", "null", "Null", "NULL")
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_TYPOGRAPHY = str.maketrans({"\xa0": " ", "\u202f": " "})


class Scalar(str):
    """A key or a single value, as it was written."""

    place = ""

    @classmethod
    def at(cls, text: str, place: str) -> Self:
        made = cls(text)
        made.place = place
        return made


class Mapping(dict[str, Any]):
    place = ""


class Sequence(list[Any]):
    place = ""


def copy(node: Any) -> Any:
    if isinstance(node, Mapping):
        made: Mapping | Sequence = Mapping({key: copy(item) for key, item in node.items()})
    elif isinstance(node, Sequence):
        made = Sequence(map(copy, node))
    else:
        return node
    made.place = node.place
    return made


def plain(node: Any) -> Any:
    """The tree in built-in types, less the keys that were unset."""
    if isinstance(node, dict):
        return {str(key): plain(item) for key, item in node.items() if item is not None}
    if isinstance(node, list):
        return [plain(item) for item in node]
    return None if node is None else str(node)


def as_yaml(tree: dict[str, Any]) -> str:
    """A plain tree as text that loads again."""

    class Dumper(yaml.SafeDumper):
        # Scalars are all text here, so only a null needs its quotes.
        yaml_implicit_resolvers: Any = {  # noqa: RUF012
            first: [pair for pair in pairs if pair[0].endswith(":null")]
            for first, pairs in yaml.SafeDumper.yaml_implicit_resolvers.items()
        }

    options: dict[str, Any] = {"sort_keys": False, "allow_unicode": True, "width": 66}
    return str(yaml.dump(tree, Dumper=Dumper, default_flow_style=None, **options))


def read_tree(path: Path) -> Mapping:
    with path.open("rb") as file:
        raw = file.read(MAX_BYTES + 1)
    if len(raw) > MAX_BYTES:
        message = Text("the file is over the limit of {limit:,} bytes", limit=MAX_BYTES)
        raise ColidxError(Problem(str(path), message, Text("Check that it is a definition.")))
    tree = parse(decode(raw, str(path)), str(path))
    if not isinstance(tree, Mapping):
        advice = Text("Write keys like 'id: my-index'; `colidx init` makes a start.")
        raise ColidxError(Problem(str(path), Text("the file holds no definition"), advice))
    return tree


def parse(text: str, source: str, lines: bool = True) -> Any:
    builder = _Builder(yaml.parse(text.translate(_TYPOGRAPHY), _LOADER), source, lines)
    try:
        return builder.document()
    except (yaml.YAMLError, UnicodeError) as error:
        mark = getattr(error, "problem_mark", None)
        why = getattr(error, "problem", None) or getattr(error, "reason", None)
        message = Text("this is not YAML: {reason}", reason=why or Text("unreadable text"))
        advice = Text(
            "Indent with spaces, not tabs, and quote text that holds ': ' or starts with a sign."
        )
        raise ColidxError(Problem(builder.place(mark), message, advice)) from None


class _Builder:
    """Builds from the parser's events, so that a limit is met before the memory is spent."""

    def __init__(self, events: Iterator[Any], source: str, lines: bool) -> None:
        self.events, self.source, self.lines = events, source, lines
        self.anchors: dict[str, tuple[Any, int, int]] = {}  # node, its size and its height
        self.nodes = self.deepest = 0

    def place(self, mark: Any) -> str:
        return f"{self.source}:{mark.line + 1}" if mark and self.lines else self.source

    def document(self) -> Any:
        tree = None
        for event in self.events:
            if isinstance(event, yaml.NodeEvent) and (found := self.node(event, 1)) is not None:
                if tree is not None:
                    advice = Text("Keep one index a file.")
                    raise self.error(event, Text("a second document starts"), advice)
                tree = found
        return tree

    def error(self, event: Any, message: Text, advice: Text) -> ColidxError:
        return ColidxError(Problem(self.place(event.start_mark), message, advice))

    def count(self, event: Any, nodes: int, depth: int) -> None:
        self.nodes += nodes
        self.deepest = max(self.deepest, depth)
        if depth > MAX_DEPTH:
            message = Text("nesting is over the limit of {limit}", limit=MAX_DEPTH)
            raise self.error(event, message, Text("Flatten it."))
        if self.nodes > MAX_NODES:
            message = Text(
                "with its aliases written out, this is over the limit of {limit:,} values",
                limit=MAX_NODES,
            )
            raise self.error(event, message, Text("Use fewer aliases or entries."))

    def node(self, event: Any, depth: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                message = Text("*{alias} has no anchor", alias=event.anchor)
                raise self.error(event, message, Text("Define it first."))
            node, size, height = self.anchors[event.anchor]
            self.count(event, size, depth + height)
            return copy(node)
        before, outer, self.deepest = self.nodes, self.deepest, depth
        self.count(event, 1, depth)
        if isinstance(event, yaml.ScalarEvent):
            null = event.implicit[0] and event.value in _NULLS
            node = None if null else Scalar(event.value.strip())
        elif isinstance(event, yaml.SequenceStartEvent):
            node = Sequence(self.node(item, depth + 1) for item in self.children())
        else:
            node = self.mapping(depth)
        if node is not None:
            node.place = self.place(event.start_mark)
        if event.anchor:
            self.anchors[event.anchor] = (node, self.nodes - before, self.deepest - depth)
        self.deepest = max(outer, self.deepest)
        return node

    def children(self) -> Iterator[Any]:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            yield event

    def mapping(self, depth: int) -> Mapping:
        made = Mapping()
        for event in self.children():
            key, value = self.node(event, depth + 1), self.node(next(self.events), depth + 1)
            if not isinstance(key, Scalar):
                advice = Text("Check the colons and brackets.")
                raise self.error(event, Text("a key must be a word"), advice)
            if key in made:
                message = Text("the key '{key}' is given twice", key=key)
                raise self.error(event, message, Text("Keep one."))
            made[key] = value
        merged = made.pop("<<", None) or []
        for other in merged if isinstance(merged, list) else [merged]:
            if not isinstance(other, Mapping):
                raise self.error(event, Text("<< takes an alias of keys"), Text("Write <<: *name."))
            made.update({key: item for key, item in other.items() if key not in made})
        return made
