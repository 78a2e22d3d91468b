"""A report as one HTML file. Here it is put into words; the template lays those out, escaped.

MiniJinja reads Jinja's language. Jinja itself takes longer to import and to compile the template
than a review takes to run.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from minijinja import Environment

from colidx.display.charts import Chart, scripts
from colidx.display.console import SEVERITY_WORDS
from colidx.display.findings import NO_INDEX, Remarks
from colidx.display.report import (
    Bar,
    Block,
    Cell,
    Column,
    Folded,
    Gauge,
    Items,
    Link,
    Paragraph,
    Part,
    Report,
    Section,
    Small,
    Strong,
    Table,
    Tag,
    Timeline,
)
from colidx.display.types import ABSENT, PROSE, WEIGHT, Type
from colidx.language import worded
from colidx.plurals import counted
from colidx.text import Text
from colidx.version import __version__

TEMPLATES = Path(__file__).parent / "templates"
SCRIPTS = "<!-- data and Plotly -->"
MOST_FINDINGS = 100
LONG = 16  # rows: a section with more may break across printed pages
View = dict[str, Any]

_WORDS = {
    "language": Text("en"),
    "fictional": Text("FICTIONAL sample data"),
    "invented": Text("Every company and price on this page is invented."),
    "no_script": Text("The charts need JavaScript."),
    "filter": Text("Filter: a name, or eligible=no"),
    "shown": Text("# of # lines"),
    "weight": Text("Weight"),
    "siblings": Text("The company’s other lines, under the same limit"),
    "uncapped": Text("Uncapped"),
    "limit": Text("Limit"),
}
_CLASSES = {"id": "id", "word": "tight", "date": "tight", "prose": "why", "gauge": "gauge"}


def page_of(report: Report) -> str:
    sections = [*report.in_full(), *_notes(report)]
    blocks = list(_within(sections))
    charts = [block for block in blocks if isinstance(block, Chart)]
    environment = Environment(
        loader=lambda name: (TEMPLATES / name).read_text("utf-8"),
        auto_escape_callback=lambda name: "html",
        undefined_behavior="strict",
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    head = ("title", "kind", "name", "when", "disclaimer", "provenance")
    page = environment.render_template(
        "report.html",
        **{name: worded(getattr(report, name)) for name in head},
        words={name: worded(text) for name, text in _WORDS.items()},
        is_sample=report.is_sample,
        above=[worded(finding.message) for finding in report.above],
        keys=[
            {"label": worded(k.label), "value": _parts(k.value, k.type), "detail": worded(k.detail)}
            for k in report.keys
        ],
        sections=list(map(_view, sections)),
        version=__version__,
        kept=report.kept,
        has_charts=bool(charts),
        is_sortable=any(isinstance(block, Table) and block.is_sortable for block in blocks),
        expires=any(isinstance(block, Section) and block.shown_from for block in blocks),
    )
    if not charts:
        return page
    # The scripts are megabytes, which a template would copy several times: they go in after.
    before, _, after = page.partition(SCRIPTS)  # no escaped text can hold the mark
    return "".join((before, *scripts(charts), after))


def _notes(report: Report) -> Iterator[Section]:
    remarks = Remarks({NO_INDEX: report.findings}, report.above).in_full()
    shown = remarks[:MOST_FINDINGS]
    items: list[Cell] = [
        text if severity == "note" else (Tag(SEVERITY_WORDS[severity], "mild"), text)
        for severity, text in shown
        if not (severity == "note" and report.is_for_clients)
    ]
    blocks: list[Block] = [Items(items)] if items else []
    if folded := [text for severity, text in shown if severity == "note" and report.is_for_clients]:
        blocks.append(Folded(counted(len(folded), "note"), [Items(folded)]))
    if more := len(remarks) - len(shown):
        blocks.append(Paragraph(Text("And {more:,} more in summary.json.", more=more), "foot"))
    if blocks:
        yield Section(Text("Notes") if items else "", blocks, name="notes")


def _within(blocks: Iterable[Block]) -> Iterator[Block]:
    for block in blocks:
        yield block
        if isinstance(block, Section | Folded):
            yield from _within(block.blocks)


def _view(block: Block) -> View:
    match block:
        case Section():
            return _section(block)
        case Paragraph():
            content = _parts(Strong(block.label)) if block.label else []
            return {
                "is": "paragraph",
                "parts": content + _parts(block.content),
                "style": block.style,
            }
        case Table():
            return _table(block.cut(block.most))
        case Chart():
            legend = [(worded(trace.name), trace.colour) for trace in block.traces]
            return {"is": "chart", "name": block.name, "height": block.height, "legend": legend}
        case Items():
            return {"is": "list", "entries": [_parts(item) for item in block.items]}
        case Folded():
            blocks = list(map(_view, block.blocks))
            return {"is": "folded", "title": worded(block.title), "blocks": blocks}
        case Timeline():
            return _timeline(block)


def _section(section: Section) -> View:
    inner = list(_within(section.blocks))
    rows = sum(len(block.rows) for block in inner if isinstance(block, Table))
    rows += sum(2 * len(block.items) for block in inner if isinstance(block, Items))
    classes = {
        "half": section.is_half,
        "long": rows > LONG,
        "column": not section.title and any(isinstance(block, Section) for block in inner),
        f"verdict {section.tone}": section.tone,
    }
    return {
        "is": "section",
        "title": _parts(section.title),
        "detail": worded(section.detail),
        "name": section.name,
        "classes": " ".join(name for name, applies in classes.items() if applies),
        "from": section.shown_from,
        "until": section.shown_until,
        "blocks": list(map(_view, section.blocks)),
    }


def _table(table: Table) -> View:
    if not table.rows:
        return {"is": "paragraph", "parts": _parts(table.if_empty), "style": "none"}
    gauges = [cell for row in table.rows for cell in row if isinstance(cell, Gauge)]
    scale, classes = _full_scale(gauges), list(map(_classes, table.columns))
    bars = (abs(cell.value) for row in table.rows for cell in row if isinstance(cell, Bar))
    longest = max(bars, default=0) or 1

    def cells(row: Sequence[Cell]) -> list[View]:
        return [
            {
                "classes": own,
                "parts": _parts(cell, column.type, table.is_sortable),
                "gauge": _gauge(cell, scale) if isinstance(cell, Gauge) else None,
                "bar": _bar(cell.value / longest) if isinstance(cell, Bar) else None,
                "number": _sorted_by(cell) if table.is_sortable else "",
            }
            for cell, column, own in zip(row, table.columns, classes, strict=True)
        ]

    groups = [(worded(name), len(list(c))) for name, c in groupby(c.group for c in table.columns)]
    marks = {
        "siblings": any(gauge.together for gauge in gauges),
        "uncapped": any(gauge.uncapped for gauge in gauges),
        "limit": any(gauge.limit for gauge in gauges),
    }
    return {
        "is": "table",
        "name": table.name,
        "is_sortable": table.is_sortable,
        "is_worded": table.columns[-1].type is PROSE and not table.is_sortable,
        "legend": [mark for mark, is_drawn in marks.items() if is_drawn],
        "groups": groups if any(name for name, _ in groups) else [],
        "head": [
            {"parts": _parts(column.title), "classes": own, "name": column.name}
            for column, own in zip(table.columns, classes, strict=True)
            if any(column.title for column in table.columns)
        ],
        "rows": list(map(cells, table.rows)),
        "totals": cells(table.totals) if table.totals else [],
        "rest": worded(table.rest),
    }


def _classes(column: Column) -> str:
    own = "n" if column.type.is_figure else _CLASSES.get(column.type.kind, "")
    return " ".join(filter(None, (own, "roomy" * column.is_optional, "strong" * column.is_strong)))


def _parts(cell: Cell, of_type: Type = PROSE, is_bare: bool = False) -> list[View]:
    """Unless it `is_bare`, a figure that is not known shows as a dash."""
    if isinstance(cell, tuple):
        return [view for part in cell if part is not None for view in _parts(part, of_type)]
    view = _part(cell, of_type)
    return [view] if view["text"] and not (is_bare and cell is None) else []


def _part(part: Part, of_type: Type) -> View:
    match part:
        case Tag():
            return {
                "is": "tag",
                "text": worded(part.text),
                "tone": part.tone,
                "colour": part.colour,
            }
        case Link():
            return {"is": "link", "text": worded(part.text), "url": part.url}
        case Strong():
            return {"is": "strong", "text": worded(part.text)}
        case Small():
            return {"is": "small", "text": worded(part.text)}
        case Gauge() | Bar():
            return {"is": "text", "text": ""}
    text = worded(of_type.of(part))
    if of_type.is_figure and not isinstance(part, str):  # a minus sign as wide as a plus
        text = "–" if text == ABSENT else text.replace("-", "−")
    return {"is": "text", "text": text}


def _sorted_by(cell: Cell) -> str:
    """A figure as JavaScript reads it."""
    is_known = isinstance(cell, int | float) and not math.isnan(cell)
    return f"{cell + 0:.12g}".replace("inf", "Infinity") if is_known else ""  # type: ignore[operator]


def _full_scale(gauges: list[Gauge]) -> float:
    """The weight at the end of the bars. A limit far above every weight is off the scale."""
    most = max((max(g.together or g.weight, g.uncapped or 0) for g in gauges), default=1)
    return max([most, *(g.limit for g in gauges if g.limit and g.limit <= 2 * most)]) or 1


def _gauge(gauge: Gauge, scale: float) -> View:
    marks = {name: at for name, at in vars(gauge).items() if at and at <= scale}
    company = worded(Text("The company: {weight}", weight=WEIGHT.of(gauge.together)))
    return {"marks": {name: _length(at / scale) for name, at in marks.items()}, "company": company}


def _bar(share: float) -> View:
    """`share` is of the longest bar, from -1 to 1."""
    left, width = _length(0.5 + min(share, 0) / 2), _length(abs(share) / 2)
    return {"side": "down" if share < 0 else "up", "left": left, "width": width}


def _timeline(timeline: Timeline) -> View:
    def spell(first: object, last: object, left: float, width: float) -> View:
        span = worded(Text("{first} to {last}", first=first, last=last))
        return {"span": span, "left": _length(left), "width": _length(width)}

    return {
        "is": "timeline",
        "years": [(year, _length(at)) for year, at in timeline.years],
        "rows": [
            {"label": _parts(label), "name": name, "spells": [spell(*each) for each in spells]}
            for label, name, spells in timeline.rows
        ],
    }


def _length(fraction: float) -> str:
    return f"{round(fraction * 100, 2)}%"
