"""The data as it stood on a night, so that rows which arrive later change none of its bytes."""

from dataclasses import replace
from datetime import date
from typing import NamedTuple

import polars as pl
from polars import col

from colidx.definition.rules import Definition
from colidx.history.engine import Engine
from colidx.history.settled import SettledReviews
from colidx.market.market import Market
from colidx.review.schedule import Schedule
from colidx.tables.folder import Tables
from colidx.tables.validation import folded
from colidx.vocabulary.actions import EXITS

# Tables of states, by the column that dates a row. One dated on the next session may change
# the basket at its open.
_STATES = {"securities": "date", "shares": "date", "holders": "date", "memberships": "from"}
_DAILY = ("prices", "fx", "parameters", "official_levels")
_MENTIONS = ("prices", "shares", "dividends", "actions", "memberships", "holders", "holdings")


class Evening(NamedTuple):
    """What an index can know after a close. Indices with the same one share an engine."""

    session: date
    next_session: date

    @classmethod
    def of(cls, definition: Definition, session: date) -> "Evening":
        return cls(session, Schedule(definition).calendar.shift(session, 1))

    def knows(self, dated: str) -> pl.Expr:
        """An event that has happened or is announced; with no such date, one due by the open."""
        announced = (col("announced_on") <= self.session).fill_null(col(dated) <= self.next_session)
        return announced | (col(dated) <= self.session)


def engine_on(tables: Tables, evening: Evening, settled: SettledReviews) -> Engine:
    closed = _at_the_close(tables, evening)
    overnight = _overnight(tables, closed, evening)
    market = Market(replace(closed, frames=closed.frames | overnight))
    # Neither tomorrow's snapshot of a table nor next month's listing is part of tonight's hash.
    heard = _heard_of(closed)
    if overnight or heard.height < closed["securities"].height:
        market.digest = Market(replace(closed, frames=closed.frames | {"securities": heard})).digest
    return Engine(market, reviewer=settled)


def _at_the_close(tables: Tables, evening: Evening) -> Tables:
    day = evening.session
    dated = {**dict.fromkeys(_DAILY, "date"), **_STATES}
    frames = {
        name: tables[name].filter((col(column) <= day).fill_null(True))
        for name, column in dated.items()
    }
    # As for any command, a basket dated after all the data is known on its last day.
    last_day = tables["prices"]["date"].max()
    known_on = pl.coalesce("announced_on", pl.min_horizontal("date", pl.lit(last_day)))
    frames["holdings"] = tables["holdings"].filter(known_on <= day)
    frames["memberships"] = frames["memberships"].with_columns(_unless_later("to", day))
    frames["dividends"] = (
        tables["dividends"]
        .with_columns(_unless_later("cancelled_on", day))
        .filter(evening.knows("ex_date") | col("cancelled_on").is_not_null())
    )
    frames["actions"] = _known_actions(tables["actions"], frames["prices"], evening)
    # A line keeps its first row, however late: an announced action or the rules may name it.
    since = col("date").fill_null(date.min)
    frames["securities"] = tables["securities"].filter(
        (since <= day) | (since == since.min().over("security_id"))
    )
    return replace(tables, frames=frames)


def _known_actions(actions: pl.DataFrame, prices: pl.DataFrame, evening: Evening) -> pl.DataFrame:
    """Prices may be filed under a later id, and only the renames tie them to their line."""
    rows = actions.select(
        "date", "kind", folded("security_id"), folded("other_id"), known=evening.knows("date")
    )
    is_kept = rows["known"].to_list()
    if rows.filter(~col("known"), kind="rename").height:
        priced = prices.group_by("security_id").agg(col("date").max())
        priced = priced.cast({"security_id": pl.String}).sort("date")
        last_price = dict(priced.select(folded("security_id"), "date").iter_rows())
        freeing = rows.filter(col("kind").is_in(("rename", *EXITS))).rows()
        needed = set()
        for n, day, kind, old, new, known in rows.with_row_index().sort("date").rows()[::-1]:
            if kind == "rename":
                # Prices from before the id was freed are its last holder's.
                freed_on = max(
                    (r[0] for r in freeing if r[2] == new and r[0] <= day), default=date.min
                )
                is_kept[n] = known or new in needed or last_price.get(new, date.min) > freed_on
                needed |= {old} if is_kept[n] else set()
    return actions.filter(pl.Series(is_kept, dtype=pl.Boolean))


def _heard_of(closed: Tables) -> pl.DataFrame:
    """The securities that some other row mentions."""
    ids = [name for table in _MENTIONS for name in _ids(closed[table])]
    ids += _ids(closed["actions"], "other_id")
    return closed["securities"].filter(folded("security_id").is_in(ids))


def _overnight(tables: Tables, closed: Tables, evening: Evening) -> dict[str, pl.DataFrame]:
    """The tables of states that have rows for the next open, with those rows."""
    is_listed = folded("security_id").is_in(_ids(closed["securities"]))
    is_listed |= folded("security_id").is_in(_ids(closed["actions"], "other_id"))
    heard = {}
    for name, column in _STATES.items():
        due = col(column).is_between(evening.session, evening.next_session, closed="right")
        if (rows := tables[name].filter(due & is_listed)).height:
            heard[name] = pl.concat([closed[name], rows]).unique(maintain_order=True)
    return heard


def _unless_later(column: str, day: date) -> pl.Expr:
    return pl.when(col(column) <= day).then(col(column)).alias(column)


def _ids(frame: pl.DataFrame, column: str = "security_id") -> list[str]:
    return (
        frame.select(col(column).drop_nulls().unique().cast(pl.String))
        .select(folded(column))[column]
        .to_list()
    )
