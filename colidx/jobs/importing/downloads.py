"""From the paths that were given to checked rows for each table."""

import os
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from glob import glob
from pathlib import Path
from typing import NamedTuple

import polars as pl

from colidx.errors import (
    ColidxError,
    Problem,
    UsageError,
    collecting,
    in_column,
    raise_any,
    suggest,
)
from colidx.findings.catalogue.imports import ADJUSTED_SKIPPED, ADJUSTED_STORED, UNKNOWN_SHEET
from colidx.findings.finding import Finding
from colidx.jobs.importing.listings import two_listings
from colidx.jobs.importing.merged import SOURCE
from colidx.jobs.importing.rejects import adjusted_securities
from colidx.jobs.importing.yahoo_splits import with_splits_undone
from colidx.tables.reading import Conventions
from colidx.tables.reading.body import MOST_REPEATS
from colidx.tables.reading.files import read_grids
from colidx.tables.reading.partitions import Folders, folders_of
from colidx.tables.reading.words import COLUMN_NAMES
from colidx.tables.schemas import ALL_TABLES, HOLDINGS, ORIGIN, PRICES, SHARES, Table
from colidx.tables.validation import row_problems
from colidx.text import Text
from colidx.vendors import bvc_bulletin
from colidx.vendors.bvc_bulletin_sheets import SHEETS as BULLETIN_SHEETS
from colidx.vendors.bvc_reference import with_lines
from colidx.vendors.download import Download, Extract, Reading, UnknownLayoutError
from colidx.vendors.layouts import recognise
from colidx.vendors.rows import place
from colidx.vendors.tickers import without_suffixes

_SUFFIXES = (".csv", ".tsv", ".txt", ".xls", ".xlsx", ".xlsm", ".parquet")


class Hints(NamedTuple):
    """What the user says of every file, by the flags."""

    security: str | None
    day: date | None
    index_id: str | None
    table: str | None
    columns: list[str]
    announced_on: date | None = None


def downloads_in(
    paths: Sequence[Path], data: Path, hints: Hints, conventions: Conventions, keys_only: bool
) -> list[Download]:
    security, day, index, table, columns, announced_on = hints
    if table and table not in ALL_TABLES:
        advice = suggest(table, ALL_TABLES)
        raise UsageError(
            Problem("--table", Text("there is no table '{table}'", table=table), advice)
        )
    conventions = conventions._replace(columns=tuple(map(_pair, columns)))
    given = conventions, security and security.strip(), day, index, ALL_TABLES.get(table or "")
    files = _files_in(paths, data)
    return [
        Download(file, *given, folders, keys_only, announced_on) for file, folders in files.items()
    ]


def _pair(text: str) -> tuple[str, str]:
    """Our name for a column and the file's, given in either order."""
    left, _, right = (part.strip() for part in text.partition("="))
    if not left or not right:
        message = Text("'{text}' is not a pair", text=text)
        raise UsageError(Problem("--map", message, Text("Write it like close=Final.")))
    if left in COLUMN_NAMES:
        return left, right
    if right in COLUMN_NAMES:
        return right, left
    message = Text("no table has a column '{column}'", column=left)
    raise UsageError(Problem("--map", message, suggest(left, COLUMN_NAMES)))


def _files_in(paths: Sequence[Path], data: Path) -> dict[Path, Folders]:
    """The files named, and the tables in or below the folders named, with their partitions."""
    files: dict[Path, Folders] = {}
    for path in (match for given in paths for match in _matches(given)):
        inside = sorted(f for f in path.rglob("*") if _is_download(f, path, data))
        if path.is_dir() and not inside:
            advice = Text("Name a folder of CSV, Excel or Parquet files.")
            raise ColidxError(Problem(str(path), Text("holds nothing to import"), advice))
        top = _top_of(path if inside else path.parent)
        for file in inside or [path]:
            folders = folders_of(file.absolute(), top)
            files[file] = max(files.get(file, ()), folders, key=len)
    return files


def _matches(path: Path) -> list[Path]:
    """Windows' shells leave * and ? to the program. No name there may hold them, but [ it may."""
    if not {"*", "?"} & set(str(path)) or os.path.lexists(path):
        return [path]
    found = map(Path, sorted(glob(str(path).replace("[", "[[]"), recursive=True)))  # noqa: PTH207
    if matches := [match for match in found if not match.name.startswith("~$")]:
        return matches
    raise ColidxError(Problem(str(path), Text("no file matches this"), Text("Check the path.")))


def _top_of(folder: Path) -> Path:
    """One partition may be named alone, and is still part of its table."""
    folder = folder.absolute()
    return next(path for path in (folder, *folder.parents) if "=" not in path.name)


def _is_download(file: Path, folder: Path, data: Path) -> bool:
    parts = file.relative_to(folder).parts
    is_hidden = any(part.startswith((".", "~$")) for part in parts)  # "~$" is Excel's lock
    is_stored = len(parts) > 1 and file.resolve().is_relative_to(data.resolve())
    return file.suffix.lower() in _SUFFIXES and not (is_hidden or is_stored) and file.is_file()


