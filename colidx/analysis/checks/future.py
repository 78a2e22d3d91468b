"""Prices and rates of days that have not come."""

from collections.abc import Iterator
from datetime import date, timedelta

import polars as pl

from colidx.analysis.checks.naming import MOST_PLACES, id_on
from colidx.findings.catalogue.data import FUTURE_DATE
from colidx.findings.finding import Finding, Reach
from colidx.market.calendar import today_in_bogota
from colidx.market.market import Market
from colidx.plurals import counted
from colidx.tables.validation import numbered, place_of
from colidx.text import plural

# Asia's session is a day ahead of Bogotá, and the TRM is published in advance.
DAYS_AHEAD = {"prices": 1, "fx": 7}


def _limit(table: str) -> date:
    return today_in_bogota() + timedelta(DAYS_AHEAD[table])


def too_far_ahead(table: str, rows: pl.DataFrame) -> pl.DataFrame:
    limit, latest = _limit(table), rows["date"].max()
    if not isinstance(latest, date) or latest <= limit:
        return rows.clear()
    return numbered(rows).filter(pl.col("date") > limit).sort("date", maintain_order=True)


def future_rows(market: Market) -> Iterator[Finding]:
    """One finding for each id or currency."""
    for table, column in (("prices", "security_id"), ("fx", "currency")):
        if (file := market.tables.file_of(table)) and file.last <= _limit(table):
            continue
        ahead = too_far_ahead(table, market.tables[table])
        for (key,), rows in ahead.group_by(column, maintain_order=True):
            first, last, source = rows["date"][0], rows["date"][-1], market.tables.sources[table]
            places = [place_of(row, source) for row in rows.head(MOST_PLACES).to_dicts()]
            what = plural(rows.height, "{count:,} {code} rate", "{count:,} {code} rates", code=key)
            lines = []
            if table == "prices":
                what, line = counted(rows.height, "price"), market.lines.find(str(key))
                lines = [id_on(market, line, first) if line >= 0 else str(key)]
            yield FUTURE_DATE(
                lines=lines, days=(first, last), rows=what, places=places, reach=Reach()
            )
