"""Undoing, in Yahoo's files, the splits that are listed in other files or in the data folder.

Yahoo restates a download for the splits that it knows of that day, and a file does not say which
day that was. So for each line:

1. Gather its splits, each once, from the import and the folder.
2. Take its files of closes, the newest first. A split within a file was restated unless the closes
   fall by it. Later splits were restated as far as that brings its last close nearest to a close
   that is known as traded.
3. A file of dividends alone was restated for the splits that Yahoo lists, and follows the files of
   closes for the others.

Only incoming rows change. Stored rows do not say where they came from, so they get a warning.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from math import log, prod
from pathlib import Path
from typing import NamedTuple

import polars as pl

from colidx.findings.catalogue.downloads import (
    SPLITS_LEFT_IN_DOUBT,
    SPLITS_NOT_RESTATED,
    SPLITS_PRESUMED,
    SPLITS_UNDONE,
    STORED_BEFORE_SPLITS,
    YAHOO_RESTATES_DIVIDENDS,
)
from colidx.findings.finding import Finding, Kind
from colidx.jobs.importing.merged import padded
from colidx.jobs.importing.spelling import Frames
from colidx.market.calendar import today_in_bogota
from colidx.storage.data_folder import finish_import
from colidx.tables.reading import Conventions
from colidx.tables.schemas import ACTIONS, DIVIDENDS, PRICES, Table
from colidx.tables.stored import read_stored
from colidx.tables.validation import word
from colidx.text import Text
from colidx.vendors.download import Extract, Reading
from colidx.vendors.tickers import without_suffix
from colidx.vendors.unread import naming
from colidx.vendors.yahoo_prices import LARGE_SPLIT

_SAME_SPLIT = timedelta(10)  # two sources may date one split on different days
_NEAR = timedelta(31)  # closes further apart prove nothing of a split
_FIGURES = {PRICES: ("date", "close"), DIVIDENDS: ("ex_date", "amount"), ACTIONS: ("date", "ratio")}

Dated = dict[date, float]


class Split(NamedTuple):
    day: date
    ratio: float
    is_yahoos: bool  # one of Yahoo's files in this import lists it


class SplitReading(NamedTuple):
    """Whether a file was restated for a split."""

    is_restated: bool
    is_sure: bool


_KINDS = {
    SPLITS_UNDONE: {SplitReading(True, True), SplitReading(True, False)},
    SPLITS_PRESUMED: {SplitReading(True, False)},
    SPLITS_NOT_RESTATED: {SplitReading(False, True)},
    SPLITS_LEFT_IN_DOUBT: {SplitReading(False, False)},
}


class LineHistory(NamedTuple):
    """What one source has for one line."""

    closes: Dated
    dividends: Dated
    splits: Dated


def with_splits_undone(
    readings: Sequence[Reading], folder: Path, conventions: Conventions
) -> dict[str, Extract]:
    """The extracts of Yahoo's files, by source, with figures as they were traded and paid."""
    extracts = {source: extract for source, extract in readings if extract.is_from_yahoo}
    if not extracts:
        return {}
    others = [extract.tables for _, extract in readings if not extract.is_from_yahoo]
    finish_import(folder)
    stored = {
        t: rows for t in _FIGURES if (rows := read_stored(folder, t, conventions).rows) is not None
    }
    with_splits = {
        line
        for tables in (stored, *(extract.tables for _, extract in readings))
        for line in _lines(tables, [ACTIONS])
    }
    sources = defaultdict(list)
    for source, extract in extracts.items():
        for line in _lines(extract.tables, _FIGURES) & with_splits:
            sources[line].append(source)
    for line in sorted(sources):
        files = {source: extracts[source] for source in sources[line]}
        incoming = [_figures(tables, line) for tables in others]
        extracts |= _undone_for(line, files, incoming, _figures(stored, line))
    return extracts


