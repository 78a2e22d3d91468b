"""What the screens made of each line, as one long frame that every report reads.

A screen is a tree of clauses: entries of the definition, and under them the comparisons of one
figure with one threshold. The frame has a row for each line and each clause that applies to it.
"""

import math
from collections.abc import Iterator
from functools import cached_property, reduce
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from polars import col

from colidx.definition.measures import Measure
from colidx.definition.rules import Rules
from colidx.definition.screens import Screen
from colidx.review.eligibility import Test, exempt, passes, tests_of
from colidx.review.sheet import Sheet, built_once, nulls, same

Cells = dict[str, pl.Series]  # one clause's, by column


class Clause(NamedTuple):
    """An entry as a whole, or one of its comparisons."""

    entry: Screen
    parent: int | None  # the clause that it is a part of; None for a screen itself
    rule: str  # its own section of the rulebook, or else the nearest above it
    measure: Measure | None = None  # of a comparison
    comparison: str = ""  # min, above, max, below, or top for a rank
    currency: str = ""  # if it compares money

    @property
    def figure_name(self) -> str:
        """As the audit and the watch list have it."""
        return f"rank by {self.measure}" if self.comparison == "top" else str(self.measure)


class Verdict(NamedTuple):
    """A row of the frame.

    The margin is the figure's distance from the threshold, as a share of the threshold: positive
    if it passes. It is infinite where no distance can be told. An entry has the margin of the
    comparison that decides it: the tightest, or among alternatives the safest.
    """

    line: int
    test: int  # the clause's position
    value: float
    threshold: float
    margin: float
    passed: bool
    decided_by: int | None  # the position of that comparison
    is_exempt: bool  # from its own entry
    is_waived: bool  # from that, or from one above it
    is_alternative: bool  # it may fail to no effect
    counts_against: bool  # it fails, and so does all that it is a part of
    clause: Clause


class Verdicts:
    def __init__(self, sheet: Sheet, screens: list[Screen], rules: Rules) -> None:
        self._sheet = sheet
        self.clauses, self._own_cells = _clauses(rules, *screens)

    @cached_property
    def frame(self) -> pl.DataFrame:
        """By line, and then in the order of the definition."""
        if not self.clauses:
            return pl.DataFrame(schema=_SCHEMA)
        cells: list[Cells] = [{} for _ in self.clauses]
        for column in self._sheet.select("security_id", *self._own_cells).get_columns()[1:]:
            number, _, name = column.name.partition(":")
            cells[int(number)][name] = column
        for clause, own in zip(self.clauses, cells, strict=True):
            if clause.parent is not None:
                _inherit(own, clause, cells[clause.parent], self.clauses[clause.parent].entry)
        for position, clause in reversed(list(enumerate(self.clauses))):
            if clause.comparison:
                _measure_margin(cells[position], clause, position)
            else:
                parts = [cells[n] for n, c in enumerate(self.clauses) if c.parent == position]
                _decide(cells[position], parts, of_alternatives=bool(clause.entry.any))
        return _stacked(cells, self._sheet.height)

    def of(self, line: int) -> list[Verdict]:
        return self._by_line.get(line, [])

    def screens(self, line: int) -> list[Verdict]:
        """On the screens as wholes."""
        return [verdict for verdict in self.of(line) if verdict.clause.parent is None]

    def parts(self, whole: Verdict) -> list[Verdict]:
        """On an entry's own comparisons, and then on the entries within it."""
        return [verdict for verdict in self.of(whole.line) if verdict.clause.parent == whole.test]

    def comparisons(self, whole: Verdict) -> Iterator[Verdict]:
        """On all the comparisons under an entry, however deep."""
        for part in self.parts(whole):
            yield from [part] if part.clause.comparison else self.comparisons(part)

    def deciding(self, whole: Verdict) -> Verdict | None:
        return next((v for v in self.of(whole.line) if v.test == whole.decided_by), None)

    @cached_property
    def _by_line(self) -> dict[int, list[Verdict]]:
        found: dict[int, list[Verdict]] = {}
        for row in self.frame.with_columns(col(pl.Float64).fill_null(math.nan)).iter_rows():
            found.setdefault(row[0], []).append(Verdict._make((*row, self.clauses[row[1]])))
        return found


_SCHEMA: dict[str, Any] = {
    **dict.fromkeys(("line", "test"), pl.Int64),
    **dict.fromkeys(("value", "threshold", "margin"), pl.Float64),
    "passed": pl.Boolean,
    "decided_by": pl.Int64,
    **dict.fromkeys(("is_exempt", "is_waived", "is_alternative", "counts_against"), pl.Boolean),
}


