"""Numbers as people write them: 1.234,5 and 1,234.5, 45%, $ 900, 4,05M."""

import re
from functools import partial
from math import isfinite

import polars as pl

from colidx.scales import SPANISH_SCALES
from colidx.tables.reading.conventions import Evidence, Notation, weigh_cells
from colidx.tables.reading.grid import EXACT, SHORT
from colidx.text import Text

_CHOICES = ("point", "comma")
_GROUP_MARK = {"point": ",", "comma": "."}
_POWERS = {"": 0, "%": -2, "k": 3, "m": 6, "b": 9, "million": 6, "billion": 9, "trillion": 12}
_POWERS |= SPANISH_SCALES
# No other currency is dropped: "USD 0.9" in a table of pesos is for a person to look at.
_PESOS = re.compile(r"^([-+(]?) ?(?:COP ?\$?|COL\$|\$) ?| ?(?:COP|\$)$")
# Whole numbers, and those with one mark that cannot be a thousands separator.
_PLAIN_KINDS = ("^-?[0-9]+$", *(f"^-?[0-9]+[{m}](?:[0-9]{{1,2}}|[0-9]{{4,}})$" for m in ".,"))
_PLAIN = re.compile("|".join(f"({kind})" for kind in _PLAIN_KINDS))
_SHAPE = str.maketrans("23456789", "11111111")
_SPACES_AND_SIGNS = str.maketrans("\xa0\u202f\u2009−–’", "   --'")


def _grammar(mark: str, group: str) -> re.Pattern[str]:
    units = "|".join(_POWERS)
    whole = rf"\d*|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+"
    return re.compile(
        rf"([-+]?)(?=[{mark}]?\d)({whole})(?:[{mark}](\d*))?(?:e([-+]?\d{{1,3}}))? ?({units})",
        re.IGNORECASE | re.ASCII,
    )


_GRAMMARS = {"point": _grammar(".", ","), "comma": _grammar(",", ".")}


def read_number(cell: str, decimal: str) -> float | None:
    if len(cell) < 30 and _PLAIN.match(cell) and _GROUP_MARK[decimal] not in cell:
        return float(cell.replace(",", "."))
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
    return number if isfinite(number) else None


def _weigh(cells: pl.Series) -> Evidence:
    """The first cell of each plain kind, and of each other shape, speaks for all like it."""
    if len(cells) > SHORT:
        for kind in _PLAIN_KINDS:
            is_plain = cells.str.contains(kind)
            cells = cells.filter(~is_plain | is_plain.is_first_distinct())
    firsts: dict[int | str, str] = {}
    for cell in filter(None, cells.to_list()):
        plain = _PLAIN.match(cell)
        firsts.setdefault((plain and plain.lastindex) or cell.translate(_SHAPE), cell)
    return weigh_cells(firsts.values(), _CHOICES, read_number)


def _parse(cells: pl.Series, decimal: str, percent: bool = True) -> pl.Series:
    """Polars reads the plain cells, and Python only those with groups, signs or units."""

    def read(texts: pl.Series) -> pl.Series:
        values = [
            read_number(text, decimal) if text and (percent or "%" not in text) else None
            for text in texts.to_list()
        ]
        return pl.Series(values, dtype=pl.Float64)

    if decimal == "comma" and len(cells) <= SHORT:
        return read(cells)
    plain = cells if decimal == "point" else cells.str.replace_many([",", "."], [".", "?"])
    numbers = plain.cast(pl.Float64, strict=False)
    if numbers.null_count() == cells.null_count() and isfinite(numbers.sum()):
        return numbers
    rest = (cells.is_not_null() & ~numbers.is_finite().fill_null(False)).arg_true()
    return numbers.scatter(rest, read(cells.gather(rest)))


NUMBERS = Notation(
    "--decimal",
    _CHOICES,
    _weigh,
    _parse,
    unreadable=Text("is not a number"),
    write_like=Text("Write it like 1234.5."),
    write_alike=Text("Write every number in one way."),
    store_as=Text("Store it as numbers."),
)
AMOUNTS = NUMBERS._replace(parse=partial(_parse, percent=False))  # a price of 5% is a slip
