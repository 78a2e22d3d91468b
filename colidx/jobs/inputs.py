"""Loading what a command or a notebook names, with the problems of all of it in one error."""

from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import Self

import polars as pl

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
from colidx.jobs.request import Data, Location, Request
from colidx.market.calendar import DAY
from colidx.market.market import Market
from colidx.storage.data_folder import finish_import
from colidx.tables.folder import Tables, load_folder, load_frames
from colidx.tables.reading import Conventions, conform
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
        self.tables: Tables
        self.current: tuple[pl.DataFrame, str] | None = None
        self.current_findings: list[Finding] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        if failure is None:
            raise_any(self.problems)

    def load_definitions(
        self, names: Iterable[Location] | None, settings: Iterable[str] | None
    ) -> None:
        """With no names: every index that can be named."""
        for name in names or known().values():
            with collecting(self.problems):
                self.definitions.append(load_definition(str(name), settings or ()))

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

    def load_current(self, basket: Location | pl.DataFrame | None) -> None:
        if basket is not None:
            with collecting(self.problems):
                rows, name, findings = _basket(basket, self.conventions)
                self.current = rows, name
                self.current_findings = [finding.in_file(name) for finding in findings]


def load(request: Request, index: Location) -> Inputs:
    with Inputs(request.conventions) as inputs:
        inputs.load_definitions([index], request.settings)
        inputs.load_data(request.data, stream=True)
        inputs.load_current(request.current)
    return inputs


def replay_review(
    request: Request, index: Location, when: str | date | None
) -> tuple[Outcome, Replay, pl.DataFrame | None]:
    """One review, the replay that led to it, and the basket that was given, if one was.

    With no date, it is the first review after the data's last day.
    """
    inputs = load(request, index)
    engine, definition = Engine(Market(inputs.tables), always_official=True), inputs.definitions[0]
    said = []
    if when is None:
        last = engine.of(definition).market.last_day
        when = engine.schedule(definition).next_from(last + DAY).dates.effective
        said = [NEXT_REVIEW(days=[when], last=last)]
    outcome, replay = engine.review(definition, when, inputs.current)
    outcome.findings[:0] = said
    outcome.findings.extend(inputs.current_findings)
    return outcome, replay, inputs.current and inputs.current[0]


def skipping(index: str, error: ColidxError) -> Finding:
    """That an index which nobody named is passed over, as the data cannot start it."""
    return SKIPPED(
        index=index, reasons=sentences(*(problem.as_text() for problem in error.problems))
    )


def _basket(
    basket: Location | pl.DataFrame, conventions: Conventions
) -> tuple[pl.DataFrame, str, list[Finding]]:
    if not isinstance(basket, pl.DataFrame):
        from colidx.vendors.basket import current_basket

        rows, findings = current_basket(Path(basket), conventions)
        return rows, Path(basket).name, findings
    rows = pl.concat(
        [pl.DataFrame(schema=BASKET.schema), conform(basket, BASKET, "current")], how="diagonal"
    )
    raise_any(row_problems(rows, BASKET, "current"))
    return rows, "current", []
