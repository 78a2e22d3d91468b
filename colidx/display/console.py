"""The terminal. Results go to standard output; notes and errors go to standard error."""

import json
import re
import sys
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from colidx.errors import ColidxError, problems_of

WIDTH = 80
MOST_PROBLEMS = 100
MOST_ROWS = 60
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def _plain(text: str) -> str:
    """Users' text may hold escape codes, which a terminal would obey."""
    return _CONTROL.sub("?", text)


def _console() -> Console:
    console = Console(markup=False, highlight=False, emoji=False)
    console.width = min(console.width, WIDTH) if console.is_terminal else WIDTH
    return console


def _wrapped(text: str, first: str = "", rest: str = "") -> str:
    return textwrap.fill(
        _plain(text),
        WIDTH,
        initial_indent=first,
        subsequent_indent=rest,
        break_long_words=False,
        break_on_hyphens=False,
    )


def say(text: str = "", first: str = "", rest: str = "") -> None:
    """A paragraph, with a prefix for its first line and one for the others."""
    print(_wrapped(text, first, rest))


def heading(text: str, gap: bool = True) -> None:
    if gap:
        print()
    _console().print(Text(_plain(text), style="bold"))


def title(text: str, summary: Mapping[str, Any], headline: str | None = None) -> None:
    heading(text, gap=False)
    if headline:
        say(headline)
    if summary["sample_data"]:
        say("FICTIONAL sample data. Use --data DIR for a real market.")


def say_more(count: int, most: int = MOST_ROWS) -> None:
    """Under a table that shows only the first `most` of `count` rows."""
    if count > most:
        say(f"... and {count - most:,} more in the files.")


def print_table(headers: Sequence[str], rows: Iterable[Sequence[str]], align: str) -> None:
    """`align` has a letter a column: l(eft), r(ight), or w for left and free to wrap."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for header, how in zip(headers, align, strict=True):
        table.add_column(
            Text(_plain(header)),
            justify="right" if how == "r" else "left",
            no_wrap=how != "w",
            overflow="fold",
        )
    for row in rows:
        table.add_row(*(Text(_plain(cell)) for cell in row))
    console = _console()
    with console.capture() as drawn:
        console.print(table)
    print("\n".join(line.rstrip() for line in drawn.get().splitlines()))


def print_json(summary: Any) -> None:
    print(json.dumps(summary, indent=2, default=str, allow_nan=False))


def print_notes(notes: Iterable[str]) -> None:
    sys.stdout.flush()
    for note in notes:
        print(_wrapped(note, "note: ", "      "), file=sys.stderr)


def print_error(error: ColidxError | OSError) -> None:
    """One message, with a line for each problem, unwrapped so that logs can be searched."""
    lines = [str(problem) for problem in problems_of(error)]
    if len(lines) > 1:
        shown = [f"  {line}" for line in lines[:MOST_PROBLEMS]]
        more = [f"  and {len(lines) - len(shown)} more"] if len(lines) > len(shown) else []
        lines = [f"{len(lines)} problems", *shown, *more]
    sys.stdout.flush()
    print(_plain("error: " + "\n".join(lines)), file=sys.stderr)
