"""OUT/nightly.html: every index that has nights there, as of the latest session that was run."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path

from colidx.definition.lookup import known
from colidx.display.page import page_of
from colidx.errors import ColidxError, LockedError, Problem, UsageError, problems_of
from colidx.jobs.nightly.alerts import FAILED, Alert, alerts_of, published
from colidx.jobs.nightly.index_run import IndexRun
from colidx.jobs.nightly.morning_report import Card, morning_report
from colidx.jobs.nightly.page_state import IndexState, kept_in, to_keep
from colidx.jobs.nightly.store import Store
from colidx.market.calendar import today_in_bogota
from colidx.storage.pages import revise
from colidx.storage.transaction import tell
from colidx.text import Text

PAGE = "nightly.html"


def update(out: Path, session: date, runs: Sequence[IndexRun]) -> list[Problem]:
    """Returns what kept the page from being written, which must not hide the run's own results."""
    try:
        if any(run.result != "closed" for run in runs) or (out / PAGE).is_file():
            revise(out / PAGE, lambda old: _page(out, session, runs, old))
    except Exception as error:
        unmade = Problem(str(out / PAGE), Text("could not be made for this run"))
        problems = [unmade, *problems_of(error)]
        with suppress(ColidxError, OSError):  # the last page must not pass for this run's
            revise(out / PAGE, lambda old: _page_of_problems(session, problems, old))
        return problems
    return []


@contextmanager
def telling_of_failure(out: Path, session: date, indices: list[str]) -> Iterator[None]:
    """What stops a whole run is a failure of each index that it was for."""
    try:
        yield
    except LockedError:  # the run that has the lock writes the page
        raise
    except Exception as error:
        # Wrong usage makes no folder, but a crontab that has lost its --data must show.
        if not isinstance(error, UsageError) or (out / PAGE).is_file():
            with suppress(ColidxError, OSError):
                indices = indices or list(known())
            problems = list(problems_of(error))
            runs = [IndexRun(n, "failed", problems=problems, named=n) for n in indices or ["all"]]
            for problem in update(out, session, runs)[:1]:
                tell(problem.as_text() + ".")
        raise


def _after(out: Path, session: date, runs: Sequence[IndexRun], old: str) -> dict[str, IndexState]:
    states = kept_in(old)
    folders = {path.parent.name for path in out.glob("*/daily")}
    written = {index: Store(out, index).sessions() for index in folders}
    for index in folders | states.keys():
        states.setdefault(index, IndexState()).catch_up(written.get(index, []))
    ids = {state.named: index for index, state in states.items()}
    for run in runs:
        index = run.index
        if index != run.named:  # its file could be read, so what stood under the file's name goes
            if run.named not in folders:
                states.pop(run.named, None)
        elif index not in folders:
            index = ids.get(index, index)
        states.setdefault(index, IndexState()).take(run, session, today_in_bogota())
    # An index that never had a night is forgotten once a later session has been run.
    latest = _latest(states, session)
    return {i: s for i, s in sorted(states.items()) if s.nights or latest in s.failures}


def _latest(states: dict[str, IndexState], default: date) -> date:
    days = (day for s in states.values() for day in (*s.nights, *s.failures))
    return max(days, default=default)


def _page(out: Path, asked: date, runs: Sequence[IndexRun], old: str) -> str:
    states = _after(out, asked, runs, old)
    session = _latest(states, asked)
    computed = {(run.index, day): said for run in runs for day, said in run.messages.items()}
    alerts, cards = {}, []
    for index, state in states.items():
        nights = [published(out, index, day, computed.get((index, day))) for day in state.nights]
        alerts[index] = list(alerts_of(state, nights, session))
        if nights and nights[-1].summary:
            cards.append(Card(index, nights[-1], state.preview_of(nights[-1].summary)))
    return page_of(morning_report(session, alerts, cards, to_keep(states)))


def _page_of_problems(session: date, problems: list[Problem], old: str) -> str:
    alerts = {"nightly": [Alert(FAILED, session, problem.as_text()) for problem in problems]}
    return page_of(morning_report(session, alerts, [], to_keep(kept_in(old))))
