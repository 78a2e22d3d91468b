"""One review: replay the index up to it, write its tables and page, and show it."""

from datetime import date
from functools import partial
from pathlib import Path

from colidx.analysis.rebalance import Rebalance, rebalance_of
from colidx.jobs.inputs import replay_review
from colidx.jobs.outputs import deliver, presenting
from colidx.jobs.rebalance.report import review_report
from colidx.jobs.request import Index, Request


def run(request: Request, index: str, when: str | None) -> None:
    result = calculate(request, index, when)
    deliver(request, result, Path(result.summary["index"], result.summary["effective_date"]))


def calculate(request: Request, index: Index, when: str | date | None) -> Rebalance:
    outcome, replay, current = replay_review(request, index, when)
    result = rebalance_of(outcome, replay, current)
    return presenting(result, "rebalance", partial(review_report, result, outcome))
