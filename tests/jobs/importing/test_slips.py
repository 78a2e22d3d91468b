"""Rows under a slip of an index's or a member's id, and findings with no dates."""

from datetime import date
from pathlib import Path

import polars as pl
import pytest

from colidx.findings.catalogue.data import ADJUSTED_CLOSES
from colidx.findings.finding import Reach
from colidx.jobs.importing.checking import NewRows
from colidx.jobs.misspelt_indices import misspelt_indices
from colidx.market.market import Market
from colidx.tables.folder import load_folder
from colidx.tables.schemas import PRICES
from tests.importing import stored
from tests.toy import Toy, define

LEVEL = "index,date,level\n{},2022-01-13,100\n"


@pytest.fixture(autouse=True)
def small(cli):
    path = define(Path(), "weighting: {by: float_cap}\n", name="mine")
    path.write_text(path.read_text().replace("id: toy", "id: small"))


@pytest.mark.parametrize(
    ("indices", "slips"),
    [
        (["smal", "large"], ["smal"]),
        ([" SMALL "], []),
        (["andes", "andes."], ["andes."]),
        (["andes-20", "andes-25"], []),
    ],
)
def test_only_a_near_miss_is_named(indices, slips):
    findings = misspelt_indices({"holdings": pl.DataFrame({"index": indices})})
    assert [finding.values["index"] for finding in findings] == slips


def test_import_and_check_name_it_and_the_mend_works(cli, take):
    Toy().line("A").write(Path("data"))
    said = "'small.' in official_levels has no definition, and 'small' does not use"
    assert said in take(LEVEL.format("small.")).err
    run = cli("check", "--data", "data", "--index", "mine.yaml", "--json")
    assert said in run.out
    take(LEVEL.format("small."), "--remove")
    assert "no definition" not in take(LEVEL.format("small")).err
    assert stored("official_levels") == [("small", "2022-01-13", 100)]


def test_a_corrected_basket_names_the_line_that_it_leaves_behind(take):
    head = "index,date,security_id,index_shares\n"
    take(f"{head}x,2022-01-13,A,5\nx,2022-01-13,BB,7\n")
    run = take(f"{head}x,2022-01-13,A,5\nx,2022-01-13,B,7\n")
    assert "that the file lacks: x 2022-01-13 BB." in run.err
    take(f"{head}x,2022-01-13,BB,7\n", "--remove")
    assert [row[2] for row in stored("holdings")] == ["A", "B"]


def test_a_finding_with_no_first_day_reaches_new_rows(tmp_path):
    market = Market(load_folder(Toy().line("A").line("B").write(tmp_path / "toy")))
    rows = NewRows(market, PRICES, pl.DataFrame({"security_id": "A", "date": date(2022, 1, 13)}))
    findings = [ADJUSTED_CLOSES(reach=Reach(lines=(line,))) for line in (0, 1)]
    assert list(map(rows.are_reached_by, findings)) == [True, False]
