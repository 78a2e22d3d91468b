"""S&P Colombia Indices Metodología (March 2020): the S&P Colombia Dividend Index.

    review             reference   pricing   effective
    2022-04            03-31       04-20     04-29       the first that the data allows
    2022-07, weights   06-30       07-19     07-29
    2022-10            09-30       10-20     10-31

In April the five spans run from April to March, the oldest from 2017-04-01.
"""

import pytest
from pytest import approx

import colidx
from colidx.errors import ColidxError
from tests.rulebooks.readings import (
    dates,
    events,
    held,
    in_proportion,
    level,
    measured,
    members,
    notes,
    weights,
)
from tests.toy import Toy

INDEX = "sp-colombia-dividend"
SELECT = "ABCDEFGHIJKLMN"
TEN = SELECT[:10]


class Market(Toy):
    """A to N are S&P Colombia Select. All cost 1,000, and those that pay yield 5% each June."""

    def __init__(self, payers=TEN, last="2022-04-29"):
        super().__init__("2021-02-01", last)
        self.rate("COP", 4000)
        for name in SELECT:
            self.stock(name).member("sp-colombia-bmi", name)
        for name in payers:
            self.pays(name)

    def stock(self, name, volume=1e7, **columns):
        return self.line(name, 1000, 1e9, volume=volume, sector=name, **columns)

    def pays(self, name, amount=50, years=range(2017, 2023), **columns):
        for year in years:
            self.dividend(name, f"{year}-06-15", amount, **columns)
        return self

    def cancels(self, name, on):
        return self.dividend(name, "2022-12-15", 50, cancelled_on=on)

    def review(self, month="2022-04"):
        return colidx.rebalance(INDEX, month, self.frames())

    def history(self):
        return colidx.backtest(INDEX, self.frames())


def equal(names, total=1):
    return dict.fromkeys(names, total / len(names))


def test_universe_every_payer_in_select_and_nobody_else():
    market = Market(SELECT[:12]).stock("OUTSIDER", volume=1e9).pays("OUTSIDER")
    assert weights(market.review()) == approx(equal(SELECT[:12]))


def test_universe_is_select_as_it_stands_on_the_reference_date():
    market = Market(last="2022-10-31").stock("NEW").pays("NEW")
    history = market.member("sp-colombia-bmi", "NEW", since="2022-04-01").history()
    assert set(held(history, "2022-07-29")) == set(TEN)
    assert set(held(history, "2022-10-31")) == {*TEN, "NEW"}  # in Select since 16 September


def test_payments_four_years_of_five_need_not_be_consecutive_but_must_include_the_last():
    market = Market().pays("K", years=[2017, 2018, 2020, 2021]).pays("L", years=[2019, 2020, 2021])
    market.pays("M", years=[2017, 2018, 2019, 2020])
    market.dividend("L", "2021-12-15", 50)  # a second payment in a span is not another year
    review = market.review()
    assert [measured(review, "dividend_years_of_5")[name] for name in "KLM"] == [4, 3, 4]
    assert members(review) == {*TEN, "K"}


def test_payments_count_by_ex_date_from_the_first_day_of_the_spans_to_the_reference_date():
    market = Market()
    for name, on in {"K": "2017-04-03", "L": "2017-03-31"}.items():
        market.pays(name, years=[2019, 2020, 2021]).dividend(name, on, 50)
    for name, on in {"M": "2022-03-31", "N": "2022-04-01"}.items():
        market.pays(name, years=[2018, 2019, 2020]).dividend(name, on, 50)
    assert members(market.review()) == {*TEN, "K", "M"}


def test_payments_a_cancellation_bars_a_line_until_it_pays_again():
    market = Market(SELECT[:12]).cancels("K", "2021-06-16").cancels("L", "2021-06-11")
    assert members(market.review()) == {*TEN, "L"}


def test_selection_fills_to_ten_by_median_value_with_one_line_a_colombian_company():
    market = Market(SELECT[:8]).stock("NON_PAYER", volume=9e7)
    market.stock("FOREIGN", volume=9e7, country="CL").stock("A_PREF", volume=9e7, company_id="A")
    market.stock("X", volume=8e6).stock("X_PREF", volume=7e6, company_id="X")
    market.stock("Y", volume=6e6).stock("SPIKY", volume=5e6)
    market.volume("SPIKY", "2022-03-01", 1e9)  # the best mean, but not the best median
    for name in ("FOREIGN", "A_PREF", "X", "X_PREF", "Y", "SPIKY"):
        market.pays(name)
    assert members(market.review()) == {*SELECT[:8], "X", "Y"}


def test_selection_may_stay_below_ten():
    review = Market(SELECT[:8]).review()
    assert weights(review) == approx(equal(SELECT[:8]))
    assert "Only 8 could be selected, short of 10" in notes(review)


