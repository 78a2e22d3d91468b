"""Merging into the data folder, and leaving it whole."""

import json
from pathlib import Path

import polars as pl
import pytest
from filelock import FileLock

from colidx.storage.data_folder import changing
from colidx.tables.schemas import FORMAT_KEY
from tests.importing import contents, stored
from tests.systems import native

HEADER = "date,security_id,close\n"
PRICES = HEADER + "2022-01-03,A,10\n"
DAILY = "Nemotécnico;Último precio;Volúmenes;Cantidad\nA;10,0;50;5\n"
YAHOO = "Date,Open,High,Low,Close,Volume,Dividends\n2022-01-04,1,1,1,11,5,2\n"


def dividends(*amounts):
    return "security_id,ex_date,amount\n" + "".join(f"A,2022-01-03,{a}\n" for a in amounts)


@pytest.mark.parametrize("text", [PRICES, dividends(5, 5, 7), "security_id,sector\nA,Energy\n"])
def test_importing_twice_changes_nothing(take, text):
    take(text)
    before = contents()
    assert "Nothing changed" in take(text).out
    assert contents() == before


def test_a_conflict_is_shown_and_needs_replace(take):
    take(PRICES)
    new = HEADER + "2022-01-03,A,11\n2022-01-04,A,12\n"
    run = take(new)
    assert run.status == 1
    assert "in.csv:2: close of 2022-01-03 A is 11, but 10 is stored" in run.err
    assert stored("prices") == [("2022-01-03", "A", 10)]
    counts = json.loads(take(new, "--replace", "--json").out)["tables"]["prices"]
    assert (counts["added"], counts["replaced"], counts["unchanged"]) == (1, 1, 0)
    assert stored("prices") == [("2022-01-03", "A", 11), ("2022-01-04", "A", 12)]


def test_rows_that_disagree_are_refused_even_with_replace(take):
    run = take(PRICES + "2022-01-03,A,11\n", "--replace")
    assert "in.csv:3: close of 2022-01-03 A is 11, but in.csv:2 has 10" in run.err


def test_an_empty_cell_neither_conflicts_nor_erases(take):
    take(PRICES)
    take("date,security_id,close,volume\n2022-01-03,A,,5\n")
    assert stored("prices") == [("2022-01-03", "A", 10, 5)]


def test_a_corrected_dividend_is_not_paid_twice(take):
    take(dividends(5))
    assert take(dividends(5, 7)).status == 0
    assert take(dividends(7)).status == 0
    assert "is 8, but 7 is stored" in take(dividends(5, 8)).err
    take(dividends(5, 8), "--replace")
    assert [amount for _, _, amount in stored("dividends")] == [5, 8]


def test_two_files_that_differ_on_a_dividend_are_refused(take):
    Path("other.csv").write_text(dividends(6))
    assert take(dividends(5), "other.csv").status == 1


def test_a_split_spelt_otherwise_is_the_same_split(take):
    for kind in ("split", "Split"):
        take(f"security_id,date,kind,ratio\nA,2022-01-03,{kind},2\n")
    assert stored("actions") == [("A", "2022-01-03", "split", 2)]


def test_a_daily_file_that_repeats_a_stored_day_is_skipped(take):
    take(DAILY, name="RVLocal_20220103.csv")
    assert "skipped: it repeats 2022-01-03" in take(DAILY, name="RVLocal_20220104.csv").err
    assert stored("prices") == [("2022-01-03", "A", 10, 5, 50)]


def test_bad_values_and_dry_runs_write_nothing(take):
    assert "in.csv:3, column close: -1 is negative" in take(PRICES + "2022-01-04,A,-1\n").err
    assert "Dry run" in take(PRICES, "--dry-run").out
    assert [path.name for path in Path().iterdir()] == ["in.csv"]


def test_output(take):
    assert take(PRICES, "--quiet") == (0, "", "")
    assert max(map(len, take(PRICES).out.splitlines())) <= 80


