"""A flag that takes one value keeps the last that it is given. That is never done in silence."""

from collections import defaultdict
from collections.abc import Iterator

import typer

from colidx.text import Text


def repeats_in(app: typer.Typer, arguments: list[str]) -> Iterator[Text]:
    """A sentence for each such flag that is given with different values."""
    words = arguments[: arguments.index("--")] if "--" in arguments else arguments
    values = defaultdict(list)
    for word, following in zip(words, [*words[1:], ""], strict=False):
        if word.startswith("--"):
            flag, has_value, value = word.partition("=")
            values[flag].append(value if has_value else following)
    repeated = {flag: given[-1] for flag, given in values.items() if len(set(given)) > 1}
    commands = getattr(typer.main.get_command(app), "commands", {}) if repeated else {}
    command = next((commands[word] for word in words if word in commands), None)
    for option in command.params if command else ():
        takes_one = not (option.multiple or getattr(option, "is_flag", False))
        for flag in (flag for flag in option.opts if takes_one and flag in repeated):
            yield Text(
                "{flag} takes one value, so only the last is used: {value!s}.",
                flag=flag,
                value=repeated[flag],
            )
