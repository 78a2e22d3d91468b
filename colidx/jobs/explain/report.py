"""One line's explanation, for the terminal."""

from collections.abc import Iterator

from colidx.analysis.provenance import Summary
from colidx.display.report import Cell, Column, Items, Paragraph, Report, Section, Table
from colidx.display.types import PROSE, WORD
from colidx.history.outcome import Outcome
from colidx.jobs.explain.explanation import Explanation
from colidx.jobs.explain.lookup import with_name
from colidx.jobs.review_words import STATUSES, review_title
from colidx.plurals import all_of
from colidx.text import Text, joined, sentences


def explanation_report(explanation: Explanation, outcome: Outcome) -> Report:
    summary = explanation.summary
    return Report(
        review_title(summary["name"], outcome),
        list(_sections(explanation.parts)),
        findings=explanation.findings,
        is_sample=summary["sample_data"],
    )


def _sections(parts: Summary) -> Iterator[Section]:
    yield Section("", [] if parts["status"] == "final" else [_status(parts["status"])])
    yield Section("", [Paragraph(_result(parts)), *_other_lines(parts["other_lines"])])
    if parts["universe"]:
        yield Section("", [Paragraph(parts["universe"]["text"])])
    if parts["screens"]:
        yield _screens(parts)
    for title, keys in ((Text("Rank"), ["rank"]), (Text("Weight"), ["weight", "cause"])):
        if texts := [parts[key]["text"] for key in keys if parts[key]]:
            yield Section(title, [Paragraph(sentences(*texts))])
    ways = Items([way["text"] for way in parts["flip"]["ways"]])
    yield Section(Text("What would change the result"), [Paragraph(parts["flip"]["text"]), ways])


def _status(status: str) -> Paragraph:
    words = STATUSES[status]
    return Paragraph(
        Text("Status: {status}, as the data has not reached the pricing date.", status=words)
    )


def _result(parts: Summary) -> Text:
    values = {"line": with_name(parts["security_id"], parts["security_name"])}
    values["reason"] = parts["reason"]
    match parts["change"]:
        case "added":
            return Text("{line} is added: {reason}.", **values)
        case "kept":
            return Text("{line} stays in: {reason}.", **values)
        case "deleted":
            return Text("{line} is deleted: {reason}.", **values)
    return Text("{line} stays out: {reason}.", **values)


def _other_lines(is_held: dict[str, bool]) -> Iterator[Paragraph]:
    states = all_of(
        Text("{line} is in", line=line) if held else Text("{line} is out", line=line)
        for line, held in is_held.items()
    )
    if states:
        yield Paragraph(Text("Of its company's other lines, {states}.", states=states))


def _screens(parts: Summary) -> Section:
    day = parts["reference_date"]
    title = Text("Screens on {day}", day=day)
    if parts["kind"] == "reweighting":
        title = Text("Screens on {day}, which a reweighting does not apply", day=day)
    rows = [row for screen in parts["screens"] for row in _screen_rows(screen)]
    columns = [Column("", WORD), Column("", PROSE)]
    return Section(title, [Table("screens", columns, rows, most_on_screen=len(rows))])


def _screen_rows(screen: Summary) -> Iterator[tuple[Cell, Cell]]:
    result = Text("pass") if screen["passed"] else Text("FAIL")
    yield Text("n/a") if screen["exempt"] else result, screen["text"]
    if needs := [need["text"] for need in screen["needs"]]:
        yield "", Text("It needs {changes}.", changes=joined(needs, Text("; or ")))
