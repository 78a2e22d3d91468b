"""Ids in any spelling, removing rows, files imported before, and templates."""

import io
import json
import zipfile
from datetime import date
from pathlib import Path

import polars as pl
import pytest

from colidx.storage.formats import csv_bytes
from colidx.tables.reading import read_table
from colidx.tables.schemas import SECURITIES
from tests.importing import contents, stored

PRICES = "date,security_id,close\n"
DIVIDENDS = "security_id,ex_date,amount\n"
ACTIONS = "security_id,date,kind,ratio,other_id\n"


@pytest.fixture(autouse=True)
def no_checks(monkeypatch):
    """They have tests of their own, and take most of an import's time."""
    monkeypatch.setattr("colidx.jobs.importing.job.check_new_rows", lambda *_: [])


def keep(name, text):
    path = Path("data", name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


@pytest.mark.parametrize(
    ("table", "text"),
    [
        ("prices", PRICES + "2022-01-03,{a},{n}"),
        ("dividends", DIVIDENDS + "{a},2022-01-03,{n}"),
        ("actions", ACTIONS + "X,2022-01-03,spin_off,{n},{a}"),
        ("holdings", "index,date,security_id,index_shares\n{a},2022-01-03,{a},{n}"),
        ("securities", "security_id,sector\n{a},S{n}"),
    ],
)
def test_a_row_stored_under_two_spellings_is_repaired(take, table, text):
    right = text.format(a="a  b", n=2)
    keep(f"{table}.csv", text.format(a="A B", n=1) + "\n" + right.partition("\n")[2])
    if table != "securities":  # where two spellings are two lines, until one replaces both
        assert "1 row in conflict" in take(right).err
    assert take(right, "--replace").status == 0
    [row] = stored(table)
    assert "A B" in row
    assert {2, "S2"} & set(row)


def test_spoilt_rows_can_be_repaired_one_at_a_time(take):
    keep("prices.csv", PRICES + "2022-01-03,A,1\n2022-01-03,a,2\n2022-01-04,A,3\n2022-01-04,a,4\n")
    assert "two spellings" in take(PRICES + "2022-01-03,a,2", "--replace", "--json").out
    assert [close for *_, close in stored("prices")] == [2, 3, 4]
    take(PRICES + "2022-01-04,a,3", "--replace")
    assert stored("prices") == [("2022-01-03", "A", 2), ("2022-01-04", "A", 3)]


def test_two_traded_lines_that_differ_in_case_stay_two(take):
    keep("securities.csv", "security_id,sector\nABc,S\nABC,T\n")
    take(PRICES + "2022-01-03,ABc,1\n2022-01-03,ABC,2\n")
    take("security_id,sector\nABc,U\n", "--replace")
    assert stored("securities") == [("ABC", "T"), ("ABc", "U")]
    assert len(stored("prices")) == 2


@pytest.mark.parametrize("form", ["prices.csv", "prices/year=2022/a.csv"])
def test_keys_alone_remove_rows(take, form):
    keep(form, PRICES + "2022-01-03,A,1\n2122-01-04,A,0\n")
    keys, before = "date,security_id\n2122-01-04,a\n2022-01-05,A\n", contents()
    assert "--table" in take(keys, "--remove").err
    run = take(keys, "--remove", "--table", "prices", "--dry-run", "--json")
    assert json.loads(run.out)["tables"]["prices"]["removed"] == 1
    assert "2022-01-05 A (in.csv:3)" in run.out
    assert take(keys + "2022-01-03,\n", "--remove", "--table", "prices").status == 1
    assert contents() == before
    assert "Removed 1 row" in take(keys, "--remove", name="prices.csv").out
    [row] = stored("prices" if form == "prices.csv" else "prices/prices")
    assert row[:3] == ("2022-01-03", "A", 1)


@pytest.mark.parametrize(
    ("text", "left"),
    [
        (DIVIDENDS + "A,2022-01-03,5", [5, 7, 9]),
        (DIVIDENDS + "A,2022-01-03,5\nA,2022-01-03,5", [7, 9]),
        ("security_id,ex_date\nA,2022-01-03", [9]),
        ("security_id,ex_date,kind\nA,2022-01-03,Regular", [7, 9]),
    ],
)
def test_removing_dividends(take, text, left):
    rows = "A,2022-01-03,5,\nA,2022-01-03,5,\nA,2022-01-03,7,special\nA,2022-01-04,9,\n"
    keep("dividends.csv", "security_id,ex_date,amount,kind\n" + rows)
    take(text, "--remove")
    assert [row[2] for row in stored("dividends")] == left


def test_a_known_file_undoes_no_mend(take):
    old = DIVIDENDS + "A,2022-01-03,1\nA,2022-02-03,2\n"
    take(old)
    take(DIVIDENDS + "A,2022-01-03,3\n", "--replace", name="fix.csv")
    take(DIVIDENDS + "A,2022-02-03,2\n", "--remove", name="fix.csv")
    assert "Skipped 1 file" in take(old).out
    assert json.loads(take(old, "--json", name="copy.csv").out)["skipped"] == ["copy.csv"]
    assert stored("dividends") == [("A", "2022-01-03", 3)]
    assert "conflict" in take(old, "--decimal", "point").err
    Path("data/dividends.parquet").unlink()
    take(DIVIDENDS + "B,2022-01-03,4\n", name="new.csv")
    take(old)
    assert [row[2] for row in stored("dividends")] == [1, 2, 4]


def test_the_same_bytes_may_be_another_ticker(take):
    for ticker in "AB":
        Path(f"security_id={ticker}").mkdir(parents=True)
        take("ex_date,amount\n2022-01-03,1\n", name=f"security_id={ticker}/x.csv")
    assert [row[0] for row in stored("dividends")] == ["A", "B"]


def test_a_workbook_template_guides_and_reads_back(take):
    take(PRICES + "2022-01-03,=1+1,5\n2022-01-03,007,6\n")
    assert "'=1+1" in Path("data/securities.template.csv").read_text()
    assert "nothing in it" in take(Path("data/shares.template.xlsx")).err
    filled = io.BytesIO()
    with zipfile.ZipFile("data/shares.template.xlsx") as old, zipfile.ZipFile(filled, "w") as new:
        assert old.read("xl/comments1.xml").count(b"<comment ") == 5
        for name in old.namelist():
            part = old.read(name).decode()
            assert "<f>" not in part
            for cell, value in (("C3", 900), ("D3", 0.45)):
                start = part.find(f'<c r="{cell}"')
                if start > 0:
                    part = part[:start] + part[start:].replace("/>", f"><v>{value}</v></c>", 1)
            new.writestr(name, part)
    take(filled.getvalue(), name="shares.template.xlsx")
    assert stored("shares") == [("2022-01-03", "=1+1", 900, 0.45)]
    with zipfile.ZipFile("data/securities.template.xlsx") as book:
        assert b"Energy,Financials" in book.read("xl/worksheets/sheet1.xml")


def test_a_template_filled_in_beside_column_a_is_refused(take):
    run = take("security_id,name,sector;;\nA,,;Alfa;Energy\n", name="securities.template.csv")
    assert ".xlsx template" in run.err


def test_formulas_stay_text_and_read_back(tmp_path):
    ids = ["=A1", "+B", "-C", "@D", "'=E", "'F", "G-H"]
    frame = pl.DataFrame({"security_id": ids, "=x": date(2022, 1, 3)})
    written = csv_bytes(frame.cast({"security_id": pl.Categorical}))
    cells = written.decode().replace("\n", ",").split(",")
    assert not [cell for cell in cells if cell.startswith(tuple("=+-@"))]
    (tmp_path / "a.csv").write_bytes(written)
    assert read_table(tmp_path / "a.csv", SECURITIES)["security_id"].to_list() == ids
