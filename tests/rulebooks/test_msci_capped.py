"""MSCI All Colombia Index (April 2013), Appendix I: 25/50, aimed at 22.5/4.5/45."""

import pytest
from pytest import approx

from colidx.errors import ColidxError
from tests.rulebooks.msci_market import IMI, Market, rungs
from tests.rulebooks.readings import events, held, level, notes, weights

INDEX = "msci-all-colombia-capped"


def small(count, each):
    return {f"S{n:02}": each for n in range(count)}


@pytest.mark.parametrize(("cap", "weight"), [(2240, 0.224), (2260, 0.225)])
def test_a_company_is_held_to_22_5_percent(cap, weight):
    market = Market(A=cap, **small(20, (10_000 - cap) / 20))
    assert weights(market.review(INDEX)) == approx({"A": weight, **small(20, (1 - weight) / 20)})


def test_the_limit_is_on_the_issuer_whose_lines_share_it_by_float_cap():
    market = Market(**small(20, 300))
    market.stock("ORD", 2000, company_id="A").stock("PREF", 1000, company_id="A")
    expected = {"ORD": 0.15, "PREF": 0.075, **small(20, 0.775 / 20)}
    assert weights(market.review(INDEX)) == approx(expected)


@pytest.mark.parametrize(("cap", "weight"), [(1490, 0.149), (1510, 0.15)])
def test_the_companies_above_4_5_percent_are_held_to_45_together(cap, weight):
    # At 15.1% each, a tenth of a point off all three is far nearer than one cut to 4.5%.
    market = Market(A=cap, B=cap, C=cap, **small(20, (10_000 - 3 * cap) / 20))
    expected = {**dict.fromkeys("ABC", weight), **small(20, (1 - 3 * weight) / 20)}
    assert weights(market.review(INDEX)) == approx(expected)


def test_a_company_just_above_4_5_percent_drops_to_it_when_that_is_nearer():
    market = Market(A=2200, B=2200, C=500, **small(20, 255))
    # The three make 49%. Scaling them to 45% costs 4² / 49 + 4² / 51 = 0.64. Cutting C by half
    # a point costs 0.5² / 5 + 0.5² / 95 = 0.05, and leaves A and B at 44.2% together.
    rest = 95.5 / 95
    expected = {"A": 0.22 * rest, "B": 0.22 * rest, "C": 0.045, **small(20, 0.0255 * rest)}
    assert weights(market.review(INDEX)) == approx(expected)


@pytest.mark.parametrize(
    ("companies", "largest", "note"),
    [
        # Two at 25% and the others at 5%, less the margin, must make 100%.
        (15, 0.225, None),  # 115 × 0.90 = 103.5
        (14, 0.2275, "from 10% to 9%"),  # 110 × 0.91 = 100.1
        (13, 0.24, "from 10% to 4%"),  # 105 × 0.96 = 100.8, and × 0.95 = 99.75
        (12, 0.25, "from 10% to 0%"),
    ],
)
def test_the_margin_narrows_with_fewer_than_15_companies(companies, largest, note):
    others = companies - 2
    review = Market(A=9000, B=9000, **small(others, 200)).review(INDEX)
    expected = {"A": largest, "B": largest, **small(others, (1 - 2 * largest) / others)}
    assert weights(review) == approx(expected)
    assert note in notes(review) if note else "margin" not in notes(review)


def test_eleven_companies_cannot_meet_25_50():
    # 50 + 9 × 5 = 95. A twelfth line of the same company does not help.
    market = Market(A=9000, B=9000, **small(9, 200)).stock("PREF", company_id="A")
    with pytest.raises(ColidxError, match="cannot be met by 11 companies"):
        market.review(INDEX)


def test_a_drift_past_the_limit_is_capped_only_at_the_next_quarterly_review():
    market = Market("2023-02-28", A=2000, **small(20, 400))
    history = market.price("A", "2022-12-12", 2000).price("A", "2022-12-20", 4000).history(INDEX)
    assert level(history, "2022-12-20") == approx(800 + 200 * 4)  # A is now half the index
    assert events(history) == []
    assert held(history, "2023-02-28")["A"] == approx(0.225)


@pytest.mark.parametrize(("cap", "weight"), [(60_000, 0.225), (1000, 1 / 31)])
def test_an_early_addition_that_would_break_25_50_has_the_index_capped_again(cap, weight):
    market = Market("2023-01-31", **dict.fromkeys(rungs(30), 1000)).stock(
        "NEW", cap, since="2023-01-10"
    )
    for name in rungs(30):
        market.member(IMI, name)
    market.member(IMI, "NEW", since="2023-01-24").price("NEW", "2023-01-26", 900)
    history = market.history("msci-all-colombia-capped")
    assert level(history, "2023-01-31") == approx(1000 * (1 - weight / 10))
    assert ("recap" in history.events["kind"]) == (weight == 0.225)
