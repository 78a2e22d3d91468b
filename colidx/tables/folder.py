"""Loading a data folder, or frames in its place, and listing everything wrong with it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Self

import polars as pl
from polars import col

from colidx.errors import ColidxError, Problem, collecting, did_you_mean, raise_any, suggest
from colidx.findings.catalogue.folder import MISNAMED_FILE, NAMESAKE
from colidx.findings.finding import Finding
from colidx.plurals import all_of
from colidx.shipped import SAMPLE
from colidx.tables.currencies import currency_codes
from colidx.tables.entries import namesakes_in, tables_in
from colidx.tables.figures import FigureTable
from colidx.tables.holdings import announcement_problems, without_leftovers
from colidx.tables.journal import read_steadily
from colidx.tables.own_columns import settle_securities
from colidx.tables.price_file import PriceFile, open_if_large
from colidx.tables.reading import Conventions, conform
from colidx.tables.reading.frames import as_frame
from colidx.tables.reading.own_tables import UNSTATED
from colidx.tables.schemas import (
    ALL_TABLES,
    FIGURES,
    PRICES,
    REQUIRED_TABLES,
    TABLES,
    Table,
)
from colidx.tables.table_files import read_file, read_path
from colidx.tables.validation import conflicts, folded, numbered, row_problems, unknown_ids, word
from colidx.text import Text


@dataclass(frozen=True)
class Tables:
    """Every table, with all its columns; one that was not given is empty."""

    frames: dict[str, pl.DataFrame]
    sources: dict[str, str]
    is_sample: bool = False
    findings: tuple[Finding, ...] = ()  # on what was not read
    figures: FigureTable = field(default_factory=FigureTable)
    # The user's own columns that were left out of `securities`, as its rows disagree on them.
    disputed: dict[str, list[Problem]] = field(default_factory=dict)
    price_file: PriceFile | None = None  # stands for the prices, unless `frames` has them

    def __getitem__(self, name: str) -> pl.DataFrame:
        file = self.file_of(name)
        return file.whole if file else self.frames[name]

    def file_of(self, name: str) -> PriceFile | None:
        return None if name in self.frames else self.price_file

    def until(self, day: date) -> Self:
        """With no price or rate after a day. Later rows of other tables wait for their date."""
        cut = {name: self[name].filter(col("date") <= day) for name in ("prices", "fx")}
        return replace(self, frames=self.frames | cut)


def load_folder(
    folder: Path | None, conventions: Conventions = UNSTATED, stream: bool = False
) -> Tables:
    """The tables of a folder, or of the sample if none is named.

    With `stream`, a large file of prices is checked only as a market lays it out.
    """
    folder = SAMPLE if folder is None else folder
    if not folder.is_dir():
        advice = Text("Check the path; `colidx import` or `colidx init` makes one.")
        raise ColidxError(Problem(str(folder), Text("there is no such data folder"), advice))
    return read_steadily(folder, lambda: _load(folder, conventions, stream))


def _load(folder: Path, conventions: Conventions, stream: bool = False) -> Tables:
    entries = tables_in(folder)
    frames = {}
    sources = {name: str(folder / name) for name in ALL_TABLES}
    sources |= {path.stem.lower(): str(path) for path in entries if path.stem.lower() in sources}
    problems: list[Problem] = []
    file, forms = None, [path for path in entries if path.stem.lower() == PRICES.name]
    if stream and len(forms) == 1 and conventions == UNSTATED:
        file = open_if_large(forms[0], partial(_whole_prices, forms[0]))
    for name, table in TABLES.items():
        if file and table is PRICES:
            continue
        with collecting(problems):
            if (frame := _read_from(folder, entries, table, conventions)) is not None:
                frames[name] = frame
            elif name in REQUIRED_TABLES:
                problems.append(_missing(name, str(folder), _how_to_add(name, folder)))
    try:
        tables = _validated(frames, sources, problems)
    except ColidxError:
        if file:  # to list what is wrong with the prices too
            return _load(folder, conventions)
        raise
    if file:
        del tables.frames["prices"]
    return replace(
        tables,
        price_file=file,
        is_sample=folder.resolve() == SAMPLE,
        findings=(*_misnamed(entries), *passed_over(folder), *tables.findings),
        figures=figures_of(folder, conventions),
    )


def _missing(table: str, place: str, advice: Text) -> Problem:
    return Problem(place, Text("the {table} table is missing", table=table), advice)


def _how_to_add(table: str, folder: Path) -> Text:
    if (template := folder / f"{table}.template.csv").exists():
        return Text("Fill in {file}, and pass it to `colidx import`.", file=template.name)
    return Text(
        "Add {table}.csv or {table}.parquet; `colidx init` writes empty tables.", table=table
    )


def _whole_prices(path: Path) -> pl.DataFrame:
    frame = read_file(path, PRICES, UNSTATED)
    if problems := row_problems(frame, PRICES, str(path)):
        raise_any([*problems, *conflicts(frame, PRICES, str(path))])
    return frame


def figures_of(folder: Path, conventions: Conventions) -> FigureTable:
    read = partial(_read_figures, folder, conventions)
    forms = (path for path in tables_in(folder) if path.stem.lower() == FIGURES.name)
    source = next(forms, folder / FIGURES.name)
    return FigureTable(partial(read_steadily, folder, read), str(source))


def _read_figures(folder: Path, conventions: Conventions) -> pl.DataFrame | None:
    return _read_from(folder, tables_in(folder), FIGURES, conventions)


def _read_from(
    folder: Path, entries: Iterable[Path], table: Table, conventions: Conventions
) -> pl.DataFrame | None:
    forms = [path for path in entries if path.stem.lower() == table.name]
    if len(forms) > 1:
        message = Text("{files} are one table", files=all_of(path.name for path in forms))
        raise ColidxError(Problem(str(folder), message, Text("Keep only one.")))
    return read_path(forms[0], table, conventions) if forms else None


def load_frames(given: Mapping[str, object]) -> Tables:
    """The same from frames, by table name."""
    frames, figures = {}, FigureTable()
    problems = [
        _missing(name, "data", Text("Add its frame."))
        for name in REQUIRED_TABLES
        if name not in given
    ]
    for name, frame in given.items():
        if name not in ALL_TABLES:
            message = Text("'{name}' is not a table", name=name)
            problems.append(Problem("data", message, suggest(name, ALL_TABLES)))
            continue
        with collecting(problems):
            if name == FIGURES.name:
                figures = FigureTable(partial(conform, as_frame(frame, name), FIGURES, name))
            else:
                frames[name] = conform(as_frame(frame, name), TABLES[name], name)
    tables = _validated(frames, {name: name for name in ALL_TABLES}, problems)
    return replace(tables, figures=figures)


def _validated(
    frames: dict[str, pl.DataFrame], sources: dict[str, str], problems: list[Problem]
) -> Tables:
    for name, frame in frames.items():
        problems += row_problems(frame, TABLES[name], sources[name])
        if name in REQUIRED_TABLES and frame.is_empty():
            message = Text("the table has no rows")
            problems.append(Problem(sources[name], message, Text("Fill it in.")))
    full = {name: _filled(frames.get(name), table) for name, table in TABLES.items()}
    full["securities"], disputed = settle_securities(full["securities"], sources["securities"])
    findings: list[Finding] = []
    if "securities" in frames:
        known = known_ids(full["securities"], full["actions"])
        full["holdings"], findings = without_leftovers(full["holdings"], known, full["prices"])
        problems += _unknown_ids(full, known, sources)
    if full["holdings"]["announced_on"].count():
        problems += announcement_problems(full["holdings"], sources["holdings"])
    for name, table in TABLES.items():
        # Conflicting prices show up for free when they are laid out by day and line.
        suspect = bool(problems) if name == "prices" else table.key and full[name].height > 1
        if suspect and full[name].select(table.key).is_duplicated().any():
            problems += conflicts(full[name], table, sources[name])
            full[name] = full[name].unique(table.key, keep="first", maintain_order=True)
    raise_any(problems)
    return Tables(full, sources, findings=tuple(findings), disputed=disputed)


def _filled(frame: pl.DataFrame | None, table: Table) -> pl.DataFrame:
    if frame is None:
        return pl.DataFrame(schema=table.schema)
    if table is PRICES:  # the largest table is not padded with empty columns
        return frame
    absent = {name: kind for name, kind in table.schema.items() if name not in frame.columns}
    keywords = [word(name) for name in ("kind", "reason", "type") if name in frame.columns]
    empty = [pl.Series(name, [], kind).clear(frame.height) for name, kind in absent.items()]
    # Keys are spelt one way before conflicts are sought, so that COP and cop are one currency.
    keys = [folded(name) for name in ("name", "list", "index") if name in table.key]
    keys += [currency_codes(col("currency"))] if "currency" in table.key else []
    keys += [word("return_type").fill_null("price")] if "return_type" in table.key else []
    return numbered(frame).hstack(empty).with_columns(*keywords, *keys)


def known_ids(securities: pl.DataFrame, actions: pl.DataFrame) -> list[str]:
    """Those that are listed, and those that lines are renamed to."""
    new_names = actions.filter(word("kind") == "rename")["other_id"]
    return [*securities["security_id"].drop_nulls(), *new_names.drop_nulls()]


def _unknown_ids(
    frames: dict[str, pl.DataFrame], known: list[str], sources: dict[str, str]
) -> list[Problem]:
    """Elsewhere an unknown id is left out with a note, but here that would change a result."""
    return [
        problem
        for name in ("actions", "holdings")
        if frames[name].height
        for problem in unknown_ids(frames[name], ("security_id", "other_id"), known, sources[name])
    ]


def passed_over(folder: Path) -> list[Finding]:
    """A note on each file or folder that only has a table's name."""
    findings = []
    for path in namesakes_in(folder):
        table = ALL_TABLES[path.stem.lower()]
        required = all_of(column.name for column in table.columns if column.required)
        findings.append(NAMESAKE(file=path.name, table=table.name, columns=required))
    return findings


def _misnamed(entries: list[Path]) -> tuple[Finding, ...]:
    """A file called dividend.csv would otherwise mean, silently, that none are paid."""
    absent = ALL_TABLES.keys() - {path.stem.lower() for path in entries}
    return tuple(
        MISNAMED_FILE(file=path.name, guess=advice)
        for path in entries
        if path.stem.lower() not in ALL_TABLES and (advice := did_you_mean(path.stem, absent))
    )
