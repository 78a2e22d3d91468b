"""What an import would make of a folder's tables, before anything is written."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

import polars as pl

from colidx.findings.catalogue.imports import REPEAT_SKIPPED
from colidx.findings.finding import Finding
from colidx.jobs.importing.merged import Merged
from colidx.jobs.importing.merging.baskets import fund_conflicts
from colidx.jobs.importing.merging.floats import with_counts
from colidx.jobs.importing.merging.folder import merge_all, refuse_conflicts, rows_of
from colidx.jobs.importing.rejects import without_repeats
from colidx.jobs.importing.removing import remove
from colidx.jobs.importing.spelling import Frames, Spelling
from colidx.tables.schemas import HOLDINGS, PRICES, Table
from colidx.tables.stored import Stored
from colidx.vendors.download import Reading


@dataclass(frozen=True)
class Update:
    stored: Mapping[Table, Stored]
    incoming: Frames
    merged: dict[Table, Merged]
    spelling: Spelling
    # The files left out, and the day that each repeats.
    repeats: Mapping[str, date] = field(default_factory=dict)
    of_counts: Sequence[Finding] = ()

    @cached_property
    def changed(self) -> list[Table]:
        return [table for table, result in self.merged.items() if result.is_changed]

    @cached_property
    def after(self) -> dict[Table, pl.DataFrame]:
        """The tables that were read, as they will be stored."""
        return rows_of(self.stored) | {table: self.merged[table].rows for table in self.changed}

    @cached_property
    def as_loaded(self) -> Frames:
        """The same, with each name in one spelling."""
        return self.spelt(self.after)

    def spelt(self, tables: Frames) -> Frames:
        return {table: self.spelling.applied(table, rows) for table, rows in tables.items()}

    @property
    def findings(self) -> list[Finding]:
        skipped = [REPEAT_SKIPPED(days=[day]).in_file(name) for name, day in self.repeats.items()]
        of_tables = (found for result in self.merged.values() for found in result.findings)
        return [*skipped, *self.of_counts, *of_tables]


def addition(
    stored: Mapping[Table, Stored], incoming: Frames, readings: Sequence[Reading], replace: bool
) -> Update:
    """Raises if a row conflicts with a stored one, unless it may `replace` it."""
    before = rows_of(stored)
    spelling = Spelling(before, incoming, replace)
    incoming, of_counts = with_counts(before, incoming, spelling)
    repeats: dict[str, date] = {}
    if PRICES in incoming:
        daily = [source for source, extract in readings if extract.is_one_session]
        prices = spelling.applied(PRICES, incoming[PRICES])
        prices, repeats = without_repeats(prices, before.get(PRICES), daily)
        incoming = {**incoming, PRICES: prices}
    merged = merge_all(stored, incoming, spelling, replace)
    if not replace:
        refuse_conflicts(merged, fund_conflicts(readings, before.get(HOLDINGS)))
    return Update(stored, incoming, merged, spelling, repeats, of_counts)


def removal(stored: Mapping[Table, Stored], incoming: Frames) -> Update:
    before = rows_of(stored)
    spelling = Spelling(before, incoming)
    left = {t: remove(t, before.get(t), rows, spelling) for t, rows in incoming.items()}
    return Update(stored, incoming, left, spelling)
