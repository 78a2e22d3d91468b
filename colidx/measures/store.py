"""Measures by name. Each is computed when first asked for, for all lines at once, and kept."""

from collections.abc import Hashable
from datetime import date

from colidx.arrays import Floats, Ints, Mask
from colidx.definition.lookup import SUFFIXES
from colidx.definition.measures import Measure
from colidx.definition.rules import Definition, Rules
from colidx.market.calendar import Calendar
from colidx.market.market import Market
from colidx.measures.floats import FloatFactors, Provider
from colidx.measures.implied_floats import Implied, implied_floats
from colidx.measures.source import Source
from colidx.measures.trading import Trading


class Measures:
    """One for a market. Definitions that measure alike share their figures."""

    def __init__(self, market: Market) -> None:
        self.market = market
        self.trading = {flag: Trading(market, flag) for flag in (False, True)}
        self._implied: dict[tuple[str, date], list[Implied]] = {}
        self._sources: dict[Hashable, Source] = {}

    def source(
        self, definition: Definition, rules: Rules, calendar: Calendar, until: date = date.min
    ) -> Source:
        """With `until`, floats are also read off the announced baskets that take effect by then."""
        name, indices = rules.float.implied_by, self.market.official_indices
        is_named = name and (name.lower() in indices or (indices and name.endswith(SUFFIXES)))
        provider = definition.provider(rules) if is_named else None
        standing = Provider()
        if provider is definition.unchanged:
            standing = Provider(
                True, any(rules.float.rounds_like(e.rules.float) for e in provider.editions)
            )
        until = self._last_announced(provider, until) if provider else date.min
        how = (rules.float, rules.value_traded, rules.dividend_years)
        if (
            key := (calendar, *how, provider and provider.digest, standing, until)
        ) not in self._sources:
            record = self.implied(provider, until) if provider else []
            floats = FloatFactors(self.market, rules.float, record, standing)
            trading = self.trading[rules.value_traded == "traded_value"]
            by_calendar = rules.dividend_years == "spans_or_calendar_years"
            self._sources[key] = Source(calendar, trading, floats, by_calendar)
        return self._sources[key]

    def rewrite(self, rows: slice, closes: Floats, sources: Ints, trades: Mask) -> None:
        """Give the market's last rows other closes and trades, and forget what was measured on
        them. The other arguments are those of `Trading.copy_sessions`.
        """
        self.market.close[rows] = closes
        for trading in self.trading.values():
            trading.copy_sessions(rows, sources, trades)
        since = date.fromordinal(self.market.days[rows.start])
        for source in self._sources.values():
            source.measured = {key: v for key, v in source.measured.items() if key[1] < since}

    def implied(self, provider: Definition, until: date = date.min) -> list[Implied]:
        if (key := (provider.digest, until)) not in self._implied:
            self._implied[key] = implied_floats(self.market, provider, until)
        return self._implied[key]

    def _last_announced(self, provider: Definition, until: date) -> date:
        """The last day after the data, up to `until`, on which a basket takes effect."""
        days = (basket.dated for basket in self.market.official_baskets(provider.id))
        return max((day for day in days if self.market.last_day < day <= until), default=date.min)


def of_lines(source: Source, measure: Measure, day: date, currency: str) -> Floats:
    """Each line's own figure, even for a measure that goes on to look across its company."""
    if measure.function is None:
        return source.market.figures.on(measure.text, day)
    if (key := (measure.of_line, day, currency)) not in source.measured:
        values = measure.function(source, day, currency, *measure.numbers)
        values.flags.writeable = False
        source.measured[key] = values
    return source.measured[key]
