"""An index's published levels, for the table official_levels."""

import re

import polars as pl

from colidx.findings.catalogue.downloads import INDEX_FROM_COLUMN, SKIPPED_LEVELS, STORED_AS_PRICE
from colidx.plurals import listed
from colidx.tables.reading.body import Body, body_under
from colidx.tables.reading.grid import Grid
from colidx.tables.reading.own_tables import read_grid
from colidx.tables.reading.words import ALIASES, KNOWN_WORDS, word
from colidx.tables.schemas import OFFICIAL_LEVELS
from colidx.text import Text
from colidx.vendors.common import DATE_WORDS, header_with, position, without_remarks
from colidx.vendors.download import Download, Extract, lacks
from colidx.vendors.level_names import label_of
from colidx.vendors.level_series import (
    header_of,
    is_a_providers,
    levels_in,
    text_columns,
    typed_columns,
)
from colidx.vendors.periods import open_periods, refuse_bars

_LAYOUT = Text("index levels")
_WORD = re.compile(r"[a-z0-9]{3,}")
_OF_LINES = "securityid ticker symbol nemotecnico nemo accion id weight peso ponderacion"
_KEYS = OFFICIAL_LEVELS._replace(
    columns=tuple(c for c in OFFICIAL_LEVELS.columns if c.name in OFFICIAL_LEVELS.key)
)


def read_bars(grid: Grid, download: Download) -> Extract | None:
    """An index's bars look like a share's. Only a name like that of --index tells them apart."""
    if not download.index_id or download.security:
        return None
    name, index = download.path.stem.lower(), download.index_id.lower()
    is_named = name.startswith("^") or set(_WORD.findall(name)) & set(_WORD.findall(index))
    header = header_with(grid, DATE_WORDS, "open apertura", "close price ultimo cierre")
    if is_named and header and position(header, _OF_LINES) is None:
        levels = extract(grid, download)
        if open_periods(dates := levels.tables[OFFICIAL_LEVELS]["date"]):
            refuse_bars(dates, grid.source, download)
        return levels
    return None


def read(grid: Grid, download: Download) -> Extract | None:
    if not (found := header_of(grid, download.conventions)):
        return None
    words = set(map(word, found[0].cells))
    if download.keys_only and "index" in words and words <= set(map(word, OFFICIAL_LEVELS.key)):
        return Extract(_LAYOUT, {OFFICIAL_LEVELS: read_grid(grid, _KEYS, download.conventions)}, [])
    is_asked = download.table or "level" in dict(download.conventions.columns)
    if is_asked or _holds_levels(body_under(grid, found[0]), found[1], download):
        return extract(grid, download)
    return None


def _holds_levels(body: Body, dates: int, download: Download) -> bool:
    header = body.header
    if position(header, "indexvalue indexlevel indexclose valordelindice") is not None:
        return position(header, "securityid weight") is None
    if position(header, _OF_LINES) is not None:
        return False
    if position(header, "level nivel indice") is not None or is_a_providers(body.grid, header):
        return True
    aliases = [text for text in map(word, header.cells) if text in ALIASES["level"]]
    has_ids = "index" in text_columns(body, download.conventions)
    if aliases == ["index"] and not has_ids:  # "Index" heads the figures themselves
        return True
    if has_ids and len(aliases) > 1:  # index, date and close
        return True
    # A lone TR or NR may be a ticker.
    if any(len(header.cells[at]) > 5 for at in typed_columns(body)):
        return True
    # --index says what a lone series is, unless its header says otherwise.
    names = [name for at, name in without_remarks(body).items() if at != dates]
    if not download.index_id or download.security or len(names) != 1:
        return False
    is_other = word(names[0]) in KNOWN_WORDS or "USD" in names[0] or not label_of(names[0]).name
    return word(names[0]) in ALIASES["level"] or not is_other


def extract(grid: Grid, download: Download) -> Extract:
    """Of a file that is known to hold levels."""
    found = header_of(grid, download.conventions)
    texts = text_columns(body_under(grid, found[0]), download.conventions) if found else {}
    if "index" not in texts and not download.index_id:
        if download.table:
            raise lacks(grid.source, "index")
        return Extract(_LAYOUT, {}, [SKIPPED_LEVELS()])
    rows, findings = levels_in(grid, download.conventions, can_map=True)
    if "index" not in texts:
        rows = rows.with_columns(index=pl.lit(download.index_id))
        findings += [] if rows["return_type"].count() else [STORED_AS_PRICE()]
    elif download.index_id:
        ids = rows["index"].drop_nulls().str.to_lowercase().unique().sort().to_list()
        if download.index_id.lower() not in ids:
            findings.append(INDEX_FROM_COLUMN(indices=listed(ids), asked=download.index_id))
    return Extract(_LAYOUT, {OFFICIAL_LEVELS: rows}, findings)
