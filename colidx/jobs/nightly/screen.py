"""A run on the terminal or in a log. Its warnings come last, and are never cut."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from colidx.display.console import print_remarks
from colidx.display.findings import NO_INDEX, Remark, Remarks
from colidx.display.report import Paragraph, Report, Section
from colidx.display.screen import show_screen
from colidx.display.terminal import print_report
from colidx.findings.finding import WARNING, Finding
from colidx.jobs.nightly.index_run import IndexRun, problems_by_index
from colidx.jobs.nightly.night_findings import besides
from colidx.jobs.nightly.overview import overview
from colidx.jobs.nightly.report import night_report
from colidx.text import Text


def show(session: date, runs: Sequence[IndexRun]) -> None:
    """Within one screen: a single night in full if it fits, and else the overview."""
    nights = [(run, run.night) for run in runs if run.night]
    reports = [night_report(*nights[0])] if len(nights) == 1 else []
    reports.append(overview(session, runs) if nights else Report("", []))
    reports = [_saying_closed(report, session, runs) for report in reports]
    show_screen(reports, _findings(runs), problems_by_index(runs), last_words=_warnings_once(runs))


def show_all(session: date, runs: Sequence[IndexRun]) -> None:
    reports = [night_report(run, run.night) for run in runs if run.night] or [Report("", [])]
    for report in reports[:-1]:
        print_report(report)
        print()
    print_report(_saying_closed(reports[-1], session, runs))
    print_remarks(Remarks(_findings(runs)).in_full())
    warn(runs)


def warn(runs: Sequence[IndexRun]) -> None:
    print_remarks(_warning([run.index], warning) for run in runs for warning in run.warnings)


def _warnings_once(runs: Sequence[IndexRun]) -> list[Remark]:
    whose: dict[Finding, set[str]] = defaultdict(set)
    for run in runs:
        for warning in run.warnings:
            whose[warning].add(run.index)
    return [_warning(sorted(indices), warning) for warning, indices in whose.items()]


def _warning(indices: list[str], warning: Finding) -> Remark:
    """With the ids in full, so that a log can be searched for one."""
    return WARNING, ", ".join(indices) + ": " + warning.message


def _findings(runs: Sequence[IndexRun]) -> dict[str, list[Finding]]:
    """By index, less those that are warned of."""
    found = {NO_INDEX: [note for run in runs if run.result == "skipped" for note in run.notes]}
    for run in runs:
        if run.result not in ("skipped", "closed"):
            of_night = run.night.findings if run.night else ()
            found[run.index] = besides([*run.notes, *of_night], run.warnings)
    return found


def _saying_closed(report: Report, session: date, runs: Sequence[IndexRun]) -> Report:
    closed = [run.index for run in runs if run.result == "closed"]
    if not closed:
        return report
    words = Text("{day} is not a session: there is nothing to write.", day=session)
    if len(closed) < len(runs):
        words = Text(
            "{day} is not a session for {indices}: there is nothing to write.",
            day=session,
            indices=", ".join(closed),
        )
    return replace(report, sections=[*report.sections, Section("", [Paragraph(words)])])
