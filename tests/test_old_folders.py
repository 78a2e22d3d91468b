"""What an earlier release opened, imported or loaded still does, with the same meaning."""

import json
from datetime import date
from pathlib import Path

import polars as pl
import pytest

from colidx.definition.load import load_definition
from colidx.errors import ColidxError
from colidx.findings.catalogue.imports import RECLASSIFIED
from colidx.market.market import Market
from colidx.tables.folder import load_folder
from tests.importing import contents, stored
from tests.jobs.importing.test_partitions import FORMATS, save

DAY, LATER = date(2024, 3, 1), date(2024, 6, 3)
PRICES = "date,security_id,close\n2024-02-29,A,1\n2024-03-01,A,2\n"
BENCHMARK = "date,level\n2024-03-01,100\n"
LEVELS = "index,date,level\nx,2024-03-01,7\n"
SCORES = "date,security_id,score\n2024-03-01,A,7\n"
DAILY = (
    "Nemotécnico;Último precio;Variación porcentual;Volúmenes;Cantidad;Emisor / nombre\n"
    "BCOLOMBIA;100;0;1000;10;B\nPFBCOLOM;90;0;900;10;B\n"
)


@pytest.fixture
def data(cli):
    save("data/securities.csv", "security_id\nA\n")
    save("data/shares.csv", "date,security_id,shares,free_float\n2024-02-29,A,10,1\n")
    save("data/prices.csv", PRICES)
    return Path("data")


def listing(day=DAY):
    """The company and sector of each line that is listed on a day."""
    lines = Market(load_folder(Path("data"))).lines.on(day)
    rows = zip(lines.ids, lines.companies, lines.sectors, lines.described, strict=True)
    return {line: (company, sector) for line, company, sector, is_in in rows if is_in}


# Files that only have a table's name


@pytest.mark.parametrize(("table", "rows"), [("official_levels", LEVELS), ("figures", SCORES)])
@pytest.mark.parametrize("form", [".csv", ".parquet", ".xlsx", "/old.csv", "/chart.png"])
def test_a_namesake_is_passed_over_and_outlives_an_import(data, cli, take, table, rows, form):
    save(path := Path(f"data/{table}{form}"), BENCHMARK)
    content = path.read_bytes()
    for _ in range(2):
        assert [found.kind.name for found in load_folder(data).findings] == ["not_that_table"]
        assert f"is not the table {table}" in cli("check", "--data", data, "--json").out
        run = take(rows, "--table", table, "--json")
        assert run.status == 0
        assert '"not_that_table"' in run.out
    tables = load_folder(data)
    found = tables.figures()["score"] if table == "figures" else tables[table]["level"]
    assert found.to_list() == [7]
    assert path.read_bytes() == content


@pytest.mark.parametrize("text", ["", 'a,b\n"1,2\n3,4\n'])
def test_text_that_is_no_table_at_all_is_passed_over(data, text):
    save("data/official_levels.csv", text)
    assert load_folder(data)["official_levels"].is_empty()


def test_an_import_stops_if_both_names_are_taken(data, take):
    save("data/figures.parquet", BENCHMARK)
    save("data/figures/chart.png", "a picture")
    before = contents()
    assert "figures: is in the way" in take(SCORES).err
    assert before.items() <= contents().items()
    assert not Path("data/figures/figures.parquet").exists()


@pytest.mark.parametrize(
    ("name", "text"),
    [
        (".csv", LEVELS + "x,2024-03-04,soon\n"),
        (".csv", "A title\n" + LEVELS + 'x,"2024-03-04,8\n'),
        ("/index=x/0.csv", "date,level\n2024-03-01,-1\n"),
    ],
)
def test_the_table_itself_with_a_bad_row_is_an_error(data, name, text):
    save(f"data/official_levels{name}", text)
    with pytest.raises(ColidxError, match="official_levels"):
        load_folder(data)


def test_a_table_that_was_cut_short_is_an_error(data):
    save(path := Path("data/official_levels.parquet"), LEVELS)
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(ColidxError, match="not a whole Parquet file"):
        load_folder(data)


# Folders that are named for the day of a download


