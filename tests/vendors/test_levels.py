"""Levels in the shapes that providers publish, for import and --benchmark alike."""

import json
from datetime import date
from pathlib import Path

import pytest

from colidx.errors import ColidxError
from colidx.tables.reading import Conventions
from colidx.vendors.level_names import label_of
from colidx.vendors.levels import BenchmarkFile, benchmark_for, read_published
from tests.importing import stored
from tests.vendors.test_holdings import SMALL_PRINT, extract, saved

MSCI = 'Index Level :,Net\nCurrency :,USD\n\nDate,ANDES Standard\n"Jan 31, 2022","1,100.5"\n'
OWN = (
    "date,currency,price_return,total_return,net_return,divisor\n"
    "2022-01-31,COP,100.5,120.5,110.5,7\n2022-01-31,USD,90.5,95.5,92.5,7\n"
)
TWO = "Date,MSCI ANDES (TR),MSCI ALPS\n2022-01-31,5,6\n"
PROVIDERS = {
    "msci": (f"{MSCI}Copyright MSCI Inc.\n{SMALL_PRINT}\nas is.\n", {(1100.5, "net", "USD")}),
    "s&p": (
        'As of:,"Feb 1, 2022"\n\nEffective date ,S&P Andes (TR),S&P Andes (Net TR),S&P Andes\n'
        f"01/31/2022,120,110,100\n{SMALL_PRINT}\n",
        {(120, "total", None), (110, "net", None), (100, None, None)},
    ),
    "ftse russell": (
        "Index_Name,Date,Value_Without_Dividends__USD_,Value_With_Dividends__USD_\n"
        "Andes 20,01/31/2022,100,120\n",
        {(100, "price", "USD"), (120, "total", "USD")},
    ),
    "stoxx": ("Date;Symbol;Indexvalue;\n31.01.2022;SXAN;100.25;\n", {(100.25, None, None)}),
    "a lone series": ("Fecha;COLCAP\n31/01/2022;100,25\n", {(100.25, None, None)}),
    "returns beside levels": (
        "Date,Index,Total Return\n2022-01-31,100,0.01\n",
        {(100, None, None)},
    ),
}


@pytest.mark.parametrize("provider", PROVIDERS)
def test_each_series_has_what_the_file_says_of_it(tmp_path, provider):
    text, series = PROVIDERS[provider]
    [(table, rows)] = extract(saved(tmp_path, text), index_id="x").tables.items()
    assert table.name == "official_levels"
    assert set(rows.select("level", "return_type", "currency").rows()) == series
    assert set(rows.select("index", "date").rows()) == {("x", date(2022, 1, 31))}


@pytest.mark.parametrize(
    ("header", "said"),
    [
        ("S&P Andes (USD) NTR", ("net", "USD")),
        ("Andes Net Total Return", ("net", None)),
        ("Andes Retorno Total (COP)", ("total", "COP")),
        ("S&P Net Zero 2050 (VIX)", (None, None)),
        ("Dow Jones Total Stock Market", (None, None)),
        ("Andes EUR Hedged", (None, None)),
        ("Valor neto", (None, None)),
    ],
)
def test_a_name_is_not_guessed_at(header, said):
    assert label_of(header)[1:] == said


def test_tickers_are_not_taken_for_levels(tmp_path):
    path = saved(tmp_path, "Date,MSCI,TR\n2022-01-31,5,6\n")
    assert [table.name for table in extract(path, index_id="x").tables] == ["prices"]


@pytest.mark.parametrize(("name", "table"), [("ANDES", "official_levels"), ("ISA", "prices")])
def test_bars_are_levels_only_if_named_like_the_index(tmp_path, name, table):
    path = tmp_path / f"{name} Historical Data.csv"
    path.write_text("Date,Price,Open,Vol.,Change %\n01/13/2022,1400.5,1400,5.1M,1%\n")
    assert [t.name for t in extract(path, index_id="msci-andes").tables] == [table]


def test_no_return_type_is_price_when_rows_are_merged(take):
    take("index,date,level\nx,2022-01-31,100\n")
    head = "index,date,level,return_type\n"
    assert "in conflict" in take(f"{head}x,2022-01-31,101,Price\n").err
    take(f"{head}x,2022-01-31,100,price\nx,2022-01-31,120,total\n")
    assert [row[2:] for row in stored("official_levels")] == [(100, "price"), (120, "total")]


