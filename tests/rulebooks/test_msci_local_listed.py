"""MSCI All Colombia Local Listed Risk Weighted (February 2016): the Local Listed index.

These markets have under 25 lines, so the parent holds the whole of its broad universe.
"""

from pytest import approx

from tests.rulebooks.msci_market import IMI, NEW_YORK, Market, ladder, rungs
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

INDEX = "msci-colombia-local-listed"


def with_a_twin(last="2022-11-30"):
    """NY is in the parent. Its company's lines in Bogotá are not, being classed as Canadian."""
    market = Market(last, A=1000).stock("NY", 3000, company_id="X", **NEW_YORK)
    market.stock("BUSY", 100, company_id="X", country="CA")
    return market.stock("QUIET", 500, company_id="X", country="CA", volume=5e6)


def test_2_only_members_of_the_parent_are_looked_at():
    assert members(ladder(26).review(INDEX)) == set(rungs(25))


def test_2_1_a_line_abroad_gives_its_weight_to_the_most_liquid_local_line():
    review = with_a_twin().review(INDEX)
    assert weights(review) == approx({"A": 0.25, "BUSY": 0.75})
    assert "BUSY takes the weight of NY" in notes(review)


def test_2_1_a_local_line_that_is_in_the_parent_adds_the_weight_to_its_own():
    market = Market(A=1000).stock("NY", 2000, company_id="X", **NEW_YORK)
    market.stock("HOME", 1000, company_id="X")
    assert weights(market.review(INDEX)) == approx({"A": 0.25, "HOME": 0.75})


def test_2_1_a_line_abroad_with_no_local_one_is_dropped():
    market = Market(A=1000, B=3000).stock("NY", **NEW_YORK)
    assert weights(market.review(INDEX)) == approx({"A": 0.25, "B": 0.75})


def test_2_2_it_is_the_local_line_that_must_be_liquid():
    assert members(with_a_twin().yearly("BUSY", 34).yearly("QUIET", 1).review(INDEX)) == {"A"}


def around(threshold):
    """AT is on the threshold; each of the others is under it in just one window."""
    market = Market(BIG=1000, AT=1000, ONE=1000, THREE=1000, SIX=1000).yearly("AT", threshold)
    market.yearly("ONE", threshold - 0.1, since="2022-10-01")
    market.yearly("THREE", threshold - 0.1, since="2022-08-01")
    market.yearly("THREE", threshold, since="2022-10-01")
    return market.yearly("SIX", threshold - 0.1).yearly("SIX", threshold, since="2022-08-01")


def test_2_2_each_of_three_atvs_must_reach_usd_35_million():
    assert members(around(35).review(INDEX)) == {"BIG", "AT"}


def test_3_1_incumbents_need_usd_25_million():
    market = around(25).stock("OUTSIDER").yearly("OUTSIDER", 34.9)
    assert members(market.review(INDEX, incumbents=["AT", "ONE", "THREE", "SIX"])) == {"BIG", "AT"}


def test_2_2_a_line_with_no_six_month_atv_fails():
    market = Market(BIG=1000).stock("SIX", since="2022-05-02").stock("FIVE", since="2022-05-03")
    assert members(market.review(INDEX)) == {"BIG", "SIX"}


def test_atv_converts_each_month_at_its_closing_rate():
    market = Market(BIG=1000, A=1000).yearly("A", 120)
    review = market.rate("COP", 2000, "2022-10-31").review(INDEX)
    # COP 10 billion a month: USD 10 million until September, and 5 million in October.
    found = [measured(review, f"atv_{months}m")["A"] for months in (1, 3, 6)]
    assert found == approx([12 * 5e6, 12 * 25e6 / 3, 12 * 55e6 / 6])


def test_2_2_weights_are_the_parent_s_rescaled():
    market = Market(A=1000, THIN=5000).stock("B", 4000, free_float=0.5).yearly("THIN", 1)
    market.price("A", "2022-11-17", 3000)
    assert weights(market.review(INDEX)) == approx(in_proportion(A=3000, B=2000))


def test_3_1_every_quarter_selects_afresh_from_the_parent_s_pro_forma():
    market = Market("2023-02-28", A=1000, FADES=1000, WAKES=1000)
    market.stock("JOINS", country="CA", date=market.first)
    market.yearly("FADES", 24, since="2023-01-01").yearly("WAKES", 1, until="2022-10-31")
    market.add("securities", security_id="JOINS", date="2023-01-10", country="CO")
    market.member(IMI, "JOINS", since="2023-02-28")
    history = market.history(INDEX)
    assert set(held(history, "2022-11-30")) == {"A", "FADES"}
    assert set(held(history, "2023-02-28")) == {"A", "WAKES", "JOINS"}
    assert dates(market.review(INDEX, "2023-02")) == ["2023-01-31", "2023-02-15", "2023-02-28"]


def test_3_2_a_stand_in_leaves_with_the_line_that_the_parent_deletes():
    market = with_a_twin("2022-12-16").action("NY", "2022-12-12", "delisting")
    history = market.price("BUSY", "2022-12-12", 1).history(INDEX)
    assert events(history) == [("2022-12-12", "BUSY", "deletion")]
    assert level(history, "2022-12-16") == approx(1000)


def test_3_2_the_parent_s_early_addition_waits_for_a_review():
    market = Market("2022-12-30", A=1000).stock("IPO", since="2022-12-05")
    market.member(IMI, "IPO", since="2022-12-20")
    assert events(market.history("msci-all-colombia")) == [("2022-12-20", "IPO", "addition")]
    assert events(market.history(INDEX)) == []
