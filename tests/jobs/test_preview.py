"""The preview: its tables, its flows, and whether its odds are honest."""

import json
from itertools import pairwise
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from pytest import approx

import colidx
from tests.jobs.test_trades import EQUAL, market
from tests.toy import QUARTERLY, Toy, by_id, day, define, sessions

LARGE = "eligibility: [{measure: float_cap, min: 100000}]\n"  # 1,000 shares at 100


def wobbling(last="2022-05-27"):
    """EDGE moves 10% up or down every session, and ends at 105. The reference date is 05-31."""
    toy = Toy(last=last).line("BIG", 200).line("SMALL", 50).line("EDGE", 105)
    for back, session in enumerate(reversed(sessions(toy.first, toy.last))):
        toy.price("EDGE", session, 105 / 1.1 if back % 2 else 105, until=session)
    return toy


def odds(index, toy, **more):
    return by_id(colidx.preview(index, data=toy.frames(), **more).lines, "probability_in")


def test_one_session_to_go_gives_even_odds_to_a_line_that_rises_or_falls(tmp_path):
    found = odds(define(tmp_path, LARGE), wobbling(), draws=400)  # 05-30 is a holiday
    assert found == {"BIG": 1, "EDGE": approx(0.5, abs=0.07)}


def test_past_the_reference_date_the_odds_are_zero_or_one(tmp_path):
    toy = wobbling("2022-05-31").price("BIG", "2022-05-02", 90)
    result = colidx.preview(define(tmp_path, LARGE), data=toy.frames())
    assert by_id(result.lines, "probability_in") == {"BIG": 0, "EDGE": 1}
    assert result.summary["reviews"][0]["draws"] == 0


def test_a_formula_and_a_child_index_follow_the_same_draws(tmp_path):
    parent = odds(define(tmp_path, LARGE), wobbling(), draws=40)
    formula = "measures: {twice: 2 * float_cap}\neligibility: [{measure: twice, min: 200000}]"
    child = QUARTERLY.replace("id: toy", "id: child") + "universe: {index: toy, as: proforma}"
    assert 0 < parent["EDGE"] < 1
    assert odds(define(tmp_path, formula, name="formula"), wobbling(), draws=40) == parent
    assert odds(define(tmp_path, base=child, name="child"), wobbling(), draws=40) == parent


def test_a_review_in_between_is_drawn_too(tmp_path):
    """Once in, a line stays. So its odds for September are at least those of entering in June."""
    sticky = "eligibility: [{measure: float_cap, min: 110000, constituent_min: 1}]"
    toy, index = (
        wobbling().price("EDGE", "2022-02-28", 95, until="2022-02-28"),
        define(tmp_path, sticky),
    )
    toy.price("EDGE", "2022-05-27", 105)
    june, september = (
        odds(index, toy, date=month, draws=100)["EDGE"] for month in ("2022-06", "2022-09")
    )
    assert june == approx(0.5, abs=0.15) and september > june


def test_rows_dated_after_the_prices_change_no_odds(tmp_path):
    index, later = define(tmp_path, LARGE), wobbling().shares("SMALL", "2022-05-31", 10**6)
    assert odds(index, later, draws=20) == odds(index, wobbling(), draws=20)


def test_a_split_on_file_changes_no_odds_and_an_exit_ends_them(tmp_path):
    index = define(tmp_path, LARGE)
    split = wobbling().action("EDGE", "2022-05-31", "split", ratio=10)
    assert odds(index, split, draws=20) == odds(index, wobbling(), draws=20)
    assert odds(index, wobbling().action("BIG", "2022-06-15", "delisting"), draws=5)["BIG"] == 0


def test_a_young_line_is_not_idle_for_the_months_before_its_listing(tmp_path):
    toy = Toy("2021-06-01", "2022-04-01").line("OLD").line("NEW", since="2022-03-01")
    index = define(tmp_path, "eligibility: [{measure: idle_sessions_1m, max: 0}]")
    assert odds(index, toy, draws=10) == {"OLD": 1, "NEW": 1}


def test_a_yearly_dividend_is_expected_again_unless_it_is_cancelled(tmp_path):
    toy = Toy("2021-01-04", "2022-04-01").line("PAYS").line("STOPS").line("ALWAYS")
    for line in ("PAYS", "STOPS"):
        toy.dividend(line, "2021-05-10", 5)
    toy.dividend("ALWAYS", "2021-01-05", 5).dividend("ALWAYS", "2022-01-05", 5)
    toy.dividend("STOPS", "2022-05-10", 5, cancelled_on="2022-03-25")
    index = define(tmp_path, "eligibility: [{measure: dividend_yield_12m, above: 0}]")
    assert odds(index, toy, draws=3) == {"PAYS": 1, "STOPS": 0, "ALWAYS": 1}


