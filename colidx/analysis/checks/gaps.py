"""What one table needs and another lacks."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date
from itertools import pairwise

from polars import col

from colidx.analysis.checks.naming import id_on
from colidx.analysis.checks.own_columns import sound_figures
from colidx.arrays import NEVER, positions
from colidx.errors import did_you_mean
from colidx.findings.catalogue.data import (
    FX_GAP,
    MISSING_TABLE,
    NO_PRICES,
    NO_RATE,
    NO_SHARES,
    UNKNOWN_ID,
    UNKNOWN_ID_FROM_EXCHANGE,
)
from colidx.findings.finding import Finding, Reach
from colidx.market.calendar import DAY
from colidx.market.fx import STALE_DAYS
from colidx.market.market import Market
from colidx.plurals import counted
from colidx.tables.currencies import MINOR_UNITS, major
from colidx.text import Text

_OF_LINES = ("shares", "dividends", "memberships", "holders")
_FROM_EXCHANGES = {"prices", "dividends"}
_PURPOSES = {
    "securities": Text("each line's company and sector; here, all are taken for lines of XBOG"),
    "shares": Text("share counts and free floats"),
}


def missing_tables(names: list[str]) -> Iterator[Finding]:
    for name in names:
        yield MISSING_TABLE(table=name, purpose=_PURPOSES[name])


def unknown_ids(market: Market, with_figures: bool) -> Iterator[Finding]:
    """One finding for each id, with all the tables that have rows of it."""
    ids = {"prices": market.grid.unlisted}
    ids |= {name: market.tables[name]["security_id"] for name in _OF_LINES}
    if with_figures:
        ids["figures"] = sound_figures(market)["security_id"]
    rows: dict[str, Counter[str]] = defaultdict(Counter)
    for table, column in ids.items():
        if (unknown := column.filter(market.lines.locate(column) < 0)).len():
            for name, count in unknown.value_counts().iter_rows():
                rows[name][table] = count
    if not rows:
        return
    # A slip of the pen most likely meant a line that has no prices.
    unpriced = [id_on(market, line) for line in positions(market.grid.has_row.sum(axis=0) == 0)]
    for name, counts in rows.items():
        guess = did_you_mean(name, unpriced)
        yield (UNKNOWN_ID_FROM_EXCHANGE if counts.keys() <= _FROM_EXCHANGES else UNKNOWN_ID)(
            lines=[name],
            rows=counted(counts.total(), "row"),
            tables=tuple(counts),
            guess=guess and ". " + guess,
            size=counts.total(),
            reach=Reach(),
        )


def bare_lines(market: Market) -> Iterator[Finding]:
    has_close = market.has_close.sum(axis=0) > 0
    for line in positions(~has_close):
        yield NO_PRICES(lines=[id_on(market, line)])
    if market.tables["shares"].height:
        # A fund's count is not published.
        is_fund = market.lines.on(date.max).matches("type", ("etf",))
        for line in positions(has_close & ~is_fund & (market.counts.first_day == NEVER)):
            yield NO_SHARES(lines=[id_on(market, line)])


def fx_gaps(market: Market, wanted: frozenset[str]) -> Iterator[Finding]:
    """Over the span of the prices, for the currencies of the lines and those `wanted`."""
    wanted = frozenset(map(major, wanted))
    currencies = wanted | set(map(major, market.in_currency))
    if len(currencies) < 2:
        return
    fx = market.tables["fx"].filter(col("date") <= market.last_day)
    for currency in sorted(currencies - {"USD"}):
        rows = fx.filter(col("currency").replace(MINOR_UNITS) == currency)
        days: list[date] = rows["date"].sort().to_list()
        first_needed = _first_needed(market, currency, wanted)
        if not days or days[0] > first_needed:
            until = days[0] - DAY if days else market.last_day
            yield NO_RATE(days=(first_needed, until), currency=currency, size=NEVER)
        for rated, following in pairwise([*days, market.last_day + DAY]):
            age = (following - DAY - rated).days
            if age > STALE_DAYS and following > first_needed:
                stale, last = rated + (STALE_DAYS + 1) * DAY, following - DAY
                reach = Reach(stale, last, currency=currency, spoils="values")
                yield FX_GAP(
                    days=(rated + DAY, last),
                    currency=currency,
                    rated=rated,
                    age=age,
                    size=age,
                    reach=reach,
                )


def _first_needed(market: Market, currency: str, wanted: frozenset[str]) -> date:
    if currency in wanted:
        return market.first_day
    quoted = (lines for code, lines in market.in_currency.items() if major(code) == currency)
    firsts = (market.first_close(line) for lines in quoted for line in positions(lines))
    return min(filter(None, firsts), default=market.last_day)
