"""An impact study: load each side, replay them on one market, write and show the result."""

from datetime import date
from functools import partial
from pathlib import Path

from colidx.display.progress import ProgressBar
from colidx.history.engine import Engine
from colidx.jobs.compare.comparison import comparison_of
from colidx.jobs.compare.report import comparison_report
from colidx.jobs.compare.sides import Side, folder_name, sides_wanted
from colidx.jobs.compare.sweep import parse_sweep, sweep_of
from colidx.jobs.inputs import Inputs
from colidx.jobs.outputs import deliver
from colidx.jobs.request import Request
from colidx.market.market import Market


def run(
    request: Request,
    indices: list[str],
    when: str | None,
    sweep: str | None,
    first: date | None,
    last: date | None,
) -> None:
    path, values = ("", []) if sweep is None else parse_sweep(sweep)
    wanted = sides_wanted(indices, tuple(request.settings or ()), [f"{path}={v}" for v in values])
    with Inputs(request.conventions) as inputs:
        for name, settings in wanted:
            inputs.load_definitions([name], settings)
        inputs.load_data(request.data)
    sides = [Side(d, settings) for d, (_, settings) in zip(inputs.definitions, wanted, strict=True)]

    with ProgressBar(wanted=not request.quiet) as progress:
        engine = Engine(Market(inputs.tables), progress)
        swept = dict(zip(values, sides[1:], strict=False))
        result = (
            sweep_of(engine, sides[0], path, swept, when, first, last)
            if swept
            else comparison_of(engine, sides, when, first, last)
        )
    folder = Path("compare", folder_name(sides, bool(swept)))
    report = partial(comparison_report, result, request.verbose)
    deliver(request, result, folder, report, in_one_screen=True)
