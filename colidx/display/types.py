"""The types of a report's columns. A type decides how its figures are written."""

import math
from datetime import date
from typing import Literal, NamedTuple

from colidx.text import Text, Worded, number

ABSENT = "-"


class Type(NamedTuple):
    kind: Literal["id", "name", "word", "prose", "date", "number", "percent", "figure", "gauge"]
    digits: int = 0
    is_signed: bool = False
    is_never_zero: bool = False  # one too small to show is said to be under the least that can

    @property
    def is_figure(self) -> bool:
        return self.kind in ("number", "percent", "figure")

    def of(self, value: str | float | date | None) -> str:
        """A value as text. Words stay as they are."""
        if isinstance(value, str):
            return value
        if isinstance(value, date):
            return Text("{day}", day=value)
        if isinstance(value, Worded):
            return value.as_text()
        if value is None or math.isnan(value):
            return ABSENT if self.is_figure else ""
        is_percent = self.kind == "percent"
        if not round(value * (100 if is_percent else 1), self.digits):
            if value > 0 and self.is_never_zero:
                return "<" + self.of(10**-self.digits)
            value = 0  # which has no sign
        sign = "+" if self.is_signed and value else ""
        return number(value, f"{sign},.{self.digits}{'%' if is_percent else 'f'}")


ID = Type("id")
NAME = Type("name")  # may be cut short
WORD = Type("word")  # stays on one line
PROSE = Type("prose")
DATE = Type("date")
COUNT = Type("number")
MONEY = Type("number")
LEVEL = Type("number", 2)
DAYS = Type("number", 2, is_never_zero=True)
BASIS_POINTS = Type("number", 1, is_signed=True)
WEIGHT = Type("percent", 2)
CHANGE = Type("percent", 2, is_signed=True)  # of a weight, or a day's return
RETURN = Type("percent", 1, is_signed=True)
RATE = Type("percent", 1)  # a volatility, a drawdown, a year's turnover
FIGURE = Type("figure")  # of values that know their unit
GAUGE = Type("gauge")
