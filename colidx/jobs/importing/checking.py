"""What the checks find in the rows that an import brings."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

from colidx.analysis.checks import Scope, findings_about
from colidx.errors import ColidxError
from colidx.findings.catalogue.data import NO_CURRENCY, ODD_COUNT
from colidx.findings.catalogue.imports import NOT_CHECKED
from colidx.findings.finding import NOTE, Finding, Reach
from colidx.findings.summing import for_a_run
from colidx.market.calendar import DAY
from colidx.market.market import Market
from colidx.tables.columns import ordinals
from colidx.tables.currencies import MINOR_UNITS, currency_codes
from colidx.tables.reading import Conventions
from colidx.tables.schemas import (
    ACTIONS,
    DIVIDENDS,
    FIGURES,
    FX,
    HOLDINGS,
    PRICES,
    SECURITIES,
    SHARES,
    Table,
)
from colidx.tables.stored import read_stored
from colidx.tables.unfinished_folder import tables_of

_DATED_BY = {PRICES: "date", ACTIONS: "date", DIVIDENDS: "ex_date", FX: "date", SHARES: "date"}
# These rows hold for years, and are not the cause of all that is wrong in those years.
_ONLY_KIND = {SHARES: ODD_COUNT.name, SECURITIES: NO_CURRENCY.name}
_LEAD = 7  # days: the close before an event, and a row dated on a closed day before it


def check_new_rows(
    folder: Path,
    after: Mapping[Table, pl.DataFrame],
    targets: Mapping[str, Path],
    incoming: Mapping[Table, pl.DataFrame],
    conventions: Conventions,
) -> list[Finding]:
    """The errors and warnings that reach the incoming rows, in the tables as they will be.

    None stops the import, which may be one step of a correction.
    """
    brought = {table: rows for table, rows in incoming.items() if table in _DATED_BY | _ONLY_KIND}
    if not brought:
        return []
    try:
        market = _market_of(folder, after, targets, conventions)
    except ColidxError as error:
        problem = error.problems[0]._replace(advice="").as_text()
        return [NOT_CHECKED(folder=str(folder), problem=problem)]
    grave = [finding for finding in findings_about(market, Scope()) if finding.severity != NOTE]
    if not grave:
        return []
    new = [NewRows(market, table, rows) for table, rows in brought.items()]
    return for_a_run(f for f in grave if any(rows.are_reached_by(f) for rows in new))


def _market_of(
    folder: Path,
    after: Mapping[Table, pl.DataFrame],
    targets: Mapping[str, Path],
    conventions: Conventions,
) -> Market:
    others = [table for table in (ACTIONS, DIVIDENDS) if table not in after]
    every = {table: read_stored(folder, table, conventions).rows for table in others}
    every |= {table: rows for table, rows in after.items() if table not in (HOLDINGS, FIGURES)}
    frames = {t.name: rows for t, rows in every.items() if rows is not None and rows.height}
    return Market(tables_of(frames, folder, targets, conventions))


class NewRows:
    """The days of one table's new rows, by id or by currency."""

    def __init__(self, market: Market, table: Table, rows: pl.DataFrame) -> None:
        self.lines, self.is_fx = market.lines, table is FX
        self.sessions = set(rows["date"].unique()) if table is PRICES else set()
        key = currency_codes(pl.col("currency")).replace(MINOR_UNITS)
        self.only_kind, self.is_dated = _ONLY_KIND.get(table), table in _DATED_BY
        days = [pl.col(_DATED_BY[table]).alias("days")] if self.is_dated else []
        self.rows = rows.group_by(key=key if self.is_fx else "security_id").agg(days)

    def are_reached_by(self, finding: Finding) -> bool:
        if not (reach := finding.reach) or self.only_kind not in (None, finding.kind.name):
            return False
        if not (reach.lines or reach.currency):  # it is about whole days of prices
            return not self.sessions.isdisjoint(finding.days)
        return self.is_fx == bool(reach.currency) and self._meet(reach)

    def _meet(self, reach: Reach) -> bool:
        keys = self.rows["key"]
        if self.is_fx:
            wanted = keys.to_numpy() == reach.currency
        else:  # an id may pass to another line on the day itself
            eve = max(reach.first, date.min + DAY) - DAY
            lines = [self.lines.locate(keys, day) for day in (eve, reach.last)]
            wanted = np.isin(lines, reach.lines).any(axis=0)
        if not self.is_dated:
            return bool(wanted.any())
        brought = ordinals(self.rows["days"].filter(wanted).explode(empty_as_null=False))
        first, last = reach.first.toordinal() - _LEAD, reach.last.toordinal()
        return bool(((brought >= first) & (brought <= last)).any())
