"""Companies with several lines, on markets worked out by hand."""

import pytest
from pytest import approx

import colidx
from tests.rulebooks.msci_market import Market, rungs
from tests.toy import Toy, by_id, define

ONE_LINE = (
    "selection: {one_line_by: float_cap}\nweighting: {by: company_float_cap, as_of: pricing}\n"
)


def two_lines(last="2022-06-30"):
    """The company's float cap is 50 + 100 = 150 thousand, and so is ECO's."""
    toy = Toy("2022-02-01", last).line("CEM", free_float=0.5).line("PF", company_id="CEM")
    return toy.line("ECO", shares=1500)


def convert(toy, on, into="CEM"):
    return toy.action("PF", on, "merger", other_id=into, ratio=1).idle("PF", on)


@pytest.mark.parametrize("on", ["2022-05-18", "2022-06-02", "2022-06-14"])
@pytest.mark.parametrize(
    "rules",
    [
        ONE_LINE,
        ONE_LINE + "maintenance: {treatment: non_market_cap}",
        "weighting: {by: float_cap}",
        "maintenance: {shares: {}, floats: {}}",
        "maintenance: {treatment: non_market_cap}",
    ],
)
def test_a_conversion_leaves_the_companys_weight_as_it_was(tmp_path, rules, on):
    toy = convert(two_lines(), on).price("CEM", "2022-06-23", 110)
    history = colidx.backtest(define(tmp_path, rules), toy.frames())
    assert history.reviews["one_way_turnover"][-1] == approx(0, abs=1e-12)
    assert history.levels["price_return"][-1] == approx(1050)


def test_converted_shares_keep_their_float_in_a_formula_until_the_next_row(tmp_path):
    index = define(tmp_path, "measures: {size: float_cap * 2}\nweighting: {by: size}")
    toy = convert(two_lines(), "2022-05-18")
    assert by_id(colidx.rebalance(index, "2022-06", toy.frames()).proforma, "weight")[
        "CEM"
    ] == approx(0.5)
    result = colidx.rebalance(index, "2022-06", toy.shares("CEM", "2022-05-25", 2000, 0.5).frames())
    assert by_id(result.proforma, "weight")["CEM"] == approx(100 / 250)


@pytest.mark.parametrize("on", ["2022-05-18", "2022-06-02", "2022-06-14"])
def test_a_new_line_has_its_targets_past_at_the_next_review(tmp_path, on):
    """It has no row in shares, and too short a life of its own for either screen."""
    screens = "[{measure: advt_1m, min: 900}, {measure: months_listed, min: 3}]"
    toy = Toy("2022-01-03").line("OLD", free_float=0.5).line("ECO", shares=500)
    toy.line("NEW", 50, None, since=on, volume=20).price("NEW", "2022-06-23", 55)
    toy.action("OLD", on, "merger", other_id="NEW", ratio=2).idle("OLD", on)
    history = colidx.backtest(define(tmp_path, f"eligibility: {screens}"), toy.frames())
    assert history.reviews["one_way_turnover"][-1] == approx(0, abs=1e-12)
    assert history.levels["price_return"][-1] == approx(1050)


def test_two_members_that_merge_into_a_new_line_leave_one_vacancy(tmp_path):
    """A holder of A and B gets 2,000 shares of NEW for 220 thousand, whatever their closes were."""
    toy = Toy("2022-02-01", "2022-04-29").line("A").line("B").price("B", "2022-04-01", 120)
    toy.line("C", shares=500).line("D", shares=400).line("NEW", 121, 2000, since="2022-04-19")
    for name in "AB":
        toy.action(name, "2022-04-19", "merger", other_id="NEW", ratio=1).idle(name, "2022-04-19")
    index = define(tmp_path, "selection: {count: 2}\nmaintenance: {replacement: {}}")
    history = colidx.backtest(index, toy.frames())
    assert history.events.filter(kind="replacement")["security_id"].to_list() == ["C"]
    assert history.levels["price_return"][-1] == approx(1100 * (242 + 50) / (220 + 50))


def test_an_acquirer_that_never_trades_is_no_new_line(tmp_path):
    toy = two_lines("2022-05-20").add("securities", security_id="ABROAD")
    history = colidx.backtest(define(tmp_path), convert(toy, "2022-05-18", "ABROAD").frames())
    assert history.events["detail"][-1].startswith("taken over by ABROAD")


