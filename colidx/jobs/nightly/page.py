"""OUT/nightly.html: every index that has nights there, as of the latest session that was run."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path
from typing import Any

from colidx.definition.lookup import known
from colidx.display.rendering import render
from colidx.errors import ColidxError, LockedError, Problem, UsageError, problems_of
from colidx.jobs.nightly.alerts import (
    GRAVE,
    Alert,
    Published,
    alerts_of,
    grouped,
    is_behind,
    published,
)
from colidx.jobs.nightly.index_run import IndexRun
from colidx.jobs.nightly.standing import Standing, kept_in, to_keep
from colidx.jobs.nightly.store import Store
from colidx.market.calendar import today_in_bogota
from colidx.plurals import listed
from colidx.storage.pages import revise
from colidx.storage.transaction import tell
from colidx.version import __version__

PAGE = "nightly.html"
MOST_LINES = 12
_OF_EARLIER_NIGHTS: dict[str, Any] = {
    "official": None,
    "settings": [],
    "source": "rules",
    "screens_tested": True,
}


def update(out: Path, session: date, runs: Sequence[IndexRun]) -> list[Problem]:
    """Returns what kept the page from being written, which must not hide the run's own results."""
    try:
        if any(run.result != "closed" for run in runs) or (out / PAGE).is_file():
            revise(out / PAGE, lambda old: _page(out, _after(out, session, runs, old), session))
    except Exception as error:
        problems = [Problem(str(out / PAGE), "could not be made for this run"), *problems_of(error)]
        with suppress(ColidxError, OSError):  # the last page must not pass for this run's
            alerts = {"nightly": [Alert("Failed", session, str(problem)) for problem in problems]}
            revise(out / PAGE, lambda old: _rendered(session, alerts, [], kept_in(old)))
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
                tell(f"{problem}.")
        raise


def _after(out: Path, session: date, runs: Sequence[IndexRun], old: str) -> dict[str, Standing]:
    standings = kept_in(old)
    folders = {path.parent.name for path in out.glob("*/daily")}
    written = {index: Store(out, index).sessions() for index in folders}
    for index in folders | standings.keys():
        standings.setdefault(index, Standing()).catch_up(written.get(index, []))
    ids = {standing.named: index for index, standing in standings.items()}
    for run in runs:
        index = run.index
        if index != run.named:  # its file could be read, so what stood under the file's name goes
            if run.named not in folders:
                standings.pop(run.named, None)
        elif index not in folders:
            index = ids.get(index, index)
        standings.setdefault(index, Standing()).take(run, session, today_in_bogota())
    # An index that never had a night is forgotten once a later session has been run.
    latest = _latest(standings, session)
    return {i: s for i, s in sorted(standings.items()) if s.nights or latest in s.failures}


def _latest(standings: dict[str, Standing], default: date) -> date:
    days = (day for s in standings.values() for day in (*s.nights, *s.failures))
    return max(days, default=default)


def _page(out: Path, standings: dict[str, Standing], asked: date) -> str:
    session = _latest(standings, asked)
    nights = {i: [published(out, i, day) for day in s.nights] for i, s in standings.items()}
    alerts = {i: list(alerts_of(s, nights[i], session)) for i, s in standings.items()}
    cards = [
        _card(index, standings[index], own[-1], alerts[index], session)
        for index, own in nights.items()
        if own and own[-1].summary
    ]
    return _rendered(session, alerts, cards, standings)


def _rendered(
    session: date,
    alerts: dict[str, list[Alert]],
    cards: list[dict[str, Any]],
    standings: dict[str, Standing],
) -> str:
    coming = [card["night"]["next_session"] for card in cards if not card["is_behind"]]
    is_sample = any(card["night"]["sample_data"] for card in cards)
    return render(
        "jobs/nightly/page.html",
        {"notes": [], "sample_data": is_sample, "colidx_version": __version__},
        session=str(session),
        next_session=min(coming, default=None),
        alerts=[
            alert._asdict() | {"session": str(alert.session), "who": listed(indices, 3)}
            for alert, indices in grouped(alerts)
        ],
        grave=list(GRAVE),
        cards=cards,
        standing=to_keep(standings),
    )


def _card(
    index: str, standing: Standing, night: Published, alerts: list[Alert], session: date
) -> dict[str, Any]:
    summary, ahead = night.summary, standing.ahead
    source = night.session, summary["inputs_hash"], summary["definition_hash"]
    if ahead and (ahead.session, ahead.inputs_hash, ahead.definition_hash) != source:
        ahead = None  # the night on disk is not the one that it was taken from
    return {
        "index": index,
        "night": _OF_EARLIER_NIGHTS | summary,
        "is_behind": is_behind(night, session),
        "kinds": list(dict.fromkeys(alert.kind for alert in alerts)),
        "ahead": ahead and {"at_open": ahead.at_open, "steps": ahead.steps},
        "lines": {k: listed(ids, MOST_LINES) for k, ids in ahead.lines.items()} if ahead else {},
        "links": list(night.links().items()),
    }
