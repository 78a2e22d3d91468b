"""Bad data stops the run with one message; doubtful data is named in a note."""

import tracemalloc

import polars as pl
import pytest

import colidx
from tests.systems import native
from tests.toy import Toy, by_id, define

EX = "2022-04-04"


@pytest.fixture
def toy():
    return Toy("2022-02-01", "2022-06-17").line("A", sector="Oil").line("B", sector="Gas")


@pytest.fixture
def refused(cli, tmp_path):
    def run(data, rules=""):
        result = cli(
            "rebalance", "--index", define(tmp_path, rules), "--date", "2022-06", "--data", data
        )
        assert (result.status, result.out) == (1, "")
        assert not (tmp_path / "out").exists()
        return result.err.replace(native(f"{tmp_path}/"), "")

    return run


def append(path, text):
    path.write_text(path.read_text() + text + "\n")


def test_one_message_lists_the_problems_of_the_definition_and_every_table(toy, tmp_path, refused):
    data = toy.shares("A", EX, 1000, 45).action("Z", EX, "split").write(tmp_path / "data")
    lines = len((data / "prices.csv").read_text().splitlines())
    append(data / "prices.csv", "2022-02-01,A,101.0,10\n2022-06-21,B,-5.0,10")
    (data / "fx.csv").write_text("date,currency,per_us\n2022-02-01,COP,4000\n")
    message = refused(data, "caping: []")
    assert message.startswith("error: 7 problems\n")
    for expected in (
        "toy.yaml:10: 'caping' is not a key. Did you mean 'capping'?",
        "data/shares.csv:4, column free_float: 45 is more than 1 (A). Write a fraction of 1 (0.45)",
        f"data/prices.csv:{lines + 2}, column close: -5 is negative (B)",
        f"data/prices.csv:{lines + 1}, column close: 2022-02-01 A has 101.0 here but 100.0 at "
        "data/prices.csv:2",
        "data/actions.csv:2, column ratio: a split needs its ratio",
        "data/actions.csv:2, column security_id: 'Z' is not in securities",
        "per_usd",
    ):
        assert native(expected) in message


def test_two_prices_for_one_day_in_parquet_are_named_by_row(toy, tmp_path, refused):
    data, prices = toy.write(tmp_path / "data"), toy.frames()["prices"]
    (data / "prices.csv").unlink()
    pl.concat([prices, prices[4].with_columns(close=99.0)]).write_parquet(data / "prices.parquet")
    assert (
        f"row {prices.height + 1}, column close: 2022-02-07 A has 99.0 here but 100.0 at "
        f"{native('data/prices.parquet')}, row 5" in refused(data)
    )


def test_a_repeated_row_is_harmless(toy, tmp_path):
    frames, rules = toy.frames(), define(tmp_path, "selection: {rank_by: advt_1m}")
    doubled = {name: pl.concat([frame, frame]) for name, frame in frames.items()}
    first, second = (colidx.rebalance(rules, "2022-06", data) for data in (frames, doubled))
    assert first.audit.equals(second.audit) and first.summary == second.summary


