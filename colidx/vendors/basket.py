"""A basket: a table of ids with weights or shares, or the holdings that a fund publishes."""

from collections.abc import Mapping
from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path
from typing import NamedTuple

import polars as pl

from colidx.errors import ColidxError, Problem, in_column, raise_any
from colidx.findings.catalogue.downloads import (
    EQUITIES_RESCALED,
    REPEATED_TICKERS,
    SECTIONS_NOT_READ,
)
from colidx.findings.finding import Finding, Kind
from colidx.tables.reading import Conventions
from colidx.tables.reading.body import Body
from colidx.tables.reading.cells import read_columns
from colidx.tables.reading.grid import LINE, Grid, Row, quoted
from colidx.tables.reading.headers import candidates, find_header, locate
from colidx.tables.reading.words import word
from colidx.tables.schemas import BASKET, Column, Table
from colidx.text import Text, joined
from colidx.vendors.common import position
from colidx.vendors.fund_rows import CLUES, left_out_findings, sort_rows
from colidx.vendors.reports import above_small_print, first_rows, only_sheet
from colidx.vendors.rows import problems_in
from colidx.vendors.tickers import without_suffixes
from colidx.vendors.unread import naming, unread_headers

ID, WEIGHT, SHARES = BASKET.columns
_VALUE = Column("value", "number")
_FUND_WORDS = {
    ID: "ticker holdingticker stockticker issuerticker bloombergticker tickersymbol",
    WEIGHT: "indexweight ofnetassets percentofnetassets offund offunds percentoffund ofassets "
    "percentofassets ofportfolio portfolioweight ofmarketvalue weighting weightings "
    "pesoenelindice participacionenelindice",
    SHARES: "sharesheld sharesparvalue sharespar",
}
SHARE_WORDS = "quantity shares cantidad acciones"
_VALUE_WORDS = "marketvalue marketvalueusd valordemercado"
_CURRENCY_WORDS = "currency moneda divisa"
_OF_A_FUND = " ".join(
    (_FUND_WORDS[WEIGHT], _FUND_WORDS[SHARES], _VALUE_WORDS, CLUES["asset_class"])
)
_SECTION = r"(?i)^(fixed income|short-term reserves)$"  # Vanguard's, each with its own header
_WHOLE = (0.9, 1.05)  # what the weights of a whole basket may add up to


class BasketRows(NamedTuple):
    rows: pl.DataFrame
    findings: list[Finding]  # but for those on the rows that are left out
    left_out: Mapping[Kind, pl.DataFrame] = {}

    @property
    def all_findings(self) -> list[Finding]:
        return [*left_out_findings(self.left_out), *self.findings]


def read_basket(path: Path, conventions: Conventions) -> pl.DataFrame:
    """security_id, weight and index_shares. The last two are null when not given."""
    return current_basket(path, conventions)[1].rows


def current_basket(path: Path, conventions: Conventions) -> tuple[Grid, BasketRows]:
    """The sheet that holds a basket, and the basket with what was not read."""
    grid, sheets = only_sheet(path, "basket", lambda grid: ID in columns_of(grid, conventions)[1])
    rows, findings, left_out = basket_in(grid, BASKET, conventions)
    ids, weights, shares = pl.col("security_id"), pl.col("weight"), pl.col("index_shares")
    checks = {
        Text("has no security_id"): ids.is_null(),
        Text("repeats a security"): ids.is_not_null() & ~ids.is_first_distinct(),
        Text("has no weight, though others do"): _is_gap(weights) & shares.has_nulls(),
        Text("has no index_shares, though others do"): _is_gap(shares) & weights.has_nulls(),
        Text("has a weight that is not from 0 to 1 (or 0% to 100%)"): ~weights.is_between(0, 1),
        Text("has index_shares below zero"): shares < 0,
    }
    raise_any(problems_in(rows, checks, grid.source))
    return grid, BasketRows(rows.select(*BASKET.schema), findings + sheets, left_out)


def _is_gap(column: pl.Expr) -> pl.Expr:
    return column.is_null() & column.is_not_null().any()


def columns_of(grid: Grid, conventions: Conventions) -> tuple[Row, set[Column]]:
    """The header, and which of a basket's columns it has."""
    conventions = _with_fund_words(conventions, ())
    header = find_header(grid, BASKET, conventions)
    return header, set(candidates(header.cells, BASKET, conventions))


