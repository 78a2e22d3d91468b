"""A live day: values on standard output as they fall due, and the rest on standard error."""

import json
from collections.abc import Iterable

from colidx.display.console import print_remarks
from colidx.errors import Problem
from colidx.findings.catalogue.live import FEED_LINE_SKIPPED
from colidx.findings.finding import Finding
from colidx.jobs.live.intraday import IndexValue

HEADER = "time,level,state,firm_share"


def print_findings(findings: Iterable[Finding]) -> None:
    """Each in full and in the order given, as a log has them."""
    print_remarks((finding.severity, finding.message) for finding in findings)


def print_values(
    events: Iterable[IndexValue | Problem], as_json: bool, extra: dict[str, object]
) -> None:
    """`extra` goes into every JSON line."""
    needs_header = not as_json
    for event in events:
        if isinstance(event, Problem):
            place, problem, advice = event
            print_findings([FEED_LINE_SKIPPED(place=place, problem=problem, advice=advice)])
            continue
        if needs_header:  # only now, so that a feed that is refused leaves no output
            print(HEADER)
            needs_header = False
        print(_as_json(event, extra) if as_json else _as_csv(event), flush=True)


def _as_csv(value: IndexValue) -> str:
    return f"{value.time:%Y-%m-%dT%H:%M:%SZ},{value.level:.2f},{value.state},{value.firm_share:.4f}"


def _as_json(value: IndexValue, extra: dict[str, object]) -> str:
    shown = {
        "time": f"{value.time:%Y-%m-%dT%H:%M:%SZ}",
        "level": round(value.level, 2),
        "state": value.state,
        "firm_share": round(value.firm_share, 4),
    }
    return json.dumps(shown | extra)
