from pathlib import Path

import polars as pl
import pytest


@pytest.fixture
def take(cli):
    """Import a path, or text saved under a name, into the folder `data`."""

    def run(source, *flags, name="in.csv"):
        if not isinstance(source, Path):
            Path(name).write_bytes(source.encode() if isinstance(source, str) else source)
            source = name
        run = cli("import", source, "--data", "data", *flags)
        return run._replace(err=" ".join(run.err.split()))

    return run


def stored(table):
    """A stored table's rows, with dates as text."""
    frame = pl.read_parquet(f"data/{table}.parquet")
    return frame.with_columns(pl.col(pl.Date).cast(pl.String)).rows()


def contents(folder="data"):
    return {path: path.is_file() and path.read_bytes() for path in Path(folder).rglob("*")}
