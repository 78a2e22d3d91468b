"""An impact study: load each side, replay them on one market, write and show the result."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from functools import partial
from itertools import islice
from pathlib import Path

from colidx.definition.from_python import as_setting_value
from colidx.display.progress import ProgressBar
from colidx.errors import Problem, UsageError
from colidx.history.engine import Engine
from colidx.jobs.compare.comparison import Comparison, comparison_of
from colidx.jobs.compare.report import comparison_report
from colidx.jobs.compare.shared_selections import SharedSelections
from colidx.jobs.compare.sides import Side, folder_name, sides_wanted
from colidx.jobs.compare.sweep import Grid, grid_of, parse_sweep, points_of, sweep_of
from colidx.jobs.inputs import Inputs
from colidx.jobs.outputs import deliver, presenting
from colidx.jobs.request import Index, Request
from colidx.market.market import Market
from colidx.text import Text


def run(
    request: Request,
    indices: list[str],
    when: str | None,
    sweeps: Sequence[str],
    first: date | None,
    last: date | None,
) -> None:
    result, sides = _compared(
        request, indices, when, grid_of(map(parse_sweep, sweeps)), first, last
    )
    deliver(request, result, Path("compare", folder_name(sides, bool(sweeps))), in_one_screen=True)


def calculate(
    request: Request,
    indices: Sequence[Index],
    when: str | date | None,
    sweeps: Mapping[str, Iterable[object]] | Iterable[str] | None,
    first: date | None,
    last: date | None,
) -> Comparison:
    """With nothing written or shown. `sweeps` are values by path, or as --sweep takes them."""
    if not isinstance(sweeps, Mapping):
        grid = grid_of(
            map(parse_sweep, map(str, [sweeps] if isinstance(sweeps, str) else sweeps or ()))
        )
    else:
        grid = grid_of((path, _values(path, values)) for path, values in sweeps.items())
    return _compared(request, indices, when, grid, first, last)[0]


def _values(path: str, values: object) -> list[str]:
    if isinstance(values, str):
        return parse_sweep(f"{path}={values}")[1]
    listed = list(islice(values, 10_000)) if isinstance(values, Iterable) else [values]
    if not listed:
        raise UsageError(
            Problem("--sweep", Text("{path} has no value", path=path), Text("Give one or more."))
        )
    return [as_setting_value(value) or "null" for value in listed]


def _compared(
    request: Request,
    indices: Sequence[Index],
    when: str | date | None,
    grid: Grid,
    first: date | None,
    last: date | None,
) -> tuple[Comparison, list[Side]]:
    """The comparison, and every side, even one that cannot be run."""
    points = points_of(grid)
    wanted = sides_wanted(indices, tuple(request.settings or ()), list(points.values()))
    with Inputs(request.conventions) as inputs:
        for name, settings in wanted:
            inputs.load_definitions([name], settings)
        inputs.load_data(request.data)
    sides = [Side(d, settings) for d, (_, settings) in zip(inputs.definitions, wanted, strict=True)]

    with ProgressBar(wanted=not request.quiet) as progress:
        engine = Engine(Market(inputs.tables), progress, SharedSelections())
        swept = dict(zip(points, sides[1:], strict=False))
        result = (
            sweep_of(engine, sides[0], grid, swept, when, first, last)
            if swept
            else comparison_of(engine, sides, when, first, last)
        )
    return presenting(result, "compare", partial(comparison_report, result, request.verbose)), sides
