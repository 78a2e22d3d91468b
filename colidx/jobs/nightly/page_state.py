"""What the morning page carries from run to run, since a run may concern only some of its indices.

It is kept in the page itself, so the two change as one. Levels and warnings are not part of it:
they are those of the nights on disk. Words that this run adds are `Text` until they are stored.
"""

import json
import re
from datetime import date

import msgspec
from msgspec import Struct

from colidx.analysis.provenance import Summary
from colidx.jobs.nightly.index_run import IndexRun
from colidx.jobs.nightly.night import Night
from colidx.text import Text

MOST_ROWS = 8
EX_DIVIDEND = "ex-dividend"  # beside the kinds of the overnight table
_KEPT = re.compile(r'<script type="application/json" id="standing">(.*?)</script>')


class Failure(Struct):
    is_stale: bool
    problems: list[str]


class Preview(Struct):
    """What the page shows of a night's tables, whose files may be in any format."""

    session: date
    inputs_hash: str
    definition_hash: str
    at_open: list[tuple[str, str, str]]  # line, kind, detail
    steps: int  # of which `at_open` has the first
    lines: dict[str, list[str]]  # by what they do


class IndexState(Struct):
    """Of one index. Add fields with defaults: a page that cannot be read starts afresh."""

    named: str = ""  # as on the command line, which is all that a broken definition has
    nights: list[date] = []  # those whose warnings are shown, oldest first
    failures: dict[date, Failure] = {}  # by session
    ahead: Preview | None = None

    def catch_up(self, written: list[date]) -> None:
        """New nights take the place of those shown, even if a kill kept their run from the page."""
        seen = [day for day in self.nights if day in written]
        new = [day for day in written if day > seen[-1]] if seen else written[-1:]
        self.nights = new or seen

    def take(self, run: IndexRun, session: date, today: date) -> None:
        """A run settles the failures up to its session, and says nothing of later ones."""
        self.named = run.named
        self.failures = {
            day: failure
            for day, failure in self.failures.items()
            if day != session and day <= today  # a day still to come was a slip of the pen
            if day > session or run.result == "closed"
        }
        if run.problems:
            problems = list[str](dict.fromkeys(problem.as_text() for problem in run.problems))
            self.failures[session] = Failure(run.result == "stale", problems)
        issued = [session] if run.result in ("written", "replaced") else []
        self.nights = sorted({*self.nights, *run.caught_up, *issued})
        if run.night and session == self.nights[-1]:
            self.ahead = _preview(run.night)

    def preview_of(self, summary: Summary) -> Preview | None:
        """None if the night on disk is not the one that the preview was taken from."""
        if not (ahead := self.ahead):
            return None
        source = str(ahead.session), ahead.inputs_hash, ahead.definition_hash
        on_disk = summary["session"], summary["inputs_hash"], summary["definition_hash"]
        return ahead if source == on_disk else None


def kept_in(page: str) -> dict[str, IndexState]:
    found = _KEPT.search(page)
    try:
        return msgspec.json.decode(found[1], type=dict[str, IndexState]) if found else {}
    except msgspec.DecodeError:
        return {}


def to_keep(states: dict[str, IndexState]) -> str:
    """JSON that cannot end its script element. A file's name need not be valid Unicode."""
    in_english = msgspec.to_builtins(states, enc_hook=lambda words: words[:])
    text = json.dumps(in_english, ensure_ascii=False, sort_keys=True)
    return text.replace("<", r"\u003c")


def _preview(night: Night) -> Preview:
    tables, summary = night.tables, night.summary
    steps: list[tuple[str, str, str]] = [
        (line, kind, detail) for line, kind, detail in night.overnight
    ]
    next_session = date.fromisoformat(summary["next_session"])
    for event in night.events:
        if event.kind == "dividend" and event.day == next_session:
            paid = Text(
                "{currency} {amount:,g} a share", currency=event.currency, amount=event.amount
            )
            steps.append((event.security_id, EX_DIVIDEND, paid))
    closing, opening = ({*tables[name]["security_id"]} for name in ("closing", "opening"))
    lines = {"join": sorted(opening - closing), "go": sorted(closing - opening)}
    for change in ("added", "deleted") if "turnover" in tables else ():
        lines[change] = tables["turnover"].filter(change=change)["security_id"].to_list()
    hashes = summary["inputs_hash"], summary["definition_hash"]
    return Preview(night.session, *hashes, steps[:MOST_ROWS], len(steps), lines)
