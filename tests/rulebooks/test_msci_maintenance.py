"""MSCI All Colombia Index (April 2013), section 4."""

import pytest
from pytest import approx

from tests.rulebooks.msci_market import ACWI, IMI, NO_FILL, Market, ladder, rungs
from tests.rulebooks.readings import dates, events, held, in_proportion, level, members, weights
from tests.toy import sessions

INDEX = "msci-all-colombia"


def annual(market, *incumbents):
    return market.review(INDEX, incumbents=incumbents, settings=NO_FILL)


def history_of(market):
    return market.history(INDEX, NO_FILL)


def test_4_1_and_4_2_the_calendar():
    market = Market("2023-11-30", A=1000)
    effective = [str(d) for d in history_of(market).reviews["effective_date"]]
    assert effective == ["2022-11-30", "2023-02-28", "2023-05-31", "2023-08-31", "2023-11-30"]
    # Nine sessions back from 31 May, over the holiday of the 22nd.
    assert dates(market.review(INDEX, "2023-05")) == ["2023-04-28", "2023-05-17", "2023-05-31"]


def test_the_first_review_is_a_full_one_whatever_its_month():
    market = Market("2023-02-28", first="2022-02-01", A=1000, SMALL=10)
    assert held(history_of(market), "2023-02-28") == {"A": 1}


def test_4_1_1_a_line_that_has_left_the_broad_universe_goes_in_november():
    market = Market("2023-11-30", A=1000).stock("MOVED", date="2021-11-02")
    market.add("securities", security_id="MOVED", date="2023-01-10", country="CL")
    history = market.history(INDEX)
    assert set(held(history, "2023-08-31")) == {"A", "MOVED"}
    assert set(held(history, "2023-11-30")) == {"A"}  # not even the fill takes it back


def test_4_1_2_incumbents_need_half_the_size_and_half_the_float_cap():
    market = Market(SIZE_AT=75, SIZE_UNDER=74.9, OUTSIDER=149)
    market.stock("FLOAT_AT", 150, free_float=0.25).stock("FLOAT_UNDER", 149, free_float=0.25)
    review = annual(market, "SIZE_AT", "SIZE_UNDER", "FLOAT_AT", "FLOAT_UNDER")
    # Halves of 150 and 75. Those that fail go at once and in full (4.1.4).
    assert weights(review) == approx(in_proportion(SIZE_AT=75, FLOAT_AT=37.5))


def test_4_1_2_an_incumbent_with_a_low_fif_needs_over_1_8_times_half_the_float_cap():
    market = Market().stock("OVER", 676, free_float=0.1).stock("LEVEL", 675, free_float=0.1)
    assert members(annual(market, "OVER", "LEVEL")) == {"OVER"}  # 1.8 × 37.5 = 67.5


def test_4_1_2_incumbents_need_both_atvrs_above_2_5_percent():
    market = Market(BIG=1000, OVER=1000, LEVEL_3=1000, LEVEL_12=1000).yearly("OVER", 25.1)
    market.yearly("LEVEL_3", 25, since="2022-08-01")
    market.yearly("LEVEL_12", 20).yearly("LEVEL_12", 40, since="2022-08-01")  # (180 + 120) / 12
    review = annual(market, "OVER", "LEVEL_3", "LEVEL_12")
    assert weights(review) == approx(in_proportion(BIG=1, OVER=1, LEVEL_3=0.5, LEVEL_12=0.5))


def test_4_1_2_incumbents_must_trade_on_over_40_percent_of_sessions():
    market = Market(BIG=1000, OVER=1000, LEVEL=1000)
    for name, count in (("OVER", 25), ("LEVEL", 24)):  # of 64 sessions less 4 suspended
        market.action(name, "2022-09-26", "suspension").action(name, "2022-09-30", "resumption")
        market.trades_on(name, count)
    review = annual(market, "OVER", "LEVEL")
    assert weights(review) == approx(in_proportion(BIG=1, OVER=1, LEVEL=0.5))


def test_4_1_3_an_investable_incumbent_stays_at_any_rank():
    assert members(annual(ladder(18), "L18")) == {*rungs(15), "L18"}


