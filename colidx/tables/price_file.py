"""A large Parquet file of prices, read a row group at a time and never held whole.

This is only a shorter way to the same rows. Whatever is wrong or unusual in the file is left to
the reader of whole tables, which has the messages.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

import polars as pl

from colidx.errors import ColidxError, Problem
from colidx.tables.columns import code_type
from colidx.tables.reading import MAX_ROWS
from colidx.tables.reading.files import check_version
from colidx.tables.schemas import PRICE_FIGURES, PRICES
from colidx.tables.validation import row_problems
from colidx.text import Text

LEAST_BYTES = 16 * 2**20  # a smaller file is sooner read whole
_TYPES = {
    "date": ("date32[day]",),
    "security_id": ("dictionary<values=string, indices=int32, ordered=0>",),
    **dict.fromkeys(PRICE_FIGURES, ("double", "int64")),
}


class NotPlainError(Exception):
    """The file must be read whole."""


class PriceFile:
    def __init__(self, path: Path, read_whole: Callable[[], pl.DataFrame]) -> None:
        import pyarrow.parquet

        self._path, self._read_whole, self._stamp = path, read_whole, _stamp(path)
        with self._unchanged(), path.open("rb") as file:
            check_version(file, str(path))
            self._metadata = pyarrow.parquet.read_metadata(file)
        with self._open() as reader:
            types = {field.name: str(field.type) for field in reader.schema_arrow}
        self.columns: list[str] = self._metadata.schema.names
        self.height: int = self._metadata.num_rows
        self.groups: int = self._metadata.num_row_groups
        self.id_type, self._ids = code_type(), (None, pl.Series())
        has_all = {"date", "security_id", "close"} <= set(types) and len(types) == len(self.columns)
        is_typed = all(kind in _TYPES.get(name, ()) for name, kind in types.items())
        if not (has_all and is_typed and 0 < self.height <= MAX_ROWS):
            raise NotPlainError
        self.first: date = min(stated.min for stated in self._statistics("date"))
        self.last: date = max(stated.max for stated in self._statistics("date"))
        self._empty = {n: sum(s.null_count for s in self._statistics(n)) for n in self.columns}

    @cached_property
    def whole(self) -> pl.DataFrame:
        with self._unchanged():
            return self._read_whole()

    def null_count(self, column: str) -> int:
        return int(self._empty[column])

    def rows(self, group: int, figures: Sequence[str]) -> pl.DataFrame:
        """A row group's keys and some of its figures, typed and checked as the whole would be."""
        import pyarrow

        try:
            with self._unchanged(), self._open() as reader:
                read = reader.read_row_group(group, ["date", "security_id", *figures], False)
            arrays = dict(zip(read.column_names, read.combine_chunks().columns, strict=True))
            ids = self._coded(arrays.pop("security_id").chunk(0))
            rows = pl.DataFrame([ids, *(pl.Series(n, a.chunk(0)) for n, a in arrays.items())])
        except (pyarrow.ArrowException, OSError, IndexError):
            raise NotPlainError from None
        for name in figures:
            if rows[name].dtype != pl.Float64:
                rows = rows.with_columns(rows[name].cast(pl.Float64))
        first, last = rows["date"].min(), rows["date"].max()
        is_plain = (
            isinstance(first, date)
            and isinstance(last, date)
            and self.first <= first <= last <= self.last
            and not row_problems(rows, PRICES, "")
            and not any(math.isnan(rows[name].sum()) for name in figures)
            and not any(self._is_misstated(group, rows[name]) for name in figures)
        )
        if not is_plain:
            raise NotPlainError
        return rows

    def _coded(self, ids: Any) -> pl.Series:
        """Most row groups name the same ids as the one before."""
        names, codes = self._ids
        if names is None or not ids.dictionary.equals(names):
            codes = pl.Series("security_id", ids.dictionary).cast(self.id_type)
            self._ids = ids.dictionary, codes
        return codes.gather(pl.Series(ids.indices.view("uint32")))

    def _is_misstated(self, group: int, column: pl.Series) -> bool:
        stated = self._metadata.row_group(group).column(self.columns.index(column.name)).statistics
        return bool(stated.null_count != column.null_count())

    def _open(self) -> Any:
        """A reader serves one thread."""
        import pyarrow.parquet

        return pyarrow.parquet.ParquetFile(
            self._path, metadata=self._metadata, read_dictionary=["security_id"]
        )

    @contextmanager
    def _unchanged(self) -> Iterator[None]:
        """Rows from before and after an import must not meet in one result."""
        try:
            yield
        finally:
            if _stamp(self._path) != self._stamp:
                message = Text("the file changed while it was being read")
                raise ColidxError(Problem(str(self._path), message, Text("Run the command again.")))

    def _statistics(self, name: str) -> list[Any]:
        groups, at = map(self._metadata.row_group, range(self.groups)), self.columns.index(name)
        stated = [group.column(at).statistics for group in groups]
        if not all(s and s.has_null_count and (s.has_min_max or name != "date") for s in stated):
            raise NotPlainError
        return stated


def _stamp(path: Path) -> tuple[int, ...]:
    with suppress(OSError):
        status = path.stat()
        return status.st_ino, status.st_size, status.st_mtime_ns
    return ()


def open_if_large(path: Path, read_whole: Callable[[], pl.DataFrame]) -> PriceFile | None:
    if path.suffix != ".parquet" or not path.is_file() or path.stat().st_size < LEAST_BYTES:
        return None
    try:
        return PriceFile(path, read_whole)
    except (
        NotPlainError,
        ColidxError,
        OSError,
        ValueError,
        OverflowError,
        pl.exceptions.PolarsError,
    ):
        return None
