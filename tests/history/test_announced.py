"""An announced basket is the pro-forma, and so is an exit that is on file."""

import json
from pathlib import Path

import polars as pl
import pytest
from pytest import approx

import colidx
from tests.bulletins import bulletin
from tests.colcap import FLOAT_SHARES, INDEX, Colcap, after, causes, in_proportion
from tests.toy import Toy, by_id, day, define

WEIGHTS = {"AAA": 0.4, "BBB": 0.2, "CCC": 0.2, "EEE": 0.1, "FFF": 0.1}
FILE = "security_id,weight\n" + "".join(f"{name},{weight}\n" for name, weight in WEIGHTS.items())


@pytest.mark.parametrize("last", ["2026-08-24", "2026-09-02"])
def test_its_weights_are_at_the_closes_of_the_day_it_became_known(last):
    """AAA then gains half, and BBB splits."""
    market = Colcap(last).announce("2026-08-12", **WEIGHTS).price("AAA", "2026-08-20", 1500)
    market.action("BBB", "2026-08-21", "split", ratio=2).price("BBB", "2026-08-21", 500)
    result = market.holds("2026-08-21", BBB=360).review()
    assert by_id(result.proforma, "weight") == approx(WEIGHTS)
    assert after(result) == approx({n: w / 1.2 for n, w in (WEIGHTS | {"AAA": 0.6}).items()})
    keys = ("source", "status", "announced_on")
    assert [result.summary[key] for key in keys] == ["official", "final", "2026-08-12"]


def test_it_says_how_far_the_estimate_was_and_the_sheet_keeps_that():
    held = {"AAA": 400, "BBB": 200, "CCC": 200, "EEE": 88, "FFF": 95}
    result = Colcap().announce("2026-07-30", column="index_shares", **held).review()
    ours, theirs = in_proportion(), in_proportion(BBB=200, DDD=0)
    apart = sum(abs(theirs.get(name, 0) - weight) for name, weight in ours.items()) / 2
    assert (after(result), by_id(result.sheet, "weight")) == (approx(theirs), approx(ours))
    assert result.summary["estimate_difference"] == approx(apart)
    assert causes(result) == {"BBB": "official", "DDD": "deleted"}


def test_the_review_after_it_starts_from_it():
    market = Colcap().line("NEW", 1000, 1e8, None)
    held = {"AAA": 400, "BBB": 200, "CCC": 200, "EEE": 88, "FFF": 95, "NEW": 50}
    result = market.announce("2026-07-30", column="index_shares", **held).review("2026-11")
    assert after(result) == approx(in_proportion(BBB=200, DDD=0, NEW=50))
    assert result.summary["one_way_turnover"] < 1e-12


@pytest.mark.parametrize(
    ("on", "effective", "words"),
    [("2026-08-12", "2026-08-31", "not used yet"), ("2026-07-30", "2026-08-28", "no review takes")],
)
def test_one_that_cannot_be_used_is_named(on, effective, words):
    summary = Colcap().announce(on, effective, **WEIGHTS).review().summary
    assert summary["source"] == "rules"
    assert any(words in note for note in summary["notes"])


def test_a_what_if_does_not_take_it():
    market = Colcap().announce("2026-07-30", **WEIGHTS)
    assert after(market.review(settings=["capping=[{per: line, max: 30%}]"]))["AAA"] == approx(0.3)


@pytest.fixture
def announce(take):
    for today in ("2026-08-26", "2026-08-27"):
        assert take(bulletin("bulletins", today)).status == 0

    def run(text=FILE, *flags):
        return take(text, "--index", INDEX, "--date", "2026-08-31", *flags)

    return run


def night(cli, session):
    run = cli("nightly", "--index", INDEX, "--data", "data", "--as-of", session)
    assert run.status == 0, run.err
    return Path("out", INDEX, "daily", session)


