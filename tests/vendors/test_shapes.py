"""Files that are nearly a table: a row with no volume, a list with no kind, a sheet on its side."""

from datetime import date

import pytest

from tests.importing import stored
from tests.tables.workbooks import workbook

BARS = "Date,Open,High,Low,Close,Volume\n2024-02-05,10,11,9,10.5,1000\n"
LAST = "2024-02-07,10,11,9,10.75,1100\n"
SPLITS = "date,description,ratio,symbol\n2024-02-20,2-for-1 split,{},AAA\n"


def test_a_bar_may_leave_out_its_volume(take):
    take(f"{BARS}2024-02-06,10,11,9,10.25\n{LAST}", name="AAA.csv")
    assert [row[2:] for row in stored("prices")] == [(10.5, 1000), (10.25, None), (10.75, 1100)]


@pytest.mark.parametrize(
    "rows",
    [
        f"2024-02-06,11,9,10.25,500\n{LAST}",
        f"2024-02-06,10,11,9\n{LAST}",
        "2024-02-06,10,11,9,10.2",
    ],
)
def test_a_bar_that_may_lack_something_else_is_refused(take, rows):
    assert "AAA.csv:3: the header has 6 cells" in take(BARS + rows, name="AAA.csv").err


def test_no_flag_is_advised_for_a_column_that_is_not_there(take):
    said = take(SPLITS.format(0.5)).err
    assert ("add a column kind" in said, "new shares for old" in said) == (True, True)
    assert "--map" not in said
    assert "If it is dividends, add amount" in take("security_id,ex_date\nA,2024-02-20\n").err


def test_a_ratio_is_set_against_its_words(take, tmp_path):
    (tmp_path / "kind=split").mkdir()
    assert "is 2, not 0.5" in take(SPLITS.format(0.5), name="kind=split/0.csv").err
    take(SPLITS.format(2), name="kind=split/0.csv")
    assert stored("actions") == [("AAA", "2024-02-20", "split", 2)]


@pytest.mark.parametrize("flags", [(), ("--table", "prices"), ("--table", "figures")])
@pytest.mark.parametrize(
    "content",
    [
        "Ticker,2024-02-05,2024-02-06\nAAA,10,11\nBBB,20,21\n",
        "Precios\n\nNemotécnico;13/02/2024;14/02/2024\nAAA;10,5;11\n",
        workbook(S=[["id", date(2024, 2, 5), date(2024, 2, 6)], ["AAA", 10.5, 11]]),
    ],
    ids=["csv", "titled", "workbook"],
)
def test_dates_across_the_top_are_named(take, content, flags):
    run = take(content, *flags)
    assert (run.status, "has its dates across the top" in run.err) == (1, True)


@pytest.mark.parametrize(
    "header",
    [
        ",Alfa,,Beta,\nFecha,Cierre,Cantidad,Cierre,Cantidad",
        "Rueda,Alfa,,Beta,\n,Final,Títulos,Final,Títulos",
    ],
)
def test_a_header_of_several_rows_is_named(take, header):
    run = take(f"{header}\n2024-02-05,10,100,20,200\n")
    assert "in.csv: has a header of several rows, 1 to 2. Make them one row" in run.err


def test_a_title_is_not_taken_for_a_row_of_the_header(take):
    assert (
        "--map close=HEADER" in take("Precios,,\nFuente:,BVC,\ndate,id,Final\n2024-02-05,A,7\n").err
    )


def test_headers_with_line_breaks_are_named_on_one_line(cli, tmp_path):
    (tmp_path / "in.csv").write_text(
        'Date,"Fechamento\nAAAA3","Fechamento\nBBBB4"\n2024-02-05,1,2\n'
    )
    assert cli("import", "in.csv", "--data", "data").err.count("\n") == 1
