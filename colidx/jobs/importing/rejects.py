"""Rows that must not be stored: adjusted prices, future dates, and a day that repeats the last."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date

import polars as pl

from colidx.analysis.checks.adjusted import look_adjusted, look_rounded
from colidx.analysis.checks.future import DAYS_AHEAD, too_far_ahead
from colidx.errors import Problem, in_column
from colidx.jobs.importing.merged import SOURCE
from colidx.plurals import counted
from colidx.tables.columns import floats
from colidx.tables.reading.body import MOST_REPEATS, and_more
from colidx.tables.schemas import Table
from colidx.text import Text
from colidx.vendors.rows import place


def adjusted_securities(prices: pl.DataFrame, is_vendors: bool) -> list[str]:
    """The ids whose closes no exchange would have printed."""
    closes = pl.col("close").sort_by("date").drop_nulls()
    by_id = prices.drop_nulls("security_id").group_by("security_id").agg(closes)
    pairs = zip(by_id["security_id"], by_id["close"], strict=True)
    tests = (look_adjusted, look_rounded) if is_vendors else (look_adjusted,)
    return sorted(name for name, series in pairs if any(test(floats(series)) for test in tests))


def future_dates(incoming: Mapping[Table, pl.DataFrame]) -> Iterator[Problem]:
    for table, rows in incoming.items():
        if table.name not in DAYS_AHEAD:
            continue
        ahead, days = too_far_ahead(table.name, rows), counted(DAYS_AHEAD[table.name], "day")
        for row in ahead.head(MOST_REPEATS).iter_rows(named=True):
            message = Text(
                "{day!s} is in the future, by more than {days} ({whose})",
                day=row["date"],
                days=days,
                whose=row.get("security_id") or row.get("currency"),
            )
            advice = Text("Check the year, and the order of day and month.")
            yield Problem(in_column(place(row[SOURCE], row), "date"), message, advice)
        yield from and_more(table.name, ahead.height)


def without_repeats(
    prices: pl.DataFrame, stored: pl.DataFrame | None, daily_files: Sequence[str]
) -> tuple[pl.DataFrame, dict[str, date]]:
    """The rows less the daily files that repeat the session before; and by file, that session."""
    if not daily_files:
        return prices, {}
    repeats = _repeated_sessions(prices, stored)
    is_repeat = pl.col(SOURCE).is_in(daily_files) & pl.col("date").is_in(list(repeats))
    files = prices.filter(is_repeat).select(SOURCE, "date").unique(maintain_order=True)
    return prices.filter(~is_repeat), {source: repeats[day] for source, day in files.rows()}


def _repeated_sessions(incoming: pl.DataFrame, stored: pl.DataFrame | None) -> dict[date, date]:
    """Each incoming session whose trades are all those of the session before, and that session."""
    sessions = _fingerprints(incoming)
    if stored is not None and "volume" in stored.columns:
        earlier = _fingerprints(stored).join(sessions, on="date", how="anti")
        sessions = pl.concat([sessions, earlier])
    repeats = (
        sessions.sort("date")
        .with_columns(before=pl.col("date").shift())
        .filter(pl.col("trades") == pl.col("trades").shift())
    )
    return dict(repeats.select("date", "before").rows())


def _fingerprints(prices: pl.DataFrame) -> pl.DataFrame:
    """Closes may well repeat on a quiet day, so a session with no volumes has no fingerprint."""
    trade = pl.struct("security_id", "close", "volume").hash()
    return prices.group_by("date").agg(
        trades=pl.when(pl.col("volume").sum() > 0).then(trade.unique().sum())
    )