def read_all(
    downloads: Sequence[Download], folder: Path, allow_adjusted: bool
) -> list[list[Reading]]:
    """The readings of each file. One error lists the problems of them all."""
    readings = []
    problems: list[Problem] = []
    for download in downloads:
        with collecting(problems):
            readings.append(_read(download))
    raise_any(dict.fromkeys(problems))  # the files of a misnamed folder all say the same
    if not downloads or downloads[0].keys_only:
        return readings
    raise_any(two_listings(zip(downloads, readings, strict=True)))
    # A restated close may look adjusted until its splits are undone.
    traded = with_splits_undone(
        [r for file in readings for r in file], folder, downloads[0].conventions
    )
    return [
        [
            Reading(source, _without_adjusted(traded.get(source, extract), allow_adjusted))
            for source, extract in file
        ]
        for file in readings
    ]


def _read(download: Download) -> list[Reading]:
    """A workbook may hold notes beside its tables."""
    readings, unknown = [], []
    is_described = download.table or download.conventions.columns
    grids = read_grids(download.path, () if is_described else BULLETIN_SHEETS)
    if not is_described and (bulletin := bvc_bulletin.read(grids, download)):
        return [Reading(str(download.path), bulletin)]
    for grid in grids:
        try:
            extract = recognise(grid, download)
            if not download.keys_only:
                extract = _as_announced(extract, download.announced_on, grid.source)
                extract = with_lines(extract)
        except UnknownLayoutError as error:
            unknown.append(error)
            extract = Extract(Text("no table"), {}, [UNKNOWN_SHEET()])
        readings.append(Reading(grid.source, extract))
    if len(unknown) == len(readings):
        raise unknown[0]
    return readings


def _as_announced(extract: Extract, day: date | None, source: str) -> Extract:
    if day is None or (rows := extract.tables.get(HOLDINGS)) is None:
        return extract
    if (
        "announced_on" in rows.columns
        and (other := rows.filter(pl.col("announced_on") != day)).height
    ):
        message = Text(
            "says that it was announced on {stated}, not {day}",
            stated=other["announced_on"][0],
            day=day,
        )
        advice = Text("Leave out --announced, or correct the file.")
        raise ColidxError(Problem(source, message, advice))
    return extract._replace(
        tables={**extract.tables, HOLDINGS: rows.with_columns(announced_on=day)}
    )


def _without_adjusted(extract: Extract, allow_adjusted: bool) -> Extract:
    prices = extract.tables.get(PRICES)
    if prices is None or not extract.if_adjusted:
        return extract
    if not (ids := adjusted_securities(prices, is_vendors=extract.if_adjusted == "skip")):
        return extract
    if allow_adjusted or extract.if_adjusted == "warn":
        return extract._replace(findings=[*extract.findings, ADJUSTED_STORED(lines=ids)])
    traded = prices.filter(~pl.col("security_id").is_in(ids))
    findings = [*(extract.findings if traded.height else ()), ADJUSTED_SKIPPED(lines=ids)]
    return extract._replace(tables={**extract.tables, PRICES: traded}, findings=findings)


def findings_of(readings: Iterable[Reading]) -> list[Finding]:
    """Each once, with the files that it is about."""
    sources = defaultdict(list)
    for source, extract in readings:
        for finding in extract.findings:
            sources[finding].append(source)
    return [replace(finding, files=tuple(names)) for finding, names in sources.items()]


def by_table(readings: Sequence[Reading], keys_only: bool) -> dict[Table, pl.DataFrame]:
    """The rows for each table, with all its columns, `_source` and `_line`."""
    parts = defaultdict(list)
    for source, extract in readings:
        for table, rows in extract.tables.items():
            if rows.height:
                sources = pl.Series(SOURCE, [source] * rows.height)
                parts[table].append(pl.DataFrame([*rows, sources]))
    tables = {
        table: _joined(table, parts[table]) for table in ALL_TABLES.values() if table in parts
    }
    check = _key_problems if keys_only else _problems
    raise_any(problem for table, rows in tables.items() for problem in check(table, rows))
    return tables


def _joined(table: Table, parts: list[pl.DataFrame]) -> pl.DataFrame:
    empty = pl.DataFrame(
        schema={**table.schema, SOURCE: pl.String, "_line": pl.Int64, ORIGIN: pl.String}
    )
    rows = pl.concat([empty, *parts], how="diagonal", rechunk=True)
    ids = pl.selectors.by_name("security_id", "other_id", require_all=False)
    rows = rows.select(*empty.columns, *table.own_columns(rows))
    return without_suffixes(rows.with_columns(ids.str.strip_chars()))


def _key_problems(table: Table, rows: pl.DataFrame) -> list[Problem]:
    """A row may be removed because its figures or its date are wrong."""
    return [
        Problem(
            in_column(place(row[SOURCE], row), name), Text("the cell is empty"), Text("Fill it in.")
        )
        for name, _, required in table.keyed.columns
        if required
        for row in rows.filter(pl.col(name).is_null()).head(MOST_REPEATS).to_dicts()
    ]


def _problems(table: Table, rows: pl.DataFrame) -> list[Problem]:
    """All the files are checked at once, and one by one only to place a fault."""
    table = table.widened(rows) if table.own == "figure" else table
    if table is SHARES:  # a float alone gets its count later, from the folder
        stand_in = pl.when(pl.col("free_float").is_not_null()).then(1)
        rows = rows.with_columns(pl.coalesce("shares", stand_in))
    if not row_problems(rows.drop(SOURCE, "_line"), table, ""):
        return []
    problems = []
    for (source,), part in rows.group_by(SOURCE, maintain_order=True):
        unplaced = ["_line"] if part["_line"].has_nulls() else []
        problems += row_problems(part.drop(SOURCE, *unplaced), table, str(source))
    return problems
