"""Figures as a rulebook writes them: 15%, 375 million, USD 500 million, 50% of a parameter."""

import re
from calendar import monthrange
from datetime import date, datetime
from decimal import Decimal
from typing import Self

from colidx.errors import Problem, UsageError
from colidx.text import Text, Words, number, sentences

_SCALES = {"thousand": 3, "k": 3, "million": 6, "m": 6, "billion": 9, "bn": 9, "trillion": 12}
_NUMBER = r"(?:[1-9]\d{0,2}(?:[, ]\d{3})+|\d[\d_]{0,30})(?:\.\d{0,30})?|\.\d{1,30}"
_FIGURE = rf"(?P<number>-?(?:{_NUMBER})(?:e[+-]?\d\d?)?) ?(?P<scale>%|{'|'.join(_SCALES)})?"
_AMOUNT = re.compile(
    rf"(?:(?P<currency>[a-z]{{3}}) ?)?{_FIGURE}(?: (?:of|x|×|times) (?P<parameter>\S+))?",
    re.IGNORECASE | re.ASCII,
)


class BadValueError(ValueError):
    """A value that cannot be read. The message follows the value, as in: 'x' is not a date."""

    def __init__(self, message: Text, mend: Words) -> None:
        super().__init__(message, mend)
        self.message, self.mend = message, mend

    def problem(self, place: str, written: str) -> Problem:
        """The problem of the value that was so written at a place."""
        return Problem(place, sentences(f"'{written}'", self.message), self.mend)


class Value:
    """A scalar of the language. It is shown, compared and hashed by its canonical text."""

    text: str

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.text!r})"

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and str(other) == self.text

    def __hash__(self) -> int:
        return hash(self.text)


class Amount(Value):
    """A number, perhaps in a currency, or a multiple of a published parameter."""

    def __init__(self, text: str) -> None:
        found = _AMOUNT.fullmatch(" ".join(text.split()))
        if not found or (found["currency"] and found["parameter"]):
            mend = Text(
                "Write it like 0.15, 15%, 375 million, USD 500 million or 50% of a-parameter, "
                "with a point for decimals."
            )
            raise BadValueError(Text("is not a figure"), mend)
        self.is_percent = found["scale"] == "%"
        if not self.is_percent and re.fullmatch(r"[1-9]\d{0,2}\.\d\d0", found["number"]):
            mend = Text("Write thousands with no point, and decimals with no trailing zero.")
            raise BadValueError(Text("may have a thousands point or a decimal one"), mend)
        power = -2 if self.is_percent else _SCALES.get((found["scale"] or "").lower(), 0)
        self.value = float(Decimal(re.sub("[,_ ]", "", found["number"])).scaleb(power))
        self.currency: str | None = found["currency"] and found["currency"].upper()
        self.parameter: str | None = found["parameter"]
        of = self.parameter and f"of {self.parameter}"
        self.text = " ".join(filter(None, (self.currency, repr(self.value), of)))

    def with_value(self, value: float) -> "Amount":
        of = f"of {self.parameter}" if self.parameter else ""
        return Amount(f"{self.currency or ''} {value:.12g} {of}")

    def less(self, step: float) -> "Amount":
        """Down by a step, in decimals so that seven steps of 0.005 from 0.035 end on zero."""
        return self.with_value(max(float(Decimal(repr(self.value)) - Decimal(repr(step))), 0))


class Number(float):
    """A plain number above zero."""

    def __new__(cls, text: str | float) -> Self:
        value = _plain(text)
        if value <= 0:
            raise BadValueError(Text("must be above zero"), Text("Give a positive number."))
        return super().__new__(cls, value)


class Share(float):
    """A fraction of 1, written 15% or 0.15."""

    def __new__(cls, text: str | float) -> Self:
        value = _plain(text)
        if not 0 <= value <= 1:
            mend = Text("Write it like 15%.")
            if 1 < value <= 100:
                mend = Text("Did you mean {figure!s}%?", figure=f"{value:g}")
            raise BadValueError(Text("is not between 0% and 100%"), mend)
        return super().__new__(cls, value)


class Code(str):
    """A currency, country or exchange code, in any letter case."""

    def __new__(cls, text: str) -> Self:
        return super().__new__(cls, text.upper())


class Grouping(str):
    """line, company, or any column of `securities`."""

    def __new__(cls, text: str) -> Self:
        return super().__new__(cls, "_".join(text.lower().split()))


def column_of(grouping: str) -> str:
    return {"line": "security_id", "company": "company_id"}.get(grouping, grouping)


_GROUPS = {
    "line": Text("line"),
    "company": Text("company"),
    "sector": Text("sector"),
    "country": Text("country"),
}


def group_words(grouping: str) -> str:
    """A user's own column keeps its name."""
    return _GROUPS.get(grouping, grouping)


class Month(Value):
    """A review's month. A full date stands for its month."""

    def __init__(self, text: str) -> None:
        first = parse_date(f"{text}-01" if len(text) <= len("2022-06") else text)
        self.year, self.month = first.year, first.month
        self.text = f"{first:%Y-%m}"


def parse_date(text: str) -> date:
    """Only year-first dates are taken: 03/04/2022 means two things."""
    try:
        year, month, day = map(int, re.split("[-/.]", text.strip()))
        if 1900 <= year <= 2200:
            return date(year, month, day)
    except (ValueError, OverflowError):
        pass
    raise BadValueError(Text("is not a date"), Text("Write it year first, like 2022-06-17."))


def as_day(value: str | date | None, name: str, end_of_month: bool = False) -> date | None:
    """A date that a user gave as an argument. A month stands for its first day, or its last."""
    if not isinstance(value, str):
        return value.date() if isinstance(value, datetime) else value
    try:
        if len(value.strip()) > len("2022-06"):
            return parse_date(value)
        first = parse_date(f"{value.strip()}-01")
        return first.replace(day=monthrange(first.year, first.month)[1]) if end_of_month else first
    except BadValueError as error:
        raise UsageError(error.problem(name, value)) from None


def percent(share: float, digits: int = 6) -> Text:
    """0.0475 as 4.75%."""
    return number(share * 100, f".{digits}g") + "%"


def in_words(amount: float, digits: int = 4) -> Text:
    """375000000 as 375 million."""

    def scaled(name: str) -> Text:
        return number(amount / 10 ** _SCALES[name], f".{digits}g")

    if abs(amount) >= 1e12:
        return Text("{figure} trillion", figure=scaled("trillion"))
    if abs(amount) >= 1e9:
        return Text("{figure} billion", figure=scaled("billion"))
    if abs(amount) >= 1e6:
        return Text("{figure} million", figure=scaled("million"))
    return number(amount, ",.0f" if abs(amount) >= 1000 else f".{digits}g")


def money(amount: float, currency: str | None, digits: int = 4) -> Text:
    """'COP 375 million', or just the amount if it has no currency."""
    return sentences(currency or "", in_words(amount, digits))


def _plain(text: str | float) -> float:
    if not isinstance(text, str):
        return text
    amount = Amount(text)
    if amount.currency or amount.parameter:
        mend = Text("Leave out the currency or the parameter.")
        raise BadValueError(Text("must be a plain number"), mend)
    return amount.value
