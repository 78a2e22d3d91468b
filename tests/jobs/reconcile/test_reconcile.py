"""A provider is played by a plain sum of index shares × closes, and our data is then spoilt."""

import json
import random
from itertools import pairwise
from pathlib import Path

import polars as pl
import pytest
from pytest import approx

from tests.history.test_official_start import basket, level
from tests.toy import Toy, by_id, day, define

RULES = """
weighting: {by: float_cap, as_of: pricing}
float: {bands: [15%, 25%, 40%, 55%, 70%, 100%]}
"""
FLOATS = {"A": 0.15, "B": 0.4, "C": 0.55, "D": 1.0, "E": 0.25, "F": 0.7, "G": 0.4, "H": 0.55}
START, FAULT, NEXT, REVIEW = "2022-02-01", "2022-02-16", "2022-02-17", "2022-03-18"


def market(last="2022-03-10", dividend=0, dropped=None, return_type="price"):
    """Eight lines that move by about 1% a day. On FAULT, C may pay a dividend, or a line leave."""
    draw, toy = random.Random(7), Toy(START, last)
    for name, free_float in FLOATS.items():
        close = 100
        for on, quote in toy.line(name, free_float=free_float).quotes[name].items():
            close *= 1 + draw.gauss(0, 0.01)
            quote[0] = close = close - (dividend if (name, on) == ("C", day(FAULT)) else 0)
    days, official = list(toy.quotes["A"]), 1500
    level(basket(toy, START, **FLOATS), START, official, return_type)
    for eve, on in pairwise(days):
        held = {n: f for n, f in FLOATS.items() if n != dropped or on <= day(FAULT)}
        before, after = (sum(f * toy.quotes[n][d][0] for n, f in held.items()) for d in (eve, on))
        official *= (after + (dividend * FLOATS["C"] if on == day(FAULT) else 0)) / before
        level(toy, on, round(official, 2), return_type)
    return toy


def scale(toy, name, factor, since=FAULT, until=FAULT):
    for on, quote in toy.quotes[name].items():
        quote[0] *= factor if day(since) <= on <= day(until) else 1
    return toy


@pytest.fixture
def reconcile(cli, tmp_path):
    def run(toy, *flags, rules=RULES):
        toy.write(tmp_path / "data")
        flags = flags if "--strict" in flags else (*flags, "--no-report")
        result = cli("reconcile", "--index", define(tmp_path, rules), "--data", "data", *flags)
        return result._replace(err=" ".join(result.err.split()))

    return run


def table(name):
    return pl.read_csv(f"out/toy/reconcile/{name}.csv")


def causes(name="days"):
    return table(name).drop_nulls("cause").select("date", "security_id", "cause").rows()


def test_sound_data_has_no_gap(reconcile):
    result = reconcile(market(), "--strict")
    assert (result.status, "No gap past 1 bp" in result.out) == (0, True)
    days = table("days")
    assert days.columns[:6] == ["date", "official_level", "level", "gap_bp", "security_id", "cause"]
    assert days["level"].to_list() == approx(days["official_level"].to_list(), abs=0.0051)
    assert (causes(), table("baskets").height) == ([], 0)
    assert by_id(table("floats"), "free_float") == approx(FLOATS)


@pytest.mark.parametrize(("name", "factor"), [("A", 1.1), ("D", 0.93), ("E", 1000), ("F", 0.5)])
def test_a_wrong_close_is_named_on_its_day_and_the_next(reconcile, name, factor):
    reconcile(scale(market(), name, factor))
    assert causes() == [(FAULT, name, "wrong close"), (NEXT, name, "wrong close")]


def test_the_gap_is_our_return_less_the_official_one(reconcile):
    toy = market()
    value = sum(f * toy.quotes[n][day("2022-02-15")][0] for n, f in FLOATS.items())
    error = 0.1 * FLOATS["B"] * toy.quotes["B"][day(FAULT)][0]
    result = reconcile(scale(toy, "B", 1.1), "--strict")
    assert table("days").filter(date=FAULT)["gap_bp"][0] == approx(1e4 * error / value, abs=0.07)
    assert (result.status, f"past 1 bp on 2 sessions ({FAULT}" in result.err) == (5, True)
    assert "wrong close" in Path("out/toy/reconcile/report.html").read_text("utf-8")
    assert reconcile(toy, "--strict", "--no-report", "--tolerance", "200").status == 0
    assert causes() == []


def test_from_and_to_only_cut_what_is_shown(reconcile):
    toy = scale(market(), "B", 1.1)
    reconcile(toy)
    whole = table("days")
    reconcile(toy, "--from", FAULT, "--to", FAULT)
    assert table("days").rows() == whole.filter(date=FAULT).rows()


@pytest.mark.parametrize(("ratio", "terms"), [(2, "2 for 1"), (1.5, "3 for 2"), (0.1, "1 for 10")])
def test_a_missed_split_is_named_with_the_gaps_that_follow(reconcile, ratio, terms):
    reconcile(scale(market(), "D", 1 / ratio, until="2022-12-31"))
    assert {row[1:] for row in causes()} == {("D", "missed split")}
    assert table("days").filter(date=FAULT)["detail"][0] == f"of {terms}"


def test_a_split_on_the_wrong_day(reconcile):
    reconcile(scale(market(), "D", 0.5, until="2022-12-31").action("D", NEXT, "split", ratio=2))
    assert causes() == [(FAULT, "D", "misdated action"), (NEXT, "D", "misdated action")]


def test_two_faults_are_told_apart(reconcile):
    toy = scale(market(), "D", 0.5, until="2022-12-31")
    reconcile(scale(toy, "F", 1.3, "2022-03-02", "2022-03-02"))
    assert {row[1:] for row in causes()} == {("D", "missed split"), ("F", "wrong close")}


