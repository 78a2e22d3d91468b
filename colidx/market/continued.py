"""A market that goes on past its last day with no news: closes are carried, and nothing trades."""

from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl
from polars import col

from colidx.arrays import NEVER
from colidx.market.calendar import DAY, Calendar, add_months
from colidx.market.dividends import Dividends
from colidx.market.market import Market
from colidx.tables.columns import as_codes
from colidx.tables.figures import FigureTable
from colidx.tables.folder import Tables

_DATED = {
    **dict.fromkeys(("shares", "holders", "parameters", "fx"), "date"),
    "memberships": "from",
}


def continued(market: Market, calendar: Calendar, until: date) -> Market:
    """With the same lines. It keeps the corporate actions and dividends that are announced."""
    tables = _without_news(market.as_given, market.last_day)
    prices = tables["prices"].cast({"security_id": pl.String})
    prices = pl.concat([prices, _empty_sessions(market, until)], how="diagonal_relaxed")
    prices = prices.with_columns(as_codes(prices["security_id"]))
    longer = Market(replace(tables, frames=tables.frames | {"prices": prices})).under(calendar)
    longer.dividend_record = _with_last_years(longer, market.last_day, until)
    return longer


def _without_news(tables: Tables, day: date) -> Tables:
    frames = {name: tables[name].filter(col(dated) <= day) for name, dated in _DATED.items()}
    frames["memberships"] = frames["memberships"].with_columns(
        to=pl.when(col("to") <= day).then("to")
    )
    is_known = (col("ex_date") <= day) | (col("announced_on") <= day).fill_null(True)
    frames["dividends"] = (
        tables["dividends"]
        .with_columns(cancelled_on=pl.when(col("cancelled_on") <= day).then("cancelled_on"))
        .filter(is_known | col("cancelled_on").is_not_null())
    )
    figures = FigureTable(lambda: tables.figures().filter(col("date") <= day))
    return replace(tables, frames=tables.frames | frames, figures=figures)


def _empty_sessions(market: Market, until: date) -> pl.DataFrame:
    """A row with no close for one line of the main exchange, so that no session is missing."""
    lines = market.lines
    at_home = np.flatnonzero(lines.exchanges == lines.home)
    line = max(at_home, key=lambda n: (market.gone_on[n], market.grid.has_row[:, n].sum()))
    calendar = lines.calendars[lines.home]
    sessions = calendar.sessions(market.last_day + DAY, calendar.on_or_after(until))
    rows = [(day, lines.on(day).ids[line]) for day in map(date.fromordinal, sessions.tolist())]
    return pl.DataFrame(rows, {"date": pl.Date, "security_id": pl.String}, orient="row")


def _with_last_years(market: Market, last: date, until: date) -> Dividends:
    """The record, with each regular dividend of the last year paid again a year later.

    Else a line that pays every year would seem to stop. One whose next dividend is on file, or
    that has cancelled one since its last, is left as it is.
    """
    record, today, split = market.dividend_record, last.toordinal(), market.counts.split
    regular = record.where(~record.special)
    paid = regular.where(regular.paid & (regular.day > add_months(last, -12).toordinal()))
    news = np.zeros(market.size, np.int64)
    np.maximum.at(news, regular.line, np.where(regular.paid, 0, regular.cancelled_on))
    news[paid.line[paid.day > today]] = NEVER
    latest = np.zeros(market.size, np.int64)
    np.maximum.at(latest, paid.line, paid.day)
    parts = [record]
    for years in range(1, until.year - last.year + 2):
        again = paid.where((news < latest)[paid.line])
        days = [add_months(date.fromordinal(d), 12 * years).toordinal() for d in again.day.tolist()]
        later = np.array(days, np.int64)
        amount = (
            again.amount * split.look_up(again.line, again.day) / split.look_up(again.line, later)
        )
        parts.append(again._replace(day=later, amount=amount))
    whole = Dividends._make(map(np.concatenate, zip(*parts, strict=True)))
    return whole.where(np.argsort(whole.day, kind="stable"))
