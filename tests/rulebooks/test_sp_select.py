"""S&P Colombia Select, standing and proposed, rule by rule.

Fourteen companies in four sectors, each with a float cap of COP 1 trillion and an ADVT of
COP 10 billion. The review is that of March 2022, on 18 February.
"""

import polars as pl
import pytest
from pytest import approx

import colidx
from colidx.definition.load import load_definition
from tests.toy import Toy, by_id, day, sessions

STANDING, PROPOSED = "sp-colombia-select", "sp-colombia-select-proposed"
NAMES = [f"C{n:02}" for n in range(1, 15)]
BOTH = pytest.mark.parametrize("index", [STANDING, PROPOSED])


def add(toy, name, billions=1000, advt_millions=10_000, listed=True, sector="Other", **columns):
    toy.line(
        name,
        price=1000,
        shares=billions * 1e6,
        volume=advt_millions * 1000,
        sector=sector,
        **columns,
    )
    return toy.member("sp-colombia-bmi", name) if listed else toy


def market(count=14, first="2021-02-01", last="2022-03-18"):
    toy = Toy(first, last)
    for n, name in enumerate(NAMES[:count]):
        add(toy, name, sector=f"S{n % 4}")
    return toy


@pytest.fixture
def toy():
    return market()


def review(index, toy, current=(), when="2022-03"):
    basket = (
        None
        if current is None
        else pl.DataFrame({"security_id": current}, {"security_id": pl.String})
    )
    return colidx.rebalance(index, when, toy.frames(), current=basket)


def extras(result):
    return set(result.proforma["security_id"]) - set(NAMES)


@pytest.mark.parametrize(
    ("index", "current", "billions"),
    [(STANDING, [], 600), (STANDING, ["X"], 475), (PROPOSED, [], 500), (PROPOSED, ["X"], 400)],
)
def test_float_cap(toy, index, current, billions):
    add(add(toy, "X", billions), "Y", billions - 0.001)
    assert extras(review(index, toy, current + ["Y"] * len(current))) == {"X"}


@BOTH
@pytest.mark.parametrize(("current", "millions"), [([], 375), (["X", "Y"], 300)])
def test_liquidity(toy, index, current, millions):
    add(add(toy, "X", advt_millions=millions), "Y", advt_millions=millions - 0.001)
    assert extras(review(index, toy, current)) == {"X"}


@pytest.mark.parametrize(
    ("first", "last", "failing"),
    [("2021-11-19", "2022-02-18", {"advt_3m"}), ("2021-02-19", "2021-08-18", {"advt_12m"})],
)
def test_each_window_counts_on_its_own(toy, first, last, failing):
    add(toy, "X", advt_millions=600).volume(
        "X", first, 200_000 if "advt_3m" in failing else 1, last
    )
    audit = review(STANDING, toy).audit.filter(security_id="X", stage="eligibility", passed=False)
    assert set(audit["measure"]) == failing


def test_a_window_starts_after_the_same_day_and_skips_missing_sessions(toy):
    add(toy, "X", advt_millions=0).volume("X", "2021-11-18", 7e6, "2021-11-19")
    for name in (*NAMES, "X"):
        toy.idle(name, "2022-01-20", "2022-01-20")
    value = review(STANDING, toy).audit.filter(security_id="X", measure="advt_3m")["value"][0]
    assert value == approx(7e9 / (len(sessions("2021-11-19", "2022-02-18")) - 1))


@BOTH
def test_at_most_ten_idle_sessions_in_all(toy, index):
    every_other = sessions("2021-12-01", "2022-02-18")[::2]
    for name, count in (("X", 10), ("Y", 11)):
        add(toy, name)
        for session in every_other[:count]:
            toy.idle(name, session, session)
    toy.price("X", "2022-02-01", None, "2022-02-18")  # a trade that sets no close is a trade
    assert extras(review(index, toy)) == {"X"}


@pytest.mark.parametrize(("index", "expected"), [(STANDING, set()), (PROPOSED, {"X"})])
def test_the_proposal_excuses_a_halt_for_a_corporate_action(toy, index, expected):
    for name, reason in (("X", "corporate_action"), ("Y", "other")):
        add(toy, name).idle(name, "2021-12-01", "2021-12-31")
        toy.action(name, "2021-12-01", "suspension", reason=reason).action(
            name, "2022-01-03", "resumption"
        )
    assert extras(review(index, toy)) == expected


@pytest.mark.parametrize(
    ("index", "old_enough", "too_young"),
    [(STANDING, "2021-02-18", "2021-02-19"), (PROPOSED, "2021-08-18", "2021-08-19")],
)
def test_history(index, old_enough, too_young):
    toy = market(first="2021-01-04")
    add(add(toy, "X", 900, since=old_enough), "Y", 900, since=too_young)
    assert extras(review(index, toy)) == {"X"}


