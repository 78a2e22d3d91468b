"""Histories that start from a provider's basket and level, on markets worked out by hand."""

import json
from pathlib import Path

import polars as pl
import pytest
from pytest import approx

import colidx
from tests.toy import Toy, by_id, day, define

FLOAT_CAP = "weighting: {by: float_cap}\n"
SCREENED = FLOAT_CAP + "eligibility: [{name: liquid, measure: advt_12m, min: 1}]\n"


def basket(toy, on, index="toy", **index_shares):
    for name, count in index_shares.items():
        toy.add("holdings", index=index, date=on, security_id=name, index_shares=count)
    return toy


def level(toy, on, value, return_type="price", **columns):
    figures = {"level": value, "return_type": return_type, **columns}
    return toy.add("official_levels", index="toy", date=on, **figures)


def market(start="2022-02-09", last="2022-03-31"):
    """By the rules, A, B and C weigh 60%, 30% and 10%. Officially A has 25% and B 75%."""
    toy = Toy("2022-02-01", last).line("A", shares=6000).line("B", shares=3000).line("C")
    return level(basket(toy, start, A=1, B=3), start, 2000)


def levels(result, column="price_return"):
    return {str(on): value for on, value in result.levels.select("date", column).iter_rows()}


def sources(result):
    return [(str(on), by) for on, by in result.reviews.select("effective_date", "source").rows()]


@pytest.fixture
def backtest(tmp_path):
    def run(toy, rules=FLOAT_CAP, **options):
        return colidx.backtest(define(tmp_path, rules), data=toy.frames(), **options)

    return run


# The review's reference date is 02-28, its pricing date 03-11, and it takes effect on 03-18.
@pytest.mark.parametrize("start", ["02-09", "02-28", "03-03", "03-11", "03-15", "03-17"])
def test_the_history_starts_on_any_session(backtest, start):
    toy = market(f"2022-{start}").price("A", "2022-03-18", 120).price("C", "2022-03-22", 200)
    result = backtest(toy)
    found = levels(result)
    assert (min(found), found[min(found)]) == (f"2022-{start}", approx(2000))
    assert found["2022-03-18"] == approx(2000 * (1 + 0.25 * 0.2))
    assert found["2022-03-22"] == approx(2100 * (1 + 100 / (720 + 300 + 100)))
    assert sources(result) == [(f"2022-{start}", "official"), ("2022-03-18", "rules")]


def test_an_official_basket_outranks_the_review_of_its_day(backtest):
    result = backtest(market("2022-03-18").price("A", "2022-03-22", 120))
    assert levels(result)["2022-03-22"] == approx(2100)
    assert sources(result) == [("2022-03-18", "official")]
    assert by_id(result.constituents, "weight") == approx({"A": 0.25, "B": 0.75})
    assert set(result.constituents["source"]) == {"official"}


def test_turnover_is_that_of_the_basket_held(backtest):
    result = backtest(basket(market(), "2022-03-18", A=1, B=1))
    assert sources(result) == [("2022-02-09", "official"), ("2022-03-18", "official")]
    assert result.reviews.row(1)[1:5] == (2, 0, 0, approx(0.25))


def test_a_repeated_basket_is_no_event_on_any_scale(backtest):
    toy = basket(basket(market(last="2022-02-25"), "2022-02-10", A=1, B=3), "2022-02-15", A=7, B=21)
    result = backtest(toy.price("A", "2022-02-14", 120))
    assert sources(result) == [("2022-02-09", "official")]
    assert result.events["kind"].to_list() == ["base"]
    assert levels(result)["2022-02-25"] == approx(2100)


def test_the_level_is_never_reset_and_from_rebases_it(backtest):
    toy = level(market(), "2022-02-14", 2500).price("A", "2022-02-15", 120)
    found = levels(backtest(toy))
    assert [found["2022-02-14"], found["2022-02-15"]] == approx([2000, 2100])
    rebased = levels(backtest(toy, start="2022-02-14"))
    assert [rebased["2022-02-14"], rebased["2022-02-15"]] == approx([1000, 1050])


