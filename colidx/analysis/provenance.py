"""What every summary says of where it came from."""

import hashlib
from typing import Any

import polars as pl

from colidx.definition.rules import Definition
from colidx.history.names import accounts_over_one_line, own_data_digest, unlisted_figures
from colidx.market.market import Market
from colidx.version import __version__

OUTPUT_FORMAT = 1
SAMPLE_WARNING = "The data is the fictional sample: every company and price in it is invented."
Summary = dict[str, Any]


def summary_of(
    definition: Definition,
    market: Market,
    body: Summary,
    notes: list[str],
    other_input: pl.DataFrame | None = None,
) -> Summary:
    inputs = market.digest
    if own := own_data_digest(definition, market):
        inputs = hashlib.sha256((inputs + own).encode()).hexdigest()
    if other_input is not None:
        rows = other_input.sort(pl.all()).write_csv()
        inputs = hashlib.sha256((inputs + rows).encode()).hexdigest()
    warning = [SAMPLE_WARNING] if market.tables.is_sample else []
    notes = [*filter(None, [definition.latest.caveat]), *notes]
    notes += [*accounts_over_one_line(definition, market), *unlisted_figures(definition, market)]
    if definition.settings:
        notes = [*notes, f"The rules were changed for this run: {'; '.join(definition.settings)}."]
    return {
        "format_version": OUTPUT_FORMAT,
        "index": definition.id,
        "name": definition.name,
        "currency": str(definition.latest.currency),
        **as_json(body),
        "notes": list(dict.fromkeys([*warning, *notes])),
        "settings": list(definition.settings),
        "sample_data": market.tables.is_sample,
        "colidx_version": __version__,
        "definition_hash": definition.digest,
        "inputs_hash": inputs,
    }


def as_json(value: Any) -> Any:
    """With dates as ISO text and NaN as null, just as the file will have it."""
    if isinstance(value, dict):
        return {str(key): as_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [as_json(item) for item in value]
    if isinstance(value, float):
        return float(value) if value == value else None
    return value.isoformat() if hasattr(value, "isoformat") else value
