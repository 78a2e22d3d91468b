"""Each figure that moves money, set against another that should agree with it."""

import json
import math
import random
from datetime import date, timedelta

import polars as pl
import pytest
from pytest import approx

import colidx
from colidx.errors import ColidxError
from colidx.tables.folder import load_frames
from tests.analysis.test_guards import MONDAY, falls, found, kinds, moving, warnings_about
from tests.toy import Toy, by_id, define


def warned(result):
    findings = result.summary["findings"]
    return {f["kind"]: f["security_ids"] for f in findings if f["kind"] != "no_dividends"}


@pytest.mark.parametrize("count", [1, 400, 2000, 1_000_000])
def test_a_count_that_leaps_is_named_with_both_rows(count):
    (finding,) = found(moving().shares("A", MONDAY, count))
    assert (finding.kind.name, finding.lines) == ("odd_count", ("A",))
    assert finding.places == ("shares, row 1", "shares, row 3")


@pytest.mark.parametrize("count", [700, 999, 1000, 1500, 2201])
def test_an_issue_or_a_buyback_is_let_through(count):
    assert kinds(moving().shares("A", MONDAY, count)) == []


def test_either_row_may_be_the_wrong_one(tmp_path):
    toy = Toy().line("A", shares=1).line("B").shares("A", MONDAY, 1000)
    for month in ("2022-03", "2022-06"):
        assert warned(colidx.rebalance(define(tmp_path), month, toy.frames()))["odd_count"] == ["A"]


def test_one_wrong_row_between_two_right_ones_is_one_finding_that_ends(tmp_path):
    toy = Toy().line("A").line("B").shares("A", MONDAY, 1).shares("A", "2022-04-20", 1000)
    assert kinds(toy) == ["odd_count"]
    assert "odd_count" not in warned(colidx.rebalance(define(tmp_path), "2022-06", toy.frames()))


@pytest.mark.parametrize("multiple", [0.1, 1.1, 1.5, 2, 10])
@pytest.mark.parametrize(
    ("day", "has_the_split", "is_wrong"),
    [
        ("2022-03-31", False, False),
        ("2022-03-31", True, True),
        (MONDAY, True, False),
        (MONDAY, False, True),
        ("2022-04-20", True, False),
        ("2022-04-20", False, True),
    ],
)
def test_a_row_on_the_wrong_side_of_its_split(multiple, day, has_the_split, is_wrong):
    toy = falls(moving(), 1 / multiple).action("A", MONDAY, "split", ratio=multiple)
    toy.shares("A", day, 1000 * (multiple if has_the_split else 1))
    assert kinds(toy) == ["odd_count"] * is_wrong


@pytest.mark.parametrize(("day", "expected"), [("2022-03-31", ["odd_count"]), (MONDAY, [])])
def test_a_row_that_has_a_mergers_shares_too_early(day, expected):
    toy = moving().action("B", MONDAY, "merger", ratio=0.3, other_id="A").idle("B", MONDAY)
    assert kinds(toy.shares("A", day, 1300)) == expected


def test_a_split_that_only_the_price_and_the_count_show_is_one_warning(tmp_path):
    toy = falls(moving(names="ABC"), 0.5).shares("A", MONDAY, 2000)
    assert warned(colidx.backtest(define(tmp_path), toy.frames())) == {"split_like_jump": ["A"]}


@pytest.mark.parametrize(
    ("amount", "left", "is_wrong"),
    [(50, 0.995, True), (20, 0.98, True), (50, 0.5, False), (20, 0.85, False), (6, 1, False)],
)
def test_a_regular_dividend_against_the_closes(amount, left, is_wrong):
    findings = found(falls(moving(), left).dividend("A", MONDAY, amount))
    expected = [("dividend_not_in_prices", ("dividends, row 1",))]
    assert [(f.kind.name, f.places) for f in findings] == expected * is_wrong


def test_years_with_no_dividend_are_named_to_the_runs_that_reach_them(tmp_path):
    toy = Toy("2021-01-04", "2025-06-30").line("A")
    for day in ("2021-04-05", "2024-04-05", "2025-04-07"):
        toy.dividend("A", day, 6)
    rules, frames = define(tmp_path), toy.frames()
    inside = colidx.backtest(rules, frames, start="2021-12-30", end="2022-05-13")
    assert "dividend_gap" in warned(inside)
    assert "dividend_gap" not in warned(colidx.backtest(rules, frames, start="2024-05-02"))
    assert "dividend_gap" not in warned(colidx.rebalance(rules, "2022-06", frames))


