"""A fund's orders: replay the index up to a review, size the orders, write and show them."""

from functools import partial
from pathlib import Path

from colidx.jobs.inputs import replay_review
from colidx.jobs.outputs import deliver
from colidx.jobs.request import Request
from colidx.jobs.trades.orders import parse_aum, parse_participation, trades_of
from colidx.jobs.trades.report import trades_report


def run(request: Request, index: str, when: str | None, aum: str, participation: str) -> None:
    size, pace = parse_aum(aum), parse_participation(participation)
    outcome, replay, current = replay_review(request, index, when)
    result = trades_of(outcome, replay, size, pace, current)
    folder = Path(replay.definition.id, "trades", str(outcome.effective))
    deliver(request, result, folder, partial(trades_report, result))
