"""Rows matched on a key. A null never conflicts: the other side's value is kept."""

import polars as pl

from colidx.errors import raise_any
from colidx.jobs.importing.merged import SOURCE, Merged, new_column
from colidx.jobs.importing.merging.conflicts import with_another_row, with_stored
from colidx.tables.reading.body import MOST_REPEATS, and_more
from colidx.tables.schemas import Table
from colidx.vendors.rows import figure

_SPREADSHEET_PRECISION = 1e-14  # Excel keeps 15 digits


def merge_on(
    key: tuple[str, ...], table: Table, stored: pl.DataFrame, incoming: pl.DataFrame
) -> Merged:
    """In a conflict, the incoming value wins."""
    values = [name for name in table.schema if name not in key]
    new = _one_row_a_key(key, values, table, incoming)
    new = new.rename({name: new_column(name) for name in values})
    differs = {
        name: _differ(table, name, pl.col(name), pl.col(new_column(name))) for name in values
    }
    is_conflict = pl.any_horizontal(differs.values())
    both = stored.with_columns(_is_stored=True).join(
        new, on=key, how="full", coalesce=True, nulls_equal=True, maintain_order="left"
    )
    clashes = both.filter(is_conflict)
    conflicts = [
        with_stored(row, key, name, row[new_column(name)], figure(row[name]))
        for name in values
        for row in clashes.filter(differs[name]).sort(key).head(MOST_REPEATS).iter_rows(named=True)
    ]
    gains = (pl.col(name).is_null() & pl.col(new_column(name)).is_not_null() for name in values)
    is_mended = pl.any_horizontal(*gains, "_twice")
    completed = both.filter("_is_stored", is_mended).select(key).unique()
    rows = both.with_columns(
        pl.when(differs[name] | pl.col(name).is_null())
        .then(new_column(name))
        .otherwise(name)
        .alias(name)
        for name in values
    ).select(stored.columns)
    if both["_twice"].any():
        rows = _in_one_spelling(key, rows, both.select(is_conflict).to_series())
    return Merged(
        _one_row_a_key(key, values, table, rows),  # a folder of snapshots may state a row twice
        read=incoming.height,
        added=both["_is_stored"].null_count(),
        completed=completed.join(clashes, on=key, how="anti", nulls_equal=True).height,
        replaced=clashes.select(key).n_unique(),
        conflicts=conflicts,
    )


def _in_one_spelling(key: tuple[str, ...], rows: pl.DataFrame, is_wrong: pl.Series) -> pl.DataFrame:
    """One row for each that was stored twice. The copy that agrees with the new row fills it in."""
    copies = rows.with_columns(_is_wrong=is_wrong).filter("_twice")
    joined = _joined(key, copies.sort("_is_wrong", maintain_order=True)).select(rows.columns)
    return pl.concat([rows.filter(pl.col("_twice").ne_missing(True)), joined])


def _differ(table: Table, name: str, one: pl.Expr, other: pl.Expr) -> pl.Expr:
    if table.schema[name] is pl.Float64:
        return ((one - other).abs() > one.abs() * _SPREADSHEET_PRECISION).fill_null(False)
    return (one != other).fill_null(False)


def _one_row_a_key(
    key: tuple[str, ...], values: list[str], table: Table, rows: pl.DataFrame
) -> pl.DataFrame:
    """Rows that share a key must agree, since nothing says which of them is right."""
    if not rows.select(key).is_duplicated().any():
        return rows
    problems = []
    for name in values:
        cell = pl.struct(pl.selectors.by_name(name, SOURCE, "_line", require_all=False))
        given = rows.drop_nulls(name).with_columns(_first=cell.first().over(key))
        wrong = given.filter(_differ(table, name, pl.col(name), pl.col("_first").struct[name]))
        for row in wrong.head(MOST_REPEATS).iter_rows(named=True):
            problems.append(with_another_row(row, key, name, row["_first"]))
        problems += and_more(table.name, wrong.height)
    raise_any(problems)
    return _joined(key, rows)


def _joined(key: tuple[str, ...], rows: pl.DataFrame) -> pl.DataFrame:
    return rows.group_by(key, maintain_order=True).agg(
        pl.exclude(SOURCE, "_line").drop_nulls().first(),
        pl.selectors.by_name(SOURCE, "_line", require_all=False).first(),
    )