@pytest.mark.parametrize(("larger", "enters"), [(4, True), (5, False)])
def test_a_young_line_enters_among_the_five_largest(toy, larger, enters):
    for name in NAMES[:larger]:
        toy.shares(name, "2022-01-03", 3e9)
    add(toy, "X", 2000, since="2022-01-03")
    assert ("X" in extras(review(STANDING, toy))) == enters


def test_the_proposal_asks_no_history_of_a_spin_off(toy):
    add(toy, "X", since="2022-01-03").action(
        "C01", "2022-01-03", "spin_off", other_id="X", ratio=0.1
    )
    assert extras(review(PROPOSED, toy)) == {"X"}


@BOTH
def test_the_most_liquid_line_carries_the_whole_company(toy, index):
    add(toy, "PF", 700, 20_000, company_id="C01", sector="S0")
    add(toy, "TINY", 100, 1, company_id="C01", sector="S0", listed=False)
    weights = by_id(review(index, toy).proforma, "weight")
    assert "C01" not in weights
    assert weights["PF"] == approx(1800 / 14_800)


@BOTH
@pytest.mark.parametrize(
    ("count", "expected"),
    [(14, set()), (13, {"OLD"}), (12, {"OLD", "NEW"}), (11, {"OLD", "NEW", "SMALL"})],
)
def test_filling_to_14(index, count, expected):
    toy = market(count)
    add(toy, "OLD", advt_millions=5000, listed=False)
    add(toy, "NEW", advt_millions=6000, listed=False)
    add(toy, "SMALL", 300, 9000)
    add(toy, "SMALLER", 300, 8000)
    add(toy, "PF", 1, 9500, company_id="C01")  # its company is in already
    add(toy, "ABROAD", listed=False, country="PA")
    result = review(index, toy, ["OLD", "SMALLER"])
    assert extras(result) == expected
    waiting = [name for name in ("OLD", "NEW", "SMALL", "SMALLER") if name not in expected]
    assert result.reserve["security_id"].to_list() == waiting[:3]


def test_the_standing_fill_needs_600_million():
    toy = add(add(market(13), "X", 0.6, 5000), "Y", 0.599, 9000)
    assert extras(review(STANDING, toy)) == {"X"}


def test_with_no_list_the_expanded_universe_is_used(toy):
    add(toy, "X").rows.pop("memberships")
    result = review(STANDING, toy)
    assert extras(result) == {"X"}
    assert "no list sp-colombia-bmi" in result.summary["notes"][0]


def test_the_standing_liquidity_limit_is_the_companys_advt_over_60_billion(toy):
    add(toy, "X", advt_millions=900)
    add(toy, "XPF", 1, 300, company_id="X")
    assert by_id(review(STANDING, toy).proforma, "weight")["X"] == approx(1200 / 60_000)


def test_the_basket_falls_in_steps_of_one_billion(toy):
    for name in NAMES:  # 14 × 3.95 billion is 55.3 billion
        toy.volume(name, toy.first, 3_950_000)
    assert "from 60 billion to 55 billion" in review(STANDING, toy).summary["notes"][0]


def test_the_proposed_liquidity_limit_is_three_times_the_companys_share(toy):
    add(toy, "X", advt_millions=1000)
    add(toy, "XPF", 1, 900, company_id="X")
    assert by_id(review(PROPOSED, toy).proforma, "weight")["X"] == approx(3 * 1900 / 141_900)


def test_the_multiple_rises_in_halves(toy):
    # C01 has 80% of the ADVT but 15% at most, so the others need 85% / 20% = 4.25 times theirs.
    toy.volume("C01", toy.first, 520e6)
    assert "from 3 to 4.5" in review(PROPOSED, toy).summary["notes"][0]


def test_weights_are_set_on_the_reference_date_and_shares_on_the_pricing_date(toy):
    toy.price("C01", "2022-03-09", 2000).price("C01", "2022-03-10", 4000)
    result = review(STANDING, toy)
    shares = by_id(result.proforma, "index_shares")
    assert result.proforma["weight"].to_numpy() == approx(1 / 14)
    assert shares["C01"] == approx(shares["C02"] / 2)
    assert by_id(result.turnover, "weight_after")["C01"] == approx(2 / 15)


@BOTH
@pytest.mark.parametrize(("resumes", "frozen"), [("2022-03-18", False), ("2022-03-22", True)])
def test_a_constituent_suspended_on_the_effective_date_is_frozen(index, resumes, frozen):
    toy = add(market(first="2020-08-03"), "X")
    toy.price("X", "2021-10-01", 3500).volume("X", "2021-10-01", 1)  # 3.5 of 17.5, and illiquid
    toy.action("X", "2022-03-15", "suspension").action("X", resumes, "resumption")
    weights = by_id(review(index, toy, current=None).proforma, "weight")
    if index == PROPOSED and frozen:  # December's reweighting had brought it back within limits
        assert 0 < weights["X"] <= 0.15 + 1e-12
    else:
        assert (weights.get("X"), weights["C01"]) == (
            approx((0.2, 0.8 / 14)) if frozen else (None, approx(1 / 14))
        )