def test_from_the_import_to_the_night_of_the_review(announce, take, cli):
    assert "counts as announced on 2026-08-27" in announce().err
    for today in ("2026-08-28", "2026-08-31"):
        assert take(bulletin("bulletins", today, {"AAA": 1500})).status == 0
    sources = {
        session: json.loads((night(cli, session) / "summary.json").read_bytes())["source"]
        for session in ("2026-08-26", "2026-08-27", "2026-08-31")
    }
    assert list(sources.values()) == ["rules", "official", "official"]
    opening = pl.read_csv(night(cli, "2026-08-31") / "opening.csv")
    assert by_id(opening, "weight") == approx(
        {n: w / 1.2 for n, w in (WEIGHTS | {"AAA": 0.6}).items()}
    )
    assert pl.read_csv(night(cli, "2026-08-31") / "levels.csv")["price_return"][0] == approx(2418)


def test_it_outranks_its_days_bulletin_in_either_order(announce, take):
    take(bulletin("bulletins", "2026-08-31"))
    assert announce(FILE, "--announced", "2026-08-26").status == 0
    assert after(colidx.rebalance(INDEX, "2026-08", "data")) == approx(WEIGHTS)


def test_a_corrected_one_replaces_it_whole(announce):
    announce()
    corrected = FILE.replace("EEE", "DDD")
    assert announce(corrected).status == 1
    assert announce(corrected, "--replace").status == 0
    assert set(after(colidx.rebalance(INDEX, "2026-08", "data"))) == {
        "AAA",
        "BBB",
        "CCC",
        "DDD",
        "FFF",
    }


def test_a_funds_orders_go_to_it(announce, cli):
    announce()
    Path("fund.csv").write_text("security_id,index_shares\nAAA,500\nDDD,500\n")
    run = cli(
        "trades", "--index", INDEX, "--data", "data", "--aum", "1 million", "--current", "fund.csv"
    )
    assert "This is the official basket" in run.out
    orders = pl.read_csv(f"out/{INDEX}/trades/2026-08-31/trades.csv")
    assert by_id(orders, "shares_after") == {n: round(w * 1000) for n, w in WEIGHTS.items()} | {
        "DDD": 0
    }


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        (
            FILE.replace("EEE", "ZZZ"),
            (),
            "in.csv:5, column security_id: 'ZZZ' is not in securities",
        ),
        (FILE + "ZZZ,0.001\n", (), "in.csv:7, column security_id"),
        (FILE.replace("0.4", "0.38"), (), "in.csv:2 to in.csv:6, column weight: the 5 weights"),
        (FILE, ("--announced", "2026-09-01"), "is after the basket takes effect"),
    ],
)
def test_a_bad_one_is_refused_with_its_row_and_nothing_is_stored(announce, text, flags, words):
    before = {path: path.read_bytes() for path in Path("data").glob("*.parquet")}
    run = announce(text, *flags)
    assert (run.status, words in run.err) == (1, True), run.err
    assert before == {path: path.read_bytes() for path in Path("data").glob("*.parquet")}


def fund(leftover):
    rows = in_proportion() | {"OLD": leftover}
    lines = (f"{name},Equity,{100 * weight:.4f}\n" for name, weight in rows.items())
    return "Ticker,Asset Class,Weight (%)\n" + "".join(lines)


def test_import_says_that_a_funds_file_would_stand_for_the_providers(announce, take):
    text = "Ticker,Asset Class,Shares\nAAA,Equity,400\nBBB,Equity,180\n"
    assert "would stand for the provider's official basket" in take(text).err
    run = take(text, "--index", INDEX, "--date", "2026-08-27")
    assert (run.status, "came from the exchange's bulletin" in run.err) == (1, True)


@pytest.mark.parametrize(("leftover", "status"), [(0.009, 0), (0.011, 1)])
def test_a_funds_leftovers_never_stop_the_folder(announce, take, leftover, status):
    take(bulletin("bulletins", "2026-08-24"))
    run = take(fund(leftover), "--index", INDEX, "--date", "2026-08-25")
    assert (run.status, "OLD" in run.err) == (status, True)
    notes = colidx.rebalance(INDEX, "2026-08", "data").summary["notes"]
    assert any("OLD" in note for note in notes) == (status == 0)