def test_the_odds_are_honest(tmp_path):
    """Lines near a bar of size or of liquidity, in markets that then go on as they had."""
    rules = "eligibility: [{measure: float_cap, min: 100000}, {measure: advt_3m, min: 100000}]"
    index, days, said, happened = (
        define(tmp_path, rules),
        sessions("2021-03-01", "2022-05-31"),
        [],
        [],
    )
    ids, today = [f"L{n}" for n in range(150)], days[-21]
    for seed in range(6):
        random, shape = np.random.default_rng(seed), (len(days), len(ids))
        moves = random.normal(0, 0.02, shape) + random.normal(0, 0.003, (len(days), 1))
        close = (1 + moves).cumprod(axis=0)
        close *= random.uniform(90, 125, len(ids)) / close[-21]
        volume = random.uniform(850, 1500, len(ids)) * random.lognormal(-0.32, 0.8, shape)
        prices = pl.DataFrame(
            {
                "date": pl.Series(days).gather(np.repeat(np.arange(len(days)), len(ids))),
                "security_id": ids * len(days),
                "close": close.ravel(),
                "volume": volume.ravel().round(),
            }
        )
        listed = pl.DataFrame({"security_id": ids})
        data = {
            "securities": listed,
            "shares": listed.with_columns(date=days[0], shares=1000, free_float=1),
        }
        known = data | {"prices": prices.filter(pl.col("date") <= today)}
        found = by_id(colidx.preview(index, "2022-06", known, draws=60).lines, "probability_in")
        members = set(
            colidx.rebalance(index, "2022-06", data | {"prices": prices}).proforma["security_id"]
        )
        said += [found.get(line, 0) for line in ids]
        happened += [line in members for line in ids]
    said, happened = np.array(said), np.array(happened)
    assert ((said >= 0.1) & (said <= 0.9)).sum() >= 300
    edges = np.linspace(0.1, 0.9, 4)
    for low, high in pairwise(edges):
        third = (said >= low) & (said <= high)
        print(f"{third.sum()} cases at {said[third].mean():.0%}: {happened[third].mean():.0%}")
        assert happened[third].mean() == approx(
            said[third].mean(), abs=3 * 0.5 / third.sum() ** 0.5
        )


FUNDS = "Fondo;Índice;Tamaño;Moneda\nUno;toy.yaml;100 mil;COP\nDos;toy.yaml;50;USD\n"


@pytest.fixture
def preview(cli, tmp_path):
    def run(funds=FUNDS, *flags, toy=None):
        define(tmp_path, EQUAL)
        Path("funds.csv").write_text(funds, "cp1252")
        toy = toy or market()
        for line in toy.quotes:
            toy.idle(line, "2022-05-16")
        return cli(
            "preview",
            "--funds",
            "funds.csv",
            "--data",
            toy.write(tmp_path / "data"),
            "--draws",
            5,
            *flags,
        )

    return run


def written(name):
    return pl.read_csv(f"out/preview/2022-05-13/{name}.csv")


def test_flows_are_each_funds_trades_and_totals_net_them(preview):
    assert preview().status == 0
    # 100,000 holds 250 of each and wants 166 UP and 500 FLAT; 200,000 wants 333 and 1,000.
    assert set(written("flows").select("fund", "security_id", "shares").rows()) == {
        *(("Uno", "UP", -84), ("Uno", "FLAT", 250), ("Dos", "UP", -167), ("Dos", "FLAT", 500))
    }
    totals = written("totals")
    assert by_id(totals, "value") == {"FLAT": 75_000, "UP": -75_300}
    assert by_id(totals, "days")["FLAT"] == 75_000 / (10 * 100)
    assert by_id(written("lines"), "change_bp") == approx({"UP": -2500, "FLAT": 2500})


