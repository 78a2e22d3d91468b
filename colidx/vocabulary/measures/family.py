"""What a measure declares."""

from collections.abc import Callable
from typing import Literal, NamedTuple, TypeVar

from colidx.arrays import Floats
from colidx.text import Text

Unit = Literal["money", "fraction", "ratio", "count", "flag", "number"]
# Trades are values, which a definition may take from volumes or from traded_value.
Input = Literal["closes", "trades", "volumes", "shares", "floats", "dividends"]
# What the last number in its name counts. Whole months are those that are over.
Window = Literal["months", "whole_months", "weeks", "years"] | None
# It takes a `Source`, a day, a currency, and then the numbers in its name. It gives a figure for
# each line, NaN where that is not known, and reads nothing dated after the day.
Function = Callable[..., Floats]
F = TypeVar("F", bound=Function)


class Family(NamedTuple):
    """Measures that differ only in their numbers, which stand as # in the family's name."""

    unit: Unit
    words: Callable[..., Text]  # from the numbers
    window: Window  # no review is held until the data covers it
    inputs: tuple[Input, ...]
    function: Function | None = None  # none for a user's own figure
    example: tuple[int, ...] = ()
    adds_up: bool = False  # over a company's lines, so that the prefix company_ means something
    is_signed: bool = False
    is_history: bool = False  # nothing that a line does now can undo it


FAMILIES: dict[str, Family] = {}


def measure(
    name: str,
    words: Callable[..., Text],
    *,
    unit: Unit,
    window: Window,
    inputs: tuple[Input, ...],
    example: tuple[int, ...] = (),
    adds_up: bool = False,
    is_signed: bool = False,
    is_history: bool = False,
) -> Callable[[F], F]:
    """Declare the function below as a family of measures."""
    assert name.count("#") == len(example), f"{name} needs an example of each number"
    assert bool(example) == bool(window), f"{name} must have its window's length in its name"

    def declare(function: F) -> F:
        traits = adds_up, is_signed, is_history
        FAMILIES[name] = Family(unit, words, window, inputs, function, example, *traits)
        return function

    return declare
