"""A formula as Polars expressions. What is unknown, or divided by zero, gives null."""

from functools import reduce
from operator import add, and_, mul, sub

import polars as pl
from polars import col

from colidx.definition.formula import Formula, Node
from colidx.definition.measures import Measure
from colidx.review.sheet import Figure, Sheet, built_once

_FLAT = 1e-12  # relative: equal figures leave a deviation of mere rounding


def calculate(sheet: Sheet, formula: Formula, figure: Figure) -> Sheet:
    """The sheet must have the measures that it names, on the same date and in the same currency."""
    *parts, whole = _compiled(formula, figure.as_of, figure.currency)
    working = reduce(pl.DataFrame.with_columns, parts, sheet)
    return sheet.hstack([working.with_columns(whole)["_whole"].alias(figure.column)])


@built_once
def _compiled(formula: Formula, as_of: str, currency: str) -> list[pl.Expr]:
    """A part that is used twice gets a column, so that nesting cannot multiply the work."""
    parts: list[pl.Expr] = []

    def column(values: pl.Expr) -> pl.Expr:
        if values.meta.is_column():
            return values
        parts.append(values.alias(f"_part{len(parts)}"))
        return col(f"_part{len(parts) - 1}")

    def finite(values: pl.Expr) -> pl.Expr:
        values = column(values)
        return pl.when(values.is_finite()).then(values)

    def expression(node: Node) -> pl.Expr:
        """It may be infinite or NaN. A sum or a product passes that on; the rest could hide it."""
        of = [expression(part) for part in node.parts if part.kind != "group"]
        match node.kind:
            case "number":
                return pl.lit(node.value, pl.Float64)
            case "name":
                return col(Figure(Measure(node.text), as_of, currency).column)
            case "+" | "-" | "*":
                combined: pl.Expr = {"+": add, "-": sub, "*": mul}[node.kind](*of)
                return combined
            case "negate" | "abs":
                return -of[0] if node.kind == "negate" else of[0].abs()
            case "sqrt" | "log":
                return of[0].sqrt() if node.kind == "sqrt" else of[0].log()
            case "/":
                return of[0] / finite(of[1])
            case "coalesce":
                return pl.coalesce(map(finite, of))
            case "zscore" | "percentile":
                return _across_lines(node, column(finite(of[0])))
        of = [column(values) for values in of]
        match node.kind:
            case "**":
                value = of[0] ** of[1]
            case "clip":
                value = pl.min_horizontal(pl.max_horizontal(of[:2]), of[2])
            case _:
                value = pl.min_horizontal(of) if node.kind == "min" else pl.max_horizontal(of)
        return pl.when(reduce(and_, (values.is_finite() for values in of))).then(value)

    whole = finite(expression(formula.tree)).alias("_whole")
    return [*parts, whole]


def _across_lines(node: Node, values: pl.Expr) -> pl.Expr:
    """Against the universe's lines with a known figure, or those of the line's own group."""
    peers = values.filter(col("_universe")).drop_nulls()
    if node.kind == "zscore":
        spread = peers.std(ddof=0)
        result = (values - peers.mean()) / pl.when(spread > peers.abs().max() * _FLAT).then(spread)
    else:
        ordered, count = peers.sort(), pl.when(peers.len() > 0).then(peers.len())
        places = ordered.search_sorted(values, "left") + ordered.search_sorted(values, "right")
        result = pl.when(values.is_not_null()).then(((places + 1) / (2 * count)).clip(0, 1))
    if len(node.parts) == 1:
        return result
    group = col(f"_per:{node.parts[1].text}")
    return pl.when(group >= 0).then(result.over(group))
