"""A review starts from what the provider holds, and moves only on news."""

import polars as pl
import pytest
from pytest import approx

import colidx
from tests.colcap import FLOAT_SHARES, INDEX, Colcap, after, causes, in_proportion
from tests.history.test_official_start import basket, level
from tests.toy import QUARTERLY, Toy, by_id, day, define


def said(result):
    return " ".join(result.summary["notes"])


@pytest.mark.parametrize("held", [{}, {"AAA": 403.8}, {"CCC": 201}, {"BBB": 186.3}, {"FFF": 114}])
def test_with_no_news_a_review_trades_nothing(held):
    """Whatever the provider holds: more than the count, a little off the grid, or far off it."""
    result = Colcap().holds("2026-07-27", **held).review()
    assert result.summary["one_way_turnover"] < 1e-12
    assert result.turnover["cause"].null_count() == 6
    assert ("more shares than the count" in said(result)) == bool(held.keys() & {"AAA", "FFF"})


@pytest.mark.parametrize("multiple", [0.991, 0.96, 0.8, 1.03])
@pytest.mark.parametrize("held", [200, 201])
def test_a_new_count_moves_the_weight_at_the_review(multiple, held):
    market = Colcap().holds("2026-07-27", CCC=held).count("CCC", "2026-07-29", 500 * multiple)
    result = market.review()
    assert after(result) == approx(in_proportion(CCC=held * multiple))
    assert (causes(result), by_id(result.proforma, "float_factor")["CCC"]) == (
        {"CCC": "count"},
        0.4,
    )


def test_a_basket_on_another_scale_is_the_same_basket():
    market = Colcap().count("CCC", "2026-07-28", 480).holds("2026-07-30", scale=1.37)
    assert after(market.review()) == approx(in_proportion(CCC=192))


def test_daily_weights_rounded_to_two_decimals_do_not_swallow_a_buy_back():
    market = Colcap().count("CCC", "2026-07-29", 480).price("AAA", "2026-07-30", 1013)
    for today, held in market.baskets.items():
        values = {name: shares * market.quotes[name][today][0] for name, shares in held.items()}
        for name, value in values.items():
            weight = round(value / sum(values.values()), 4)
            market.add("holdings", index=INDEX, date=today, security_id=name, weight=weight)
    market.baskets.clear()
    assert after(market.review()) == approx(in_proportion(AAA=405.2, CCC=192), abs=1e-4)


@pytest.mark.parametrize(("name", "millions"), [("FFF", 120), ("CCC", 625), ("BBB", 430)])
@pytest.mark.parametrize("last", ["2026-07-30", "2026-07-31"])
def test_an_offering_that_the_provider_had_first_is_not_counted_again(name, millions, last):
    """The float that it seems to give is above 100%, on the grid, or off it."""
    held = millions * FLOAT_SHARES[name] / {"FFF": 100, "CCC": 500, "BBB": 400}[name]
    market = Colcap().holds("2026-07-28", **{name: held}).count(name, "2026-07-30", millions)
    market.baskets = {today: each for today, each in market.baskets.items() if today < day(last)}
    result = market.review()
    assert after(result) == approx(in_proportion(**{name: held}))
    assert result.summary["one_way_turnover"] < 1e-12


@pytest.mark.parametrize("since", ["2026-07-27", "2026-07-29"])
def test_one_odd_line_does_not_move_the_scale_of_the_others(tmp_path, since):
    """At 40% of the true scale, the bands would lie on the grid of half points."""
    rules = "reviews: [{months: [7], effective: last session}]\nfloat: {implied_by: msci-colcap}"
    index = define(tmp_path, rules, "id: mine\ncurrency: COP\ncalendar: XBOG\n")
    result = colidx.rebalance(index, "2026-07", Colcap().holds(since, FFF=114).frames())
    assert by_id(result.proforma, "weight") == approx(in_proportion(FFF=100))
    assert "FFF 114.00%" in said(result)


@pytest.mark.parametrize(
    ("rows", "float_shares"),
    [
        ({"2026-07-29": 0.3}, 150),
        ({"2026-07-20": 0.3}, 200),
        ({"2026-07-20": 0.3, "2026-07-29": 0.3}, 200),  # the value first appeared before the basket
    ],
)
def test_the_newer_float_wins_and_one_that_is_passed_over_is_named(rows, float_shares):
    market = Colcap()
    for on, free_float in rows.items():
        market.count("CCC", on, 500, free_float)
    result = market.review()
    assert after(result) == approx(in_proportion(CCC=float_shares))
    assert ("(CCC) are passed over" in said(result)) == (float_shares == 200)
    assert causes(result) == ({} if float_shares == 200 else {"CCC": "float"})


def test_a_float_that_the_provider_changes_outranks_an_earlier_given_one():
    market = Colcap().count("CCC", "2026-07-28", 500, 0.3).holds("2026-07-30", CCC=175)
    assert after(market.review()) == approx(in_proportion(CCC=175))


def test_the_providers_changes_after_the_pricing_date_reach_the_pending_basket():
    market = Colcap("2026-08-28").count("CCC", "2026-08-03", 480).line("NEW", 1000, 1e8, None)
    result = market.holds("2026-08-24", BBB=200, DDD=0, NEW=50).review()
    assert after(result) == approx(in_proportion(CCC=192, BBB=200, DDD=0, NEW=50))
    assert causes(result) == {"CCC": "count"}


def test_the_basket_held_all_day_does_not_undo_that_days_review():
    market = Colcap("2026-08-31").count("AAA", "2026-08-18", 396.8)
    history = colidx.backtest(INDEX, market.frames())
    held = history.constituents.filter(effective_date=day("2026-08-31"))
    assert by_id(held, "weight") == approx(in_proportion(AAA=396.8))
    assert set(held["source"]) == {"rules"}


