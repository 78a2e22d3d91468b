"""Share counts that do not follow from the row before them, the actions and the price."""

import math
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta

import numpy as np

from colidx.analysis.checks.ex_dates import unexplained_jumps
from colidx.analysis.checks.naming import id_on
from colidx.findings.catalogue.data import COUNT_BEFORE_ACTION, COUNT_WITHOUT_ACTION, ODD_COUNT
from colidx.findings.finding import Finding, Kind, Reach
from colidx.market.actions import Action
from colidx.market.counts import Restatement
from colidx.market.market import Market
from colidx.tables.validation import numbered, place_of

# A company in need may double its shares, but seldom trebles them, or buys back nearly half.
LARGEST_ISSUE, LARGEST_BUYBACK = math.log(3), math.log(1.8)
SMALLEST_ACTION = math.log(1.05)  # a smaller one is like any buyback or issue
SAME = 0.1  # of an action's size: a row that is this near to it has taken it for its own
NEAR = timedelta(120)  # how far from its action a misdated row may be


def odd_counts(market: Market) -> Iterator[Finding]:
    issues = defaultdict(list)
    for action in market.actions:
        if action.multiple != 1 or action.issues_other:
            issues[action.other if action.issues_other else action.line].append(action)
    least = np.full(market.size, LARGEST_BUYBACK)  # the smallest leap, for a line with no action
    least[list(issues)] = SMALLEST_ACTION * (1 - SAME)
    undone = None  # a row that only corrects the one before it is no second fault
    for row in market.counts.restatements(least):
        step = math.log(row.stated / row.expected)
        if undone == (row.line, row.before, round(step, 2)):
            continue
        if finding := _misdated(market, row, step, issues[row.line]) or _leap(market, row, step):
            undone = row.line, row.day, round(-step, 2)
            yield finding


def _misdated(
    market: Market, row: Restatement, step: float, issues: list[Action]
) -> Finding | None:
    """A row that runs ahead of an action, or lags behind one."""
    for action in issues:
        is_ahead = row.day < action.stated_day <= min(row.day + NEAR, row.until)
        is_behind = row.before < action.stated_day <= row.day
        sign = 1 if is_ahead else -1 if is_behind else 0
        size = _size(market, action, min(row.stated, row.expected))
        if abs(size) >= SMALLEST_ACTION and abs(sign * step - size) < SAME * abs(size):
            kind = COUNT_BEFORE_ACTION if is_ahead else COUNT_WITHOUT_ACTION
            return _finding(market, kind, row, row.day, action=action.words, on=action.stated_day)
    return None


def _size(market: Market, action: Action, count: float) -> float:
    """The log of what an action multiplies a count from before it by."""
    if not action.issues_other:
        return math.log(action.multiple)
    return math.log1p(market.counts.entitled(action) * action.ratio / count)


def _leap(market: Market, row: Restatement, step: float) -> Finding | None:
    """Either row may be the wrong one. With a price that leaps to match, that is the finding."""
    has_split = any(
        jump.line == row.line
        and row.before - NEAR < jump.day < row.day + NEAR
        and abs(math.log(jump.ratio) + step) < abs(step) / 3
        for jump in unexplained_jumps(market)
    )
    # An exact doubling counts too, though it is less than LARGEST_ISSUE.
    is_doubled = math.isclose(row.stated, 2 * row.expected, rel_tol=0.001)
    if has_split or (-LARGEST_BUYBACK < step < LARGEST_ISSUE and not is_doubled):
        return None
    return _finding(market, ODD_COUNT, row, row.before, before=row.before, expected=row.expected)


def _finding(
    market: Market, kind: Kind, row: Restatement, since: date, **values: object
) -> Finding:
    """The count is in doubt from a day until the line's next row."""
    rows, source = numbered(market.tables["shares"]), market.tables.sources["shares"]
    rows = rows.filter(rows["date"].is_in([since, row.day])).sort("date")
    rows = rows.filter(market.lines.locate(rows["security_id"]) == row.line)
    return kind(
        lines=[id_on(market, row.line, row.day)],
        days=[row.day],
        places=(place_of(each, source) for each in rows.to_dicts()),
        reach=Reach(since, row.until, (row.line,), resizes=True, spoils="values"),
        size=abs(math.log(row.stated / row.expected)),
        stated=row.stated,
        **values,  # type: ignore[arg-type]
    )