def test_the_same_seed_gives_the_same_bytes_and_the_page_needs_no_script(preview):
    def files():
        return {
            path.name: path.read_bytes() for path in Path("out/preview/2022-05-13").glob("[a-z]*")
        }

    run = preview(FUNDS, "--format", "xlsx", toy=wobbling("2022-06-30").rate("COP", 4000))
    first = files()
    preview(FUNDS, "--format", "xlsx", toy=wobbling("2022-06-30").rate("COP", 4000))
    assert files() == first and "toy-preview-2022-05-13.xlsx" in first
    assert b"<script" not in first["report.html"] and len(first["report.html"]) < 500_000
    assert run.out.splitlines()[1].startswith("An estimate")


@pytest.mark.parametrize(
    ("funds", "words"),
    [
        (
            "fund,index,aum\nA,toy.yaml,5\nB,ftse-col2,5\n",
            "funds.csv:3: there is no index 'ftse-col2'",
        ),
        ("fund,index,aum\nA,toy.yaml,5\nB,toy.yaml,\n", "funds.csv:3"),
        ("fund,index,aum\nA,toy.yaml,mucho\n", "funds.csv:2: 'mucho' is not a sum"),
        ("fund,index,aum (COP MM)\nA,toy.yaml,5\n", "the unit of 'aum (COP MM)' is not known"),
        ("fund,index,aum\nA,toy.yaml,0\n", "funds.csv:2"),
        ("fund,index,aum\nA,toy.yaml,5\na,toy.yaml,6\n", "funds.csv:3: a is listed twice"),
        ("fund,index,aum,currency\nA,toy.yaml,USD 5,COP\n", "funds.csv:2: its size is in USD"),
        ("fund,index,aum,currency\nA,toy.yaml,5,EUR\n", "funds.csv:2"),
    ],
)
def test_a_bad_row_of_funds_is_refused(preview, funds, words):
    run = preview(funds)
    assert run.status == 1 and words in " ".join(run.err.split()) and not Path("out").exists()


def test_an_index_that_cannot_run_is_named_and_stops_no_other(preview):
    run = preview(FUNDS + "Tres;ftse-col20;5;COP\n", "--json")
    assert run.status == 1 and list(json.loads(run.out)["skipped"]) == ["ftse-col20"]
    assert set(written("flows")["fund"]) == {"Uno", "Dos"}


def test_an_untested_review_has_no_odds_and_says_so_first(cli, shared):
    bulletin = next((shared / "raw/bvc-bulletin").glob("*07_31*"))
    cli("import", bulletin, "--data", "data")
    run = cli("preview", "--index", "msci-colcap", "--data", "data")
    assert "Entries and exits were not assessed" in " ".join(run.out.splitlines()[:6])
    assert pl.read_csv("out/preview/2026-07-31/lines.csv")["probability_in"].count() == 0


def test_on_the_real_market_each_funds_flows_are_its_trades(shared):
    tables = {
        p.stem: pl.read_parquet(p) if p.suffix == ".parquet" else pl.read_csv(p)
        for p in (shared / "bvc").glob("*.*")
    }
    tables["prices"] = tables["prices"].filter(pl.col("date") <= day("2021-08-31"))
    funds = [("A", "sp-colombia-select", "1,2 billones"), ("B", "ftse-col20", "USD 45 million")]
    rows = [dict(zip(("fund", "index", "aum"), fund, strict=True)) for fund in funds]
    flows = colidx.preview(data=tables, funds=rows).flows
    for name, index, aum in funds:
        own, columns = (
            colidx.trades(index, data=tables, aum=aum).trades,
            ("security_id", "value", "shares"),
        )
        assert flows.filter(fund=name).select(columns).equals(own.select(columns))


@pytest.mark.parametrize(
    ("header", "size", "currency", "aum"),
    [
        ("Patrimonio (COP millones)", "1.234,5", "", 1_234_500_000),
        ("Patrimonio (millones de USD)", "2", "", 2e6 * 4000),
        ("Patrimonio (millones de pesos)", "2", "", 2e6),
        ("AUM (USD)", "2500", "", 2500 * 4000),
        ("Tamaño (mil millones)", "3", "", 3e9),
        ("Patrimonio", "US$ 3.300.000", "", 3.3e6 * 4000),
        ("Patrimonio", "$ 13,2 mil millones", "Pesos", 13.2e9),
        ("Patrimonio", "2 millones", "Dólares", 2e6 * 4000),
    ],
)
def test_a_size_as_a_desk_writes_it(preview, header, size, currency, aum):
    funds = f"Fondo;Índice de referencia;{header};Moneda\nA;toy.yaml;{size};{currency}\n"
    assert json.loads(preview(funds, "--json").out)["funds"][0]["aum"] == approx(aum)