def _undone_for(
    line: str, files: dict[str, Extract], others: Sequence[LineHistory], stored: LineHistory
) -> dict[str, Extract]:
    yahoos = {source: _figures(extract.tables, line) for source, extract in files.items()}
    splits = _splits(yahoos.values(), [*others, stored])
    traded = _trusted(stored.closes, splits)
    for figures in others:
        traded |= figures.closes
    of_closes: dict[Split, SplitReading] = {}
    undone = {}
    for source in sorted(
        files, key=lambda s: max(yahoos[s].closes, default=date.min), reverse=True
    ):
        figures, extract = yahoos[source], files[source]
        unlisted = _unlisted(splits, figures, extract.lists_splits)
        if figures.closes:
            verdicts = _by_closes(figures.closes, unlisted, splits, traded)
            of_closes = verdicts | of_closes
        else:
            verdicts = {split: _for_dividends(split, of_closes) for split in unlisted}
        undone[source] = _applied(extract, line, verdicts)
        traded |= _figures(undone[source].tables, line).closes
    for source, figures in yahoos.items():
        listed = (split for split in splits if split.day in figures.splits)
        left = [split.day for split in listed if _is_stored_before(split, stored, yahoos.values())]
        findings = undone[source].findings + _naming(STORED_BEFORE_SPLITS, line, left)
        undone[source] = undone[source]._replace(findings=findings)
    return undone


def _splits(yahoos: Iterable[LineHistory], others: Iterable[LineHistory]) -> list[Split]:
    """Each once, in order, on Yahoo's date for it. One that is yet to come restates nothing."""
    splits: list[Split] = []
    for sources, is_yahoos in ((yahoos, True), (others, False)):
        for figures in sources:
            known = [split.day for split in splits]
            splits += [
                Split(day, ratio, is_yahoos)
                for day, ratio in figures.splits.items()
                if day <= today_in_bogota() and not _is_among(day, known)
            ]
    return sorted(splits)


def _is_among(day: date, splits: Iterable[date]) -> bool:
    return any(abs(day - other) <= _SAME_SPLIT for other in splits)


def _unlisted(splits: Sequence[Split], file: LineHistory, lists_splits: bool) -> list[Split]:
    """Those that may still be in its figures. Its own list is complete as far as its last row."""
    days = [*file.closes, *file.dividends]
    if not days:
        return []
    after = max([*days, *file.splits]) if lists_splits else min(days)
    return [s for s in splits if s.day > after and not _is_among(s.day, file.splits)]


def _trusted(stored: Dated, splits: Sequence[Split]) -> Dated:
    """Stored closes may be restated too, before a split that they do not fall by."""
    hidden = [s.day for s in splits if (v := _across(stored, s)) is None or v.is_restated]
    first = max(hidden, default=date.min)
    return {day: close for day, close in stored.items() if day >= first}


def _across(closes: Dated, split: Split) -> SplitReading | None:
    """What the closes on either side of a split show, if there are some on both."""
    before = max((day for day in closes if day < split.day), default=None)
    after = min((day for day in closes if day >= split.day), default=None)
    if not before or not after:
        return None
    fall, size = log(closes[before] / closes[after]), log(split.ratio)
    is_sure = abs(size) >= LARGE_SPLIT and after - before <= _NEAR
    return SplitReading(abs(fall) <= abs(fall - size), is_sure)


