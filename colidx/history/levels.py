"""Price, total and net return levels, in each of an index's currencies."""

from datetime import date
from typing import NamedTuple

import numpy as np
import polars as pl
from polars import col

from colidx.arrays import Floats, Ints
from colidx.errors import ColidxError, Problem, raise_any
from colidx.findings.catalogue.history import NO_LEVELS_IN_CURRENCY
from colidx.findings.finding import Finding
from colidx.history.replay import Replay
from colidx.tables.columns import date_column, ordinals
from colidx.text import Text


class Levels(NamedTuple):
    frame: pl.DataFrame
    first: date
    last: date
    scales: dict[str, float]  # by currency, from the replay's divisor to the one published
    findings: list[Finding]

    @property
    def divisor_scale(self) -> float:
        return next(iter(self.scales.values()))


def compute_levels(replay: Replay, start: date | None = None) -> Levels:
    """From the first basket, the base date or `start`, whichever is last, at the base value.

    Unless `start` rebases them, official levels set each series at their first day with one.
    """
    rules, series, fx = replay.definition.latest, replay.series, replay.market.fx
    official = replay.market.official_levels(rules.id, rules.currency)
    official = official.clear() if start else official
    if set_at := replay.official_level.first:  # with more digits than were published
        day, exact = set_at
        is_first = (
            (col("date") == day)
            & (col("return_type") == "price")
            & (col("currency") == rules.currency)
        )
        official = official.with_columns(level=pl.when(is_first).then(exact).otherwise("level"))
    first = max(replay.start.day, start or date.min)
    if rules.base_date and first < rules.base_date <= replay.end and official.is_empty():
        first = rules.base_date
    span = slice(series.sessions.searchsorted(first.toordinal()), None)
    days, value, cash = series.sessions[span], series.value[span], series.cash[span]
    if not len(days):
        message = Text("its levels end on {end}, before {first}", end=replay.end, first=first)
        raise ColidxError(Problem(rules.id, message, Text("Choose dates that the data covers.")))
    first = date.fromordinal(days[0])

    scale = value[0] / series.divisor[span][0] / rules.base_value
    divisor = series.divisor[span] * scale
    price_return = value / divisor
    price_return[0] = rules.base_value
    points = cash / divisor
    gross = _reinvested(replay, days, price_return, points)
    net = _reinvested(replay, days, price_return, points * (1 - _withheld(replay, days)))

    frames, findings, scales = [], [], {}
    home = _official_scale(official, rules.currency, "price", days, price_return) or 1.0
    for currency in dict.fromkeys((rules.currency, *rules.also_in)):
        if currency != rules.currency and not (fx.has(currency) and fx.has(rules.currency)):
            findings.append(NO_LEVELS_IN_CURRENCY(currency=currency))
            continue
        rate = fx.over(rules.currency, currency, days)
        if np.isnan(rate[0]):
            raise_any(
                fx.missing(
                    (rules.currency, currency),
                    first,
                    Text("the level in {currency}", currency=currency),
                )
            )
        level = price_return * (rate / rate[0])
        own = _official_scale(official, currency, "price", days, level) or home
        columns = {
            "date": date_column(days),
            "currency": pl.repeat(str(currency), len(days), eager=True),
        }
        for kind, levels in (("price", level), ("total", level * gross), ("net", level * net)):
            factor = _official_scale(official, currency, kind, days, levels) or own
            columns[f"{kind}_return"] = pl.Series(levels * factor)
        frames.append(pl.DataFrame(columns | {"divisor": pl.Series(divisor * rate[0] / own)}))
        scales[str(currency)] = float(scale * rate[0] / own)
    return Levels(pl.concat(frames), first, replay.end, scales, findings)


def _official_scale(
    official: pl.DataFrame, currency: str, kind: str, days: Ints, levels: Floats
) -> float | None:
    """What sets a series at the official level of its first day that has one."""
    if official.is_empty():
        return None
    rows = official.filter(currency=currency, return_type=kind)
    _, ours, theirs = np.intersect1d(days, ordinals(rows["date"]), return_indices=True)
    return float(rows["level"][int(theirs[0])] / levels[ours[0]]) if len(ours) else None


def _reinvested(replay: Replay, days: Ints, level: Floats, points: Floats) -> Floats:
    """The total return level over the price level."""
    growth = np.ones(len(level))
    if replay.definition.latest.returns.reinvest == "close":
        growth[1:] += points[1:] / level[1:]
    elif (too_large := points[1:] >= level[:-1]).any():
        message = Text(
            "the dividends of {day} exceed the index", day=date.fromordinal(days[1:][too_large][0])
        )
        source = replay.market.tables.sources["dividends"]
        raise ColidxError(Problem(source, message, Text("Check their amounts and currencies.")))
    else:
        growth[1:] = level[:-1] / (level[:-1] - points[1:])
    return growth.cumprod()


def _withheld(replay: Replay, days: Ints) -> Floats:
    taxes = sorted(replay.definition.latest.returns.withholding, key=lambda tax: tax.from_)
    since = np.array([tax.from_.toordinal() for tax in taxes], np.int64)
    rates = np.array([0, *(tax.rate for tax in taxes)], np.float64)
    return rates[since.searchsorted(days, "right")]
