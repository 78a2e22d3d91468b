"""Contributions, sector effects, costs and the factsheet's figures, worked by hand."""

import json
import re
import shutil
import statistics
from datetime import date
from pathlib import Path

import polars as pl
import pytest
from pytest import approx

import colidx
from colidx.jobs.backtest import job
from colidx.jobs.request import Request
from tests.sums import assert_adds_up
from tests.toy import Toy, by_id, day, define, sessions

FLOAT_CAP, EQUAL = "weighting: {by: float_cap}\n", "weighting: {by: equal}\n"


def market(last="2022-03-24"):
    """Worth 600,000, 300,000 and 100,000. The levels start on 03-18, and 03-21 is a holiday."""
    toy = Toy("2022-02-01", last).line("A", shares=6000, sector="Banks")
    return toy.line("B", shares=3000, sector="Oil").line("C", shares=1000, sector="Oil")


def on(result, today, column):
    return by_id(result.weights.filter(date=day(today)), column)


def every_shipped_index(data):
    results, _ = job._backtests(Request(data, None, quiet=True), None, job.Asked())
    return results


def test_every_shipped_index_adds_up_on_the_sample():
    results = every_shipped_index(None)
    assert len(results) == 9
    for result in results:
        assert_adds_up(result)


def test_every_shipped_index_adds_up_on_the_real_market_and_its_official_baskets(shared, tmp_path):
    results = every_shipped_index(shared / "bvc")
    shutil.copytree(shared / "bvc", tmp_path / "data")
    shutil.copy(shared / "colcap" / "official_levels.csv", tmp_path / "data")
    shutil.copy(shared / "colcap" / "implied_holdings.csv", tmp_path / "data" / "holdings.csv")
    assert len(results) == 8  # the Dividend index needs more years of dividends
    for result in (*results, colidx.backtest("msci-colcap", tmp_path / "data")):
        assert_adds_up(result)


def test_a_line_contributes_its_weight_at_the_open_times_its_return(tmp_path):
    toy = market().price("A", "2022-03-22", 110).price("B", "2022-03-23", 80)
    result = colidx.backtest(define(tmp_path, FLOAT_CAP), toy.frames())
    assert on(result, "2022-03-22", "weight") == approx({"A": 0.6, "B": 0.3, "C": 0.1})
    assert on(result, "2022-03-22", "contribution") == approx({"A": 0.06, "B": 0, "C": 0})
    assert on(result, "2022-03-23", "contribution")["B"] == approx(300 / 1060 * -0.2)
    # Linked, each has what it made for a holder of 1,000: 60, and -60.
    assert by_id(result.attribution, "contribution") == approx({"A": 0.06, "B": -0.06, "C": 0})
    assert by_id(result.attribution, "average_weight")["C"] == approx((0.1 + 100 / 1060 + 0.1) / 3)


def test_a_reverse_split_contributes_nothing_and_a_bankruptcy_its_whole_weight(tmp_path):
    toy = market().action("A", "2022-03-22", "split", ratio=0.1).price("A", "2022-03-22", 1000)
    toy.action("C", "2022-03-23", "bankruptcy", price=0).dividend("B", "2022-03-22", 5)
    result = colidx.backtest(define(tmp_path, FLOAT_CAP), toy.frames())
    assert on(result, "2022-03-22", "contribution") == approx({"A": 0, "B": 0.015, "C": 0})
    assert on(result, "2022-03-23", "contribution") == approx({"A": 0, "B": 0, "C": -0.1})


def test_a_span_of_one_day_has_no_contributions(tmp_path):
    result = colidx.backtest(define(tmp_path, FLOAT_CAP), market().frames(), start="2022-03-24")
    assert (result.weights.height, result.attribution.height, result.sectors.height) == (0, 0, 0)
    assert "Largest contributors" not in result._repr_html_()


def test_allocation_and_selection_of_one_day(tmp_path):
    toy = market().price("A", "2022-03-22", 110).price("C", "2022-03-22", 120)
    theirs = define(tmp_path, FLOAT_CAP, name="theirs")
    result = colidx.backtest(define(tmp_path, EQUAL), toy.frames(), benchmark=theirs)
    # They make 8%: 10% on their 60% of banks, and 5% on their 40% of oil. Ours both make 10%.
    allocation = {"Banks": (1 / 3 - 0.6) * (0.10 - 0.08), "Oil": (2 / 3 - 0.4) * (0.05 - 0.08)}
    selection = {"Banks": 0, "Oil": 2 / 3 * (0.10 - 0.05)}
    assert dict(result.sectors.select("sector", "allocation").rows()) == approx(allocation)
    assert dict(result.sectors.select("sector", "selection").rows()) == approx(selection)