def test_an_untested_review_keeps_its_kind_and_counts_nobody_eligible():
    result = Colcap().review("2026-11")
    keys = ("kind", "screens_tested", "eligible_companies")
    assert [result.summary[key] for key in keys] == ["reconstitution", False, None]
    assert result.sheet["eligible"].null_count() == 6


def test_an_untested_review_says_so_first(cli, tmp_path):
    data = Colcap().line("OUT", 1000, 1e8, None).write(tmp_path / "data")
    for command in (["rebalance"], ["explain", "OUT"], ["trades", "--aum", "1 billion"]):
        run = cli(*command, "--index", INDEX, "--data", data, "--date", "2026-11")
        assert run.out.splitlines()[1].startswith("Entries and exits were not assessed.")
        assert "No additions" not in run.out
    explained = " ".join(cli("explain", "OUT", "--index", INDEX, "--data", data).out.split())
    assert "needs them from 2025-08-01; and shares has no free_float for it" in explained
    page = (tmp_path / "out" / INDEX / "2026-11-30" / "report.html").read_text("utf-8")
    assert page.index("were not assessed") < page.index("Eligible")
    assert "No line came that close" not in page


@pytest.mark.parametrize("scale", [1, 0.004])
@pytest.mark.parametrize(
    ("count", "free_float", "held"),
    [(1500, 0.5, 750), (1000, 0.75, 750), (3000, 0.5, 1500), (1875, 0.4, 750)],
)
def test_a_row_that_an_official_basket_already_holds_is_not_applied_again(
    tmp_path, scale, count, free_float, held
):
    toy = Toy("2022-02-01", "2022-05-20").line("A", free_float=0.5).line("B", free_float=0.5)
    basket(toy, "2022-04-20", A=750 * scale, B=500 * scale).shares(
        "A", "2022-04-27", count, free_float
    )
    index = define(tmp_path, "maintenance: {shares: {}, floats: {}}")
    history = colidx.backtest(index, toy.price("A", "2022-05-04", 110).frames())
    assert history.levels["price_return"][-1] == approx(1000 * (held * 1.1 + 500) / (held + 500))


def levels_of(market):
    return colidx.backtest(INDEX, market.frames())


def publish(market):
    for today, held in market.baskets.items():
        value = sum(shares / 500 * market.quotes[name][today][0] for name, shares in held.items())
        market.add("official_levels", index=INDEX, date=today, level=round(value, 2))
    return market


def test_official_index_shares_that_round_to_the_level_are_the_level():
    market = Colcap().price("DDD", "2026-07-27", 1000.05).price("AAA", "2026-07-29", 1100)
    levels = levels_of(publish(market)).levels.filter(currency="COP")
    assert levels["price_return"].to_list() == approx([2018.0046] * 2 + [2098.0046] * 3, abs=1e-9)
    assert levels["divisor"].to_numpy() == approx(1, abs=1e-12)


def test_a_stock_dividend_with_no_action_does_not_spoil_the_level():
    market = Colcap().price("AAA", "2026-07-29", 800).count("AAA", "2026-07-29", 500)
    history = levels_of(publish(market.holds("2026-07-29", AAA=500)))
    assert history.levels["price_return"].to_numpy() == approx(2018)
    assert "gave 1,836.03" in said(history)  # as an offering at 1,000: 2,018 × 2,018 ÷ 2,218


@pytest.mark.parametrize(("official", "is_said"), [(2001.9, False), (2002.1, True)])
def test_a_run_says_when_its_level_is_over_10_basis_points_from_the_official_one(
    tmp_path, official, is_said
):
    toy = basket(Toy("2022-02-01", "2022-02-28").line("A").line("B"), "2022-02-09", A=1, B=3)
    level(level(toy, "2022-02-09", 2000), "2022-02-28", official)
    for start in (None, "2022-02-15"):
        assert (
            "over 10 bp" in said(colidx.backtest(define(tmp_path), toy.frames(), start=start))
        ) == is_said


CAP = "capping=[{per: line, max: 30%}]"


def test_one_review_of_a_what_if_starts_from_the_official_basket_in_force():
    result = Colcap().holds("2026-07-30", DDD=0).review(settings=[CAP])
    rest = {name: 0.7 * weight for name, weight in in_proportion(AAA=0, DDD=0).items()}
    assert after(result) == approx({"AAA": 0.3} | rest)
    assert causes(result) == {"AAA": "limit"}


@pytest.mark.parametrize(
    ("setting", "end"),
    [
        ("capping=[{per: line, max: 40%}]", 1080),
        ("returns.reinvest=open", 1150),
        ("weighting.by=float_cap", 1150),
    ],
)
def test_a_what_ifs_history_follows_its_own_rules(tmp_path, setting, end):
    """Settings that leave the members and weights alone still follow the provider."""
    toy = Toy("2022-02-01", "2022-07-15").line("A", shares=3000).line("B").line("C")
    basket(toy, "2022-06-17", A=3, B=1).price("A", "2022-07-01", 120)
    history = colidx.backtest(define(tmp_path, base=QUARTERLY), toy.frames(), settings=[setting])
    assert history.levels["price_return"][-1] == approx(end)


def test_compare_takes_the_next_review_if_the_data_holds_none(cli, tmp_path):
    run = cli("compare", INDEX, "--set", CAP, "--data", Colcap().write(tmp_path / "data"))
    assert run.status == 0, run.err
    weights = pl.read_csv(next(tmp_path.glob("out/compare/*/weights.csv")))
    assert weights.filter(security_id="AAA")["weight"].to_list() == approx([400 / 1009, 0.3])
