"""Words for people: a template with named values, so that they can be put in another language.

A `Text` is also the string of its English, which is what files and exceptions hold. Write whole
sentences, and never splice words in with an f-string: a value is a name, a number, a date, or
another `Text`. `{value!s}` marks what the user is to type, which no language rewrites.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from string import Formatter
from typing import Any, Literal, Protocol, Self, runtime_checkable


class Language(Protocol):
    def template(self, text: "Text") -> str:
        """Its own form of a text's template."""

    def value(self, value: object, spec: str) -> str:
        """A number, a date or a name, under a format such as `,.2f`."""

    def together(self, pieces: Sequence[str]) -> str:
        """A template's words and values as one string. A word may change for the next."""

    def for_charts(self) -> Mapping[str, object]:
        """Its separators, months and days, as Plotly names them."""


class Text(str):
    template: str
    values: Mapping[str, Any]
    many: str = ""  # the template for a `count` other than one
    finish: Callable[[str], str] | None = None

    def __new__(cls, template: str, /, **values: object) -> Self:
        return cls._of(template.format_map(values), template, values)

    @classmethod
    def _of(cls, english: str, template: str, values: Mapping[str, object]) -> Self:
        text = str.__new__(cls, english)
        text.template, text.values = template, values
        return text

    def __reduce__(self) -> tuple[Any, ...]:
        return str.__new__, (Text, self[:]), vars(self)

    def __add__(self, other: str) -> "Text":
        return joined((self, other)) if other else self

    def __radd__(self, other: str) -> "Text":
        return joined((other, self)) if other else self

    def worded(self, language: Language) -> str:
        """The same in a language."""
        words = language.together(_Wording(language).pieces(language.template(self), self.values))
        return self.finish(words) if self.finish else words


Words = Text | Literal[""]


@runtime_checkable
class Worded(Protocol):
    """A value that words itself, such as a figure that knows its unit."""

    def as_text(self) -> Text: ...


class Quantity(float):
    """A number that knows how it is written, with its unit."""

    text: Text

    def __new__(cls, value: float, text: Text) -> Self:
        quantity = super().__new__(cls, value)
        quantity.text = text
        return quantity

    def __getnewargs__(self) -> tuple[Any, ...]:
        return float(self), self.text

    def __format__(self, spec: str) -> str:
        return format(self.text, spec)

    def as_text(self) -> Text:
        return self.text


class _Wording(Formatter):
    def __init__(self, language: Language) -> None:
        self.language = language

    def pieces(self, template: str, values: Mapping[str, Any]) -> list[str]:
        pieces = []
        for words, name, spec, conversion in self.parse(template):
            pieces.append(words)
            if name is not None:
                value = self.convert_field(self.get_field(name, (), values)[0], conversion)
                pieces.append(self.format_field(value, (spec or "").format_map(values)))
        return [piece for piece in pieces if piece]

    def convert_field(self, value: Any, conversion: str | None) -> Any:
        converted = super().convert_field(value, conversion)
        return converted[:] if conversion else converted

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Worded):
            value = value.as_text()
        if isinstance(value, Text):
            return format(value.worded(self.language), format_spec)
        return self.language.value(value, format_spec)


def plural(count: int, one: str, many: str, /, **values: object) -> Text:
    """The template that agrees with a count, which both may name as {count}."""
    values["count"] = count
    text = Text._of((one if count == 1 else many).format_map(values), one, values)
    text.many = many
    return text


def verbatim(value: object) -> Text:
    """What is the same in every language: a name, a user's own words, a library's message."""
    return value if isinstance(value, Text) else Text("{value!s}", value=value)


def meaning(english: str, in_full: Text) -> Text:
    """English that stays as it is, for which other languages say something else."""
    return Text._of(english[:], "{text}", {"text": in_full})


def number(value: float, spec: str) -> Text:
    """A number under a format that is only known at run time."""
    return Text._of(format(value, spec), f"{{value:{spec}}}", {"value": value})


def phrase(words: str) -> Text:
    """Words from outside the code, such as a shipped definition's. A language may know them."""
    return Text._of(words, words.replace("{", "{{").replace("}", "}}"), {})


def joined(parts: Iterable[object], separator: str = "") -> Text:
    """Like `separator.join`, which would lose the parts' templates."""
    values = {f"p{position}": part for position, part in enumerate(parts)}
    template = "{separator}".join(f"{{{name}}}" for name in values)
    values["separator"] = separator
    return Text._of(template.format_map(values), template, values)


def sentences(*parts: str) -> Text:
    """Those that are not empty, one after another."""
    return joined(filter(None, parts), " ")


def capitalised(text: str) -> Text:
    """With a capital first letter, and the rest as it is."""
    return _finished(text, _capitalise)


def uncapitalised(text: str) -> Text:
    """A heading, to stand within a sentence."""
    return _finished(text, _uncapitalise)


def in_capitals(text: str) -> Text:
    return _finished(text, str.upper)


def _finished(text: str, finish: Callable[[str], str]) -> Text:
    result = Text._of(finish(text), "{text}", {"text": text})
    result.finish = finish
    return result


def _capitalise(words: str) -> str:
    return words[:1].upper() + words[1:]


def _uncapitalise(words: str) -> str:
    return words[:1].lower() + words[1:]
