"""Columns that are held in name=value folders, in a data folder and on import."""

import io
from datetime import date
from pathlib import Path

import polars as pl
import pytest

from colidx.errors import ColidxError
from colidx.tables import table_files
from colidx.tables.folder import load_folder
from tests.importing import stored
from tests.tables.workbooks import workbook

FORMATS = pytest.mark.parametrize("suffix", ["csv", "parquet", "xlsx"])
DAY = date(2024, 3, 1)
PAYMENT = "security_id,ex_date,amount\nA,2024-03-04,{}\n"


def save(name, text):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix == ".parquet":
        pl.read_csv(io.StringIO(text), try_parse_dates=True).write_parquet(path)
    elif path.suffix == ".xlsx":
        path.write_bytes(workbook(Hoja=[line.split(",") for line in text.splitlines()]))
    else:
        path.write_text(text)


@pytest.fixture(autouse=True)
def data(cli):
    save("data/securities.csv", "security_id\nA\n")
    save("data/shares.csv", "date,security_id,shares,free_float\n2024-03-01,A,10,1\n")
    save("data/prices/first.parquet", "date,security_id,close\n2024-02-29,A,1\n")


def loaded(table, *columns):
    return sorted(load_folder(Path("data"))[table].select(columns).rows(), key=str)


@FORMATS
def test_nested_folders_give_their_columns(take, suffix):
    Path("data/prices/first.parquet").unlink()
    for top in ("data/prices", "in"):
        save(f"{top}/year=2024/ticker=007/date=2024-03-01/day=01/0.{suffix}", "close\n5.5\n")
        save(
            f"{top}/security_id=BRK%2FB/old/Fecha=2024-03-01 00%3A00%3A00/0.{suffix}", "close\n6\n"
        )
    assert loaded("prices", "date", "security_id", "close") == [
        (DAY, "007", 5.5),
        (DAY, "BRK/B", 6),
    ]
    Path("data").rename("other")
    assert take(Path("in"), "--security", "X").status == 0
    assert stored("prices") == [("2024-03-01", "007", 5.5), ("2024-03-01", "BRK/B", 6)]


@FORMATS
def test_an_optional_column_does_not_fall_to_its_default(suffix):
    save(f"data/dividends/kind=special/currency=USD/0.{suffix}", PAYMENT.format(2))
    save(
        f"data/dividends/kind=regular/currency=__HIVE_DEFAULT_PARTITION__/0.{suffix}",
        PAYMENT.format(2),
    )
    assert loaded("dividends", "kind", "currency") == [("regular", None), ("special", "USD")]


@pytest.mark.parametrize("by", [["security_id"], ["date"], ["security_id", "date"], ["volume"]])
@pytest.mark.parametrize("keeps_column", [False, True])
def test_alike_parquet_files_are_read_in_one_scan(monkeypatch, by, keeps_column):
    Path("data/prices/first.parquet").unlink()
    rows = [(DAY, "007", 1.0, 10.0), (DAY, "NA", 2.0, 20.0), (date(2024, 3, 4), "007", 3.0, 10.0)]
    prices = pl.DataFrame(rows, ["date", "security_id", "close", "volume"], orient="row")
    for key, part in prices.partition_by(by, as_dict=True, include_key=keeps_column).items():
        path = Path("data/prices", *(f"{n}={v}" for n, v in zip(by, key, strict=True)))
        path.mkdir(parents=True)
        part.write_parquet(path / "0.parquet")
        part.clear().write_parquet(path / "empty.parquet")
    singly, read = [], table_files.read_file
    monkeypatch.setattr(
        table_files, "read_file", lambda p, *a: singly.append(p.name) or read(p, *a)
    )
    assert loaded("prices", *prices.columns) == rows
    assert singly == ["securities.csv", "shares.csv"]


