"""What every measure is computed from."""

from datetime import date

from colidx.arrays import Floats, Mask
from colidx.market.calendar import Calendar
from colidx.measures.floats import FloatFactors
from colidx.measures.trading import Trading
from colidx.measures.windows import first_friday, whole_months, window_start


class Source:
    """A market, seen with one calendar and one way of finding floats and traded values."""

    def __init__(
        self,
        calendar: Calendar,
        trading: Trading,
        floats: FloatFactors,
        counts_calendar_years: bool,
    ) -> None:
        self.market, self.calendar = trading.market, calendar
        self.trading, self.floats = trading, floats
        self.counts_calendar_years = counts_calendar_years  # as years with a dividend
        self.measured: dict[tuple[str, date, str], Floats] = {}
        self._float_shares: dict[date, Floats] = {}

    def window(self, day: date, months: int) -> slice:
        return self.trading.rows(window_start(self.calendar, day, months), day)

    def window_start(self, day: date, months: int) -> date:
        return window_start(self.calendar, day, months)

    def whole_months(self, day: date, months: int) -> list[tuple[date, date]]:
        return whole_months(self.calendar, day, months)

    def first_friday(self, day: date, weeks: int) -> date:
        return first_friday(day, weeks)

    def has_shares(self, day: date) -> Mask:
        return self.market.counts.first_day <= day.toordinal()

    def has_float(self, day: date) -> Mask:
        return self.has_shares(day) & (self.floats.first_day <= day.toordinal())

    def float_shares(self, day: date) -> Floats:
        """Shares times float factor; before a line's first row, as that row has them."""
        if day not in self._float_shares:
            counts = self.market.counts
            factor = self.floats.factor(self.floats.first_day.clip(min=day.toordinal()))
            self._float_shares[day] = counts.shares_backfilled(day) * factor
        return self._float_shares[day]
