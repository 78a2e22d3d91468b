"""The market: every table, ready to be asked about any day.

Whatever is asked about a day is answered from rows dated up to that day.
"""

import hashlib
from datetime import date
from functools import cached_property, reduce

import numpy as np
import polars as pl

from colidx.arrays import ALWAYS, NEVER, Floats, Ints, Mask, divide, known, positions
from colidx.definition.rules import Rules
from colidx.errors import raise_any
from colidx.market.actions import Action, read_actions, suspensions_in
from colidx.market.calendar import DAY, Calendar, add_months
from colidx.market.carry import carry, excessive_dividends
from colidx.market.counts import Counts
from colidx.market.dividends import Dividends, read_dividends
from colidx.market.figures import Figures
from colidx.market.filing import file_by_line
from colidx.market.fx import ExchangeRates
from colidx.market.holdings import OfficialBasket, official_baskets, rounding_of
from colidx.market.lines import Lines
from colidx.market.prices import PriceGrid
from colidx.market.succession import (
    Succession,
    first_days_after,
    first_row,
    inherit_closes,
    inherited_dividends,
    inherited_spells,
    successions_in,
)
from colidx.tables.columns import ordinals
from colidx.tables.folder import Tables
from colidx.tables.schemas import HOLDINGS, TABLES
from colidx.text import Text
from colidx.vocabulary.actions import EXITS


