"""CSV for Excel in Spanish, which colidx reads back unchanged."""

import csv
from pathlib import Path

import polars as pl
from pytest import approx

from colidx.storage.formats import csv_bytes
from tests.desk import REVIEW, WEIGHTS, files_in, small_market


def test_semicolons_decimal_commas_and_a_mark_of_the_encoding():
    frame = pl.DataFrame({"name": ["Éxito; S.A.", "1.5"], "x": [-1.234, 2524823679.675]})
    lines = ["name;x", '"Éxito; S.A.";-1,2340', "1.5;2524823679,675", ""]
    assert csv_bytes(frame, True) == "\n".join(lines).encode("utf-8-sig")


def test_a_pro_forma_has_the_weights_worked_out_by_hand(cli, monkeypatch):
    monkeypatch.setenv("COLIDX_FORMAT", "csv-es")
    assert cli("rebalance", *small_market(), "--date", REVIEW).status == 0
    text = Path(f"out/toy/{REVIEW}/proforma.csv").read_text("utf-8-sig")
    rows = csv.DictReader(text.splitlines(), delimiter=";")
    weights = {row["security_id"]: row["weight"].split(",") for row in rows}
    assert {line: float(f"{a}.{b}") for line, (a, b) in weights.items()} == approx(WEIGHTS)


def test_a_pro_forma_is_read_back_as_the_current_basket(cli):
    flags, after = small_market(), {}
    for written in ("parquet", "csv-es"):
        cli("rebalance", *flags, "--date", "2022-03", "--format", written, "--out", written)
        current = next(Path(written).rglob("proforma.*"))
        assert cli("rebalance", *flags, "--date", REVIEW, "--current", current).status == 0
        after[written] = Path(f"out/toy/{REVIEW}/turnover.csv").read_bytes()
    assert after["csv-es"] == after["parquet"]


def test_nights_are_carried_on_as_from_plain_csv_and_are_not_restated(cli):
    flags = small_market()
    for written in ("csv", "csv-es"):
        night = ["nightly", *flags, "--out", written, "--as-of"]
        for day in ("2022-06-09", "2022-06-10", "2022-06-10"):
            assert cli(*night, day, "--format", written).status == 0
        assert cli(*night, "2022-06-13").status == 0
        assert list(Path(written).rglob("superseded")) == []
    assert files_in("csv-es/toy/daily/2022-06-13") == files_in("csv/toy/daily/2022-06-13") != {}
