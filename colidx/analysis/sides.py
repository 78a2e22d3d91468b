"""The sides of a comparison. The first is the one that the others are set against."""

import hashlib
from collections.abc import Sequence
from string import ascii_uppercase
from typing import NamedTuple

from colidx.definition.rules import Definition

LONGEST_FOLDER = 120


class Side(NamedTuple):
    definition: Definition
    settings: tuple[str, ...] = ()  # those that the definition was loaded with

    @property
    def label(self) -> str:
        changed = f" with {', '.join(self.settings)}" if self.settings else ""
        return self.definition.id + changed


def letter(position: int) -> str:
    """A, B, ... Z, AA, AB, as a spreadsheet names its columns."""
    turns, last = divmod(position, len(ascii_uppercase))
    return (letter(turns - 1) if turns else "") + ascii_uppercase[last]


def folder_name(sides: Sequence[Side], sweep: str = "") -> str:
    """Settings can hold any text, so a short hash stands for them: what-ifs do not overwrite."""
    name = "-vs-".join(side.definition.id for side in sides) + ("-sweep" if sweep else "")
    if not sweep and not any(side.settings for side in sides) and len(name) <= LONGEST_FOLDER:
        return name
    text = repr(([side.label for side in sides], sweep))
    return f"{name[:LONGEST_FOLDER]}-{hashlib.sha256(text.encode()).hexdigest()[:8]}"
