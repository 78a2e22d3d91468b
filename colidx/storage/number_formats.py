"""How a workbook shows a figure: with its sign, never as zero unless it is, and in its column."""

import math
from functools import cache
from typing import Any, NamedTuple

MOST_DECIMALS = 10  # a smaller figure is shown with an exponent


class Figures(NamedTuple):
    decimals: int
    is_percent: bool = False
    is_signed: bool = False  # it shows a plus too

    def showing(self, value: float) -> "Figures":
        """With as many more decimals as this value needs to show two digits."""
        size = abs(value) * (100 if self.is_percent else 1)
        if not size or round(size, self.decimals):
            return self
        return self._replace(decimals=1 - math.floor(math.log10(size)))

    @property
    def code(self) -> str:
        """As a file holds it. A spreadsheet puts in its reader's own separators."""
        if self.decimals > MOST_DECIMALS:
            return "0.0E+00"
        digits = "#,##0" + f".{'0' * self.decimals}" * bool(self.decimals) + "%" * self.is_percent
        return f"+{digits};-{digits};{digits}" if self.is_signed else digits

    def width(self, value: float) -> int:
        if self.decimals > MOST_DECIMALS:
            return len("-1.0E-100")
        return len(f"{value:+,.{self.decimals}{'%' if self.is_percent else 'f'}}")


class Formats:
    """A workbook's cell formats, each made once."""

    def __init__(self, book: Any) -> None:
        self.of = cache(lambda **properties: book.add_format(properties))