def four_lines(last):
    toy = Toy("2022-02-01", last)
    for name, shares in zip("ABCD", (3000, 2000, 1000, 500), strict=True):
        toy.line(name, shares=shares)
    return toy


@pytest.mark.parametrize(
    ("last", "exit_day", "announced_on", "members"),
    [
        (
            "2022-06-13",
            "2022-06-16",
            None,
            "AB",
        ),  # after the pricing date, so its place stays empty
        ("2022-06-02", "2022-06-08", "2022-06-01", "ABD"),
        ("2022-06-13", "2022-06-21", None, "ABC"),  # after the effective date
        ("2022-06-13", "2022-06-16", "2022-06-14", "ABC"),  # not yet known
    ],
)
def test_an_exit_on_file_is_in_the_pro_forma(tmp_path, last, exit_day, announced_on, members):
    toy = four_lines(last).action("C", exit_day, "delisting", announced_on=announced_on)
    result = colidx.rebalance(define(tmp_path, "selection: {count: 3}"), "2022-06", toy.frames())
    assert "".join(result.proforma["security_id"]) == members


@pytest.mark.parametrize(
    ("last", "on"), [("2022-06-13", "2022-06-16"), ("2022-06-02", "2022-06-08")]
)
def test_a_coming_merger_gives_the_acquirer_its_shares_and_a_coming_split_is_named(
    tmp_path, last, on
):
    toy = four_lines(last).action("C", on, "merger", other_id="B", ratio=2)
    toy.action("B", day(on).replace(day=day(on).day - 1), "split", ratio=2)
    result = colidx.rebalance(define(tmp_path), "2022-06", toy.frames())
    assert after(result) == approx({"A": 30 / 65, "B": 30 / 65, "D": 5 / 65})
    assert any("B has a split" in note for note in result.summary["notes"])


@pytest.mark.parametrize("column", ["weight", "index_shares"])
def test_a_merger_after_the_announcement_is_passed_on_and_the_next_review_keeps_it(column):
    figures = in_proportion(CCC=225) if column == "weight" else FLOAT_SHARES | {"CCC": 225}
    market = Colcap("2026-09-02").announce("2026-08-12", column=column, **figures)
    market.action("FFF", "2026-08-20", "merger", other_id="BBB", ratio=1).idle("FFF", "2026-08-20")
    market.baskets = {
        today: held for today, held in market.baskets.items() if today < day("2026-08-20")
    }
    for month in ("2026-08", "2026-11"):
        assert after(market.review(month)) == approx(in_proportion(CCC=225, BBB=275, FFF=0))


def test_an_offering_after_announced_weights_is_not_undone_by_the_next_review():
    market = Colcap("2026-08-31").announce("2026-08-12", **in_proportion(CCC=225))
    market.count("BBB", "2026-08-20", 480).holds("2026-08-20", BBB=216)
    for month in ("2026-08", "2026-11"):
        assert after(market.review(month)) == approx(in_proportion(CCC=225, BBB=216))


def test_lines_that_differ_only_by_the_rounding_of_the_weights_only_make_room():
    weights = {name: round(weight, 4) for name, weight in in_proportion(CCC=225).items()}
    assert causes(Colcap().announce("2026-07-30", **weights).review()) == {"CCC": "official"}


def test_a_second_announcement_that_only_lacks_a_line_is_a_conflict(announce):
    shares = "security_id,index_shares\nAAA,4\nBBB,2\n"
    announce(shares + "CCC,1\n", "--announced", "2026-08-26")
    run = announce(shares, "--announced", "2026-08-26")
    assert (run.status, "with CCC, which the new one lacks" in run.err) == (1, True)
