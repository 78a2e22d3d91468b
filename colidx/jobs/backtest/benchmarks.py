"""What --benchmark names: a file or a frame of levels, or another index."""

from collections.abc import Mapping
from datetime import date
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from colidx.analysis.benchmark import Benchmark, index_as_benchmark
from colidx.definition.load import load_definition
from colidx.definition.lookup import SUFFIXES
from colidx.definition.rules import Definition
from colidx.errors import CannotStartError, ColidxError, Problem, UsageError, suggest
from colidx.history.engine import Engine
from colidx.history.replay import Replay
from colidx.jobs.request import Frame, Index
from colidx.plurals import all_of
from colidx.tables.currencies import currency_code
from colidx.tables.reading import Conventions
from colidx.tables.reading.frames import as_frame
from colidx.tables.reading.grid import frame_grid
from colidx.tables.schemas import RETURN_KINDS
from colidx.text import Text, sentences
from colidx.vendors.level_series import LevelRows, levels_in
from colidx.vendors.levels import BenchmarkFile, benchmark_for, read_published


class Wanted(NamedTuple):
    """As the flags give it."""

    source: Index | Frame
    return_type: str | None = None  # price, total or net
    currency: str | None = None

    def load(self, conventions: Conventions) -> Definition | LevelRows:
        if self.return_type not in (None, *RETURN_KINDS):
            message = Text("'{name}' is not a kind of level", name=self.return_type)
            advice = suggest(str(self.return_type), RETURN_KINDS)
            raise UsageError(Problem("--benchmark-return", message, advice))
        if self._is_an_index():
            return load_definition(self.source)
        if isinstance(self.source, str | PathLike):
            return read_published(Path(self.source), conventions)
        return levels_in(frame_grid(as_frame(self.source, "benchmark"), "benchmark"), conventions)

    def benchmark(
        self, loaded: Definition | LevelRows, engine: Engine, replay: Replay, last: date | None
    ) -> Benchmark:
        """An index is followed by its total return, unless the flags say otherwise."""
        kind = self.return_type and f"{self.return_type}_return"
        if isinstance(loaded, Definition):
            try:
                theirs = engine.history(loaded, last)
            except CannotStartError as error:  # which is no reason to skip the index itself
                raise ColidxError(*error.problems) from None
            currency = currency_code(self.currency or replay.currency)
            return index_as_benchmark(theirs, kind or "total_return", currency)
        path = Path(self.source) if isinstance(self.source, str | PathLike) else Path("benchmark")
        file = BenchmarkFile(path, kind, self.currency)
        benchmark = benchmark_for(replay.definition.id, replay.currency, loaded, file)
        if not self.currency or loaded.rows["currency"].count():
            _require_levels(replay, benchmark)
        return benchmark

    def _is_an_index(self) -> bool:
        if not isinstance(self.source, str | PathLike):
            return isinstance(self.source, Mapping) and "level" not in self.source
        path = Path(self.source)
        return path.suffix.lower() in SUFFIXES or not (path.suffix[1:].isalpha() or path.is_file())


def _require_levels(replay: Replay, benchmark: Benchmark) -> None:
    """The file has said its currency, so no other --benchmark-currency would mend this."""
    code, home, fx = benchmark.currency or replay.currency, replay.currency, replay.market.fx
    advice = []
    if code != home and code not in replay.definition.latest.also_in:
        advice.append(Text('Pass --set "also_in=[{code}]".', code=code))
    if code != home and (lacking := [c for c in (home, code) if not fx.has(c)]):
        advice.append(Text("Import the rates of {lacking} into fx.", lacking=all_of(lacking)))
    if advice:
        message = Text(
            "is in {code}, in which {index} has no levels", code=code, index=replay.definition.id
        )
        raise ColidxError(Problem(benchmark.name, message, sentences(*advice)))
