"""Which files of a result folder are as colidx wrote them. No others are replaced or removed."""

import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from hashlib import file_digest, sha256
from pathlib import Path

import msgspec
import polars as pl

WRITTEN = ".colidx.files.json"

_MARKS = {
    "summary.json": b'"colidx_version"',
    "record.json": b'"definition_hash"',
    "report.html": b"alculated by colidx",
}
# The tables of 0.1.0, each with its first column.
_FIRST_COLUMN = {
    **dict.fromkeys(("events", "overnight", "restatements"), "date"),
    **dict.fromkeys(("constituents", "watch_list"), "effective_date"),
    **dict.fromkeys(("proforma", "closing", "opening"), "index"),
    **dict.fromkeys(("turnover", "audit", "trades"), "security_id"),
    **dict.fromkeys(("weights", "rules", "sweep"), "side"),
    "levels": "(date|side)",
    "reviews": "(effective_date|side)",
    "reserve": "rank",
    "drift": "rule",
    "changes": "table",
}
_SLACK = 2  # seconds: some disks keep times no finer


class _Listing(msgspec.Struct):
    sha256: dict[str, str]  # by name
    format_version: int = 1


def listing(hashes: dict[str, str]) -> bytes:
    return msgspec.json.encode(_Listing(hashes))


def own_files(folder: Path, tables: Collection[str]) -> list[str]:
    """The names of those that colidx wrote. `tables` names those that this kind of result has."""
    entries = sorted(folder.iterdir()) if folder.is_dir() else []
    files = {path.name: path for path in entries if path.is_file() and not path.is_symlink()}
    try:
        hashes = msgspec.json.decode(files[WRITTEN].read_bytes(), type=_Listing).sha256
    except (KeyError, msgspec.DecodeError, UnicodeDecodeError):
        return _recognised(files, tables)
    return [*(n for n, path in files.items() if n in hashes and _hash(path) == hashes[n]), WRITTEN]


def _hash(path: Path) -> str:
    with path.open("rb") as file:
        return file_digest(file, sha256).hexdigest()


def _recognised(files: Mapping[str, Path], tables: Collection[str]) -> list[str]:
    """0.1.0 kept no list, so each file must show that it is colidx's."""
    marked = [n for n, mark in _MARKS.items() if n in files and mark in files[n].read_bytes()]
    if "summary.json" not in marked:
        return []
    # The summary was written after the tables, so a table newer than it has been saved since.
    written = files["summary.json"].stat().st_mtime + _SLACK
    named = [path for path in files.values() if path.stem in (*tables, "tables")]
    own = [path for path in named if path.stat().st_mtime <= written and _is_own_table(path)]
    if len({path.suffix for path in own}) > 1:  # it wrote one format, so some are copies
        own = []
    return [*marked, *(path.name for path in own)]


def _is_own_table(path: Path) -> bool:
    if path.name == "tables.xlsx":
        return _is_unsaved_workbook(path)
    if path.stem in _FIRST_COLUMN and path.suffix == ".csv":
        with path.open("rb") as file:  # Excel saves with semicolons, a BOM or CR LF
            header = file.readline().decode(errors="replace")
        return bool(re.fullmatch(rf"{_FIRST_COLUMN[path.stem]}(,[^,\r]+){{2,}}\n", header))
    if path.stem in _FIRST_COLUMN and path.suffix == ".parquet":
        with suppress(pl.exceptions.PolarsError, pl.exceptions.PanicException):
            return "colidx.colidx_version" in pl.read_parquet_metadata(path.read_bytes())
    return False


def _is_unsaved_workbook(path: Path) -> bool:
    """colidx dates a workbook in 2000, and any program that saves it again dates it anew."""
    import zipfile

    with suppress(zipfile.BadZipFile, KeyError), zipfile.ZipFile(path) as book:
        return b">2000-01-01T00:00:00Z</dcterms:modified>" in book.read("docProps/core.xml")
    return False
