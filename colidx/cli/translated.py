"""Help and usage errors in the reader's language. Typer writes its own words only in English."""

import re
import sys
from collections.abc import Callable, Iterator
from functools import partial
from inspect import cleandoc
from typing import Any, NoReturn

import typer

from colidx.errors import Problem, UsageError, did_you_mean
from colidx.language import worded
from colidx.text import Text, Words, phrase, verbatim

_IN_HELP = {
    r"^Usage:": Text("Usage:"),
    r"\[OPTIONS\]": Text("[OPTIONS]"),
    r"COMMAND \[ARGS\]": Text("COMMAND [ARGS]"),
    r"^Arguments:": Text("Arguments:"),
    r"^Options:": Text("Options:"),
    r"^Commands:": Text("Commands:"),
    r"(?<=[\[ ])required\]": Text("required]"),
    r"(?<=[\[ ])default:": Text("default:"),
    r"\[env\s+var:": Text("[env var:"),
    r"Show this message and exit\.": Text("Show this message and exit."),
}
_NAMED = re.compile(r"'([^']*)'|No such option: (\S+)| \((.*)\)$")


def run_translated(app: typer.Typer, arguments: list[str]) -> NoReturn:
    root = typer.main.get_command(app)
    for holder, attribute, words in words_of(root):
        setattr(holder, attribute, worded(phrase(words)))
    for command in _commands(root):
        _translate_help(command)
    try:
        status = root.main(arguments or ["--help"], "colidx", standalone_mode=False)
    except typer.exceptions.TyperException as error:
        raise UsageError(_problem(error, root)) from None
    sys.exit((status or 0) if arguments else UsageError.exit_status)


def words_of(root: Any) -> Iterator[tuple[object, str, str]]:
    """Each help text and placeholder that colidx gives Typer, and where it is held."""
    for command in _commands(root):
        yield command, "help", cleandoc(command.help)
        for parameter in command.params:
            for attribute in ("help", "metavar"):
                if words := getattr(parameter, attribute, None):
                    yield parameter, attribute, words


def _commands(root: Any) -> list[Any]:
    return [root, *root.commands.values()]


def _translate_help(command: Any) -> None:
    in_english = command.get_help
    command.get_help = lambda context: _translated(in_english(context))
    for parameter in command.params:  # before its lines are wrapped, as the words grow
        parameter.get_help_record = partial(_translated_record, parameter.get_help_record)


def _translated_record(in_english: Callable[[object], Any], context: object) -> Any:
    record = in_english(context)
    return record and (record[0], _translated(record[1]))


def _translated(text: str) -> str:
    for pattern, words in _IN_HELP.items():
        text = re.sub(pattern, worded(words), text, flags=re.MULTILINE)
    return text


def _problem(error: Any, root: Any) -> Problem:
    """Typer tells its errors apart by their class, or else only by their words."""
    english, context = error.format_message(), getattr(error, "ctx", None)
    see = Text("See `{command} --help`.", command=context.command_path if context else "colidx")
    found = _NAMED.search(english)
    name = next(filter(None, found.groups()), "") if found else ""
    parameter = getattr(error, "param", None)
    advice: Words = ""
    if english.startswith("Missing") and parameter:
        message = Text("is needed")
    elif english.startswith("Invalid value") and parameter:
        message = Text("has a value that it does not take")
        if choices := re.findall(r"'([\w-]+)'", english.partition("one of")[2]):
            advice = Text("Use one of: {choices}.", choices=", ".join(choices))
    elif english.startswith("No such option"):
        message = Text("is not a flag of this command")
        advice = did_you_mean(name, getattr(error, "possibilities", None) or ())
    elif english.startswith("No such command"):
        message, advice = Text("is not a command"), did_you_mean(name, root.commands)
    elif english.startswith("Got unexpected"):
        message = Text("is more than this command takes")
        advice = Text("Put quotes around a value that has spaces.")
    elif english.startswith("Option"):
        message = Text("needs a value") if "requires" in english else Text("takes no value")
    else:
        return Problem("", verbatim(english.removesuffix(".")), see)
    return Problem(name, message, advice or see)
