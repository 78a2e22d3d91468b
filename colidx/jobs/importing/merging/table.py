"""New rows into one stored table, in one spelling and by that table's rule."""

from collections.abc import Iterator

import polars as pl

from colidx.findings.catalogue.imports import LEFT_IN_BASKET, STORED_TWICE
from colidx.findings.finding import Finding
from colidx.jobs.importing.merged import PAYMENT_DAY, Merged, padded
from colidx.jobs.importing.merging.actions import merge_actions
from colidx.jobs.importing.merging.by_key import merge_on
from colidx.jobs.importing.merging.conflicts import key_of
from colidx.jobs.importing.merging.dividends import merge_dividends
from colidx.jobs.importing.spelling import Spelling, named_columns
from colidx.plurals import listed
from colidx.tables.schemas import ACTIONS, DIVIDENDS, HOLDINGS, Table


def merge(
    table: Table, stored: pl.DataFrame | None, incoming: pl.DataFrame, spelling: Spelling
) -> Merged:
    """`incoming` has all the table's columns, `_source` and `_line`. In a conflict, it wins."""
    given = [c.name for c in table.columns if c.required or incoming[c.name].count()]
    held = [] if stored is None else stored.columns
    names = [name for name in table.schema if name in given or name in held]
    names += [name for name in held if name not in table.schema]
    incoming = spelling.applied(table, incoming)
    kept, aside = _respelt(table, padded(table, stored), incoming, spelling)
    if table is DIVIDENDS:
        merged = merge_dividends(kept, incoming)
    elif table is ACTIONS:
        merged = merge_actions(kept, incoming)
    else:
        merged = merge_on(table.key, table, kept, incoming)
    if table is HOLDINGS:
        merged = merged._replace(findings=_left_in_basket(kept, incoming))
    rows = pl.concat([merged.rows.select(names), aside.select(names)])
    order = [name for name in table.key or (*PAYMENT_DAY, "amount") if name in names]
    return merged._replace(
        rows=rows.sort(order, maintain_order=True),
        findings=[*merged.findings, *_stored_twice(table, aside)],
    )


def _respelt(
    table: Table, stored: pl.DataFrame, incoming: pl.DataFrame, spelling: Spelling
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The stored rows in one spelling, and those left as they are.

    0.1.0 stored a correction of "Isa" beside the row of "ISA". Such rows are marked `_twice`,
    and wait for an import that says which is right.
    """
    spelt, columns = spelling.applied(table, stored), named_columns(table)
    if not columns or spelt.select(columns).equals(stored.select(columns)):
        return spelt.with_columns(_twice=False), stored.clear()
    key = table.key or PAYMENT_DAY
    spelt = spelt.with_columns(_twice=stored.select(columns).to_struct())
    spelt = spelt.with_columns(pl.col("_twice").n_unique().over(key) > 1)
    named = incoming.select(key).unique().with_columns(_is_named=True)
    found = spelt.join(named, on=key, how="left", nulls_equal=True, maintain_order="left")
    waits = found["_twice"] & found["_is_named"].is_null()
    return spelt.filter(~waits), stored.filter(waits)


def _stored_twice(table: Table, aside: pl.DataFrame) -> Iterator[Finding]:
    if keys := [key_of(row, table.key or PAYMENT_DAY) for row in aside.to_dicts()]:
        yield STORED_TWICE(table=table.name, rows=listed(keys, 4))


def _left_in_basket(stored: pl.DataFrame, incoming: pl.DataFrame) -> list[Finding]:
    """A basket that swaps one line for another would otherwise hold both, without a word."""
    entering = incoming.join(stored, on=HOLDINGS.key, how="anti")
    left = stored.join(incoming, on=HOLDINGS.key, how="anti")
    left = left.join(entering, on=("index", "date"), how="semi").select(HOLDINGS.key)
    if left.is_empty():
        return []
    rows = listed([" ".join(map(str, key)) for key in sorted(left.rows())], 4)
    return [LEFT_IN_BASKET(lines=sorted(set(left["security_id"])), rows=rows)]
