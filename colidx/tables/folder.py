"""Loading a data folder, or frames in its place, and listing everything wrong with it."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Self

import polars as pl
from polars import col

from colidx.errors import ColidxError, Problem, collecting, did_you_mean, raise_any, suggest
from colidx.shipped import SAMPLE
from colidx.tables.columns import code_type, names_of
from colidx.tables.currencies import currency_codes
from colidx.tables.entries import is_table, tables_in
from colidx.tables.figures import FigureTable
from colidx.tables.holdings import announcement_problems, without_leftovers
from colidx.tables.journal import as_changed, read_steadily
from colidx.tables.own_columns import settle_securities
from colidx.tables.price_file import PriceFile, open_if_large
from colidx.tables.reading import MAX_ROWS, Conventions, conform, read_table
from colidx.tables.reading.files import check_version
from colidx.tables.reading.limits import check_size
from colidx.tables.reading.own_tables import UNSTATED
from colidx.tables.reading.partitions import (
    Folders,
    filled,
    folders_of,
    holding,
    left_to_file,
    values_of,
    with_held,
)
from colidx.tables.schemas import (
    ALL_TABLES,
    DTYPES,
    FIGURES,
    PRICES,
    REQUIRED_TABLES,
    TABLES,
    Table,
)
from colidx.tables.validation import conflicts, folded, numbered, row_problems, unknown_ids, word


@dataclass(frozen=True)
class Tables:
    """Every table, with all its columns; one that was not given is empty."""

    frames: dict[str, pl.DataFrame]
    sources: dict[str, str]
    is_sample: bool = False
    notes: tuple[str, ...] = ()
    figures: FigureTable = field(default_factory=FigureTable)
    # The user's own columns that were left out of `securities`, as its rows disagree on them.
    disputed: dict[str, list[Problem]] = field(default_factory=dict)
    price_file: PriceFile | None = None  # stands for the prices, unless `frames` has them

    def __getitem__(self, name: str) -> pl.DataFrame:
        file = self.file_of(name)
        return file.whole if file else self.frames[name]

    def file_of(self, name: str) -> PriceFile | None:
        return None if name in self.frames else self.price_file

    def until(self, day: date) -> Self:
        """With no price or rate after a day. Later rows of other tables wait for their date."""
        cut = {name: self[name].filter(col("date") <= day) for name in ("prices", "fx")}
        return replace(self, frames=self.frames | cut)


def load_folder(
    folder: Path | None, conventions: Conventions = UNSTATED, stream: bool = False
) -> Tables:
    """The tables of a folder, or of the sample if none is named.

    With `stream`, a large file of prices is checked only as a market lays it out.
    """
    folder = SAMPLE if folder is None else folder
    if not folder.is_dir():
        mend = "Check the path; `colidx import` or `colidx init` makes one."
        raise ColidxError(Problem(str(folder), "there is no such data folder", mend))
    return read_steadily(folder, lambda: _load(folder, conventions, stream))


def _load(folder: Path, conventions: Conventions, stream: bool = False) -> Tables:
    entries = tables_in(folder)
    frames = {}
    sources = {name: str(folder / name) for name in ALL_TABLES}
    sources |= {path.stem.lower(): str(path) for path in entries if path.stem.lower() in sources}
    problems: list[Problem] = []
    file, forms = None, [path for path in entries if path.stem.lower() == PRICES.name]
    if stream and len(forms) == 1 and conventions == UNSTATED:
        file = open_if_large(forms[0], partial(_whole_prices, forms[0]))
    for name, table in TABLES.items():
        if file and table is PRICES:
            continue
        with collecting(problems):
            if (frame := _read_from(folder, entries, table, conventions)) is not None:
                frames[name] = frame
            elif name in REQUIRED_TABLES:
                mend = f"Add {name}.csv or {name}.parquet; `colidx init` writes empty tables."
                if (template := folder / f"{name}.template.csv").exists():
                    mend = f"Fill in {template.name}, and pass it to `colidx import`."
                problems.append(Problem(str(folder), f"the {name} table is missing", mend))
    try:
        tables = _validated(frames, sources, problems)
    except ColidxError:
        if file:  # to list what is wrong with the prices too
            return _load(folder, conventions)
        raise
    if file:
        del tables.frames["prices"]
    return replace(
        tables,
        price_file=file,
        is_sample=folder.resolve() == SAMPLE,
        notes=(*_misnamed(entries), *tables.notes),
        figures=figures_of(folder, conventions),
    )


def _whole_prices(path: Path) -> pl.DataFrame:
    frame = _read_file(path, PRICES, UNSTATED)
    if problems := row_problems(frame, PRICES, str(path)):
        raise_any([*problems, *conflicts(frame, PRICES, str(path))])
    return frame


def figures_of(folder: Path, conventions: Conventions) -> FigureTable:
    def read() -> pl.DataFrame | None:
        return _read_from(folder, tables_in(folder), FIGURES, conventions)

    forms = (path for path in tables_in(folder) if path.stem.lower() == FIGURES.name)
    source = next(forms, folder / FIGURES.name)
    return FigureTable(partial(read_steadily, folder, read), str(source))


def _read_from(
    folder: Path, entries: Iterable[Path], table: Table, conventions: Conventions
) -> pl.DataFrame | None:
    forms = [path for path in entries if path.stem.lower() == table.name]
    if len(forms) > 1:
        both = " and ".join(path.name for path in forms)
        raise ColidxError(Problem(str(folder), f"{both} are one table", "Keep only one."))
    return _read(forms[0], table, conventions) if forms else None


def load_frames(given: Mapping[str, pl.DataFrame]) -> Tables:
    """The same from frames, by table name."""
    frames, figures = {}, FigureTable()
    problems = [
        Problem("data", f"the {name} table is missing", "Add its frame.")
        for name in REQUIRED_TABLES
        if name not in given
    ]
    for name, frame in given.items():
        if name not in ALL_TABLES:
            problems.append(Problem("data", f"'{name}' is not a table", suggest(name, ALL_TABLES)))
        elif not isinstance(frame, pl.DataFrame):
            mend = "Use collect() on a lazy frame, or polars.from_pandas()."
            problems.append(Problem(name, "this is not a Polars DataFrame", mend))
        elif name == FIGURES.name:
            figures = FigureTable(partial(conform, frame, FIGURES, name))
        else:
            with collecting(problems):
                frames[name] = conform(frame, TABLES[name], name)
    tables = _validated(frames, {name: name for name in ALL_TABLES}, problems)
    return replace(tables, figures=figures)


def _validated(
    frames: dict[str, pl.DataFrame], sources: dict[str, str], problems: list[Problem]
) -> Tables:
    for name, frame in frames.items():
        problems += row_problems(frame, TABLES[name], sources[name])
        if name in REQUIRED_TABLES and frame.is_empty():
            problems.append(Problem(sources[name], "the table has no rows", "Fill it in."))
    full = {name: _filled(frames.get(name), table) for name, table in TABLES.items()}
    full["securities"], disputed = settle_securities(full["securities"], sources["securities"])
    notes: list[str] = []
    if "securities" in frames:
        known = known_ids(full["securities"], full["actions"])
        full["holdings"], notes = without_leftovers(full["holdings"], known, full["prices"])
        problems += _unknown_ids(full, known, sources)
    if full["holdings"]["announced_on"].count():
        problems += announcement_problems(full["holdings"], sources["holdings"])
    for name, table in TABLES.items():
        # Conflicting prices show up for free when they are laid out by day and line.
        suspect = bool(problems) if name == "prices" else table.key and full[name].height > 1
        if suspect and full[name].select(table.key).is_duplicated().any():
            problems += conflicts(full[name], table, sources[name])
            full[name] = full[name].unique(table.key, keep="first", maintain_order=True)
    raise_any(problems)
    return Tables(full, sources, notes=tuple(notes), disputed=disputed)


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
    keys += [currency_codes(col("currency"))] if "currency" in table.key else []
    keys += [word("return_type").fill_null("price")] if "return_type" in table.key else []
    return numbered(frame).hstack(empty).with_columns(*keywords, *keys)


def known_ids(securities: pl.DataFrame, actions: pl.DataFrame) -> list[str]:
    """Those that are listed, and those that lines are renamed to."""
    new_names = actions.filter(word("kind") == "rename")["other_id"]
    return [*securities["security_id"].drop_nulls(), *new_names.drop_nulls()]


def _unknown_ids(
    frames: dict[str, pl.DataFrame], known: list[str], sources: dict[str, str]
) -> list[Problem]:
    """Elsewhere an unknown id is left out with a note, but here that would change a result."""
    return [
        problem
        for name in ("actions", "holdings")
        if frames[name].height
        for problem in unknown_ids(frames[name], ("security_id", "other_id"), known, sources[name])
    ]


def _misnamed(entries: list[Path]) -> tuple[str, ...]:
    """A file called dividend.csv would otherwise mean, silently, that none are paid."""
    absent = ALL_TABLES.keys() - {path.stem.lower() for path in entries}
    return tuple(
        f"{path.name} is not read, as no table has that name. {mend}"
        for path in entries
        if path.stem.lower() not in ALL_TABLES and (mend := did_you_mean(path.stem, absent))
    )


def files_of(folder: Path) -> dict[Path, Folders]:
    """The files of a table that is kept as a folder, each with its name=value folders."""
    places = as_changed(folder.parent, folder.rglob("*.*"))
    files = (path for path in places if path.suffix and is_table(path) and folder in path.parents)
    return {places[file]: folders_of(file, folder) for file in sorted(files, key=str)}


def _read(path: Path, table: Table, conventions: Conventions) -> pl.DataFrame:
    if not path.is_dir():
        return _read_file(path, table, conventions)
    files = files_of(path)
    if table.key and (frame := _read_alike(files, table, str(path))) is not None:
        return frame
    frames = [pl.DataFrame(schema=table.schema)]
    problems: list[Problem] = []
    for file, folders in files.items():
        with collecting(problems):
            frame = numbered(_read_file(file, table, conventions, folders))
            frame = frame.with_columns(pl.selectors.categorical().cast(pl.String))
            frames.append(frame.with_columns(_file=pl.lit(str(file))))
    raise_any(dict.fromkeys(problems))  # the files of a misnamed folder all say the same
    check_size(str(path), sum(frame.height for frame in frames), MAX_ROWS, "rows")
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


def _read_file(
    path: Path, table: Table, conventions: Conventions, folders: Folders = ()
) -> pl.DataFrame:
    """A flag given for one doubtful file must not change what a clear one says."""
    if conventions != UNSTATED:
        with suppress(ColidxError):
            return _read_file(path, table, UNSTATED, folders)
    if path.suffix.lower() != ".parquet":
        return read_table(path, table, conventions, folders)
    try:
        _check_version(path)
        scan = pl.scan_parquet(path, glob=False, hive_partitioning=False)
        check_size(str(path), scan.select(pl.len()).collect().item(), MAX_ROWS, "rows")
        frame = _collect(scan, table)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        message = f"this is not a whole Parquet file ({str(error).splitlines()[0]})"
        raise ColidxError(Problem(str(path), message, "Write or copy it again.")) from None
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
