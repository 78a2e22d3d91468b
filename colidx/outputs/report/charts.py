"""What a chart shows. In the browser, charts.js has Plotly draw it."""

import html
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Literal

import msgspec
import numpy as np
from numpy.typing import ArrayLike

COLOURS = (
    *("#17365d", "#2a9d9f", "#d99a2b", "#7fa6d1", "#a8432f", "#6d8f45"),
    *("#7b5c9e", "#e3c78a", "#3f72af", "#d08c9b", "#9fd0c4"),
)
GREY = "#cfd5dc"  # for all the rest, taken together


@dataclass(frozen=True)
class Trace:
    name: str
    colour: str
    values: list[float]


@dataclass(frozen=True)
class Chart:
    """`x` holds ISO dates, but labels for bars by `category`."""

    kind: Literal["levels", "shares", "category", "bars", "stack"]
    x: Sequence[str]
    traces: list[Trace]


def colour(position: int) -> str:
    return COLOURS[position % len(COLOURS)]


def traces(series: Mapping[str, ArrayLike | Sequence[float | None]]) -> list[Trace]:
    """Not rounded: rounding again for a label could give another last digit than a table's."""
    return [
        Trace(name, colour(n), np.asarray(values, float).tolist())
        for n, (name, values) in enumerate(series.items())
    ]


def scripts(charts: Mapping[str, Chart]) -> dict[str, str]:
    """The charts' data and the library, fit to stand inside script elements."""
    data = {
        name: {
            "kind": chart.kind,
            "x": [_as_text(x) for x in chart.x] if chart.kind == "category" else chart.x,
            "traces": [Trace(_as_text(t.name), t.colour, t.values) for t in chart.traces],
        }
        for name, chart in charts.items()
    }
    encoded = msgspec.json.encode(data).decode().replace("<", "\\u003c")
    return {"data": encoded, "library": _library()}


def _as_text(label: str) -> str:
    """Plotly reads tags and entities in a label."""
    return html.escape(label, quote=False)


def _library() -> str:
    """Found without importing plotly, of which nothing else is used."""
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("No module named 'plotly'", name="plotly")
    return (Path(package.origin).parent / "package_data" / "plotly.min.js").read_bytes().decode()