@pytest.mark.parametrize(
    ("spoil", "rules", "words"),
    [
        (
            lambda t: t.line("N", currency="USD"),
            "",
            "no COP rate on or before 2022-02-28, which valuing N in COP needs",
        ),
        (lambda t: t, "eligibility: [{measure: full_cap, min: USD 1}]", "no COP rate"),
        (
            lambda t: t.line("C"),
            "capping: [{per: sector, max: 60%}]",
            "data/securities.csv:4, column sector: C has no sector",
        ),
        (lambda t: t, "capping: [{per: line, max: 15%}]", "The nearest that works is max: 50%"),
        (lambda t: t, "eligibility: [{measure: price, min: 101}]", "0 of 2 pass on price"),
        (lambda t: t, "eligibility: [{measure: advt_12m, min: 1}]", "prices start on 2022-02-01"),
        (lambda t: t, "universe: {list: mine}", "no list mine"),
        (lambda t: t, "overrides: [{review: 2022-06, include: AA}]", "Did you mean 'A'?"),
        (lambda t: t.action("A", EX, "spinoff", ratio=1), "", "Did you mean 'spin_off'?"),
        (lambda t: t.action("A", EX, "rights", ratio=1), "", "needs its price"),
        (lambda t: t.action("A", EX, "merger", other_id="B"), "", "needs its ratio or its price"),
        (
            lambda t: t.action("A", EX, "merger", other_id="Q", ratio=1),
            "",
            "'Q' is not in securities",
        ),
        (lambda t: t.dividend("A", EX, 100, kind="special"), "", "previous close is only 100"),
        (lambda t: t.dividend("A", EX, 1, currency="CAD"), "", "no CAD rate"),
        (
            lambda t: t.line("C", since="2022-05-02").action(
                "A", EX, "spin_off", other_id="C", ratio=1
            ),
            "",
            "gives no price",
        ),
        (
            lambda t: t.action("A", EX, "delisting").action("B", EX, "delisting"),
            "",
            "left with nothing",
        ),
        (lambda t: t.rate("COP", 4000).rate("cop", 5000), "", "has 5000.0 here but 4000.0"),
        (lambda t: t.shares("A", "2022-02-01", 5), "", "has 5.0 here but 1000.0"),
        (
            lambda t: t.add("holdings", index="toy", date=EX, security_id="A", weight=0.5),
            "",
            "add up to 50.00%",
        ),
    ],
)
def test_what_would_give_a_wrong_number_stops_the_run(toy, tmp_path, refused, spoil, rules, words):
    assert native(words) in refused(spoil(toy).write(tmp_path / "data"), rules)


def test_a_folder_that_is_not_whole(toy, tmp_path, refused):
    assert "no such data folder" in refused(tmp_path / "data")
    data = toy.write(tmp_path / "data")
    (data / "shares.csv").unlink()
    (data / "fx.parquet").write_bytes(b"PAR1 cut short")
    toy.frames()["prices"].write_parquet(data / "prices.parquet")
    toy.frames()["shares"].write_parquet(
        data / "holders.parquet", metadata={"colidx.format_version": "2"}
    )
    message = refused(data)
    for words in (
        "shares table is missing",
        "not a whole Parquet file",
        "Keep only one",
        "Upgrade colidx",
    ):
        assert words in message


def test_a_misspelt_optional_column_is_refused(toy, tmp_path, refused):
    path = toy.write(tmp_path / "data") / "securities.csv"
    path.write_text(path.read_text().replace("company_id", "compnay_id"))
    assert "has a column 'compnay_id', but no company_id" in refused(path.parent)


def test_a_backtest_says_when_it_has_no_dividends_or_changed_rules(toy, tmp_path):
    notes = colidx.backtest(define(tmp_path), toy.frames(), settings=["base_value=1"]).summary[
        "notes"
    ]
    assert "no dividends" in notes[0] and "base_value=1" in notes[1]


def test_ids_stay_text(cli, tmp_path):
    data = (
        Toy("2022-02-01", "2022-03-18").line("NA").line("007").line("1e3").write(tmp_path / "data")
    )
    assert (
        cli("rebalance", "--index", define(tmp_path), "--date", "2022-03", "--data", data).status
        == 0
    )
    rows = (tmp_path / "out/toy/2022-03-18/proforma.csv").read_text().splitlines()[1:]
    assert [row.split(",")[2] for row in rows] == ["007", "1e3", "NA"]


def test_letter_case_makes_no_second_sector_and_loses_no_row(toy, tmp_path):
    toy.line("C", sector="oil ", country="co", type="Acción", shares=None).shares(
        "c", toy.first, 1000
    )
    rules = define(tmp_path, "universe: {country: CO}\ncapping: [{per: sector, max: 50%}]")
    weights = by_id(colidx.rebalance(rules, "2022-03", toy.frames()).proforma, "weight")
    assert weights == pytest.approx({"A": 0.25, "B": 0.5, "C": 0.25})


