"""Exchange rates: the latest on or before a day."""

from datetime import date

import numpy as np

from colidx.arrays import Floats, Ints
from colidx.errors import ColidxError, Problem, in_column
from colidx.tables.columns import floats, ordinals
from colidx.tables.currencies import MINOR_UNITS, major, units_in_major
from colidx.tables.folder import Tables
from colidx.text import Text

STALE_DAYS = 10


class ExchangeRates:
    def __init__(self, tables: Tables) -> None:
        self.source = tables.sources["fx"]
        by_currency = tables["fx"].sort("date").partition_by("currency", as_dict=True)
        self._rates = {
            str(currency): (ordinals(rows["date"]), np.append(floats(rows["per_usd"]), np.nan))
            for (currency,), rows in by_currency.items()
        }
        for minor, code in MINOR_UNITS.items():
            if minor in self._rates:
                dated, rates = self._rates.pop(minor)
                self._rates.setdefault(code, (dated, rates / 100))

    def has(self, currency: str) -> bool:
        return currency == "USD" or major(currency) in self._rates

    def over(self, source: str, target: str, days: Ints) -> Floats:
        """The units of `target` that one of `source` buys on each day; NaN where not known."""
        units = units_in_major(target) / units_in_major(source)
        if major(source) == major(target):
            return np.full(len(days), units)
        return self._per_usd(major(target), days) / self._per_usd(major(source), days) * units

    def rate(self, source: str, target: str, day: date, needed_for: str) -> float:
        rate = float(self.over(source, target, np.array([day.toordinal()]))[0])
        if np.isnan(rate):
            raise ColidxError(*self.missing((source, target), day, needed_for))
        return rate

    def missing(self, currencies: tuple[str, ...], day: date, needed_for: str) -> list[Problem]:
        return [
            Problem(
                in_column(self.source, "per_usd"),
                Text(
                    "there is no {currency} rate on or before {day}, which {needed_for} needs",
                    currency=currency,
                    day=day,
                    needed_for=needed_for,
                ),
                Text(
                    "Add a row to fx with the date, {currency} and the {currency} for one US "
                    "dollar.",
                    currency=currency,
                ),
            )
            for currency in map(major, currencies)
            if np.isnan(self._per_usd(currency, np.array([day.toordinal()]))[0])
        ]

    def _per_usd(self, currency: str, days: Ints) -> Floats:
        if currency == "USD" or currency not in self._rates:
            return np.full(len(days), 1.0 if currency == "USD" else np.nan)
        dated, rates = self._rates[currency]
        return rates[dated.searchsorted(days, "right") - 1]  # before the first: the NaN at the end
