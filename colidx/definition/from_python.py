"""Definitions and settings that a program gives as dictionaries, as the text that YAML reads."""

import json
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from colidx.errors import Problem, UsageError
from colidx.text import Text

Settings = Mapping[str, Any] | Iterable[str] | None


def as_yaml(value: object) -> str:
    """On one line."""
    return json.dumps(value, ensure_ascii=False, default=_plain)


def as_setting_value(value: object) -> str:
    """Text is taken as it would be typed, and None takes the key out."""
    return value if isinstance(value, str) else "" if value is None else as_yaml(value)


def as_settings(settings: Settings) -> tuple[str, ...]:
    """Each as PATH=VALUE. A dictionary within a dictionary goes on with the path."""
    if isinstance(settings, Mapping):
        return tuple(_flattened(settings, ""))
    listed = settings if isinstance(settings, Iterable) and not isinstance(settings, str) else None
    given = tuple(filter(None, [settings]) if listed is None else listed)
    if not all(isinstance(setting, str) for setting in given):
        advice = Text('Give a dictionary, like {{"selection.count": 10}}, or a list of PATH=VALUE.')
        raise UsageError(Problem("settings", Text("is not a set of changes to the rules"), advice))
    return given  # type: ignore[return-value]


def _flattened(settings: Mapping[str, Any], prefix: str) -> Iterator[str]:
    for key, value in settings.items():
        if isinstance(value, Mapping) and value:
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}={as_setting_value(value)}"


def _plain(value: Any) -> object:
    """Of what JSON does not know: NumPy's numbers, ranges, dates and paths."""
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    return list(value) if isinstance(value, Iterable) else str(value).removesuffix(" 00:00:00")
