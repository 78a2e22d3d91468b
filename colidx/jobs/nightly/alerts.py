"""What needs someone's attention in the morning: the gravest first, and each thing once."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from colidx.analysis.provenance import Summary
from colidx.display.report import Tag
from colidx.errors import ColidxError
from colidx.findings.catalogue.nights import NIGHTS_MISSING
from colidx.jobs.nightly.changes import Restatement, extent_of
from colidx.jobs.nightly.night import TABLES, Messages
from colidx.jobs.nightly.night_words import drifts
from colidx.jobs.nightly.page_state import IndexState
from colidx.jobs.nightly.store import RECORD, Store, read_record
from colidx.plurals import some
from colidx.storage.formats import WORKBOOK
from colidx.storage.ownership import own_files
from colidx.text import Text

FAILED = Tag(Text("Failed"), "grave")
STALE = Tag(Text("Stale data"), "grave")
NOT_RUN = Tag(Text("Not run"), "grave")
RESTATED = Tag(Text("Restated"), "mild")
PASSED_OVER = Tag(Text("Passed over"), "mild")
WARNING = Tag(Text("Warning"), "mild")
PAST_A_LIMIT = Tag(Text("Past a limit"), "mild")
_GRAVEST_FIRST = (FAILED, STALE, NOT_RUN, RESTATED, PAST_A_LIMIT, PASSED_OVER, WARNING)
_NEEDED = {"name", "next_session", "levels", "status", "restated_sessions", *Messages._fields}


class Published(NamedTuple):
    """A night as it is on disk."""

    session: date
    summary: Summary  # empty if it cannot be read
    folder: Path
    messages: Messages

    def links(self) -> dict[str, str]:
        """From the page, by file name. Someone's copy of a table may be of an earlier issue."""
        try:
            names = list(own_files(self.folder, TABLES))
        except OSError:
            names = []
        to_send = [Path(name).stem for name in names if name.endswith(".xlsx")]
        return {
            name: quote("/".join((*self.folder.parts[-3:], name)))
            for stem in (*to_send, *TABLES, "summary")
            for name in names
            if Path(name).stem == stem
        }


class Alert(NamedTuple):
    kind: Tag
    session: date
    text: str
    link: str = ""


def published(out: Path, index: str, session: date, computed: Messages | None) -> Published:
    """Its words are those `computed` in this run, if any, which can be put in another language."""
    folder = Store(out, index).folder(session)
    try:
        summary = json.loads((folder / "summary.json").read_bytes())
    except (OSError, ValueError):
        summary = {}
    if not (isinstance(summary, dict) and summary.keys() >= _NEEDED):
        return Published(session, {}, folder, Messages())
    stored = Messages(summary["errors"], summary["warnings"], summary["notes"])
    return Published(session, summary, folder, computed or stored)


def alerts_of(state: IndexState, nights: list[Published], session: date) -> Iterator[Alert]:
    """Of one index, on a page whose latest session is `session`."""
    for day, failure in state.failures.items():
        kind = STALE if failure.is_stale else FAILED
        yield from (Alert(kind, day, problem) for problem in failure.problems)
    if nights and is_behind(nights[-1], session) and session not in state.failures:
        text = Text(
            "The last night is that of {day}. Run nightly for it; if it is no "
            "longer published, move its folder away.",
            day=nights[-1].session,
        )
        yield Alert(NOT_RUN, session, text)
    for night in nights:
        yield from _of_a_night(night)
    if nights and (latest := nights[-1]).summary:
        yield from (Alert(PAST_A_LIMIT, latest.session, text) for text in drifts(latest.summary))


def is_behind(night: Published, session: date) -> bool:
    """By the index's own calendar: a holiday on its exchange is not a night missed."""
    return bool(night.summary) and night.summary["next_session"] <= str(session)


def grouped(alerts: Mapping[str, list[Alert]]) -> list[tuple[Alert, list[str]]]:
    """Each with the indices that it concerns. Within a kind, the latest comes first."""
    struck: dict[Alert, dict[str, None]] = defaultdict(dict)
    for index, own in alerts.items():
        for alert in own:
            struck[alert][index] = None
    order = sorted(
        struck, key=lambda alert: (_GRAVEST_FIRST.index(alert.kind), -alert.session.toordinal())
    )
    return [(alert, list(struck[alert])) for alert in order]


def _of_a_night(night: Published) -> Iterator[Alert]:
    day, summary = night.session, night.summary
    if not summary:
        text = Text("The night's summary.json cannot be read. Issue that night again with --as-of.")
        yield Alert(FAILED, day, text)
        return
    yield from (Alert(FAILED, day, error) for error in night.messages.errors)
    if summary["restated_sessions"]:
        yield _restated(night)
    gaps = summary["passed_over"]
    if missing := [date.fromisoformat(g) for g in gaps if not (night.folder.parent / g).is_dir()]:
        yield Alert(PASSED_OVER, day, NIGHTS_MISSING(missing=some(missing, "session")).message)
    yield from (Alert(WARNING, day, warning) for warning in night.messages.warnings)


def _restated(night: Published) -> Alert:
    sessions = list(map(date.fromisoformat, night.summary["restated_sessions"]))
    extent = extent_of(sessions, _restatements(night))
    text = Text("Levels are restated for {extent}.", extent=extent)
    links = night.links()
    tables = (links[name] for name in links if Path(name).stem in ("restatements", WORKBOOK))
    return Alert(RESTATED, night.session, text, next(tables, ""))


def _restatements(night: Published) -> list[Restatement]:
    try:
        return read_record(night.folder / RECORD).restatements
    except (OSError, ColidxError):
        return []  # the next run says that it is damaged
