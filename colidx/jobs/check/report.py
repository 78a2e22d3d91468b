"""A data folder's check, as a report."""

from collections.abc import Iterator

from colidx.analysis.provenance import Summary
from colidx.display.console import SEVERITY_WORDS
from colidx.display.report import Block, Column, Paragraph, Report, Section, Table
from colidx.display.types import COUNT, DATE, ID, PROSE, WORD
from colidx.findings.finding import SEVERITIES, Finding
from colidx.jobs.check.inspection import Inspection
from colidx.plurals import counted, listed
from colidx.text import Text, capitalised, in_capitals, joined

ACTIONS_HEADER = "security_id,date,kind,ratio"
MOST_LISTED = 30
# How many errors, warnings and notes of a kind are spelt out. A kind with none takes one line.
EVER_BRIEFER = ((10, 8, 3), (10, 8, 1), (10, 8, 0), (10, 3, 0), (5, 1, 0), (5, 0, 0), (1, 0, 0))
SPAN = (Column(Text("From"), DATE), Column(Text("To"), DATE))


def ever_briefer_reports(found: Inspection, folder: str) -> list[Report]:
    market = found.market
    title = Text(
        "{name}: {first} to {last}", name=folder, first=market.first_day, last=market.last_day
    )
    covered, indices = list(_covered(found)), _indices(found.indices)
    return [
        Report(
            title,
            [*covered, *_faults(found, most), indices, _tally(found, most is EVER_BRIEFER[0])],
            findings=found.doubts,
            is_sample=market.tables.is_sample,
        )
        for most in EVER_BRIEFER
    ]


def _covered(found: Inspection) -> Iterator[Section]:
    lines, days = counted(found.lines, "line"), counted(found.sessions, "day")
    yield Section("", [Paragraph(Text("Prices of {lines} on {days}.", lines=lines, days=days))])
    table, ids = Column(Text("Table"), ID), Column(Text("Ids"), COUNT)
    rows = [
        (t["table"], t["rows"], t["ids"], t["from"], t["to"]) for t in found.tables if t["rows"]
    ]
    blocks: list[Block] = [
        Table("tables", (table, Column(Text("Rows"), COUNT), ids, *SPAN), rows, is_whole=True)
    ]
    if absent := [each["table"] for each in found.tables if not each["rows"]]:
        blocks.append(Paragraph(Text("Not given: {tables}.", tables=", ".join(absent))))
    yield Section("", blocks)
    if rows := [(c["column"], c["table"], c["ids"], c["from"], c["to"]) for c in found.own_columns]:
        yield Section(
            "", [Table("own", (Column(Text("Own column"), PROSE), table, ids, *SPAN), rows)]
        )


def _faults(found: Inspection, most: tuple[int, int, int]) -> Iterator[Section]:
    only_counted = []
    for findings in found.by_kind():
        first = findings[0]
        headline = Text(
            "{severity}  {title}: {count:,}",
            severity=in_capitals(SEVERITY_WORDS[first.severity]),
            title=capitalised(first.kind.heading),
            count=len(findings),
        )
        if shown := most[SEVERITIES.index(first.severity)]:
            yield Section(headline, list(_spelt_out(findings, shown)))
        else:
            only_counted.append(Section(headline, []))
    if only_counted:
        yield Section("", only_counted)


def _spelt_out(findings: list[Finding], most: int) -> Iterator[Paragraph]:
    shown = findings[:most]
    if any(finding.kind.detail for finding in findings):
        for finding in shown:
            yield Paragraph(joined(filter(None, (finding.subject, finding.detail)), ": "), indent=2)
            yield from (Paragraph(place, "literal", indent=4) for place in finding.places)
        if more := len(findings) - len(shown):
            yield Paragraph(Text("and {count:,} more", count=more), indent=2)
    else:
        names = listed([finding.subject for finding in findings], MOST_LISTED)
        if len(findings) > MOST_LISTED:
            names = Text("{names}, up to {last}", names=names, last=findings[-1].subject)
        yield Paragraph(names, indent=2)
    yield Paragraph(findings[0].advice, label=Text("Mend:"), indent=2)
    if rows := [row for finding in shown if (row := finding.values.get("row"))]:
        yield from (Paragraph(row, "literal", indent=8) for row in (ACTIONS_HEADER, *rows))


def _indices(indices: list[Summary]) -> Section:
    rows = [(i["index"], _runs(i), i["from"], i["to"], i["reviews"]) for i in indices]
    columns = (
        Column(Text("Index"), PROSE),
        Column(Text("Runs"), WORD),
        *SPAN,
        Column(Text("Reviews"), COUNT),
    )
    blocks: list[Block] = [Table("indices", columns, rows, is_whole=True)]
    for problem in dict.fromkeys(index["problem"] for index in indices if index["problem"]):
        names = [index["index"] for index in indices if index["problem"] == problem]
        who = Text("Every index") if len(names) == len(indices) > 1 else ", ".join(names)
        blocks.append(Paragraph(joined((who, problem), ": ")))
    return Section("", blocks)


def _runs(index: Summary) -> Text:
    if index["runs"]:
        return Text("yes") if index["to"] else Text("pro-forma only")
    return Text("stops") if index["from"] else Text("no")


def _tally(found: Inspection, is_in_full: bool) -> Section:
    if not found.faults:
        return Section("", [Paragraph(Text("Nothing is amiss."))])
    errors, warnings, notes = (sum(f.severity == s for f in found.faults) for s in SEVERITIES)
    counts = (counted(errors, "error"), counted(warnings, "warning"), counted(notes, "note"))
    see = (
        Text("--json lists each.") if is_in_full else Text("--verbose shows more, and --json each.")
    )
    return Section("", [Paragraph(joined(counts, ", ") + ". " + see)])