@FORMATS
@pytest.mark.parametrize("day", ["2024-03-01", "2024-06-03"])
def test_a_file_keeps_its_own_dates(data, take, suffix, day):
    Path("data/prices.csv").unlink()
    for top in ("data/prices", "in"):
        save(f"{top}/date={day}/0.{suffix}", PRICES)
    assert load_folder(data)["prices"]["date"].to_list() == [date(2024, 2, 29), DAY]
    data.rename("other")
    assert take(Path("in")).status == 0
    assert [row[0] for row in stored("prices")] == ["2024-02-29", "2024-03-01"]


@FORMATS
@pytest.mark.parametrize("top", ["data/securities", "in"])
@pytest.mark.parametrize("day", ["2024-06-03", "latest"])
def test_the_first_download_of_securities_holds_from_the_start(data, take, suffix, top, day):
    Path("data/securities.csv").unlink()
    save(f"{top}/date={day}/0.{suffix}", "security_id,sector\nA,Gas\n")
    if top == "in" and day != "latest":
        assert take(Path("in")).status == 0
    elif top == "in":
        assert "Name the folder like" in take(Path("in")).err
        return
    assert listing() == {"A": ("A", "Gas")}


@FORMATS
@pytest.mark.parametrize("first", ["date=2024-01-02/", ""])
def test_later_folders_date_what_changed(data, take, suffix, first):
    Path("data/securities.csv").unlink()
    save(f"data/securities/{first}0.{suffix}", "security_id,sector\nA,Gas\n")
    save(f"data/securities/date={LATER}/0.{suffix}", "security_id,sector\nA,Oil\nB,Oil\n")
    for _ in range(2):
        assert listing() == {"A": ("A", "Gas")}
        assert listing(LATER) == {"A": ("A", "Oil"), "B": ("B", "Oil")}
        assert take("security_id,name\nA,Alpha\n", name="securities.csv").status == 0


# Lines that the folder already lists


@pytest.fixture
def bank(cli, take):
    save("own/prices.csv", "date,security_id,close\n2024-02-29,BCOLOMBIA,1\n")
    save("own/shares.csv", "date,security_id,shares,free_float\n2024-02-29,BCOLOMBIA,10,1\n")

    def start(securities):
        save("own/securities.csv", securities)
        assert take(Path("own"), "--quiet")[:3] == (0, "", "")

    return start


@pytest.mark.parametrize("since", ["", "2024-03-01"])
def test_a_daily_file_leaves_listed_lines_as_they_were(bank, take, since):
    bank(f"security_id,date\nBCOLOMBIA,{since}\nPFBCOLOM,{since}\n")
    before = stored("securities")
    assert '"kept_as_listed"' in take(DAILY, "--json", name="RVLocal_20240301.csv").out
    assert stored("securities") == before


def test_a_new_line_joins_the_company_of_its_listed_sibling(bank, take):
    bank("security_id\nBCOLOMBIA\n")
    found = json.loads(take(DAILY, "--json", name="RVLocal_20240301.csv").out)["findings"]
    assert RECLASSIFIED.name not in {finding["kind"] for finding in found}
    assert listing() == {"BCOLOMBIA": ("BCOLOMBIA", None), "PFBCOLOM": ("BCOLOMBIA", "Financials")}


@pytest.mark.parametrize(
    ("column", "cell", "said"),
    [
        ("company_id", "X", "company_id of BCOLOMBIA from BCOLOMBIA to X"),
        ("sector", "Oil", "sector of BCOLOMBIA from none to Oil"),
        ("type", "etf", "type of BCOLOMBIA from equity to etf"),
        ("country,date", "PA,2024-03-01", "country of BCOLOMBIA from CO to PA on 2024-03-01"),
        ("company_id,type,country,name", "BCOLOMBIA,Equity,co,Bank", ""),
    ],
)
def test_a_change_is_warned_of_even_under_quiet(bank, take, column, cell, said):
    bank("security_id\nBCOLOMBIA\n")
    run = take(f"security_id,{column}\nBCOLOMBIA,{cell}\n", "--quiet", name="securities.csv")
    assert run.status == 0
    assert said in run.err
    assert run.err.startswith("warning:") if said else not run.err