def test_each_series_is_set_on_its_own_first_day(backtest):
    toy = market().price("A", "2022-02-10", 120).dividend("B", "2022-02-15", 14)
    result = backtest(level(toy, "2022-02-11", 4200, "total"))
    total, net = levels(result, "total_return"), levels(result, "net_return")
    assert [total["2022-02-09"], total["2022-02-15"]] == approx([4000, 4200 * (1 + 42 / 420)])
    assert [net["2022-02-09"], net["2022-02-15"]] == approx([2000, 2100 * 1.1])


def test_with_no_official_level_the_rules_start_the_index_if_they_can(backtest):
    toy = market()
    del toy.rows["official_levels"]
    assert sources(backtest(toy))[-1] == ("2022-03-18", "rules")
    screened = backtest(toy, SCREENED)
    assert screened.levels.row(0)[:3] == (day("2022-02-09"), "COP", 1000)


def test_a_review_that_the_data_does_not_cover_keeps_the_members(tmp_path):
    result = colidx.rebalance(define(tmp_path, SCREENED), "2022-03", data=market().frames())
    assert by_id(result.proforma, "weight") == approx({"A": 2 / 3, "B": 1 / 3})
    note = next(note for note in result.summary["notes"] if "members are kept" in note)
    assert "liquid" in note and "prices start on 2022-02-01" in note


def test_such_a_review_keeps_the_members_that_current_gives(tmp_path):
    current = pl.DataFrame({"security_id": ["B", "C"]})
    result = colidx.rebalance(
        define(tmp_path, SCREENED), "2022-03", data=market().frames(), current=current
    )
    assert by_id(result.proforma, "weight") == approx({"B": 0.75, "C": 0.25})


def test_no_review_is_held_before_the_first(backtest):
    result = backtest(market(last="2022-06-30"), FLOAT_CAP + "first_review: 2022-04-01")
    assert sources(result) == [("2022-02-09", "official"), ("2022-06-17", "rules")]


def test_until_companies_takes_one_line_of_each_new_company(tmp_path):
    toy = Toy("2022-02-01", "2022-03-31").line("A", shares=900, company_id="A")
    toy.line("PFA", shares=800, company_id="A").line("B", shares=700).line("C", shares=600)
    rules = "selection: {rank_by: float_cap, steps: [{take: eligible, until_companies: 2}]}"
    result = colidx.rebalance(define(tmp_path, rules), "2022-03", data=toy.frames())
    assert set(result.proforma["security_id"]) == {"A", "B"}


def test_with_increases_only_a_buy_back_waits(backtest):
    toy = market(last="2022-02-25").shares("A", "2022-02-14", 12000).shares("B", "2022-02-14", 1500)
    rules = FLOAT_CAP + "maintenance: {shares: {min_change: 5%, increases_only: true}}"
    result = backtest(toy.price("A", "2022-02-22", 200), rules)
    assert levels(result)["2022-02-22"] == approx(2000 * (2 * 200 + 300) / (2 * 100 + 300))


@pytest.mark.parametrize(("unknown", "rule"), [("shares", "shares"), ("free_float", "floats")])
def test_a_first_count_or_float_does_not_change_the_official_basket(backtest, unknown, rule):
    toy = Toy("2022-02-01", "2022-02-25").line("A", **{unknown: None}).line("B")
    level(basket(toy, "2022-02-09", A=1, B=3), "2022-02-09", 2000)
    toy.shares("A", "2022-02-14", 1000, 0.5).price("A", "2022-02-22", 200)
    result = backtest(toy, f"maintenance: {{{rule}: {{notice: 0}}}}")
    assert levels(result)["2022-02-22"] == approx(2500)


@pytest.mark.parametrize(("rule", "expected"), [("", 2000), ("keep_bankrupt: {}", 1750)])
def test_a_bankrupt_line_can_be_kept(backtest, rule, expected):
    toy = market(last="2022-02-25").action("A", "2022-02-14", "bankruptcy")
    result = backtest(toy.price("A", "2022-02-16", 50), f"{FLOAT_CAP}maintenance: {{{rule}}}")
    assert levels(result)["2022-02-16"] == approx(expected)