@pytest.mark.parametrize("theirs", ["msci-all-colombia", "ftse-col20"])
def test_the_effects_add_up_to_the_difference_in_total_return(theirs):
    result = colidx.backtest("sp-colombia-dividend", benchmark=theirs, start="2019-01-15")
    against, effects = result.summary["benchmark"], result.sectors["allocation", "selection"]
    difference = against["index_return"] - against["benchmark_return"]
    assert effects.to_numpy().sum() == approx(difference, abs=1e-9)
    assert result.sectors["weight", "benchmark_weight"].sum().row(0) == approx((1, 1))


def test_a_benchmark_in_another_currency_is_taken_in_ours(tmp_path):
    toy = market().rate("COP", 4000).rate("COP", 5000, "2022-03-23").price("C", "2022-03-23", 120)
    theirs = define(tmp_path, FLOAT_CAP, name="theirs")
    theirs.write_text(theirs.read_text().replace("COP", "USD"))
    result = colidx.backtest(define(tmp_path, EQUAL), toy.frames(), benchmark=theirs)
    assert result.summary["benchmark"]["benchmark_return"] == approx(0.1 * 0.2)
    assert result.sectors["allocation", "selection"].to_numpy().sum() == approx(0.2 / 3 - 0.02)


def after_costs(result):
    levels = result.levels.select("date", pl.col("after_costs") / pl.col("total_return"))
    return {str(today): share for today, share in levels.rows()}


def test_a_review_costs_what_is_bought_and_sold(tmp_path):
    toy = market("2022-06-30").price("A", "2022-04-01", 200)
    left = after_costs(colidx.backtest(define(tmp_path, EQUAL), toy.frames(), cost=30))
    # From a half and two quarters back to thirds: a sixth is sold, and a sixth bought.
    assert (left["2022-06-16"], left["2022-06-17"]) == approx((1, 1 - 0.003 / 3), abs=1e-12)


def test_a_deletion_costs_its_sale_and_the_purchases_but_a_split_nothing(tmp_path):
    toy = market().action("A", "2022-03-22", "split", ratio=2).price("A", "2022-03-22", 50)
    toy.action("C", "2022-03-23", "delisting")
    left = after_costs(colidx.backtest(define(tmp_path, FLOAT_CAP), toy.frames(), cost=50))
    assert (left["2022-03-22"], left["2022-03-23"]) == approx((1, 1 - 0.005 * 0.2), abs=1e-12)


def test_a_fee_takes_its_rate_in_a_year(tmp_path):
    toy = market("2023-03-31")
    left = after_costs(colidx.backtest(define(tmp_path, FLOAT_CAP), toy.frames(), fee="0,5%"))
    assert left["2023-03-17"] == approx(0.995 ** (364 / 365), abs=1e-12)


def test_recent_returns_sharpe_and_yield(tmp_path):
    toy = market("2023-06-30").dividend("A", "2022-04-01", 1).dividend("B", "2023-04-03", 10)
    for since, close in {"2022-06-30": 80, "2022-12-29": 90, "2023-05-31": 100}.items():
        toy.price("A", since, close)
    toy.price("A", "2023-06-30", 150)
    result = colidx.backtest(define(tmp_path, FLOAT_CAP), toy.frames(), risk_free="4%")
    price = result.summary["performance"][0]
    found = {name: each and each["return"] for name, each in price["periods"].items()}
    # The level is 400 and six times A's price.
    known = {"1m": 1300 / 1000 - 1, "3m": 1300 / 940 - 1, "ytd": 1300 / 940 - 1}
    assert found == approx(known | {"1y": 1300 / 880 - 1} | dict.fromkeys(("3y", "5y", "10y")))
    count = len(sessions("2022-07-01", "2023-06-30"))
    moves = [940 / 880 - 1, 1000 / 940 - 1, 0.3] + [0] * (count - 3)
    risk = statistics.stdev(moves) * (count * 365.25 / 365) ** 0.5
    assert price["periods"]["1y"]["sharpe"] == approx((1300 / 880 - 1 - 0.04) / risk)
    assert result.summary["dividend_yield"] == approx(10 * 3000 / 1_300_000)


def test_beta_against_levels_that_move_half_as_much(tmp_path):
    toy = market().price("A", "2022-03-22", 110).price("A", "2022-03-23", 90)
    levels = [100.0, 103.0, 103 * (1 + (940 / 1060 - 1) / 2)]
    theirs = pl.DataFrame({"date": sessions("2022-03-18", "2022-03-23"), "level": levels})
    result = colidx.backtest(define(tmp_path, FLOAT_CAP), toy.frames(), benchmark=theirs)
    assert result.summary["benchmark"]["beta"] == approx(2)