def test_a_change_that_reaches_a_sibling_names_it(take):
    take(DAILY, name="RVLocal_20240301.csv")
    run = take("security_id,company_id\nBCOLOMBIA,X\n", "--quiet", name="securities.csv")
    assert "PFBCOLOM from CIBEST to X" in run.err


def test_a_removal_that_changes_a_line_is_warned_of(bank, take):
    bank("security_id,date,sector\nBCOLOMBIA,,Gas\nBCOLOMBIA,2024-03-01,Oil\n")
    row = "security_id,date\nBCOLOMBIA,2024-03-01\n"
    run = take(row, "--quiet", "--remove", name="securities.csv")
    assert "from Oil to Gas on 2024-03-01" in run.err


# Downloads in a folder that is named like figures


@pytest.mark.parametrize("folder", ["cifras", "figures", "fundamentals"])
@pytest.mark.parametrize(
    ("name", "text", "table"),
    [
        ("prices.csv", "date,security_id,close,earnings\n2024-03-01,A,1,2\n", "prices"),
        ("a.csv", "fecha,ticker,cierre,fuente\n2024-03-01,A,1,BVC\n", "prices"),
        ("a.csv", "date,security_id,shares,free_float,origin\n2024-03-01,A,9,1,x\n", "shares"),
        ("a.csv", "security_id,ex_date,amount,origin\nA,2024-03-01,1,x\n", "dividends"),
        ("securities.csv", "security_id,sector,tier\nA,Gas,1\n", "securities"),
        ("RVLocal_20240301.csv", DAILY, "prices"),
        ("a.csv", "date,security_id,quality\n2024-03-01,A,1\n", "figures"),
        ("a.csv", "date,security_id,close,earnings\n2024-03-01,A,1,2\n", "figures"),
        ("a.csv", "date,security_id,dividend,payout\n2024-03-01,A,1,2\n", "figures"),
        ("a.csv", "date,security_id,name,sector,quality\n2024-03-01,A,x,Gas,2\n", "figures"),
        ("figures.csv", "date,security_id,close,quality\n2024-03-01,A,1,2\n", "figures"),
    ],
)
def test_a_file_goes_to_the_table_that_it_is(take, folder, name, text, table):
    save(f"{folder}/{name}", text)
    assert take(Path(folder)).status == 0
    assert pl.read_parquet(f"data/{table}.parquet").height
    assert Path("data/figures.parquet").exists() == (table == "figures")


# Settings that were written before a shipped definition gained a key

PLAIN = ["capping.0.largest=", "capping.0.together=", "capping.0.others_max="]


@pytest.mark.parametrize("is_in_a_file", [False, True])
@pytest.mark.parametrize(
    ("index", "settings", "kind"),
    [
        ("ftse-col20", PLAIN, "plain"),
        ("ftse-col20", [PLAIN[0], PLAIN[2], "capping.0.above=5%"], "concentration"),
        ("sp-colombia-dividend", ["capping.1.relax.otherwise=stop"], "liquidity"),
        ("sp-colombia-dividend", ["capping.1.multiple=", "capping.1.basket=9"], "liquidity"),
    ],
)
def test_a_key_goes_with_the_one_that_it_qualifies(tmp_path, index, settings, kind, is_in_a_file):
    if is_in_a_file:
        lines = "".join(f"  {setting.replace('=', ': ')}\n" for setting in settings)
        (path := tmp_path / "mine.yaml").write_text(f"extends: {index}\nset:\n{lines}")
        index, settings = path, []
    limit = load_definition(index, settings).latest.capping[-1]
    assert (limit.kind.name, limit.keep_order, limit.relax.keep_zero) == (kind, None, None)


def test_a_key_that_still_qualifies_or_that_the_user_wrote_stays():
    limit = load_definition("ftse-col20", ["capping.0.largest=4"]).latest.capping[0]
    assert limit.keep_order == "by_raising"
    with pytest.raises(ColidxError, match="keep_order is no part of a plain limit"):
        load_definition("ftse-col20", [*PLAIN, "capping.0.keep_order=by_raising"])