def _by_closes(
    closes: Dated, unlisted: Sequence[Split], splits: Sequence[Split], traded: Dated
) -> dict[Split, SplitReading]:
    verdicts = {}
    for split in unlisted:
        if verdict := _across(closes, split):
            # A day's trading can move a close as far as a small split does: Yahoo's list decides.
            is_listed = split.is_yahoos and not verdict.is_sure
            verdicts[split] = SplitReading(True, verdict.is_restated) if is_listed else verdict
    last = max(closes)
    later = [split for split in unlisted if split.day > last]
    if not traded:
        return verdicts | {split: SplitReading(True, split.is_yahoos) for split in later}
    day = min(traded, key=lambda other: abs(other - last))
    expected = traded[day] * _factor(splits, last) / _factor(splits, day)
    misses = [
        abs(log(closes[last] * prod(split.ratio for split in later[:count]) / expected))
        for count in range(len(later) + 1)
    ]
    restated = later[: misses.index(min(misses))]
    for split in later:
        is_plain = abs(log(split.ratio)) >= LARGE_SPLIT and abs(day - last) <= _NEAR
        verdicts[split] = SplitReading(split in restated, day == last or is_plain)
    return verdicts


def _for_dividends(split: Split, of_closes: dict[Split, SplitReading]) -> SplitReading:
    if split.is_yahoos:
        closes = of_closes.get(split)
        return SplitReading(True, not closes or closes.is_restated)
    return of_closes.get(split, SplitReading(is_restated=True, is_sure=False))


def _factor(splits: Iterable[Split], day: date) -> float:
    """How many of today's shares one share of that day has become."""
    return prod(split.ratio for split in splits if split.day > day)


def _is_stored_before(split: Split, stored: LineHistory, incoming: Iterable[LineHistory]) -> bool:
    """Whether a split is new, and may be in stored figures that the import does not give again."""
    if _is_among(split.day, stored.splits):
        return False
    closes = set(stored.closes) - set(_trusted(stored.closes, [split]))
    dividends = set(stored.dividends)
    for figures in incoming:
        closes -= set(figures.closes)
        dividends -= set(figures.dividends)
    return any(day < split.day for day in closes | dividends)


def _applied(extract: Extract, line: str, verdicts: dict[Split, SplitReading]) -> Extract:
    """With the line's figures from before each restated split put back, and findings on that."""
    restated = [split for split, verdict in verdicts.items() if verdict.is_restated]
    tables = dict(extract.tables)
    for table in {PRICES, DIVIDENDS} & set(tables):
        day, figure = _FIGURES[table]
        is_line = _is_line(tables[table], line)
        factor = pl.lit(1.0)
        for split in restated:
            factor *= pl.when(is_line, pl.col(day) < split.day).then(split.ratio).otherwise(1.0)
        tables[table] = tables[table].with_columns(
            pl.col(figure) * factor, pl.col("volume") / factor
        )
    findings = [
        f for f in extract.findings if not (restated and f.kind is YAHOO_RESTATES_DIVIDENDS)
    ]
    for kind, shown in _KINDS.items():
        days = [split.day for split, verdict in verdicts.items() if verdict in shown]
        findings += _naming(kind, line, days)
    return extract._replace(tables=tables, findings=findings)


def _naming(kind: Kind, line: str, days: Iterable[date]) -> list[Finding]:
    return naming(kind, (Text("{line} on {day}", line=line, day=day) for day in sorted(days)))


def _line_of(ticker: str) -> str:
    return without_suffix(ticker.strip()).upper()


def _lines(tables: Frames, among: Iterable[Table]) -> set[str]:
    ids = (tables[table]["security_id"] for table in among if table in tables)
    return {_line_of(ticker) for tickers in ids for ticker in tickers.drop_nulls().unique()}


def _is_line(rows: pl.DataFrame, line: str) -> pl.Expr:
    tickers = rows["security_id"].drop_nulls().unique()
    return pl.col("security_id").is_in([name for name in tickers if _line_of(name) == line])


def _figures(tables: Frames, line: str) -> LineHistory:
    found: list[Dated] = []
    for table, (day, figure) in _FIGURES.items():
        rows = padded(table, tables.get(table))
        rows = rows.filter(_is_line(rows, line), pl.col(figure) > 0)
        if table is ACTIONS:
            rows = rows.filter(word("kind") == "split")
        found.append(dict(rows.select(day, figure).drop_nulls().iter_rows()))
    return LineHistory(*found)
