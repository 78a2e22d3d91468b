"""The listed lines whose company, sector, type or country an import changes."""

from collections.abc import Iterator
from datetime import date

import polars as pl
from polars import col

from colidx.findings.catalogue.imports import RECLASSIFIED
from colidx.findings.finding import Finding
from colidx.jobs.importing.merged import padded
from colidx.market.lines import DEFAULTS
from colidx.plurals import listed
from colidx.tables.schemas import SECURITIES
from colidx.tables.validation import folded, word
from colidx.text import Text

# Universes and limits go by these, so a change in one may move past levels.
CLASSIFYING = ("company_id", "sector", "type", "country")
_KEY = ("line", "date")
_MOST_SHOWN = 12


def reclassified(before: pl.DataFrame | None, after: pl.DataFrame) -> Iterator[Finding]:
    """One finding a column, from `securities` as it was and as it will be."""
    old, new = (
        padded(SECURITIES, rows).select(
            "security_id", "date", *CLASSIFYING, line=folded("security_id")
        )
        for rows in (before, after)
    )
    days = pl.concat([old, new]).select(_KEY).unique()
    both = _in_force(old, days).join(_in_force(new, days), _KEY, nulls_equal=True, suffix="_new")
    for name in CLASSIFYING:
        changed = both.filter(word(name).ne_missing(word(f"{name}_new"))).sort(_KEY)
        firsts = changed.unique("line", keep="first", maintain_order=True)
        if rows := firsts.select("security_id", name, f"{name}_new", "date").rows():
            changes = listed([_change(*row) for row in rows], _MOST_SHOWN)
            yield RECLASSIFIED(lines=firsts["security_id"], column=name, changes=changes)


def _in_force(rows: pl.DataFrame, days: pl.DataFrame) -> pl.DataFrame:
    """Each line's values on those days. An empty cell has what stood before, or its default."""
    ids = rows.select("line", "security_id").unique("line", keep="first")
    return (
        days.join(ids, "line")
        .join(rows.drop("security_id"), _KEY, how="left", nulls_equal=True)
        .sort(_KEY)
        .with_columns(col(CLASSIFYING).forward_fill().over("line"))
        .with_columns(
            col("company_id").fill_null(col("security_id")),
            *(col(name).fill_null(DEFAULTS[name]) for name in CLASSIFYING if name in DEFAULTS),
        )
    )


def _change(line: str, old: str | None, new: str | None, day: date | None) -> Text:
    values = {"line": line, "old": old or Text("none"), "new": new or Text("none")}
    if day:
        return Text("{line} from {old} to {new} on {day}", day=day, **values)
    return Text("{line} from {old} to {new}", **values)
