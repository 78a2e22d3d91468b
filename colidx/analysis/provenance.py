"""What every result says of where it came from."""

import hashlib
from collections.abc import Iterable, Sequence
from typing import Any

import polars as pl

from colidx.definition.rules import Definition
from colidx.findings.catalogue.results import CAVEAT, RULES_CHANGED, SAMPLE_DATA
from colidx.findings.finding import Finding
from colidx.history.names import accounts_over_one_line, own_data_digest
from colidx.market.market import Market
from colidx.text import phrase
from colidx.version import __version__

OUTPUT_FORMAT = 1
Summary = dict[str, Any]


def findings_of_run(
    definition: Definition, market: Market, own: Iterable[Finding]
) -> list[Finding]:
    """A result's own findings, each once, with those of its data and its definition."""
    found = [SAMPLE_DATA()] if market.tables.is_sample else []
    if caveat := definition.latest.caveat:
        found.append(CAVEAT(caveat=phrase(caveat.removesuffix("."))))
    found += [*own, *accounts_over_one_line(definition, market)]
    if definition.settings:
        found.append(RULES_CHANGED(settings="; ".join(definition.settings)))
    return list(dict.fromkeys(found))


def summary_of(
    definition: Definition,
    market: Market,
    body: Summary,
    findings: Sequence[Finding],
    other_input: pl.DataFrame | None = None,
) -> Summary:
    """`findings` are all those of the run."""
    inputs = market.digest
    if own := own_data_digest(definition, market):
        inputs = hashlib.sha256((inputs + own).encode()).hexdigest()
    if other_input is not None:
        rows = other_input.sort(pl.all()).write_csv()
        inputs = hashlib.sha256((inputs + rows).encode()).hexdigest()
    return {
        "format_version": OUTPUT_FORMAT,
        "index": definition.id,
        "name": definition.name,
        "currency": str(definition.latest.currency),
        **as_json(body),
        **about(findings),
        "settings": list(definition.settings),
        "sample_data": market.tables.is_sample,
        "colidx_version": __version__,
        "definition_hash": definition.digest,
        "inputs_hash": inputs,
    }


def about(findings: Iterable[Finding]) -> Summary:
    """A summary's `notes`, which are the messages alone, and its `findings`."""
    by_message = {str(finding): finding for finding in findings}
    return {"notes": list(by_message), "findings": [f.as_json() for f in by_message.values()]}


def as_json(value: Any) -> Any:
    """With dates as ISO text, NaN as null and words in English, just as the file will have it."""
    if isinstance(value, dict):
        return {str(key): as_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [as_json(item) for item in value]
    if isinstance(value, float):
        return float(value) if value == value else None
    if isinstance(value, str):
        return value[:]
    return value.isoformat() if hasattr(value, "isoformat") else value
