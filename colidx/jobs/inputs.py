"""Loading what a command or a notebook names, with the problems of all of it in one error."""

from collections.abc import Iterable, Mapping
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Self

import polars as pl

from colidx.analysis.orders.statement import Statement
from colidx.definition.load import load_definition
from colidx.definition.lookup import known
from colidx.definition.rules import Definition
from colidx.errors import ColidxError, Problem, collecting, raise_any
from colidx.findings.catalogue.results import SKIPPED
from colidx.findings.catalogue.reviews import NEXT_REVIEW
from colidx.findings.finding import Finding
from colidx.history.engine import Engine
from colidx.history.outcome import Outcome
from colidx.history.replay import Replay
from colidx.jobs.request import Basket, Data, Index, Request
from colidx.market.calendar import DAY
from colidx.market.market import Market
from colidx.review.schedule import Scheduled
from colidx.storage.data_folder import finish_import
from colidx.tables.folder import Tables, load_folder, load_frames
from colidx.tables.reading import Conventions, conform
from colidx.tables.reading.frames import as_frame
from colidx.tables.reading.own_tables import UNSTATED
from colidx.tables.schemas import BASKET
from colidx.tables.validation import row_problems
from colidx.text import Text, sentences


class Inputs:
    """Within `with`, each load notes its problems; they are raised together at the end."""

    def __init__(self, conventions: Conventions = UNSTATED) -> None:
        self.conventions = conventions
        self.problems: list[Problem] = []
        self.definitions: list[Definition] = []
        self._loaded: dict[Path, Definition] = {}
        self.tables: Tables
        self.current: Statement | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        if failure is None:
            raise_any(self.problems)

    def load_definitions(
        self, names: Iterable[Index] | None, settings: Iterable[str] | None
    ) -> None:
        """With no names: every index that can be named."""
        for name in names or known().values():
            with collecting(self.problems):
                self.definitions.append(load_definition(name, settings or (), self._loaded))

    def require_distinct_ids(self) -> None:
        """Two definitions with one id would write over each other."""
        first = {definition.id: definition for definition in reversed(self.definitions)}
        raise_any(
            Problem(
                str(d.path),
                Text("its id {id} is also that of {path}", id=d.id, path=first[d.id].path),
                Text("Change one."),
            )
            for d in self.definitions
            if d.digest != first[d.id].digest
        )
        self.definitions = [d for d in self.definitions if d is first[d.id]]

    def load_data(self, data: Data, stream: bool = False) -> None:
        with collecting(self.problems):
            if isinstance(data, Mapping):
                self.tables = load_frames(data)
            else:
                folder = None if data is None else Path(data)
                finish_import(folder)
                self.tables = load_folder(folder, self.conventions, stream)

    def load_current(self, basket: Basket | None) -> None:
        if basket is not None:
            with collecting(self.problems):
                self.current = _basket(basket, self.conventions)

    def load_statement(self, basket: Basket | None) -> None:
        """As `load_current`, with what else a fund's file says."""
        if not isinstance(basket, str | PathLike):
            return self.load_current(basket)
        from colidx.vendors.fund_statement import read_statement

        with collecting(self.problems):
            self.current = read_statement(Path(basket), self.conventions)


def load(request: Request, index: Index) -> Inputs:
    with Inputs(request.conventions) as inputs:
        inputs.load_definitions([index], request.settings)
        inputs.load_data(request.data, stream=True)
        inputs.load_current(request.current)
    return inputs


def replay_review(
    request: Request, index: Index, when: str | date | None
) -> tuple[Outcome, Replay, pl.DataFrame | None]:
    """One review, the replay that led to it, and the basket that was given, if one was."""
    inputs = load(request, index)
    engine, current = Engine(Market(inputs.tables), always_official=True), inputs.current
    outcome, replay = hold_review(engine, inputs.definitions[0], when, current)
    outcome.findings.extend(current.findings if current else ())
    return outcome, replay, current.rows if current else None


def find_review(engine: Engine, definition: Definition, when: str | date | None) -> Scheduled:
    """With no date, the first review after the data's last day."""
    schedule, last = engine.schedule(definition), engine.of(definition).market.last_day
    return schedule.next_from(last + DAY) if when is None else schedule.find(when)


def hold_review(
    engine: Engine, definition: Definition, when: str | date | None, current: Statement | None
) -> tuple[Outcome, Replay]:
    """From the replay, or from a `current` basket in its place."""
    effective = find_review(engine, definition, when).dates.effective
    outcome, replay = engine.review(definition, effective, current and (current.rows, current.name))
    if when is None:
        outcome.findings.insert(0, NEXT_REVIEW(days=[effective], last=replay.market.last_day))
    return outcome, replay


def skipping(index: str, error: ColidxError) -> Finding:
    """That an index which nobody named is passed over, as the data cannot start it."""
    return SKIPPED(
        index=index, reasons=sentences(*(problem.as_text() for problem in error.problems))
    )


def _basket(basket: Basket, conventions: Conventions) -> Statement:
    if isinstance(basket, str | PathLike):
        from colidx.vendors.basket import current_basket

        read, name = current_basket(Path(basket), conventions)[1], Path(basket).name
        return Statement(
            read.rows, name, findings=tuple(f.in_file(name) for f in read.all_findings)
        )
    rows = conform(as_frame(basket, "current"), BASKET, "current")
    rows = pl.concat([pl.DataFrame(schema=BASKET.schema), rows], how="diagonal")
    raise_any(row_problems(rows, BASKET, "current"))
    return Statement(rows, "current")
