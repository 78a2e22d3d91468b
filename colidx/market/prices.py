"""The prices table laid out with a row for each day and a column for each line."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np
import polars as pl

from colidx.arrays import Floats, Ints, Mask
from colidx.errors import CannotStartError, ColidxError, Problem, raise_any
from colidx.market.lines import Lines
from colidx.tables.columns import EPOCH, as_codes, floats, names_of
from colidx.tables.folder import Tables
from colidx.tables.price_file import NotPlainError, PriceFile
from colidx.tables.schemas import PRICE_FIGURES, PRICES
from colidx.tables.validation import conflicts, numbered
from colidx.text import Text

DAYS_AHEAD = 14  # past the last price, so that the next open has a row
MAX_CELLS = 500_000_000
BLOCK = 2**17  # rows at a time: they stay in the processor's cache, and the memory stays low
T = TypeVar("T")


class _Block(NamedTuple):
    rows: pl.DataFrame
    cells: Ints  # each row's place in the flattened grid
    left_out: pl.DataFrame  # of ids that are not listed, or on closed days


class _PriceFrame:
    """A table in memory, read as a `PriceFile` is."""

    def __init__(self, frame: pl.DataFrame) -> None:
        self.whole = frame.with_columns(as_codes(frame["security_id"]))
        self.columns, self.height = frame.columns, frame.height
        self.groups = -(-frame.height // BLOCK)

    def null_count(self, column: str) -> int:
        return self.whole[column].null_count()

    def rows(self, group: int, figures: Sequence[str]) -> pl.DataFrame:
        return self.whole.slice(group * BLOCK, BLOCK)


class PriceGrid:
    """`days` are the sessions of all the lines' exchanges together."""

    def __init__(self, tables: Tables, lines: Lines) -> None:
        self.source, self._lines = tables.sources["prices"], lines
        self._table: PriceFile | _PriceFrame
        self._line_of = np.empty(0, np.int64)  # by the code of an id
        file = tables.file_of("prices")
        if not file or (left_out := self._stream(file)) is None:
            left_out = self._lay_out(tables["prices"])

        listed = self._lines_in(left_out) >= 0
        left_out = left_out.cast({"security_id": pl.String})
        self.on_closed_days = left_out.filter(listed)
        self.unlisted = left_out["security_id"].filter(~listed)  # an id for each such row
        self._unlisted_rows = self._rows_in(left_out)[~listed]
        rows = np.flatnonzero(self.has_row.any(axis=1))
        if not len(rows):
            advice = Text("Check the dates, and each line's exchange in securities.")
            raise CannotStartError(
                Problem(self.source, Text("every price is on a closed day"), advice)
            )
        self.first_day = date.fromordinal(self.days[rows[0]])
        self.last_day = date.fromordinal(self.days[rows[-1]])

    def spread(self, column: str, empty: float) -> Floats:
        """A column of the table, with `empty` where it has no figure."""
        grid = np.full(self.has_row.shape, float(empty))

        def place(block: _Block) -> None:
            grid.ravel()[block.cells] = floats(block.rows[column].fill_null(empty))

        if self.has(column):
            self._for_each_block(place, [column])
        return grid

    def has(self, column: str) -> bool:
        return column in self._table.columns and self.empty_cells(column) < self._table.height

    def empty_cells(self, column: str) -> int:
        return self._table.null_count(column)

    def lacking(self, column: str) -> Mask:
        """Where there is a row, but this column of it is empty."""
        return self.has_row & np.isnan(self.spread(column, np.nan))

    @cached_property
    def missing_at_home(self) -> Mask:
        """For each day: the main exchange was open, and yet has no row at all.

        Such a session leaves every window, but still counts when a review's dates are named.
        """
        at_home = self._lines.exchanges == self._lines.home
        seen = np.asarray((self.has_row if at_home.all() else self.has_row & at_home).any(axis=1))
        seen[self._unlisted_rows[self._unlisted_rows >= 0]] = True
        first, last = self.first_day.toordinal(), self.last_day.toordinal()
        within = (self.days >= first) & (self.days <= last)
        missing: Mask = self.is_open[:, at_home.argmax()] & ~seen & within
        return missing

    @cached_property
    def has_data(self) -> Mask:
        """Where a line's exchange was open and the session is not missing from the table."""
        at_home = self._lines.exchanges == self._lines.home
        # Abroad there may be a single line, whose idle day proves nothing.
        missing_abroad = self.missing_at_home & ~self.has_row.any(axis=1)
        missing = np.where(at_home, self.missing_at_home[:, None], missing_abroad[:, None])
        reached = self.days <= self.last_day.toordinal()
        has_data: Mask = self.is_open & ~missing & reached[:, None]
        return has_data

    def _stream(self, file: PriceFile) -> pl.DataFrame | None:
        """As `_lay_out`, in one pass over the file; None if that will not do."""
        self._table = file
        try:
            self._lay_out_days(file.first, file.last)
            left_out = self._lay_out_closes()
        except (NotPlainError, ColidxError, OverflowError):
            return None
        # The grid spans the days of listed lines alone.
        listed = left_out["date"].filter(self._lines_in(left_out) >= 0)
        priced = {*map(date.fromordinal, self.days[self.has_row.any(axis=1)].tolist()), *listed}
        is_plain = {file.first, file.last} <= priced and not self._has_repeats(left_out)
        return left_out if is_plain else None

    def _lay_out(self, frame: pl.DataFrame) -> pl.DataFrame:
        """Returns the rows that have no place."""
        self._table, self._line_of = _PriceFrame(frame), np.empty(0, np.int64)
        frame, dates = self._table.whole, frame["date"]
        if (self._lines_of_codes(frame["security_id"]) < 0).any():
            dates = dates.filter(self._lines_in(frame) >= 0)
        first, last = dates.min(), dates.max()
        if not (isinstance(first, date) and isinstance(last, date)):
            advice = Text("Check the dates, and that prices and securities use the same ids.")
            raise CannotStartError(
                Problem(self.source, Text("no listed security has a price"), advice)
            )
        self._lay_out_days(first, last)
        if self._has_repeats(left_out := self._lay_out_closes()):
            self._table = _PriceFrame(self._without_repeats(frame))
            left_out = self._lay_out_closes()
        return left_out

    def _has_repeats(self, left_out: pl.DataFrame) -> bool:
        return bool(np.count_nonzero(self.has_row) < self._table.height - left_out.height)

    def _lay_out_days(self, first: date, last: date) -> None:
        lines, last = self._lines, last + timedelta(DAYS_AHEAD)
        # A table of every calendar day finds a price's row far sooner than a search would.
        self._eve = first.toordinal() - 1
        is_open = np.zeros((last.toordinal() - self._eve + 2, len(lines.calendars)), bool)
        for column, calendar in enumerate(lines.calendars.values()):
            is_open[calendar.sessions(first, last) - self._eve, column] = True
        sessions = np.flatnonzero(is_open.any(axis=1))
        if len(sessions) * lines.size > MAX_CELLS:
            message = Text(
                "{size:,} lines from {first} to {last} pass the limit of {max_cells:,} line-days",
                size=lines.size,
                first=first,
                last=last,
                max_cells=MAX_CELLS,
            )
            advice = Text("Check the first and last dates, or list fewer securities.")
            raise ColidxError(Problem(self.source, message, advice))
        self.days = sessions + self._eve
        self._row_of = np.full(len(is_open), -1)
        self._row_of[sessions] = np.arange(len(sessions))
        by_line = is_open[sessions]
        if len(lines.calendars) > 1:
            codes = list(lines.calendars)
            by_line = by_line.take([codes.index(code) for code in lines.exchanges], axis=1)
        self.is_open: Mask = np.broadcast_to(by_line, (len(sessions), lines.size))

    def _lay_out_closes(self) -> pl.DataFrame:
        self.has_row = np.zeros(self.is_open.shape, bool)
        self.close = np.empty(self.is_open.shape)  # `carry` fills the gaps
        columns = list(filter(self.has, PRICE_FIGURES))

        def place(block: _Block) -> tuple[pl.DataFrame, list[int]]:
            self.has_row.ravel()[block.cells] = True
            self.close.ravel()[block.cells] = floats(block.rows["close"])
            return block.left_out, _checksums(block, columns)

        left_out, sums = zip(*self._for_each_block(place, columns), strict=True)
        for row in np.flatnonzero(~self.has_row.all(axis=1)):
            np.copyto(self.close[row], np.nan, where=~self.has_row[row])
        self.checksums = [self._eve, *(sum(parts) % 2**64 for parts in zip(*sums, strict=True))]
        return pl.DataFrame(pl.concat(left_out))

    def _for_each_block(self, work: Callable[[_Block], T], figures: list[str]) -> list[T]:
        def locate_and_work(group: int) -> T:
            rows = self._table.rows(group, figures)
            row, line = self._rows_in(rows), self._lines_in(rows)
            cells, kept = row * self._lines.size + line, (row | line) >= 0
            if len(self._lines.calendars) > 1:
                kept &= self.is_open[row, line]
            if kept.all():
                return work(_Block(rows, cells, rows.clear()))
            return work(_Block(rows.filter(kept), cells[kept], rows.filter(~kept)))

        # Once glibc has freed so large an array, it reuses the blocks' memory, and no longer
        # hands it back to the system after each.
        np.empty(16 * BLOCK)
        with ThreadPoolExecutor(min(pl.thread_pool_size(), 4)) as pool:
            return list(pool.map(locate_and_work, range(self._table.groups)))

    def _rows_in(self, rows: pl.DataFrame) -> Ints:
        days: Ints = rows["date"].to_physical().to_numpy()
        return self._row_of.take(days - (self._eve - EPOCH), mode="clip")

    def _lines_in(self, rows: pl.DataFrame) -> Ints:
        ids = rows["security_id"]
        return self._lines_of_codes(ids).take(ids.to_physical().to_numpy())

    def _lines_of_codes(self, ids: pl.Series) -> Ints:
        """A file's ids get their codes as it is read."""
        line_of, largest = self._line_of, ids.to_physical().max()
        if isinstance(largest, int) and largest >= len(line_of):
            new = [self._lines.find(name) for name in names_of(ids)[len(line_of) :]]
            line_of = self._line_of = np.concatenate([line_of, np.array(new, np.int64)])
        return line_of

    def _without_repeats(self, frame: pl.DataFrame) -> pl.DataFrame:
        line = self._lines_in(frame)
        rows = numbered(frame).with_columns(_line_number=line)
        ids = pl.Series("security_id", self._lines.on(date.max).ids.tolist()).gather(line.clip(0))
        raise_any(conflicts(rows.with_columns(ids).filter(line >= 0), PRICES, self.source))
        first = pl.struct("date", "_line_number").is_first_distinct()
        return rows.filter(first | pl.lit(line < 0)).drop("_line_number")


def _checksums(block: _Block, columns: list[str]) -> list[int]:
    """Sums that change with any figure or its place, but not with the order of the rows."""
    weights = block.cells.view(np.uint64) * 0x9E3779B97F4A7C15
    mixed = weights >> 29
    weights ^= mixed
    weights |= 1
    sums = []
    for column in columns:
        bits = floats(block.rows[column]).view(np.uint64)
        np.right_shift(bits, 32, out=mixed)
        mixed ^= bits
        sums.append(int(np.dot(mixed, weights)))
    return sums
