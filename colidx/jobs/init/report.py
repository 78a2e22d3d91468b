"""What `colidx init` wrote, and what to try next."""

from pathlib import Path

from colidx.display.report import Paragraph, Report, Section
from colidx.text import Text, joined


def starter_report(definition: Path, written: list[Path], kept: list[Path]) -> Report:
    files = []
    if written:
        files.append(Paragraph(Text("Wrote: {files}", files=joined(written, ", "))))
    if kept:
        files.append(Paragraph(Text("Left as they were: {files}", files=joined(kept, ", "))))
    next_step = [
        Paragraph(Text("Try the definition on the sample, then fill the tables and add --data:")),
        Paragraph(f"colidx rebalance --index {definition} --date 2022-06", "literal", indent=2),
    ]
    return Report("", [Section("", files), Section("", next_step)])
