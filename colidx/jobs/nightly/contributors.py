"""The lines that moved an index most in a session."""

from datetime import date

from colidx.analysis.provenance import Summary
from colidx.history.contributions import NO_LINE, Contributions
from colidx.history.replay import Replay

MOST = 3  # each way
LEAST = 5e-6  # which shows as 0.1 bp


def largest_contributors(replay: Replay, first: date) -> list[Summary]:
    """To the last session's total return, the largest first; none if the levels start then."""
    if replay.end <= first:
        return []
    ids = replay.market.lines.on(replay.end).ids
    parts = sorted(
        (
            (part, ids[line])
            for block in Contributions(replay, replay.calendar.shift(replay.end, -1)).blocks()
            for line, part in zip(block.lines, block.contributions[0].tolist(), strict=True)
            if line != NO_LINE
        ),
        reverse=True,
    )
    up, down = [p for p in parts if p[0] >= LEAST], [p for p in parts if p[0] <= -LEAST]
    return [
        {"security_id": line, "contribution": part} for part, line in (*up[:MOST], *down[-MOST:])
    ]
