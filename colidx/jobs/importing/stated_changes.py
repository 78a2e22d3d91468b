"""Closes that the exchange's next file contradicts, by its change from the day before."""

from collections.abc import Sequence

import polars as pl

from colidx.findings.catalogue.imports import DISPUTED_CLOSES, MORE_DISPUTED_CLOSES
from colidx.findings.finding import Finding
from colidx.market.calendar import Calendar
from colidx.plurals import counted, listed
from colidx.tables.schemas import PRICES
from colidx.text import Text
from colidx.vendors.download import Reading
from colidx.vendors.tickers import without_suffixes

_CHANGES = {"change": pl.Float64, "percent_change": pl.Float64}
_TOLERANCE = 2e-4  # a percentage has two decimals
_MOST_DAYS = 5


def disputed_closes(readings: Sequence[Reading], prices: pl.DataFrame | None) -> list[Finding]:
    """`prices` is the table as the import leaves it."""
    stating = [
        rows
        for _, extract in readings
        if (rows := extract.tables.get(PRICES)) is not None and _CHANGES.keys() & rows.columns
    ]
    if not stating or prices is None:
        return []
    stated = without_suffixes(pl.concat([pl.DataFrame(schema=_CHANGES), *stating], how="diagonal"))
    bvc = Calendar("XBOG")
    eves = {day: bvc.shift(day, -1) for day in stated["date"].drop_nulls().unique()}
    key = pl.col("security_id").cast(pl.String).str.strip_chars().str.to_uppercase()
    close, percent = pl.col("close"), pl.col("percent_change")
    implied = stated.select(
        key=key,
        date=pl.col("date").replace_strict(eves, default=None, return_dtype=pl.Date),
        implied=pl.coalesce(close - pl.col("change"), close / (1 + percent / 100)),
        from_fraction=close / (1 + percent),  # as a cell with % is read
    )
    agrees = (pl.col("implied", "from_fraction") / close - 1).abs() <= _TOLERANCE
    wrong = (
        prices.select("date", "security_id", "close", key=key)
        .join(implied.drop_nulls("implied"), on=("key", "date"))
        .filter(close.is_not_null() & ~pl.any_horizontal(agrees.fill_null(False)))
        .unique(("date", "key"))
        .sort("date", "key")
    )
    days = wrong.partition_by("date")
    findings = [_of_one_day(rows) for rows in days[:_MOST_DAYS]]
    if more := [rows["date"][0] for rows in days[_MOST_DAYS:]]:
        findings.append(MORE_DISPUTED_CLOSES(days=more, dates=listed(more, 20)))
    return findings


def _of_one_day(rows: pl.DataFrame) -> Finding:
    examples = [
        Text(
            "{line} {close:.15g} (implied {implied:.15g})",
            line=line,
            close=close,
            implied=round(implied, 2),
        )
        for line, close, implied in rows.select("security_id", "close", "implied").rows()
    ]
    return DISPUTED_CLOSES(
        lines=rows["security_id"],
        days=[rows["date"][0]],
        closes=counted(rows.height, "stored close"),
        examples=listed(examples, 4),
    )
