"""A report and its findings on the terminal: in full, or within one screen."""

import io
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import redirect_stderr, redirect_stdout
from functools import partial

from colidx.display.console import WIDTH, print_error, print_remarks
from colidx.display.findings import NO_INDEX, Remark, Remarks
from colidx.display.report import Report
from colidx.display.terminal import print_report
from colidx.errors import ColidxError, Problem
from colidx.findings.finding import Finding

HEIGHT = 60
MOST_LINES_OF_FINDINGS = 40  # under a report that need not fit a screen
_EVER_FEWER_ROWS = (None, 20, 10, 5, 2)


def show(report: Report, verbose: bool = False) -> None:
    """However long it is. Unless `verbose`, its findings keep to the room that they usually get."""
    print_report(report)
    remarks = Remarks({NO_INDEX: report.findings}, report.above)
    print_remarks(remarks.in_full() if verbose else remarks.fitted(_within(MOST_LINES_OF_FINDINGS)))


def show_screen(
    reports: Sequence[Report],
    findings: Mapping[str, Iterable[Finding]] | None = None,
    problems: Sequence[Problem] = (),
    flags: str = "--verbose",
    last_words: Sequence[Remark] = (),
) -> None:
    """The first of the reports that fits, if need be with fewer rows, and then the findings.

    `findings` are each index's, in place of the report's. The error that the caller will raise
    for its `problems` counts towards the screen. `flags` are the way to what is left out.
    `last_words` end the screen, and are never cut.
    """
    room = HEIGHT - (_height(partial(print_error, ColidxError(*problems))) if problems else 0)
    room -= _height(partial(print_remarks, last_words))
    layouts = [(report, most) for report in reports for most in _EVER_FEWER_ROWS]
    for report, most in layouts:
        remarks = Remarks(findings or {NO_INDEX: report.findings}, report.above, flags)
        needed = _height(partial(print_remarks, remarks.fitted(_within(report.room_for_findings))))
        if (left := room - _height(partial(print_report, report, most))) >= needed:
            break
    print_report(report, most)
    print_remarks([*remarks.fitted(_within(left)), *last_words])


def _within(lines: int) -> Callable[[list[Remark]], bool]:
    return lambda remarks: (
        len(remarks) <= lines and _height(partial(print_remarks, remarks)) <= lines
    )


def _height(draw: Callable[[], None]) -> int:
    """A line that is too long to wrap, such as a path, takes several rows of a terminal."""
    with redirect_stdout(io.StringIO()) as drawn, redirect_stderr(drawn):
        draw()
    return sum(max(1, -(-len(line) // WIDTH)) for line in drawn.getvalue().splitlines())