def test_4_1_3_a_member_of_the_acwi_imi_stays_whole_though_illiquid():
    market = Market(A=1000, THIN=1000).yearly("THIN", 1).member(ACWI, "THIN")
    assert weights(annual(market, "THIN")) == approx({"A": 0.5, "THIN": 0.5})


def drying_up():
    """THIN passes in November 2022, and has an ATVR of 1% a year later."""
    return Market("2024-02-29", A=1000, THIN=1000).yearly("THIN", 10, since="2022-12-01")


def test_4_1_4_an_illiquid_line_is_halved_in_november_and_leaves_in_february():
    market = drying_up().volume("THIN", "2023-11-01", 1e7)  # a recovery does not save it
    history = history_of(market)
    assert held(history, "2023-08-31") == approx({"A": 1 / 2, "THIN": 1 / 2})
    assert held(history, "2023-11-30") == approx({"A": 2 / 3, "THIN": 1 / 3})
    assert held(history, "2024-02-29") == {"A": 1}


def test_4_1_4_a_line_that_the_fill_takes_back_is_not_halved():
    history = drying_up().history(INDEX)
    assert held(history, "2023-11-30") == approx({"A": 0.5, "THIN": 0.5})
    assert held(history, "2024-02-29") == approx({"A": 0.5, "THIN": 0.5})


def test_4_1_4_a_halved_line_is_not_one_of_the_25():
    review = ladder(27).yearly("L01", 1).review(INDEX, incumbents=["L01"])
    assert members(review) == set(rungs(26))
    assert weights(review)["L01"] / weights(review)["L02"] == approx(1500 / 2950)


def test_4_2_a_quarterly_review_follows_additions_to_the_imi_but_not_deletions():
    market = Market("2023-11-30", A=1000, JOINS=10, LEAVES=10, GROWS=10)
    market.member(IMI, "LEAVES", until="2023-02-27").member(IMI, "JOINS", since="2023-02-28")
    market.shares("GROWS", "2022-12-01", 1000e6)  # investable from now on, but on no list
    history = history_of(market)
    assert set(held(history, "2022-11-30")) == {"A", "LEAVES"}
    assert set(held(history, "2023-02-28")) == {"A", "LEAVES", "JOINS"}
    assert set(held(history, "2023-11-30")) == {"A", "JOINS", "GROWS"}
    assert events(history) == []


def test_4_2_share_changes_under_5_percent_and_all_fifs_wait_for_the_review():
    market = Market("2023-02-28", UP=1000, DOWN=1000, UNDER=1000, FLOAT=1000)
    market.shares("UP", "2023-01-10", 1050e6).shares("DOWN", "2023-01-11", 950e6)
    market.shares("UNDER", "2023-01-10", 1049e6).shares("FLOAT", "2023-01-10", 1000e6, 0.5)
    history = history_of(market.price("UP", "2023-01-16", 2000))
    assert events(history) == [
        ("2023-01-10", "UP", "share_change"),
        ("2023-01-11", "DOWN", "share_change"),
    ]
    # UP doubles as 1,050 of 1,050 + 950 + 1,000 + 1,000.
    assert level(history, "2023-01-16") == approx(1000 * (1 + 1050 / 4000))
    expected = in_proportion(UP=2100, DOWN=950, UNDER=1049, FLOAT=500)
    assert held(history, "2023-02-28") == approx(expected)


def test_4_2_small_share_changes_add_up():
    market = Market("2023-01-31", A=1000, B=1000)
    market.shares("A", "2022-12-12", 1030e6).shares("A", "2023-01-10", 1060e6)
    assert events(history_of(market)) == [("2023-01-10", "A", "share_change")]


def test_4_2_a_review_keeps_a_share_change_made_after_its_pricing_date():
    market = Market("2023-02-28", A=1000, B=1000).shares("A", "2023-02-20", 3000e6)
    assert held(history_of(market), "2023-02-28") == approx({"A": 0.75, "B": 0.25})


