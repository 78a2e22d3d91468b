"""What the guards find in the rows that an import brings."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

from colidx.analysis.checks import guard_findings
from colidx.analysis.checks.finding import Reach
from colidx.analysis.checks.set_aside import freed_ids
from colidx.analysis.data_warnings import finding_notes
from colidx.errors import ColidxError
from colidx.market.calendar import DAY
from colidx.market.market import Market
from colidx.tables.columns import ordinals
from colidx.tables.currencies import MINOR_UNITS, currency_codes
from colidx.tables.reading import Conventions
from colidx.tables.schemas import ACTIONS, DIVIDENDS, FIGURES, FX, HOLDINGS, PRICES, Table
from colidx.tables.stored import read_stored
from colidx.tables.unfinished_folder import tables_of

_DATED_BY = {PRICES: "date", ACTIONS: "date", DIVIDENDS: "ex_date", FX: "date"}
_LEAD = 7  # days: the close before an event, and a row dated on a closed day before it


def guard_notes(
    folder: Path,
    after: Mapping[Table, pl.DataFrame],
    targets: Mapping[str, Path],
    incoming: Mapping[Table, pl.DataFrame],
    conventions: Conventions,
) -> list[str]:
    """`after` has the tables as they will be. A finding never stops an import: it may be a mend."""
    brought = {table: rows for table, rows in incoming.items() if table in _DATED_BY}
    if not brought:
        return []
    try:
        others = [table for table in (ACTIONS, DIVIDENDS) if table not in after]
        every = {table: read_stored(folder, table, conventions).rows for table in others}
        every |= {table: rows for table, rows in after.items() if table not in (HOLDINGS, FIGURES)}
        frames = {t.name: rows for t, rows in every.items() if rows is not None and rows.height}
        market = Market(tables_of(frames, folder, targets, conventions))
    except ColidxError as error:
        problem = error.problems[0]
        return [
            f"The new rows are not checked against the other tables, as {folder} does not open "
            f"yet: {problem.place}: {problem.message}. Run `colidx check` once it does."
        ]
    if not (findings := [*guard_findings(market), *freed_ids(market)]):
        return []
    rows = [_NewRows(market, table, rows) for table, rows in brought.items()]
    return finding_notes(f for f in findings if any(part.is_in(f.reach) for part in rows))


class _NewRows:
    """The days of one table's new rows, by id or by currency."""

    def __init__(self, market: Market, table: Table, rows: pl.DataFrame) -> None:
        self.lines, self.is_fx = market.lines, table is FX
        key = currency_codes(pl.col("currency")).replace(MINOR_UNITS)
        days = pl.col(_DATED_BY[table]).alias("days")
        self.rows = rows.group_by(key=key if self.is_fx else "security_id").agg(days)

    def is_in(self, reach: Reach) -> bool:
        if self.is_fx != (reach.currency is not None) or not (self.is_fx or reach.lines):
            return False
        keys = self.rows["key"]
        if self.is_fx:
            wanted = keys.to_numpy() == reach.currency
        else:  # an id may pass to another line on the day itself
            eve = max(reach.first, date.min + DAY) - DAY
            lines = [self.lines.locate(keys, day) for day in (eve, reach.last)]
            wanted = np.isin(lines, reach.lines).any(axis=0)
        brought = ordinals(self.rows["days"].filter(wanted).explode(empty_as_null=False))
        first, last = reach.first.toordinal() - _LEAD, reach.last.toordinal()
        return bool(((brought >= first) & (brought <= last)).any())