@FORMATS
def test_a_file_that_disagrees_with_its_folder_is_refused(take, suffix):
    text = "date,security_id,close\n2024-03-01,a,1\n2024-03-04,,1\n2024-03-05,B,1\n"
    save(f"in/security_id=A/0.{suffix}", text)
    place = "0.parquet, row 3" if suffix == "parquet" else ":4"
    message = f"{place}, column security_id: the file has 'B', but its folder says A"
    assert message in take(Path("in")).err
    Path("data/prices/first.parquet").unlink()
    Path("in/security_id=A").rename("data/prices/security_id=A")
    with pytest.raises(ColidxError, match=message):
        load_folder(Path("data"))


@pytest.mark.parametrize(
    ("folders", "message"),
    [
        ("date=soon", "'soon' is not a date"),
        ("date=03-04-2024", "may be 2024-04-03 or 2024-03-04"),
        ("date=2024-03-01/date=2024-03-04", "gives another date"),
        ("date=__HIVE_DEFAULT_PARTITION__", "column date: the cell is empty"),
        ("year=2024", "has no column date"),
    ],
)
def test_a_folder_that_gives_no_sure_value_is_refused(folders, message):
    save(f"data/prices/{folders}/0.parquet", "security_id,close\nA,1\n")
    with pytest.raises(ColidxError, match=message):
        load_folder(Path("data"))


def test_other_folders_are_harmless():
    save(
        "data/prices/date=2024-03/as_of=2024-04-01/0.csv",
        "date,security_id,close\n2024-03-01,A,2\n",
    )
    Path("currency=USD").mkdir()
    tables = load_folder(Path("data").rename("currency=USD/data"))
    assert sorted(tables["prices"]["date"]) == [date(2024, 2, 29), DAY]
    assert tables["securities"]["currency"].to_list() == [None]


def test_an_import_into_a_partitioned_table_loses_nothing(take):
    save("data/dividends/source=bvc/currency=USD/0.parquet", PAYMENT.format(2))
    assert take("security_id,ex_date,amount\nA,2024-06-04,3\n").status == 0
    assert stored("dividends/dividends") == [
        ("A", "2024-03-04", 2, "USD", "bvc"),
        ("A", "2024-06-04", 3, None, None),
    ]
    assert loaded("dividends", "amount", "currency") == [(2, "USD"), (3, None)]


@pytest.mark.parametrize("special", [2, 3])
def test_a_days_dividends_may_be_split_by_kind(take, special):
    save("in/kind=regular/0.csv", PAYMENT.format(2))
    save("in/kind=special/0.csv", PAYMENT.format(special))
    for _ in range(2):
        assert take(Path("in")).status == 0
        assert [row[2:] for row in stored("dividends")] == [(2, "regular"), (special, "special")]
    save("in/corrected.csv", PAYMENT.format(4))
    assert "Remove the wrong one" in take(Path("in"), "--replace").err


def test_one_partition_of_a_vendors_files_is_imported_alone(take):
    save("in/ticker=ISA.CL/0.csv", "Date,Open,High,Low,Close,Volume\n2024-03-01,1,1,1,7,5\n")
    assert take(Path("in/ticker=ISA.CL/0.csv")).status == 0
    assert stored("prices/prices")[-1] == ("2024-03-01", "ISA", 7, 5)


@pytest.mark.parametrize(("first", "special"), [("in/0.csv", 3), ("in/kind=regular/0.csv", 2)])
def test_a_later_partition_speaks_only_for_its_kind(take, first, special):
    save(first, PAYMENT.format(2))
    take(Path("in"))
    save("in/kind=special/0.csv", PAYMENT.format(special))
    assert "both are paid: A 2024-03-04" in take(Path("in")).err
    assert [row[2] for row in stored("dividends")] == [2, special]
    save("in/kind=special/0.csv", PAYMENT.format(4))
    assert f"is 4, but {special} is stored" in take(Path("in")).err
    assert take(Path("in"), "--replace").status == 0
    assert [row[2] for row in stored("dividends")] == [2, 4]
