"""The funds that track each index, and their sizes."""

import re
from collections.abc import Callable
from functools import partial
from os import PathLike
from pathlib import Path
from typing import NamedTuple

import polars as pl

from colidx.definition.values import POWERS, Amount
from colidx.errors import ColidxError, Problem, raise_any
from colidx.jobs.fund_flags import parse_aum
from colidx.jobs.request import Frame, Location
from colidx.tables.currencies import currency_code
from colidx.tables.reading import Conventions, conform, read_table
from colidx.tables.reading.files import read_grids
from colidx.tables.reading.frames import as_frame
from colidx.tables.schemas import Column, Kind, Table
from colidx.tables.validation import numbered, place_of
from colidx.text import Text

_HEADERS = {
    "fund": "fondo, fund name, nombre del fondo, etf",
    "index": "índice de referencia, referente, benchmark",
    "aum": "size, assets, net assets, tamaño, activos, patrimonio, activos bajo administración, "
    "activos administrados, valor del fondo, monto",
}
_WITH_UNIT = re.compile(rf"(?:aum|{_HEADERS['aum'].replace(', ', '|')}) ?\((.*)\)", re.IGNORECASE)
_UNIT = re.compile(  # such as COP millones, or millones de pesos
    r"(?:en |in )?(?P<before>(?!mil)[a-z]{3}\b|pesos|dólares)? ?"
    rf"(?P<scale>{'|'.join(POWERS)})?(?: de)?(?: (?P<after>(?!mil)[a-z]{{3}}|pesos|dólares))?",
    re.IGNORECASE,
)
_CURRENCIES = {"PESOS": "COP", "DÓLARES": "USD", "DOLARES": "USD", "US$": "USD"}


class TrackerFund(NamedTuple):
    name: str
    tracks: str  # an index's id or a file, as it was written
    aum: Amount
    place: str


def read_funds(given: Location | Frame, conventions: Conventions) -> list[TrackerFund]:
    """From a file or a frame with fund, index, aum and perhaps currency."""
    read: Callable[..., pl.DataFrame]
    if isinstance(given, str | PathLike):
        source, read = str(given), partial(read_table, Path(given))
        names = [cell for grid in read_grids(Path(given)) for row in grid.top for cell in row.cells]
    else:
        source, frame = "funds", as_frame(given, "funds")
        read, names = partial(conform, frame, source=source), frame.columns
    unit = next(filter(None, map(_WITH_UNIT.fullmatch, names)), None)
    headers = [(name, word) for name, words in _HEADERS.items() for word in words.split(", ")]
    headers += [("aum", unit[0])] if unit else []
    conventions = conventions._replace(columns=(*headers, *conventions.columns))
    rows = read(_table("text"), conventions=conventions)
    # Plain figures are read as any table's, whose decimal mark the whole file shows.
    if unit or not rows["aum"].str.contains(r"[^\d.,\s'$+eE-]").any():
        rows = read(_table("number"), conventions=conventions)
    if unit:
        currency, scale = _unit_of(unit[0], unit[1], source)
        sizes = [n and f"{currency} {n:.16e} {scale}".strip() for n in rows["aum"]]
        rows = rows.with_columns(aum=pl.Series(sizes, dtype=pl.String, strict=False))
    if rows.is_empty():
        raise ColidxError(Problem(source, Text("the table has no rows"), Text("Fill it in.")))
    funds, problems = dict[tuple[str, str], TrackerFund](), list[Problem]()
    for row in numbered(rows).iter_rows(named=True):
        try:
            fund = _fund(row, place_of(row, source))
        except ColidxError as error:
            problems += error.problems
            continue
        if funds.setdefault((fund.name.lower(), fund.tracks.lower()), fund) is not fund:
            message = Text("{fund} is listed twice", fund=fund.name)
            problems.append(Problem(fund.place, message, Text("Keep one row.")))
    raise_any(problems)
    return list(funds.values())


def _unit_of(header: str, unit: str, source: str) -> tuple[str, str]:
    """The currency and the word of scale that a header gives. Either may be empty."""
    if not (found := _UNIT.fullmatch(unit.strip())):
        message = Text("the unit of '{header}' is not known", header=header)
        advice = Text("Write it like (COP million), or give each size in full and no unit.")
        raise ColidxError(Problem(source, message, advice))
    code = (found["before"] or found["after"] or "").upper()
    return _CURRENCIES.get(code, code), found["scale"] or ""


def _table(of_size: Kind) -> Table:
    texts = (Column("fund", "text", True), Column("index", "text", True))
    return Table("funds", (), (*texts, Column("aum", of_size, True), Column("currency", "text")))


def _fund(row: dict[str, str], place: str) -> TrackerFund:
    raise_any(
        Problem(place, Text("has no {column}", column=column), Text("Fill it in."))
        for column in ("fund", "index", "aum")
        if row[column] is None
    )
    aum = parse_aum(row["aum"], place)
    if code := row.get("currency") and currency_code(row["currency"]):
        code = _CURRENCIES.get(code, code)
        if aum.currency not in (None, code):
            message = Text(
                "its size is in {one}, but its currency is {other}", one=aum.currency, other=code
            )
            raise ColidxError(Problem(place, message, Text("Give the currency once.")))
        aum.currency = code
    return TrackerFund(row["fund"], row["index"], aum, place)