@pytest.fixture
def command(cli, tmp_path):
    """On the screened index, which only its official basket can start."""
    toy = market().price("A", "2022-02-14", 120)
    level(level(toy, "2022-02-11", 2000), "2022-02-14", 2098).write(tmp_path / "data")
    define(tmp_path, SCREENED)

    def run(*words):
        index = [] if words[0] == "compare" else ["--index", "toy.yaml"]
        result = cli(*words, *index, "--data", "data")
        assert result.status == 0, result.err
        return result._replace(err=" ".join(result.err.split()))

    return run


def test_trades_start_from_the_official_basket(command):
    """A goes from 120 of 420 to 720 of 1,020 of the fund."""
    command("trades", "--date", "2022-03", "--aum", "714000")
    (path,) = Path("out").rglob("trades.csv")
    assert by_id(pl.read_csv(path), "shares") == {"A": 2500, "B": -3000}


def test_explain_says_that_the_screens_were_not_tested(command):
    result = command("explain", "C", "--date", "2022-03")
    assert "members are kept" in " ".join(result.out.split()) + result.err


def test_check_finds_that_the_index_can_run(command):
    assert "2022-02-09" in command("check").out


def test_compare_replays_both_sides_from_the_official_basket(command):
    found = command("compare", "toy.yaml", "--set", "weighting.by=equal", "--json")
    assert json.loads(found.out)["from"] == "2022-02-09"


def test_live_starts_from_the_official_level(command):
    Path("feed.csv").write_text("time,security,price\n15:00:00,B,114\n")
    assert ",2310" in command("live", "--date", "2022-02-15", "feed.csv").out  # 2100 × 462 / 420


def test_the_page_shows_which_baskets_are_official(command):
    command("backtest")
    page = Path("out/toy/backtest/report.html").read_text("utf-8")
    assert '2022-02-09</td><td class="tight">official</td>' in page


def test_nightly_reports_the_days_gap(command):
    def official(session):
        result = command("nightly", "--as-of", session)
        summary = json.loads(Path(f"out/toy/daily/{session}/summary.json").read_bytes())
        return summary["official"], result

    found, result = official("2022-02-11")
    assert (found["level"], found["gap_bp"], "warning: toy" in result.err) == (2000, 0, False)
    found, result = official("2022-02-14")  # 5% for our part, and 4.9% officially
    assert [found[key] for key in ("level", "gap_bp", "difference")] == approx([2098, 10, 2])
    assert "2,098.00; the day's gap is +10.00 bp" in result.out
    assert "warning: toy: The price return of 2022-02-14 is +10.0 bp" in result.err
    assert official("2022-02-15")[0] is None


def test_official_levels_that_arrive_later_restate_the_nights(cli, tmp_path):
    toy = market()
    rows = toy.rows.pop("official_levels")
    arguments = ("nightly", "--index", define(tmp_path, SCREENED), "--data", "data", "--as-of")
    toy.write(tmp_path / "data")
    assert cli(*arguments, "2022-02-10").status == 0
    toy.rows["official_levels"] = rows
    toy.write(tmp_path / "data")
    assert "restated" in cli(*arguments, "2022-02-11").err
    restated = pl.read_csv("out/toy/daily/2022-02-11/restatements.csv")
    assert set(restated.select("date", "old", "new").rows()) == {("2022-02-10", 1000, 2000)}


@pytest.mark.parametrize(
    "words", [("backtest", "--no-report"), ("nightly", "--as-of", "2022-02-14")]
)
def test_a_folder_that_cannot_start_the_colcap_skips_it(cli, tmp_path, monkeypatch, words):
    market().write(tmp_path / "data")
    (tmp_path / "mine").mkdir()
    define(tmp_path / "mine", FLOAT_CAP)
    monkeypatch.setenv("COLIDX_CONFIGS", "mine")
    result = cli(*words, "--data", "data", "--verbose")
    assert (result.status, "msci-colcap is skipped" in result.err) == (0, True)
