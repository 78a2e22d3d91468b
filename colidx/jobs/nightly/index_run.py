"""What became of each index in a run."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from colidx.analysis.provenance import OUTPUT_FORMAT, Summary, as_json
from colidx.errors import ColidxError, Problem, StaleDataError, UsageError, problems_of
from colidx.findings.finding import Finding
from colidx.jobs.nightly.changes import Difference
from colidx.jobs.nightly.night import Messages, Night
from colidx.jobs.nightly.night_findings import as_stored
from colidx.jobs.nightly.unsaid import Unsaid
from colidx.plurals import counted
from colidx.text import joined
from colidx.version import __version__


@dataclass
class IndexRun:
    """`result` is closed, skipped, stale or failed, or else written, unchanged or replaced."""

    index: str
    result: str = "closed"
    night: Night | None = None  # the session's, once it is on disk
    changes: list[Difference] = field(default_factory=list)  # since the night before it
    folder: Path | None = None
    caught_up: list[date] = field(default_factory=list)
    messages: dict[date, Messages] = field(default_factory=dict)  # of each night that it computed
    notes: list[Finding] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)  # said even under --quiet
    problems: list[Problem] = field(default_factory=list)
    named: str = ""  # the id or the file that was asked for
    unsaid: Unsaid | None = None  # where its warnings are kept until they are printed

    @property
    def exit_status(self) -> int:
        if self.result == "stale":
            return StaleDataError.exit_status
        return ColidxError.exit_status if self.problems else 0

    @contextmanager
    def guarded(self) -> Iterator[None]:
        try:
            yield
        except UsageError:
            raise
        except Exception as error:  # even a fault in colidx must not cost the others their night
            self.result = "stale" if isinstance(error, StaleDataError) else "failed"
            self.problems += problems_of(error)


def exit_status(runs: list[IndexRun]) -> int:
    """A failure outranks stale data, which only time or an import will mend."""
    return min((run.exit_status for run in runs if run.exit_status), default=0)


def problems_by_index(runs: Sequence[IndexRun]) -> list[Problem]:
    """Each once, under the indices that it struck."""
    struck: dict[Problem, dict[str, None]] = defaultdict(dict)
    for run in runs:
        for problem in run.problems:
            struck[problem][run.index] = None
    placed = []
    for problem, names in struck.items():
        who = ", ".join(names) if len(names) <= 3 else counted(len(names), "index", "indices")
        place = joined(dict.fromkeys(filter(None, (who, problem.place))), ": ")
        placed.append(problem._replace(place=place))
    return placed


def run_summary(
    session: date, status: int, runs: Sequence[IndexRun], errors: Sequence[Problem]
) -> Summary:
    """For monitoring. `errors` are those that stopped the whole run."""
    indices = [
        {
            "index": run.index,
            "result": run.result,
            "exit_status": run.exit_status,
            "folder": run.folder and str(run.folder),
            "caught_up": run.caught_up,
            "notes": list(dict.fromkeys(map(str, run.notes))),
            "warnings": list(map(str, as_stored(run.warnings))),
            "errors": [str(problem) for problem in dict.fromkeys(run.problems)],
            "summary": run.night and run.night.summary,
        }
        for run in runs
    ]
    body = {"session": session, "exit_status": status, "errors": list(map(str, errors))}
    return {
        "format_version": OUTPUT_FORMAT,
        **as_json(body | {"indices": indices}),
        "colidx_version": __version__,
    }
