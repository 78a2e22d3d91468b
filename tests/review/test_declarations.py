"""What a measure, an action or a limit declares is all that the engine needs of it."""

from fnmatch import fnmatch

import numpy as np
import polars as pl
import pytest
from pytest import approx

import colidx
from colidx.errors import ColidxError
from colidx.jobs.inputs import replay_review
from colidx.jobs.request import Request
from colidx.review.columns import WORKING_COLUMNS
from colidx.shipped import CONFIGS
from colidx.text import Text
from colidx.vocabulary.measures import FAMILIES
from colidx.vocabulary.measures.family import Family
from tests.toy import Toy, by_id, define


@pytest.mark.parametrize("inputs", [("closes",), ("trades",)])
def test_a_new_measure_waits_for_its_window(monkeypatch, tmp_path, inputs):
    def ones(source, day, currency, months):
        return np.ones(source.market.size)

    family = Family("ratio", lambda months: Text("new"), "months", inputs, ones, (12,))
    monkeypatch.setitem(FAMILIES, "new_#m", family)
    rules = define(tmp_path, "eligibility: [{measure: new_12m, min: 1}]")
    frames = Toy("2021-04-01", "2022-06-30").line("A").frames()
    assert colidx.backtest(rules, frames).summary["from"] == "2022-06-17"
    with pytest.raises(ColidxError, match=r"prices start on 2021-04-05, but .* from 2021-0[23]"):
        colidx.rebalance(rules, "2022-03", frames)


@pytest.mark.parametrize("path", sorted(CONFIGS.glob("*.yaml")), ids=lambda path: path.stem)
def test_every_working_column_is_listed(path):
    month = "2022-06" if "ftse" in path.stem else "2022-09" if "select" in path.stem else None
    outcome, *_ = replay_review(Request(), path.stem, month)
    listed = [name for columns in WORKING_COLUMNS.values() for name in columns]
    working = [name for name in outcome.review.sheet.columns if name.startswith("_")]
    assert [name for name in working if not any(fnmatch(name, each) for each in listed)] == []


def test_the_verdicts_give_each_tests_margin_and_the_one_that_decides(tmp_path):
    # At a price of 100, A trades 900 a day and B 1,500. Their full caps are 100 and 50 thousand.
    toy = Toy().line("A", volume=9).line("B", volume=15, shares=500).line("C", volume=20)
    either = "{any: [{measure: advt_1m, min: 1000}, {measure: full_cap, min: 200000}]}"
    rules = define(tmp_path, f"eligibility: [{either}]")
    verdicts = replay_review(Request(toy.frames()), rules, "2022-03")[0].review.verdicts
    tests = verdicts.frame.drop_nulls("value").filter(pl.col("line") < 2)
    assert tests["value"].to_list() == [900, 100_000, 1500, 50_000]
    assert tests["margin"].to_list() == approx([-0.1, -0.5, 0.5, -0.75])
    assert tests["counts_against"].to_list() == [True, True, False, False]
    (screen,) = verdicts.screens(0)
    assert (screen.margin, verdicts.deciding(screen).threshold) == (approx(-0.1), 1000)


def with_a_young_line():
    """C has no return over a month at the March review."""
    toy = Toy("2022-01-03").line("A").line("B").line("C", since="2022-03-01")
    return toy.price("A", "2022-03-01", 110).price("B", "2022-03-01", 90)


@pytest.mark.parametrize("order", ["", "order: descending, ", "order: ascending, "])
@pytest.mark.parametrize("per", ["line", "company"])
@pytest.mark.parametrize(("unknown", "members"), [("last", "ABC"), ("skip", "AB")])
def test_unknown_alone_decides_whether_a_line_with_no_figure_is_taken(
    tmp_path, order, per, unknown, members
):
    selection = (
        f"selection: {{{order}per: {per}, rank_by: return_1m, count: 3, unknown: {unknown}}}"
    )
    result = colidx.rebalance(define(tmp_path, selection), "2022-03", with_a_young_line().frames())
    assert "".join(sorted(result.proforma["security_id"])) == members
    assert by_id(result.sheet, "rank")["C"] == 3


def test_a_quota_holds_when_unknown_figures_rank_last(tmp_path):
    toy = Toy().line("A", shares=300, sector="Oil").line("B", shares=200, sector="Oil")
    rules = "selection: {count: 2, at_most: {per: sector, count: 1}, unknown: last}"
    result = colidx.rebalance(
        define(tmp_path, rules), "2022-03", toy.line("C", shares=100, sector="Gas").frames()
    )
    assert sorted(result.proforma["security_id"]) == ["A", "C"]


def test_the_reserve_list_says_its_order_and_marks_those_not_eligible(cli, shared):
    run = cli(
        "rebalance", "--index", "sp-colombia-select", "--data", shared / "bvc", "--date", "2021-09"
    )
    rows = run.out.split("Reserve list, in order of filling")[1].splitlines()[3:6]
    marked = {row.split()[1]: row.endswith("not eligible") for row in rows}
    assert marked == {"PROMIGAS": False, "BVC": True, "MINEROS": True}
