"""A fund on any day: its own shares and cash, flows, lots and the creation basket."""

import json
import random
from fractions import Fraction

import polars as pl
import pytest
from pytest import approx

import colidx
from tests.history.stories import Author
from tests.jobs.test_trades import EQUAL, market
from tests.toy import Toy, by_id, define

DAY = "2022-05-02"  # the index holds UP at 300 and 75%, and FLAT at 100 and 25%


def held(**counts):
    return {"security_id": list(counts), "index_shares": list(map(float, counts.values()))}


@pytest.fixture
def on(tmp_path):
    def run(toy=None, day=DAY, rules=EQUAL, **flags):
        return colidx.trades(
            define(tmp_path, rules), data=(toy or market()).frames(), on=day, **flags
        )

    return run


def test_with_nothing_held_the_orders_are_a_creation_basket(on):
    result = on(aum=10_100)  # 7,575 buys 25 UP, and 2,525 buys 25 FLAT
    assert by_id(result.trades, "shares") == {"UP": 25, "FLAT": 25}
    assert (result.summary["cash_before"], result.summary["cash_left"]) == (10_100, 100)


@pytest.mark.parametrize(
    ("flags", "up", "flat"),
    [
        ({}, 5, -15),  # 6,000 + 4,000
        ({"cash": 2000}, 10, -10),
        ({"flow": "2 mil"}, 10, -10),
        ({"aum": 10_800}, 7, -13),  # of which 800 is cash
        ({"flow": "-USD 0.5"}, 0, -20),
        ({"flow": -10_000}, -20, -40),
        ({"cash": -2000}, 0, -20),
    ],
)
def test_own_counts_with_cash_and_flows(on, flags, up, flat):
    result = on(current=held(UP=20, FLAT=40), **flags)
    assert by_id(result.trades, "shares") == {"UP": up, "FLAT": flat}
    assert result.summary["cash_left"] == 0


def test_active_weights_are_of_the_fund_with_its_cash(on):
    orders = on(current=held(UP=20, FLAT=40), cash=2000, flow=5000).trades
    assert by_id(orders, "weight_before") == approx({"UP": 1 / 2, "FLAT": 1 / 3})
    assert by_id(orders, "active_bp") == approx({"UP": -2500, "FLAT": 10_000 / 12})


@pytest.mark.parametrize(
    "row", ["CASH,2000", "efectivo,2000", "COP,2000", "CASH_USD,0.5", "USD,0.5"]
)
def test_a_row_of_the_users_own_table_may_be_cash(on, tmp_path, row):
    (file := tmp_path / "fund.csv").write_text(f"security_id,index_shares\nUP,20\nFLAT,40\n{row}\n")
    assert on(current=file).summary["cash_before"] == 2000
    assert on(current=file, cash=7).summary["cash_before"] == 7


def test_a_line_that_is_called_cash_is_a_line(on):
    result = on(market().line("CASH"), current=held(CASH=10))
    assert (result.summary["cash_before"], result.summary["aum"]) == (0, 1000)


PUBLISHED = """Fund Holdings as of,"Mar 31, 2022"

Ticker,Name,Asset Class,Market Value,Weight (%),Shares,Currency
UP,Up,Equity,"2,000.00",24.86,20,COP
FLAT,Flat,Equity,"4,000.00",49.72,40,COP
OLD,Old,Equity,45.00,0.56,9,COP
COP,COP CASH,Cash,"2,000.00",24.86,"2,000",COP
ESM2,S&P FUTURE JUN 22,Futures,0.00,0.00,3,COP
"""


def test_a_published_file_brings_its_cash_its_leftovers_and_its_age(on, tmp_path):
    (file := tmp_path / "fund.csv").write_text(PUBLISHED)
    result = on(current=file)
    assert by_id(result.trades, "shares") == {"UP": 10, "FLAT": -10, "OLD": 0}
    assert (result.summary["obstacles"], result.summary["aum"]) == ({"OLD": "no price"}, 12_000)
    assert any("2022-03-31, 32 days before" in note for note in result.summary["notes"])


def test_a_large_unknown_line_is_a_slip_and_not_a_leftover(on, tmp_path):
    (file := tmp_path / "fund.csv").write_text(PUBLISHED.replace("FLAT,", "FLATT,"))
    with pytest.raises(colidx.ColidxError, match="FLATT"):
        on(current=file)


def test_counts_from_before_a_split_are_restated(on, tmp_path):
    toy = market().action("FLAT", "2022-04-20", "split", ratio=2).price("FLAT", "2022-04-20", 50)
    (file := tmp_path / "fund.csv").write_text(PUBLISHED)
    assert by_id(on(toy, current=file).trades, "shares_before")["FLAT"] == 80


def test_lots_leave_no_overdraft_and_an_exit_is_sold_whole(on):
    toy, rules = market().line("OUT"), EQUAL + "\nuniverse: {security_id: [UP, FLAT]}"
    result = on(toy, rules=rules, current=held(UP=12, FLAT=51, OUT=13), lot=10)
    # 25 of each are wanted: +13 and -26 round to +10 and -20.
    assert by_id(result.trades, "shares") == {"UP": 10, "FLAT": -20, "OUT": -13}
    # 20 of each are wanted: -5 rounds to none, which would not raise the 2,000.
    result = on(current=held(UP=25, FLAT=25), flow=-2000, lot=10)
    assert by_id(result.trades, "shares") == {"UP": -10, "FLAT": 0}