@pytest.mark.parametrize(
    ("columns", "is_wrong"),
    [
        ({"exchange": "XNYS"}, True),
        ({"exchange": "XLON"}, True),
        ({"exchange": "XNYS", "currency": "COP"}, True),
        ({"exchange": "XBOG", "currency": "USD"}, True),
        ({"exchange": "XNYS", "currency": "USD"}, False),
        ({"exchange": "XLON", "currency": "USD"}, False),
        ({"exchange": "XBOG"}, False),
    ],
)
def test_a_lines_currency_against_its_exchange(columns, is_wrong):
    frames = moving().rate("COP", 4000).frames()
    stated = (pl.when(security_id="B").then(pl.lit(v)).alias(n) for n, v in columns.items())
    frames["securities"] = frames["securities"].with_columns(stated)
    findings = [(f.kind.name, f.lines) for f in warnings_about(load_frames(frames))]
    assert findings == [("currency_off_exchange", ("B",))] * is_wrong


def basket(shares_of_a):
    shares = {"index_shares": [shares_of_a, 30.0, 20.0]}
    return pl.DataFrame({"security_id": list("ABC"), "weight": [0.5, 0.3, 0.2], **shares})


@pytest.mark.parametrize(("shares", "is_wrong"), [(50_000, True), (0.05, True), (80, False)])
def test_a_current_baskets_counts_against_its_weights(cli, tmp_path, shares, is_wrong):
    basket(float(shares)).write_csv("fund.csv")
    data = Toy().line("A").line("B").line("C").write(tmp_path / "data")
    index = ("--index", define(tmp_path), "--data", data, "--date", "2022-06")
    run = cli("trades", *index, "--aum", "1 million", "--current", "fund.csv")
    above_the_orders = " ".join(run.out.split("A fund of")[0].split())
    assert ("contradict its own weights: A 50.00%" in above_the_orders) == is_wrong


@pytest.mark.parametrize(("shares", "is_wrong"), [(100, True), (51, False)])
def test_an_official_baskets_counts_against_its_weights(shares, is_wrong):
    rows = basket(float(shares)).with_columns(index=pl.lit("toy"), date=date(2022, 4, 4))
    findings = warnings_about(load_frames(moving(names="ABC").frames() | {"holdings": rows}))
    assert [(f.kind.name, f.lines) for f in findings] == [("basket_at_odds", ("A",))] * is_wrong


def test_a_day_before_the_years_that_its_calendar_knows(cli, tmp_path):
    old = Toy("2007-02-01", "2008-06-30").line("A")  # the BVC's are known from 2008
    assert "unknown_years" in warned(colidx.backtest(define(tmp_path), old.frames()))
    later = colidx.backtest(define(tmp_path), old.frames(), start="2008-06-23")
    assert "unknown_years" not in warned(later)
    for first, is_told in (("2007-01-01", True), ("2008-01-01", False)):
        run = cli("calendar", define(tmp_path), "--from", first, "--to", "2008-12-31")
        assert ("known only from 2008" in run.err) == is_told


@pytest.mark.parametrize("currency", ["EUR", "CHF", "GBP", "CAD", "AUD", "SGD", "NZD", "BRL"])
@pytest.mark.parametrize("every", [1, 30])
def test_a_rate_that_wanders_about_parity_is_sound(currency, every):
    draw = random.Random(every)
    for _ in range(10):
        frames, level, rows = moving().frames(), draw.gauss(0, 0.02), []
        for n in range(60):
            level += draw.gauss(0, 0.003 * math.sqrt(every))
            rows.append((date(2017, 1, 2) + timedelta(n * every), currency, math.exp(level)))
        frames["fx"] = pl.DataFrame(rows, ["date", "currency", "per_usd"], orient="row")
        assert warnings_about(load_frames(frames)) == []


def test_check_sees_the_days_as_the_index_named_does(cli, tmp_path):
    toy = moving()
    for quotes in toy.quotes.values():
        quotes[date(2022, 4, 3)] = quotes.pop(date(2022, 4, 1))  # a Sunday for a Friday
    data = toy.write(tmp_path / "data")
    for calendar, expected in (("XBOG", {"closed_day", "missing_session"}), ("observed", set())):
        run = cli(
            "check",
            "--data",
            data,
            "--index",
            define(tmp_path),
            "--set",
            f"calendar={calendar}",
            "--json",
        )
        assert {finding["kind"] for finding in json.loads(run.out)["findings"]} == expected


def weights_by(formula, tmp_path):
    rules = define(tmp_path, f"measures: {{m: '{formula}'}}\nweighting: {{by: m}}")
    toy = Toy().line("A", price=2, shares=1).line("B", price=1, shares=1)
    return by_id(colidx.rebalance(rules, "2022-03", toy.frames()).proforma, "weight")


@pytest.mark.parametrize("formula", ["min(price, 1,5)", "max(1,5, price)", "min(9, price * 1,5)"])
def test_a_comma_that_may_be_a_decimal_one_is_refused(tmp_path, formula):
    with pytest.raises(ColidxError, match="a comma between two digits"):
        weights_by(formula, tmp_path)


@pytest.mark.parametrize(
    "formula", ["clip(price,1,3)", "min(price*1,3)", "min(price, 3, 5)", "price * 8e307"]
)
def test_a_comma_that_can_only_separate_and_a_sum_too_large_give_the_weights(tmp_path, formula):
    assert weights_by(formula, tmp_path) == approx({"A": 2 / 3, "B": 1 / 3})
