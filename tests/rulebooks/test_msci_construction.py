"""MSCI All Colombia Index (April 2013), sections 1 to 3, and the measures behind them."""

import pytest
from pytest import approx

from tests.rulebooks.msci_market import ACWI, IMI, NEW_YORK, NO_FILL, Market, ladder, rungs
from tests.rulebooks.readings import in_proportion, level, measured, members, notes, weights
from tests.toy import by_id

INDEX = "msci-all-colombia"


def investable(market):
    """With no fill and under 15 lines, the index is the investable universe."""
    return market.review(INDEX, settings=NO_FILL)


def test_1_weights_are_float_caps_at_the_pricing_date():
    market = Market(A=1000).stock("B", 2000, free_float=0.5).stock("C", 500)
    market.price("C", "2022-11-17", 4000).price("A", "2022-11-18", 9000)
    # B floats 1,000; C is 500 × 4 on the pricing date; A's rise comes a day too late.
    assert weights(investable(market)) == approx({"A": 0.25, "B": 0.25, "C": 0.5})


def test_2_1_the_broad_universe():
    market = Market(LOCAL=1000)
    market.stock("ABROAD", **NEW_YORK)
    market.stock("SEATED", country="CA", headquarters="CO", operations="CO", **NEW_YORK)
    market.stock("LISTED", country="CA", operations="CO")
    market.stock("ONLY_SEATED", country="CA", headquarters="CO", **NEW_YORK)
    market.stock("ONLY_LISTED", country="CA")
    market.stock("ONLY_OPERATES", country="CA", operations="CO", **NEW_YORK)
    market.stock("FUND", type="etf")
    assert members(market.review(INDEX)) == {"LOCAL", "ABROAD", "SEATED", "LISTED"}


def test_2_2_1_a_company_needs_half_the_cutoff_over_all_its_lines():
    market = Market(AT=150, UNDER=149.9)
    market.stock("ORD", 80, company_id="PAIR").stock("PREF", 70, company_id="PAIR", **NEW_YORK)
    review = investable(market)
    # PAIR is 80 + 70 = 150. PREF itself then falls to 2.2.2, being under 75.
    assert measured(review, "company_full_cap")["ORD"] == approx(150e6)
    assert members(review) == {"AT", "ORD"}


def test_2_2_2_a_line_needs_a_float_cap_of_a_quarter_of_the_cutoff():
    market = Market().stock("AT", 300, free_float=0.25).stock("UNDER", 299, free_float=0.25)
    assert members(investable(market)) == {"AT"}  # 75 and 74.75


def test_2_2_the_cutoff_is_the_one_published_by_the_reference_date():
    market = Market(AT=500, UNDER=499).member(IMI, "AT").member(ACWI, "AT")
    for on, value in (("2022-05-31", 1000e6), ("2022-11-01", 200e6)):
        market.add("parameters", date=on, name="msci-imi-cutoff-usd", value=value)
    review = investable(market)
    assert members(review) == {"AT"}
    assert "The data has no" not in notes(review)


def test_each_missing_licensed_input_is_a_note():
    said = notes(investable(Market(A=1000)))
    assert "no parameter msci-imi-cutoff-usd: USD 300 million is assumed" in said
    assert f"no list {ACWI}: it is taken as empty" in said
    assert f"no list {IMI}: it is taken as empty" in said


def test_2_2_3_both_atvrs_must_reach_7_5_percent():
    market = Market(BIG=1000, AT=1000, FADING=1000, RISING=1000).yearly("AT", 75)
    market.yearly("FADING", 200).yearly("FADING", 74, since="2022-08-01")
    market.yearly("RISING", 66).yearly("RISING", 100, since="2022-08-01")
    review = investable(market)
    # Over 12 months RISING has (9 × 66 + 3 × 100) / 12 = 74.5 of its 1,000.
    assert measured(review, "atvr_12m")["RISING"] == approx(0.0745)
    assert measured(review, "atvr_3m")["FADING"] == approx(0.074)
    assert members(review) == {"BIG", "AT"}


def test_2_2_3_a_line_must_trade_on_half_the_sessions():
    market = Market(BIG=1000, AT=1000, UNDER=1000).trades_on("AT", 32).trades_on("UNDER", 31)
    # August to October 2022 have 22 + 22 + 20 = 64 sessions.
    assert members(investable(market)) == {"BIG", "AT"}


def test_frequency_leaves_out_suspended_sessions():
    market = Market(BIG=1000, HALTED=1000).idle("HALTED", "2022-08-01", "2022-10-07")
    market.action("HALTED", "2022-08-01", "suspension").action("HALTED", "2022-10-03", "resumption")
    # Of October's 20 sessions it misses the first 5.
    assert measured(investable(market), "frequency_3m")["HALTED"] == approx(15 / 20)


def test_atvr_takes_the_median_day_and_each_month_s_own_float_cap():
    market = Market(BIG=1000).stock("A", 2000, free_float=0.5).yearly("A", 120)
    market.volume("A", "2022-08-02", 1e9, until="2022-08-02")  # a block trade moves no median
    market.shares("A", "2022-10-31", 2000e6, 1)
    # 10 a month, over float caps of 1,000, 1,000 and 2,000.
    assert measured(investable(market), "atvr_3m")["A"] == approx(12 * (0.01 + 0.01 + 0.005) / 3)


