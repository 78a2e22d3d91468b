"""The parts of the exchange's daily bulletin, each found by its headers wherever it lies."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from functools import lru_cache
from itertools import product

import polars as pl
from polars import col

from colidx.errors import ColidxError, Problem
from colidx.tables.reading import Conventions
from colidx.tables.reading.body import Body
from colidx.tables.reading.cells import read_columns
from colidx.tables.reading.dates import read_date
from colidx.tables.reading.grid import Grid, Row, row_at
from colidx.tables.reading.words import word
from colidx.tables.schemas import Column
from colidx.text import Text
from colidx.vendors.common import CLOSE, DATE, SECURITY, TRADED_VALUE, VOLUME

COVER, SUMMARY, TRADES, CAPS, BASKET, LEVELS = SHEETS = (
    "Portada",
    "Resumen de Mercados",
    "RV-Res Por Nemo",
    "RV-Cap. Bursátil",
    "IN-Canasta Vigente",
    "IN-Ultimos 30 Dias",
)
MILLION = 1e6
_INDEX = "mscicolcap"
_MEND = Text("Download the bulletin again, and import it as it comes.")

Heads = Mapping[Column, str]
_ISSUER, _CAP = Column("issuer", "text"), Column("cap", "number")
_TRADES: Heads = {
    SECURITY: "nemotecnico",
    CLOSE: "pcierre",
    Column("low", "number"): "pminimo",
    Column("high", "number"): "pmaximo",
    Column("mean", "number"): "pmedio",
}
_CAPS: Heads = {_ISSUER: "emisor", SECURITY: "nemotecnico", _CAP: "capbursatilmarketcapcop"}
_BASKET: Heads = {
    SECURITY: "nemotecnico",
    Column("index_shares", "number"): "ponderador",
    Column("price", "number"): "preciohoy",
    Column("weight", "number"): "depart",
}
_LEVELS: Heads = {DATE: "fecha", Column("level", "number"): _INDEX}


def refusal(place: str, message: Text) -> ColidxError:
    return ColidxError(Problem(place, message, _MEND))


class Workbook:
    """A part that is not found is None."""

    def __init__(self, grids: Sequence[Grid], conventions: Conventions) -> None:
        self._grids = [grid for grid in grids if grid.is_workbook]
        self._conventions = conventions

    def is_bulletin(self) -> bool:
        marks = ("nemotecnico", "pcierre", "numopes"), _CAPS.values()
        return any(self._find(*heads) for heads in marks) or self._cover() is not None

    def day(self) -> date | None:
        cover = self._cover()
        cells = [cell for row in cover.top for cell in row.cells if cell] if cover else []
        days = {day for cell in cells if (day := read_date(cell, "dmy"))}
        if cover and len(days) > 1:
            message = Text("has two dates, {first} and {last}", first=min(days), last=max(days))
            raise refusal(cover.source, message)
        return next(iter(days), None)

    def trades(self) -> pl.DataFrame | None:
        """Repos and loans have the same headers. The cash market's figures give the mean price."""
        if not (body := self._find(*_TRADES.values(), "monto", "cantidad")):
            return None
        rows, best, most = self._read(body, _TRADES), None, -1
        priced = rows.filter(col("mean") > 0).height
        for value, volume in product(*(_positions(body.header, h) for h in ("monto", "cantidad"))):
            figures = read_columns(body, {TRADED_VALUE: value, VOLUME: volume}, self._conventions)
            both = rows.with_columns(
                figures["volume"], (figures["traded_value"] * MILLION).round(2)
            )
            gap = (col("traded_value") / col("volume") / col("mean") - 1).abs()
            if (count := both.filter(gap < 0.001).height) > most:
                best, most = both, count
            if count == priced:
                break
        if most * 2 <= priced:
            message = Text("has no Monto, in millions, and Cantidad that give its P. Medio")
            raise refusal(body.grid.source, message)
        return best

    def cash_total(self) -> float | None:
        """The pesos that the summary gives for the day's cash market."""
        if not (body := self._find("compraventas", "mgc")):
            return None
        at = _positions(body.header, "compraventas")[0]
        heads, today = (row_at(body.cells, _lines(body), index) for index in (0, 1))
        is_there = _positions(today, "hoy") and at in _positions(heads, "monto")
        total = _number(today.cells[at]) if is_there else None
        return total and total * MILLION

    def caps(self) -> pl.DataFrame | None:
        if not (body := self._find(*_CAPS.values())):
            return None
        has_ticker = body.column(_positions(body.header, "nemotecnico")[0]).is_not_null()
        return self._read(body.where(has_ticker), _CAPS).with_columns(col("cap") * MILLION)

    def rate(self) -> float | None:
        """The TRM, if it is what turns the market caps into dollars."""
        if not (body := self._find(*_CAPS.values(), "capbursatilmarketcapus")):
            return None
        pesos, dollars = (
            _positions(body.header, f"capbursatilmarketcap{c}")[0] for c in ("cop", "us")
        )
        rows = [row_at(body.cells, _lines(body), at) for at in range(min(body.cells.height, 5))]
        stated = [row for row in rows if any("(TRM)" in cell for cell in row.cells)]
        for rate in filter(None, (_number(cell) for row in stated for cell in row.cells)):
            for row in rows:
                cop, usd = _number(row.cells[pesos]), _number(row.cells[dollars])
                if cop and usd and abs(cop * MILLION / usd / rate - 1) < 1e-4:
                    return rate
        return None

    def basket(self) -> pl.DataFrame | None:
        """The baskets of bond indices share its sheet, each under a title."""
        for grid in self._grids:
            if not any(_positions(row, "ponderador") for row in grid.top):
                continue
            assert grid.lines is not None
            rows = [row_at(grid.cells, grid.lines, at) for at in range(grid.cells.height)]
            titles = [at for at, row in enumerate(rows) if sum(map(bool, row.cells)) == 1]
            for at, end in zip(titles, [*titles[1:], len(rows)], strict=True):
                is_ours = word("".join(rows[at].cells)) == _INDEX and end > at + 2
                if is_ours and all(_positions(rows[at + 1], head) for head in _BASKET.values()):
                    span = slice(at + 2, end)
                    body = Body(grid, rows[at + 1], grid.cells[span], grid.lines[span])
                    return self._read(body, _BASKET)
        return None

    def levels(self) -> pl.DataFrame | None:
        body = self._find(*_LEVELS.values())
        return self._read(body, _LEVELS).drop_nulls("level") if body else None

    def _cover(self) -> Grid | None:
        small = (grid for grid in self._grids if len(grid.top) < 10)
        titled = (g for g in small if any(_positions(r, "boletindiariodailyreport") for r in g.top))
        return next(titled, None)

    def _find(self, *heads: str) -> Body | None:
        return next(self._sheets(heads), None)

    def _sheets(self, heads: Sequence[str]) -> Iterator[Body]:
        for grid in self._grids:
            assert grid.lines is not None
            for start, row in enumerate(grid.top[:20], 1):
                if grid.cells.height > start and all(_positions(row, head) for head in heads):
                    yield Body(grid, row, grid.cells[start:], grid.lines[start:])

    def _read(self, body: Body, heads: Heads) -> pl.DataFrame:
        positions = {}
        for column, head in heads.items():
            positions[column], *others = _positions(body.header, head)
            if others:
                name = " ".join(body.header.cells[others[0]].split())
                raise refusal(
                    body.grid.source, Text("has two columns {header}", header=f"'{name}'")
                )
        rows = read_columns(body, positions, self._conventions)
        if SECURITY in heads and (twice := rows["security_id"].is_duplicated()).any():
            at = twice.arg_true()[-1]
            message = Text("lists {line} a second time", line=rows["security_id"][at])
            raise refusal(body.place(at), message)
        return rows


def _positions(row: Row, head: str) -> list[int]:
    return [at for at, cell in enumerate(row.cells) if head in _forms(cell)]


@lru_cache(maxsize=4096)
def _forms(cell: str) -> tuple[str, str]:
    """A header is in Spanish, then in English after a slash, and may end in its currency."""
    return word(cell.replace("(", "")), word(cell.partition("/")[0])


def _lines(body: Body) -> pl.Series:
    assert body.lines is not None
    return body.lines


def _number(cell: str) -> float | None:
    try:
        return float(cell)
    except ValueError:
        return None
