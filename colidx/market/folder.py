"""Loading a data folder, or frames in its place, and listing everything wrong with it."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Self

import polars as pl
from polars import col

from colidx.errors import ColidxError, Problem, did_you_mean, raise_any, suggest
from colidx.market.columns import code_type
from colidx.market.reading import MAX_ROWS, Conventions, conform, read_table
from colidx.market.reading.files import check_version
from colidx.market.reading.limits import check_size
from colidx.market.reading.own_tables import UNSTATED
from colidx.market.tables import (
    FX,
    PRICES,
    REQUIRED_TABLES,
    TABLES,
    Table,
)
from colidx.market.validation import conflicts, folded, numbered, row_problems, unknown_ids, word
from colidx.shipped import SAMPLE

SUFFIXES = (".parquet", ".csv", ".xlsx")


@dataclass(frozen=True)
class Tables:
    """Every table, with all its columns; one that was not given is empty."""

    frames: dict[str, pl.DataFrame]
    sources: dict[str, str]
    is_sample: bool = False
    notes: tuple[str, ...] = ()

    def __getitem__(self, name: str) -> pl.DataFrame:
        return self.frames[name]

    def until(self, day: date) -> Self:
        """With no price or rate after a day. Later rows of other tables wait for their date."""
        cut = {name: self[name].filter(col("date") <= day) for name in ("prices", "fx")}
        return replace(self, frames=self.frames | cut)


def load_folder(folder: Path | None, conventions: Conventions = UNSTATED) -> Tables:
    """The tables of a folder, or of the sample if none is named."""
    folder = SAMPLE if folder is None else folder
    if not folder.is_dir():
        mend = "Check the path; `colidx import` or `colidx init` makes one."
        raise ColidxError(Problem(str(folder), "there is no such data folder", mend))
    entries = [path for path in sorted(folder.iterdir()) if is_table(path)]
    frames, sources = {}, {name: str(folder / name) for name in TABLES}
    problems: list[Problem] = []
    for name, table in TABLES.items():
        forms = [path for path in entries if path.stem.lower() == name]
        if len(forms) > 1:
            both = " and ".join(path.name for path in forms)
            problems.append(Problem(str(folder), f"{both} are one table", "Keep only one."))
        elif forms:
            sources[name] = str(forms[0])
            try:
                frames[name] = _read(forms[0], table, conventions)
            except ColidxError as error:
                problems += error.problems
        elif name in REQUIRED_TABLES:
            mend = f"Add {name}.csv or {name}.parquet; `colidx init` writes empty tables."
            if (template := folder / f"{name}.template.csv").exists():
                mend = f"Fill in {template.name}, and pass it to `colidx import`."
            problems.append(Problem(str(folder), f"the {name} table is missing", mend))
    tables = _validated(frames, sources, problems)
    return replace(tables, is_sample=folder.resolve() == SAMPLE, notes=_misnamed(entries, frames))


def load_frames(given: Mapping[str, pl.DataFrame]) -> Tables:
    """The same from frames, by table name."""
    frames = {}
    problems = [
        Problem("data", f"the {name} table is missing", "Add its frame.")
        for name in REQUIRED_TABLES
        if name not in given
    ]
    for name, frame in given.items():
        if name not in TABLES:
            problems.append(Problem("data", f"'{name}' is not a table", suggest(name, TABLES)))
        elif not isinstance(frame, pl.DataFrame):
            mend = "Use collect() on a lazy frame, or polars.from_pandas()."
            problems.append(Problem(name, "this is not a Polars DataFrame", mend))
        else:
            try:
                frames[name] = conform(frame, TABLES[name], name)
            except ColidxError as error:
                problems += error.problems
    return _validated(frames, {name: name for name in TABLES}, problems)


def _validated(
    frames: dict[str, pl.DataFrame], sources: dict[str, str], problems: list[Problem]
) -> Tables:
    for name, frame in frames.items():
        problems += row_problems(frame, TABLES[name], sources[name])
        if name in REQUIRED_TABLES and frame.is_empty():
            problems.append(Problem(sources[name], "the table has no rows", "Fill it in."))
    full = {name: _filled(frames.get(name), table) for name, table in TABLES.items()}
    if "securities" in frames:
        problems += _strangers(full, sources)
    for name, table in TABLES.items():
        # Conflicting prices show up for free when they are laid out by day and line.
        suspect = bool(problems) if name == "prices" else table.key and full[name].height > 1
        if suspect and full[name].select(table.key).is_duplicated().any():
            problems += conflicts(full[name], table, sources[name])
            full[name] = full[name].unique(table.key, keep="first", maintain_order=True)
    raise_any(problems)
    return Tables(full, sources)


def _filled(frame: pl.DataFrame | None, table: Table) -> pl.DataFrame:
    if frame is None:
        return pl.DataFrame(schema=table.schema)
    if table is PRICES:  # the largest table is not padded with empty columns
        return frame
    absent = {name: kind for name, kind in table.schema.items() if name not in frame.columns}
    keywords = [word(name) for name in ("kind", "reason", "type") if name in frame.columns]
    empty = [pl.Series(name, [], kind).clear(frame.height) for name, kind in absent.items()]
    # Keys are spelt one way before conflicts are sought, so that COP and cop are one currency.
    keys = [folded(name) for name in ("name", "list", "index") if name in table.key]
    keys += [col("currency").str.strip_chars().str.to_uppercase()] if table is FX else []
    return numbered(frame).hstack(empty).with_columns(*keywords, *keys)


def _strangers(frames: dict[str, pl.DataFrame], sources: dict[str, str]) -> list[Problem]:
    """Elsewhere an unknown id is left out with a note, but here that would change a result."""
    new_names = frames["actions"].filter(kind="rename")["other_id"]
    known = [*frames["securities"]["security_id"].drop_nulls(), *new_names.drop_nulls()]
    return [
        problem
        for name in ("actions", "holdings")
        if frames[name].height
        for problem in unknown_ids(frames[name], ("security_id", "other_id"), known, sources[name])
    ]


def is_table(path: Path) -> bool:
    return not path.name.startswith((".", "~")) and (
        path.suffix.lower() in SUFFIXES or (not path.suffix and path.is_dir())
    )


def _misnamed(entries: list[Path], found: Mapping[str, object]) -> tuple[str, ...]:
    """A file called dividend.csv would otherwise mean, silently, that none are paid."""
    absent = [name for name in TABLES if name not in found]
    return tuple(
        f"{path.name} is not read, as no table has that name. {mend}"
        for path in entries
        if path.stem.lower() not in TABLES and (mend := did_you_mean(path.stem, absent))
    )


def _read(path: Path, table: Table, conventions: Conventions) -> pl.DataFrame:
    if not path.is_dir():
        return _read_file(path, table, conventions)
    files = sorted(filter(is_table, path.rglob("*.*")), key=str)
    if table.key and (frame := _read_alike(files, table, str(path))) is not None:
        return frame
    frames = [pl.DataFrame(schema=table.schema)]
    problems: list[Problem] = []
    for file in files:
        try:
            frame = numbered(_read_file(file, table, conventions))
            frame = frame.with_columns(pl.selectors.categorical().cast(pl.String))
            frames.append(frame.with_columns(_file=pl.lit(str(file))))
        except ColidxError as error:
            problems += error.problems
    raise_any(problems)
    check_size(str(path), sum(frame.height for frame in frames), MAX_ROWS, "rows")
    return join_snapshots(frames, table)


def join_snapshots(frames: list[pl.DataFrame], table: Table) -> pl.DataFrame:
    """Rows with no key add up within a file, but each snapshot repeats those of the one before."""
    if table.key:
        return pl.concat(frames, how="diagonal_relaxed", rechunk=True)
    parts = (frame.with_columns(_part=number) for number, frame in enumerate(frames))
    rows = pl.concat(parts, how="diagonal_relaxed")
    known = [name for name in table.schema if name in rows.columns]
    rows = rows.with_columns(_nth=pl.int_range(pl.len()).over("_part", *known))
    return rows.unique([*known, "_nth"], keep="first", maintain_order=True).drop("_part", "_nth")


def _read_alike(files: list[Path], table: Table, source: str) -> pl.DataFrame | None:
    """Sound Parquet files of one schema, in one scan. Any others are read one by one."""
    if not files or any(file.suffix != ".parquet" for file in files):
        return None
    try:
        _check_version(files[-1])
        scan = pl.scan_parquet(files, glob=False, hive_partitioning=False)
        frame = _conformed(_collect(scan.head(MAX_ROWS + 1), table).rechunk(), table, source)
    except (ColidxError, pl.exceptions.PolarsError, pl.exceptions.PanicException):
        return None
    return None if row_problems(frame, table, source) else frame


def _read_file(path: Path, table: Table, conventions: Conventions) -> pl.DataFrame:
    """A flag given for one doubtful file must not change what a clear one says."""
    if conventions != UNSTATED:
        with suppress(ColidxError):
            return _read_file(path, table, UNSTATED)
    if path.suffix.lower() != ".parquet":
        return read_table(path, table, conventions)
    try:
        _check_version(path)
        scan = pl.scan_parquet(path, glob=False, hive_partitioning=False)
        check_size(str(path), scan.select(pl.len()).collect().item(), MAX_ROWS, "rows")
        frame = _collect(scan, table)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        message = f"this is not a whole Parquet file ({str(error).splitlines()[0]})"
        raise ColidxError(Problem(str(path), message, "Write or copy it again.")) from None
    return _conformed(frame, table, str(path), conventions)


def _collect(scan: pl.LazyFrame, table: Table) -> pl.DataFrame:
    """The largest table is given its final types as it streams in, with no second copy."""
    if table is PRICES:
        types = {pl.String(): ("security_id", code_type()), pl.Int64(): ("volume", pl.Float64())}
        schema = scan.collect_schema()
        scan = scan.cast(
            {name: new for old, (name, new) in types.items() if schema.get(name) == old}
        )
    return scan.collect()


def _conformed(
    frame: pl.DataFrame, table: Table, source: str, conventions: Conventions = UNSTATED
) -> pl.DataFrame:
    if table is PRICES and isinstance(frame.schema.get("security_id"), pl.Categorical):
        figures = table._replace(columns=tuple(c for c in table.columns if c.kind != "text"))
        rest = conform(frame.drop("security_id"), figures, source, conventions)
        return rest.insert_column(1, frame["security_id"])
    return conform(frame, table, source, conventions)


def _check_version(path: Path) -> None:
    with path.open("rb") as file:
        check_version(file, str(path))