def is_of_a_fund(header: Row) -> bool:
    return position(header, _OF_A_FUND) is not None


def _with_fund_words(conventions: Conventions, names: tuple[str, ...]) -> Conventions:
    """Funds' words stand for the columns that neither `names` nor --map has by our own name."""
    settled = {*map(word, names), *(word(name) for name, _ in conventions.columns)}
    pairs = [
        (column.name, text)
        for column, texts in _FUND_WORDS.items()
        if word(column.name) not in settled
        for text in texts.split()
    ]
    return conventions._replace(columns=(*pairs, *conventions.columns))


def basket_in(grid: Grid, table: Table, conventions: Conventions) -> BasketRows:
    """The equities, with a basket's columns and those others of `table` that the file has."""
    header, _ = columns_of(grid, conventions)
    is_fund = is_of_a_fund(header)
    positions = locate(grid, header, table, _with_fund_words(conventions, header.cells))
    # Beside a weight, "shares" may be all the company's, unless the file is a fund's.
    if (is_fund or WEIGHT not in positions) and (at := position(header, SHARE_WORDS)) is not None:
        positions.setdefault(SHARES, at)
    if len(positions) == 1:
        _refuse_near_names(grid, header)
    body, findings = _first_section(above_small_print(grid, header))
    clues = _clues(body)
    rows = _figures(body, positions, conventions)
    names = rows.columns
    if not is_fund and header.cells[positions[ID]] == ID.name:  # the user's own ids, every one
        return BasketRows(
            without_suffixes(rows), findings + unread_headers(header, positions.values())
        )
    rows = _with_clues(rows, body, clues, conventions)
    equities, left_out = sort_rows(without_suffixes(rows), is_fund)
    if rows.height and equities.is_empty():
        raise _no_equities(grid.source, left_out_findings(left_out))
    if "date" not in rows.columns or rows["date"].n_unique() == 1:
        equities = _whole_again(equities, rows, findings)
    if is_fund and grid.lines is not None:
        equities = _told_apart(equities, findings)
    read = [*positions.values(), *(clues[c] for c in ("asset_class", "kind") if c in clues)]
    return BasketRows(equities.select(names), findings + unread_headers(header, read), left_out)


def _no_equities(source: str, left_out: list[Finding]) -> ColidxError:
    reasons = joined((finding.fill(finding.kind.message) for finding in left_out), "; ")
    message = Text("holds no equities ({reasons})", reasons=reasons)
    return ColidxError(Problem(source, message, Text("Give the holdings of an equity fund.")))


def _clues(body: Body) -> dict[str, int]:
    found = {name: position(body.header, words) for name, words in CLUES.items()}
    return {name: at for name, at in found.items() if at is not None}


def _with_clues(
    rows: pl.DataFrame, body: Body, clues: dict[str, int], conventions: Conventions
) -> pl.DataFrame:
    """With what tells an equity from the rest, and the BVC's line from another of its ticker."""
    rows = rows.with_columns(body.column(at).cast(pl.String).alias(c) for c, at in clues.items())
    if (at := position(body.header, _VALUE_WORDS)) is not None:
        with suppress(ColidxError):  # it only helps to tell what is worthless
            values = read_columns(_with_blanks(body, at), {_VALUE: at}, conventions)
            rows = rows.with_columns(values["value"])
    if (at := position(body.header, _CURRENCY_WORDS)) is not None:
        rows = rows.with_columns(valued_in=body.column(at).cast(pl.String))
    elif position(body.header, "marketvalueusd") is not None:
        rows = rows.with_columns(valued_in=pl.lit("USD"))
    is_local = pl.any_horizontal(pl.selectors.string() == "Colombia", pl.lit(False))
    return rows.with_columns(body.cells.with_columns(is_local=is_local)["is_local"])


def _first_section(body: Body) -> tuple[Body, list[Finding]]:
    if body.lines is None:
        return body, []
    filled = body.cells.select(pl.sum_horizontal(pl.all().is_not_null())).to_series()
    starts = (body.column(0).str.contains(_SECTION) & (filled <= 2)).arg_true()
    if starts.is_empty():
        return body, []
    names = body.column(0).gather(starts).to_list()
    return first_rows(body, starts[0]), naming(SECTIONS_NOT_READ, names)


