"""What a data folder covers, and what in it would spoil a result."""

from collections.abc import Iterator
from pathlib import Path

from colidx.display.screen import show_screen
from colidx.errors import Problem, collecting, raise_any
from colidx.findings.finding import ERROR, WARNING
from colidx.jobs.check.inspection import Inspection, inspect
from colidx.jobs.check.report import ever_briefer_reports
from colidx.jobs.inputs import Inputs
from colidx.jobs.outputs import present
from colidx.jobs.request import Request
from colidx.market.market import Market
from colidx.plurals import listed
from colidx.storage.data_folder import finish_import
from colidx.tables.unfinished_folder import load_unfinished
from colidx.text import Text, sentences, uncapitalised, verbatim


def run(request: Request, data: Path | None, indices: list[str] | None, strict: bool) -> None:
    with Inputs(request.conventions) as inputs:
        inputs.load_definitions(indices, request.settings)
        with collecting(inputs.problems):
            finish_import(data)
            tables, missing = load_unfinished(data, inputs.conventions)
    folder = str(data) if data else Text("Sample")
    found = inspect(Market(tables), inputs.definitions, missing)
    problems = [
        Problem(folder, Text("the {table} table is missing or empty", table=name), Text("Add it."))
        for name in missing
    ] or list(_failures(found, folder, strict, named=bool(indices)))
    reports = ever_briefer_reports(found, folder)
    if request.as_json or request.quiet or request.verbose:
        present(request, found.summary(), lambda: reports[0])
    else:
        show_screen(reports, problems=problems)
    raise_any(problems)


def _failures(found: Inspection, folder: str, strict: bool, named: bool) -> Iterator[Problem]:
    for findings in found.by_kind():
        first = findings[0]
        if first.severity == ERROR or (strict and first.severity == WARNING):
            places = [place for finding in findings for place in finding.places]
            count = Text(
                "{title}: {count:,}", title=uncapitalised(first.kind.heading), count=len(findings)
            )
            where = "(" + listed(places) + ")" if places else ""
            yield Problem(folder, sentences(count, where), first.advice)
    for index in found.indices:
        if named and not index["runs"]:
            yield Problem(index["index"], Text("cannot run"), verbatim(index["problem"]))