def test_on_the_last_day_the_cause_is_left_open(reconcile):
    reconcile(scale(market(FAULT), "D", 0.5))
    assert causes() == [(FAULT, "D", "wrong close or missed split")]


def test_a_wrong_first_close_is_not_called_a_dividend(reconcile):
    reconcile(scale(market(), "D", 1.1, START, START))
    assert causes() == [("2022-02-02", "D", "wrong close or missed dividend")]


@pytest.mark.parametrize("dividend", [8, 20])  # a fall of a fifth is also that of a split
def test_a_missed_dividend(reconcile, dividend):
    toy = market(dividend=dividend, return_type="total")
    reconcile(toy)
    assert causes() == [(FAULT, "C", "missed dividend")]
    assert float(table("days")["detail"].drop_nulls()[0].split()[2]) == approx(dividend, rel=0.01)
    assert "No gap" in reconcile(toy.dividend("C", FAULT, dividend)).out


def test_a_line_that_the_provider_dropped(reconcile):
    reconcile(market(dropped="G"))
    assert {row[1:] for row in causes()} == {("G", "changed basket")}


def test_a_wrong_float_shows_in_the_days_after_a_review(reconcile):
    reconcile(market("2022-04-08").shares("B", "2022-02-10", 1000, 0.7))
    assert {row[1:] for row in causes()} == {("B", "another float")}
    assert causes()[0][0] > REVIEW


def test_a_wrong_float_shows_in_the_next_basket_and_floats_mends_it(reconcile, cli):
    toy = basket(market("2022-03-25").shares("B", "2022-02-10", 1000, 0.7), REVIEW, **FLOATS)
    for row in toy.rows["holdings"][-len(FLOATS) :]:  # or it would only repeat the one held
        row["announced_on"] = day(REVIEW)
    assert "a float of 40.0% for our 70.0%" in " ".join(reconcile(toy).out.split())
    assert (causes("baskets"), causes()) == ([(REVIEW, "B", "another float")], [])
    values = {n: f * toy.quotes[n][day(REVIEW)][0] for n, f in FLOATS.items()}
    ours = values["B"] * 1.75 / (sum(values.values()) + 0.75 * values["B"])
    theirs = values["B"] / sum(values.values())
    assert table("baskets").filter(security_id="B").row(0)[2:5] == approx(
        (theirs, ours, ours - theirs)
    )
    assert cli("import", "out/toy/reconcile/floats.csv", "--data", "data").status == 0
    stored = pl.read_parquet("data/shares.parquet").filter(date=day(REVIEW))
    assert by_id(stored, "free_float") == approx(FLOATS)


def test_a_basket_shows_a_dropped_line_and_a_missed_split(reconcile):
    toy = scale(market(), "D", 0.5, until="2022-12-31")
    reconcile(basket(toy, "2022-02-22", **{n: f for n, f in FLOATS.items() if n != "A"} | {"D": 2}))
    assert {row[1:] for row in causes("baskets")} == {
        ("A", "changed basket"),
        ("D", "missed split"),
    }


def test_no_line_is_named_when_two_could_be(reconcile):
    """B and G weigh alike, and both jump by 10%. Only B's jump is false."""
    toy = Toy(START, "2022-02-25")
    for name in FLOATS:
        toy.line(name)
    basket(toy, START, **FLOATS).price("B", FAULT, 110, FAULT).price("G", FAULT, 110, FAULT)
    for on in toy.quotes["A"]:
        level(toy, on, 1010 if on == day(FAULT) else 1000)
    assert "2 of 19 sessions" in reconcile(toy).out
    assert causes() == []


def test_one_missing_close_is_named(reconcile):
    reconcile(market().idle("D", FAULT, FAULT))
    assert causes() == [(FAULT, "D", "wrong close"), (NEXT, "D", "wrong close")]


@pytest.mark.parametrize(("idle", "detail"), [("DFH", "3 lines (D, F, H)"), (FLOATS, "no line")])
def test_missing_closes_get_only_a_detail(reconcile, idle, detail):
    toy = market()
    for name in idle:
        toy.idle(name, FAULT, FAULT)
    reconcile(toy)
    assert causes() == []
    assert detail in table("days").filter(date=FAULT)["detail"][0]


@pytest.mark.parametrize(
    ("lacking", "note", "kind"),
    [
        ("official_levels", "No return is compared", "no_return_compared"),
        ("holdings", "No basket is compared", "no_basket_compared"),
    ],
)
def test_it_says_what_is_lacking(reconcile, lacking, note, kind):
    toy = market("2022-03-25")
    del toy.rows[lacking]
    result = reconcile(toy, "--strict")
    assert (result.status, note in result.err) == (0, True)
    summary = json.loads(Path("out/toy/reconcile/summary.json").read_bytes())
    assert kind in {finding["kind"] for finding in summary["findings"]}
    assert (summary["sessions"], table("floats").height) == (
        (5, 0) if lacking == "holdings" else (0, 8)
    )


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        (("--tolerance", "-1"), 2, "not a number of basis points"),
        (("--return", "net"), 1, "give --return as one of: price"),
        (("--from", "2023-01-01"), 1, "its levels run from 2022-02-01 to 2022-03-10"),
        (("--set", "id=other"), 1, "no rows of this index, only of toy"),
    ],
)
def test_what_cannot_be_reconciled(reconcile, flags, status, message):
    result = reconcile(market(), *flags)
    assert (result.status, message in result.err) == (status, True)


def test_a_forgotten_data_folder_is_named(cli):
    result = cli("reconcile", "--index", "msci-colcap")
    assert result.status == 1
    assert "fictional sample" in result.err
