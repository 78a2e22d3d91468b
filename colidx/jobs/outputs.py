"""How a job ends: its files, and then one JSON summary, or tables and notes, or nothing."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from colidx.analysis.provenance import SAMPLE_WARNING, Summary
from colidx.display.console import print_json, print_notes, say
from colidx.jobs.request import Request
from colidx.storage.formats import write_result


def deliver(
    request: Request,
    result: Any,
    show: Callable[[Any], None],
    folder: Path,
    page: str | None,
    headline: str | None = None,
) -> None:
    """Write a result's tables, summary and page in a folder under --out, and report it."""
    files = write_result(request.out / folder, result, request.file_format, page)

    def show_with_files(_: Summary) -> None:
        show(result)
        say_written(request.out / folder, files)

    report(request, result.summary, show_with_files, headline)


def say_written(folder: Path, files: Iterable[str]) -> None:
    print()
    say(f"Wrote {folder}: {', '.join(files)}", rest="  ")


def report(
    request: Request, summary: Summary, show: Callable[[Summary], None], headline: str | None = None
) -> None:
    if request.as_json:
        print_json(summary)
    elif not request.quiet:
        show(summary)
        print_notes(note for note in summary["notes"] if note not in (SAMPLE_WARNING, headline))
