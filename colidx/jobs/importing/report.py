"""What an import read, added, replaced and skipped: as a summary, and as a report."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from colidx.analysis.provenance import about
from colidx.display import report as display
from colidx.display.report import Block, Column, Paragraph, Report, Section
from colidx.display.types import COUNT, ID
from colidx.findings.finding import Finding
from colidx.jobs.importing.merged import Merged
from colidx.jobs.importing.record import SourceFile
from colidx.plurals import counted, listed
from colidx.tables.schemas import Table
from colidx.text import Text, joined, meaning
from colidx.vendors.download import Reading

_COUNTS = {
    "read": Text("read"),
    "added": meaning("added", Text("rows added")),
    "completed": Text("completed"),
    "replaced": Text("replaced"),
    "unchanged": Text("unchanged"),
    "removed": Text("removed"),
}
_OF_AN_ADDITION = ("read", "added", "completed", "replaced", "unchanged")
_OF_A_REMOVAL = ("read", "removed")


class Imported(NamedTuple):
    """What an import did, or in a dry run would do."""

    folder: Path
    dry_run: bool
    is_removal: bool
    readings: list[Reading]
    skipped: list[SourceFile]  # as imported before
    tables: dict[Table, Merged]
    findings: list[Finding]
    missing: Sequence[Text]
    written: list[Path]  # within the folder


def summary(imported: Imported) -> dict[str, Any]:
    return {
        "data": str(imported.folder),
        "dry_run": imported.dry_run,
        "files": [
            *({"file": source, "layout": extract.layout} for source, extract in imported.readings),
            *({"file": str(file.path), "layout": file.entry.layout} for file in imported.skipped),
        ],
        "skipped": [str(file.path) for file in imported.skipped],
        "tables": {
            table.name: {name: getattr(merged, name) for name in _COUNTS}
            | {"rows": merged.rows.height, "conflicts": list(map(str, merged.conflicts))}
            for table, merged in imported.tables.items()
        },
        "written": list(map(str, imported.written)),
        "missing": imported.missing,
        **about(imported.findings),
    }


def report(imported: Imported, most_replaced: int | None = None) -> Report:
    replaced = [c.as_text() for merged in imported.tables.values() for c in merged.conflicts]
    sections = [
        _list(Text("Read"), _files_by_layout(imported.readings)),
        Section("", list(_counts(imported))),
        _list(Text("Replaced (the first few)"), replaced[:most_replaced]),
        _list(Text("Still missing"), imported.missing),
        Section("", [Paragraph(_outcome(imported))]),
    ]
    return Report("", [s for s in sections if s.blocks], findings=imported.findings)


def _list(title: Text, items: Iterable[Text]) -> Section:
    return Section(title, [Paragraph(item, indent=2) for item in items])


def _files_by_layout(readings: Iterable[Reading]) -> Iterator[Text]:
    sources = defaultdict(list)
    for source, extract in readings:
        sources[extract.layout].append(source)
    for layout, names in sources.items():
        yield joined((layout, names[0] if len(names) == 1 else counted(len(names), "file")), ": ")


def _counts(imported: Imported) -> Iterator[Block]:
    if imported.readings:
        counts = _OF_A_REMOVAL if imported.is_removal else _OF_AN_ADDITION
        columns = [
            Column(Text("table"), ID),
            *(Column(_COUNTS[name], COUNT) for name in counts),
            Column(Text("now holds"), COUNT),
        ]
        rows = [
            [table.name, *(getattr(merged, name) for name in counts), merged.rows.height]
            for table, merged in imported.tables.items()
        ]
        yield display.Table("counts", columns, rows, is_whole=True)
    if imported.skipped:
        files = counted(len(imported.skipped), "file")
        yield Paragraph(
            Text("Skipped {files} imported before. --replace reads a file again.", files=files)
        )


def _outcome(imported: Imported) -> Text:
    folder, files = str(imported.folder), listed(list(map(str, imported.written)), 12)
    rows = counted(sum(merged.removed for merged in imported.tables.values()), "row")
    if not imported.written:
        return Text("Nothing changed in {folder}.", folder=folder)
    where = {"files": files, "folder": folder}
    if imported.dry_run and imported.is_removal:
        return Text(
            "Dry run: nothing changed. It would remove {rows}, and write {files} in {folder}.",
            rows=rows,
            **where,
        )
    if imported.dry_run:
        return Text("Dry run: nothing changed. It would write {files} in {folder}.", **where)
    if imported.is_removal:
        return Text("Removed {rows}, and wrote {files} in {folder}.", rows=rows, **where)
    return Text("Wrote {files} in {folder}.", **where)
