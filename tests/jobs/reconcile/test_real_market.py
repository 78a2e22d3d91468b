"""The MSCI COLCAP and the IMOEX, against what their providers published."""

import json
import shutil
from datetime import date
from pathlib import Path

import polars as pl
import pytest
from polars import col
from pytest import approx

import colidx
from colidx.jobs.reconcile.reconciliation import reconciliation_of
from tests.jobs.reconcile.planted import FIRST, INDEX, REVIEW, replay_of, verdict
from tests.toy import by_id

# The sessions whose last prices are not the closes, and the session after each.
WRONG_CLOSES = {date(2020, 3, n) for n in (10, 11, 17, 18)}


@pytest.fixture(scope="module")
def bvc(shared):
    frames = {
        path.stem: pl.read_csv(path, try_parse_dates=True)
        if path.suffix == ".csv"
        else pl.read_parquet(path)
        for folder in ("bvc", "colcap")
        for path in (shared / folder).iterdir()
    }
    frames["prices"] = frames["prices"].filter(col("date") <= date(2021, 11, 30))
    frames["holdings"] = frames.pop("implied_holdings")
    return frames


def test_each_days_return_on_the_implied_baskets(bvc):
    days = reconciliation_of(replay_of(bvc), None, None, 1.5).days
    spans = bvc["holdings"].select("date", "fits_until").unique().rows()
    days = days.filter(pl.any_horizontal(col("date").is_between(*s, closed="right") for s in spans))
    assert days.height == 661
    assert set(days.filter(col("gap_bp").abs() > 1.5)["date"]) == WRONG_CLOSES
    assert days["cause"].count() == 0  # many closes are wrong at once


def test_with_no_basket_after_2021_the_median_gap_is_under_8_basis_points(shared, bvc):
    data = bvc | {"prices": pl.read_parquet(shared / "bvc" / "prices.parquet")}
    days = reconciliation_of(replay_of(data), date(2021, 12, 1), None, 1e9).days
    assert days["gap_bp"].abs().median() < 8


def test_two_real_bulletins_give_a_review_with_no_turnover(shared, take):
    for day in ("30", "31"):
        assert (
            take(shared / "raw" / "bvc-bulletin" / f"BoletinDiario_2026_07_{day}.xlsx").status == 0
        )
    assert colidx.rebalance(INDEX, "2026-08", "data").summary["one_way_turnover"] < 1e-12


def test_the_review_of_august_2021_from_the_basket_of_may(bvc):
    data = bvc | {"holdings": bvc["holdings"].filter(date=FIRST)}
    turnover = colidx.rebalance(INDEX, REVIEW, data=data).turnover
    closes = by_id(
        bvc["prices"].filter(col("date") <= REVIEW).drop_nulls("close").sort("date"), "close"
    )
    official = by_id(bvc["holdings"].filter(date=REVIEW), "index_shares")
    values = {name: count * closes[name] for name, count in official.items()}
    weights = {name: value / sum(values.values()) for name, value in values.items()}
    assert by_id(turnover, "weight_after") == approx(weights, abs=0.005)


@pytest.mark.parametrize(
    ("kind", "size"), [("wrong close", 0.3), ("missed split", 2), ("another float", 1.5)]
)
def test_a_planted_fault_is_named(shared, kind, size):
    assert verdict(shared, kind, size, seed=0) == "right"


def test_the_imoex_needs_no_code_of_its_own(shared, cli, take):
    folder = shared / "checks" / "imoex-levels"
    shutil.copytree(folder / "data", "data", copy_function=shutil.copyfile)
    Path("data").chmod(0o755)
    take(folder / "published_levels.csv", "--index", "imoex-official")
    index = folder / "imoex-official.yaml"
    result = cli(
        "reconcile", "--index", index, "--data", "data", "--strict", "--no-report", "--json"
    )
    summary = json.loads(result.out)
    assert (result.status, summary["sessions"], len(summary["baskets"])) == (0, 430, 8)
    assert summary["last"]["level"] == approx(2758.67, abs=0.005)


def test_from_bulletins_to_the_official_level_and_the_next_review(shared, cli, take):
    assert take(shared / "raw" / "bvc-bulletin").status == 0

    def run(*words):
        result = cli(*words, "--index", INDEX, "--data", "data")
        assert result.status == 0, result.err
        return " ".join((result.out + result.err).split())

    run("backtest", "--no-report")
    official = pl.read_parquet("data/official_levels.parquet").filter(index=INDEX)
    levels = pl.read_csv(f"out/{INDEX}/backtest/levels.csv", try_parse_dates=True)
    levels = levels.filter(currency="COP").join(official, on="date")
    apart = levels.filter(col("price_return").round(2) != col("level"))
    assert (levels.height, apart["date"].to_list()) == (25, [date(2026, 7, 28)])
    assert "2026-07-28 +4.0 no close for 5 lines" in run("reconcile", "--no-report")

    said = run("rebalance", "--date", "2026-08-31", "--no-report")
    assert "Provisional" in said and "not tested yet" in said
    floats = by_id(pl.read_csv(f"out/{INDEX}/2026-08-31/proforma.csv"), "float_factor")
    known = {"ECOPETROL": 0.115, "ISA": 0.4, "CELSIA": 0.425, "PEI": 0.6}
    assert (len(floats), {name: floats[name] for name in known}) == (22, approx(known))

    turnover = pl.read_csv(f"out/{INDEX}/2026-08-31/turnover.csv")
    counts = (
        pl.read_parquet("data/shares.parquet").group_by("security_id").agg(col("shares").n_unique())
    )
    recounted = {name for name, count in counts.iter_rows() if count > 1}
    assert by_id(turnover, "cause") == {n: "count" if n in recounted else "others" for n in floats}

    capped = colidx.rebalance(
        INDEX, "2026-08", "data", settings=["capping=[{per: company, max: 15%}]"]
    )
    weights = by_id(capped.proforma, "weight")
    assert weights["CIBEST"] + weights["PFCIBEST"] == approx(0.15)
    assert (
        cli(
            "compare", INDEX, "--set", "capping=[{per: company, max: 15%}]", "--data", "data"
        ).status
        == 0
    )

    assert "Official price return in COP: 2,392.10" in run("nightly", "--as-of", "2026-07-31")
    assert "Orders" in run("trades", "--date", "2026-08", "--aum", "100 billion")
    assert "stays in" in run("explain", "PEI", "--date", "2026-08")
    assert "yes 2026-06-24 2026-07-31" in run("check")
    assert "Add earlier prices" in cli("backtest", "--index", "ftse-col20", "--data", "data").err
