"""Official baskets into `holdings`: announced ones, and a fund's file that is to stand for one."""

from collections.abc import Iterator, Sequence
from datetime import date

import polars as pl
from polars import col

from colidx.definition.load import load_definition
from colidx.errors import ColidxError, Problem
from colidx.findings.catalogue.imports import ANNOUNCED_ON_LAST_DAY, ANNOUNCED_OVER_BULLETIN
from colidx.findings.finding import Finding
from colidx.jobs.importing.merged import Merged, padded, recounted
from colidx.jobs.importing.merging.editions import merge_editions, with_origin
from colidx.jobs.importing.spelling import Spelling
from colidx.review.schedule import Schedule
from colidx.tables.holdings import BASKET_KEY
from colidx.tables.schemas import HOLDINGS, ORIGIN
from colidx.text import Text
from colidx.vendors.download import Reading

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
    held = with_origin(spelling.applied(HOLDINGS, padded(HOLDINGS, stored)))
    new, findings = _dated_by_the_data(
        spelling.applied(HOLDINGS, incoming), held, last_day, replace
    )
    announced = pl.concat(rows.filter(_IS_ANNOUNCED).select(BASKET_KEY) for rows in (held, new))
    is_outranked = _among(new, announced) & new[ORIGIN].is_not_null()
    is_restated = _among(held, new.filter(_IS_ANNOUNCED))
    gives_way = is_restated & (held[ORIGIN].is_not_null() | replace)
    bulletins = pl.concat(
        r.select(BASKET_KEY)
        for r in (new.filter(is_outranked), held.filter(gives_way).drop_nulls(ORIGIN))
    )
    findings += [
        ANNOUNCED_OVER_BULLETIN(index=index, days=[day])
        for index, day in bulletins.unique(maintain_order=True).rows()
    ]
    kept = None if stored is None else stored.filter(~gives_way)
    merged = merge_editions(HOLDINGS, kept, new.filter(~is_outranked), spelling, replace)
    dropped = held.filter(is_restated & ~gives_way).join(new, on=HOLDINGS.key, how="anti")
    merged = merged._replace(
        read=incoming.height,
        findings=[*findings, *merged.findings],
        conflicts=[*_dropped_lines(dropped), *merged.conflicts],
    )
    return recounted(HOLDINGS, stored, merged) if gives_way.any() else merged


def _dropped_lines(dropped: pl.DataFrame) -> Iterator[Problem]:
    for index, day, line in dropped.select(HOLDINGS.key).rows():
        message = Text(
            "the {index} basket of {day} is stored with {line}, which the new one lacks",
            index=index,
            day=day,
            line=line,
        )
        yield Problem(HOLDINGS.name, message)


def _among(rows: pl.DataFrame, others: pl.DataFrame) -> pl.Series:
    """Whether each row is of a basket that the other rows have too."""
    baskets = others.select(pl.struct(BASKET_KEY)).to_series().implode()
    return rows.select(pl.struct(BASKET_KEY).is_in(baskets)).to_series()


def _dated_by_the_data(
    rows: pl.DataFrame, held: pl.DataFrame, last_day: date | None, replace: bool
) -> tuple[pl.DataFrame, list[Finding]]:
    """A review's basket that is dated after the prices is announced on their last day."""
    if last_day is None:
        return rows, []
    undated = rows.filter(col("date") > last_day, ~_IS_ANNOUNCED.any().over(BASKET_KEY))
    undated = undated.filter(col(ORIGIN).is_null())
    findings = []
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
        findings.append(ANNOUNCED_ON_LAST_DAY(index=index, days=[day], last_day=last_day))
    return rows, findings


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
        if extract.is_of_a_fund and (rows := extract.tables.get(HOLDINGS)) is not None:
            met = held.filter(_among(held, rows.with_columns(col("index").str.to_lowercase())))
            if met.height:
                advice = Text("For a fund's orders, pass it to `trades --current`.")
                yield Problem(source, _would_stand_for(met), advice)


def _would_stand_for(basket: pl.DataFrame) -> Text:
    if ORIGIN in basket.columns and basket[ORIGIN].count():
        return Text(
            "this is a fund's file. It would stand for the provider's official basket of {day}, "
            "in place of the one which came from the exchange's bulletin",
            day=basket["date"][0],
        )
    return Text(
        "this is a fund's file. It would stand for the provider's official basket of {day}, "
        "in place of the one which is stored",
        day=basket["date"][0],
    )