def test_the_basket_is_the_one_that_holds_after_the_close(on):
    assert by_id(on(day="2022-06-17", aum=6000).trades, "shares") == {"UP": 10, "FLAT": 30}
    gone = market().action("FLAT", "2022-05-03", "delisting")
    assert by_id(on(gone, current=held(UP=20, FLAT=30)).trades, "shares") == {"UP": 10, "FLAT": -30}


@pytest.mark.parametrize(
    "event",
    [
        lambda toy: toy.action("UP", "2022-05-03", "split", ratio=3),
        lambda toy: toy.action("UP", "2022-05-03", "rights", ratio=1, price=100),
        lambda toy: toy.dividend("UP", "2022-05-03", 100, kind="special"),
        lambda toy: toy.line("KID", since="2022-05-03").action(
            "UP", "2022-05-03", "spin_off", other_id="KID", ratio=1, price=100
        ),
    ],
)
def test_what_a_holder_is_given_tomorrow_is_not_bought_today(on, event):
    assert by_id(on(event(market()), aum=10_000).trades, "shares") == {"UP": 25, "FLAT": 25}


@pytest.mark.parametrize(
    ("flags", "status", "words"),
    [
        (("--flow", "-10001"), 2, "more than the COP 10,000"),
        (("--cash", "1", "--aum", "1"), 2, "--cash: does not go with --aum"),
        (("--date", "2022-06"), 2, "does not go with --date"),
        (("--lot", "0"), 2, "--lot"),
        (("--flow", "1.500"), 2, "may be"),
        (("--on", "2022-05-01"), 2, "is not a session"),
        (("--on", "2022-07-01"), 3, "the prices end on 2022-06-30"),
    ],
)
def test_bad_input_is_refused(cli, tmp_path, flags, status, words):
    pl.DataFrame(held(UP=20, FLAT=40)).write_csv("fund.csv")
    given = ("--index", define(tmp_path, EQUAL), "--data", market().write(tmp_path / "data"))
    run = cli("trades", *given, "--current", "fund.csv", "--on", DAY, *flags)
    assert run.status == status and words in " ".join(run.err.split())
    assert not (tmp_path / "out").exists()


def test_an_outflow_cannot_come_from_a_suspended_line(on):
    with pytest.raises(colidx.ColidxError, match=r"flow: .* more than the COP 4,000"):
        on(market().action("UP", DAY, "suspension"), current=held(UP=20, FLAT=40), flow=-4001)


@pytest.mark.parametrize("seed", range(4))
def test_no_sale_exceeds_a_holding_cash_is_never_negative_and_value_is_conserved(tmp_path, seed):
    story, draw = Author(f"fund {seed}").write(), random.Random(seed)
    index, data = define(tmp_path, EQUAL), story.toy().frames()
    busy = [day for day in story.days[:-1] if day > story.reviews[0][2] and story.events[day]]
    for day in draw.sample(busy, 4):
        start = colidx.trades(index, data=data, on=day, aum=10 ** draw.randint(4, 12)).trades
        counts = {
            n: int(c * draw.choice([0.3, 1, 1, 4])) + 1 for n, c in by_id(start, "shares").items()
        }
        free = start.filter(pl.col("obstacle").ne_missing("suspended")).rows(named=True)
        liquid = sum(counts[row["security_id"]] * row["price"] * row["fx"] for row in free)
        cash, lot = draw.choice([0, round(liquid / 7, 2)]), draw.choice([1, 10, 1000])
        flow = round(liquid * draw.choice([0, 0.5, -0.01, -0.999]), 2)
        result = colidx.trades(
            index, data=data, on=day, current=held(**counts), cash=cash, flow=flow, lot=lot
        )
        rows, summary = result.trades.to_dicts(), result.summary
        assert by_id(result.trades, "shares_before") == counts
        assert all(row["shares_after"] >= 0 for row in rows) and summary["cash_left"] >= 0
        assert all(row["shares"] % lot == 0 or row["shares_after"] == 0 for row in rows)
        spent = sum(row["shares"] * Fraction(row["price"]) * Fraction(row["fx"]) for row in rows)
        assert summary["cash_left"] == approx(
            cash + flow - float(spent), abs=summary["aum"] * 1e-12
        )


def test_the_real_fund_file_goes_straight_in(cli, shared):
    bulletins = sorted((shared / "raw/bvc-bulletin").glob("*07_3[01]*"))
    assert cli("import", *bulletins, "--data", "data").status == 0
    given = ("--index", "msci-colcap", "--data", "data", "--json")
    given += ("--current", shared / "raw/holdings/ICOLCAP_holdings.csv")
    for when, folder in ((("--on", "2026-07-31"), "on-2026-07-31"), ((), "2026-08-31")):
        summary = json.loads(cli("trades", *given, *when).out)
        assert summary["cash_before"] == 21_462_192_455.99  # the file's row
        assert {"CNEC", "AXL"} <= summary["obstacles"].keys()
        assert "holdings_of_another_day" in {finding["kind"] for finding in summary["findings"]}
        orders = pl.read_csv(f"out/msci-colcap/trades/{folder}/trades.csv")
        [etb] = orders.filter(security_id="ETB").to_dicts()  # it left the index in November 2025
        assert etb["shares"] + etb["shares_waiting"] == -12_506_250


def test_a_split_between_the_closes_and_the_review_stands_above_the_orders(cli, tmp_path):
    toy = Toy("2022-02-01", "2022-06-16").line("A").line("B").price("A", "2022-04-01", 300)
    data = toy.action("A", "2022-06-17", "split", ratio=2).write(tmp_path / "data")
    run = cli("trades", "--index", define(tmp_path, EQUAL), "--data", data, "--aum", "$ 120000")
    assert "The order for A is in shares from before its split" in run.out.partition("Orders")[0]
