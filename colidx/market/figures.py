"""The user's own figures. Each counts from its date, and holds until that column's next one."""

import hashlib
from collections.abc import Iterator
from datetime import date
from functools import cached_property

import numpy as np
import polars as pl

from colidx.arrays import Floats, Ints
from colidx.errors import Problem, in_column, raise_any
from colidx.market.lines import Lines
from colidx.market.steps import Steps
from colidx.tables.columns import floats, ordinals
from colidx.tables.folder import Tables
from colidx.text import Text


class Figures:
    """The table is read when it is first asked about."""

    def __init__(self, tables: Tables, lines: Lines) -> None:
        self._read, self._lines = tables.figures, lines
        self._source = tables.sources["figures"]
        self._steps: dict[str, Steps] = {}

    @property
    def names(self) -> list[str]:
        return [n for n in self._read().columns if n not in ("date", "security_id") and n[0] != "_"]

    def on(self, name: str, day: date) -> Floats:
        return self._of(name).at(day)

    def digest(self, names: list[str], until: date) -> str:
        steps = [self._of(name) for name in names]
        rows = [(own, own.rows()[1] <= until.toordinal(), own.rows()[1] > 0) for own in steps]
        parts = (part[a & b] for own, a, b in rows for part in (own.keys, own.values))
        return hashlib.sha256(b"".join(part.tobytes() for part in parts)).hexdigest()

    def _of(self, name: str) -> Steps:
        if name not in self._steps:
            (lines, days), values = self._keys, floats(self._read()[name])
            given = (lines >= 0) & ~np.isnan(values)
            size = self._lines.size
            steps = Steps(size, lines[given], days[given], values[given], np.nan)
            raise_any(self._disagreements(name, steps))
            self._steps[name] = steps
        return self._steps[name]

    def _disagreements(self, name: str, steps: Steps) -> Iterator[Problem]:
        """The reader cannot see that two ids, or two spellings of one, are the same line."""
        (lines, days), values = steps.rows(), steps.values
        for at in np.flatnonzero((np.diff(steps.keys) == 0) & (np.diff(values) != 0))[:5]:
            line, day = self._lines.keys[lines[at]], date.fromordinal(days[at])
            message = Text(
                "{line} has {one:.15g} and {other:.15g} on {day}",
                line=line,
                one=values[at],
                other=values[at + 1],
                day=day,
            )
            advice = Text(
                "The rows are under two ids or spellings of that line: delete the wrong one."
            )
            yield Problem(in_column(self._source, name), message, advice)

    @cached_property
    def _keys(self) -> tuple[Ints, Ints]:
        frame, ids = self._read(), self._lines.identities
        lines = self._lines.locate(frame["security_id"])
        names = frame["security_id"].unique()
        reused = [name for name in names if len(ids.spells.get(ids.spelt(name), ())) > 1]
        rows = frame.with_row_index("_at").filter(pl.col("security_id").is_in(reused))
        for at, name, day in rows.select("_at", "security_id", "date").iter_rows():
            is_stray = ids.spell(ids.spelt(name), day).rows == "stray"
            lines[at] = -1 if is_stray else self._lines.find(name, day)
        return lines, ordinals(frame["date"])
