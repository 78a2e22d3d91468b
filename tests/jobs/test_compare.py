import json
from datetime import date
from itertools import permutations
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from pytest import approx

import colidx
from colidx.definition.load import load_definition
from colidx.jobs.compare.differences import differences
from colidx.jobs.compare.sweep import parse_sweep
from colidx.vocabulary.measures import FAMILIES
from tests.toy import QUARTERLY, Toy, by_id, define, sessions

CAPPED = "capping: [{per: company, max: 100%}]"


@pytest.fixture
def compare(cli, tmp_path):
    """Caps of 60, 20 and 20 thousand. BIG rises 10% on 1 April, between the two reviews."""
    toy = Toy().line("BIG", shares=600).line("MID", shares=200).line("LOW", shares=200)
    toy.price("BIG", "2022-04-01", 110).rate("COP", 4000).rate("COP", 5000, "2022-05-02")
    data = toy.write(tmp_path / "data")
    return lambda *arguments: cli("compare", *arguments, "--data", data, "--no-report")


def table(tmp_path, name):
    (file,) = (tmp_path / "out" / "compare").glob(f"*/{name}.csv")
    return pl.read_csv(file, try_parse_dates=True)


def test_a_what_if_is_set_against_the_definition_itself(compare, tmp_path):
    toy = define(tmp_path, CAPPED)
    run = compare(toy, "--set", "capping.company.max=50%", "--date", "2022-03", "--json")
    a, b = json.loads(run.out)["sides"]

    # 0.6, 0.2, 0.2 capped at 0.5 is 0.5, 0.25, 0.25; so BIG's 10% gives 6% and 5%.
    weights = table(tmp_path, "weights").filter(side="B")
    assert by_id(weights, "difference") == approx({"BIG": -0.1, "MID": 0.05, "LOW": 0.05})
    assert b["one_way_difference"] == approx(0.1)
    assert [side["performance"][0]["cumulative"] for side in (a, b)] == approx([0.06, 0.05])
    # In June BIG is 55 of 105, and is cut back to a half.
    turnover = table(tmp_path, "reviews").filter(side="B")["one_way_turnover"].to_list()
    assert turnover == [None, approx(55 / 105 - 0.5)]
    # The returns differ by 1% on one of n days, a deviation of 1% / sqrt(n); the span is 104 days.
    assert b["tracking_error"]["price_return"] == approx(0.01 * np.sqrt(365.25 / 104))
    assert table(tmp_path, "rules").row(0)[:4] == ("B", "capping.company.max", "100%", "50%")


def test_sides_may_differ_in_reviews_and_currency(compare, tmp_path):
    base = QUARTERLY.replace("COP", "USD").replace("[3, 6, 9, 12]", "[4]").replace("toy", "april")
    other = define(tmp_path, "weighting: {by: equal}\nbase_value: 50", base, "april")
    run = compare(define(tmp_path), other, "--date", "2022-06", "--json")
    summary = json.loads(run.out)

    # Good Friday moves April's review to Wednesday the 13th. No peso price moves after it.
    assert (summary["from"], summary["review"]["basis"]) == ("2022-04-13", "close")
    levels = table(tmp_path, "levels")
    assert levels["price_return"].to_list() == approx([1000] * levels.height)
    assert levels.filter(side="B").height == len(sessions("2022-04-13", "2022-06-30"))
    weights = table(tmp_path, "weights")
    assert by_id(weights.filter(side="A"), "weight")["BIG"] == approx(66 / 106)
    # April made them equal at the closes of the 8th, after BIG had risen.
    assert by_id(weights.filter(side="B"), "weight")["BIG"] == approx(1 / 3)
    said = {finding["kind"]: finding["message"] for finding in summary["findings"]}
    assert said["levels_converted"] == "(B) The levels are converted from USD to COP."
    assert said["basket_in_force"].startswith("(B) No review is effective on 2022-06-17")
    assert said["no_dividends"].startswith("The data")  # both sides have it


def test_settings_leave_the_first_of_several_definitions_alone(compare, tmp_path):
    toy = define(tmp_path, CAPPED)
    run = compare(toy, toy, toy, "--set", "capping.company.max=50%", "--date", "2022-03")
    weights = table(tmp_path, "weights").filter(security_id="BIG")["weight"]
    assert weights.to_list() == approx([0.6, 0.5, 0.5])
    assert max(map(len, run.out.splitlines())) <= 80


