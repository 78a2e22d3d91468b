"""What several layouts need: finding a vendor's header, and stacking a column a ticker."""

import re
from collections.abc import Iterable, Mapping

import polars as pl

from colidx.errors import ColidxError, Problem
from colidx.tables.reading import Conventions
from colidx.tables.reading.body import Body, is_numeric
from colidx.tables.reading.cells import read_columns
from colidx.tables.reading.grid import Grid, Row, quoted
from colidx.tables.reading.words import word
from colidx.tables.schemas import PRICES, Column
from colidx.text import Text
from colidx.vendors.download import Download
from colidx.vendors.periods import refuse_bars

DATE, SECURITY, CLOSE, VOLUME, TRADED_VALUE = PRICES.columns
DATE_WORDS = "date dates datetime fecha"
_SAMPLE = 20
_HEADER_ROWS = 15  # vendors put few titles above a header
_REMARKS = re.compile(
    r"obs|observacion(?:es)?|not[ae]s?|comentarios?|comments?|remarks?|fuente|source"
)

HeaderWords = Mapping[Column, str]  # for each column, the words that may head it, the best first


def position(header: Row, words: str) -> int | None:
    names = [word(cell) for cell in header.cells]
    return next((names.index(text) for text in words.split() if text in names), None)


def header_with(grid: Grid, *needed: str) -> Row | None:
    """The first row that has a word from each of `needed`."""
    for row in grid.top[:_HEADER_ROWS]:
        names = set(map(word, row.cells))
        if not any(names.isdisjoint(words.split()) for words in needed):
            return row
    return None


def without_remarks(body: Body) -> dict[int, str]:
    """The header's names by position, less those of remarks. NOTE over numbers is a ticker."""
    return {
        at: name
        for at, name in enumerate(body.header.cells)
        if name
        and not (
            _REMARKS.fullmatch(word(name))
            and not (name.isupper() and holds_numbers(body.column(at)))
        )
    }


def holds_numbers(cells: pl.Series) -> bool:
    return any(is_numeric(str(cell)) for cell in cells.drop_nulls().head(_SAMPLE))


def read_named(body: Body, words: HeaderWords, conventions: Conventions) -> pl.DataFrame:
    """Those of the columns that the header has."""
    positions = {column: position(body.header, texts) for column, texts in words.items()}
    present = {column: at for column, at in positions.items() if at is not None}
    refuse_repeated_headers(body, present.values())
    return read_columns(body, present, conventions)


def refuse_repeated_headers(body: Body, positions: Iterable[int]) -> None:
    names = [word(cell) for cell in body.header.cells]
    for at in positions:
        if names.count(names[at]) > 1:
            message = Text("has two columns {header}", header=quoted(body.header.cells[at]))
            raise ColidxError(Problem(body.grid.source, message, Text("Keep one.")))


def stack(
    body: Body, tickers: Mapping[str, Mapping[Column, int]], download: Download
) -> pl.DataFrame:
    """One table from the columns of each ticker, less the rows where it has no figure."""
    frames = [
        read_columns(body, columns, download.conventions).with_columns(security_id=pl.lit(ticker))
        for ticker, columns in tickers.items()
    ]
    for frame in {at[DATE]: f for at, f in zip(tickers.values(), frames, strict=True)}.values():
        refuse_bars(frame["date"], body.grid.source, download)
    return pl.concat(frames, how="diagonal").filter(
        pl.any_horizontal(pl.selectors.float().is_not_null())
    )
