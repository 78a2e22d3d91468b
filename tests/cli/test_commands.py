"""rebalance, backtest and the small commands, as a user runs them."""

import json
import math
import statistics
import subprocess
import sys
from pathlib import Path

import fastexcel
import polars as pl
import pytest
from pytest import approx

import colidx
from colidx.cli import COMMANDS
from colidx.storage.formats import render
from tests.toy import Toy, by_id, define, sessions

COLUMNS = {
    "proforma": "index effective_date security_id company_id name sector change price fx shares "
    "float_factor capping_factor index_shares uncapped_weight weight limited_by source",
    "reserve": "rank security_id company_id name measure value",
    "turnover": "security_id change reason weight_before weight_after cause",
    "sheet": "security_id company_id name sector constituent float_cap float_source eligible "
    "rank selected selected_by uncapped_weight weight limited_by index_shares",
    "audit": "security_id stage rule measure value threshold passed comparison currency detail",
    "levels": "date currency price_return total_return net_return divisor",
    "reviews": "effective_date constituents added deleted one_way_turnover source",
    "constituents": "effective_date security_id weight index_shares proforma_weight source",
    "events": "date security_id kind divisor_before divisor_after detail",
}
REVIEW = Path("out/toy/2022-06-17")


@pytest.fixture
def toy():
    return Toy("2022-02-01", "2022-06-30").line("A", shares=3000).line("B").line("C", shares=500)


@pytest.fixture
def run(cli, toy, tmp_path):
    def run(command, *arguments, rules="selection: {count: 2}"):
        when = ("--date", "2022-06") if command == "rebalance" else ()
        data = toy.write(tmp_path / "data")
        return cli(command, "--index", define(tmp_path, rules), "--data", data, *when, *arguments)

    return run


def contents(folder):
    return {path.name: path.read_bytes() for path in sorted(folder.iterdir())}


def test_the_first_command_of_the_readme(cli):
    result = cli("rebalance", "--index", "ftse-col20", "--date", "2022-06-17")
    assert result.status == 0
    assert max(map(len, (result.out + result.err).splitlines())) <= 80
    for words in (
        "FICTIONAL",
        "first session 2022-06-21",
        "Additions and deletions",
        "company 20%",
        "top 5 48%",
        "company 4.75%",
    ):
        assert words in result.out
    folder = Path("out/ftse-col20/2022-06-17")
    assert pl.read_csv(folder / "reserve.csv")["rank"].to_list() == [1, 2, 3]
    summary = json.loads((folder / "summary.json").read_text())
    assert (summary["sample_data"], summary["status"], summary["format_version"]) == (
        True,
        "final",
        1,
    )


def test_the_columns_that_scripts_rely_on(run):
    assert run("rebalance").status == run("backtest").status == 0
    found = {path.stem: " ".join(pl.read_csv(path).columns) for path in Path("out").rglob("*.csv")}
    assert found == COLUMNS


@pytest.mark.parametrize("file_format", ["csv", "parquet", "xlsx"])
def test_each_format_holds_the_same_figures_and_the_same_bytes_every_time(run, file_format):
    run("rebalance", "--format", "parquet" if file_format == "csv" else "csv")
    (REVIEW / "my notes.txt").write_text("mine")
    run("rebalance", "--format", file_format)
    first = contents(REVIEW)
    run("rebalance", "--format", file_format)
    assert contents(REVIEW) == first
    assert {Path(name).suffix for name in first} - {".html"} == {f".{file_format}", ".json", ".txt"}
    if file_format == "xlsx":
        proforma = fastexcel.read_excel(REVIEW / "tables.xlsx").load_sheet("proforma").to_polars()
    else:
        proforma = getattr(pl, f"read_{file_format}")(REVIEW / f"proforma.{file_format}")
    assert by_id(proforma, "weight") == {"A": 0.75, "B": 0.25}


