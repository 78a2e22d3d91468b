"""Which of a data folder's files and folders are its tables."""

from pathlib import Path

import polars as pl

from colidx.tables.journal import as_changed, entries_of
from colidx.tables.namesakes import LATER_TABLES, holds
from colidx.tables.reading.partitions import Folders, folders_of, without_first_day
from colidx.tables.schemas import ORIGIN, SECURITIES

SUFFIXES = (".parquet", ".csv", ".xlsx")


def is_table(path: Path) -> bool:
    return not path.name.startswith((".", "~")) and (
        path.suffix.lower() in SUFFIXES or (not path.suffix and path.is_dir())
    )


def files_of(folder: Path) -> dict[Path, Folders]:
    """The files of a table that is kept as a folder, each with its name=value folders."""
    places = as_changed(folder.parent, folder.rglob("*.*"))
    paths = (path for path in places if path.suffix and is_table(path) and folder in path.parents)
    files = {places[path]: folders_of(path, folder) for path in sorted(paths, key=str)}
    return without_first_day(files) if folder.name.lower() == SECURITIES.name else files


def tables_in(folder: Path) -> list[Path]:
    """A `securities` that the user puts in the folder outranks one that colidx made up alone."""
    entries = [path for path in entries_of(folder) if is_table(path) and not _is_namesake(path)]
    forms = [path for path in entries if path.stem.lower() == SECURITIES.name]
    stand_ins = list(filter(_is_stand_in, forms)) if len(forms) > 1 else []
    return [path for path in entries if path not in stand_ins]


def namesakes_in(folder: Path) -> list[Path]:
    """The user's files and folders that have a table's name, and are not that table."""
    return [path for path in entries_of(folder) if is_table(path) and _is_namesake(path)]


def _is_namesake(path: Path) -> bool:
    if not (table := LATER_TABLES.get(path.stem.lower())):
        return False
    if not path.is_dir():
        return not holds({path: ()}, table)
    is_empty = not any(inner.is_file() for inner in path.rglob("*"))  # it may yet be filled
    return not is_empty and not holds(files_of(path), table)


def _is_stand_in(path: Path) -> bool:
    """Whether every cell came from the list of the BVC's lines."""
    if path.name != f"{SECURITIES.name}.parquet":
        return False
    try:
        rows = pl.read_parquet(path, glob=False).to_dicts()
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError):
        return False
    return all(
        row.get(ORIGIN)
        and {name for name, cell in row.items() if cell is not None}
        <= {"security_id", ORIGIN, *str(row[ORIGIN]).split()}
        for row in rows
    )