class Market:
    def __init__(self, tables: Tables, calendar: Calendar | None = None) -> None:
        self.as_given, self._laid_out = tables, dict[Calendar, Market]()
        self.lines = Lines(tables, calendar)
        self.figures = Figures(tables, self.lines)
        tables, self.freed_rows = file_by_line(tables, self.lines)
        self.tables = tables
        self.size = self.lines.size
        self.fx = ExchangeRates(tables)
        self.grid = PriceGrid(tables, self.lines)
        self.days = self.grid.days
        self.first_day, self.last_day = self.grid.first_day, self.grid.last_day
        self.dividends = read_dividends(tables, self.lines, self.fx)
        stated, circles = read_actions(tables, self.lines, self.dividends)
        self.suspensions = suspensions_in(stated)
        expected = first_days_after(self.last_day, stated, tables["shares"], self.lines)
        carried = carry(self.grid, stated, self.suspensions, self.lines, self.fx, expected)
        self.close, self.has_close, self.actions, self.price_factor = carried[:4]
        self.closes_set_aside = carried.set_aside
        self.impossible_events = [*circles, *carried.faults]
        self.impossible_events += excessive_dividends(
            carried, self.grid, self.dividends, tables, self.lines
        )
        self.counts = Counts(tables["shares"], self.lines, self.actions)
        self.successions = self._hand_down_the_past()
        self.exits = {a.line: a for a in reversed(self.actions) if a.kind in EXITS}
        self._exits = [a for a in self.actions if a.kind in EXITS and a.effect != "void"]
        self.spin_offs = [action for action in self.actions if action.effect == "spin_off"]
        self.distributions = [a for a in self.actions if a.effect == "distribution"]
        self._rates: dict[tuple[date, str], Floats] = {}
        self._official_baskets: dict[str, list[OfficialBasket]] = {}
        self.gone_on = np.full(self.size, NEVER)
        for line, action in self.exits.items():
            self.gone_on[line] = action.day.toordinal()
        self.in_currency = {
            code: self.lines.currencies == code for code in sorted(set(self.lines.currencies))
        }

    def _hand_down_the_past(self) -> list[Succession]:
        """Give each reorganisation's new line its targets' closes and counts, oldest first."""
        successions, shares = successions_in(self.actions, self.counts), self.tables["shares"]
        for n in range(len(successions)):
            # A target may be the new line of the one before.
            successions[n] = successions_in(self.actions, self.counts)[n]
            inherit_closes(successions[n], self.close, self.days, self.price_factor)
            if row := first_row(successions[n], self.counts, self.lines):
                shares = pl.concat([shares, pl.DataFrame([row])], how="diagonal_relaxed")
                self.counts = Counts(shares, self.lines, self.actions)
        return successions

    def calendar(self, rules: Rules) -> Calendar:
        is_observed = rules.calendar == "OBSERVED"
        return Calendar.of(rules, self.as_given["prices"]["date"] if is_observed else None)

    def under(self, calendar: Calendar) -> "Market":
        """The market as an index with this calendar sees it; nearly always, this very one."""
        # An index that skips a day does not unmake that day's prices.
        calendar = (
            calendar if calendar.code == "OBSERVED" else calendar._replace(closed=frozenset())
        )
        codes = set(self.lines.exchanges[self.lines.following(calendar)])
        if all(self.lines.calendars[code] == calendar for code in codes):
            return self
        if calendar not in self._laid_out:
            self._laid_out[calendar] = Market(self.as_given, calendar)
        return self._laid_out[calendar]

    def row(self, day: date) -> int:
        """The grid's last row on or before a day; -1 before the data."""
        return int(self.days.searchsorted(day.toordinal(), "right")) - 1

    def price(self, day: date) -> Floats:
        row = self.row(day)
        return self.close[row].copy() if row >= 0 else np.full(self.size, np.nan)

    def rates(self, day: date, currency: str) -> Floats:
        """From each line's currency into this one; NaN where there is no rate."""
        day = date.min if list(self.in_currency) == [currency] else day  # all ones, on any day
        if (day, currency) not in self._rates:
            rates = self._rates[day, currency] = np.ones(self.size)
            for code, lines in self.in_currency.items():
                rates[lines] = self.fx.over(code, currency, np.array([day.toordinal()]))[0]
            rates.flags.writeable = False
        return self._rates[day, currency]

    def require_rates(self, lines: Mask, day: date, currency: str) -> None:
        """Stop unless these lines can be valued in a currency on a day."""
        if not np.isnan(self.rates(day, currency)[lines]).any():
            return
        for code, quoted in self.in_currency.items():
            if code != currency and (wanted := positions(lines & quoted)):
                what = Text(
                    "valuing {line} in {currency}",
                    line=self.lines.on(day).ids[wanted[0]],
                    currency=currency,
                )
                raise_any(self.fx.missing((code, currency), day, what))

    @cached_property
    def listed_on(self) -> Ints:
        """As stated; else always, for a line priced in the data's first month; else when it is."""
        has_row, first = self.grid.has_row, np.full(self.size, ALWAYS)
        first_month = has_row[: self.row(add_months(self.first_day, 1) - DAY) + 1]
        later = np.flatnonzero(~first_month.any(axis=0))
        rows = has_row.take(later, axis=1)
        first[later] = np.where(rows.any(axis=0), self.days[rows.argmax(axis=0)], NEVER)
        for spin_off in self.spin_offs:
            first[spin_off.other] = spin_off.day.toordinal()
        stated = np.array([day.toordinal() if day else 0 for day in self.lines.stated_listing])
        return np.where(stated > 0, stated, first)

    @cached_property
    def trading_since(self) -> Ints:
        """`listed_on`; but a reorganisation's new line is as old as its oldest target."""
        since = self.listed_on.copy()
        for succession in self.successions:
            since[succession.line] = since[succession.targets].min()
        return since

    @cached_property
    def dividend_record(self) -> Dividends:
        """`dividends`, with those that a reorganisation's new line inherits."""
        record = self.dividends
        for succession in self.successions:
            inherited = inherited_dividends(succession, record, self.counts.split)
            record = Dividends._make(map(np.concatenate, zip(record, inherited, strict=True)))
            record = record.where(np.argsort(record.day, kind="stable"))
        return record

    def is_conversion(self, action: Action) -> bool:
        """Whether it is a merger paid in shares of another line of the same company."""
        if not (action.effect == "merger" and action.issues_other):
            return False
        company = self.lines.on(action.day).company
        return bool(company[action.line] == company[action.other])

    def passes_on(self, action: Action) -> bool:
        """Whether it is a conversion or a reorganisation, which passes a holding on."""
        return action.effect == "reorganisation" or self.is_conversion(action)

    def exits_between(self, after: date, until: date) -> list[Action]:
        """Those known by the data's last day, in the order in which they apply."""
        return [
            action
            for action in self._exits
            if after < action.day <= until
            if min(action.announced_on or self.last_day, action.day) <= self.last_day
        ]

    def coming_exits(self, until: date) -> list[Action]:
        return self.exits_between(self.last_day, until)

    def first_close(self, line: int) -> date | None:
        closes = self.has_close[:, line]
        return date.fromordinal(self.days[closes.argmax()]) if closes.any() else None

    def suspended(self, day: date) -> Mask:
        mask = np.zeros(self.size, bool)
        mask[[s.line for s in self.suspensions if s.start <= day < s.end]] = True
        return mask

    def suspension_grid(self, reason: str | None = None) -> Mask:
        grid = np.zeros(self.close.shape, bool)
        for suspension in self.suspensions:
            if reason in (None, suspension.reason):
                span = suspension.start.toordinal(), suspension.end.toordinal()
                grid[slice(*self.days.searchsorted(span)), suspension.line] = True
        return grid

    @cached_property
    def official_indices(self) -> set[str]:
        """Those that `holdings` has baskets of."""
        return set(self.tables["holdings"]["index"].unique())

    def official_baskets(self, index: str) -> list[OfficialBasket]:
        """Oldest first, whether or not they are known by the data's last day."""
        if index.lower() not in self.official_indices:
            return []
        if index not in self._official_baskets:
            holdings = self.tables["holdings"]
            self._official_baskets[index] = official_baskets(holdings, index, self.last_day)
        return self._official_baskets[index]

    def official_index_shares(
        self, basket: OfficialBasket, day: date, currency: str
    ) -> tuple[Floats, Floats]:
        """On any scale, in shares of a day, and NaN outside the basket; and their rounding."""
        figures, rows, known_on = np.full(self.size, np.nan), basket.rows, basket.known_on
        lines = self.lines.locate(rows["security_id"], basket.dated)
        figures[lines] = rows["weight" if basket.is_by_weight else "index_shares"].to_numpy()
        figures[~(figures > 0)] = np.nan
        rounding, issued = rounding_of(figures, basket.is_by_weight), self.counts.issued
        if basket.is_by_weight:
            figures = divide(figures, self.price(known_on) * self.rates(known_on, currency))
        figures *= issued.since(known_on if basket.is_by_weight else basket.dated, day)
        for merger in self.exits_between(known_on, day):  # an announced basket may predate it
            if merger.ratio > 0 and (figures[merger.other] > 0 or self.passes_on(merger)):
                since = issued.since(merger.day, day)[merger.other]
                received = known(figures[[merger.line, merger.other]]) @ [merger.ratio * since, 1]
                figures[merger.other] = received or np.nan
        return np.where(self.gone_on <= day.toordinal(), np.nan, figures), rounding

    def official_levels(self, index: str, currency: str) -> pl.DataFrame:
        """In order of date. `currency` is the index's own, for the rows that name none."""
        if (rows := self.tables["official_levels"]).is_empty():
            return rows
        rows = rows.filter(index=index.lower())
        rows = rows.with_columns(pl.col("currency").fill_null(currency)).sort("date", "level")
        return rows.unique(["date", "return_type", "currency"], keep="first", maintain_order=True)

    @cached_property
    def memberships(self) -> dict[str, tuple[Ints, Ints, Ints]]:
        """For each list: the line, the first day and the last day of every spell."""
        found = {}
        for (name,), rows in self.tables["memberships"].partition_by("list", as_dict=True).items():
            line = self.lines.locate(rows["security_id"])
            spells = line, ordinals(rows["from"]), ordinals(rows["to"], NEVER)
            spells = spells[0][line >= 0], spells[1][line >= 0], spells[2][line >= 0]
            found[str(name)] = reduce(inherited_spells, self.successions, spells)
        return found

    def members(self, name: str, day: date) -> Mask | None:
        """Who is on a provider's list; None if the data has no such list by then."""
        if name.lower() not in self.memberships:
            return None
        line, start, end = self.memberships[name.lower()]
        begun = start <= day.toordinal()
        mask = np.zeros(self.size, bool)
        mask[line[begun & (end >= day.toordinal())]] = True
        return mask if begun.any() else None

    def parameter(self, name: str, day: date) -> float | None:
        values = self._parameters.get(name.lower(), [])
        return next((value for since, value in values if since <= day), None)

    @cached_property
    def _parameters(self) -> dict[str, list[tuple[date, float]]]:
        found: dict[str, list[tuple[date, float]]] = {}
        frame = self.tables["parameters"].sort("date", descending=True)
        for name, day, value in frame.select("name", "date", "value").iter_rows():
            found.setdefault(name, []).append((day, value))
        return found

    @cached_property
    def digest(self) -> str:
        """A hash of the figures, whatever their files' format and order."""
        digest = hashlib.sha256(repr(self.grid.checksums).encode())
        for name, table in TABLES.items():
            if name != "prices" and self.tables[name].height:
                rows = self.tables[name].select(*table.schema).sort(pl.all())
                if table is HOLDINGS and not rows["announced_on"].count():
                    rows = rows.drop("announced_on")  # so that an older folder keeps its hash
                digest.update(rows.write_csv().encode())
        return digest.hexdigest()
