"""Official baskets into `holdings`: announced ones, and a fund's file that is to stand for one."""

from collections.abc import Iterator, Sequence
from datetime import date

import polars as pl
from polars import col

from colidx.definition.load import load_definition
from colidx.errors import ColidxError, Problem
from colidx.jobs.importing.downloads import Reading
from colidx.jobs.importing.editions import merge_editions
from colidx.jobs.importing.merging import Merged, padded, recounted
from colidx.jobs.importing.spelling import Spelling
from colidx.review.schedule import Schedule
from colidx.tables.holdings import BASKET_KEY
from colidx.tables.schemas import HOLDINGS, ORIGIN
from colidx.vendors.holdings import FUND

_IS_ANNOUNCED = col("announced_on").is_not_null()


def merge_baskets(
    stored: pl.DataFrame | None,
    incoming: pl.DataFrame,
    spelling: Spelling,
    replace: bool,
    last_day: date | None,
) -> Merged:
    """A review's announced basket outranks that day's bulletin, which has the basket before it.

    `last_day` is that of the prices, once this import is stored.
    """
    held = spelling.applied(HOLDINGS, padded(HOLDINGS, stored))
    held = (
        held if ORIGIN in held.columns else held.with_columns(pl.lit(None, pl.String).alias(ORIGIN))
    )
    new, notes = _dated_by_the_data(spelling.applied(HOLDINGS, incoming), held, last_day, replace)
    announced = pl.concat(rows.filter(_IS_ANNOUNCED).select(BASKET_KEY) for rows in (held, new))
    is_outranked = _among(new, announced) & new[ORIGIN].is_not_null()
    is_restated = _among(held, new.filter(_IS_ANNOUNCED))
    gives_way = is_restated & (held[ORIGIN].is_not_null() | replace)
    bulletins = pl.concat(
        r.select(BASKET_KEY)
        for r in (new.filter(is_outranked), held.filter(gives_way).drop_nulls(ORIGIN))
    )
    notes += [
        f"holdings: the announced {index} basket of {day} stands in place of that day's bulletin's."
        for index, day in bulletins.unique(maintain_order=True).rows()
    ]
    kept = None if stored is None else stored.filter(~gives_way)
    merged = merge_editions(HOLDINGS, kept, new.filter(~is_outranked), spelling, replace)
    dropped = held.filter(is_restated & ~gives_way).join(new, on=HOLDINGS.key, how="anti")
    conflicts = [
        Problem(
            HOLDINGS.name,
            f"the {index} basket of {day} is stored with {name}, which the new one lacks",
        )
        for index, day, name in dropped.select(HOLDINGS.key).rows()
    ]
    merged = merged._replace(
        read=incoming.height,
        notes=[*notes, *merged.notes],
        conflicts=[*conflicts, *merged.conflicts],
    )
    return recounted(HOLDINGS, stored, merged) if gives_way.any() else merged


def _among(rows: pl.DataFrame, others: pl.DataFrame) -> pl.Series:
    """Whether each row is of a basket that the other rows have too."""
    baskets = others.select(pl.struct(BASKET_KEY)).to_series().implode()
    return rows.select(pl.struct(BASKET_KEY).is_in(baskets)).to_series()


def _dated_by_the_data(
    rows: pl.DataFrame, held: pl.DataFrame, last_day: date | None, replace: bool
) -> tuple[pl.DataFrame, list[str]]:
    """A review's basket that is dated after the prices is announced on their last day."""
    if last_day is None:
        return rows, []
    undated = rows.filter(col("date") > last_day, ~_IS_ANNOUNCED.any().over(BASKET_KEY))
    undated = undated.filter(col(ORIGIN).is_null())
    notes = []
    for index, day in undated.select(BASKET_KEY).unique(maintain_order=True).rows():
        is_own = (col("index") == index) & (col("date") == day)
        stored = held.filter(is_own, _IS_ANNOUNCED)
        if (
            stored.height and not (replace and _differ(stored, rows.filter(is_own)))
        ) or not _may_be_a_review(index, day):
            continue
        rows = rows.with_columns(
            announced_on=pl.when(is_own).then(last_day).otherwise("announced_on")
        )
        notes.append(
            f"holdings: the {index} basket of {day} counts as announced on {last_day}, the data's "
            "last day, with any weights at those closes. --announced gives another day."
        )
    return rows, notes


def _differ(one: pl.DataFrame, other: pl.DataFrame) -> bool:
    figures = ("security_id", "weight", "index_shares")
    return not one.select(figures).sort(figures).equals(other.select(figures).sort(figures))


def _may_be_a_review(index: str, day: date) -> bool:
    """Else it is a day's basket, which has only come before that day's prices."""
    try:
        schedule = Schedule(load_definition(index))
        session = schedule.calendar.on_or_before(day)
        return bool(schedule.between(session, session))
    except ColidxError:  # its definition is a file that only a run will name
        return True


def fund_conflicts(readings: Sequence[Reading], stored: pl.DataFrame | None) -> Iterator[Problem]:
    """What --replace would do, for each fund's file that meets a stored basket."""
    held = padded(HOLDINGS, stored).with_columns(col("index").str.to_lowercase())
    for source, extract in readings:
        if extract.layout == FUND and (rows := extract.tables.get(HOLDINGS)) is not None:
            met = held.filter(_among(held, rows.with_columns(col("index").str.to_lowercase())))
            if met.height:
                is_bulletin = ORIGIN in met.columns and met[ORIGIN].count()
                whose = (
                    "which came from the exchange's bulletin" if is_bulletin else "which is stored"
                )
                message = (
                    "this is a fund's file. It would stand for the provider's official basket of "
                    f"{met['date'][0]}, in place of the one {whose}"
                )
                yield Problem(
                    source, message, "For a fund's orders, pass it to `trades --current`."
                )
