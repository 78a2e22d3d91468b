"""A layout that is one header over its rows, declared by the words of that header."""

from collections.abc import Callable, Collection
from typing import NamedTuple

import polars as pl

from colidx.findings.finding import Finding
from colidx.tables.reading.body import Body, body_under
from colidx.tables.reading.grid import Grid, Row
from colidx.tables.schemas import Column
from colidx.text import Text
from colidx.vendors.common import HeaderWords, header_with, position, read_named
from colidx.vendors.download import Download, Extract
from colidx.vendors.unread import unread_columns


class Parsed(NamedTuple):
    """A file, with those of its layout's columns that it has, typed, in `rows`."""

    layout: Text
    download: Download
    sheet: Body
    columns: HeaderWords
    rows: pl.DataFrame

    @property
    def unread(self) -> list[Finding]:
        """A finding that names the file's other columns."""
        read = (position(self.sheet.header, words) for words in self.columns.values())
        return unread_columns(self.sheet, read)


class Layout(NamedTuple):
    name: Text
    columns: HeaderWords
    extract: Callable[[Parsed], Extract]  # from its columns to our tables
    optional: Collection[Column] = ()
    signs: tuple[str, ...] = ()  # the header also has a word of each
    unless: str = ""  # words that show the file to be another layout's
    fits: Callable[[Row], bool] | None = None  # for what words cannot say of the header
    prepare: Callable[[Body], Body] | None = None  # before any cell is typed

    def header_in(self, grid: Grid) -> Row | None:
        """The header, if the file is in this layout. No cell under it is read."""
        needed = (words for column, words in self.columns.items() if column not in self.optional)
        header = header_with(grid, *needed, *self.signs)
        if not header or header_with(grid, self.unless):
            return None
        return header if not self.fits or self.fits(header) else None

    def read(self, grid: Grid, download: Download) -> Extract | None:
        """None for a file in another layout."""
        if not (header := self.header_in(grid)):
            return None
        sheet = body_under(grid, header)
        if self.prepare:
            sheet = self.prepare(sheet)
        rows = read_named(sheet, self.columns, download.conventions)
        return self.extract(Parsed(self.name, download, sheet, self.columns, rows))
