"""The cause of each change of weight, in `turnover` and in `explain`."""

import pytest

import colidx
from tests.toy import Toy, by_id, define


def market():
    toy = Toy("2022-02-01")
    for name, shares in zip("ABCDE", (3000, 2000, 1000, 1000, 1000), strict=True):
        toy.line(name, shares=shares, free_float=0.5)
    return toy


def causes(folder, toy, rules="weighting: {as_of: pricing}"):
    turnover = colidx.rebalance(define(folder, rules), "2022-06", toy.frames()).turnover
    return [by_id(turnover, "cause").get(name) for name in "ABCDE"]


@pytest.mark.parametrize(
    ("shares", "free_float", "cause"),
    [(1001, 0.5, "count"), (1000, 0.6, "float"), (1100, 0.6, "float"), (1500, 0.4, "count")],
)
def test_the_largest_reason_that_moves_the_way_the_line_does(tmp_path, shares, free_float, cause):
    toy = market().shares("C", "2022-05-04", shares, free_float)
    assert causes(tmp_path, toy) == ["others", "others", cause, "others", "others"]


def test_prices_alone_change_no_float_cap_weight(tmp_path):
    assert causes(tmp_path, market().price("A", "2022-05-04", 150)) == [None] * 5


def test_entries_and_exits(tmp_path):
    toy = market().price("E", "2022-05-04", 150)
    rules = "selection: {count: 4}\nweighting: {as_of: pricing}"
    assert causes(tmp_path, toy, rules) == ["others", "others", "others", "deleted", "added"]


@pytest.mark.parametrize("price", [120, 60])
def test_a_limit_that_binds_or_no_longer_does(tmp_path, price):
    rules = "weighting: {as_of: pricing}\ncapping: [{per: line, max: 35%}]"
    toy = market().price("A", "2022-05-04", price)
    assert causes(tmp_path, toy, rules) == ["limit", *["others"] * 4]


def test_a_reset_of_drift_and_a_count_that_is_no_basis(tmp_path):
    toy = market().price("A", "2022-05-04", 150).shares("B", "2022-05-04", 5000, 0.5)
    assert causes(tmp_path, toy, "weighting: {by: equal}") == ["basis", *["others"] * 4]


def test_a_siblings_count_is_the_cause_for_the_line_that_carries_it(tmp_path):
    toy = market().line("PFB", shares=100, company_id="B").shares("PFB", "2022-05-04", 200)
    rules = (
        "selection: {one_line_by: float_cap}\nweighting: {by: company_float_cap, as_of: pricing}"
    )
    assert causes(tmp_path, toy, rules) == ["others", "count", "others", "others", "others"]


def test_explain_says_it_in_words(tmp_path, cli):
    data = market().shares("C", "2022-05-04", 3000, 0.5).write(tmp_path / "data")
    run = cli("explain", "C", "--index", define(tmp_path), "--data", data, "--date", "2022-06")
    words = "from 12.50% to 30.00%: its share count goes from 1,000 to 3,000."
    assert words in " ".join(run.out.split())
