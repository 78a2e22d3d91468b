"""MSCI All Colombia Local Listed Risk Weighted (February 2016), sections 2.3 and 3.

A line that swings by r gains r one week and loses r the next. Its 156 returns have a mean of
zero and a sample variance of r² × 156 / 155, so weights go by 1 / r².
"""

from datetime import date
from math import sqrt

import pytest
from pytest import approx

from tests.rulebooks.msci_market import IMI, NEW_YORK, Market
from tests.rulebooks.readings import held, in_proportion, level, notes, weights

INDEX = "msci-colombia-risk-weighted"
FIRST_FRIDAY = date(2019, 11, 1)  # 156 weeks before the last Friday of October 2022
ANNUAL = sqrt(52 * 156 / 155)  # 7.23: a swing of 2% is a volatility of 14.5%


class Swinging(Market):
    def __init__(self, last="2022-11-30", **swings):
        super().__init__(last, first="2019-10-28")
        for name, swing in swings.items():
            self.swinging(name, swing)

    def swinging(self, name, swing, cap=1000, pattern=(1, -1), **columns):
        """The price ends at 1,000. Shares are known late, so that the replay starts in 2022."""
        self.stock(name, shares=None, **columns).shares(name, "2022-10-03", cap * 1e6)
        closes = [1000.0]
        for week in reversed(range(156)):
            closes.insert(0, closes[0] / (1 + swing * pattern[week % len(pattern)]))
        for d, quote in self.quotes[name].items():
            quote[0] = closes[min(((d - FIRST_FRIDAY).days + 4) // 7, 156)]
        return self


def test_2_3_weights_go_by_the_inverse_of_the_variance_whatever_the_size():
    market = Swinging(A=0.02, B=0.04).swinging("C", 0.04, cap=9000)
    assert weights(market.review(INDEX)) == approx(in_proportion(A=4, B=1, C=1))


def test_2_3_the_members_are_those_of_local_listed():
    market = Swinging(A=0.02, B=0.02, THIN=0.02).yearly("THIN", 30)
    market.swinging("NY", 0.02, **NEW_YORK)
    assert weights(market.review(INDEX)) == approx({"A": 0.5, "B": 0.5})


def test_volatility_is_held_between_12_and_80_percent():
    # 1.6% and 1.7% are 11.6% and 12.3% a year; 11% and 11.1% are 79.6% and 80.3%.
    market = Swinging(FLOOR=0.016, LOW=0.017, HIGH=0.11, CEILING=0.111)
    volatility = {"FLOOR": 0.12, "LOW": 0.017 * ANNUAL, "HIGH": 0.11 * ANNUAL, "CEILING": 0.8}
    expected = in_proportion(**{name: v**-2 for name, v in volatility.items()})
    assert weights(market.review(INDEX)) == approx(expected)


def test_weeks_with_no_move_are_left_out():
    market = Swinging(A=0.04).swinging("STALE", 0.04, pattern=(1, 0, -1, 0))
    # STALE has 78 returns, and so a variance of r² × 78 / 77.
    assert weights(market.review(INDEX)) == approx(in_proportion(A=155 / 156, STALE=77 / 78))


def test_only_fridays_up_to_the_reference_date_count():
    market = Swinging(A=0.02, B=0.02).price("B", "2021-06-09", 5000, until="2021-06-09")
    market.price("B", "2022-10-31", 3000)
    assert weights(market.review(INDEX)) == approx({"A": 0.5, "B": 0.5})


def test_a_split_is_not_a_return():
    market = Swinging(A=0.02, B=0.02).action("B", "2021-06-09", "split", ratio=4)
    for d, quote in market.quotes["B"].items():
        quote[0] *= 4 if d < date(2021, 6, 9) else 1
    assert weights(market.review(INDEX)) == approx({"A": 0.5, "B": 0.5})


def test_under_three_years_a_line_takes_its_sector_s_mean_volatility_or_else_everyone_s():
    market = Swinging().swinging("A", 0.02, sector="Energy").swinging("B", 0.04, sector="Energy")
    market.swinging("JUST", 0.09, sector="Utilities", since="2019-11-01")
    market.swinging("PEER", 0.1, sector="Energy", since="2019-11-05")
    market.swinging("ALONE", 0.1, sector="Materials", since="2021-06-01")
    review = market.review(INDEX)
    # PEER swings as if by (2 + 4) / 2 = 3%, and ALONE by (2 + 4 + 9) / 3 = 5%.
    expected = in_proportion(A=1 / 4, B=1 / 16, JUST=1 / 81, PEER=1 / 9, ALONE=1 / 25)
    assert weights(review) == approx(expected)
    assert "PEER has under 156 weeks of prices, and takes its sector's mean" in notes(review)
    assert "ALONE has under 156 weeks of prices, and takes the index's mean" in notes(review)


def test_with_no_long_history_at_all_the_weights_are_equal_with_a_note():
    review = Market(A=1000, B=3000).review(INDEX)
    assert weights(review) == approx({"A": 0.5, "B": 0.5})
    assert "all weigh the same" in notes(review)


def test_3_1_each_quarter_restores_the_weights():
    market = Swinging("2023-02-28", A=0.04, B=0.04).price("A", "2023-02-01", 3000)
    history = market.history(INDEX)  # the jump comes after the reference date
    assert level(history, "2023-02-01") == approx(2000)
    assert held(history, "2023-02-28") == approx({"A": 0.5, "B": 0.5})


@pytest.fixture
def trio():
    """OUT is in All Colombia, but too thin for Local Listed. A gains 10% on 20 December.

    line   cap     weight   constraint factor   value in the index
    A      1,000   4/6      4                   4,000
    B      3,000   1/6      1/3                 1,000
    C      2,000   1/6      1/2                 1,000
    """
    market = Swinging("2022-12-20", A=0.02).swinging("B", 0.04, 3000).swinging("C", 0.04, 2000)
    return market.swinging("OUT", 0.04).yearly("OUT", 1).price("A", "2022-12-20", 1100)


def weight_of_a(market):
    return (level(market.history(INDEX), "2022-12-20") / 1000 - 1) / 0.1


def test_3_2_a_member_that_buys_a_member_takes_the_mean_of_their_factors(trio):
    trio.action("B", "2022-12-12", "merger", other_id="A", ratio=0.5, price=500)
    # The factor is (4 × 1,000 + 1/3 × 3,000) / 4,000 = 1.25, on 1,000 + 1,500 shares.
    assert weight_of_a(trio) == approx(3125 / (3125 + 1000))


def test_3_2_two_members_that_merge_into_a_new_company_keep_their_joint_weight(trio):
    trio.action("B", "2022-12-12", "merger", other_id="A", ratio=1)
    trio.action("A", "2022-12-12", "rename", other_id="AB")
    assert weight_of_a(trio) == approx(1.25 * 4000 / 6000)


def test_3_2_a_member_that_buys_an_outsider_keeps_its_factor(trio):
    trio.action("OUT", "2022-12-12", "merger", other_id="A", ratio=1)
    trio.shares("A", "2022-12-12", 2000e6)
    assert weight_of_a(trio) == approx(4 * 2000 / (8000 + 2000))


def test_3_2_an_outsider_that_buys_a_member_is_not_added(trio):
    trio.action("B", "2022-12-12", "merger", other_id="OUT", ratio=1)
    assert weight_of_a(trio) == approx(4000 / 5000)


def test_3_2_a_merged_company_that_carries_on_a_member_s_history_stays(trio):
    trio.action("A", "2022-12-12", "rename", other_id="NEW")
    assert weight_of_a(trio) == approx(4000 / 6000)


def test_3_2_an_ipo_that_joins_the_parent_is_not_added(trio):
    trio.stock("IPO", since="2022-12-05").member(IMI, "IPO", since="2022-12-12")
    assert weight_of_a(trio) == approx(4000 / 6000)


def test_3_2_a_spun_off_line_is_sold_at_its_first_close_though_the_parent_keeps_it(trio):
    trio.stock("CHILD", 3000, price=400, since="2022-12-12").price("B", "2022-12-12", 600)
    trio.member(IMI, "CHILD", since="2022-12-12")
    trio.action("B", "2022-12-12", "spin_off", other_id="CHILD", ratio=1)
    assert weight_of_a(trio) == approx(4000 / 5600)


def test_3_2_a_share_change_leaves_the_factor_alone(trio):
    trio.shares("C", "2022-12-12", 4000e6).shares("B", "2022-12-12", 3000e6, 0.5)
    # C is 1/2 × 4,000. B's new FIF waits for the review, as it does in the parent.
    assert weight_of_a(trio) == approx(4000 / 7000)


def test_3_2_the_parent_s_deletions_apply_at_once(trio):
    assert weight_of_a(trio.action("C", "2022-12-12", "delisting")) == approx(4000 / 5000)
