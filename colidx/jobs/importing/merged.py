"""A table as an import leaves it, with the counts of what became of the rows read."""

from collections.abc import Sequence
from typing import NamedTuple

import polars as pl

from colidx.errors import Problem
from colidx.findings.finding import Finding
from colidx.tables.schemas import Table

SOURCE = "_source"  # the column that names the file of each incoming row
PAYMENT_DAY = ("security_id", "ex_date")


class Merged(NamedTuple):
    """The new table, and what became of the rows that were read."""

    rows: pl.DataFrame
    read: int
    added: int = 0
    completed: int = 0  # gained a value where there was none
    replaced: int = 0
    conflicts: Sequence[Problem] = ()  # the first few
    removed: int = 0
    absent: int = 0  # were to be removed, but are not stored
    findings: Sequence[Finding] = ()
    is_restated: bool = False  # changed in a way that no count shows

    @property
    def is_changed(self) -> bool:
        return any((self.added, self.completed, self.replaced, self.removed, self.is_restated))

    @property
    def unchanged(self) -> int:
        if self.removed or self.absent:
            return self.absent
        return self.read - self.added - self.completed - self.replaced


def padded(table: Table, stored: pl.DataFrame | None) -> pl.DataFrame:
    """The rows, if any, with all the table's columns."""
    empty = pl.DataFrame(schema=table.schema)
    return empty if stored is None else pl.concat([empty, stored], how="diagonal")


def recounted(table: Table, stored: pl.DataFrame | None, merged: Merged) -> Merged:
    """With the counts of how the table has changed, for rows that gave way with no conflict."""
    values = [name for name in table.schema if name not in table.key]
    old, new = (padded(table, rows).select(*table.schema) for rows in (stored, merged.rows))
    if "return_type" in table.key:
        old, new = (
            rows.with_columns(pl.col("return_type").fill_null("price")) for rows in (old, new)
        )
    both = old.join(new.rename({n: new_column(n) for n in values}), on=table.key, nulls_equal=True)
    changes = {name: pl.col(name).ne_missing(pl.col(new_column(name))) for name in values}
    losses = (change & pl.col(name).is_not_null() for name, change in changes.items())
    added = max(new.height - both.height, 0)
    replaced = min(both.filter(pl.any_horizontal(losses)).height, merged.read - added)
    changed = min(both.filter(pl.any_horizontal(changes.values())).height, merged.read - added)
    return merged._replace(
        added=added,
        completed=changed - replaced,
        replaced=replaced,
        is_restated=bool(new.height) if stored is None else not merged.rows.equals(stored),
    )


def new_column(name: str) -> str:
    """The name of an incoming column beside the stored one."""
    return f"_new_{name}"
