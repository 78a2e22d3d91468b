"""One line at one review: replay the index up to it, find the line, and explain it."""

from functools import partial

from colidx.jobs.explain.explanation import explanation_of
from colidx.jobs.explain.lookup import find_line
from colidx.jobs.explain.report import explanation_report
from colidx.jobs.inputs import replay_review
from colidx.jobs.outputs import present
from colidx.jobs.request import Request


def run(request: Request, security: str, index: str, when: str | None) -> None:
    outcome, replay, current = replay_review(request, index, when)
    line = find_line(replay.market.lines, security, outcome.day)
    explanation = explanation_of(outcome, replay, line, current)
    present(request, explanation.summary, partial(explanation_report, explanation, outcome))
