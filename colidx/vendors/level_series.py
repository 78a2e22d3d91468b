"""An index's published levels: one series or several, down the rows or across the columns."""

import re
from typing import NamedTuple

import polars as pl

from colidx.errors import ColidxError, Problem, raise_any
from colidx.findings.catalogue.downloads import CURRENCY_ASSUMED, EMPTY_LEVELS
from colidx.findings.finding import Finding
from colidx.plurals import counted, listed
from colidx.tables.currencies import currency_codes
from colidx.tables.reading import Conventions
from colidx.tables.reading.body import Body
from colidx.tables.reading.cells import read_columns
from colidx.tables.reading.grid import Grid, Row, quoted
from colidx.tables.reading.headers import find_header, locate
from colidx.tables.reading.numbers import read_number
from colidx.tables.reading.words import ALIASES, word
from colidx.tables.schemas import Column, Table
from colidx.text import Text
from colidx.vendors.common import position, without_remarks
from colidx.vendors.lacking import map_pair
from colidx.vendors.level_names import label_of, return_type_of
from colidx.vendors.reports import above_small_print, is_day, is_number, titles
from colidx.vendors.rows import problems_in
from colidx.vendors.unread import unread_headers

_DATE, _LEVEL = Column("date", "date", True), Column("level", "number", True)
_LEVELS = Table("levels", ("date",), (_DATE, _LEVEL))
_DATE_WORDS = ALIASES["date"] | {"date", "data", "dataefetiva", "datum", "observationdate"}
_VALUE_WORDS = "indexvalue indexclose valordelindice"
_TEXTS = {
    "index": "index indice",
    "name": "indexname indexcode symbol ticker",
    "return_type": "returntype tipoderetorno variant",
    "currency": "currency ccy moneda divisa",
}
_STATED = re.compile(r"(?i)(index level|return type|currency|moneda)(?: ?: ?| )(.+)")
# Alone, or before "Equity", such a word is a ticker.
_PROVIDER = re.compile(r"(?i)(?:S&P|Dow Jones|\bMSCI|\bFTSE|STOXX|\bRussell)[ /®](?!.*Equity$)")
_CHANGE = re.compile(r"(?i)(?<!\d)%|\bchange\b(?! index)|variaci|\b[myq]td\b")
_OWN_NAMES = ("price_return", "total_return", "net_return")
SERIES = ("index", "return_type", "currency")


class LevelRows(NamedTuple):
    """Rows of date, level and SERIES, the last null where the file does not say."""

    rows: pl.DataFrame
    findings: list[Finding]


def header_of(grid: Grid, conventions: Conventions) -> tuple[Row, int] | None:
    """The row that names a column of dates and another, and where the dates are."""
    mapped = {word(header) for name, header in conventions.columns if name == "date"}
    found = []
    for row, below in zip(grid.top, [*grid.top[1:], None], strict=True):
        words = [word(cell) for cell in row.cells]
        dates = [at for at, text in enumerate(words) if text in (mapped or _DATE_WORDS)]
        if dates and sum(map(bool, words)) > 1 and not any(map(is_day, row.cells)):
            at = words.index("date") if "date" in words and not mapped else dates[0]
            if below and any(map(is_day, below.cells[at : at + 1])):
                return row, at
            found.append((row, at))
    return found[0] if found else None


def is_a_providers(grid: Grid, header: Row) -> bool:
    """MSCI's titles, or a provider's name over a column."""
    return "return_type" in _stated(grid, header) or any(map(_PROVIDER.search, header.cells))


def levels_in(grid: Grid, conventions: Conventions, can_map: bool = False) -> LevelRows:
    """A day with no level is left out. `can_map` says that --map can choose among indices."""
    header, dates = header_of(grid, conventions) or _located(grid, conventions)
    body = above_small_print(grid, header)
    texts = text_columns(body, conventions)
    columns = _level_columns(body, {dates, *texts.values()}, conventions)
    stated = _stated(grid, header)
    findings = []
    if said := stated.pop("currency", None):
        if code := said if re.fullmatch("[A-Z]{3}", said) else label_of(said).currency:
            stated["currency"] = code
        else:
            findings.append(CURRENCY_ASSUMED(stated=quoted(said)))
    parts = [_series(body, dates, at, texts, stated, conventions) for at in columns]
    rows = pl.concat(parts)
    _refuse_several(rows, body, columns, can_map)
    if empty := rows["level"].null_count():
        findings.append(EMPTY_LEVELS(levels=counted(empty, "empty level"), skipped=empty))
    key = ["date", *SERIES]
    rows = rows.drop("name").drop_nulls("level")
    rows = rows.unique([*key, "level"], keep="first", maintain_order=True)
    level = pl.col("level")
    checks = {
        Text("has no date"): pl.col("date").is_null(),
        Text("gives a second level for its date"): ~pl.struct(key).is_first_distinct(),
        Text("has a level that is not above zero"): (level <= 0) | level.is_infinite(),
    }
    raise_any(problems_in(rows, checks, grid.source))
    return LevelRows(rows, findings + unread_headers(header, {dates, *columns, *texts.values()}))


def _located(grid: Grid, conventions: Conventions) -> tuple[Row, int]:
    header = find_header(grid, _LEVELS, conventions)
    return header, locate(grid, header, _LEVELS, conventions)[_DATE]


def _stated(grid: Grid, header: Row) -> dict[str, str]:
    """What titles such as "Index Level : Net" and "Currency : USD" say."""
    stated = {}
    for match in filter(None, map(_STATED.fullmatch, titles(grid, header))):
        if match[1].lower() in ("currency", "moneda"):
            stated["currency"] = match[2].strip()
        elif kind := return_type_of(match[2]):
            stated["return_type"] = kind
    return stated


