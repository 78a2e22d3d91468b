"""The list of indices that can be named, for the terminal."""

from collections.abc import Mapping, Sequence
from typing import Any

from colidx.display.report import Column, Report, Section, Table
from colidx.display.types import ID, PROSE, WORD
from colidx.text import Text


def list_report(indices: Sequence[Mapping[str, Any]]) -> Report:
    columns = [
        Column(Text("Id"), ID),
        Column(Text("Name"), PROSE),
        Column(Text("Review months"), WORD),
    ]
    rows = [(each["id"], each["name"], " ".join(map(str, each["months"]))) for each in indices]
    return Report("", [Section("", [Table("indices", columns, rows, most_on_screen=len(rows))])])
