"""What a night says of its levels, and which of that is news for whoever runs it."""

from collections.abc import Iterable, Iterator
from datetime import date

from colidx.analysis.checks import worst_first
from colidx.analysis.official_gaps import RETURN_TYPES, TOLERANCE_BP, far_from_official
from colidx.analysis.provenance import Summary
from colidx.analysis.reach import dividends_lacking, reaching_levels
from colidx.findings.catalogue import data
from colidx.findings.catalogue.nights import RETURN_GAP, UNEXPLAINED_MOVE
from colidx.findings.finding import Finding
from colidx.findings.summing import for_a_run
from colidx.history.levels import Levels
from colidx.history.replay import Position, Replay
from colidx.market import anomalies
from colidx.market.market import Market

# Rows that are likely to be wrong. Such a finding is a warning on the night that brings it to
# light, and a note on every later one, since each level is chained from those before it.
_FAULTY_ROWS = {
    kind.name
    for kind in (
        data.PAYOUT_ABOVE_PRICE,
        data.MERGER_CIRCLE,
        data.FUTURE_DATE,
        data.RECORDED_TWICE,
        data.FX_INVERTED,
        data.FX_JUMP,
        data.ADJUSTED_CLOSES,
        data.ACTION_NOT_IN_PRICES,
        data.CLOSE_IN_SUSPENSION,
        data.ODD_COUNT,
        data.DIVIDEND_NOT_IN_PRICES,
        data.BASKET_AT_ODDS,
    )
}
_JUMPS = {data.SPLIT_LIKE_JUMP.name, data.LARGE_MOVE.name}


def findings_of_night(
    replay: Replay, levels: Levels, closing: Position, opening: Position, official: Summary | None
) -> tuple[list[Finding], list[Finding]]:
    """The findings of the levels, and tonight's warnings."""
    market, day = replay.market, closing.day
    ever = reaching_levels(replay, levels.first, opening.day)
    faults = [finding for finding in ever if finding.kind.name in _FAULTY_ROWS]
    current = [finding for finding in reaching_levels(replay, day, day) if _holds_on(finding, day)]
    findings = [
        *far_from_official(replay, day, day),
        *levels.findings,
        *replay.live.findings,
        *for_a_run(sorted(dict.fromkeys([*faults, *current]), key=worst_first)),
        *dividends_lacking(market, day, day),
    ]
    warnings = [
        *_unexplained_moves(market, closing),
        *_new_faults(market, faults, replay.calendar.shift(day, -1), day),
        *_return_gap(official, day),
    ]
    return findings, warnings


def as_stored(findings: Iterable[Finding]) -> list[Finding]:
    """Without the places of rows, which would change a night's bytes as a table grows."""
    return [finding.without_places() for finding in findings]


def besides(findings: Iterable[Finding], warnings: list[Finding]) -> list[Finding]:
    """Those that the warnings do not already tell of."""
    moves = {(w.lines, w.days) for w in warnings if w.kind == UNEXPLAINED_MOVE}
    return [
        finding
        for finding in findings
        if finding not in warnings
        and not (finding.kind.name in _JUMPS and (finding.lines, finding.days) in moves)
    ]


def _holds_on(finding: Finding, day: date) -> bool:
    return bool(finding.reach and (finding.reach.is_general or finding.reach.meets(day, day)))


def _unexplained_moves(market: Market, closing: Position) -> Iterator[Finding]:
    """A split that nobody filed is the likeliest way for tonight's level to be wrong."""
    ids = market.lines.on(closing.day).ids
    for jump in anomalies.jumps(market):
        if jump.day == closing.day and closing.basket.held[jump.line]:
            yield UNEXPLAINED_MOVE(lines=[ids[jump.line]], days=[jump.day], move=jump.ratio - 1)


def _new_faults(market: Market, faults: list[Finding], eve: date, day: date) -> Iterator[Finding]:
    """Those that tonight's rows brought to light, less those of a line that is said to move."""
    moved = {jump.line for jump in anomalies.jumps(market) if jump.day == day}
    for fault in faults:
        if fault.reach and fault.days[-1] > eve and moved.isdisjoint(fault.reach.lines):
            yield fault


def _return_gap(official: Summary | None, day: date) -> Iterator[Finding]:
    if official and abs(official["gap_bp"] or 0) > TOLERANCE_BP:
        series = RETURN_TYPES[official["return_type"]]
        yield RETURN_GAP(days=[day], series=series, gap=official["gap_bp"])
