"""What an earlier release stored still opens. The folders under stored/ are never written again.

In v1, A and B are each half of the index from 2022-03-18. A gains 10% on the 22nd, and B pays 4%
on the 23rd. Nights were written for both days.

v1-0.2.0 was imported from three of the made-up bulletins of `tests/bulletins.py`. AAA gains 10% on
2026-07-28, and BBB loses 10% on the 29th. Nights were written for those two days.
"""

import json
from datetime import date
from pathlib import Path

import polars as pl
import pytest
from pytest import approx

import colidx
from tests.bulletins import bulletin
from tests.systems import copy_stored, latest_of


@pytest.fixture
def v1(cli):
    copy_stored("v1", ".")


def test_a_version_1_data_folder_and_definition(v1):
    last = colidx.backtest("toy.yaml", "data").levels.row(-1, named=True)
    assert (last["price_return"], last["total_return"]) == approx((1050, 1070))


def test_version_1_nights_are_carried_on_and_restated(v1, cli):
    Path("new.csv").write_text(
        "date,security_id,close,volume\n2022-03-22,A,120,10\n2022-03-24,A,110,10\n2022-03-24,B,100,10\n"
    )
    assert cli("import", "new.csv", "--data", "data", "--replace").status == 0
    assert (
        cli("nightly", "--index", "toy.yaml", "--data", "data", "--as-of", "2022-03-24").status == 0
    )
    assert latest_of(Path("out/toy/daily")) == "2022-03-24"
    restated = pl.read_csv("out/toy/daily/2022-03-24/restatements.csv", try_parse_dates=True)
    assert restated.filter(return_type="price_return").select("date", "old", "new").rows() == [
        (date(2022, 3, 22), approx(1050), approx(1100))
    ]


def test_a_folder_of_bulletins_and_its_nights_from_release_0_2_0_go_on(cli):
    copy_stored("v1-0.2.0", ".")
    nights = Path("out/msci-colcap/daily")
    earlier = {path: path.read_bytes() for path in nights.glob("2026-*/*")}
    levels = colidx.backtest("msci-colcap", "data").levels.filter(currency="COP")
    assert levels["price_return"].to_list() == approx([2018, 2018 + 80, 2018 + 80 - 36])

    new = bulletin("bulletins", "2026-07-30", {"AAA": 1100, "BBB": 900, "CCC": 1050})
    assert cli("import", new, "--data", "data").status == 0
    run = cli("nightly", "--index", "msci-colcap", "--data", "data", "--as-of", "2026-07-30")
    assert run.status == 0, run.err
    summary = json.loads((nights / "2026-07-30" / "summary.json").read_bytes())
    assert (summary["previous_night"], summary["restated_sessions"]) == ("2026-07-29", [])
    assert summary["levels"][0]["price_return"] == approx(2062 + 20)
    assert earlier == {path: path.read_bytes() for path in earlier}
