"""A night against the nights already written: what has changed, and what must be restated."""

import math
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import NamedTuple

import polars as pl
from msgspec import Struct
from msgspec.structs import astuple

from colidx.analysis.performance import RETURN_TYPES
from colidx.jobs.nightly.night import Night
from colidx.jobs.review_words import STATUSES
from colidx.plurals import some
from colidx.text import Text

RECORD_FORMAT = 1
NOISE = 1e-10  # relative: another order of summing is not a correction
WEIGHT_STEP = 0.001  # until it is final, a pro-forma moves a little with every close
NOT_COMPUTED = Text("not computed")

_CHANGES = {
    **dict.fromkeys(("table", "security_id", "change"), pl.String),
    **dict.fromkeys(("before", "after"), pl.Float64),
    "detail": pl.String,
}
_RESTATEMENTS = {
    "date": pl.Date,
    **dict.fromkeys(("currency", "return_type"), pl.String),
    **dict.fromkeys(("old", "new"), pl.Float64),
}


class Difference(NamedTuple):
    """A row of the changes table."""

    table: str
    security_id: str | None
    change: str
    before: float | None = None
    after: float | None = None
    detail: str | None = None


class Restatement(Struct, frozen=True):
    date: date
    currency: str
    return_type: str
    old: float | None
    new: float | None  # None if the data no longer gives that level


class Record(Struct, frozen=True, kw_only=True):
    """What later nights need of this one, whatever the format of its tables.

    It is stored, and every release must read it: add fields with defaults, and change none.
    """

    format_version: int
    session: date
    definition_hash: str
    levels: dict[str, dict[str, float]]  # by currency, then return type
    restatements: list[Restatement]
    index_shares: dict[str, float]  # at the close
    breaches: list[str]
    effective_date: date
    status: str | None  # None if the review could not be computed
    proforma: dict[str, float]
    reserve: dict[str, int]


def record_of(night: Night, restatements: list[Restatement]) -> Record:
    def by_id(table: str, column: str) -> dict[str, int]:
        frame = night.tables.get(table)
        return {} if frame is None else dict(frame.select("security_id", column).iter_rows())

    summary = night.summary
    return Record(
        format_version=RECORD_FORMAT,
        session=night.session,
        definition_hash=summary["definition_hash"],
        levels={row["currency"]: {k: row[k] for k in RETURN_TYPES} for row in summary["levels"]},
        restatements=restatements,
        index_shares=dict(by_id("closing", "index_shares")),
        breaches=[f"{breach['per']} {breach['test']}" for breach in summary["drift"]],
        effective_date=date.fromisoformat(summary["effective_date"]),
        status=summary["status"],
        proforma=dict(by_id("proforma", "weight")),
        reserve=by_id("reserve", "rank"),
    )


def restate(written: Sequence[Record], history: pl.DataFrame) -> list[Restatement]:
    """The levels that differ from the last word on them. `written` is oldest first."""
    published: dict[tuple[date, str, str], float | None] = {}
    for record in written:
        published |= {(r.date, r.currency, r.return_type): r.new for r in record.restatements}
        for currency, levels in record.levels.items():
            published |= {(record.session, currency, k): level for k, level in levels.items()}
    since = min((day for day, _, _ in published), default=date.max)
    recent = history.filter(history["date"] >= since)
    rows = recent.rows_by_key(["date", "currency"], named=True, unique=True)
    restated = (
        Restatement(day, currency, kind, old, new)
        for (day, currency, kind), old in published.items()
        if not _same(old, new := rows.get((day, currency), {}).get(kind))
    )
    return sorted(restated, key=lambda r: (r.date, r.currency, RETURN_TYPES.index(r.return_type)))


def restatements_frame(restatements: Sequence[Restatement]) -> pl.DataFrame:
    frame = pl.DataFrame([astuple(row) for row in restatements], _RESTATEMENTS, orient="row")
    return frame.with_columns(change=pl.col("new") / pl.col("old") - 1)


def extent_of(sessions: Sequence[date], restatements: Sequence[Restatement]) -> Text:
    """'1 session (2022-03-22), by up to 0.6000%'."""
    days = some(sessions, "session")
    moves = [abs(row.new / row.old - 1) for row in restatements if row.old and row.new]
    return (
        Text("{sessions}, by up to {move:.4%}", sessions=days, move=max(moves)) if moves else days
    )


def changes_frame(differences: Sequence[Difference]) -> pl.DataFrame:
    return pl.DataFrame(list(map(tuple, differences)), _CHANGES, orient="row")


def differences(before: Record, after: Record) -> Iterator[Difference]:
    if before.definition_hash != after.definition_hash:
        detail = Text("the rules are not those of last night")
        yield Difference("summary", None, "definition", detail=detail)
    if before.effective_date != after.effective_date:
        detail = from_to(before.effective_date, after.effective_date)
        yield Difference("summary", None, "effective_date", detail=detail)
    if before.status != after.status:
        old, new = (STATUSES[r.status] if r.status else NOT_COMPUTED for r in (before, after))
        yield Difference("summary", None, "status", detail=from_to(old, new))
    yield from _by_line("closing", "index_shares", before.index_shares, after.index_shares)
    for breach in sorted({*before.breaches} ^ {*after.breaches}):
        change = "breached" if breach in after.breaches else "met"
        yield Difference("drift", None, change, detail=breach)
    if before.effective_date == after.effective_date and before.status and after.status:
        step = 0 if before.status == "final" else WEIGHT_STEP
        yield from _by_line("proforma", "weight", before.proforma, after.proforma, step)
        yield from _by_line("reserve", "rank", before.reserve, after.reserve)


def from_to(old: object, new: object) -> Text:
    return Text("{old} to {new}", old=old, new=new)


def _by_line(
    table: str, column: str, old: Mapping[str, float], new: Mapping[str, float], step: float = 0
) -> Iterator[Difference]:
    for name in sorted(new.keys() - old.keys()):
        yield Difference(table, name, "added", after=new[name])
    for name in sorted(old.keys() - new.keys()):
        yield Difference(table, name, "deleted", before=old[name])
    for name in sorted(old.keys() & new.keys()):
        if not _same(old[name], new[name]) and abs(new[name] - old[name]) >= step:
            yield Difference(table, name, column, old[name], new[name])


def _same(old: float | None, new: float | None) -> bool:
    return old is new if old is None or new is None else math.isclose(old, new, rel_tol=NOISE)
