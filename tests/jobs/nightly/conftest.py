import json

import polars as pl
import pytest

from tests.toy import Toy, define

FLOAT_CAP = "weighting: {by: float_cap}\n"


def market(last="2022-03-31"):
    """Worth 600,000, 300,000 and 100,000. The index starts at 1000 on 03-18: a divisor of 1000."""
    toy = Toy("2022-02-01", last)
    return toy.line("A", shares=6000).line("B", shares=3000).line("C", shares=1000)


def snapshot(folder):
    """Every file's bytes and every link's target, but for the lock and the morning page."""
    return {
        path.relative_to(folder).as_posix(): str(path.readlink())
        if path.is_symlink()
        else path.read_bytes()
        for path in sorted(folder.rglob("*"))
        if (path.is_symlink() or path.is_file())
        and path.name not in (".nightly.lock", "nightly.html")
    }


class Desk:
    """One index, its data folder and its output, as an operations team has them."""

    def __init__(self, cli, folder):
        self.cli, self.root = cli, folder
        self.data, self.out = folder / "data", folder / "out"
        self.daily = self.out / "toy" / "daily"
        self.rules(FLOAT_CAP)

    def rules(self, text):
        self.index = define(self.root, text)

    def load(self, toy):
        toy.write(self.data)

    def arguments(self, session, *more):
        given = ("--index", self.index, "--data", self.data, "--out", self.out)
        return [str(word) for word in ("nightly", *given, "--as-of", session, *more)]

    def run(self, session, *more):
        return self.cli(*self.arguments(session, *more))

    def nights(self):
        return sorted(path.name for path in self.daily.glob("2*"))

    def table(self, session, name, *columns):
        frame = pl.read_csv(self.daily / session / f"{name}.csv")
        return frame.select(columns or pl.all()).rows()

    def summary(self, session):
        return json.loads((self.daily / session / "summary.json").read_bytes())


@pytest.fixture
def desk(cli, tmp_path):
    desk = Desk(cli, tmp_path)
    desk.load(market())
    return desk
