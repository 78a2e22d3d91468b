import json
import random
import re
from decimal import Decimal
from fractions import Fraction

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from colidx.analysis.orders.fund import Fund
from colidx.analysis.orders.sizing import whole_shares
from colidx.analysis.orders.statement import Statement
from colidx.analysis.orders.target import at_review
from colidx.analysis.orders.trades import trades_of
from colidx.definition.load import load_definition
from colidx.history.engine import Engine
from colidx.jobs.fund_flags import parse_aum
from colidx.jobs.inputs import Inputs
from colidx.market.market import Market
from tests.toy import Toy, by_id, define

EQUAL = "weighting: {by: equal}"


def market():
    """Equal weights from March. UP triples in April, so June finds it at 75% and FLAT at 25%."""
    toy = Toy().line("UP", volume=1000).line("FLAT", volume=10).rate("COP", 4000)
    return toy.price("UP", "2022-04-01", 300)


@pytest.fixture
def trades(cli, tmp_path):
    def run(toy, aum, *more, current=None, when="2022-06"):
        if current is not None:
            (tmp_path / "current.csv").write_text(current)
            more = (*more, "--current", "current.csv")
        index, data = define(tmp_path, EQUAL), toy.write(tmp_path / "data")
        return cli("trades", "--index", index, "--date", when, "--aum", aum, "--data", data, *more)

    return run


def written(tmp_path, day="2022-06-17"):
    folder = tmp_path / "out/toy/trades" / day
    return pl.read_csv(folder / "trades.csv"), json.loads((folder / "summary.json").read_text())


@pytest.mark.parametrize("aum", ["100 thousand", "100,000", "USD 25"])
def test_orders_are_whole_shares_hardest_first(trades, tmp_path, aum):
    trades(market(), aum, "--participation", "50%")
    orders, summary = written(tmp_path)
    # It holds 250 of each. Half of 100,000 buys 500 FLAT at 100, and 166 UP at 300 with 200 over.
    columns = orders.select("security_id", "side", "shares", "value", "shares_after")
    assert columns.rows() == [("FLAT", "buy", 250, 25_000, 500), ("UP", "sell", -84, -25_200, 166)]
    assert (summary["bought"], summary["sold"], summary["cash_left"]) == (25_000, 25_200, 200)
    assert orders["days"][0] == approx(25_000 / (0.5 * 10 * 100))


@pytest.mark.parametrize(
    "current",
    ["security_id,index_shares\nUP,1\nFLAT,2\n", "security_id,weight\nUP,0.6\nFLAT,0.4\n"],
)
def test_a_current_basket_is_scaled_to_the_fund(trades, tmp_path, current):
    trades(market(), "60000", current=current)
    # 36,000 is 120 UP and 24,000 is 240 FLAT; 30,000 is 100 UP or 300 FLAT.
    assert by_id(written(tmp_path)[0], "shares") == {"UP": -20, "FLAT": 60}


def test_a_fund_with_no_basket_starts_in_cash(trades, tmp_path):
    run = trades(market(), "1000", when="2022-03")
    assert by_id(written(tmp_path, "2022-03-18")[0], "shares") == {"UP": 5, "FLAT": 5}
    assert "starts in cash" in run.err


def test_a_line_quoted_abroad_is_bought_at_the_days_rate(trades, tmp_path):
    toy = market().line("ADR", price=0.05, currency="USD")  # COP 200
    trades(toy, "90000", current="security_id\n")
    assert by_id(written(tmp_path)[0], "shares") == {"UP": 100, "FLAT": 300, "ADR": 150}


def test_money_in_a_suspended_line_buys_nothing_else(trades, tmp_path):
    run = trades(market().action("UP", "2022-06-14", "suspension"), "100000")
    orders, summary = written(tmp_path)
    assert by_id(orders, "shares_after") == {"UP": 250, "FLAT": 250}
    assert summary["obstacles"] == {"UP": "suspended"}
    assert "UP is suspended, so it has no order: 84 shares are still to sell" in run.out


