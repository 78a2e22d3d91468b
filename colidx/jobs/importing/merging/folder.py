"""Every incoming table into the folder's. Baskets follow prices, and securities comes last."""

from collections.abc import Iterable, Mapping

import polars as pl

from colidx.errors import Problem, raise_any
from colidx.jobs.importing.merged import Merged, padded
from colidx.jobs.importing.merging.baskets import merge_baskets
from colidx.jobs.importing.merging.editions import backdated, merge_editions
from colidx.jobs.importing.merging.securities import merge_securities
from colidx.jobs.importing.spelling import Frames, Spelling, fold
from colidx.plurals import counted
from colidx.tables.schemas import ACTIONS, HOLDINGS, PRICES, SECURITIES, Table
from colidx.tables.stored import Stored
from colidx.text import Text


def rows_of(stored: Mapping[Table, Stored]) -> dict[Table, pl.DataFrame]:
    """Of the tables that the folder has."""
    return {table: kept.rows for table, kept in stored.items() if kept.rows is not None}


def merge_all(
    stored: Mapping[Table, Stored], incoming: Frames, spelling: Spelling, replace: bool
) -> dict[Table, Merged]:
    before = rows_of(stored)
    merged = {
        table: merge_editions(table, before.get(table), rows, spelling, replace)
        for table, rows in incoming.items()
        if table not in (SECURITIES, HOLDINGS)
    }
    after = before | {table: result.rows for table, result in merged.items()}
    if HOLDINGS in incoming:
        merged[HOLDINGS] = _baskets(after, incoming[HOLDINGS], spelling, replace)
    if SECURITIES in incoming:
        held = before.get(SECURITIES)
        merged[SECURITIES] = merge_securities(
            held,
            incoming[SECURITIES],
            spelling,
            replace,
            members=padded(HOLDINGS, incoming.get(HOLDINGS))["security_id"].to_list(),
            renames=_renames(after, spelling),
            is_hand_kept=bool(stored[SECURITIES].superseded and held is not None and held.height),
        )
    return {table: merged[table] for table in incoming}


def _baskets(tables: Frames, incoming: pl.DataFrame, spelling: Spelling, replace: bool) -> Merged:
    last_day = padded(PRICES, tables.get(PRICES)).select(pl.col("date").max()).item()
    merged = merge_baskets(tables.get(HOLDINGS), incoming, spelling, replace, last_day)
    rows = backdated({**tables, HOLDINGS: merged.rows})
    return merged if rows.equals(merged.rows) else merged._replace(rows=rows, is_restated=True)


def _renames(tables: Frames, spelling: Spelling) -> dict[str, str]:
    """Each old id, by its folded new one."""
    actions = spelling.applied(ACTIONS, padded(ACTIONS, tables.get(ACTIONS))).filter(kind="rename")
    return {fold(new): old for old, new in actions["security_id", "other_id"].drop_nulls().rows()}


def refuse_conflicts(merged: Mapping[Table, Merged], of_funds: Iterable[Problem]) -> None:
    problems: list[Problem] = []
    for table, result in merged.items():
        if result.conflicts:
            rows = counted(max(result.replaced, 1), "row")
            message = Text("{rows} in conflict, so nothing was imported", rows=rows)
            advice = Text("Pass --replace to store the new values.")
            problems += of_funds if table is HOLDINGS else ()
            problems += [*result.conflicts, Problem(table.name, message, advice)]
    raise_any(problems)
