"""Night by night on the Colombian market, through the review of June 2022."""

import json
from datetime import date, timedelta
from pathlib import Path

import polars as pl

from tests.jobs.nightly.conftest import snapshot
from tests.systems import LATEST, latest_of

HOLIDAYS = {"2022-05-30", "2022-06-20"}  # Ascension and Corpus Christi, moved to their Mondays
MISSING = {"2022-05-24", "2022-06-14"}


def ftse(shared):
    return "--index", "ftse-col20", "--data", shared / "bvc", "--quiet"


def assert_as_rebalance_and_backtest(cli, given, nights):
    out = Path("out", "ftse-col20")
    cli("rebalance", *given, "--date", "2022-06-17", "--no-report")
    last, review = snapshot(out / "daily" / "2022-06-17"), snapshot(out / "2022-06-17")
    for name in ("proforma.csv", "reserve.csv", "turnover.csv"):
        assert last[name] == review[name]

    cli("backtest", *given, "--no-report")
    expected = pl.read_csv(out / "backtest" / "levels.csv").filter(pl.col("date").is_in(nights))
    levels = pl.concat(pl.read_csv(out / "daily" / night / "levels.csv") for night in nights)
    assert levels.sort("currency", "date").rows() == expected.rows()


def test_a_night_after_three_years_of_history(cli, shared):
    assert cli("nightly", *ftse(shared), "--as-of", "2022-06-17") == (0, "", "")
    assert_as_rebalance_and_backtest(cli, ftse(shared), ["2022-06-17"])


def test_from_may_16_to_june_24(cli, shared, tmp_path):
    # Each night replays the whole history, so this one starts late.
    given = (*ftse(shared), "--set", "first_review=2021-12-01")
    days = [date(2022, 5, 16) + timedelta(n) for n in range(40)]
    runs = {str(day): cli("nightly", *given, "--as-of", day) for day in days}
    assert {day: run.status for day, run in runs.items() if run != (0, "", "")} == dict.fromkeys(
        MISSING, 3
    )

    out = tmp_path / "out" / "ftse-col20"
    nights = [str(d) for d in days if d.weekday() < 5 and str(d) not in HOLIDAYS | MISSING]
    assert sorted(path.name for path in (out / "daily").iterdir()) == [
        *nights,
        *LATEST,
    ]
    assert latest_of(out / "daily") == "2022-06-24"

    # Reference: the last session of May. Pricing: the second Friday. Effective: the third.
    for night in nights:
        status = (
            "indicative"
            if night < "2022-05-31"
            else "provisional"
            if night < "2022-06-10"
            else "final"
        )
        review = ("2022-06-17", status) if night <= "2022-06-17" else ("2022-09-16", "indicative")
        summary = json.loads((out / "daily" / night / "summary.json").read_bytes())
        assert (summary["effective_date"], summary["status"]) == review
        assert summary["restated_sessions"] == []

    assert_as_rebalance_and_backtest(cli, given, nights)