def test_a_line_that_never_trades_comes_first_and_is_named(trades, tmp_path):
    run = trades(market().volume("UP", "2022-01-03", 0), "100000")
    first = written(tmp_path)[0].row(0, named=True)
    assert (first["security_id"], first["shares"], first["days"]) == ("UP", -84, None)
    assert "UP has no ADVT" in run.out


def test_a_review_still_to_come_is_traded_at_the_latest_closes(trades, tmp_path):
    trades(
        market().price("FLAT", "2022-06-30", 50), "60000", when="2022-09", current="security_id\n"
    )
    orders, summary = written(tmp_path, "2022-09-16")
    assert (summary["as_of"], by_id(orders, "shares")) == ("2022-06-30", {"UP": 100, "FLAT": 600})


@pytest.mark.parametrize(
    ("aum", "more", "current", "status", "message"),
    [
        *((aum, (), None, 2, "not a sum of money") for aum in ("0", "-5", "5%", "1,5,0 billion")),
        ("1e30", (), None, 2, "Check the amount"),
        ("EUR 5", (), None, 1, "no EUR rate"),
        ("100", ("--participation", "20"), None, 2, "Write it like 20%"),
        ("100", (), "security_id\nUP\n", 1, "Add weight or index_shares"),
    ],
)
def test_bad_input_is_refused(trades, tmp_path, aum, more, current, status, message):
    run = trades(market(), aum, *more, current=current)
    assert (run.status, run.out) == (status, "")
    assert message in run.err and not (tmp_path / "out").exists()


def test_a_fund_never_spends_more_than_it_has(tmp_path):
    toy = Toy(last="2022-03-31").line("A", 0.37, 1e6).line("B", 4999.99).line("HALTED", 33.3)
    with Inputs() as inputs:
        inputs.load_data(toy.action("HALTED", "2022-03-15", "suspension").frames())
    engine, definition = Engine(Market(inputs.tables)), load_definition(define(tmp_path))

    @settings(max_examples=60)
    @given(st.floats(0.01, 1e12), st.lists(st.floats(0.001, 1e6), min_size=3, max_size=3))
    def check(aum, held):
        columns = {"security_id": ["A", "B", "HALTED"], "index_shares": held}
        current = pl.DataFrame(columns).with_columns(weight=None), "current"
        target = at_review(*engine.review(definition, "2022-03", current))
        result = trades_of(target, Fund(parse_aum(aum), Statement(*current)))
        orders, summary = result.trades, result.summary
        cost = sum(n * Fraction(p) for n, p in orders.select("shares_after", "price").rows())
        assert float(cost) <= aum and summary["cash_left"] >= 0
        assert orders["shares_after"].min() >= 0 and by_id(orders, "shares")["HALTED"] == 0
        left = summary["cash_before"] + summary["sold"] - summary["bought"]
        assert summary["cash_left"] == approx(left, abs=aum * 1e-12)

    check()


@given(st.lists(st.tuples(st.integers(1, 10**7), st.integers(1, 10**7)), min_size=1, max_size=8))
def test_a_fund_that_holds_whole_shares_is_found_to_hold_them(positions):
    shares, cents = np.array(positions, float).T
    values = shares * cents / 100
    found = whole_shares(values / values.sum(), values.sum() * (1 + 1e-15), cents / 100)
    assert found.tolist() == shares.tolist()