def test_atvr_of_a_young_line_is_over_its_whole_months():
    market = Market(BIG=1000).stock("NEW", since="2022-07-18").yearly("NEW", 90, since="2022-08-01")
    # The busy fortnight of July is not a whole month.
    assert measured(investable(market), "atvr_12m")["NEW"] == approx(0.09)


def test_atvr_undoes_a_split_before_the_first_share_count():
    market = Market(BIG=1000).stock("A", shares=None).yearly("A", 100)
    market.action("A", "2022-06-01", "split", ratio=2).price("A", "2022-06-01", 500)
    market.yearly("A", 200, since="2022-06-01").shares("A", "2022-10-03", 2000e6)
    # Twice the shares at half the price: 100 a year of a cap of 1,000 throughout.
    assert measured(investable(market), "atvr_12m")["A"] == approx(0.1)


def test_a_line_abroad_is_measured_on_its_own_calendar():
    market = Market(BIG=1000).stock("NY", **NEW_YORK).idle("NY", "2022-08-01", "2022-08-12")
    # New York has 23 + 21 + 21 = 65 sessions, among them 15 August and 17 October, when
    # Bogotá is closed. The line misses 10.
    assert measured(investable(market), "frequency_3m")["NY"] == approx(55 / 65)


def test_a_line_abroad_moves_the_level_with_its_currency():
    market = Market("2022-12-09", A=1000).stock("NY", **NEW_YORK).rate("COP", 1200, "2022-12-02")
    market.price("NY", "2022-12-08", 2)  # a holiday in Bogotá
    history = market.history(INDEX)
    assert level(history, "2022-12-02") == approx(500 + 500 * 1.2)
    assert level(history, "2022-12-02", currency="USD") == approx(500 / 1.2 + 500)
    assert level(history, "2022-12-09") == approx(500 + 500 * 1.2 * 2)


def test_the_fif_is_the_lesser_of_float_and_foreign_limit_rounded():
    floats = {"A": 0.124, "B": 0.126, "C": 0.15, "D": 0.151, "E": 0.55, "F": 0.551}
    market = Market().stock("LIMITED", free_float=0.8, foreign_limit=0.33)
    for name, free_float in floats.items():
        market.stock(name, free_float=free_float)
    fifs = {"A": 0.12, "B": 0.13, "C": 0.15, "D": 0.2, "E": 0.55, "F": 0.6, "LIMITED": 0.35}
    assert by_id(market.review(INDEX).proforma, "float_factor") == approx(fifs)


def test_2_2_4_a_fif_under_15_percent_needs_1_8_times_the_float_cap():
    market = Market().stock("AT", 600, free_float=0.15).stock("UNDER", 600, free_float=0.14)
    # 1.8 × 75 = 135, which must be exceeded.
    market.stock("LEVEL", 1350, free_float=0.1).stock("OVER", 1351, free_float=0.1)
    assert members(investable(market)) == {"AT", "OVER"}


def test_2_2_5_three_months_of_trading_by_the_effective_date():
    market = ladder(10).stock("AT", since="2022-08-31").stock("UNDER", since="2022-09-01")
    # Three calendar months from 31 August end on 30 November.
    assert members(investable(market)) == {*rungs(10), "AT"}


def test_3_members_of_the_parent_lists_need_pass_no_screen():
    market = Market(BIG=1000, WORLD=10, HOME=10, LAPSED=10).stock("ALIEN", country="CL")
    market.member(ACWI, "WORLD").member(IMI, "HOME").member(ACWI, "ALIEN")
    market.member(ACWI, "LAPSED", until="2022-11-29")
    assert members(investable(market)) == {"BIG", "WORLD", "HOME"}


def test_3_the_15_largest_investable_lines_enter():
    market = ladder(17).yearly("L01", 1)  # L01 is not investable, so L16 is 15th
    assert members(investable(market)) == set(rungs(16)) - {"L01"}


def test_3_a_young_ipo_must_be_larger_than_the_tenth():
    market = ladder(12)  # L10 is worth 2,550
    market.stock("OVER", 2551, since="2022-10-10").stock("LEVEL", 2550, since="2022-10-10")
    assert members(investable(market)) == {*rungs(12), "OVER"}


@pytest.mark.parametrize(
    ("count", "filled"),
    [
        (26, set()),  # L16 to L25, and not L26
        (24, {"OLD_BIG"}),
        (22, {"OLD_BIG", "OLD_SMALL", "NEW_BIG"}),
    ],
)
def test_3_and_4_1_3_the_fill_to_25_goes_by_tier_then_size(count, filled):
    market = ladder(count)
    for name, cap in {"OLD_BIG": 60, "OLD_SMALL": 50, "NEW_BIG": 140, "NEW_SMALL": 130}.items():
        market.stock(name, cap)  # too small: under 75 for an incumbent, and 150 for the others
    review = market.review(INDEX, incumbents=["OLD_BIG", "OLD_SMALL"])
    assert members(review) == set(rungs(min(count, 25))) | filled


def test_a_market_of_fewer_than_25_is_taken_whole_with_a_note():
    review = Market(A=1000, B=10).review(INDEX)
    assert weights(review) == approx(in_proportion(A=1000, B=10))
    assert "short of 25" in notes(review)
