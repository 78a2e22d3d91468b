"""A share's listings in Bogotá and abroad, which become one id once the suffix is dropped."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import polars as pl

from colidx.errors import Problem
from colidx.tables.schemas import PRICES
from colidx.text import Text
from colidx.vendors.download import Download, Reading
from colidx.vendors.tickers import is_marked_bogota, without_suffix

# How many times one close is the other, beyond which they are not of one line.
_APART_ON_A_DAY = 1.5
_APART_ON_OTHER_DAYS = 20


class _Listing(NamedTuple):
    source: str
    ticker: str
    prices: pl.DataFrame  # of its whole file

    def closes(self) -> pl.DataFrame:
        rows = self.prices.filter(pl.col("close") > 0, security_id=self.ticker)
        return rows.select("date", "close").drop_nulls().sort("date")


def two_listings(files: Iterable[tuple[Download, Sequence[Reading]]]) -> Iterator[Problem]:
    """A problem for each ticker that comes with and without its suffix, at unlike prices."""
    marked: dict[str, list[_Listing]] = defaultdict(list)
    bare: dict[str, list[_Listing]] = defaultdict(list)
    for download, readings in files:
        for source, extract in readings:
            prices = extract.tables.get(PRICES)
            if prices is None or extract.is_from_bvc:
                continue
            for ticker in prices["security_id"].drop_nulls().unique(maintain_order=True):
                listings = marked if is_marked_bogota(ticker, download) else bare
                listings[without_suffix(ticker).upper()].append(_Listing(source, ticker, prices))
    for line, in_bogota in marked.items():
        clashes = (_clash(line, local, other) for other in bare[line] for local in in_bogota)
        if problem := next(filter(None, clashes), None):
            yield problem


def _clash(line: str, local: _Listing, other: _Listing) -> Problem | None:
    abroad = other.closes().select(other_date="date", other="close")
    pairs = local.closes().join_asof(
        abroad, left_on="date", right_on="other_date", strategy="nearest"
    )
    if (pairs := pairs.drop_nulls()).is_empty():
        return None
    gap = (pl.col("date") - pl.col("other_date")).abs()
    day, close, other_day, other_close = pairs.sort(gap, maintain_order=True).row(0)
    most = _APART_ON_A_DAY if day == other_day else _APART_ON_OTHER_DAYS
    if 1 / most <= close / other_close <= most:
        return None
    message = Text(
        "{line} closes at {other:,.2f} here, and at {close:,.2f} with Bogotá's suffix in {file}: "
        "these look like two listings, and would be stored as one line",
        line=line,
        other=other_close,
        close=close,
        file=local.source,
    )
    advice = Text(
        "Give the one abroad another ticker, such as {line}-US, in its file or in the file's name.",
        line=line,
    )
    return Problem(other.source, message, advice)
