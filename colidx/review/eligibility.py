"""The screens. Each is put to every line, so that the audit shows more than the first failure."""

from collections import Counter
from collections.abc import Iterator
from functools import reduce
from operator import and_, or_
from typing import Any, NamedTuple

import polars as pl
from msgspec.structs import replace
from polars import col

from colidx.definition.rules import Rules
from colidx.definition.screens import Screen
from colidx.definition.values import in_words, percent
from colidx.findings.catalogue.reviews import SCREEN_LOWERED
from colidx.review.sheet import Figure, Sheet, Staged, Terms, built_once, company_count
from colidx.text import Quantity

TOLERANCE = 1e-12  # relative: a figure that is on the threshold but for rounding is on it
_SIDES = (("min", "above"), ("max", "below"))
_EXEMPT = {"outsiders": col("constituent"), "constituents": ~col("constituent")}


class Test(NamedTuple):
    """A figure against one threshold."""

    figure: Figure
    kind: str  # min, above, max, below, or top for a rank
    spared: pl.Expr | None  # the lines that it does not apply to
    value: pl.Expr
    threshold: float | pl.Expr

    @property
    def passed(self) -> pl.Expr:
        """Null where the figure is not known."""
        passed: pl.Expr = compare(self.value, self.kind, self.threshold)
        return passed


def screen(sheet: Sheet, terms: Terms) -> Staged:
    rules = terms.rules
    sheet = sheet.with_columns(_verdicts(rules)).with_columns(_eligible(rules))
    relax = next((entry.relax for entry in rules.eligibility if entry.relax), None)
    if relax is None or (count := _companies(sheet)) >= relax.until_companies:
        return Staged(sheet)
    lower = sheet
    for lower in lowered(sheet, rules):
        if _companies(lower) >= relax.until_companies:
            break
    if lower is sheet:
        return Staged(sheet)
    return Staged(
        lower, [SCREEN_LOWERED(companies=count, rule=relax.rule, **lowering(lower, rules))]
    )


def lowered(sheet: Sheet, rules: Rules) -> Iterator[Sheet]:
    """The sheet after each further step down of the screen that may relax."""
    for steps in range(sheet["_lowered"][0] + 1, len(_lowerings(rules))):
        yield sheet.with_columns(_with_lowered(rules, _lowerings(rules)[steps]))


def screens_in_force(sheet: Sheet, rules: Rules) -> list[Screen]:
    steps = sheet["_lowered"][0]
    return [_lowerings(rules)[steps] if entry.relax else entry for entry in rules.eligibility]


def lowering(sheet: Sheet, rules: Rules) -> dict[str, Any]:
    """For a finding: the `screen` that was lowered, and the threshold `used`."""
    entry = _lowerings(rules)[sheet["_lowered"][0]]
    assert entry.measure and entry.min
    is_share = entry.measure.unit in ("fraction", "ratio")
    threshold = (percent if is_share else in_words)(entry.min.value)
    return {
        "screen": entry.name or str(entry.measure),
        "used": Quantity(entry.min.value, threshold),
    }


@built_once
def verdict_columns(rules: Rules) -> list[str]:
    """One for each screen: passes_float_cap, and passes_float_cap_2 for a second."""
    seen: Counter[str] = Counter()
    columns = []
    for entry in rules.eligibility:
        name = first = f"passes_{entry.name or entry.measure or ('any' if entry.any else 'all')}"
        while name in columns:
            seen[first] += 1
            name = f"{first}_{seen[first] + 1}"
        columns.append(name)
    return columns


def passes(entry: Screen, rules: Rules) -> pl.Expr:
    """A figure that is not known fails."""

    def verdict(entry: Screen) -> pl.Expr:
        tests = tests_of(entry, rules)
        parts = [
            test.passed if test.spared is None else test.passed | test.spared for test in tests
        ]
        parts += map(verdict, entry.any or entry.all)
        passed = reduce(or_ if entry.any else and_, parts)
        return passed | _EXEMPT[entry.applies_to] if entry.applies_to in _EXEMPT else passed

    return verdict(entry).fill_null(False)


def exempt(entry: Screen) -> pl.Expr:
    return _EXEMPT.get(entry.applies_to, pl.lit(False))


def tests_of(entry: Screen, rules: Rules) -> Iterator[Test]:
    if not entry.measure:
        return
    if entry.top:
        figure = Figure(entry.measure, entry.as_of)
        yield Test(figure, "top", None, _rank_in_universe(figure), entry.top)
    thresholds, constituent = entry.thresholds(), col("constituent")
    for side in _SIDES:
        general = [(kind, thresholds[kind]) for kind in side if kind in thresholds]
        own = [(k, thresholds[key]) for k in side if (key := f"constituent_{k}") in thresholds]
        for spared, pairs in ((constituent if own else None, general), (~constituent, own)):
            for kind, amount in pairs:
                currency = rules.foreign_currency(amount) if entry.measure.unit == "money" else ""
                figure, name = Figure(entry.measure, entry.as_of, currency), amount.parameter
                bar = col(f"_parameter:{name}") * amount.value if name else amount.value
                yield Test(figure, kind, spared, col(figure.column), bar)


def compare(value: Any, kind: str, threshold: Any) -> Any:
    """Of numbers, or of expressions."""
    slack = abs(threshold) * TOLERANCE
    if kind in ("min", "above"):
        return value >= threshold - slack if kind == "min" else value > threshold + slack
    return value < threshold - slack if kind == "below" else value <= threshold + slack


def _rank_in_universe(figure: Figure) -> pl.Expr:
    """One more than the number in the universe that are larger: companies, for their totals."""
    value = col(figure.column)
    rivals = col("_universe") & value.is_not_null()
    if figure.measure.of_company:
        rivals &= pl.when(rivals).then("_company").is_first_distinct()
    figures = value.filter(rivals).sort()
    larger = figures.len() - figures.search_sorted(value, "right")
    return pl.when(value.is_not_null()).then(larger + 1.0)


def _companies(sheet: Sheet) -> int:
    return company_count(sheet, sheet["eligible"] & sheet["_universe"])


@built_once
def _verdicts(rules: Rules) -> list[pl.Expr]:
    named = zip(verdict_columns(rules), rules.eligibility, strict=True)
    verdicts = [passes(entry, rules).alias(name) for name, entry in named]
    return [*verdicts, pl.lit(0).alias("_lowered")]


@built_once
def _eligible(rules: Rules) -> pl.Expr:
    return pl.all_horizontal("_open", "_expanded", *verdict_columns(rules)).alias("eligible")


@built_once
def _lowerings(rules: Rules) -> list[Screen]:
    """The screen that may relax: as stated, and after each step."""
    entries = [entry for entry in rules.eligibility if entry.relax]
    while entries and (last := entries[-1]).relax and last.min and last.min.value > 0:
        entries.append(replace(last, min=last.min.less(last.relax.step.value)))
    return entries


@built_once
def _with_lowered(rules: Rules, entry: Screen) -> list[pl.Expr]:
    others = list(verdict_columns(rules))
    own = others.pop(next(n for n, stated in enumerate(rules.eligibility) if stated.relax))
    passed = passes(entry, rules)
    eligible = pl.all_horizontal("_open", "_expanded", *others, passed).alias("eligible")
    return [passed.alias(own), eligible, pl.lit(_lowerings(rules).index(entry)).alias("_lowered")]
