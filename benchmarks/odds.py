"""How good `preview`'s odds were on the real market: `python -m benchmarks.odds`.

Each review is previewed on the data as it stood some sessions before its reference date, and set
against the review that the whole data gives. A Brier score is the mean square of the odds less
the outcome, over every line that any of the three forecasts or the outcome holds.
"""

import sys
from collections.abc import Iterator
from datetime import date

import polars as pl
from polars import col

import colidx
from benchmarks.places import real_data
from colidx.definition.load import load_definition
from colidx.review.schedule import Schedule
from colidx.tables.folder import Tables, load_folder

INDICES = ("ftse-col20", "sp-colombia-select", "msci-all-colombia")
SESSIONS_BEFORE = (20, 60)
FORECASTS = {
    "odds": col("probability_in"),
    "yes or no": col("change").is_in(["kept", "added"]),
    "no change": col("change").is_in(["kept", "deleted"]),
}
_DATED = {"dividends": "ex_date", "memberships": "from"}


def known_on(tables: Tables, day: date) -> dict[str, pl.DataFrame]:
    frames = {"securities": tables["securities"]}
    for name in ("prices", "shares", "fx", "actions", "dividends", "memberships"):
        frames[name] = tables[name].filter(col(_DATED.get(name, "date")) <= day)
    ended = pl.when(col("to") <= day).then("to")
    return frames | {"memberships": frames["memberships"].with_columns(to=ended)}


def cases(index: str, tables: Tables, sessions: int) -> Iterator[pl.DataFrame]:
    """For each review that the data of that day could preview: a row for each line."""
    schedule = Schedule(load_definition(index))
    final = colidx.backtest(index, known_on(tables, date.max)).constituents
    for (effective,), members in final.group_by("effective_date", maintain_order=True):
        day = schedule.calendar.shift(schedule.find(effective).dates.reference, -sessions)
        try:
            lines = colidx.preview(index, effective, known_on(tables, day)).lines
        except colidx.ColidxError:
            continue
        if lines["weight_before"].sum():  # else it is the index's first review
            outcome = members.select("security_id", outcome=1.0)
            lines = lines.join(outcome, on="security_id", how="full", coalesce=True)
            forecasts = {name: forecast.cast(pl.Float64) for name, forecast in FORECASTS.items()}
            yield lines.select("outcome", **forecasts).fill_null(0)


def main() -> None:
    if (folder := real_data()) is None:
        sys.exit("Set COLIDX_REAL_DATA to the folder that holds bvc/.")
    tables = load_folder(folder / "bvc")
    print("index, sessions before, reviews, lines, changes", *FORECASTS, sep=", ")
    for index in INDICES:
        for sessions in SESSIONS_BEFORE:
            every = pl.concat(reviews := list(cases(index, tables, sessions)))
            scores = every.select(((col(name) - col("outcome")) ** 2).mean() for name in FORECASTS)
            changes = (every["no change"] != every["outcome"]).sum()
            counts = (index, sessions, len(reviews), every.height, changes)
            print(*counts, *(f"{score:.4f}" for score in scores.row(0)), sep=", ", flush=True)


if __name__ == "__main__":
    main()
