"""The one series of a file of levels that an index is set against."""

from pathlib import Path
from typing import NamedTuple

import polars as pl

from colidx.analysis.benchmark import Benchmark
from colidx.analysis.official_gaps import RETURN_TYPES
from colidx.errors import ColidxError, Problem
from colidx.findings.catalogue.downloads import ONE_SERIES_USED
from colidx.plurals import all_of, listed
from colidx.tables.currencies import currency_code
from colidx.tables.reading import Conventions
from colidx.tables.schemas import RETURN_KINDS
from colidx.text import Text
from colidx.vendors.level_series import LevelRows, header_of, levels_in
from colidx.vendors.reports import only_sheet


class BenchmarkFile(NamedTuple):
    """A file, and what the flags say of it."""

    path: Path
    return_type: str | None = None  # such as "total_return"
    currency: str | None = None


def read_published(path: Path, conventions: Conventions) -> LevelRows:
    grid, sheets = only_sheet(path, "levels", lambda grid: header_of(grid, conventions))
    rows, findings = levels_in(grid, conventions)
    if rows.is_empty():
        raise ColidxError(
            Problem(grid.source, Text("has no levels"), Text("Give it a row for each day."))
        )
    return LevelRows(rows, findings + sheets)


def benchmark_for(index: str, home: str, published: LevelRows, file: BenchmarkFile) -> Benchmark:
    """The series that the flags ask for; else price before total, and the currency `home`."""
    source = str(file.path)
    rows = _of_index(published.rows, index, source)
    kind = file.return_type and file.return_type.removesuffix("_return")
    currency = file.currency and currency_code(file.currency)
    rows = _completed(rows, "return_type", kind, "price")
    rows = _completed(rows, "currency", currency, home)
    if currency:
        rows = _only(rows, "currency", currency, "--benchmark-currency", source)
    kind = kind or min(_distinct(rows["return_type"]), key=RETURN_KINDS.index)
    rows = _only(rows, "return_type", kind, "--benchmark-return", source)
    codes = _distinct(rows["currency"])
    currency = codes[0] if len(codes) == 1 else home
    rows = _only(rows, "currency", currency, "--benchmark-currency", source)
    levels = rows.select("date", "level").unique().sort("date")
    if (twice := levels.filter(pl.col("date").is_duplicated())).height:
        message = Text("gives a second level for {day}", day=twice["date"][0])
        raise ColidxError(Problem(source, message, Text("Delete the row that is wrong.")))
    findings = list(published.findings)
    if rows.height < published.rows.height:
        findings.append(ONE_SERIES_USED(series=RETURN_TYPES[kind], currency=currency))
    in_file = [finding.in_file(file.path.name) for finding in findings]
    return Benchmark(levels, file.path.name, f"{kind}_return", currency, in_file)


def read_levels(path: Path, conventions: Conventions) -> pl.DataFrame:
    """date and level, sorted, of the series that is used when no flag chooses."""
    published = read_published(path, conventions)
    return benchmark_for("", "", published, BenchmarkFile(path)).levels


def _of_index(rows: pl.DataFrame, index: str, source: str) -> pl.DataFrame:
    """A file of one index is taken whatever it calls it."""
    if len(ids := _distinct(rows["index"].str.to_lowercase())) < 2:
        return rows
    if index.lower() not in ids:
        message = Text(
            "has the levels of {others}, and none of {index}", others=listed(ids), index=index
        )
        raise ColidxError(Problem(source, message, Text("Keep the rows of one.")))
    return rows.filter(pl.col("index").str.to_lowercase() == index.lower())


def _distinct(cells: pl.Series) -> list[str]:
    return sorted(cells.drop_nulls().unique())


def _completed(rows: pl.DataFrame, column: str, asked: str | None, usual: str) -> pl.DataFrame:
    """A flag describes a file that says nothing, and chooses within one that does."""
    is_silent = not rows[column].count()
    return rows.with_columns(pl.col(column).fill_null(asked if asked and is_silent else usual))


def _only(rows: pl.DataFrame, column: str, value: str, flag: str, source: str) -> pl.DataFrame:
    if value not in (held := _distinct(rows[column])):
        message = Text("its levels are {held}, not {asked}", held=all_of(held), asked=value)
        advice = Text("Pass {flag} {value}.", flag=flag, value=held[0])
        raise ColidxError(Problem(source, message, advice))
    return rows.filter(pl.col(column) == value)
