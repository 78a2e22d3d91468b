"""What the user asks of a job. The command line imports this, so it needs no engine."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

if TYPE_CHECKING:
    from colidx.tables.reading import Conventions

Location = str | PathLike[str]
Frame: TypeAlias = Any  # whatever Polars can take as a table
Index: TypeAlias = Location | Mapping[str, Any]  # an id, a file, or a definition's keys
Data: TypeAlias = Location | Mapping[str, Frame] | None
Basket: TypeAlias = Location | Frame


class Request(NamedTuple):
    """The flags that most commands share. A job reads only those that its command has."""

    data: Data = None
    current: Basket | None = None
    settings: Iterable[str] | None = None
    decimal: str | None = None
    date_order: str | None = None
    out: Path = Path("out")
    file_format: str = "csv"
    no_report: bool = False
    as_json: bool = False
    quiet: bool = False
    verbose: bool = False
    command: str = ""  # its name

    @property
    def conventions(self) -> "Conventions":
        from colidx.tables.reading import Conventions

        return Conventions(self.decimal, self.date_order)