def test_a_sweep_has_a_row_for_a_value_that_cannot_be_met(compare, tmp_path):
    run = compare(define(tmp_path, CAPPED), "--sweep", "capping.company.max=50%,30%,40%")
    rows = table(tmp_path, "sweep")
    assert rows["value"].to_list() == [None, "50%", "30%", "40%"]
    assert rows["total_return"].to_list() == [approx(0.06), approx(0.05), None, approx(0.04)]
    assert "cannot be met by 3 companies" in rows["problem"][2]
    assert run.status == 0 and "At 30% the index cannot be run" in run.out


def test_a_sweep_computes_a_shared_measure_once(compare, tmp_path, monkeypatch):
    days, advt = [], FAMILIES["advt_#m"]
    counting = advt._replace(function=lambda *a: days.append(a[1]) or advt.function(*a))
    monkeypatch.setitem(FAMILIES, "advt_#m", counting)
    toy = define(tmp_path, "eligibility: [{measure: advt_1m, min: 1}]")
    compare(toy, "--sweep", "eligibility.advt_1m.min=2,3,4")
    assert days == [date(2022, 2, 28), date(2022, 5, 31)]


def test_a_comma_inside_brackets_belongs_to_its_value():
    assert parse_sweep("reviews.0.months=[3, 9], [6]") == ("reviews.0.months", ["[3, 9]", "[6]"])


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ((), 2, "nothing to set against"),
        (("--sweep", "capping.company.max"), 2, "lacks a path or a value"),
        (("--sweep", "base_value=1,000"), 2, "comma inside a number"),
        (("--sweep", "capping.company.max=50%,half"), 1, "is not a figure"),
        (("--set", "base_value=1", "--date", "2022-05"), 2, "2022-03-18 and 2022-06-17"),
        (("--set", "base_value=1", "--from", "2022-06-30"), 1, "share only 1"),
    ],
)
def test_what_cannot_be_compared_is_refused(compare, tmp_path, arguments, status, message):
    run = compare(define(tmp_path, CAPPED), *arguments)
    assert (run.status, run.out) == (status, "")
    assert message in run.err and not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("sp-colombia-select", "sp-colombia-select-proposed"),
        ("ftse-col20", "msci-all-colombia-capped"),
        ("msci-all-colombia", "sp-colombia-dividend"),
    ],
)
def test_the_rules_that_differ_are_settings_that_turn_one_into_the_other(tmp_path, first, second):
    first = define(tmp_path, f"extends: {first}\namendments: []", base="")
    day, other = date(2024, 1, 1), load_definition(second)
    found = [dated.difference for dated in differences(load_definition(first), other, day, day)]
    assert found
    turned = load_definition(first, [f"{path}={value or ''}" for path, _, value in found])
    assert differences(turned, other, day, day) == []


def test_a_difference_is_dated_by_the_amendments(tmp_path):
    amended = f"{CAPPED}\namendments: [{{from: 2022-05-01, set: {{capping.company.max: 50%}}}}]"
    sides = [define(tmp_path, CAPPED.replace("100%", "1.0")), define(tmp_path, amended, name="b")]
    (found,) = differences(*map(load_definition, sides), date(2022, 1, 1), date(2022, 12, 31))
    assert found[:3] == (("capping.company.max", "1.0", "50%"), date(2022, 5, 1), None)


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("capping.company.max=12%", ("Limit on each company, maximum", "100%", "12%")),
        ("capping.1={per: sector, max: 40%}", ("Limit on each sector", "not set", "maximum 40%")),
        ("eligibility.0.min=7", ("Screen on ADVT over 3 months, minimum", "5", "7")),
        ("eligibility.big=", ("Screen 'big'", "measure float cap, in the top 2", "not set")),
        (
            "eligibility.0.measure=advt_6m",
            (
                "Screen on ADVT over 3 months",
                "minimum 5",
                "screen on ADVT over 6 months (minimum 5)",
            ),
        ),
        ("selection.rank_by=advt_6m", ("Selection, ranked by", "float cap", "ADVT over 6 months")),
        ("measures.by=price * 3", ("Formulas, by", "price * 2", "price * 3")),
        ("float.holders.large_from=9%", ("Float factors, holders, large_from", "5%", "9%")),
    ],
)
def test_a_rule_is_named_in_words_or_else_by_its_key(tmp_path, setting, words):
    rules = (
        CAPPED,
        "eligibility: [{measure: advt_3m, min: 5}, {name: big, measure: float_cap, top: 2}]",
        "selection: {rank_by: float_cap}",
        "measures: {by: price * 2}",
        "float: {holders: {large_from: 5%}}",
    )
    toy, day = define(tmp_path, "\n".join(rules)), date(2022, 1, 1)
    (found,) = differences(load_definition(toy), load_definition(toy, [setting]), day, day)
    assert found.words[:3] == words


