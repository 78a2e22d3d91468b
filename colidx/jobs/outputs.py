"""How a job ends: its files, and then one JSON summary, or its report, or nothing."""

import html
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import polars as pl

from colidx.analysis.provenance import Summary
from colidx.analysis.result import Result
from colidx.display.console import print_json
from colidx.display.page import page_of
from colidx.display.report import Paragraph, Report, Section
from colidx.display.screen import show, show_screen
from colidx.errors import Problem, UsageError, suggest
from colidx.jobs.request import Request
from colidx.storage.formats import render, render_long
from colidx.storage.results import publish
from colidx.storage.transaction import Content
from colidx.text import Text, phrase

R = TypeVar("R", bound=Result)
FORMATS = ("csv", "csv-es", "parquet", "xlsx")


@dataclass(frozen=True)
class Presentation:
    """A result's report, which is built when it is first wanted, and its files."""

    result: Any
    command: str
    build_report: Callable[[], Report]

    @cached_property
    def report(self) -> Report:
        return self.build_report()

    def in_notebook(self) -> str:
        """In a frame, so that its styles and the notebook's leave each other alone."""
        page = html.escape(page_of(self.report))
        return f'<iframe srcdoc="{page}" style="width:100%;height:720px;border:0"></iframe>'

    def publish(self, folder: Path, file_format: str, with_page: bool = True) -> list[Path]:
        if file_format not in FORMATS:
            message = Text("'{name}' is not a format", name=file_format)
            raise UsageError(Problem("format", message, suggest(str(file_format), FORMATS)))
        tables, summary = self.result._tables(), self.result.summary
        files: dict[str, Content] = {}
        for name, parts in self.result._long_tables().items():
            if file_format == "xlsx":
                tables[name] = pl.concat(parts)
            else:
                files |= render_long(name, parts, summary, file_format)
        files |= render(tables, summary, file_format)
        if with_page:
            files["report.html"] = page_of(self.report).encode()
        if file_format == "xlsx":
            day = next(summary[key] for key in ("effective_date", "to", "as_of") if key in summary)
            files |= workbook_to_send(self.report, summary["index"], self.command, day)
        publish(folder, files, {*tables, *self.result._OPTIONAL_TABLES})
        return [folder / name for name in files]


def presenting(result: R, command: str, build_report: Callable[[], Report]) -> R:
    """The result, able to show and write itself."""
    return replace(result, _presenter=Presentation(result, command, build_report))


def report_of(result: Result) -> Report:
    return _presentation(result).report


def deliver(request: Request, result: Any, folder: Path, in_one_screen: bool = False) -> None:
    """Write a result's tables, summary and page in a folder under --out, and present it."""
    files = write(request, result, request.out / folder)

    def with_files() -> Report:
        return saying_written(report_of(result), request.out / folder, files)

    present(request, result.summary, with_files, in_one_screen)


def write(request: Request, result: Result, folder: Path) -> list[str]:
    """Returns the names of the files."""
    paths = _presentation(result).publish(folder, request.file_format, not request.no_report)
    return [path.name for path in paths]


def _presentation(result: Result) -> Presentation:
    assert isinstance(result._presenter, Presentation)
    return result._presenter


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
