"""One or more rules at several values, each set against the definition as it stands."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import product
from typing import Any

import polars as pl

from colidx.analysis.provenance import Summary
from colidx.errors import ColidxError, Problem, UsageError
from colidx.history.engine import Engine
from colidx.jobs.compare.comparison import Comparison, comparison_of, performance_of
from colidx.jobs.compare.sides import Side, digest_of
from colidx.jobs.compare.weights import review_day
from colidx.scales import SPANISH_SCALES
from colidx.text import Text, sentences

MOST_SIDES = 200
Point = tuple[str, ...]  # a value for each path
Grid = Mapping[str, Sequence[str]]  # the values of each path
_DECIMAL_COMMA = re.compile(rf"\d,\d+ ?(?:{'|'.join(SPANISH_SCALES)})\b", re.IGNORECASE)
_BETWEEN = "; "  # the values of a point, or the paths of a grid
_SCHEMA = {
    **dict.fromkeys(("side", "value"), pl.String),
    "constituents": pl.Int64,
    **dict.fromkeys(("largest_weight", "one_way_difference", "yearly_turnover"), pl.Float64),
    **dict.fromkeys(("total_return", "annualised", "volatility", "max_drawdown"), pl.Float64),
    "tracking_error": pl.Float64,
    "problem": pl.String,
}


@dataclass(frozen=True, repr=False)
class Sweep(Comparison):
    """A comparison of the values that work, and in `sweep` a row for A and for every value."""

    sweep: pl.DataFrame
    _title: Text
    _failures: Mapping[str, Text]  # why the index cannot be run, by value
    _grid: Grid


def parse_sweep(text: str) -> tuple[str, list[str]]:
    """The path and the values of PATH=V1,V2. A comma inside brackets belongs to its value."""
    path, _, listed = text.partition("=")
    values, depth = [""], 0
    for mark in listed:
        depth += (mark in "[{") - (mark in "]}")
        if mark == "," and not depth:
            values.append("")
        else:
            values[-1] += mark
    values = [value.strip() for value in values]
    if not (path.strip() and all(values)):
        message = Text("'{text}' lacks a path or a value", text=text)
        advice = Text("Write PATH=V1,V2, like capping.company.max=10%,12%,15%.")
        raise UsageError(Problem("--sweep", message, advice))
    if any(re.match(r"0\d\d", value) for value in values) or _DECIMAL_COMMA.search(listed):
        message = Text("'{values}' has a comma inside a number", values=listed)
        advice = Text(
            "Write 500000, 500 thousand or 9.5 billones, as a comma starts the next value."
        )
        raise UsageError(Problem("--sweep", message, advice))
    return path.strip(), list(dict.fromkeys(values))


def grid_of(sweeps: Iterable[tuple[str, Sequence[str]]]) -> Grid:
    """Values that are given for one path twice are put together."""
    grid: dict[str, list[str]] = {}
    for path, values in sweeps:
        grid[path] = list(dict.fromkeys([*grid.get(path, ()), *values]))
    if (size := math.prod(map(len, grid.values()))) > MOST_SIDES:
        shape = " × ".join(str(len(values)) for values in grid.values())
        message = Text(
            "{shape} values make {size:,} sides, over the limit of {limit}",
            shape=shape,
            size=size,
            limit=MOST_SIDES,
        )
        raise UsageError(Problem("--sweep", message, Text("Give fewer.")))
    return grid


def points_of(grid: Grid) -> dict[Point, tuple[str, ...]]:
    """Each combination of values, with its settings. The last path changes fastest."""
    return {
        point: tuple(f"{path}={value}" for path, value in zip(grid, point, strict=True))
        for point in (product(*grid.values()) if grid else ())
    }


def sweep_of(
    engine: Engine,
    base: Side,
    grid: Grid,
    swept: dict[Point, Side],
    when: str | date | None = None,
    start: date | None = None,
    end: date | None = None,
) -> Sweep:
    """A point at which the index cannot be run is a finding, and gets its row too."""
    problems = {}
    for point, side in swept.items():
        try:
            until = engine.history(side.definition, end).until
            if when:  # the review may lie past the span
                engine.replay(side.definition, max(until, review_day(engine, [base, side], when)))
        except ColidxError as error:
            problems[point] = sentences(*(problem.as_text() for problem in error.problems))
    working = [point for point in swept if point not in problems]
    comparison = comparison_of(
        engine, [base, *(swept[point] for point in working)], when, start, end
    )
    sides = dict(zip([(), *working], comparison.summary["sides"], strict=True))
    rows = [
        {"value": _BETWEEN.join(point) or None, **dict(zip(grid, point, strict=False))}
        | (
            {"problem": problems[point][:]}
            if point in problems
            else _figures(sides[point], comparison)
        )
        for point in ((), *swept)
    ]
    by_path = dict.fromkeys(grid if len(grid) > 1 else (), pl.String)
    frame, path = pl.DataFrame(rows, _SCHEMA | by_path), _BETWEEN.join(grid)
    title = Text("{index}: a sweep of {path}", index=base.label, path=path)
    summary = comparison.summary | {
        "name": title[:],
        "definition_hash": digest_of([base, *swept.values()]),
        "sweep": {"path": path, "paths": list(grid), "rows": frame.to_dicts()},
    }
    parts: dict[str, Any] = vars(comparison) | {"summary": summary}
    failures = {_BETWEEN.join(point): why for point, why in problems.items()}
    return Sweep(**parts, sweep=frame, _title=title, _failures=failures, _grid=grid)


def _figures(side: Summary, comparison: Comparison) -> Summary:
    total = performance_of(side, "total_return")
    return {
        **{k: side[k] for k in ("side", "constituents", "one_way_difference", "yearly_turnover")},
        **{k: total[k] for k in ("annualised", "volatility", "max_drawdown")},
        "largest_weight": comparison.weights.filter(side=side["side"])["weight"].max(),
        "total_return": total["cumulative"],
        "tracking_error": side["tracking_error"]["total_return"],
    }