def test_any_two_definitions_have_words_for_their_differences():
    files = (Path(__file__).parents[2] / "configs").rglob("*.yaml")
    definitions = [load_definition(file) for file in files if file.parent.name != "common"]
    assert len(definitions) > 10
    for base, other in permutations(definitions, 2):
        for dated in differences(base, other, date(2015, 1, 1), date(2026, 1, 1)):
            name, old, new, _ = dated.words
            assert name and old != new, dated


def test_the_page_gives_a_rules_words_and_its_path(cli, tmp_path):
    data = Toy().line("A").line("B").line("C").write(tmp_path / "data")
    run = cli("compare", define(tmp_path, CAPPED), "--set", "capping.0.max=50%", "--data", data)
    assert "Limit on each company, maximum: 100% -> 50%" in run.out
    page = next(tmp_path.glob("out/compare/*/report.html")).read_text("utf-8")
    assert 'Limit on each company, maximum <small class="under">capping.company.max<' in page


def test_many_sides_fit_one_screen_and_verbose_shows_them_all(compare, tmp_path):
    toy = define(tmp_path, CAPPED)
    sweep = "capping.company.max=" + ",".join(f"{n}%" for n in range(20, 90))
    for arguments in ([toy, "--sweep", sweep], [*[toy] * 25, "--set", "capping.0.max=50%"]):
        run = compare(*arguments)
        assert run.status == 0 and len((run.out + run.err).splitlines()) <= 60
    assert "Y - A" in compare(*arguments, "--verbose").out


def test_the_impact_study_of_the_consultation(cli, shared, tmp_path):
    names = ("sp-colombia-select", "sp-colombia-select-proposed")
    run = cli("compare", *names, "--date", "2022-03-18", "--data", shared / "bvc")
    assert "GRUBOLIVAR gives way to MINEROS" in run.out  # Appendix II
    assert len((run.out + run.err).splitlines()) <= 60
    assert "Screen on float cap, minimum: 600 billion -> 500 billion" in run.out
    assert (tmp_path / "out/compare" / "-vs-".join(names) / "report.html").is_file()

    months = ["2020-03", "2020-09", "2021-03", "2021-09", "2022-03"]
    printed = [14, 13, 13, 15, 14, 14, 14, 14, 17, 15]  # Impact Analysis: actual, then theoretical
    ours = table(tmp_path, "reviews").filter(pl.col("month").is_in(months))["eligible_companies"]
    # As docs/analysis.md has it: seven agree, and three are one short.
    assert (pl.Series(printed) - ours).to_list() == [1, 0, 0, 0, 1, 0, 0, 0, 1, 0]


@pytest.mark.parametrize(
    "sweep",
    [
        {"capping.company.max": ["10%", "20%"], "weighting.by": ["company_float_cap", "equal"]},
        {"eligibility.0.min": ["600 billion", "2 trillion"]},
    ],
)
def test_sides_that_share_a_selection_have_the_levels_of_their_own_backtests(sweep):
    """The sample has a frozen line in September 2021, whose old weight is each side's own."""
    span = {"start": "2021-01", "end": "2022-06"}
    result = colidx.compare("sp-colombia-select", sweep=sweep, **span)
    side = result.summary["sides"][-1]
    alone = colidx.backtest("sp-colombia-select", settings=side["settings"], **span).levels
    ours = result.levels.filter(side=side["side"])["price_return"]
    assert ours.to_list() == approx(alone.filter(currency="COP")["price_return"].to_list())
