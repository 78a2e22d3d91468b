"""The spans of time that measures look back over."""

from datetime import date

from colidx.definition.measures import Measure
from colidx.market.calendar import DAY, Calendar, add_months, month_end, month_start

FRIDAY = 4


def window_start(calendar: Calendar, day: date, months: int) -> date:
    """The day after the same day so many months earlier; from a month's last session, a 1st."""
    if day >= calendar.last_of_month(day):
        return month_start(day, 1 - months)
    return add_months(day, -months) + DAY


def whole_months(calendar: Calendar, day: date, months: int) -> list[tuple[date, date]]:
    """The first and last day of the latest months that are over, oldest first."""
    latest = 0 if day >= calendar.last_of_month(day) else -1
    offsets = range(latest - months + 1, latest + 1)
    # Another exchange may trade on after this calendar's last session, which is not yet known.
    return [(month_start(day, n), min(month_end(day, n), day)) for n in offsets]


def first_friday(day: date, weeks: int) -> date:
    """The Friday so many weeks before the latest."""
    return day - ((day.weekday() - FRIDAY) % 7 + 7 * weeks) * DAY


def first_session(calendar: Calendar, measure: Measure, day: date) -> date:
    """The first whose price or trades a measure reads. A return starts from the close before."""
    if not (measure.window and (measure.reads("trades") or measure.reads("closes"))):
        return day
    length = measure.numbers[-1]
    match measure.window:
        case "weeks":
            start = first_friday(day, length) + DAY
        case "whole_months":
            start = whole_months(calendar, day, length)[0][0]
        case "months" | "years":
            start = window_start(calendar, day, measure.months)
    if measure.reads("closes"):
        return calendar.on_or_before(start - DAY)
    return calendar.on_or_after(start)
