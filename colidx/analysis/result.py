"""What every result can do besides hold its tables: show itself, and write its files."""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from os import PathLike, environ
from pathlib import Path
from typing import Any, ClassVar, Protocol

import polars as pl

from colidx.errors import Problem, UsageError
from colidx.language import language_of, speaking
from colidx.text import Text


class Presenter(Protocol):
    """A job's way to a result's page and files."""

    def in_notebook(self) -> str: ...

    def publish(self, folder: Path, file_format: str) -> list[Path]: ...


@dataclass(frozen=True, repr=False)
class Result:
    """Its tables are Polars frames, and its `summary` is a dictionary."""

    _OPTIONAL_TABLES: ClassVar[tuple[str, ...]] = ()  # that another run may have left in a folder
    _presenter: Presenter | None = field(default=None, kw_only=True, compare=False)

    def write(self, folder: str | PathLike[str], format: str = "csv") -> list[Path]:
        """Write the command's files in a folder, and return their paths.

        `format` is csv, csv-es, parquet or xlsx.
        """
        if self._presenter is None:
            message = Text("a copy of a result has only its tables and its summary")
            raise UsageError(Problem("write", message, Text("Write the result that was returned.")))
        with speaking(language_of(environ.get("COLIDX_LANG"))):
            return self._presenter.publish(Path(folder), format)

    def _tables(self) -> dict[str, pl.DataFrame]:
        """By the names that their files take."""
        parts = {part.name: getattr(self, part.name) for part in fields(self)}
        return {name: frame for name, frame in parts.items() if isinstance(frame, pl.DataFrame)}

    def _long_tables(self) -> dict[str, Iterator[pl.DataFrame]]:
        """Those that may have millions of rows, in parts."""
        return {}

    def __repr__(self) -> str:
        summary = getattr(self, "summary", {})
        about = [summary[key] for key in _NAMING if isinstance(summary.get(key), str)]
        sizes = ", ".join(f"{name} ({frame.height:,})" for name, frame in self._tables().items())
        return f"<{' '.join([type(self).__name__, *dict.fromkeys(about)])}: {sizes}>"

    def _repr_html_(self) -> str | None:
        with speaking(language_of(environ.get("COLIDX_LANG"))):
            return self._presenter.in_notebook() if self._presenter else None

    def __getstate__(self) -> dict[str, Any]:
        """A pickle leaves the market behind."""
        return vars(self) | {"_presenter": None}


_NAMING = ("index", "from", "to", "effective_date", "as_of")