@built_once
def _clauses(rules: Rules, *screens: Screen) -> tuple[list[Clause], list[pl.Expr]]:
    """Each before its parts; and the cells that it has by itself, named <position>:<column>."""
    clauses, cells = list[Clause](), list[pl.Expr]()

    def add(clause: Clause, **own: pl.Expr) -> int:
        cells.extend(cell.alias(f"{len(clauses)}:{name}") for name, cell in own.items())
        clauses.append(clause)
        return len(clauses) - 1

    def add_entry(entry: Screen, parent: int | None, rule: str) -> None:
        whole = Clause(entry, parent, entry.rule or rule)
        passed, is_exempt = passes(entry, rules), exempt(entry)
        own = {"passed": passed, "is_exempt": is_exempt}
        if parent is None:
            own |= {"is_waived": is_exempt, "is_alternative": pl.lit(False)}
            own |= {"counts_against": ~passed}
        position = add(whole, **own)
        for test in tests_of(entry, rules):
            measure = test.figure.measure
            is_money = measure.unit == "money" and test.kind != "top"
            currency = (test.figure.currency or rules.currency) if is_money else ""
            clause = Clause(entry, position, whole.rule, measure, test.kind, currency)
            add(clause, **_of_test(test))
        for part in entry.any or entry.all:
            add_entry(part, position, whole.rule)

    for entry in screens:
        add_entry(entry, None, "")
    return clauses, cells


def _of_test(test: Test) -> dict[str, pl.Expr]:
    return {
        "applies": pl.lit(True) if test.spared is None else ~test.spared,
        "value": test.value.cast(pl.Float64),
        "threshold": _number(test.threshold).cast(pl.Float64),
        "passed": test.passed.fill_null(False),
    }


def _measure_margin(own: Cells, clause: Clause, position: int) -> None:
    """Adds a comparison's margin, which is infinite for a line that it does not apply to."""
    assert clause.measure
    passed, threshold, lines = own["passed"], own["threshold"], len(own["passed"])
    far, ratio = same(math.inf, lines), own["value"] / threshold
    distance = (ratio - 1).zip_with(ratio >= 1, 1 - ratio)
    distance = distance.zip_with((threshold != 0) & (distance >= 0), far)
    if clause.measure.unit == "flag":
        distance = far
    elif clause.measure.is_history and clause.comparison in ("min", "above"):
        distance = far.zip_with(passed, distance)  # a line does not grow younger
    own["margin"] = distance.zip_with(passed, distance * -1).zip_with(own["applies"], far)
    own["decided_by"] = same(position, lines).zip_with(own["applies"], nulls(lines, pl.Int64))


def _inherit(own: Cells, clause: Clause, above: Cells, whole: Screen) -> None:
    """Adds what a clause takes from the entry that it is a part of."""
    own.setdefault("is_exempt", above["is_exempt"])
    own["is_waived"] = above["is_waived"] | own["is_exempt"]
    own["is_alternative"] = above["is_alternative"]
    if not clause.comparison:
        own["is_alternative"] |= above["is_exempt"] | bool(whole.any)
    own["counts_against"] = above["counts_against"] & ~own["passed"]


def _decide(own: Cells, parts: list[Cells], of_alternatives: bool) -> None:
    """Adds an entry's margin: that of its tightest part, or safest, and the first among equals."""
    margin, test = parts[0]["margin"], parts[0]["decided_by"]
    for part in parts[1:]:
        decides = part["margin"] > margin if of_alternatives else part["margin"] < margin
        margin = part["margin"].zip_with(decides, margin)
        test = part["decided_by"].zip_with(decides, test)
    own["margin"] = same(math.inf, len(margin)).zip_with(own["is_exempt"], margin)
    own["decided_by"] = nulls(len(test), pl.Int64).zip_with(own["is_exempt"], test)


def _stacked(cells: list[Cells], lines: int) -> pl.DataFrame:
    usual = {"value": nulls(lines), "threshold": nulls(lines), "applies": same(True, lines)}
    test, line = np.divmod(np.arange(len(cells) * lines), lines)
    columns = {"line": pl.Series(line), "test": pl.Series(test)}
    for name in (*list(_SCHEMA)[2:], "applies"):
        first, *others = ((usual | own)[name] for own in cells)
        columns[name] = reduce(pl.Series.append, others, first.clone())
    frame = pl.DataFrame(columns).rechunk()[line.argsort(kind="stable")]
    return frame.filter(frame["applies"]).drop("applies")


def _number(threshold: float | pl.Expr) -> pl.Expr:
    return threshold if isinstance(threshold, pl.Expr) else pl.lit(float(threshold))