def test_names_stay_text(toy, run):
    for name, text in (("D", "=1+1"), ("E", "{=A1}"), ("F", "[bold]x[/red]\x1b[2J")):
        toy.line(name).rows["securities"][-1]["name"] = text
    shown = run("rebalance", rules="").out
    assert "[bold]x[/red]?[2J" in shown
    assert by_id(pl.read_csv(REVIEW / "proforma.csv"), "name")["D"] == "'=1+1"
    run("rebalance", "--format", "xlsx", rules="")
    names = by_id(
        fastexcel.read_excel(REVIEW / "tables.xlsx").load_sheet("proforma").to_polars(), "name"
    )
    assert (names["D"], names["E"]) == ("=1+1", "{=A1}")


def test_a_table_too_long_for_a_sheet_is_refused():
    with pytest.raises(colidx.ColidxError, match="a sheet holds 1,048,575"):
        render({"levels": pl.select(level=pl.repeat(1.0, 1_048_576))}, {}, "xlsx")


def test_json_and_quiet(run):
    assert run("rebalance", "--quiet") == (0, "", "")
    assert json.loads(run("rebalance", "--json").out) == json.loads(
        (REVIEW / "summary.json").read_text()
    )


@pytest.mark.parametrize("when", ["2022-06-16", "2022-05"])
def test_a_date_that_is_no_review_is_refused_with_the_nearest(run, when):
    result = run("rebalance", "--date", when)
    assert result.status == 2
    assert "2022-03-18 and 2022-06-17" in result.err


@pytest.mark.parametrize(
    ("basket", "turnover"),
    [
        ("security_id,weight\nA,50%\nC,50%\n", 0.5),  # to 75% and 25% of A and B
        ("security_id,index_shares\nA,9\nC,1\n", 0.25),
        ("security_id\nA\nC\n", None),
        ("security_id\n", 0.5),
    ],
)
def test_a_current_basket_stands_in_for_the_replay(run, tmp_path, basket, turnover):
    (tmp_path / "current.csv").write_text(basket)
    summary = json.loads(run("rebalance", "--current", "current.csv", "--json").out)
    assert summary["one_way_turnover"] == approx(turnover)
    assert summary["deleted"] == ("C" in basket)


def test_overrides_include_and_exclude(toy, run):
    toy.line("F", type="fund")
    run("rebalance", rules="overrides: [{review: 2022-06, include: F, exclude: A}]")
    reasons = by_id(pl.read_csv(REVIEW / "turnover.csv"), "reason")
    assert (reasons["F"], reasons["A"]) == ("included by an override", "excluded by an override")


@pytest.mark.parametrize(
    ("last", "status"),
    [
        ("2022-05-27", "indicative"),
        ("2022-05-31", "provisional"),
        ("2022-06-09", "provisional"),
        ("2022-06-10", "final"),
    ],
)
def test_a_review_that_the_data_has_not_reached(tmp_path, last, status):
    toy = Toy("2022-02-01", last).line("A").line("B").price("A", last, 300)
    result = colidx.rebalance(define(tmp_path), "2022-06", toy.frames())
    assert (result.summary["status"], result.summary["as_of"]) == (status, last)
    assert by_id(result.turnover, "weight_before") == approx({"A": 0.75, "B": 0.25})


def test_the_audit_has_every_screen_for_every_line(run):
    run(
        "rebalance",
        rules="eligibility: [{measure: float_cap, min: 60000}, {measure: full_cap, min: 200000}]",
    )
    audit = pl.read_csv(REVIEW / "audit.csv").filter(stage="eligibility", security_id="C")
    assert audit.select("measure", "value", "threshold", "passed").rows() == [
        ("float_cap", 50_000, 60_000, False),
        ("full_cap", 50_000, 200_000, False),
    ]


