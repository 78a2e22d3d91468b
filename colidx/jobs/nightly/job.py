"""One run of the nightly job.

1. Load the definitions. If none has a session that day, stop: not even the lock is written.
2. Take the lock, load the data, and mend whatever a killed run left.
3. Compute the session's night for each index. One whose data is stale publishes nothing.
4. Write the nights missed since the last one written, oldest first, and then the session's.
5. Write the morning page, however the rest went.

Whatever goes wrong with one index is kept on its `IndexRun`, and the others go on.
"""

import sys
from datetime import date
from pathlib import Path

from colidx.definition.load import load_definition
from colidx.definition.lookup import known
from colidx.definition.values import BadValueError, Share
from colidx.display.console import print_json
from colidx.errors import ColidxError, Problem, StaleDataError, UsageError, problems_of
from colidx.jobs.nightly import morning_page, screen
from colidx.jobs.nightly.catching_up import missed_nights
from colidx.jobs.nightly.index_run import IndexRun, exit_status, problems_by_index, run_summary
from colidx.jobs.nightly.night import Nights
from colidx.jobs.nightly.publisher import Publisher
from colidx.jobs.nightly.store import lock
from colidx.jobs.request import Request
from colidx.market.calendar import today_in_bogota
from colidx.shipped import SAMPLE
from colidx.storage.data_folder import finish_import
from colidx.tables.folder import load_folder
from colidx.text import Text


def run(
    request: Request, indices: list[str], as_of: date | None, data: Path | None, min_traded: str
) -> None:
    session = as_of or today_in_bogota()
    try:
        with morning_page.telling_of_failure(request.out, session, indices):
            runs = _run_indices(request, indices, session, _folder(data), _share(min_traded))
    except (ColidxError, OSError) as error:
        if request.as_json:
            status = error.exit_status if isinstance(error, ColidxError) else 1
            print_json(run_summary(session, status, [], problems_of(error)))
        raise
    unwritten = morning_page.update(request.out, session, runs)
    status = ColidxError.exit_status if unwritten else exit_status(runs)
    if request.as_json:
        print_json(run_summary(session, status, runs, unwritten))
    if request.as_json or request.quiet:
        screen.warn(runs)
    else:
        (screen.show_all if request.verbose else screen.show)(session, runs)
    sys.stderr.flush()
    for unsaid in filter(None, (each.unsaid for each in runs)):
        unsaid.said()
    if status:
        failure = StaleDataError if status == StaleDataError.exit_status else ColidxError
        raise failure(*problems_by_index(runs), *unwritten)


def _run_indices(
    request: Request, indices: list[str], session: date, data: Path, min_traded: float
) -> list[IndexRun]:
    runs, publishers = _load(request, indices)
    if publishers := [p for p in publishers if p.calendar.is_session(session)]:
        with lock(request.out):
            finish_import(data)
            nights = Nights(load_folder(data, request.conventions), min_traded)
            _publish(publishers, nights, session, may_skip=not indices)
    if all(run.result == "skipped" for run in runs):
        raise ColidxError(*(Problem("", note.message) for run in runs for note in run.notes))
    return runs


def _load(request: Request, indices: list[str]) -> tuple[list[IndexRun], list[Publisher]]:
    runs = []
    publishers: dict[str, Publisher] = {}
    names = dict(zip(indices, indices, strict=True)) or known()
    for name, source in names.items():
        runs.append(run := IndexRun(name, named=name))
        with run.guarded():
            definition = load_definition(source, request.settings or ())
            run.index = definition.id
            publisher = Publisher(run, definition, request.out, request.file_format)
            first = publishers.setdefault(definition.id, publisher).definition
            if first.digest != definition.digest:
                message = Text(
                    "its id {id} is also that of {path}", id=definition.id, path=first.path
                )
                raise ColidxError(Problem(str(definition.path), message, Text("Change one.")))
            if first is not definition:  # named twice
                runs.pop()
    return runs, list(publishers.values())


def _publish(publishers: list[Publisher], nights: Nights, session: date, may_skip: bool) -> None:
    for publisher in publishers:
        with publisher.run.guarded():
            publisher.plan(nights, session)
    # Day by day, so that the indices share each day's market.
    days = sorted({day for publisher in publishers for day in publisher.due} - {session})
    due = {day: [p.definition for p in publishers if day in p.due] for day in days}
    with missed_nights(nights, due) as missed:
        for publisher in (p for p in publishers if p.due):
            with publisher.run.guarded():
                publisher.compute_tonight(nights, may_skip)
        for day in (*days, session):
            made = next(missed, {}) if any(p.due for p in publishers) else {}
            for publisher in (p for p in publishers if day in p.due):
                with publisher.run.guarded():
                    publisher.publish(nights, day, made.get(publisher.definition.id))
    for publisher in (p for p in publishers if p.run.caught_up or p.run.night):
        with publisher.run.guarded():
            publisher.store.point_to_latest()


def _share(text: str) -> float:
    try:
        return float(Share(text))
    except BadValueError as error:
        raise UsageError(error.problem("--min-traded", text)) from None


def _folder(data: Path | None) -> Path:
    """A crontab that has lost its COLIDX_DATA must not publish invented levels."""
    if data is None:
        message = Text("nightly needs a data folder, and never falls back on the fictional sample")
        advice = Text(
            "Give --data DIR or set COLIDX_DATA. To try the sample, name it: {sample}",
            sample=SAMPLE,
        )
        raise UsageError(Problem("--data", message, advice))
    return data
