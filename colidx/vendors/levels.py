"""The one series of a file of levels that an index is set against."""

from pathlib import Path
from typing import NamedTuple

import polars as pl

from colidx.analysis.backtest import Benchmark
from colidx.errors import ColidxError, Problem
from colidx.plurals import listed
from colidx.tables.currencies import currency_code
from colidx.tables.reading import Conventions
from colidx.tables.schemas import RETURN_KINDS
from colidx.vendors.level_series import Published, header_of, levels_in
from colidx.vendors.reports import only_sheet


class BenchmarkFile(NamedTuple):
    """A file, and what the flags say of it."""

    path: Path
    return_type: str | None = None  # such as "total_return"
    currency: str | None = None


def read_published(path: Path, conventions: Conventions) -> Published:
    grid, sheets = only_sheet(path, "levels", lambda grid: header_of(grid, conventions))
    rows, notes = levels_in(grid, conventions)
    if rows.is_empty():
        raise ColidxError(Problem(grid.source, "has no levels", "Give it a row for each day."))
    return Published(rows, notes + sheets)


def benchmark_for(index: str, home: str, published: Published, file: BenchmarkFile) -> Benchmark:
    """The series that the flags ask for; else price before total, and the currency `home`."""
    rows, source = published.rows, str(file.path)
    if len(ids := _distinct(rows["index"].str.to_lowercase())) > 1:
        if index.lower() not in ids:
            message = f"has the levels of {listed(ids)}, and none of {index}"
            raise ColidxError(Problem(source, message, "Keep the rows of one."))
        rows = rows.filter(pl.col("index").str.to_lowercase() == index.lower())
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
        message = f"gives a second level for {twice['date'][0]}"
        raise ColidxError(Problem(source, message, "Delete the row that is wrong."))
    notes = list(published.notes)
    if rows.height < published.rows.height:
        notes.append(
            f"of its series, only the {kind} return in {currency} is used; "
            "--benchmark-return and --benchmark-currency choose another"
        )
    findings = [finding.in_file(file.path.name) for finding in notes]
    return Benchmark(levels, file.path.name, f"{kind}_return", currency, findings)


def read_levels(path: Path, conventions: Conventions) -> pl.DataFrame:
    """date and level, sorted, of the series that is used when no flag chooses."""
    published = read_published(path, conventions)
    return benchmark_for("", "", published, BenchmarkFile(path))[0].levels


def _distinct(cells: pl.Series) -> list[str]:
    return sorted(cells.drop_nulls().unique())


def _completed(rows: pl.DataFrame, column: str, asked: str | None, usual: str) -> pl.DataFrame:
    """A flag describes a file that says nothing, and chooses within one that does."""
    is_silent = not rows[column].count()
    return rows.with_columns(pl.col(column).fill_null(asked if asked and is_silent else usual))


def _only(rows: pl.DataFrame, column: str, value: str, flag: str, source: str) -> pl.DataFrame:
    if value not in (held := _distinct(rows[column])):
        message = f"its levels are {' and '.join(held)}, not {value}"
        raise ColidxError(Problem(source, message, f"Pass {flag} {held[0]}."))
    return rows.filter(pl.col(column) == value)
