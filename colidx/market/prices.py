"""The prices table laid out with a row for each day and a column for each line."""

from datetime import date, timedelta
from functools import cached_property

import numpy as np
import polars as pl

from colidx.arrays import Floats, Ints, Mask
from colidx.errors import CannotStartError, ColidxError, Problem, raise_any
from colidx.market.columns import EPOCH, floats
from colidx.market.folder import Tables
from colidx.market.lines import Lines
from colidx.market.tables import PRICES
from colidx.market.validation import conflicts

DAYS_AHEAD = 14  # past the last price, so that the next open has a row
MAX_CELLS = 500_000_000


class PriceGrid:
    """`days` are the sessions of all the lines' exchanges together."""

    def __init__(self, tables: Tables, lines: Lines) -> None:
        frame, self.source = tables["prices"], tables.sources["prices"]
        line = lines.locate(frame["security_id"])
        listed = line >= 0
        if not listed.any():
            mend = "Check the dates, and that prices and securities use the same ids."
            raise CannotStartError(Problem(self.source, "no listed security has a price", mend))
        dated = frame["date"].to_physical().to_numpy()
        self._lay_out_days(lines, dated if listed.all() else dated[listed])
        row = self._rows_of(dated)
        self._unlisted_rows = row[~listed & (row >= 0)]
        kept = listed & (row >= 0)
        if len(lines.calendars) > 1:
            kept &= self.is_open[row, line]
        self.on_closed_days = frame.clear()
        self._frame, self._cells = frame, row
        self._cells *= lines.size
        self._cells += line
        if not kept.all():
            self.on_closed_days = frame.filter(listed & ~kept)
            self._frame, self._cells = frame.filter(kept), self._cells[kept]
        self.unlisted = (
            [] if listed.all() else frame["security_id"].filter(~listed).unique().to_list()
        )

        self.has_row = np.zeros(self.is_open.shape, bool)
        self.has_row.ravel()[self._cells] = True
        if np.count_nonzero(self.has_row) < len(self._cells):
            self._drop_repeats(frame, line, lines)
        rows = np.flatnonzero(self.has_row.any(axis=1))
        if not len(rows):
            mend = "Check the dates, and each line's exchange in securities."
            raise CannotStartError(Problem(self.source, "every price is on a closed day", mend))
        self.first_day = date.fromordinal(self.days[rows[0]])
        self.last_day = date.fromordinal(self.days[rows[-1]])
        self._lines = lines

    def spread(self, column: str, empty: float) -> Floats:
        """A column of the table, with `empty` where it has no figure."""
        grid = np.full(self.has_row.shape, empty)
        if self.has(column):
            values = self._frame[column]
            grid.ravel()[self._cells] = floats(
                values if np.isnan(empty) else values.fill_null(empty)
            )
        return grid

    def has(self, column: str) -> bool:
        return column in self._frame.columns and self.empty_cells(column) < self._frame.height

    def empty_cells(self, column: str) -> int:
        return self._frame[column].null_count()

    def lacking(self, column: str) -> Mask:
        """Where there is a row, but this column of it is empty."""
        return self.has_row & np.isnan(self.spread(column, np.nan))

    @cached_property
    def missing_at_home(self) -> Mask:
        """For each day: the main exchange was open, and yet has no row at all."""
        at_home = self._lines.exchanges == self._lines.home
        seen = np.asarray((self.has_row & at_home).any(axis=1))
        seen[self._unlisted_rows] = True
        within = (self.days >= self.first_day.toordinal()) & (
            self.days <= self.last_day.toordinal()
        )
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

    def checksums(self) -> list[int]:
        """Sums that change with any figure, but not with the order of the rows."""
        sums = []
        for column in filter(self.has, ("close", "volume", "traded_value")):
            total = 0
            for start in range(0, len(self._cells), 2**16):
                bits = floats(self._frame[column].slice(start, 2**16)).view(np.uint64)
                key = (
                    self._cells[start : start + 2**16].view(np.uint64) * 2 + 1
                ) * 0x9E3779B97F4A7C15
                mixed = (bits ^ (bits >> 32)) * key
                total += int((mixed ^ (mixed >> 29)).sum())
            sums.append(total % 2**64)
        return [self.first_day.toordinal(), *sums]

    def _lay_out_days(self, lines: Lines, dated: Ints) -> None:
        first = date.fromordinal(int(dated.min()) + EPOCH)
        last = date.fromordinal(int(dated.max()) + EPOCH) + timedelta(DAYS_AHEAD)
        sessions = {code: cal.sessions(first, last) for code, cal in lines.calendars.items()}
        self.days = np.unique(np.concatenate(list(sessions.values())))
        if len(self.days) * lines.size > MAX_CELLS:
            message = f"{lines.size:,} lines from {first} to {last} pass the limit of {MAX_CELLS:,}"
            mend = "Check the first and last dates, or list fewer securities."
            raise ColidxError(Problem(self.source, f"{message} line-days", mend))
        by_exchange = np.array([np.isin(self.days, days) for days in sessions.values()]).T
        codes = list(sessions)
        self.is_open = by_exchange.take([codes.index(code) for code in lines.exchanges], axis=1)

    def _rows_of(self, dated: Ints) -> Ints:
        """Each price's row, or -1. A table of all days is far quicker than a search for each."""
        start = int(self.days[0]) - 1
        rows = np.full(int(self.days[-1]) - start + 2, -1)
        rows[self.days - start] = np.arange(len(self.days))
        return rows.take(dated - (start - EPOCH), mode="clip")

    def _drop_repeats(self, frame: pl.DataFrame, line: Ints, lines: Lines) -> None:
        ids = pl.Series("security_id", lines.on(date.max).ids.tolist()).gather(np.maximum(line, 0))
        named = frame.with_row_index("_row", 1) if "_row" not in frame.columns else frame
        raise_any(conflicts(named.with_columns(ids).filter(line >= 0), PRICES, self.source))
        self._cells, firsts = np.unique(self._cells, return_index=True)
        self._frame = self._frame[firsts]
