"""The spans of time that measures look back over."""

from datetime import date

from colidx.market.calendar import DAY, Calendar, add_months, month_end, month_start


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
