"""A formula over measures, parsed into a tree. It is never run as Python."""

import math
import operator
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple, NoReturn

from colidx.definition.measures import Measure
from colidx.definition.values import BadValueError, Value
from colidx.errors import suggest
from colidx.plurals import any_of, counted
from colidx.text import Text, Words

MAX_LENGTH = 500
MAX_DEPTH = 20
MAX_EXPONENT = 100

# The fewest and the most arguments.
FUNCTIONS = {
    **dict.fromkeys(("abs", "sqrt", "log"), (1, 1)),
    **dict.fromkeys(("min", "max", "coalesce"), (2, MAX_LENGTH)),
    "clip": (3, 3),
    **dict.fromkeys(("zscore", "percentile"), (1, 2)),
}
ACROSS_LINES = ("zscore", "percentile")  # their second argument is a column of securities
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?%?)|(?P<name>[a-z][a-z0-9_]*)"
    r"|(?P<sign>\*\*|(?u:\S))",
    re.IGNORECASE | re.ASCII,
)
_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_SLIPS = {
    "^": Text("Write a power with **."),
    ",": Text("Write decimals with a point, and no thousands mark."),
}


class Node(NamedTuple):
    """`kind` is number, name, group, negate, an operator or a function."""

    kind: str
    position: int  # from 1
    text: str = ""
    value: float = 0.0
    parts: "tuple[Node, ...]" = ()

    def walk(self) -> "Iterator[Node]":
        waiting = [self]
        while waiting:
            yield (node := waiting.pop())
            waiting += reversed(node.parts)


class Formula(Value):
    """Numbers, measures, + - * / **, brackets and a few functions."""

    place = ""  # filled in on load

    def __init__(self, text: str) -> None:
        if len(text) > MAX_LENGTH:
            message = Text("is over the limit of {limit} characters", limit=MAX_LENGTH)
            raise BadValueError(message, Text("Name a part of it as a measure of its own."))
        parser = _Parser(text)
        self.tree, self.text = parser.whole(), " ".join(token.text for token in parser.tokens[:-1])
        self.measures = {}  # each with its position
        for node in self.nodes("name"):
            try:
                self.measures[Measure(node.text)] = node.position
            except BadValueError as error:
                message = Text("has {name}, which {fault},", name=node.text, fault=error.message)
                _refuse(node, message, error.advice)

    def nodes(self, kind: str) -> list[Node]:
        return [node for node in self.tree.walk() if node.kind == kind]

    def place_at(self, position: int) -> Text:
        return Text("{place}, position {position}", place=self.place, position=position)

    def degree(self, is_amount: Callable[[Measure], bool]) -> float:
        """The power of a line's size that it grows by: 1 for an amount, 0 for a ratio or score."""

        def of(node: Node) -> float:
            parts = [of(part) for part in node.parts]
            match node.kind:
                case "name":
                    return float(is_amount(Measure(node.text)))
                case "*":
                    return parts[0] + parts[1]
                case "/":
                    return parts[0] - parts[1]
                case "**":
                    return parts[0] and parts[0] * _constant(node.parts[1])
                case "sqrt":
                    return parts[0] / 2
                case "log" | "zscore" | "percentile":
                    return 0
            return max(parts, default=0)

        return of(self.tree)


