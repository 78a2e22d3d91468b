import polars as pl
import pytest
from polars.testing import assert_frame_equal

from colidx.tables.schemas import ALL_TABLES
from colidx.vocabulary.actions import TABLE_KINDS
from data.generator.files import write
from data.generator.simulation import simulate
from tests.conftest import ROOT

SAMPLE = ROOT / "data" / "sample"


def read(name, folder=SAMPLE):
    (path,) = folder.glob(f"{name}.*")
    if path.suffix == ".parquet":
        return pl.read_parquet(path)
    return pl.read_csv(path, try_parse_dates=True, infer_schema_length=None)


@pytest.fixture(scope="module")
def regenerated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sample")
    write(simulate(), folder)
    return folder


@pytest.mark.parametrize("name", sorted(ALL_TABLES.keys() - {"official_levels"}))
def test_the_generator_reproduces_the_committed_table(name, regenerated):
    # Frames, not bytes: a Parquet file names the version of the library that wrote it.
    assert_frame_equal(read(name, regenerated), read(name), check_exact=True)


def test_the_sample_is_at_most_3_mb():
    assert sum(path.stat().st_size for path in SAMPLE.iterdir()) <= 3_000_000


def test_every_kind_of_action_is_there():
    assert set(read("actions")["kind"]) == set(TABLE_KINDS)


def test_no_line_trades_after_it_leaves():
    exits = read("actions").filter(
        pl.col("kind").is_in(["merger", "delisting", "bankruptcy", "rename"])
    )
    prices = read("prices").join(exits.select("security_id", left_on="date"), on="security_id")
    assert prices.filter(pl.col("date") >= pl.col("left_on")).is_empty()


def test_the_official_basket_is_whole():
    basket = read("holdings").join(read("securities"), on="security_id").unique("security_id")
    assert basket["company_id"].n_unique() == 20
    assert basket["weight"].sum() == pytest.approx(1)
