"""Weekly and monthly bars, and prices of an open session, which pass for daily closes.

Most vendors date a bar on its period's first day and give it the last day's close.
A line that seldom trades has few rows too, but they keep to no pattern.
"""

from collections.abc import Callable
from datetime import date, timedelta
from itertools import pairwise

import polars as pl

from colidx.errors import ColidxError, Problem
from colidx.findings.catalogue.downloads import LATE_STAMPS, OPEN_SESSIONS
from colidx.findings.finding import Finding
from colidx.text import Text
from colidx.vendors.download import Download
from colidx.vendors.unread import naming_days

MEND = Text("Download daily prices.")
_CODES = {
    "weekly": "w cw aw semanal",
    "monthly": "m cm am mensual",
    "quarterly": "q cq aq fq trimestral",
    "yearly": "y cy ay fy annual anual",
}
PERIODS = {code: period for period, codes in _CODES.items() for code in (period, *codes.split())}
_BARS = {
    "intraday": Text("intraday bars"),
    "weekly": Text("weekly bars"),
    "monthly": Text("monthly bars"),
    "quarterly": Text("quarterly bars"),
    "yearly": Text("yearly bars"),
}
_MOST = 0.75  # of the rows: holidays move a bar's date, and dividends get rows of their own
_LATEST_CLOSE = "16:00"  # in Bogotá and New York


def refuse_bars(dates: pl.Series, source: str, download: Download) -> None:
    """Bars that were stored by mistake can still be removed."""
    if not download.keys_only and (period := period_of(dates)):
        raise not_daily(source, period)


def not_daily(source: str, period: str, advice: Text = MEND) -> ColidxError:
    message = Text(
        "holds {bars}, whose closes and volumes are not those of their dates", bars=_BARS[period]
    )
    return ColidxError(Problem(source, message, advice))


def period_of(dates: pl.Series) -> str | None:
    """Weekly or monthly, if the dates keep to such a pattern."""
    days: list[date] = dates.drop_nulls().unique().sort().to_list()
    if len(days) < 2 or (days[-1] - days[0]).days < 4 * (len(days) - 1):
        return None
    # The last bar may be of a period that is still running, and dated today.
    return _pattern(days) or _pattern(days[:-1])


def open_periods(dates: pl.Series) -> bool:
    """Whether enough dates come at the start of a week or a month to show a rule."""
    days = dates.drop_nulls().unique()
    starts = (days.dt.day() <= 4).sum(), days.dt.weekday().is_in((7, 1, 2)).sum()
    return len(days) >= 5 and max(starts) > _MOST * len(days)


def open_months(dates: pl.Series) -> bool:
    """Whether most of the dates are among their month's first days."""
    days = dates.drop_nulls().unique()
    return (days.dt.day() <= 4).sum() > _MOST * len(days)


def with_times(rows: pl.DataFrame, stamps: pl.Series) -> pl.DataFrame:
    """With `time`, as HH:MM, where the stamp of a row has one other than midnight."""
    times = stamps.cast(pl.String).str.extract(r"[T ](\d\d?:\d\d)").str.zfill(5)
    return rows.with_columns(time=times.replace("00:00", None))


def without_open_session(rows: pl.DataFrame) -> tuple[pl.DataFrame, list[Finding]]:
    """Less a line's last row, if it alone has a time of day and the session had not closed."""
    if "time" not in rows.columns:
        return rows, []
    time, day = pl.col("time"), pl.col("date")
    is_alone = (time.count() == 1) & (pl.len() > 1) & (day == day.max())
    is_stamped = is_alone.over("security_id") & time.is_not_null()
    is_open = (is_stamped & (time < _LATEST_CLOSE)).fill_null(False)
    findings = naming_days(OPEN_SESSIONS, rows.filter(is_open))
    findings += naming_days(LATE_STAMPS, rows.filter(is_stamped, ~is_open))
    return rows.filter(~is_open).drop("time"), findings


def _pattern(days: list[date]) -> str | None:
    """Three dates can show a month's first days. Steps of a week or a month take four."""

    def mostly(test: Callable[[date], bool]) -> bool:
        return sum(map(test, days)) > _MOST * len(days)

    def steps(period: Callable[[date], int], length: int = 1) -> bool:
        ones = sum(period(later) - period(day) == length for day, later in pairwise(days))
        return ones > _MOST * (len(days) - 1)

    count = len(days) + 2 * any(day.weekday() > 4 for day in days)  # nothing trades on those
    if len(days) < 2 or count < 3:
        return None
    if mostly(lambda day: day.day == 1):
        return "monthly"
    if count < 4:
        return None
    if steps(date.toordinal, 7):
        return "weekly"
    at_edge = mostly(lambda day: day.day <= 4) or mostly(lambda day: (day + timedelta(4)).day <= 4)
    if at_edge and steps(lambda day: day.year * 12 + day.month):
        return "monthly"
    at_edge = all(day.weekday() <= 1 for day in days) or all(day.weekday() >= 3 for day in days)
    is_weekly = count >= 8 and at_edge and steps(lambda day: (day.toordinal() - 1) // 7)
    return "weekly" if is_weekly else None
