"""A measure as a definition names it. `vocabulary.measures` declares the built-in ones."""

import re
from functools import cached_property

from colidx.definition.values import BadValueError, Value
from colidx.errors import suggest
from colidx.text import Text, verbatim
from colidx.vocabulary.measures import FAMILIES
from colidx.vocabulary.measures.family import Family, Input

COMPANY = "company_"


_SCHEME_WORDS = {
    "equal": Text("equal"),
    "parent": Text("parent"),
    "inverse_variance": Text("inverse variance"),
}
SCHEMES = tuple(_SCHEME_WORDS)
SHEET_COLUMNS = (
    *("security_id", "company_id", "name", "sector", "constituent", "float_source", "eligible"),
    *("rank", "selected", "selected_by", "uncapped_weight", "weight", "limited_by", "index_shares"),
)
_NAME = re.compile("[a-z][a-z0-9_]{0,99}")


def reserved(name: str) -> Text | None:
    """Why a figure or a formula cannot take a name."""
    family = re.sub(r"[1-9][0-9]{0,2}", "#", re.sub("_(pricing|effective)$", "", name))
    if family.removeprefix(COMPANY) in FAMILIES or name in SCHEMES:
        return Text("is the name of a built-in measure")
    if name in SHEET_COLUMNS or name.startswith("passes_"):
        return Text("is the name of a column of the sheet")
    return None if _NAME.fullmatch(name) else Text("is not a letter and then letters, digits or _")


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
            known = Family(
                "number", lambda: verbatim(self.text.replace("_", " ")), None, (), is_signed=True
            )
        if not known or (self.of_company and not known.adds_up):
            raise BadValueError(Text("is not a measure"), suggest(text, example_names()))
        self.numbers = tuple(map(int, re.findall("[0-9]+", "" if self.is_own else self.text)))
        if list(self.numbers) != sorted(self.numbers):
            message = Text("asks for more months than it looks at")
            raise BadValueError(message, Text("Swap the numbers."))
        self._declared = known
        self.unit, self.window, self.function = known.unit, known.window, known.function
        self.is_signed, self.is_history = known.is_signed, known.is_history
        self.looks_across_company = self.of_company or self.family == "share_of_main_line"
        self.adds_up = known.adds_up and not self.of_company

    @cached_property
    def words(self) -> Text:
        words = self._declared.words(*self.numbers)
        return Text("company {measure}", measure=words) if self.of_company else words

    def reads(self, what: Input) -> bool:
        return what in self._declared.inputs

    @property
    def months(self) -> int:
        """The length of its window, unless that is in weeks."""
        if self.window in (None, "weeks"):
            return 0
        return self.numbers[-1] * (12 if self.window == "years" else 1)


class Basis(Value):
    """What weights are proportional to: a measure, or one of a few schemes."""

    def __init__(self, text: str) -> None:
        self.text = text.lower()
        try:
            self.measure = None if self.text in SCHEMES else Measure(text)
        except BadValueError:
            known = [*SCHEMES, *example_names()]
            raise BadValueError(Text("is not a way to weight"), suggest(text, known)) from None

    @property
    def words(self) -> Text:
        return self.measure.words if self.measure else _SCHEME_WORDS[self.text]

    @property
    def is_cap(self) -> bool:
        return self.text.removeprefix(COMPANY) in ("float_cap", "full_cap")

    @property
    def is_company_cap(self) -> bool:
        """Whether a line carries the size of its company's other lines."""
        return self.is_cap and self.text.startswith(COMPANY)
