"""Figures as a rulebook writes them: 15%, 375 million, USD 500 million, 50% of a parameter."""

import re
from calendar import monthrange
from datetime import date
from decimal import Decimal
from typing import Self

from colidx.errors import Problem, UsageError
from colidx.scales import SPANISH_SCALES
from colidx.text import Text, Words, meaning, number, plural, sentences, verbatim

_SCALES = {"thousand": 3, "k": 3, "million": 6, "m": 6, "billion": 9, "bn": 9, "trillion": 12}
POWERS = {**_SCALES, **SPANISH_SCALES, "%": -2}
_ENGLISH = re.compile(
    r"-?(?:(?:[1-9]\d{0,2}(?:[, ]\d{3})+|\d[\d_]{0,30})(?:\.\d{0,30})?|\.\d{1,30})(?:e[+-]?\d\d?)?",
    re.IGNORECASE | re.ASCII,
)
_SPANISH = re.compile(r"-?(?:[1-9]\d{0,2}(?:[. ]\d{3})+|\d{1,30})(?:,\d{1,30})?", re.ASCII)
_AMOUNT = re.compile(
    r"(?:(?P<currency>[a-z]{3}) ?)?(?P<number>-?[\d.](?:[\d.,_ ]{0,70}[\d._])?(?:e[+-]?\d\d?)?) ?"
    rf"(?P<scale>{'|'.join(POWERS)})?(?: (?:of|de|x|×|times) (?P<parameter>\S+))?",
    re.IGNORECASE,
)


class BadValueError(ValueError):
    """A value that cannot be read. The message follows the value, as in: 'x' is not a date."""

    def __init__(self, message: Text, advice: Words) -> None:
        super().__init__(message, advice)
        self.message, self.advice = message, advice

    def problem(self, place: str, written: str) -> Problem:
        """The problem of the value that was so written at a place."""
        return Problem(place, sentences(f"'{written}'", self.message), self.advice)


class InDoubtError(BadValueError):
    """An amount with one mark before its last three digits."""

    def __init__(self, readings: list[Decimal], scale: str) -> None:
        small, large = (f"{reading.normalize():f}" for reading in sorted(readings))
        small += "0" * (len(small.partition(".")[2]) == 3)  # which would be in doubt again
        if scale in SPANISH_SCALES:
            small = small.replace(".", ",")
        small, large = (f"{digits} {scale}".strip() for digits in (small, large))
        message = Text("may be {one!s} or {other!s}", one=small, other=large)
        super().__init__(message, Text("Write the one that you mean in that way."))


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
        scale = ((found and found["scale"]) or "").lower()
        readings = _readings(found["number"], scale) if found else []
        if not (found and readings) or (found["currency"] and found["parameter"]):
            advice = Text(
                "Write it like 0.15, 15%, 375 million, USD 500 million or 50% of a-parameter."
            )
            raise BadValueError(Text("is not a figure"), advice)
        if len(readings) > 1:
            raise InDoubtError(readings, scale)
        self.is_percent = scale == "%"
        self.value = float(readings[0].scaleb(POWERS.get(scale, 0)))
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
            advice = Text("Write it like 15%.")
            if 1 < value <= 100:
                advice = Text("Did you mean {figure!s}%?", figure=f"{value:g}")
            raise BadValueError(Text("is not between 0% and 100%"), advice)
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
    if value is None or type(value) is date:
        return value
    if not isinstance(value, str):  # a moment of Python's, pandas' or NumPy's starts with its day
        value = str(value)[: len("2022-06-17")]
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

    def scaled(name: str) -> tuple[int, Text]:
        """A count for the plural, which other languages need, and the figure."""
        figure = number(amount / 10 ** _SCALES[name], f".{digits}g")
        return 1 if figure == "1" else 2, figure

    if abs(amount) >= 1e12:
        count, figure = scaled("trillion")
        return plural(count, "{figure} trillion", "{figure} trillion", figure=figure)
    if abs(amount) >= 1e9:
        return Text("{figure} billion", figure=scaled("billion")[1])
    if abs(amount) >= 1e6:
        count, figure = scaled("million")
        return plural(count, "{figure} million", "{figure} million", figure=figure)
    return number(amount, ",.0f" if abs(amount) >= 1000 else f".{digits}g")


def money(amount: float, currency: str | None, digits: int = 4) -> Text:
    """'COP 375 million', or just the amount if it has no currency."""
    return sentences(currency or "", in_words(amount, digits))


def as_typed(value: object) -> Text:
    """A rule's value. Other languages reword an English amount, as a billion is not a billón."""
    found = _AMOUNT.fullmatch(str(value))
    if not found or (found["scale"] or "").lower() not in _SCALES or found["parameter"]:
        return verbatim(value)
    try:
        amount = Amount(found[0])
    except BadValueError:
        return verbatim(value)
    return meaning(found[0], money(amount.value, amount.currency, 12))


def _readings(digits: str, scale: str) -> list[Decimal]:
    """With a decimal point, a decimal comma, or both.

    Beside an English word or none, 1,500 and 1.234 are English, and only 1.500 is in doubt.
    """
    english = [Decimal(re.sub("[,_ ]", "", digits))] if _ENGLISH.fullmatch(digits) else []
    plain = re.sub("[. ]", "", digits).replace(",", ".")
    spanish = [Decimal(plain)] if _SPANISH.fullmatch(digits) else []
    may_be_spanish = scale in SPANISH_SCALES or (scale != "%" and re.search(r"\.\d\d0$", digits))
    return list(dict.fromkeys(english + spanish if may_be_spanish else english or spanish))


def _plain(text: str | float) -> float:
    if not isinstance(text, str):
        return text
    amount = Amount(text)
    if amount.currency or amount.parameter:
        advice = Text("Leave out the currency or the parameter.")
        raise BadValueError(Text("must be a plain number"), advice)
    return amount.value
