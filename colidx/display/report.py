"""What a job has to show, as data: key figures, and sections of text, tables and charts.

The renderers, `terminal`, `page` and `workbook`, know no job. Figures stay numbers until one of
them formats them by their column's type. Words are `Text`; a plain string is a name.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal, NamedTuple, TypeAlias

from colidx.display.charts import Chart
from colidx.display.types import Type
from colidx.findings.finding import Finding
from colidx.text import Text, Words

Tone = Literal["good", "mild", "grave"]


@dataclass(frozen=True)
class Tag:
    """A word on a colour, or underlined in a chart's. Beside a figure, only a page shows it."""

    text: str
    tone: Tone = "good"
    colour: str = ""


@dataclass(frozen=True)
class Link:
    text: str
    url: str


@dataclass(frozen=True)
class Strong:
    text: str


@dataclass(frozen=True)
class Small:
    """Small print, under the rest of its cell. Only a page shows it."""

    text: str


@dataclass(frozen=True)
class Gauge:
    """A weight as a bar, with the tightest limit on it. Only a page shows it."""

    weight: float
    uncapped: float | None = None
    limit: float | None = None
    together: float | None = None  # with the company's other lines, if they share the limit


@dataclass(frozen=True)
class Bar:
    """A figure of either sign, drawn from the middle of its cell. Only a page shows it."""

    value: float


Part: TypeAlias = str | float | date | Tag | Link | Strong | Small | Gauge | Bar | None
# Words in a column of figures are shown as they are. A tuple's parts stand side by side.
Cell: TypeAlias = Part | tuple[Part, ...]


class Column(NamedTuple):
    title: str | Tag
    type: Type
    is_strong: bool = False
    is_optional: bool = False  # left out on a phone, and where a terminal has no room
    on_screen: bool = True
    group: Words = ""  # a heading over this column and its like neighbours
    name: str = ""  # by which a sortable table is filtered


@dataclass(frozen=True)
class Table:
    """A column with nothing in it is not shown, nor is a table with no rows."""

    name: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    if_empty: Words = ""
    totals: Sequence[Cell] = ()
    count: int = 0  # of all the rows, if `rows` has only the first
    file: str = ""  # the table that has them all
    most: int = 100  # on a page
    most_on_screen: int = 60
    is_whole: bool = False  # it keeps its rows even if a screen is short of room
    is_sortable: bool = False
    title: Words = ""  # of its sheet in a workbook, if its section has none

    def cut(self, most: int) -> "Table":
        """With at most so many rows, and only the columns in which they have something."""
        rows = self.rows[:most]
        kept = [n for n in range(len(self.columns)) if any(_is_filled(row[n]) for row in rows)]
        return replace(self.with_columns(kept, rows), count=max(self.count, len(self.rows)))

    def with_columns(self, kept: Sequence[int], rows: Sequence[Sequence[Cell]]) -> "Table":
        return replace(
            self,
            columns=[self.columns[n] for n in kept],
            rows=[[row[n] for n in kept] for row in rows],
            totals=[self.totals[n] for n in kept] if self.totals else (),
        )

    @property
    def rest(self) -> Words:
        """What is said under a table that was cut."""
        if (more := self.count - len(self.rows)) <= 0:
            return ""
        if self.file:
            return Text("And {more:,} more in the {table} table.", more=more, table=self.file)
        return Text("And {more:,} more in the files.", more=more)


@dataclass(frozen=True)
class Paragraph:
    """`literal` is for copying, so a terminal does not wrap it. `foot` is small print, and
    `aside` small print that only a page has room for.
    """

    content: Cell
    style: Literal["plain", "quiet", "foot", "aside", "literal"] = "plain"
    label: str = ""  # in a margin, with the content hanging beside it
    indent: int = 0


@dataclass(frozen=True)
class Items:
    items: Sequence[Cell]


@dataclass(frozen=True)
class Folded:
    """Shown on a page once its title is clicked, and never on a terminal."""

    title: Text
    blocks: "Sequence[Block]"


class Spell(NamedTuple):
    first: date
    last: date
    left: float  # where it starts, from 0 to 1
    width: float


@dataclass(frozen=True)
class Timeline:
    """A row of spells for each label. Only a page shows it."""

    rows: Sequence[tuple[Cell, str, Sequence[Spell]]]  # the label, a longer name, and the spells
    years: Sequence[tuple[int, float]]


@dataclass(frozen=True)
class Section:
    """Sections within one with no title stand one over another; in one with a title, under it."""

    title: Cell
    blocks: "Sequence[Block]"
    detail: str = ""
    name: str = ""
    is_half: bool = False  # of a page's width
    on_page: bool = True
    tone: Tone | None = None  # a verdict, in a box of that colour
    # A page that is left open can tell by the reader's clock that it is out of date.
    shown_from: str = ""
    shown_until: str = ""


Block: TypeAlias = Paragraph | Table | Chart | Items | Folded | Timeline | Section


@dataclass(frozen=True)
class PageOnly:
    """Sections that a terminal has no room for. They are built only if a page is."""

    build: Callable[[], Iterable[Section]]


class Key(NamedTuple):
    """A key figure."""

    label: Text
    value: Cell
    type: Type
    detail: str = ""
    on_screen: bool = True


@dataclass(frozen=True)
class Report:
    title: Words  # the whole of it, in a line
    sections: Sequence[Section | PageOnly]
    keys: Sequence[Key] = ()
    findings: Sequence[Finding] = ()
    is_sample: bool = False
    room_for_findings: int = 20  # lines of one screen, for which its tables and lists give way
    is_for_clients: bool = False  # so its page folds away the notes that are not warnings
    currency: str = ""  # of its sums of money
    opens_on: str = ""  # the table that a workbook shows first
    # The head and the foot of a page:
    kind: Words = ""
    name: str = ""
    when: Words = ""
    disclaimer: Words = ""
    provenance: str = ""
    kept: str = ""  # JSON with no '<', which the page holds for the next run

    def in_full(self) -> Iterator[Section]:
        for entry in self.sections:
            sections = entry.build() if isinstance(entry, PageOnly) else [entry]
            yield from (section for section in sections if section.on_page)

    @property
    def above(self) -> list[Finding]:
        """The findings that change what the result means."""
        return [finding for finding in self.findings if finding.kind.prominence == "above"]


def _is_filled(cell: Cell) -> bool:
    if isinstance(cell, tuple):
        return any(map(_is_filled, cell))
    return cell is not None and cell != "" and cell == cell
