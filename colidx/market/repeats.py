"""Rows that say the same of one line twice, under two of its ids or two spellings of one."""

from dataclasses import replace

import polars as pl

from colidx.errors import raise_any
from colidx.market.folder import Tables
from colidx.market.lines import Lines
from colidx.market.tables import ACTIONS, HOLDERS, SHARES
from colidx.market.validation import conflicts


def once_a_line(tables: Tables, lines: Lines) -> Tables:
    """Without such repeats. If they disagree, that is an error."""
    frames = dict(tables.frames)
    for table in (SHARES, ACTIONS, HOLDERS):
        names: dict[int | str, str] = {}
        ids = frames[table.name]["security_id"].unique().sort().to_list()
        same = {n: names.setdefault(n if (line := lines.find(n)) < 0 else line, n) for n in ids}
        if len(names) < len(ids):
            rows = frames[table.name].with_columns(pl.col("security_id").replace(same))
            raise_any(conflicts(rows, table, tables.sources[table.name]))
            is_first = rows.select(pl.struct(table.key).is_first_distinct()).to_series()
            frames[table.name] = frames[table.name].filter(is_first)
    return replace(tables, frames=frames)
