"""Lines on the terminal. Results go to standard output; notes and errors go to standard error."""

import json
import re
import sys
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text as Styled

from colidx.errors import ColidxError, problems_of
from colidx.findings.finding import Severity
from colidx.language import worded
from colidx.plurals import counted
from colidx.text import Text

WIDTH = 80
MOST_PROBLEMS = 100
SEVERITY_WORDS: dict[Severity, Text] = {
    "error": Text("error"),
    "warning": Text("warning"),
    "note": Text("note"),
}
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def plain(text: str) -> str:
    """In the reader's language, and without the escape codes that users' text may hold."""
    return _CONTROL.sub("?", worded(text))


def _console() -> Console:
    console = Console(markup=False, highlight=False, emoji=False)
    console.width = min(console.width, WIDTH) if console.is_terminal else WIDTH
    return console


def _wrapped(text: str, first: str = "", rest: str = "") -> str:
    return textwrap.fill(
        plain(text),
        WIDTH,
        initial_indent=first,
        subsequent_indent=rest,
        break_long_words=False,
        break_on_hyphens=False,
    )


def say(text: str = "", first: str = "", rest: str = "") -> None:
    """A paragraph, with a prefix for its first line and one for the others."""
    print(_wrapped(text, first, rest))


def print_heading(text: str) -> None:
    _console().print(Styled(_wrapped(text), style="bold"))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[str]], align: str) -> None:
    """`align` has a letter a column: l(eft), r(ight), or w for left and free to wrap."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    table.show_header = any(headers)
    for header, how in zip(headers, align, strict=True):
        justify: Any = "right" if how == "r" else "left"
        table.add_column(Styled(header), justify=justify, no_wrap=how != "w", overflow="fold")
    for row in rows:
        table.add_row(*map(Styled, row))
    console = _console()
    if console.legacy_windows:  # it would print captured escape codes as they are
        table.header_style = ""
    with console.capture() as drawn:
        console.print(table)
    print("\n".join(line.rstrip() for line in drawn.get().splitlines()))


def print_json(summary: Any) -> None:
    print(json.dumps(summary, indent=2, default=str, allow_nan=False))


def print_remarks(remarks: Iterable[tuple[Severity, str]]) -> None:
    """Each after the word for its severity."""
    sys.stdout.flush()
    for severity, text in remarks:
        prefix = f"{plain(SEVERITY_WORDS[severity])}: "
        print(_wrapped(text, prefix, " " * len(prefix)), file=sys.stderr)


def print_error(error: ColidxError | OSError) -> None:
    """One message, with a line for each problem, unwrapped so that logs can be searched."""
    texts = [problem.as_text() for problem in problems_of(error)]
    if len(texts) > 1:
        shown = ["  " + text for text in texts[:MOST_PROBLEMS]]
        more = Text("  and {count:,} more", count=len(texts) - len(shown))
        texts = [counted(len(texts), "problem"), *shown, *([more] * (len(texts) > len(shown)))]
    sys.stdout.flush()
    print(f"{plain(SEVERITY_WORDS['error'])}:", "\n".join(map(plain, texts)), file=sys.stderr)
