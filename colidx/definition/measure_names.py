"""The names of the measures, with their units. `colidx.measures` computes them."""

import re
from typing import Literal, NamedTuple

from colidx.definition.values import BadValueError, Value
from colidx.errors import suggest

Unit = Literal["money", "fraction", "ratio", "count", "flag", "number"]


class Family(NamedTuple):
    """Measures that differ only in their numbers, which stand as # in the family's name."""

    unit: Unit
    words: str
    example: tuple[int, ...] = ()
    adds_up: bool = False  # over a company's lines, so that the prefix company_ means something
    needs: Literal["", "volumes", "dividends"] = ""


FAMILIES = {
    "price": Family("money", "price"),
    "full_cap": Family("money", "full cap", adds_up=True),
    "float_cap": Family("money", "float cap", adds_up=True),
    "free_float": Family("fraction", "free float"),
    "float_factor": Family("fraction", "float factor"),
    "fif": Family("fraction", "FIF"),
    "share_of_main_line": Family("fraction", "full cap against the main line's"),
    "months_listed": Family("count", "months listed"),
    "spun_off": Family("flag", "listed by a spin-off"),
    "advt_#m": Family("money", "ADVT over {} months", (6,), True, "volumes"),
    "mdvt_#m": Family("money", "MDVT over {} months", (6,), True, "volumes"),
    "atv_#m": Family("money", "ATV over {} months", (3,), True, "volumes"),
    "atvr_#m": Family("ratio", "ATVR over {} months", (12,), needs="volumes"),
    "frequency_#m": Family(
        "fraction", "frequency of trading over {} months", (3,), needs="volumes"
    ),
    "idle_sessions_#m": Family("count", "idle sessions in {} months", (3,), needs="volumes"),
    "unexcused_idle_sessions_#m": Family(
        "count", "idle sessions in {} months, corporate halts aside", (3,), needs="volumes"
    ),
    "turnover_#_of_#m": Family(
        "ratio", "median daily turnover reached in {} of {} months", (10, 12), needs="volumes"
    ),
    "dividend_yield_#m": Family("ratio", "dividend yield over {} months", (12,), needs="dividends"),
    "dividend_years_of_#": Family(
        "count", "years with a dividend among the last {}", (5,), needs="dividends"
    ),
    "dividend_cancelled": Family("flag", "dividend cancelled since the last payment"),
    "return_#m": Family("ratio", "price return over {} months", (12,)),
    "variance_#w": Family("ratio", "weekly variance over {} weeks", (156,)),
    "volatility_#w": Family("ratio", "annual volatility over {} weeks", (156,)),
}
_OF_FLOATS = ("float_cap", "free_float", "float_factor", "fif", "turnover_#_of_#m", "atvr_#m")
COMPANY = "company_"


SCHEMES = ("equal", "parent", "inverse_variance")
SHEET_COLUMNS = (
    *("security_id", "company_id", "name", "sector", "constituent", "float_source", "eligible"),
    *("rank", "selected", "selected_by", "uncapped_weight", "weight", "limited_by", "index_shares"),
)
_NAME = re.compile("[a-z][a-z0-9_]{0,99}")


def reserved(name: str) -> str | None:
    """Why a figure or a formula cannot take a name."""
    family = re.sub(r"[1-9][0-9]{0,2}", "#", re.sub("_(pricing|effective)$", "", name))
    if family.removeprefix(COMPANY) in FAMILIES or name in SCHEMES:
        return "is the name of a built-in measure"
    if name in SHEET_COLUMNS or name.startswith("passes_"):
        return "is the name of a column of the sheet"
    return None if _NAME.fullmatch(name) else "is not a letter and then letters, digits or _"


def example_names() -> list[str]:
    names = {name.replace("#", "{}").format(*f.example): f for name, f in FAMILIES.items()}
    return [*names, *(COMPANY + name for name, family in names.items() if family.adds_up)]


class Measure(Value):
    """A measure by name: a built-in one such as advt_6m, a formula, or a column of `figures`."""

    def __init__(self, text: str) -> None:
        self.text = text.lower()
        self.is_own = reserved(self.text) is None
        self.of_company = self.text.startswith(COMPANY) and not self.is_own
        self.of_line = self.text.removeprefix(COMPANY) if self.of_company else self.text
        self.family = "own" if self.is_own else re.sub(r"[1-9][0-9]{0,2}", "#", self.of_line)
        known = None if "#" in text else FAMILIES.get(self.family)
        if self.is_own:
            known = Family("number", self.text.replace("_", " "))
        if not known or (self.of_company and not known.adds_up):
            raise BadValueError("is not a measure", suggest(text, example_names()))
        self.numbers = tuple(map(int, re.findall("[0-9]+", "" if self.is_own else self.text)))
        if list(self.numbers) != sorted(self.numbers):
            raise BadValueError("asks for more months than it looks at", "Swap the numbers.")
        self.looks_across_company = self.of_company or self.family == "share_of_main_line"
        self.adds_up = known.adds_up and not self.of_company
        self.needs_float = self.family in _OF_FLOATS
        self.is_signed = self.family in ("own", "return_#m")
        self.unit: Unit = known.unit
        self.needs = known.needs
        words = re.sub(r"\b1 months", "1 month", known.words.format(*self.numbers))
        self.words = f"company {words}" if self.of_company else words

    @property
    def months(self) -> int:
        """The length of its window, if it has one in months."""
        return self.numbers[-1] if self.family.endswith("#m") else 0


class Basis(Value):
    """What weights are proportional to: a measure, or one of a few schemes."""

    def __init__(self, text: str) -> None:
        self.text = text.lower()
        try:
            self.measure = None if self.text in SCHEMES else Measure(text)
        except BadValueError:
            known = [*SCHEMES, *example_names()]
            raise BadValueError("is not a way to weight", suggest(text, known)) from None

    @property
    def is_cap(self) -> bool:
        return self.text.removeprefix(COMPANY) in ("float_cap", "full_cap")

    @property
    def is_company_cap(self) -> bool:
        """Whether a line carries the size of its company's other lines."""
        return self.is_cap and self.text.startswith(COMPANY)