@pytest.mark.parametrize("suffix", ["parquet", "csv"])
def test_a_table_may_be_a_folder_of_snapshots(toy, tmp_path, suffix):
    data, frames = toy.dividend("A", EX, 10).write(tmp_path / "data"), toy.frames()
    expected = colidx.backtest(define(tmp_path), data)
    parts = {
        "prices": frames["prices"].partition_by("date"),
        "dividends": [frames["dividends"]] * 3,
    }
    for name, snapshots in parts.items():
        (data / f"{name}.csv").unlink()
        (data / name).mkdir()
        for number, rows in enumerate(snapshots):
            getattr(rows, f"write_{suffix}")(data / name / f"{number}.{suffix}")
    found = colidx.backtest(define(tmp_path), data)
    assert found.levels.equals(expected.levels) and found.summary == expected.summary


def test_a_dated_row_of_securities_holds_from_its_day(toy, tmp_path):
    toy.add("securities", security_id="A", date=EX, sector="Gas")
    sectors = [
        by_id(colidx.rebalance(define(tmp_path), m, toy.frames()).proforma, "sector")["A"]
        for m in ("2022-03", "2022-06")
    ]
    assert sectors == ["Oil", "Gas"]


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda t: t.price("A", EX, 50), f"A moves -50% on {EX}, with no action on file"),
        (lambda t: t.price("A", EX, 1000), f"A moves +900% on {EX}"),
        (lambda t: t.action("A", EX, "split", ratio=2), "after the action on file"),
        (lambda t: t.idle("A", EX), "A has no close after 2022-04-01"),
        (lambda t: t.idle("A", EX, EX).idle("B", EX, EX), f"No prices on 1 session ({EX})"),
        (lambda t: t.quotes.update(Q=t.quotes["A"]), "1 id (Q), which securities does not list"),
        (
            lambda t: t.quotes["A"].update({t.first.replace(day=5): [1, 1]}),
            "1 closed day (2022-02-05)",
        ),
        (lambda t: t.line("C", type="Stock"), "1 line (C) of the type 'stock'"),
        (lambda t: t.line("C", sector="Financiero").line("D", sector="Financiera"), "two sectors"),
        (lambda t: t.line("PFA"), "1 line (PFA) with no company_id"),
        (lambda t: t.line("C", shares=None), "want of a row in shares"),
        (lambda t: t.dividend("A", EX, 1).dividend("A", EX, 1), "Equal rows are added up"),
        (lambda t: t.line("N", currency="USD").rate("COP", 4000), "fx has a gap"),
    ],
)
def test_doubtful_data_is_named_in_a_note(toy, tmp_path, spoil, words):
    rules = define(tmp_path)
    toy.dividend("B", EX, 2)
    assert colidx.backtest(rules, toy.frames()).summary["notes"] == []
    spoil(toy)
    for result in (
        colidx.backtest(rules, toy.frames()),
        colidx.rebalance(rules, "2022-06", toy.frames()),
    ):
        assert words in " ".join(result.summary["notes"])


def test_a_grid_too_large_to_lay_out_is_refused_before_it_is_made(tmp_path):
    ids = [f"L{n}" for n in range(7000)]
    frames = {
        "securities": pl.DataFrame({"security_id": ids, "exchange": "XXXX"}),
        "prices": pl.DataFrame(
            {"date": ["1900-01-02", "2199-12-31"], "security_id": "L0", "close": 1}
        ),
        "shares": pl.DataFrame(
            {"date": ["1900-01-02"], "security_id": "L0", "shares": 1, "free_float": 1}
        ),
    }
    tracemalloc.start()
    with pytest.raises(colidx.ColidxError, match="limit of 500,000,000"):
        colidx.backtest(define(tmp_path), frames)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100_000_000  # the closes alone would take 4 GB