def test_templates_say_what_is_missing_and_count_only_once_filled(take):
    assert native("data/shares.template.csv") in take(PRICES + "2022-01-04,B,5\n").out
    shares = Path("data/shares.template.csv")
    assert shares.read_text().splitlines()[1:] == ["2022-01-03,A,,,", "2022-01-04,B,,,"]
    for template in (shares, Path("data/securities.template.csv")):
        assert "is a template with nothing in it" in take(template).err
    shares.write_text(shares.read_text().replace("A,,", "A,100,45%"))
    assert "shares: no row for 1 ticker with prices: B" in take(shares).out
    assert stored("shares") == [("2022-01-03", "A", 100, 0.45)]


def test_tables_carry_a_version_and_a_later_one_is_refused(take):
    take(PRICES)
    path = "data/prices.parquet"
    assert pl.read_parquet_metadata(path)[FORMAT_KEY] == "1"
    pl.read_parquet(path).write_parquet(path, metadata={FORMAT_KEY: "2"})
    assert "has format version 2" in take(PRICES).err


@pytest.mark.parametrize(
    ("old", "new"),
    [("prices.csv", "prices"), ("Prices.CSV", "prices"), ("prices/2022/1.csv", "prices/prices")],
)
def test_a_table_in_another_form_keeps_one_form_and_all_its_columns(take, old, new):
    text = "date,security_id,close,remark\n2022-01-02,A,9,007\n"
    Path("data", old).parent.mkdir(parents=True)
    Path("data", old).write_text(text)
    take(PRICES)
    assert stored(new) == [("2022-01-02", "A", 9, "007"), ("2022-01-03", "A", 10, None)]
    assert not Path("data", old).exists()
    assert Path("data/superseded/1", old).read_text() == text


def test_snapshots_of_dividends_do_not_add_up_when_merged(take):
    Path("data/dividends").mkdir(parents=True)
    for day in ("monday", "tuesday"):
        Path(f"data/dividends/{day}.csv").write_text(dividends(5, 5))
    take(dividends(5, 5, 7))
    assert [amount for _, _, amount in stored("dividends/dividends")] == [5, 5, 7]


def test_a_flag_does_not_change_what_a_stored_file_says(take):
    Path("data").mkdir()
    Path("data/prices.csv").write_text(HEADER + "2022-01-03,A,1.125\n")
    take("fecha;ticker;cierre\n2022-01-03;B;1.125\n", "--decimal", "comma")
    assert stored("prices") == [("2022-01-03", "A", 1.125), ("2022-01-03", "B", 1125)]


def test_one_import_at_a_time(take):
    with changing(Path("data")):
        assert take(PRICES).status == 4
    with FileLock(".data.import.lock"):  # as 0.1.0 holds it
        assert take(PRICES).status == 4


def test_a_full_disk_leaves_the_folder_as_it_was(take, monkeypatch):
    take(PRICES)
    before, room = contents(), [True]

    def fsync(_):
        if not room:
            raise OSError(28, "No space left on device")
        room.pop()

    monkeypatch.setattr("os.fsync", fsync)
    assert "parquet: No space left" in take(YAHOO, "--security", "A").err
    assert contents() == before


def test_a_failure_between_two_tables_is_finished_by_the_next_command(take, monkeypatch):
    take(PRICES)
    replace = Path.replace

    def fail_on_dividends(old, new):
        if new.name == "dividends.parquet":
            raise OSError("The network name is no longer available")
        return replace(old, new)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", fail_on_dividends)
        assert "the next command finishes" in take(YAHOO, "--security", "A").err
    take(PRICES)
    assert (len(stored("prices")), stored("dividends")) == (2, [("A", "2022-01-04", 2)])


def test_importing_from_inside_the_data_folder(take, cli, monkeypatch):
    take(PRICES)
    Path("A.csv").write_text(YAHOO)
    monkeypatch.chdir("data")
    assert cli("import", "../A.csv", "--data", ".").status == 0
    assert Path("dividends.parquet").exists()