def text_columns(body: Body, conventions: Conventions) -> dict[str, int]:
    """A column "Índice" may hold the index's id, or its level."""
    mapped = {name: word(header) for name, header in conventions.columns}
    found = {name: position(body.header, mapped.get(name, w)) for name, w in _TEXTS.items()}
    has_level = "level" in mapped or position(body.header, "level nivel") is not None
    return {
        name: at
        for name, at in found.items()
        if at is not None
        and (name != "index" or has_level or not any(map(is_number, _sample(body, at))))
    }


def _sample(body: Body, at: int) -> list[str]:
    cells = body.column(at).drop_nulls()
    return [str(cell) for cell in (*cells.head(10), *cells.tail(10))]


def typed_columns(body: Body) -> list[int]:
    """Those whose header gives a return type, and that hold levels rather than returns."""
    return [
        at
        for at, name in enumerate(body.header.cells)
        if label_of(name).return_type and _has_levels(body, at)
    ]


def _has_levels(body: Body, at: int) -> bool:
    is_change = _CHANGE.search(body.header.cells[at])
    return not is_change and (body.cells.is_empty() or any(map(_is_above_one, _sample(body, at))))


def _is_above_one(cell: str) -> bool:
    number = read_number(cell, "point") or read_number(cell, "comma")
    return "%" not in cell and (number or 0) > 1


def _level_columns(body: Body, taken: set[int], conventions: Conventions) -> list[int]:
    grid, header = body.grid, body.header
    free = {at: name for at, name in without_remarks(body).items() if at not in taken}
    is_named = "level" in dict(conventions.columns) or "level" in map(word, free.values())
    if not is_named:
        if (at := position(header, _VALUE_WORDS)) is not None:
            return [at]
        if len(free) == 1:
            return list(free)
        typed = [at for at in typed_columns(body) if at in free]
        is_provider = is_a_providers(grid, header)
        names = {label_of(free[at]).name for at in typed}
        columns = [
            at
            for at, name in free.items()
            if at in typed
            or (typed and word(name) in ALIASES["level"])
            or ((is_provider or label_of(name).name in names - {""}) and _has_levels(body, at))
        ]
        if columns:
            return columns
    rest = Row(header.line, tuple(free.get(at, "") for at in range(len(header.cells))))
    return [locate(grid, rest, _LEVELS._replace(columns=(_LEVEL,)), conventions)[_LEVEL]]


def _series(
    body: Body,
    dates: int,
    at: int,
    texts: dict[str, int],
    stated: dict[str, str],
    conventions: Conventions,
) -> pl.DataFrame:
    """A row's own cell says most, then the column's header, then the titles."""
    name = body.header.cells[at]
    level = _LEVEL._replace(name=name) if name in _OWN_NAMES else _LEVEL
    positions = {_DATE: dates, level: at} | {Column(n, "text"): p for n, p in texts.items()}
    rows = read_columns(body, positions, conventions).rename({level.name: "level"})
    rows = rows.with_columns(pl.lit(None, pl.String).alias(n) for n in _TEXTS if n not in texts)
    names = {text: label_of(text) for text in rows["name"].drop_nulls().unique()}
    kinds = {text: return_type_of(text) for text in rows["return_type"].drop_nulls().unique()}
    unknown = pl.col("return_type").is_in([text for text, kind in kinds.items() if not kind])
    message = Text("has a return_type that is not price, total or net")
    raise_any(problems_in(rows, {message: unknown}, body.grid.source))

    def said(field: str) -> list[pl.Expr]:
        by_name = {text: getattr(label, field) for text, label in names.items()}
        fixed = getattr(label_of(name), field), stated.get(field)
        return [
            pl.lit(fixed[0], pl.String),
            _looked_up("name", by_name),
            pl.lit(fixed[1], pl.String),
        ]

    return rows.with_columns(
        name=_looked_up("name", {text: label.name for text, label in names.items()}),
        return_type=pl.coalesce(_looked_up("return_type", kinds), *said("return_type")),
        currency=currency_codes(pl.coalesce("currency", *said("currency"))),
    ).select("date", "level", *SERIES, "name", pl.selectors.by_name("_line", require_all=False))


def _looked_up(column: str, values: dict[str, str | None]) -> pl.Expr:
    if not any(values.values()):
        return pl.lit(None, pl.String)
    return pl.col(column).replace_strict(values, default=None, return_dtype=pl.String)


def _refuse_several(rows: pl.DataFrame, body: Body, columns: list[int], can_map: bool) -> None:
    """Nothing says which of a provider's names is the index that is meant."""
    headers = [body.header.cells[at] for at in columns]
    labels = [label_of(name) for name in headers]
    names = {
        x.name for x, h in zip(labels, headers, strict=True) if word(h) not in ALIASES["level"]
    }
    if len(names - {""}) > 1 or len({label[1:] for label in labels}) < len(labels):
        indices = listed([quoted(header) for header in headers])
        message = Text("has the levels of several indices: {indices}", indices=indices)
        advice = Text("Keep the columns of one.")
        if can_map and list(map(word, headers)).count(word(headers[0])) == 1:
            advice = Text(
                "Keep the columns of one, or choose with --map {pair}.",
                pair=map_pair("level", headers[0]),
            )
        raise ColidxError(Problem(body.grid.source, message, advice))
    if rows["name"].drop_nulls().n_unique() > 1 and not rows["index"].count():
        names_down = listed(rows["name"].drop_nulls().unique().sort().str.to_uppercase().to_list())
        message = Text("has the levels of several indices or securities: {names}", names=names_down)
        raise ColidxError(Problem(body.grid.source, message, Text("Keep the rows of one.")))
