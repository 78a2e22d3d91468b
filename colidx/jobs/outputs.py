"""How a job ends: its files, and then one JSON summary, or its report, or nothing."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

from colidx.analysis.provenance import Summary
from colidx.display.console import print_json
from colidx.display.page import page_of
from colidx.display.report import Paragraph, Report, Section
from colidx.display.screen import show, show_screen
from colidx.jobs.request import Request
from colidx.storage.formats import write_result
from colidx.text import Text, phrase


def deliver(
    request: Request,
    result: Any,
    folder: Path,
    build_report: Callable[[], Report],
    in_one_screen: bool = False,
) -> None:
    """Write a result's tables, summary and page in a folder under --out, and present it."""
    build_report = cache(build_report)
    files = write(request, result, request.out / folder, build_report)

    def with_files() -> Report:
        return saying_written(build_report(), request.out / folder, files)

    present(request, result.summary, with_files, in_one_screen)


def write(
    request: Request, result: Any, folder: Path, build_report: Callable[[], Report]
) -> list[str]:
    """Returns the names of the files. A report with no `kind` has no page."""
    reports = {}
    if not request.no_report and build_report().kind:
        reports["report.html"] = page_of(build_report()).encode()
    if request.file_format == "xlsx":
        summary = result.summary
        day = summary.get("effective_date") or summary["to"]
        reports |= workbook_to_send(build_report(), summary["index"], request.command, day)
    return write_result(folder, result, request.file_format, reports)


def workbook_to_send(report: Report, index: str, command: str, day: date | str) -> dict[str, bytes]:
    """The report as a workbook, by its file's name."""
    from colidx.display.workbook import workbook_of

    return {f"{index}-{command}-{day}.xlsx": workbook_of(report)}


def present(
    request: Request,
    summary: Summary,
    build_report: Callable[[], Report],
    in_one_screen: bool = False,
) -> None:
    if request.as_json:
        print_json(summary)
    elif request.quiet:
        return
    elif in_one_screen and not request.verbose:
        show_screen([build_report()])
    else:
        show(build_report(), request.verbose)


def saying_written(report: Report, folder: Path, files: Iterable[str]) -> Report:
    wrote = Text("Wrote {folder}: {files}", folder=folder, files=", ".join(files))
    return replace(report, sections=[*report.sections, Section("", [Paragraph(wrote)])])


def report_on_index(summary: Summary, rulebook: str | None, title: Text, **parts: Any) -> Report:
    """A report with the head and the foot that any page on one index has."""
    disclaimer = Text("Calculated by colidx from a definition: not a provider’s official index.")
    if rulebook:
        disclaimer = Text(
            "A replica calculated by colidx, not the provider’s official index. Rules: {rulebook}.",
            rulebook=phrase(rulebook),
        )
    provenance = Text(
        "{index} · definition {definition} · inputs {inputs}",
        index=summary["index"],
        definition=summary["definition_hash"][:12],
        inputs=summary["inputs_hash"][:12],
    )
    head = {
        "name": summary["name"] or summary["index"],
        "disclaimer": disclaimer,
        "currency": summary["currency"],
    }
    return Report(title, is_sample=summary["sample_data"], provenance=provenance, **head | parts)
