"""A live day: open the index at the previous close, then print its values as trades come."""

import sys
from contextlib import AbstractContextManager, nullcontext
from datetime import UTC, date, tzinfo
from pathlib import Path
from typing import IO, Any
from zoneinfo import ZoneInfo

from colidx.errors import Problem, UsageError
from colidx.findings.catalogue.live import FICTIONAL_STREAM
from colidx.jobs.inputs import load
from colidx.jobs.live.day_findings import closing_note, closing_warnings, opening_note
from colidx.jobs.live.day_start import start_day
from colidx.jobs.live.feed.cells import Cells
from colidx.jobs.live.feed.playback import FeedRun
from colidx.jobs.live.intraday import LiveIndex
from colidx.jobs.live.output import print_findings, print_values
from colidx.jobs.request import Request
from colidx.text import Text


def run(
    request: Request, index: str, day: date, trades: str, zone: str | None, currency: str | None
) -> None:
    cells = Cells(day, _zone(zone), request.conventions)
    with _open(trades) as stream:
        inputs = load(request, index)
        definition, is_sample = inputs.definitions[0], inputs.tables.is_sample
        start = start_day(definition, inputs.tables, day, currency)
        live = LiveIndex(start.opening)
        feed = FeedRun(live, start.lines, "stdin" if trades == "-" else trades, cells)
        print_findings([FICTIONAL_STREAM()] if is_sample else [])
        print_findings([] if request.quiet else [opening_note(definition.id, live)])
        print_findings(start.findings)
        about = {"index": definition.id, "currency": live.opening.currency}
        values = feed.play(stream.fileno())
        print_values(values, request.as_json, {**about, "sample_data": is_sample})
    print_findings([] if request.quiet else [closing_note(feed)])
    print_findings(closing_warnings(feed, has_zone=zone is not None))


def _zone(name: str | None) -> tzinfo:
    try:
        return ZoneInfo(name) if name else UTC
    except (KeyError, ValueError, OSError):
        advice = Text("Give a name like America/Bogota or UTC.")
        message = Text("'{name}' is not a time zone", name=name)
        raise UsageError(Problem("--zone", message, advice)) from None


def _open(trades: str) -> AbstractContextManager[IO[Any]]:
    if trades != "-":
        return Path(trades).open("rb", buffering=0)
    if sys.stdin is None or sys.stdin.isatty():
        advice = Text("Name a file, or pipe one in.")
        raise UsageError(Problem("TRADES", Text("there is no feed"), advice))
    return nullcontext(sys.stdin)