def fund_of(tmp_path, prices, rate=None):
    """Orders for share counts of A, B and EXIT, of which the index holds the first two."""
    toy = Toy(last="2022-03-31").rate("COP", float(rate or 1))
    for name, price in zip(("A", "B", "EXIT"), prices, strict=True):
        toy.line(name, float(price), currency="USD" if rate else "COP")
    with Inputs() as inputs:
        inputs.load_data(toy.frames())
    engine = Engine(Market(inputs.tables))
    definition = load_definition(define(tmp_path, EQUAL + "\nuniverse: {security_id: [A, B]}"))

    def review(counts):
        columns = {"security_id": ["A", "B", "EXIT"], "index_shares": list(map(float, counts))}
        current = pl.DataFrame(columns).with_columns(weight=None)
        target = at_review(*engine.review(definition, "2022-03", (current, "current")))
        return lambda aum: trades_of(target, Fund(parse_aum(aum), Statement(current, "current")))

    return review


def advice(result):
    return re.findall(r"--aum ([\d.]+)\.", " ".join(result.summary["notes"]))


def test_counts_are_the_funds_own_from_90_to_100_percent_of_its_size(tmp_path):
    orders = fund_of(tmp_path, (10, 5, 0.07))((10, 38, 10_000))  # 100 + 190 + 700 = 990
    for aum, cash, a, b in (("990", 0, 49, 99), ("1100", 110, 55, 110)):
        result = orders(aum)
        assert by_id(result.trades, "shares") == {"A": a - 10, "B": b - 38, "EXIT": -10_000}
        assert (result.summary["cash_before"], advice(result)) == (cash, [])
    assert "The other 110.00 is taken as cash" in " ".join(result.summary["notes"])
    # 10,000 x 989.99 / 990 = 9,999.9, and 10,000 x 1,100.01 / 990 = 11,111.2
    for aum, scaled in (("989.99", 9_999), ("1100.01", 11_111)):
        result = orders(aum)
        assert (by_id(result.trades, "shares")["EXIT"], advice(result)) == (-scaled, ["990"])


def test_fractional_counts_are_scaled(tmp_path):
    orders = fund_of(tmp_path, (10, 5, 0.07))((10.5, 37, 10_000))
    assert by_id(orders("1000").trades, "shares")["EXIT"] == -10_101
    assert advice(orders(*advice(orders("1000")))) == []


@pytest.mark.parametrize(
    ("prices", "rate"),
    [
        (("10", "0.11", "0.07"), None),
        (("0.0003", "0.1", "0.0029"), None),
        (("0.07", "0.57", "0.011"), "4100.1"),
    ],
)
def test_a_funds_own_counts_are_kept_and_never_overspent(tmp_path, prices, rate):
    review, draw = fund_of(tmp_path, prices, rate), random.Random(11)
    exact = {
        n: Decimal(p) * Decimal(rate or 1) for n, p in zip(("A", "B", "EXIT"), prices, strict=True)
    }
    for digits in range(1, 8):
        counts = {name: draw.randint(1, 10**digits) for name in exact}
        orders = review(counts.values())
        worth = sum(counts[name] * exact[name] for name in exact)
        [advised] = advice(orders(f"{float(worth) * 3:.6f}"))
        in_floats = sum(counts[name] * float(exact[name]) for name in exact)
        sizes = (worth, np.nextafter(in_floats, 0), worth * Decimal("1.0101"))
        for aum in (advised, *(repr(float(size)) for size in sizes)):
            result = orders(aum)
            after = by_id(result.trades, "shares_after")
            assert by_id(result.trades, "shares_before") == counts and not advice(result)
            assert after["EXIT"] == 0
            left = Fraction(aum) - sum(after[name] * Fraction(exact[name]) for name in exact)
            assert 0 <= left <= exact["A"] + exact["B"]
            assert result.summary["cash_left"] == float(left)


def test_a_size_in_pence_is_not_one_in_pounds():
    assert [parse_aum(text).currency for text in ("GBp 5", "gbp 5")] == ["GBX", "GBP"]


def test_a_history_shorter_than_the_advt_is_noted(trades):
    toy = market()
    early, late = (trades(toy, "1000", when=month).err for month in ("2022-03", "2022-06"))
    assert "Prices start on" in early
    assert "Prices start on" not in late
