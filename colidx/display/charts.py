"""What a chart shows. In the browser, charts.js has Plotly draw it."""

import html
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Literal, NamedTuple

import msgspec
import numpy as np

from colidx.arrays import Floats
from colidx.language import chart_locale, worded

COLOURS = (
    *("#17365d", "#2a9d9f", "#d99a2b", "#7fa6d1", "#a8432f", "#6d8f45"),
    *("#7b5c9e", "#e3c78a", "#3f72af", "#d08c9b", "#9fd0c4"),
)
GREY = "#cfd5dc"  # for all the rest, taken together
Height = Literal["low", "", "tall"]


class Trace(NamedTuple):
    name: str
    colour: str
    values: list[float]


@dataclass(frozen=True)
class Chart:
    """`x` holds ISO dates, but any labels for bars by `category` and for joined `points`."""

    name: str
    kind: Literal["levels", "shares", "category", "bars", "stack", "points"]
    x: Sequence[str]
    traces: list[Trace]
    top: float = 1.0  # of a stack's axis
    height: Height = ""


def colour(position: int) -> str:
    return COLOURS[position % len(COLOURS)]


def traces(series: Mapping[Any, Floats | Sequence[float | None]]) -> list[Trace]:
    """Not rounded: rounding again for a label could give another last digit than a table's."""
    return [
        Trace(name, colour(n), np.asarray(values, float).tolist())
        for n, (name, values) in enumerate(series.items())
    ]


def scripts(charts: Sequence[Chart]) -> tuple[str, ...]:
    """The parts of the elements that hold the charts' data, and Plotly."""
    data = {
        chart.name: {
            **{
                "kind": chart.kind,
                "x": [*map(_as_label, chart.x)] if chart.kind == "points" else chart.x,
                "top": chart.top,
            },
            "traces": [trace._asdict() | {"name": _as_label(trace.name)} for trace in chart.traces],
        }
        for chart in charts
    }
    # With no '<', no name can close its script element.
    encoded = msgspec.json.encode(data).replace(b"<", b"\\u003c").decode()
    opening = '<script type="application/json" id="charts">'
    locale = f"const locale = {msgspec.json.encode(chart_locale()).decode()};"
    return (
        opening,
        encoded,
        f"</script>\n<script>{locale}</script>\n<script>",
        _library(),
        "</script>",
    )


def _as_label(name: str) -> str:
    """Plotly reads tags and entities in a label."""
    return html.escape(worded(name), quote=False)


@cache
def _library() -> str:
    """Found without importing plotly, of which nothing else is used."""
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("No module named 'plotly'", name="plotly")
    return (Path(package.origin).parent / "package_data" / "plotly.min.js").read_bytes().decode()
