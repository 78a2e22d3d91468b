"""Slips of the pen in the language's own names. The data must vouch for any other name."""

import re
from difflib import get_close_matches
from typing import TypeVar

from colidx.definition.measures import SCHEMES, Basis, Measure, example_names
from colidx.definition.values import BadValueError, Grouping
from colidx.errors import did_you_mean
from colidx.text import Text

NEARLY = 0.83  # one letter in six
GROUPINGS = ["line", "company", "sector", "country", "exchange"]
T = TypeVar("T")


def check_spelling(value: T) -> T:
    match value:
        case Grouping():
            _refuse_slip(value, GROUPINGS, Text("is not a choice"))
        case Measure(is_own=True):
            _refuse_slip(value.text, example_names(), Text("is not a measure"))
        case Basis(measure=Measure(is_own=True)):
            _refuse_slip(value.text, [*SCHEMES, *example_names()], Text("is not a way to weight"))
    return value


def _refuse_slip(name: str, known: list[str], message: Text) -> None:
    """One that holds a known name whole, like subsector or dividend_yield, is the user's own."""
    stems = [re.sub(r"_[0-9].*", "", other) for other in known]
    if not any(stem in name for stem in stems) and get_close_matches(name, known, cutoff=NEARLY):
        raise BadValueError(message, did_you_mean(name, known))