class _Parser:
    """By recursive descent, with the usual precedence: -2 ** 2 is -4, and ** binds to the right."""

    def __init__(self, text: str) -> None:
        found = _TOKEN.finditer(text)
        self.tokens = [Node(str(m.lastgroup), m.start() + 1, m[0].lower()) for m in found]
        self.tokens.append(Node("end", len(text) + 1))
        self._at = self._depth = 0

    def whole(self) -> Node:
        tree = self._sum()
        if self._next.kind != "end":
            self._unexpected(Text("There it needs an operator."))
        return tree

    @property
    def _next(self) -> Node:
        return self.tokens[self._at]

    def _take(self, *signs: str) -> Node | None:
        if self._next.kind != "sign" or self._next.text not in signs:
            return None
        self._at += 1
        return self.tokens[self._at - 1]

    def _sum(self) -> Node:
        tree = self._product()
        while sign := self._take("+", "-"):
            tree = Node(sign.text, sign.position, parts=(tree, self._product()))
        return tree

    def _product(self) -> Node:
        tree = self._factor()
        while sign := self._take("*", "/"):
            tree = Node(sign.text, sign.position, parts=(tree, self._factor()))
        return tree

    def _factor(self) -> Node:
        if (depth := self._depth) > MAX_DEPTH:
            message = Text("is nested over the limit of {limit} deep", limit=MAX_DEPTH)
            _refuse(self._next, message, Text("Flatten it."))
        self._depth += 1
        if sign := self._take("+", "-"):
            tree = self._factor()
            tree = Node("negate", sign.position, parts=(tree,)) if sign.text == "-" else tree
        else:
            tree = self._atom()
            if sign := self._take("**"):
                tree = Node("**", sign.position, parts=(tree, self._exponent()))
        self._depth = depth
        return tree

    def _exponent(self) -> Node:
        tree = self._factor()
        if abs(_constant(tree)) > MAX_EXPONENT:
            message = Text("has an exponent over the limit of {limit}", limit=MAX_EXPONENT)
            _refuse(tree, message, Text("Use a smaller one."))
        return tree

    def _atom(self) -> Node:
        token = self._next
        if self._take("("):
            return self._closed(self._sum())
        if token.kind not in ("number", "name"):
            self._unexpected(Text("There it needs a number or a name."))
        self._at += 1
        if token.kind == "name" and self._take("("):
            return self._call(token)
        if token.kind == "name":
            return token
        value = float(token.text.removesuffix("%"))
        if not math.isfinite(value):
            _refuse(token, Text("has a number that is too large"), Text("Use a smaller one."))
        return token._replace(value=value / 100 if token.text.endswith("%") else value)

    def _call(self, name: Node) -> Node:
        if name.text not in FUNCTIONS:
            message = Text("has the unknown function {name}", name=name.text)
            _refuse(name, message, suggest(name.text, FUNCTIONS))
        parts = [self._sum()]
        between_digits = []
        while comma := self._take(","):
            left, _, right = self.tokens[self._at - 2 : self._at + 1]
            touch = left.position + len(left.text) + 1 == right.position == comma.position + 1
            between_digits += [comma] if touch and left.kind == right.kind == "number" else []
            parts.append(self._sum())
        _check_argument_count(name, len(parts))
        if between_digits and len(parts) > FUNCTIONS[name.text][0]:  # with one fewer it would do
            advice = Text("Write a decimal with a point, and a space after a comma that separates.")
            _refuse(between_digits[0], Text("has a comma between two digits"), advice)
        if name.text in ACROSS_LINES and len(parts) == 2:
            if parts[1].kind != "name":
                advice = Text("Name a column of securities, like sector.")
                _refuse(parts[1], Text("groups by a figure"), advice)
            parts[1] = parts[1]._replace(kind="group")
        return self._closed(Node(name.text, name.position, parts=tuple(parts)))

    def _closed(self, tree: Node) -> Node:
        if not self._take(")"):
            self._unexpected(Text("There it needs an operator or a closing bracket."))
        return tree

    def _unexpected(self, advice: Text) -> NoReturn:
        token = self._next
        if token.kind == "end":
            raise BadValueError(
                Text("ends at position {position}", position=token.position), advice
            )
        _refuse(token, Text("has '{token}'", token=token.text), _SLIPS.get(token.text, advice))


def _check_argument_count(function: Node, count: int) -> None:
    fewest, most = FUNCTIONS[function.text]
    if fewest <= count <= most:
        return
    given = counted(count, "argument")
    message = Text("gives {function} {arguments}", function=function.text, arguments=given)
    if most == MAX_LENGTH:
        _refuse(function, message, Text("It takes {fewest} or more.", fewest=fewest))
    _refuse(function, message, Text("It takes {counts}.", counts=any_of(range(fewest, most + 1))))


def _constant(tree: Node) -> float:
    """The value of arithmetic on plain numbers, such as 9 ** 9; NaN for anything else."""
    if tree.kind not in ("negate", "**", *_ARITHMETIC):
        return tree.value if tree.kind == "number" else math.nan
    of = [_constant(part) for part in tree.parts]
    try:
        return -of[0] if tree.kind == "negate" else _ARITHMETIC.get(tree.kind, math.pow)(*of)
    except OverflowError:
        return math.inf
    except (ZeroDivisionError, ValueError):
        return math.nan


def _refuse(node: Node, fault: Text, advice: Words) -> NoReturn:
    message = Text("{fault} at position {position}", fault=fault, position=node.position)
    raise BadValueError(message, advice)
