"""Floats that come with no share count, each set beside the count in force on its day."""

from typing import Any

import polars as pl
from polars import col

from colidx.errors import Problem, raise_any
from colidx.findings.catalogue.imports import COUNTS_CARRIED
from colidx.findings.finding import Finding
from colidx.jobs.importing.merged import SOURCE, padded
from colidx.jobs.importing.merging.conflicts import place_of
from colidx.jobs.importing.spelling import Frames, Spelling
from colidx.plurals import counted
from colidx.tables.reading.body import MOST_REPEATS, and_more
from colidx.tables.schemas import ACTIONS, SHARES, Table
from colidx.text import Text

_LEAVE_COUNTS_ALONE = ("suspension", "resumption")


def with_counts(
    stored: Frames, incoming: Frames, spelling: Spelling
) -> tuple[Frames, list[Finding]]:
    """The incoming tables, with a count in every row of `shares`."""
    if SHARES not in incoming or not (lacking := incoming[SHARES]["shares"].null_count()):
        return incoming, []

    def known(table: Table) -> pl.DataFrame:
        both = (padded(table, rows.get(table)).select(*table.schema) for rows in (stored, incoming))
        return spelling.applied(table, pl.concat(both))

    rows = spelling.applied(SHARES, incoming[SHARES]).with_row_index("_at")
    rows = _beside_latest(rows, known(SHARES).drop_nulls("shares").unique(SHARES.key, keep="last"))
    rows = _beside_actions(rows, known(ACTIONS).unique(ACTIONS.key, keep="last"))
    unknown = rows.filter(
        col("shares").is_null(), col("_count").is_null() | col("_kind").is_not_null()
    )
    problems = [_no_count(row) for row in unknown.head(MOST_REPEATS).to_dicts()]
    raise_any(problems + and_more(SHARES.name, unknown.height))
    # A float with no limit beside it ends the limit, which a file of floats alone does not mean.
    keeps_limit = col("shares").is_null() & col("foreign_limit").is_null().all().over(SOURCE)
    filled = rows.select(
        shares=pl.coalesce("shares", col("_count") * col("_split").fill_null(1)),
        foreign_limit=pl.when(keeps_limit).then("_limit").otherwise("foreign_limit"),
    )
    finding = COUNTS_CARRIED(rows=counted(lacking, "row"))
    return {**incoming, SHARES: incoming[SHARES].with_columns(filled)}, [finding]


def _beside_latest(rows: pl.DataFrame, counts: pl.DataFrame) -> pl.DataFrame:
    """With the `_count` of each line's latest row, its day `_since`, and the `_limit` in force."""
    states_limit = col("free_float").is_not_null() | col("foreign_limit").is_not_null()
    limits = counts.filter(states_limit).select(*SHARES.key, _limit="foreign_limit")
    latest = counts.select(*SHARES.key, _count="shares", _since="date")
    for steps in (latest, limits):
        rows = rows.sort("date").join_asof(
            steps.sort("date"), on="date", by="security_id", check_sortedness=False
        )
    return rows.sort("_at")


def _beside_actions(rows: pl.DataFrame, actions: pl.DataFrame) -> pl.DataFrame:
    """With the product of the `_split`s since then, and the `_kind` and `_day` of any other."""
    actions = actions.filter(~col("kind").is_in(_LEAVE_COUNTS_ALONE))
    of_lines = pl.concat(
        actions.select("kind", "ratio", security_id=side, _day="date")
        for side in ("security_id", "other_id")
    )
    since = rows.select("_at", "_since", *SHARES.key).join(of_lines, on="security_id")
    since = since.filter(col("_day").is_between("_since", "date", closed="right")).sort("_day")
    is_split = col("kind") == "split"
    effects = since.group_by("_at").agg(
        _split=col("ratio").filter(is_split).product(),
        _kind=col("kind").filter(~is_split).first(),
        _day=col("_day").filter(~is_split).first(),
    )
    return rows.join(effects, on="_at", how="left", maintain_order="left")


def _no_count(row: dict[str, Any]) -> Problem:
    line, day = row["security_id"], row["date"]
    if row["_count"] is None:
        message = Text("{line} has a float, but no share count by {day}", line=line, day=day)
    else:
        message = Text(
            "{line} has a float, but no share count since its {kind} of {day}",
            line=line,
            kind=row["_kind"],
            day=row["_day"],
        )
    return Problem(place_of(row), message, Text("Give its count too, in a column shares."))
