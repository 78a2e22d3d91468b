"""One review: replay the index up to it, write its tables and page, and show it."""

from datetime import date
from functools import partial
from pathlib import Path

from colidx.analysis.rebalance import Rebalance, rebalance_of
from colidx.history.outcome import Outcome
from colidx.jobs.inputs import replay_review
from colidx.jobs.outputs import deliver
from colidx.jobs.rebalance.report import review_report
from colidx.jobs.request import Location, Request


def run(request: Request, index: str, when: str | None) -> None:
    result, outcome = calculate(request, index, when)
    folder = Path(result.summary["index"], str(outcome.effective))
    deliver(request, result, folder, partial(review_report, result, outcome))


def calculate(
    request: Request, index: Location, when: str | date | None
) -> tuple[Rebalance, Outcome]:
    outcome, replay, current = replay_review(request, index, when)
    return rebalance_of(outcome, replay, current), outcome
