"""The typed rows of one table, from its file or from a folder of its files."""

from contextlib import suppress
from pathlib import Path

import polars as pl
from polars import col

from colidx.errors import ColidxError, Problem, collecting, raise_any
from colidx.tables.columns import code_type, names_of
from colidx.tables.currencies import currency_codes
from colidx.tables.entries import files_of
from colidx.tables.reading import MAX_ROWS, Conventions, conform, read_table
from colidx.tables.reading.files import check_version
from colidx.tables.reading.limits import check_rows
from colidx.tables.reading.own_tables import UNSTATED
from colidx.tables.reading.partitions import (
    Folders,
    filled,
    holding,
    left_to_file,
    values_of,
    with_held,
)
from colidx.tables.schemas import (
    DTYPES,
    PRICES,
    SECURITIES,
    Table,
)
from colidx.tables.validation import numbered, row_problems
from colidx.text import Text, verbatim


def read_path(path: Path, table: Table, conventions: Conventions) -> pl.DataFrame:
    """The rows of a file, or of all the files in a folder."""
    if not path.is_dir():
        return read_file(path, table, conventions)
    files = files_of(path)
    may_scan = table.key and table is not SECURITIES  # whose dates are settled file by file
    if may_scan and (frame := _read_alike(files, table, str(path))) is not None:
        return frame
    frames = [pl.DataFrame(schema=table.schema)]
    problems: list[Problem] = []
    for file, folders in files.items():
        with collecting(problems):
            frame = numbered(read_file(file, table, conventions, folders))
            frame = frame.with_columns(pl.selectors.categorical().cast(pl.String))
            frames.append(frame.with_columns(_file=pl.lit(str(file))))
    raise_any(dict.fromkeys(problems))  # the files of a misnamed folder all say the same
    check_rows(str(path), sum(frame.height for frame in frames))
    return join_snapshots(frames, table)


def join_snapshots(frames: list[pl.DataFrame], table: Table) -> pl.DataFrame:
    """Rows with no key add up within a file, but each snapshot repeats those of the one before."""
    if table.key:
        return pl.concat(frames, how="diagonal_relaxed", rechunk=True)
    parts = (frame.with_columns(_part=number) for number, frame in enumerate(frames))
    rows = pl.concat(parts, how="diagonal_relaxed")
    known = [name for name in table.schema if name in rows.columns]
    same = [currency_codes(col(name)) if name == "currency" else col(name) for name in known]
    nth = pl.int_range(pl.len()).over("_part", *same)
    return rows.filter(pl.struct(*same, _nth=nth).is_first_distinct()).drop("_part")


def _read_alike(files: dict[Path, Folders], table: Table, source: str) -> pl.DataFrame | None:
    """Sound Parquet files of one schema, in one scan. Any others are read one by one."""
    if not files or any(file.suffix != ".parquet" for file in files):
        return None
    try:
        _check_version(list(files)[-1])
        if any(holding(folders, table, UNSTATED) for folders in files.values()):
            frame = _scan_partitions(files, table, source)
        else:
            scan = pl.scan_parquet(list(files), glob=False, hive_partitioning=False)
            frame = _conformed(_collect(scan.head(MAX_ROWS + 1), table).rechunk(), table, source)
    except (ColidxError, KeyError, pl.exceptions.PolarsError, pl.exceptions.PanicException):
        return None
    is_whole = all(column.name in frame.columns for column in table.columns if column.required)
    return frame if is_whole and not row_problems(frame, table, source) else None


def _scan_partitions(files: dict[Path, Folders], table: Table, source: str) -> pl.DataFrame:
    """Polars can read the folders too, but would take the id 007 for a number."""
    by_path = {file.absolute(): folders for file, folders in files.items()}
    scan = pl.scan_parquet(
        list(by_path), glob=False, hive_partitioning=False, include_file_paths="_path"
    )
    read = _collect(scan.head(MAX_ROWS + 1).cast({"_path": code_type()}), table).rechunk()
    paths, header = read.drop_in_place("_path"), read.columns
    frame = _conformed(read, left_to_file(table, next(iter(files.values())), UNSTATED), source)
    values = [values_of(by_path[Path(path)], table, UNSTATED, header) for path in names_of(paths)]
    for column in table.columns:
        if any(column in held for held in values):
            is_code = table is PRICES and column.kind == "text"
            kind = frame.schema.get(column.name, code_type() if is_code else DTYPES[column.kind])
            by_file = pl.Series(column.name, [held.get(column) for held in values], kind)
            frame = with_held(frame, by_file.gather(paths.to_physical()), source)
    return frame


def read_file(
    path: Path, table: Table, conventions: Conventions, folders: Folders = ()
) -> pl.DataFrame:
    """A flag given for one doubtful file must not change what a clear one says."""
    if conventions != UNSTATED:
        with suppress(ColidxError):
            return read_file(path, table, UNSTATED, folders)
    if path.suffix.lower() != ".parquet":
        return read_table(path, table, conventions, folders)
    try:
        _check_version(path)
        scan = pl.scan_parquet(path, glob=False, hive_partitioning=False)
        check_rows(str(path), scan.select(pl.len()).collect().item())
        frame = _collect(scan, table)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        reason = verbatim(str(error).splitlines()[0])
        message = Text("this is not a whole Parquet file ({reason})", reason=reason)
        raise ColidxError(Problem(str(path), message, Text("Write or copy it again."))) from None
    rows = _conformed(frame, left_to_file(table, folders, conventions), str(path), conventions)
    return filled(rows, values_of(folders, table, conventions, frame.columns), str(path))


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
    if table.name == PRICES.name and isinstance(frame.schema.get("security_id"), pl.Categorical):
        figures = table._replace(columns=tuple(c for c in table.columns if c.kind != "text"))
        rest = conform(frame.drop("security_id"), figures, source, conventions)
        return rest.insert_column(1, frame["security_id"])
    return conform(frame, table, source, conventions)


def _check_version(path: Path) -> None:
    with path.open("rb") as file:
        check_version(file, str(path))
