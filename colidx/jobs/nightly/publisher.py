"""One index's nights, from the last one written to the session."""

from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

from colidx.analysis.provenance import about, as_json
from colidx.definition.rules import Definition
from colidx.errors import CannotStartError, ColidxError, Problem, StaleDataError
from colidx.findings.catalogue.nights import NIGHTS_MISSING, PASSED_OVER, RESTATED
from colidx.jobs.inputs import skipping
from colidx.jobs.nightly.changes import (
    Difference,
    Record,
    changes_frame,
    differences,
    extent_of,
    record_of,
    restate,
    restatements_frame,
)
from colidx.jobs.nightly.index_run import IndexRun
from colidx.jobs.nightly.night import Night, Nights
from colidx.jobs.nightly.night_findings import as_stored
from colidx.jobs.nightly.report import report_of_night
from colidx.jobs.nightly.store import Store
from colidx.jobs.nightly.unsaid import Unsaid
from colidx.jobs.outputs import workbook_to_send
from colidx.market.calendar import DAY, Calendar
from colidx.plurals import some
from colidx.review.schedule import Schedule
from colidx.storage.formats import render
from colidx.text import Text


class Publisher:
    def __init__(self, run: IndexRun, definition: Definition, out: Path, file_format: str) -> None:
        self.run, self.definition, self.file_format = run, definition, file_format
        self.calendar, self.store = Schedule(definition).calendar, Store(out, definition.id)
        run.unsaid = self.unsaid = Unsaid(out / definition.id)
        self.due: list[date] = []  # oldest first; the session comes last
        self._tonight: Night | None = None

    def plan(self, nights: Nights, session: date) -> None:
        """Mend what a killed run left, and find which nights are due."""
        self.store.recover()
        written, self.calendar = self.store.sessions(), nights.calendar(self.definition)
        self.run.warnings += self.unsaid.of_earlier_runs(written)
        self.due = [*(_between(self.calendar, written[-1], session) if written else ()), session]

    def compute_tonight(self, nights: Nights, may_skip: bool) -> None:
        """If that fails, nothing is due."""
        due, self.due = self.due, []
        try:
            self._tonight, self.due = nights.of(self.definition, due[-1]), due
        except CannotStartError as error:
            if self.store.sessions() or not may_skip:  # a published index must not just vanish
                raise
            self.run.result = "skipped"
            self.run.notes.append(skipping(self.run.index, error))

    def publish(self, nights: Nights, day: date, missed: Night | None) -> None:
        """After a failed write nothing more is due, so that the next run resumes from there."""
        due, self.due = self.due, []
        if self._tonight and day == self._tonight.session:
            self.run.result, self.run.night, self.run.changes = self._write(self._tonight)
            # The night's summary has these too, but without their rows.
            self.run.notes += [finding for finding in self._tonight.findings if finding.places]
            self.run.folder = self.store.folder(day)
        elif night := missed or self._missed(nights, day):
            self._write(night)
            self.run.caught_up.append(day)
        self.due = due[1:]

    def _missed(self, nights: Nights, day: date) -> Night | None:
        """A night that cannot be computed must not block those after it."""
        try:
            return nights.of(self.definition, day)
        except StaleDataError as error:
            self.run.notes.append(PASSED_OVER(days=[day], reason=error.problems[0].message))
        except ColidxError as error:
            passed_over = Problem(self.run.index, Text("{day} is passed over", day=day))
            self.run.problems += [passed_over, *error.problems]
        return None

    def _write(self, night: Night) -> tuple[str, Night, list[Difference]]:
        """What became of it, the night as it is on disk, and what changed since the one before."""
        written = self.store.records(night.session)
        restated = restate(written, night.history)
        # A night that is written again goes on listing what it restated before.
        is_rewrite = written and written[-1].session == night.session
        listed = written.pop().restatements if is_rewrite else []
        record = record_of(night, [*listed, *restated])
        before = written[-1] if written else None
        changes = list(differences(before, record)) if before else []
        night = self._in_sequence(night, record, before, changes)
        restating = []
        if restated:
            extent = extent_of(sorted({row.date for row in restated}), restated)
            restating.append(RESTATED(extent=extent, folder=self.store.folder(night.session)))
        files = render(night.tables, night.summary, self.file_format)
        result = self.store.write(
            record,
            files,
            self._workbook(night, changes),
            before_writing=partial(self.unsaid.keep, night.session, [*night.warnings, *restating]),
        )
        self.run.messages[night.session] = night.messages()
        self.run.problems += night.problems
        if result != "unchanged":
            self.run.warnings += night.warnings
        self.run.warnings += restating
        return result, night, changes

    def _workbook(self, night: Night, changes: list[Difference]) -> dict[str, bytes]:
        if self.file_format != "xlsx":
            return {}
        report = replace(report_of_night(night, changes), findings=as_stored(night.findings))
        return workbook_to_send(report, self.definition.id, "nightly", night.session)

    def _in_sequence(
        self, night: Night, record: Record, before: Record | None, changes: list[Difference]
    ) -> Night:
        """With what the nights before it add."""
        tables = {
            "changes": changes_frame(changes),
            "restatements": restatements_frame(record.restatements),
        }
        gap = _between(self.calendar, before.session, night.session) if before else []
        sequence = {
            "previous_night": before and before.session,
            "passed_over": gap,
            "changes": len(changes),
            "restated_sessions": sorted({row.date for row in record.restatements}),
        }
        findings = list(night.findings)
        if gap:
            findings.append(NIGHTS_MISSING(missing=some(gap, "session")))
        summary = night.summary | as_json(sequence) | about(as_stored(findings))
        return replace(night, tables=night.tables | tables, summary=summary, findings=findings)


def _between(calendar: Calendar, after: date, before: date) -> list[date]:
    if before - after <= DAY:
        return []
    return [date.fromordinal(day) for day in calendar.sessions(after + DAY, before - DAY).tolist()]
