"""One rule at several values, each set against the definition as it stands."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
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

MOST_VALUES = 100
_DECIMAL_COMMA = re.compile(rf"\d,\d+ ?(?:{'|'.join(SPANISH_SCALES)})\b", re.IGNORECASE)
_SCHEMA = {
    **dict.fromkeys(("side", "value"), pl.String),
    "constituents": pl.Int64,
    **dict.fromkeys(("largest_weight", "one_way_difference", "yearly_turnover"), pl.Float64),
    **dict.fromkeys(("total_return", "annualised", "volatility", "max_drawdown"), pl.Float64),
    "tracking_error": pl.Float64,
    "problem": pl.String,
}


@dataclass(frozen=True)
class Sweep(Comparison):
    """A comparison of the values that work, and in `sweep` a row for A and for every value."""

    sweep: pl.DataFrame
    _title: Text
    _failures: Mapping[str, Text]  # why the index cannot be run, by value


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
    if len(values) > MOST_VALUES:
        message = Text(
            "{count} values are over the limit of {limit}", count=len(values), limit=MOST_VALUES
        )
        raise UsageError(Problem("--sweep", message, Text("Give fewer.")))
    return path.strip(), list(dict.fromkeys(values))


def sweep_of(
    engine: Engine,
    base: Side,
    path: str,
    swept: dict[str, Side],
    when: str | date | None = None,
    start: date | None = None,
    end: date | None = None,
) -> Sweep:
    """A value at which the index cannot be run is a finding, and gets its row too."""
    problems = {}
    for value, side in swept.items():
        try:
            until = engine.history(side.definition, end).until
            if when:  # the review may lie past the span
                engine.replay(side.definition, max(until, review_day(engine, [base, side], when)))
        except ColidxError as error:
            problems[value] = sentences(*(problem.as_text() for problem in error.problems))
    working = [value for value in swept if value not in problems]
    comparison = comparison_of(
        engine, [base, *(swept[value] for value in working)], when, start, end
    )
    sides = dict(zip([None, *working], comparison.summary["sides"], strict=True))
    rows = [
        {"value": value}
        | (
            {"problem": problems[value][:]}
            if value in problems
            else _figures(sides[value], comparison)
        )
        for value in (None, *swept)
    ]
    frame = pl.DataFrame(rows, _SCHEMA)
    title = Text("{index}: a sweep of {path}", index=base.label, path=path)
    summary = comparison.summary | {
        "name": title[:],
        "definition_hash": digest_of([base, *swept.values()]),
        "sweep": {"path": path, "rows": frame.to_dicts()},
    }
    parts: dict[str, Any] = vars(comparison) | {"summary": summary}
    return Sweep(**parts, sweep=frame, _title=title, _failures=problems)


def _figures(side: Summary, comparison: Comparison) -> Summary:
    total = performance_of(side, "total_return")
    return {
        **{k: side[k] for k in ("side", "constituents", "one_way_difference", "yearly_turnover")},
        **{k: total[k] for k in ("annualised", "volatility", "max_drawdown")},
        "largest_weight": comparison.weights.filter(side=side["side"])["weight"].max(),
        "total_return": total["cumulative"],
        "tracking_error": side["tracking_error"]["total_return"],
    }