def test_mdvt_counts_idle_sessions_as_zero():
    market = Market(SELECT[:8]).stock("X").pays("X").stock("Y").pays("Y")
    # October to March have 20 + 20 + 21 + 20 + 20 + 22 = 123 sessions; the median is the 62nd.
    market.idle("X", "2021-10-01", "2021-12-31").idle("Y", "2021-10-01", "2022-01-03")
    review = market.review()  # X is idle on 61. Y is on 62, so its liquidity limit is zero
    assert weights(review) == approx(equal([*SELECT[:8], "X"]))
    assert "Y: left out, as the limits allow no weight" in notes(review)


def test_weights_are_twelve_months_dividends_over_the_reference_price():
    market = Market().dividend("A", "2021-12-15", 20).dividend("B", "2021-03-31", 500)
    market.price("C", "2022-03-31", 1250).price("D", "2022-04-01", 2000)
    # A paid 70. B's extra is a day too old, C yields 50 / 1,250, and D rises too late.
    expected = in_proportion(**dict.fromkeys(TEN, 5) | {"A": 7, "C": 4})
    assert weights(market.review()) == approx(expected)


def test_weights_restate_dividends_for_a_later_split():
    market = Market().action("A", "2021-12-01", "split", ratio=5).price("A", "2021-12-01", 200)
    market.volume("A", "2021-12-01", 5e7).dividend("A", "2021-12-01", 2)
    # June's 50 is 10 a new share. The 2 of the split's own day is already per new share.
    assert measured(market.review(), "dividend_yield_12m")["A"] == approx(12 / 200)


def test_weights_convert_a_dividend_declared_in_dollars():
    market = Market().dividend("A", "2021-12-15", 0.005, currency="USD")
    assert measured(market.review(), "dividend_yield_12m")["A"] == approx((50 + 20) / 1000)


@pytest.mark.parametrize(("amount", "weight"), [(89, 89 / 599), (91, 0.15)])
def test_weights_stop_at_15_percent_and_the_excess_is_shared_in_proportion(amount, weight):
    market = Market("BCDEFGH").pays("A", amount).pays("I", 80).pays("J", 80)
    rest = (1 - weight) / 510  # the others pay 7 × 50 + 2 × 80
    expected = {"A": weight, **dict.fromkeys("BCDEFGH", 50 * rest), "I": 80 * rest, "J": 80 * rest}
    assert weights(market.review()) == approx(expected)


@pytest.mark.parametrize(("volume", "weight"), [(3.2e6, 0.1), (3e6, 3 * 3 / 93)])
def test_weights_stop_at_three_times_the_share_of_liquidity(volume, weight):
    # The nine others trade 10 million each. 3 × 3.2 / 93.2 is 10.3%, which does not bind.
    review = Market().volume("A", "2021-02-01", volume).review()
    assert weights(review) == approx({"A": weight, **equal(TEN[1:], 1 - weight)})


def test_weights_the_multiple_rises_by_halves_until_the_limits_can_be_met():
    market = Market().volume("A", "2021-02-01", 3.1e8)
    # The nine others have 90 / 400 of the liquidity and must carry 85%: 3.5 times gives 78.75%,
    # 4 times 90%. So each may weigh 4 × 2.5%, which is just what its yield asks.
    review = market.review()
    assert weights(review) == approx(equal(TEN))
    assert "multiple goes from 3 to 4" in notes(review)


def test_weights_seven_lines_meet_15_percent_and_six_raise_it():
    seven = Market("BCDEFG").pays("A", 200).review()
    assert weights(seven) == approx({"A": 0.15, **equal("BCDEFG", 0.85)})
    six = Market("BCDEF").pays("A", 200).review()
    assert weights(six) == approx(equal("ABCDEF"))
    assert "is dropped" in notes(six)
    assert "rises to 16.6" in notes(six)


def test_weights_a_median_of_zero_gets_nothing_even_if_the_limit_is_dropped():
    market = Market("ABCDEF")
    for name in "XY":
        market.stock(name).pays(name).idle(name, "2021-10-01", "2022-02-28")
    review = market.review()  # at any multiple, only six lines could have a weight
    assert weights(review) == approx(equal("ABCDEF"))
    assert "is dropped" in notes(review)


def test_a_yearly_payer_whose_ex_date_drifts_across_31_march_is_in():
    """Two of the five spans hold two dividends each, and two hold none."""
    market = Market()
    for ex_date in ("2017-04-03", "2018-03-27", "2019-04-02", "2020-03-30", "2021-04-05"):
        market.dividend("K", ex_date, 50)
    assert "K" in members(market.review())
    by_spans = colidx.rebalance(INDEX, "2022-04", market.frames(), settings=["dividend_years="])
    assert "K" not in members(by_spans)


