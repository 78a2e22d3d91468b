"""A report on the terminal."""

from collections.abc import Sequence

from colidx.display.console import WIDTH, plain, print_heading, print_table, say
from colidx.display.report import (
    Bar,
    Block,
    Cell,
    Gauge,
    Items,
    Key,
    Link,
    Paragraph,
    Report,
    Section,
    Small,
    Strong,
    Table,
    Tag,
)
from colidx.display.types import PROSE, Type
from colidx.text import Text

NARROWEST_NAME = 10
NARROWEST_PROSE = 24
_GAP = 2  # between columns
_ALIGN = {"name": "w", "prose": "w", "id": "l", "word": "l", "date": "l"}


def print_report(report: Report, most_rows: int | None = None) -> None:
    """All but the findings that do not stand above it. `most_rows` cuts its tables and lists."""
    if report.title:
        print_heading(report.title)
    for finding in report.above:
        say(finding.message)
    if report.is_sample:
        say(Text("FICTIONAL sample data. Use --data DIR for a real market."))
    if keys := [key for key in report.keys if key.on_screen]:
        _print_keys(keys)
    for position, section in enumerate(s for s in report.sections if isinstance(s, Section)):
        # Words with no heading of their own follow straight on from the title.
        follows_on = not (position or keys or section.title) and _opens_with_words(section)
        if section.blocks or section.title:
            if (position or report.title) and not follows_on:
                print()
            _print_block(section, most_rows)


def _opens_with_words(section: Section) -> bool:
    return isinstance(next(iter(section.blocks), None), Paragraph)


def _print_keys(keys: Sequence[Key]) -> None:
    labels = [plain(key.label) for key in keys]
    width = max(map(len, labels)) + _GAP
    for label, key in zip(labels, keys, strict=True):
        said = ", ".join(filter(None, (cell_text(key.value, key.type), plain(key.detail))))
        say(said, label.ljust(width), " " * width)


def _print_block(block: Block, most_rows: int | None) -> None:
    match block:
        case Section():
            if title := cell_text(block.title):
                print_heading(", ".join(filter(None, (title, plain(block.detail)))))
            for inner in block.blocks:
                _print_block(inner, most_rows)
        case Paragraph(style="aside"):
            pass
        case Paragraph(style="literal"):
            print(" " * block.indent + cell_text(block.content))
        case Paragraph():
            first = " " * block.indent + (f"{plain(block.label)} " if block.label else "")
            hanging = len(first) if block.label else 2 * block.indent
            say(cell_text(block.content), first, " " * hanging)
        case Items():
            shown = block.items[:most_rows]
            for item in shown:
                say(cell_text(item), "- ", "  ")
            if more := len(block.items) - len(shown):
                say(Text("And {more:,} more in the files.", more=more))
        case Table():
            most = block.most_on_screen if most_rows is None or block.is_whole else most_rows
            _print_table(block.cut(min(most, block.most_on_screen)))


def _print_table(table: Table) -> None:
    if not table.rows:
        if words := table.rest or table.if_empty:
            say(words)
        return
    shown = [n for n, c in enumerate(table.columns) if c.on_screen and c.type.kind != "gauge"]
    rows = [*table.rows, *([table.totals] if table.totals else [])]
    cells = {n: [cell_text(row[n], table.columns[n].type) for row in rows] for n in shown}
    headers = {
        n: "\n".join(filter(None, (plain(column.group), cell_text(column.title))))
        for n in shown
        for column in [table.columns[n]]
    }
    for n, width in _widths(table, headers, cells).items():
        if not width:
            shown.remove(n)
        elif table.columns[n].type.kind == "name":
            cells[n] = [_cut_short(name, width) for name in cells[n]]
    align = "".join(_ALIGN.get(table.columns[n].type.kind, "r") for n in shown)
    print_table([headers[n] for n in shown], zip(*(cells[n] for n in shown), strict=True), align)
    if table.rest:
        say(table.rest)


def _widths(table: Table, headers: dict[int, str], cells: dict[int, list[str]]) -> dict[int, int]:
    """The room for each column; none for an optional one that does not fit."""
    columns = table.columns
    full = {n: max(map(len, [*headers[n].split("\n"), *cells[n]])) for n in cells}
    least = {"name": NARROWEST_NAME, "prose": NARROWEST_PROSE}
    widths = {n: min(full[n], least.get(columns[n].type.kind, WIDTH)) for n in cells}

    def spare() -> int:
        return WIDTH + _GAP - sum(width + _GAP for width in widths.values() if width)

    for n in sorted(cells, key=lambda n: (columns[n].type.kind != "name", -n)):
        if columns[n].is_optional and spare() < 0:
            widths[n] = 0
    for n in cells:
        if widths[n] and columns[n].type.kind == "name":
            widths[n] = min(full[n], widths[n] + max(spare(), 0))
    return widths


def _cut_short(text: str, width: int) -> str:
    return text if len(text) <= width else text[: width - 2].rstrip() + ".."


def cell_text(cell: Cell, of_type: Type = PROSE) -> str:
    if isinstance(cell, tuple):
        parts = [p for p in cell if of_type is PROSE or not isinstance(p, Tag)]
        return " ".join(filter(None, (cell_text(part, of_type) for part in parts)))
    if isinstance(cell, Tag | Link | Strong):
        return plain(cell.text)
    return "" if isinstance(cell, Gauge | Bar | Small) else plain(of_type.of(cell))