@pytest.mark.parametrize(
    ("kind", "terms", "after"),
    [
        ("delisting", {}, 1000),
        ("merger", {"price": 1000}, 1000),
        ("bankruptcy", {"price": 0}, 750),  # a quarter of the index is lost
    ],
)
def test_4_3_a_corporate_event_deletes_at_once_with_no_replacement(kind, terms, after):
    market = Market("2022-12-15", A=3000, GONE=1000, NEXT=10)
    history = history_of(market.action("GONE", "2022-12-12", kind, **terms))
    assert events(history) == [("2022-12-12", "GONE", kind)]
    assert level(history, "2022-12-15") == approx(after)


def halted(**row):
    market = Market("2023-02-28", A=3000, HALTED=1000).idle("HALTED", "2022-12-01")
    return market.action("HALTED", "2022-12-01", "suspension", **row)


FIFTY_FIRST = sessions("2022-12-01", "2023-02-28")[50]


@pytest.mark.parametrize("index", [INDEX, "msci-colombia-local-listed"])
def test_4_3_a_suspension_of_fifty_sessions_deletes_a_line_at_its_rows_price(index):
    history = halted(price=400).history(index, NO_FILL * (index == INDEX))
    assert (str(FIFTY_FIRST), "HALTED", "deletion") in events(history)
    assert level(history, "2023-02-28") == approx(750 + 250 * 0.4)


def test_4_3_a_halt_for_a_corporate_action_deletes_nothing():
    history = history_of(halted(reason="corporate_action"))
    assert held(history, "2023-02-28") == approx({"A": 0.75, "HALTED": 0.25})


@pytest.mark.parametrize(
    ("last_day", "others_stay", "end"),
    [
        ("2023-01-20", True, 1000),
        ("2023-01-20", False, 950),  # the whole list ends
        ("2022-12-07", True, 950),  # five sessions after November's review
        ("2022-12-09", True, 1000),  # six
    ],
)
def test_4_3_a_line_that_leaves_the_acwi_imi_between_reviews_is_deleted(last_day, others_stay, end):
    market = Market("2023-02-28", A=3000, GONE=1000).price("GONE", "2023-01-24", 800)
    market.member(ACWI, "GONE", until=last_day).member(
        ACWI, "A", until=None if others_stay else last_day
    )
    history = history_of(market)
    assert level(history, "2023-02-28") == approx(end)
    assert ("GONE" in held(history, "2023-02-28")) == (end == 950)


def test_4_3_only_a_line_that_joins_the_colombia_imi_is_added_between_reviews():
    market = Market("2023-02-28", A=3000)
    for name in ("EARLY", "WORLD", "UNLISTED"):
        market.stock(name, 2000, free_float=0.5, since="2023-01-10")
    market.member(IMI, "EARLY", since="2023-01-24").member(ACWI, "WORLD", since="2023-01-24")
    history = history_of(market.price("EARLY", "2023-01-24", 1200))
    assert events(history) == [("2023-01-24", "EARLY", "addition")]
    # It joins at the previous close, as 1,000 of 4,000, and gains 20% that day.
    assert level(history, "2023-01-24") == approx(1050)
    assert held(history, "2023-02-28") == approx(in_proportion(A=3000, EARLY=1200))


def test_4_3_a_review_keeps_a_line_that_listed_and_joined_after_its_reference_date():
    market = Market("2023-02-28", A=3000).stock("EARLY", since="2023-02-02")
    history = history_of(market.member(IMI, "EARLY", since="2023-02-09"))
    assert held(history, "2023-02-28") == approx({"A": 0.75, "EARLY": 0.25})


@pytest.mark.parametrize(("on_the_list", "after"), [(False, 1000), (True, 1100)])
def test_4_3_a_spun_off_line_is_sold_unless_it_joins_the_imi(on_the_list, after):
    market = Market("2022-12-16", A=1000, B=1000).stock("CHILD", price=200, since="2022-12-12")
    market.action("A", "2022-12-12", "spin_off", other_id="CHILD", ratio=1)
    market.price("A", "2022-12-12", 800).price("CHILD", "2022-12-14", 400)
    if on_the_list:
        market.member(IMI, "CHILD", since="2022-12-12")
    # CHILD is 200 of 2,000, and doubles two days after its first close.
    assert level(history_of(market), "2022-12-14") == approx(after)