def test_risk_weighted_keeps_two_members_that_merge_into_a_new_line():
    market = Market("2023-01-31", **dict.fromkeys(rungs(4), 1000)).stock(
        "NEW", 2000, since="2023-01-17"
    )
    for name in rungs(2):
        market.action(name, "2023-01-17", "merger", other_id="NEW", ratio=1).idle(
            name, "2023-01-17"
        )
    history = market.price("NEW", "2023-01-24", 1100).history("msci-colombia-risk-weighted")
    assert history.levels.filter(currency="COP")["price_return"][-1] == approx(1050)


@pytest.mark.parametrize(("maintenance", "end"), [("{shares: {}}", 1060), ("{}", 1050)])
def test_a_new_sibling_moves_the_line_that_carries_its_company(tmp_path, maintenance, end):
    toy = Toy("2022-02-01", "2022-05-20").line("CEM").line("ECO")
    toy.line("PF", shares=500, since="2022-04-20", company_id="CEM")
    toy.price("CEM", "2022-05-04", 110).price("PF", "2022-05-04", 110)
    history = colidx.backtest(
        define(tmp_path, f"{ONE_LINE}maintenance: {maintenance}"), toy.frames()
    )
    assert history.levels["price_return"][-1] == approx(end)


def test_a_carried_sibling_that_stops_trading_gets_a_constituents_warning(tmp_path):
    index, frames = define(tmp_path, ONE_LINE), two_lines().idle("CEM", "2022-04-20").frames()
    for result in (colidx.backtest(index, frames), colidx.rebalance(index, "2022-06", frames)):
        assert any("CEM has no close after 2022-04-19" in note for note in result.summary["notes"])


@pytest.mark.parametrize("as_of", ["pricing", "reference"])
def test_a_parents_rights_issue_does_not_change_its_childs_count(tmp_path, as_of):
    toy = Toy("2022-02-01").line("A").line("B").line("KID", 40, None, since="2022-06-02")
    toy.action("A", "2022-06-02", "spin_off", other_id="KID", ratio=1).price("A", "2022-06-02", 60)
    toy.action("A", "2022-06-07", "rights", ratio=0.5, price=30).price("A", "2022-06-07", 50)
    result = colidx.rebalance(
        define(tmp_path, f"weighting: {{as_of: {as_of}}}"), "2022-06", toy.frames()
    )
    assert by_id(result.proforma, "shares") == approx({"A": 1500, "B": 1000, "KID": 1000})
    weights = by_id(result.proforma, "weight")
    assert weights["KID"] / weights["A"] == approx(40 / 75)


@pytest.mark.parametrize(
    ("formula", "figure"),
    [
        ("price", (50 * 100 + 200 * 200) / 250),
        ("zscore(float_cap) * 0 + price", (50 * 100 + 200 * 200) / 250),
        ("company_float_cap", 250_000),
        ("float_cap", 250_000),
        ("sqrt(float_cap * float_cap) / 2 + full_cap / 2", (250_000 + 300_000) / 2),
    ],
)
def test_a_company_has_the_sum_of_amounts_and_the_mean_of_other_figures(tmp_path, formula, figure):
    toy = two_lines().price("PF", "2022-02-01", 200)
    rules = f"measures: {{own: '{formula}'}}\nselection: {{per: company, rank_by: own, count: 1}}"
    audit = colidx.rebalance(define(tmp_path, rules), "2022-06", toy.frames()).audit
    assert by_id(audit.filter(stage="rank", measure="own"), "value")["PF"] == approx(figure)


@pytest.mark.parametrize(("cap", "is_said"), [("full_cap", True), ("company_full_cap", False)])
def test_a_companys_accounts_over_one_lines_cap_are_pointed_out(tmp_path, cap, is_said):
    frames = two_lines().frames()
    frames["figures"] = frames["shares"].select("date", "security_id", earnings=10_000.0)
    index = define(
        tmp_path, f"measures: {{earns: earnings / {cap}}}\nselection: {{rank_by: earns}}"
    )
    notes = colidx.rebalance(index, "2022-06", frames).summary["notes"]
    assert any("Divide by company_full_cap" in note for note in notes) == is_said