def test_a_deletion_is_not_replaced_and_a_reweighting_adds_nobody():
    toy = add(market(last="2022-06-17"), "X", since="2021-10-01").action(
        "C01", "2022-04-04", "delisting"
    )
    toy.line("KID", price=100, shares=1e9, since="2022-04-04", sector="S0").price(
        "C02", "2022-04-04", 900
    )
    toy.action("C02", "2022-04-04", "spin_off", other_id="KID", ratio=1)
    result = review(PROPOSED, toy, current=None, when="2022-06")
    assert result.summary["reference_date"] == "2022-05-20"
    assert set(result.proforma["security_id"]) == {*NAMES[1:], "KID"}
    assert by_id(result.proforma, "weight")["KID"] == approx(0.1 / 13)  # left alone


@pytest.mark.parametrize(
    ("when", "float_cap", "basket", "reference", "fills"),
    [
        ("2017-03-16", "USD 150000000.0", "USD 50000000.0", "last session", False),
        ("2017-03-17", "450000000000.0", "60000000000.0", "last session", False),
        ("2017-09-15", "450000000000.0", "60000000000.0", "third friday", False),
        ("2018-03-16", "450000000000.0", "60000000000.0", "third friday", True),
        ("2020-03-20", "475000000000.0", "60000000000.0", "third friday", True),
    ],
)
def test_amendments(when, float_cap, basket, reference, fills):
    rules = load_definition(STANDING).on(day(when))
    assert (str(rules.eligibility[0].constituent_min), str(rules.capping[2].basket)) == (
        float_cap,
        basket,
    )
    assert str(rules.reviews[0].reference) == f"{reference} of previous month"
    assert any(step.until == 14 for step in rules.selection.steps) == fills


def test_the_dollar_thresholds_of_2016_use_the_reference_dates_rate():
    toy = (
        market(first="2015-08-03", last="2016-09-16")
        .rate("COP", 9000)
        .rate("COP", 3000, "2016-08-31")
    )
    add(add(toy, "X", 600), "Y", 599.9)  # USD 200 million, and just under
    assert extras(review(STANDING, toy, when="2016-09")) == {"X"}


@pytest.mark.parametrize(("month", "limit"), [("2025-03", 0.15), ("2025-09", 0.2)])
def test_from_september_2025_the_limit_is_20_percent_and_needs_no_list(month, limit):
    toy = add(market(first="2024-02-01", last="2025-09-19"), "BIG", 9000, 60_000)
    add(toy, "FUND", listed=False, type="reit", sector="Property")
    weights = by_id(review(STANDING, toy, when=month).proforma, "weight")
    assert (weights["BIG"], "FUND" in weights) == (approx(limit), month == "2025-09")


def test_a_file_that_extends_select_keeps_its_own_limit_after_september_2025(tmp_path):
    own = tmp_path / "own.yaml"
    own.write_text(f"extends: {STANDING}\nselection: {{reentry_months: 6}}\n")
    assert load_definition(own).latest.selection.reentry_months == 6
    limits = (
        "[{per: company, max: 10%}, {per: line, liquidity: advt_3m, basket: 1, relax: {step: 1}}]"
    )
    own.write_text(f"extends: {STANDING}\ncapping: {limits}\n")
    latest = load_definition(own).latest
    assert (latest.capping[0].max, latest.selection.reentry_months) == (0.1, 12)


@pytest.mark.parametrize(
    ("since", "until", "is_in"),
    [
        ("2025-02-01", "2025-02-28", [False, True, True, True]),
        ("2025-08-01", "2025-08-31", [True, False, False, True]),
    ],
)
def test_a_company_deleted_from_september_2025_waits_a_year(since, until, is_in):
    """It is too small at one review alone. In March 2026 even a short index does not take it."""
    toy = add(market(first="2023-08-01", last="2026-09-18"), "BACK").price(
        "BACK", since, 100, until
    )
    add(toy, "BACKPF", 1, company_id="BACK")
    if not is_in[2]:
        toy.action("C01", "2025-12-01", "delisting")
    held = colidx.backtest(STANDING, toy.frames()).constituents.filter(
        pl.col("security_id").str.starts_with("BACK")
    )
    months = {f"{effective:%Y-%m}" for effective in held["effective_date"]}
    assert [m in months for m in ("2025-03", "2025-09", "2026-03", "2026-09")] == is_in


def test_a_deleted_company_cannot_return_as_a_new_line():
    toy = add(market(first="2023-08-01", last="2026-03-20"), "OLD")
    toy.price("OLD", "2025-08-01", 100, "2025-08-31").idle("OLD", "2025-11-04")
    add(toy, "NEW", since="2025-11-04").action(
        "OLD", "2025-11-04", "merger", other_id="NEW", ratio=1
    )
    assert set(review(STANDING, toy, None, "2026-03").proforma["security_id"]) == set(NAMES)