def _with_blanks(body: Body, at: int) -> Body:
    """Vanguard writes --- for no figure, and <0.01% for a weight that rounds to none."""
    cells = body.column(at)
    if cells.dtype != pl.String:
        return body
    cells = cells.replace("---", None).str.replace(r"^< ?0[.,]0+1 ?(%?)$", "0$1")
    return body._replace(cells=body.cells.with_columns(cells))


def _figures(body: Body, positions: dict[Column, int], conventions: Conventions) -> pl.DataFrame:
    for column in {WEIGHT, SHARES} & set(positions):
        body = _with_blanks(body, positions[column])
    if WEIGHT in positions:
        body = body.with_percent_signs(positions[WEIGHT])
    # Read as plain numbers: their sum tells percentages from fractions better than a header does.
    has_sign = WEIGHT in positions and "%" in body.header.cells[positions[WEIGHT]]
    plain = {_VALUE if c == WEIGHT and has_sign else c: at for c, at in positions.items()}
    rows = read_columns(body, plain, conventions).rename({"value": "weight"}, strict=False)
    if WEIGHT in positions:
        rows = _as_fractions(rows, body, positions[WEIGHT])
    absent = [name for name in BASKET.schema if name not in rows.columns]
    return rows.with_columns(pl.lit(None, pl.Float64).alias(name) for name in absent)


def _as_fractions(rows: pl.DataFrame, body: Body, at: int) -> pl.DataFrame:
    """Each basket of the file is judged by its own sum, with its cash still in."""
    if body.column(at).cast(pl.String).str.ends_with("%").any():
        return rows
    weight, name = pl.col("weight"), body.header.cells[at]
    baskets = [key for key in ("index", "date") if key in rows.columns]
    total = weight.sum().over(baskets) if baskets else weight.sum()
    is_percent = (total / 100).is_between(*_WHOLE)
    if "%" in name or is_of_a_fund(body.header):
        is_percent = total > 2  # fractions of 1 never add up to so much
    if "%" in name and rows.filter(total < _WHOLE[0], weight > 0).height:
        message = Text("adds up to neither 1 nor 100, so may be percentages or fractions of 1")
        advice = Text("Take the % out of the header if 1 is the whole, or put it in each cell.")
        raise ColidxError(Problem(in_column(body.grid.source, name), message, advice))
    scaled = pl.when(is_percent).then((weight / 100).round_sig_figs(15)).otherwise(weight)
    return rows.with_columns(weight=scaled)


def _whole_again(
    equities: pl.DataFrame, rows: pl.DataFrame, findings: list[Finding]
) -> pl.DataFrame:
    """With much cash out, a whole basket would later be refused as part of one."""
    low, high = _WHOLE
    before, after = float(rows["weight"].sum()), float(equities["weight"].sum())
    if not low <= before <= high or low <= after <= high or after <= 0:
        return equities
    findings.append(EQUITIES_RESCALED(weight=after))
    return equities.with_columns(pl.col("weight") / after)


def _told_apart(rows: pl.DataFrame, findings: list[Finding]) -> pl.DataFrame:
    """Tickers repeat across exchanges. The BVC's line keeps the plain one, else the first does."""
    key = [name for name in ("index", "date", "security_id") if name in rows.columns]
    order = ~pl.col("is_local").fill_null(False)
    is_plain = pl.col(LINE) == pl.col(LINE).sort_by(order, LINE).first().over(key)
    is_copy = pl.struct(pl.exclude(LINE)).is_duplicated()
    ids = pl.when(is_plain | is_copy).then("security_id")
    apart = rows.with_columns(ids.otherwise(pl.format("{}#{}", "security_id", LINE)))
    renamed = apart["security_id"].filter(apart["security_id"] != rows["security_id"])
    findings += naming(REPEATED_TICKERS, renamed)
    return apart


def _refuse_near_names(grid: Grid, header: Row) -> None:
    """Weights are optional, so a misspelt header would lose them without a word."""
    for name in header.cells:
        if near := get_close_matches(name.lower()[:100], ("weight", "index_shares"), 1, 0.65):
            message = Text("has a column {header}", header=quoted(name))
            advice = Text("If it is the {column}, name it so; if not, remove it.", column=near[0])
            raise ColidxError(Problem(grid.source, message, advice))
