"""The table `figures`, and the user's own columns of `securities`."""

from dataclasses import replace
from datetime import date, timedelta

import polars as pl
import pytest

import colidx
from colidx.errors import ColidxError
from colidx.market.market import Market
from colidx.tables.folder import load_folder, load_frames

DAY = date(2022, 3, 15)
REQUIRED = {
    "securities": pl.DataFrame({"security_id": ["A", "B"]}),
    "prices": pl.DataFrame({"date": DAY, "security_id": ["A", "B"], "close": 10.0}),
    "shares": pl.DataFrame({"date": DAY, "security_id": ["A", "B"], "shares": 5, "free_float": 1}),
}
CLEAN = pl.DataFrame(
    {"date": DAY, "security_id": ["A", "B"], "book_value": [1234.5, None], "anos": [-2.0, 0.12]}
)


@pytest.fixture
def load(tmp_path):
    def run(**texts):
        for name, frame in REQUIRED.items():
            frame.write_csv(tmp_path / f"{name}.csv")
        for name, text in texts.items():
            (tmp_path / f"{name}.csv").write_text(text, "cp1252")
        return load_folder(tmp_path)

    return run


def test_with_no_table_there_are_no_figures(load):
    assert load().figures().schema == {"date": pl.Date, "security_id": pl.String}
    assert load_frames(REQUIRED).figures().is_empty()


def test_as_a_spanish_excel_saves_it(load):
    tables = load(
        figures="Cifras\n\nFecha;Nemotécnico;Emisor;Book Value;Años;\n"
        "15/03/2022;A;3M;1.234,5;(2);\n15/03/2022;B;Banco;n/d;12%;\n15/03/2022;B;Banco SA;;;\n"
    )
    assert tables.figures().equals(CLEAN)
    assert tables.figures.text_columns == ["emisor"]
    assert tables.sources["figures"].endswith("figures.csv")
    assert tables.findings == ()


@pytest.mark.parametrize("form", ["frame", "parquet", "xlsx", "by_column", "by_day"])
def test_every_form_gives_the_same(form, load, tmp_path):
    given = CLEAN.rename({"book_value": "Book Value"})
    if form == "parquet":
        given.write_parquet(tmp_path / "figures.parquet")
    elif form == "xlsx":
        given.write_excel(tmp_path / "figures.xlsx")
    elif form == "by_column":
        (tmp_path / "figures").mkdir()
        given.drop("anos").write_parquet(tmp_path / "figures" / "1.parquet")
        given.drop("Book Value").write_parquet(tmp_path / "figures" / "2.parquet")
    elif form == "by_day":
        (folder := tmp_path / "figures" / f"date={DAY}").mkdir(parents=True)
        given.drop("date").write_parquet(folder / "0.parquet")
    tables = load_frames(REQUIRED | {"figures": given}) if form == "frame" else load()
    assert tables.figures().equals(CLEAN)
    assert replace(tables, findings=()).figures() is tables.figures()


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("x\n2022-03-15,A,1\n2022-03-15,A,2", r"figures.csv:3, column x: .* 2.0 here but 1.0"),
        ("x\n2022-03-15,A,1\n2022-03-15,B,l2", r"figures.csv:3, column x: 'l2' is not a number"),
        ("x\n,A,1", "figures.csv:2, column date: the cell is empty"),
        ("P/E,p e\n2022-03-15,A,1,2", "both read as p_e"),
    ],
)
def test_a_fault_waits_until_the_table_is_asked_for(text, said, load):
    tables = load(figures=f"date,security_id,{text}\n")
    with pytest.raises(ColidxError, match=said):
        tables.figures()


def test_securities_keeps_own_columns_as_text(load):
    tables = load(securities="Ticker,Grupo Económico,Tier\nA,GEA,1\nB,,2\nB,Aval,2\n")
    rows = tables["securities"].select("security_id", "grupo_economico", "tier").rows()
    assert rows == [("A", "GEA", "1"), ("B", "Aval", "2")]
    assert Market(tables).digest == Market(load()).digest


def test_no_own_column_stops_securities_from_loading():
    odd = {"tags": [["a"], [], None], "ok": True, "age": timedelta(1), "seen": DAY, "OK": 1.0}
    securities = pl.DataFrame({"security_id": ["A", "B", "B"], "group": ["x", "y", "z"], **odd})
    tables = load_frames(REQUIRED | {"securities": securities})
    assert tables["securities"]["seen"].to_list() == ["2022-03-15"] * 2
    assert {"group", "ok"}.isdisjoint(tables["securities"].columns)
    assert "B has z here but y" in str(tables.disputed["group"][0])


def test_an_own_column_of_dates_still_shows_their_order(load):
    tables = load(securities="security_id,listed_on,seen\nA,01/02/2020,25/03/2022\nB,,\n")
    assert tables["securities"]["listed_on"][0] == date(2020, 2, 1)


def test_two_spellings_of_a_line_must_agree(load):
    rows = f"date,security_id,x,y\n{DAY},A,1,5\n{DAY},a,2,5\n"
    figures = Market(load(figures=rows)).figures
    assert figures.on("y", DAY)[0] == 5
    with pytest.raises(ColidxError, match=f"column x: A has 1 and 2 on {DAY}"):
        figures.on("x", DAY)


def test_a_faulty_column_stops_only_the_definitions_that_name_it(load, tmp_path):
    load(
        securities="security_id,group\nA,x\nA,y\nB,x\n",
        figures=f"date,security_id,sales,weight\n{DAY},A,USD 5,1\n",
        prices="date,security_id,close\n2022-03-18,A,1\n2022-03-18,B,3\n",
    )
    rules = tmp_path / "i.yaml"
    rules.write_text(
        "currency: COP\ncalendar: XBOG\nreviews: [{months: [3], effective: third friday}]"
    )

    def weights(*settings):
        return colidx.rebalance(rules, "2022-03", tmp_path, settings=settings).proforma["weight"]

    assert sorted(weights()) == [0.25, 0.75]
    for setting, said in {
        "capping=[{per: group, max: 90%}]": "securities.csv:3, column group: A has y here but x",
        "weighting.by=sales": "'sales' is a column of figures that holds text",
        "weighting.by=debt": "column weight: is the name of a column of the sheet",
    }.items():
        with pytest.raises(ColidxError, match=said):
            weights(setting)