def test_performance_and_a_benchmark(tmp_path, cli):
    toy = Toy("2021-02-01", "2022-03-18").line("A")
    toy.price("A", "2021-06-01", 125).price("A", "2021-09-01", 100).price("A", "2022-02-01", 110)
    days = sessions("2021-03-19", "2022-03-18")
    levels = [50 if str(day) < "2021-06-01" else 60 for day in days]
    pl.DataFrame({"date": days, "level": levels}).write_csv(tmp_path / "published.csv")
    arguments = (
        "--index",
        define(tmp_path),
        "--data",
        toy.write(tmp_path / "data"),
        "--benchmark",
        "published.csv",
    )
    summary = json.loads(cli("backtest", *arguments, "--json").out)["indices"][0]
    price = summary["performance"][0]
    assert (price["cumulative"], price["max_drawdown"]) == approx((0.1, -0.2))
    assert price["calendar_years"] == approx({"2021": 0, "2022": 0.1})
    a_year = math.sqrt((len(days) - 1) * 365.25 / 364)
    quiet = [0] * (len(days) - 4)
    assert price["volatility"] == approx(statistics.stdev([0.25, -0.2, 0.1, *quiet]) * a_year)
    assert summary["benchmark"]["tracking_error"] == approx(
        statistics.stdev([0.05, -0.2, 0.1, *quiet]) * a_year
    )
    assert summary["benchmark"]["largest_differences"][0]["date"] == "2021-09-01"
    assert "Against published.csv, price return, COP" in cli("backtest", *arguments).out


def test_levels_start_on_the_base_date_if_the_replay_covers_it(toy, tmp_path):
    toy.price("A", "2022-04-01", 200)
    rules = define(tmp_path, "base_date: 2022-05-02\nbase_value: 100")
    assert colidx.backtest(rules, toy.frames()).levels.row(0)[2:] == (100, 100, 100, approx(7500))


def test_list_and_calendar(cli):
    assert len(json.loads(cli("list", "--json").out)) == 9
    assert max(map(len, cli("list").out.splitlines())) <= 80
    found = json.loads(
        cli(
            "calendar", "sp-colombia-dividend", "--from", "2022-04", "--to", "2022-07", "--json"
        ).out
    )
    assert [tuple(review.values())[1:] for review in found] == [
        ("reconstitution", "2022-03-31", "2022-04-20", "2022-04-29", "2022-05-02"),
        ("reweighting", "2022-06-30", "2022-07-19", "2022-07-29", "2022-08-01"),
    ]
    assert cli("calendar", "--index", "ftse-col20").out.count("next") == 1


def test_init_gives_a_definition_that_runs_and_overwrites_nothing(cli, toy):
    toy.write(Path("data"))
    before = contents(Path("data"))
    assert (
        cli("init").status
        == cli("rebalance", "--index", "my-index", "--date", "2022-06").status
        == 0
    )
    after = contents(Path("data"))
    assert before.items() <= after.items()
    assert after["fx.csv"] == b"date,currency,per_usd\n"
    assert colidx.backtest(define(Path()), "data").levels.height == len(
        sessions("2022-03-18", "2022-06-30")
    )


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example(cli, command):
    assert f"  colidx {command}" in cli(command, "--help").out.partition("Example")[2]


def test_help_does_not_import_the_engine():
    program = (
        "import sys, colidx.cli\n"
        "try: colidx.cli.main(['--help'])\n"
        "finally: print(sorted({'polars', 'numpy'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).endswith("[]\n")


def test_version(cli):
    assert cli("--version").out == f"colidx {colidx.__version__}\n"


@pytest.mark.parametrize("command", [["rebalance"], ["explain", "A"], ["trades", "--aum", "9000"]])
@pytest.mark.parametrize(
    ("last", "third_friday"), [("2022-06-16", "2022-06-17"), ("2022-06-17", "2022-09-16")]
)
def test_with_no_date_the_review_is_the_next(cli, tmp_path, command, last, third_friday):
    data = Toy("2022-02-01", last).line("A").line("B").write(tmp_path / "data")
    run = cli(*command, "--index", define(tmp_path), "--data", data, "--verbose")
    assert (run.status, third_friday in run.out) == (0, True)
    assert f"No date was given: {third_friday} is the next review" in run.err
