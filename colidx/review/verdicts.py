"""What the screens made of each line, as one long frame that every report reads.

A screen is a tree of clauses: entries of the definition, and under them the comparisons of one
figure with one threshold. The frame has a row for each line and each clause that applies to it.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import polars as pl
from polars import col

from colidx.definition.measures import Measure
from colidx.definition.rules import Rules
from colidx.definition.screens import Screen
from colidx.review.eligibility import Test, exempt, passes, tests_of
from colidx.review.sheet import Sheet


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
        self._rules, self.clauses = rules, list[Clause]()
        self._cells: list[dict[str, pl.Expr]] = []
        self._sheet = sheet
        for entry in screens:
            self._add_entry(entry, None, _Above())

    @cached_property
    def frame(self) -> pl.DataFrame:
        """By line, and then in the order of the definition."""
        sheet, line = self._sheet.lazy(), pl.int_range(pl.len())
        parts = [
            sheet.select(line=line, test=pl.lit(n), **cells).filter("applies").drop("applies")
            for n, cells in enumerate(self._cells)
        ]
        if not parts:
            return pl.DataFrame(schema=_SCHEMA)
        frame = pl.concat(
            [part.select(col(n).cast(t) for n, t in _SCHEMA.items()) for part in parts]
        )
        return frame.sort("line", "test").collect()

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

    def _add_entry(self, entry: Screen, parent: int | None, above: "_Above") -> "_Margin":
        position, rule = len(self.clauses), entry.rule or above.rule
        passed, is_exempt = passes(entry, self._rules), exempt(entry)
        cells = above.cells(passed, is_exempt)
        self.clauses.append(Clause(entry, parent, rule))
        self._cells.append(cells)
        own = _Above(rule, cells["is_waived"], above.is_alternative, cells["counts_against"])
        margins = [self._add_test(test, position, own) for test in tests_of(entry, self._rules)]
        within = own._replace(is_alternative=own.is_alternative | is_exempt | bool(entry.any))
        margins += [self._add_entry(part, position, within) for part in entry.any or entry.all]
        margin, test = _deciding(margins, of_alternatives=bool(entry.any))
        margin = pl.when(is_exempt).then(math.inf).otherwise(margin)
        cells |= {"margin": margin, "decided_by": pl.when(~is_exempt).then(test)}
        return _Margin(margin, cells["decided_by"])

    def _add_test(self, test: Test, parent: int, above: "_Above") -> "_Margin":
        measure, entry = test.figure.measure, self.clauses[parent].entry
        is_money = measure.unit == "money" and test.kind != "top"
        currency = (test.figure.currency or self._rules.currency) if is_money else ""
        applies = pl.lit(True) if test.spared is None else ~test.spared
        passed, position = test.passed.fill_null(False), pl.lit(len(self.clauses))
        margin = pl.when(applies).then(_margin(test, passed)).otherwise(math.inf)
        self.clauses.append(Clause(entry, parent, above.rule, measure, test.kind, currency))
        self._cells.append(
            above.cells(passed, exempt(entry))
            | {"applies": applies, "value": test.value, "threshold": _number(test.threshold)}
            | {"margin": margin, "decided_by": position}
        )
        return _Margin(margin, pl.when(applies).then(position))


_SCHEMA: dict[str, Any] = {
    **dict.fromkeys(("line", "test"), pl.Int64),
    **dict.fromkeys(("value", "threshold", "margin"), pl.Float64),
    "passed": pl.Boolean,
    "decided_by": pl.Int64,
    **dict.fromkeys(("is_exempt", "is_waived", "is_alternative", "counts_against"), pl.Boolean),
}


class _Margin(NamedTuple):
    margin: pl.Expr
    test: pl.Expr


class _Above(NamedTuple):
    """What a clause takes from the entries that it is a part of."""

    rule: str = ""
    is_waived: pl.Expr = pl.lit(False)
    is_alternative: pl.Expr = pl.lit(False)
    has_failed: pl.Expr = pl.lit(True)

    def cells(self, passed: pl.Expr, is_exempt: pl.Expr) -> dict[str, pl.Expr]:
        return {
            **{"applies": pl.lit(True), "value": pl.lit(None), "threshold": pl.lit(None)},
            "passed": passed,
            "is_exempt": is_exempt,
            "is_waived": self.is_waived | is_exempt,
            "is_alternative": self.is_alternative,
            "counts_against": self.has_failed & ~passed,
        }


def _number(threshold: float | pl.Expr) -> pl.Expr:
    return threshold if isinstance(threshold, pl.Expr) else pl.lit(float(threshold))


def _margin(test: Test, passed: pl.Expr) -> pl.Expr:
    measure, threshold = test.figure.measure, _number(test.threshold)
    # By a single number Polars divides through its inverse, which can miss the last digit.
    ratio = test.value / (pl.int_range(pl.len()) * 0 + threshold)
    distance = pl.when(threshold != 0).then((ratio - 1).abs()).fill_null(math.inf)
    if measure.unit == "flag":
        distance = pl.lit(math.inf)
    elif measure.is_history and test.kind in ("min", "above"):  # a line does not grow younger
        distance = pl.when(passed).then(math.inf).otherwise(distance)
    return pl.when(passed).then(distance).otherwise(-distance)


def _deciding(margins: list[_Margin], of_alternatives: bool) -> _Margin:
    """The first among equals."""
    if len(margins) == 1:
        return margins[0]
    each = pl.concat_list(part.margin for part in margins).list
    first = each.arg_max() if of_alternatives else each.arg_min()
    return _Margin(each.get(first), pl.concat_list(part.test for part in margins).list.get(first))
