"""One index's night, for the terminal."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from colidx.display.report import Cell, Column, Paragraph, Report, Section, Table
from colidx.display.types import COUNT, DATE, ID, PROSE, RETURN, WEIGHT, WORD
from colidx.history.book import event_words
from colidx.jobs.nightly.changes import NOT_COMPUTED, Difference, from_to
from colidx.jobs.nightly.index_run import IndexRun
from colidx.jobs.nightly.night import Night
from colidx.jobs.nightly.night_words import (
    day_of,
    drifts,
    estimate_missed_by,
    levels_table,
    official_level,
    review_stage,
)
from colidx.jobs.nightly.tables import ComingEvent
from colidx.plurals import counted, listed, some
from colidx.text import Text, joined

MOST_ROWS = 10
_LINE, _KIND = Column(Text("Line"), ID), Column(Text("Kind"), WORD)
_DETAIL = Column(Text("Detail"), PROSE)
_SIDES = {"enter": Text("enter"), "leave": Text("leave")}
_CHANGES = {
    "definition": Text("definition"),
    "effective_date": Text("effective date"),
    "status": Text("status"),
    "added": Text("added"),
    "deleted": Text("deleted"),
    "index_shares": Text("index shares"),
    "weight": Text("weight"),
    "rank": Text("rank"),
    "breached": Text("breached"),
    "met": Text("met"),
}


def night_report(run: IndexRun, night: Night) -> Report:
    """With what this run did."""
    report = report_of_night(night, run.changes)
    done = Section("", list(map(Paragraph, (*caught_up(run), _wrote(run)))))
    return replace(report, sections=[*report.sections, done])


def report_of_night(night: Night, changes: Sequence[Difference]) -> Report:
    summary = night.summary
    remarks = map(Paragraph, (*official_level(summary), *drifts(summary)))
    sections = [
        Section("", [replace(levels_table(summary), title=Text("Levels")), *remarks]),
        _review(night),
        *_changes(night, changes),
        *_overnight(night),
        *_events(night),
        *_watch_list(night),
    ]
    title = Text("{index}: close of {day}", index=summary["name"], day=night.session)
    return Report(title, sections, is_sample=summary["sample_data"], currency=summary["currency"])


def caught_up(run: IndexRun) -> Iterator[Text]:
    if run.caught_up:
        yield Text("Caught up {nights}.", nights=some(run.caught_up, "night"))


def _wrote(run: IndexRun) -> Text:
    match run.result:
        case "unchanged":
            return Text("Already written, and unchanged: {folder}", folder=run.folder)
        case "replaced":
            return Text(
                "Wrote {folder} again; the earlier files are in its folder superseded",
                folder=run.folder,
            )
    return Text("Wrote {folder}", folder=run.folder)


def _review(night: Night) -> Section:
    summary = night.summary
    stage = review_stage(summary) if summary["status"] else NOT_COMPUTED
    title = Text("Review of {day}: {stage}", day=day_of(summary, "effective_date"), stage=stage)
    return Section(title, list(map(Paragraph, _of_review(night))) if summary["status"] else [])


def _of_review(night: Night) -> Iterator[Text]:
    summary, turnover = night.summary, night.tables["turnover"]
    if summary["source"] == "official":
        yield estimate_missed_by(summary)
    elif not summary["screens_tested"]:
        yield Text("Entries and exits were not assessed, as the data is too short.")
    yield Text(
        "{lines}; one-way turnover {turnover}.",
        lines=counted(summary["constituents"], "line"),
        turnover=WEIGHT.of(summary["one_way_turnover"]),
    )
    for label, frame in (
        (Text("In"), turnover.filter(change="added")),
        (Text("Out"), turnover.filter(change="deleted")),
        (Text("Reserve"), night.tables["reserve"]),
    ):
        if ids := frame["security_id"].to_list():
            yield label + ": " + listed(ids, MOST_ROWS)


def _changes(night: Night, changes: Sequence[Difference]) -> Iterator[Section]:
    if changes:
        title = Text("Since {day}", day=day_of(night.summary, "previous_night"))
        columns = Column(Text("Table"), WORD), _LINE, Column(Text("Change"), PROSE)
        rows = [(row.table, row.security_id, _change(row)) for row in changes]
        yield _section(title, "changes", columns, rows)


def _change(row: Difference) -> Text:
    written = WEIGHT if row.table == "proforma" else COUNT
    figures = [written.of(figure) for figure in (row.before, row.after) if figure is not None]
    moved = from_to(*figures) if len(figures) == 2 else joined(figures)
    return _CHANGES[row.change] + ": " + (row.detail or moved)


def _overnight(night: Night) -> Iterator[Section]:
    if rows := [(line, event_words(kind), detail) for line, kind, detail in night.overnight]:
        title = Text("Before the open of {day}", day=day_of(night.summary, "next_session"))
        yield _section(title, "overnight", (_LINE, _KIND, _DETAIL), rows)


def _events(night: Night) -> Iterator[Section]:
    if rows := [(e.day, e.security_id, event_words(e.kind), _terms(e)) for e in night.events]:
        columns = Column(Text("Date"), DATE), _LINE, _KIND, _DETAIL
        yield _section(Text("To come"), "events", columns, rows)


def _terms(event: ComingEvent) -> Text:
    ratio = event.ratio and Text("ratio {ratio:g}", ratio=event.ratio)
    amount = event.currency and Text(
        "{currency} {amount:,g}", currency=event.currency, amount=event.amount
    )
    return joined(filter(None, (ratio, amount, event.other_id, event.detail)), ", ")


def _watch_list(night: Night) -> Iterator[Section]:
    if watched := night.watched:
        title = Text("Watch list for {day}", day=watched[0].effective_date)
        columns = Column(Text("Could"), WORD), _LINE, Column(Text("Margin"), RETURN), _DETAIL
        rows = [
            (_SIDES[w.side], w.security_id, w.nearest.margin, w.nearest.detail) for w in watched
        ]
        yield _section(title, "watch_list", columns, rows)


def _section(
    title: Text, file: str, columns: Sequence[Column], rows: Sequence[Sequence[Cell]]
) -> Section:
    return Section(title, [Table(file, columns, rows, file=file, most_on_screen=MOST_ROWS)])
