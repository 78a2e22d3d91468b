"""The sides of a comparison. The first is the one that the others are set against."""

import hashlib
from collections.abc import Mapping, Sequence
from string import ascii_uppercase
from typing import NamedTuple

from colidx.definition.rules import Definition
from colidx.display.charts import colour
from colidx.display.report import Tag
from colidx.errors import Problem, UsageError
from colidx.jobs.request import Index
from colidx.text import Text, verbatim

LONGEST_FOLDER = 120


class Side(NamedTuple):
    definition: Definition
    settings: tuple[str, ...] = ()  # those that the definition was loaded with

    @property
    def label(self) -> Text:
        """By its id."""
        if not self.settings:
            return verbatim(self.definition.id)
        settings = ", ".join(self.settings)
        return Text("{index} with {settings}", index=self.definition.id, settings=settings)

    @property
    def title(self) -> Text:
        """By its name."""
        if not self.settings:
            return verbatim(self.definition.name)
        settings = ", ".join(self.settings)
        return Text("{name}, with {settings}", name=self.definition.name, settings=settings)


def sides_wanted(
    indices: Sequence[Index], settings: tuple[str, ...], swept: Sequence[tuple[str, ...]]
) -> list[tuple[Index, tuple[str, ...]]]:
    """Each side's definition and settings. One definition is set against itself, changed."""
    base, *others = indices
    if not (others or settings or swept):
        message = Text(
            "there is nothing to set against {index}",
            index=base.get("id", "index") if isinstance(base, Mapping) else base,
        )
        advice = Text("Name a second definition, or give --set or --sweep.")
        raise UsageError(Problem("compare", message, advice))
    if swept and len(others) > 1:
        message = Text("{count} definitions are named", count=len(indices))
        advice = Text("Name one definition, or two to sweep the second against the first.")
        raise UsageError(Problem("--sweep", message, advice))
    changes = [(*settings, *point) for point in swept] or [settings]
    return [(base, ()), *((name, own) for name in others or [base] for own in changes)]


def letter(position: int) -> str:
    """A, B, ... Z, AA, AB, as a spreadsheet names its columns."""
    turns, last = divmod(position, len(ascii_uppercase))
    return (letter(turns - 1) if turns else "") + ascii_uppercase[last]


def tag(position: int) -> Tag:
    """A side's letter, in the colour that the charts give it."""
    return Tag(letter(position), colour=colour(position))


def digest_of(sides: Sequence[Side]) -> str:
    return hashlib.sha256("".join(side.definition.digest for side in sides).encode()).hexdigest()


def folder_name(sides: Sequence[Side], is_sweep: bool = False) -> str:
    """A short hash stands for settings, which can hold any text, so what-ifs do not overwrite."""
    ids = [side.definition.id for side in sides]
    name = "-vs-".join(dict.fromkeys(ids)) + ("-sweep" if is_sweep else "")
    changed = any(side.settings for side in sides)
    if not changed and len(set(ids)) == len(ids) and len(name) <= LONGEST_FOLDER:
        return name
    return f"{name[:LONGEST_FOLDER]}-{digest_of(sides)[:8]}"