def test_types_special_dividends_neither_qualify_nor_weigh():
    market = Market().pays("K", kind="special").dividend("A", "2021-12-15", 300, kind="special")
    market.dividend("B", "2022-12-15", 50, kind="special", cancelled_on="2022-03-01")
    assert weights(market.review()) == approx(equal(TEN))


def test_rebalancing_dates():
    market = Market(last="2023-01-31")
    effective = [str(d) for d in market.history().reviews["effective_date"]]
    assert effective == ["2022-04-29", "2022-07-29", "2022-10-31", "2023-01-31"]
    # Seven sessions back, over the holiday of 20 July.
    assert dates(market.review("2022-07")) == ["2022-06-30", "2022-07-19", "2022-07-29"]


def test_rebalancing_index_shares_are_set_at_the_pricing_date_s_closes():
    market = Market().price("A", "2022-04-20", 2000).price("B", "2022-04-21", 2000)
    after = dict(market.history().constituents.select("security_id", "weight").iter_rows())
    assert after == approx(in_proportion(**dict.fromkeys(TEN, 1) | {"B": 2}))


def test_rebalancing_july_reweights_adds_nobody_and_drops_a_line_with_no_yield():
    market = Market(TEN[1:], "2022-10-31").pays("A", years=range(2017, 2022))
    market.pays("K", years=range(2019, 2023)).dividend("B", "2022-06-30", 20)
    history = market.history()
    assert held(history, "2022-04-29") == approx(equal(TEN))
    expected = in_proportion(**dict.fromkeys(TEN[1:], 50) | {"B": 70})
    assert held(history, "2022-07-29") == approx(expected)
    assert set(held(history, "2022-10-31")) == {*TEN[1:], "K"}


def test_monthly_review_needs_seven_sessions_notice_and_replaces_nobody():
    market = Market(last="2022-07-29").stock("NEXT").pays("NEXT")
    # Seven sessions before 31 May, over the holiday of the 30th, is the 19th.
    history = market.cancels("A", "2022-05-19").cancels("B", "2022-05-20").history()
    assert events(history) == [("2022-06-01", "A", "deletion"), ("2022-07-01", "B", "deletion")]
    assert held(history, "2022-07-29") == approx(equal(TEN[2:]))


def test_monthly_review_also_bars_a_line_from_that_month_s_reconstitution():
    market = Market(SELECT[:12], "2022-06-01").cancels("K", "2022-04-20").cancels("L", "2022-04-21")
    history = market.history()
    assert set(held(history, "2022-04-29")) == {*TEN, "L"}
    assert events(history) == [("2022-06-01", "L", "deletion")]


def test_deletions_leave_the_relative_weights_alone():
    market = Market(last="2022-05-31").action("A", "2022-05-10", "merger", other_id="B", ratio=1)
    history = market.price("B", "2022-05-20", 1900).history()
    assert level(history, "2022-05-20") == approx(1000 * (1 + 0.9 / 9))


def test_a_new_share_count_changes_nothing_between_reviews():
    market = Market(last="2022-05-31").shares("A", "2022-05-10", 5e9)
    assert level(market.price("A", "2022-05-20", 2000).history(), "2022-05-20") == approx(1100)


def test_a_spun_off_line_stays_until_the_next_reconstitution():
    market = Market(last="2022-10-31").line("CHILD", 200, 1e9, since="2022-05-10")
    market.action("A", "2022-05-10", "spin_off", other_id="CHILD", ratio=1)
    history = market.price("A", "2022-05-10", 800).history()
    assert level(history, "2022-05-10") == approx(1000)
    assert held(history, "2022-07-29")["CHILD"] == approx(0.2 * 0.1)
    assert set(held(history, "2022-10-31")) == set(TEN)


def test_return_types():
    history = Market(last="2022-06-15").history()  # everyone pays 5%, taxed at 10%
    kinds = ("price_return", "total_return", "net_return")
    assert [level(history, "2022-06-15", kind) for kind in kinds] == approx([1000, 1050, 1045])


def test_the_replay_starts_once_the_dividends_reach_into_the_fifth_span():
    market = Market((), "2022-10-31")
    for name in TEN:
        market.pays(name, years=range(2018, 2023))  # April's fifth span ends in March 2018
    assert [str(d) for d in market.history().reviews["effective_date"]] == ["2022-10-31"]


@pytest.mark.parametrize("years", [[], [2017, 2021]])
def test_with_no_history_or_nobody_passing_the_run_stops_and_names_the_table(years):
    with pytest.raises(ColidxError, match="dividends table"):
        Market(()).pays("A", years=years).history()