def test_the_mends_of_an_import_work(take):
    assert "--index ID" in take(TWO).err
    assert '--map "level=MSCI ANDES (TR)"' in take(TWO, "--index", "x").err
    run = take(TWO, "--index", "x", "--map", "level=MSCI ANDES (TR)")
    assert "columns not read: MSCI ALPS" in run.err
    assert stored("official_levels") == [("x", "2022-01-31", 5, "total")]


def chosen(tmp_path, text, *flags):
    path = saved(tmp_path, text)
    published = read_published(path, Conventions())
    benchmark = benchmark_for("x", "COP", published, BenchmarkFile(path, *flags))
    return benchmark.levels["level"].item(), benchmark.return_type, benchmark.currency


@pytest.mark.parametrize(
    ("text", "flags", "expected"),
    [
        (OWN, (), (100.5, "price_return", "COP")),
        (OWN, ("net_return", "usd"), (92.5, "net_return", "USD")),
        (MSCI, (), (1100.5, "net_return", "USD")),
        ("date,level\n2022-01-31,5\n", ("total_return", "USD"), (5, "total_return", "USD")),
        ("index,date,level\ny,2022-01-31,5\nX,2022-01-31,6\n", (), (6, "price_return", "COP")),
    ],
)
def test_the_series_for_a_benchmark(tmp_path, text, flags, expected):
    assert chosen(tmp_path, text, *flags) == expected


def test_a_benchmarks_findings_name_its_file(tmp_path):
    path = saved(tmp_path, OWN)
    benchmark = benchmark_for("x", "COP", read_published(path, Conventions()), BenchmarkFile(path))
    assert list(map(str, benchmark.findings)) == [
        "in.csv: columns not read: divisor.",
        "in.csv: of its series, only the price return in COP is used; --benchmark-return and "
        "--benchmark-currency choose another.",
    ]


def test_a_flag_may_not_contradict_the_file(tmp_path):
    with pytest.raises(ColidxError, match=r"are net, not total\. Pass --benchmark-return net"):
        chosen(tmp_path, MSCI, "total_return")
    assert chosen(tmp_path, MSCI, "net_return")[0] == 1100.5


def test_month_ends_in_dollars_as_a_benchmark(cli):
    days = {"2023-02-28": 100, "2023-03-31": 110, "2023-04-28": 121}

    def rows(row):
        return "".join(row.format(day, figure) + "\n" for day, figure in days.items())

    Path("data").mkdir()
    files = {
        "t.yaml": "id: t\ncurrency: COP\ncalendar: XBOG\n"
        "reviews: [{months: [2], effective: last session}]\n",
        "data/securities.csv": "security_id\nA\n",
        "data/shares.csv": "date,security_id,shares,free_float\n2023-02-28,A,9,1\n",
        "data/prices.csv": "date,security_id,close\n" + rows("{},A,{}"),
        "m.csv": "Index Level :,Gross\nCurrency :,USD\nDate,ANDES\n" + rows("{},{}"),
    }
    for name, text in files.items():
        Path(name).write_text(text)
    command = ["backtest", "--index", "t.yaml", "--data", "data", "--benchmark", "m.csv"]
    error = " ".join(cli(*command).err.split())
    assert 'Pass --set "also_in=[USD]". Import the rates of COP into fx.' in error
    Path("data/fx.csv").write_text("date,currency,per_usd\n" + rows("{},COP,4000"))
    run = cli(*command, "--set", "also_in=[USD]", "--json", "--no-report")
    against = json.loads(run.out)["indices"][0]["benchmark"]
    assert (against["return_type"], against["currency"]) == ("total_return", "USD")
    assert against["tracking_error"] == pytest.approx(0)


@pytest.mark.parametrize(
    ("file", "last"),
    [
        ("msci_historyIndex.xls", (date(2017, 1, 31), 1792.403, "price", "USD")),
        ("sp_PerformanceGraphExport.xls", (date(2025, 4, 25), 17.38, None, None)),
    ],
)
def test_real_levels(shared, file, last):
    [rows] = extract(shared / "raw/levels" / file, index_id="x").tables.values()
    assert rows.select("date", "level", "return_type", "currency").row(-1) == last
