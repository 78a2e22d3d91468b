"""The user's own columns into a stored table, cell by cell: a new one adds to the rows held."""

import polars as pl

from colidx.errors import ColidxError, Problem
from colidx.findings.catalogue.imports import COLUMN_NOT_IMPORTED, STORED_CELLS_KEPT
from colidx.findings.finding import Finding
from colidx.jobs.importing.merged import SOURCE, Merged, padded
from colidx.jobs.importing.merging.table import merge
from colidx.jobs.importing.spelling import Spelling
from colidx.tables.own_columns import disputes
from colidx.tables.reading.own_columns import as_text, column_name
from colidx.tables.schemas import FIGURES, SECURITIES, Table
from colidx.text import Text


def merge_with_own(
    table: Table,
    stored: pl.DataFrame | None,
    incoming: pl.DataFrame,
    spelling: Spelling,
    replace: bool,
) -> Merged:
    if not (own := table.own_columns(incoming)):
        return merge(table, stored, incoming, spelling)
    findings: list[Finding] = []
    if table is FIGURES:
        _refuse_stored_text(stored, own)
    else:
        stored = None if stored is None else _under_own_names(stored, own)
        incoming, findings = _undisputed(
            stored, spelling.applied(table, incoming), spelling, replace
        )
    merged = merge(table.widened(incoming), stored, incoming, spelling)
    order = dict.fromkeys([*padded(table, stored).columns, *own])  # new columns come last
    rows = merged.rows.select(name for name in order if name in merged.rows.columns)
    return merged._replace(rows=rows, findings=[*merged.findings, *findings])


def _refuse_stored_text(stored: pl.DataFrame | None, own: list[str]) -> None:
    for name in own:
        if stored is not None and stored.schema.get(name) == pl.String:
            message = Text(
                "the stored column {column} holds text, and the new one numbers", column=name
            )
            raise ColidxError(Problem(FIGURES.name, message, Text("Rename one of them.")))


def _under_own_names(stored: pl.DataFrame, own: list[str]) -> pl.DataFrame:
    """The stored columns that the import touches are named and typed as on load."""
    for header in SECURITIES.own_columns(stored):
        name = column_name(header)
        if name in own and (name == header or name not in stored.columns):
            stored = stored.with_columns(as_text(stored[header])).rename({header: name})
    return stored


def _undisputed(
    stored: pl.DataFrame | None, incoming: pl.DataFrame, spelling: Spelling, replace: bool
) -> tuple[pl.DataFrame, list[Finding]]:
    """A column of securities may be a mere remark, such as the day of an export.

    So a conflict in one stops no import: its new cells are left out, with a note.
    """
    key, findings = list(SECURITIES.key), []
    held = spelling.applied(SECURITIES, padded(SECURITIES, stored))
    disputed = disputes(incoming.with_columns(_file=SOURCE), SECURITIES, SECURITIES.name)
    disputed |= disputes(held.select(*key, *_shared(held, incoming)), SECURITIES, SECURITIES.name)
    for name, (first, *_) in disputed.items():
        findings.append(COLUMN_NOT_IMPORTED(place=first.place, problem=first.message, column=name))
    incoming = incoming.drop(list(disputed))
    for name in () if replace else _shared(held, incoming):
        cells = held.select(*key, _held=name).drop_nulls("_held").unique(key)
        both = incoming.join(cells, on=key, how="left", nulls_equal=True, maintain_order="left")
        differs = (both[name] != both["_held"]).fill_null(False)
        if ids := both.filter(differs)["security_id"].unique(maintain_order=True).to_list():
            incoming = incoming.with_columns(pl.when(~differs).then(name).alias(name))
            findings.append(STORED_CELLS_KEPT(lines=ids, column=name))
    return incoming, findings


def _shared(held: pl.DataFrame, incoming: pl.DataFrame) -> list[str]:
    return [name for name in SECURITIES.own_columns(incoming) if name in held.columns]
