"""Where official index shares × closes round to the official level, they are the level."""

from datetime import date

from colidx.arrays import Floats, total
from colidx.definition.rules import Rules
from colidx.findings.catalogue.history import OFFICIAL_LEVEL_TAKEN
from colidx.history.book import Change, LiveBook
from colidx.market.holdings import last_digit
from colidx.market.market import Market
from colidx.tables.columns import floats
from colidx.text import Text

FAR_BP = 10  # a level further than this from the official one is worth a warning


class OfficialLevel:
    """Keeps a replay's divisor so that its price level is the provider's, where that is proved."""

    def __init__(self, market: Market, rules: Rules) -> None:
        rows = market.official_levels(rules.id, rules.currency)
        rows = rows.filter(return_type="price", currency=rules.currency)
        self.published: dict[date, float] = dict(rows.select("date", "level").iter_rows())
        self._rounding = last_digit(floats(rows["level"]), 2) / 2
        self.first: tuple[date, float] | None = None  # where the levels are set, and at what
        self._scale = 0.0  # from the replay's level to the published one

    def proved_by(self, day: date, index_shares: Floats, prices: Floats) -> float | None:
        """The level with all its digits, if these official index shares give the published one."""
        level = total(index_shares[held := index_shares > 0] * prices[held])
        return level if self.rounds_to(day, level) else None

    def rounds_to(self, day: date, level: float) -> bool:
        published = self.published.get(day, 0)
        return abs(level - published) <= self._rounding + 1e-9 * published

    def start(self, day: date, ours: float, proved: float | None) -> None:
        """Set the levels, on the first day that has a published one."""
        if self.first is None and day in self.published:
            self.first = day, proved or self.published[day]
            self._scale = self.first[1] / ours

    def is_missed(self, day: date, ours: float) -> bool:
        return bool(self._scale) and not self.rounds_to(day, ours * self._scale)

    def meet(self, live: LiveBook, day: date, ours: float, proved: float, since: date) -> bool:
        """Change the divisor from a session on, to give a day's proved level. False if it does."""
        ours *= self._scale
        if abs(ours / proved - 1) < 1e-12:
            return False
        before, live.divisor = live.divisor, live.divisor * ours / proved
        detail = Text(
            "the official basket of {day} gives {proved:,.4f}, for our {ours:,.4f}",
            day=day,
            proved=proved,
            ours=ours,
        )
        live.changes.append(Change(since, -1, "official_level", detail, before, live.divisor))
        if abs(gap := (ours / proved - 1) * 1e4) > FAR_BP:
            live.findings.append(
                OFFICIAL_LEVEL_TAKEN(days=[day], official=proved, level=ours, gap=gap)
            )
        return True