def backtest(cli, *flags):
    index, data = define(Path(), FLOAT_CAP), market().write(Path("data"))
    return cli("backtest", "--index", index, "--data", data, *flags)


def test_the_benchmark_is_drawn_and_is_in_each_table_of_returns(cli):
    run = cli("backtest", "--index", "ftse-col20", "--benchmark", "msci-colcap", "--attribution")
    folder = Path("out/ftse-col20/backtest")
    page = (folder / "report.html").read_text("utf-8")
    assert run.status == 0
    assert page.count("msci-colcap, total return") >= 2  # the levels, and the years
    for name in ("performance", "latest", "risk", "years"):
        assert "Benchmark" in re.search(rf'<table[^>]*"{name}".*?</table>', page, re.S)[0], name
    assert {"weights", "attribution", "sectors"} <= {path.stem for path in folder.iterdir()}
    assert json.loads((folder / "summary.json").read_bytes())["benchmark"]["beta"] > 0


def test_tables_that_are_not_asked_for_again_do_not_linger(cli):
    assert backtest(cli, "--attribution").status == 0
    assert Path("out/toy/backtest/weights.csv").exists()
    assert backtest(cli).status == 0
    assert not Path("out/toy/backtest/weights.csv").exists()


@pytest.mark.parametrize(
    ("flag", "value"),
    [("--cost", "-5"), ("--cost", "ten"), ("--fee", "-1%"), ("--fee", "150%"), ("--fee", "nan")],
)
def test_a_bad_cost_is_refused(cli, flag, value):
    run = backtest(cli, f"{flag}={value}")
    assert (run.status, flag in run.err, Path("out").exists()) == (2, True, False)


def test_a_benchmark_that_shares_no_dates_is_refused(cli):
    days = (date(2019, 3, n) for n in (4, 5, 6))
    Path("old.csv").write_text("date,level\n" + "".join(f"{each},100\n" for each in days))
    run = backtest(cli, "--benchmark", "old.csv")
    assert (run.status, Path("out").exists()) == (1, False)
    assert "old.csv" in run.err and "dates" in run.err


@pytest.mark.parametrize("file_format", ["csv", "csv-es", "parquet"])
def test_weights_that_are_written_in_parts_are_the_whole_table(tmp_path, monkeypatch, file_format):
    toy = market("2022-12-30").price("A", "2022-04-01", 111).action("C", "2022-08-01", "delisting")
    whole = colidx.backtest(define(tmp_path, EQUAL), toy.frames()).weights
    monkeypatch.setattr("colidx.analysis.attribution.LEAST_PART", 1)
    result = colidx.backtest(define(tmp_path, EQUAL), toy.frames(), attribution=True)
    for _ in range(2):  # the second time, the file is known as our own
        path = result.write(tmp_path / "out", file_format)[0]
    spanish = {"separator": ";", "decimal_comma": True} if file_format == "csv-es" else {}
    if file_format == "parquet":
        assert pl.read_parquet_metadata(path)["colidx.index"] == "toy"
        assert pl.read_parquet(path).equals(whole)
    else:
        assert pl.read_csv(path, try_parse_dates=True, **spanish).equals(whole)
    assert whole["date"].is_sorted()
    assert not list(path.parent.glob("*.yours.*"))


def test_a_line_that_fails_has_its_weight_that_day_and_to_shun_it_is_allocation(tmp_path):
    toy = market().line("F", shares=2500, sector="Air")
    toy.action("F", "2022-03-22", "bankruptcy", price=0)
    theirs = define(tmp_path, FLOAT_CAP, name="theirs")
    weights = on(colidx.backtest(theirs, toy.frames()), "2022-03-22", "weight")
    assert weights == approx({"A": 0.48, "B": 0.24, "C": 0.08, "F": 0.2})
    ours = define(tmp_path, FLOAT_CAP + "universe: {sector: [Banks, Oil]}")
    effects = colidx.backtest(ours, toy.frames(), benchmark=theirs).sectors
    assert effects["allocation", "selection"].sum().row(0) == approx((0.2, 0))


def test_a_line_counts_each_day_in_the_sector_that_it_had_then(tmp_path):
    toy = market().add("securities", security_id="B", date="2022-03-24", sector="Banks")
    theirs = define(tmp_path, FLOAT_CAP, name="theirs")
    sectors = colidx.backtest(define(tmp_path, EQUAL), toy.frames(), benchmark=theirs).sectors
    averages = {"Banks": (0.6 + 0.6 + 0.9) / 3, "Oil": (0.4 + 0.4 + 0.1) / 3}
    assert dict(sectors.select("sector", "benchmark_weight").rows()) == approx(averages)
