"""colidx from Python: dictionaries, other libraries' frames, and results that show themselves."""

import html
import json
import pickle
import re
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from pytest import approx

import colidx
from tests.conftest import ROOT
from tests.toy import Toy, by_id

RULES = {
    "id": "toy",
    "currency": "COP",
    "calendar": "XBOG",
    "reviews": [{"months": [3, 6], "effective": "third friday"}],
    "weighting": {"by": "float_cap"},
}


@pytest.fixture(scope="module")
def data():
    toy = Toy("2022-02-01", "2022-06-30").line("A", shares=6000).line("B", shares=3000)
    return toy.line("C", shares=1000).price("A", "2022-06-28", 110).frames()


def weights(result):
    return by_id(result.proforma, "weight")


@pytest.mark.parametrize(
    "settings",
    [{"capping.company.max": "40%"}, {"capping": {"company": {"max": 0.4}}}],
    ids=["by path", "nested"],
)
def test_a_definition_and_its_settings_may_be_dictionaries(data, settings):
    result = colidx.rebalance(RULES, "2022-06", data, settings=settings)
    assert weights(result) == approx({"A": 0.4, "B": 0.4, "C": 0.2})


def test_pandas_frames_are_read_with_their_dates_in_the_index(data):
    frames = {name: frame.to_pandas() for name, frame in data.items()}
    frames["prices"] = frames["prices"].set_index("date")
    assert colidx.backtest(RULES, frames).levels.equals(colidx.backtest(RULES, data).levels)


def test_columns_in_a_dictionary_and_arrow_tables_are_frames_too(data):
    frames = data | {"shares": data["shares"].to_dict(as_series=False)}
    frames["prices"] = frames["prices"].to_arrow()
    assert weights(colidx.rebalance(RULES, "2022-06", frames))["A"] == approx(0.6)


def test_pandas_is_never_imported():
    code = "import sys, colidx; colidx.rebalance('ftse-col20', '2014-06'); print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert "pandas" not in run.stdout.split()


def test_a_grid_has_a_side_for_each_pair_of_values(data):
    sweep = {"capping.company.max": ["50%", "40%"], "weighting.by": ["float_cap", "equal"]}
    result = colidx.compare(RULES, data=data, sweep=sweep)
    # A's rise of 10% is the only move.
    largest = [0.6, 0.5, 1 / 3, 0.4, 1 / 3]
    assert result.sweep["total_return"].to_list() == approx([0.1 * each for each in largest])
    assert result.sweep["weighting.by"].to_list() == [None, *["float_cap", "equal"] * 2]


def test_a_grid_of_too_many_sides_is_refused_before_any_data_is_read(cli):
    values = ",".join(map(str, range(1, 16)))
    sweeps = [f"--sweep={path}={values}" for path in ("selection.count", "selection.reserve")]
    run = cli("compare", "ftse-col20", *sweeps, "--data", "nowhere")
    assert (run.status, "15 × 15 values make 225 sides" in run.err) == (2, True)


def test_a_flag_given_twice_says_which_value_it_used(cli):
    run = cli("rebalance", "--index", "ftse-col20", "--date=2014-03", "--date", "2014-06", "--json")
    assert json.loads(run.out)["effective_date"] == "2014-06-20"
    assert "--date takes one value, so only the last is used: 2014-06" in run.err


CALLS = {
    "rebalance": lambda data: colidx.rebalance(RULES, "2022-06", data),
    "backtest": lambda data: colidx.backtest(RULES, data),
    "compare": lambda data: colidx.compare(RULES, data=data, settings={"weighting.by": "equal"}),
    "trades": lambda data: colidx.trades(RULES, data=data, on="2022-06-21", aum=1e6),
    "preview": lambda data: colidx.preview(RULES, "2022-06", data),
}


@pytest.mark.parametrize("name", CALLS)
def test_a_result_shows_itself_and_writes_its_files(name, data, tmp_path, capsys):
    result = CALLS[name](data)
    written = {path.name: path for path in result.write(tmp_path / "out")}
    assert len(repr(result)) < 160 and "\n" not in repr(result)
    shown = html.unescape(re.search('srcdoc="(.*?)"', result._repr_html_(), re.S)[1])
    assert shown == written["report.html"].read_bytes().decode()
    assert json.loads(written["summary.json"].read_bytes()) == result.summary
    tables = [path for path in written.values() if path.suffix == ".csv"]
    assert tables
    assert all(pl.read_csv(path).height == getattr(result, path.stem).height for path in tables)
    assert pickle.loads(pickle.dumps(result)).summary == result.summary
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda data: colidx.backtest(RULES, data, settings={"selection.cuont": 1}), "settings"),
        (lambda data: colidx.backtest(RULES, data, settings=["selection.count"]), "settings"),
        (lambda data: colidx.backtest(RULES, data, cost=-1), "cost"),
        (lambda data: colidx.backtest(RULES, data, risk_free="a lot"), "risk_free"),
        (lambda data: colidx.backtest(RULES, data, start="soon"), "start"),
        (lambda data: colidx.backtest(RULES, data, end=pd.NaT), "end"),
        (lambda data: colidx.backtest(RULES, data["prices"]), "data"),
        (lambda data: colidx.backtest(RULES, data).write("out", "xls"), "format"),
        (lambda data: colidx.backtest(RULES | {"currency": 7}, data), "currency"),
        (lambda data: colidx.backtest(RULES, data | {"prices": 7}), "prices"),
        (lambda data: colidx.compare(RULES, data=data), "settings or sweep"),
        (lambda data: colidx.trades(RULES, "2022-06", data), "aum"),
        (lambda data: colidx.trades(RULES, "2022-06", data, aum=1e6, lot=0), "lot"),
        (lambda data: colidx.preview(RULES, "2022-06", data, draws=-1), "draws"),
    ],
)
def test_an_error_names_the_argument_and_no_flag(data, call, named):
    with pytest.raises(colidx.ColidxError) as refusal:
        call(data)
    assert named in str(refusal.value)
    assert not re.search(r"--\w", str(refusal.value))


def test_the_example_goes_from_a_dictionary_to_a_factsheet(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = runpy.run_path(str(ROOT / "docs" / "factsheet.py"))["result"]
    page = Path("out/calm-12/report.html").read_text("utf-8")
    assert all(part in page for part in ("Largest contributors", "Allocation", "After costs"))
    assert result.reviews["constituents"].unique().to_list() == [12]


def test_days_and_levels_may_be_numpys_and_pandas(data):
    ours = colidx.backtest(RULES, data).levels.to_pandas().set_index("date")["price_return"]
    days = {"start": pd.Timestamp("2022-06-01 10:00"), "end": np.datetime64("2022-06-29")}
    summary = colidx.backtest(RULES, data, benchmark=ours, **days).summary
    assert (summary["from"], summary["to"]) == ("2022-06-01", "2022-06-29")
    assert summary["benchmark"]["benchmark_return"] == approx(0.06)


def test_a_page_is_in_the_language_of_the_environment(data, monkeypatch):
    monkeypatch.setenv("COLIDX_LANG", "es")
    assert "Volatilidad" in colidx.backtest(RULES, data)._repr_html_()
