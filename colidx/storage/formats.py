"""Tables and summaries as bytes. The same input gives the same bytes."""

import io
import json
import re
from collections.abc import Iterator, Mapping

import polars as pl

from colidx.analysis.provenance import Summary
from colidx.storage.long_tables import parquet_pieces
from colidx.tables.reading.grid import FORMULA
from colidx.threads import made_ahead

_FORMULA = re.compile(FORMULA)
WORKBOOK = "tables"
PROVENANCE = (
    "format_version",
    "index",
    "colidx_version",
    "definition_hash",
    "inputs_hash",
    "sample_data",
)


def render(
    tables: Mapping[str, pl.DataFrame], summary: Summary, file_format: str
) -> dict[str, bytes]:
    if file_format == "xlsx":
        from colidx.storage.workbook import workbook_bytes

        files = {f"{WORKBOOK}.xlsx": workbook_bytes(tables, summary)}
    elif file_format == "parquet":
        files = {f"{name}.parquet": _parquet(frame, summary) for name, frame in tables.items()}
    else:
        in_spanish = file_format == "csv-es"
        files = {f"{name}.csv": csv_bytes(frame, in_spanish) for name, frame in tables.items()}
    return files | {"summary.json": json_bytes(summary)}


def render_long(
    name: str, parts: Iterator[pl.DataFrame], summary: Summary, file_format: str
) -> dict[str, Iterator[bytes]]:
    """A table that comes in parts, of which there is at least one. Not for a workbook."""
    if file_format == "parquet":
        return {f"{name}.parquet": made_ahead(parquet_pieces(parts, _metadata(summary)))}
    pieces = (csv_bytes(part, file_format == "csv-es", not n) for n, part in enumerate(parts))
    return {f"{name}.csv": made_ahead(pieces)}


def json_bytes(summary: Summary) -> bytes:
    return (json.dumps(summary, indent=2, ensure_ascii=False, allow_nan=False) + "\n").encode()


def csv_bytes(
    frame: pl.DataFrame, for_spanish_excel: bool = False, with_header: bool = True
) -> bytes:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    buffer = io.BytesIO()
    texts = (column for column in frame if column.dtype in (pl.String, pl.Categorical, pl.Enum))
    if risky := [column.name for column in texts if _has_formula(column)]:
        frame = frame.with_columns(pl.col(risky).cast(pl.String).str.replace(FORMULA, "'$0"))
    if any(map(_FORMULA.search, frame.columns)):
        frame = frame.rename(lambda name: _FORMULA.sub(r"'\g<0>", name))
    if for_spanish_excel:
        # A fourth decimal keeps 1,234 from being read as a thousand and more.
        digits = pl.col(pl.Float64).cast(pl.String).str.replace(r"^-?\d{1,3}\.\d{3}$", "${0}0")
        frame = frame.with_columns(digits.str.replace(".", ",", literal=True))
        frame.write_csv(buffer, separator=";", include_bom=with_header, include_header=with_header)
    else:
        frame.write_csv(buffer, include_header=with_header)
    return buffer.getvalue()


def _has_formula(texts: pl.Series) -> bool:
    """Most tables are so small that a query would cost more than the search."""
    cells = texts if len(texts) < 1000 else texts.unique()
    return any(_FORMULA.search(cell) for cell in set(cells.to_list()) if cell)


def _parquet(frame: pl.DataFrame, summary: Summary) -> bytes:
    import pyarrow.parquet

    table = frame.rechunk().to_arrow(compat_level=pl.CompatLevel.oldest())
    table, buffer = table.replace_schema_metadata(_metadata(summary)), io.BytesIO()
    pyarrow.parquet.write_table(table, buffer, compression="zstd")
    return buffer.getvalue()


def _metadata(summary: Summary) -> dict[str, str]:
    known = (key for key in PROVENANCE if key in summary)
    return {f"colidx.{key}": json.dumps(summary[key]).strip('"') for key in known}
