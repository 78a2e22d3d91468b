"""A user who does to the letter what a message says."""

import ast
import json
import re
import shlex
from collections.abc import Callable
from functools import cache
from pathlib import Path
from string import Formatter
from typing import NamedTuple

import polars as pl

from tests.conftest import ROOT
from tests.toy import Toy, define
from tools.templates import modules, template_calls

SWITCHES = ("--replace", "--remove", "--allow-adjusted")  # the other flags take a value
_NAMES_A_FLAG = re.compile(r"(?<![\w-])--[a-z]|\{flags?\}")
_FLAG = re.compile(r"""(--[a-z-]+)(?=(?: ("[^"]*"|\S+?)[.,;`]?(?: |$))?)""")


class Advice(NamedTuple):
    """A command prints advice. It, or `again`, is then run with the flags that were printed."""

    words: str  # a part of the template, which tells it from the others
    files: dict  # text, bytes, a Toy, or a function that writes to the path
    command: str
    result: Callable[[str], object]  # of what the second run printed
    expected: object
    before: tuple[str, ...] = ()
    undo: str = ""  # the words of advice that comes with it, to be followed first
    again: str = ""
    after: tuple[str, ...] = ()  # the rest of the advice, which needs no flag
    # For a placeholder such as HEADER, or for a flag that is printed with no value. In turn.
    fill: tuple[tuple[str, str], ...] = ()
    choice: slice = slice(None)  # of the flags, where they are alternatives


@cache
def templates_with_flags():
    return frozenset(
        template.value
        for _, tree in modules(ROOT / "colidx")
        for _, templates, _ in template_calls(tree)
        for template in templates
        if isinstance(template, ast.Constant) and _NAMES_A_FLAG.search(template.value)
    )


def printed(words, run):
    """The message as it was printed, whose template has those words."""
    said = " ".join(f"{run.out} {run.err}".split())
    for template in sorted(t for t in templates_with_flags() if words in t):
        parts = Formatter().parse(template)
        pattern = "".join(re.escape(text) + (".+?" if name else "") for text, name, *_ in parts)
        if match := re.search(rf"{pattern}(?= |\.|$)", said):
            return match[0]
    return None


def flags_in(message, fill=(), choice=slice(None)):
    fill, flags = list(fill), []
    for flag, value in _FLAG.findall(message)[choice]:
        if flag in SWITCHES:
            flags.append(flag)
            continue
        if known := next((pair for pair in fill if pair[0] == flag or pair[0] in value), None):
            fill.remove(known)
            value = shlex.quote(known[1] if known[0] == flag else value.replace(*known))
        flags += [flag, *shlex.split(value)]
    assert flags
    assert not fill
    return flags


def follow(advice, cli, monkeypatch):
    """What comes of it. The advice must have been printed, and must not be printed again."""
    monkeypatch.setenv("COLIDX_DATA", "data")
    define(Path(), "weighting: {by: float_cap}\n")
    for name, content in advice.files.items():
        _write(Path(name), content)

    def succeed(command, *flags):
        run = cli(*shlex.split(command), *flags)
        assert run.status == 0, (command, flags, run.err)
        return run

    for command in advice.before:
        succeed(command)
    first = cli(*shlex.split(advice.command))
    message = printed(advice.words, first)
    assert message, first
    if advice.undo:
        succeed(advice.command, *flags_in(printed(advice.undo, first)))
    second = succeed(advice.again or advice.command, *flags_in(message, advice.fill, advice.choice))
    for command in advice.after:
        second = succeed(command)
    assert printed(advice.words, second) != message
    return advice.result(second.out)


def _write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    if isinstance(content, Toy):
        content.write(path)
    elif callable(content):
        content(path)
    else:
        path.write_bytes(content.encode() if isinstance(content, str) else content)


def table(name, *columns, **where):
    """The result that is some stored rows, with dates as text."""

    def rows(_):
        frame = pl.read_parquet(f"data/{name}.parquet").with_columns(pl.col(pl.Date).cast(str))
        return frame.filter(True, **where).select(columns or pl.all()).rows()

    return rows


def figure(*keys):
    """The result that is a part of what --json prints."""

    def part(out):
        value = json.loads(out)
        for key in keys:
            value = value[key]
        return value

    return part
