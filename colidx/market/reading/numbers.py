"""Numbers as people write them: 1.234,5 and 1,234.5, 45%, $ 900, 4,05M."""

import re

import polars as pl

from colidx.market.reading.conventions import Custom, Evidence, weigh_cells
from colidx.market.reading.grid import EXACT

_CHOICES = ("point", "comma")
_POWERS = {"": 0, "%": -2, "k": 3, "m": 6, "b": 9}
# No other currency is dropped: "USD 0.9" in a table of pesos is for a person to look at.
_PESOS = re.compile(r"^([-+(]?) ?(?:COP ?\$?|COL\$|\$) ?| ?(?:COP|\$)$")
_SPACES_AND_SIGNS = str.maketrans("\xa0\u202f\u2009−–’", "   --'")


def _grammar(mark: str, group: str) -> re.Pattern[str]:
    whole = rf"\d*|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+"
    return re.compile(
        rf"([-+]?)(?=[{mark}]?\d)({whole})(?:[{mark}](\d*))?(?:e([-+]?\d{{1,3}}))? ?([%kmb]?)",
        re.IGNORECASE | re.ASCII,
    )


_GRAMMARS = {"point": _grammar(".", ","), "comma": _grammar(",", ".")}


def read_number(cell: str, decimal: str) -> float | None:
    if cell.startswith(EXACT):
        cell, decimal = cell[1:], "point"
    text = _PESOS.sub(r"\1", cell.translate(_SPACES_AND_SIGNS))
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1]}"
    if not (match := _GRAMMARS[decimal].fullmatch(text)):
        return None
    sign, whole, fraction, exponent, unit = match.groups("")
    # Scaled in the text, since 4.05 * 1e6 is not exactly 4050000.
    power = int(exponent or 0) + _POWERS[unit.lower()]
    number = float(f"{sign}0{''.join(filter(str.isdigit, whole))}.{fraction}e{power}")
    return number if abs(number) < float("inf") else None


def _weigh(cells: pl.Series) -> Evidence:
    # Cells of one shape show the same thing, and a column has few shapes however long it is.
    if len(cells) > 200:
        cells = cells.filter(cells.str.contains("[.,]"))
        cells = cells.filter(cells.str.replace_all("[1-9]", "1").is_first_distinct())
    by_shape = {cell.translate(_SHAPE): cell for cell in reversed(cells.to_list()) if cell}
    return weigh_cells(list(reversed(by_shape.values())), _CHOICES, read_number)


_SHAPE = str.maketrans("23456789", "11111111")


def _parse(cells: pl.Series, decimal: str) -> pl.Series:
    """Polars reads the plain cells, and Python only those with groups, signs or units."""
    plain = cells
    if decimal == "comma":
        plain = cells.str.replace(".", "?", literal=True).str.replace(",", ".", literal=True)
    numbers = plain.cast(pl.Float64, strict=False)
    if numbers.null_count() == cells.null_count() and numbers.is_finite().all():
        return numbers
    rest = (cells.is_not_null() & ~numbers.is_finite().fill_null(False)).arg_true()
    values = [read_number(cell, decimal) for cell in cells.gather(rest)]
    return numbers.scatter(rest, pl.Series(values, dtype=pl.Float64))


NUMBERS = Custom("--decimal", _CHOICES, "number", "1234.5", _weigh, _parse)
