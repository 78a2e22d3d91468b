"""`securities` from the reference of the BVC's lines, wherever the user has said nothing.

A row lists the cells that came from it. The user's replace those with no conflict. A line that
the folder already lists takes none, as they would change its past.
"""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

import polars as pl
from polars import col

from colidx.findings.catalogue.imports import (
    DESCRIBED_FROM_REFERENCE,
    KEPT_AS_LISTED,
    LEFT_UNLISTED,
    NOT_IN_REFERENCE,
    RENAME_MISSING,
)
from colidx.findings.finding import Finding
from colidx.jobs.importing.merged import Merged, padded, recounted
from colidx.jobs.importing.merging.editions import with_origin, without_empty_origin
from colidx.jobs.importing.merging.own_columns import merge_with_own
from colidx.jobs.importing.reclassified import CLASSIFYING
from colidx.jobs.importing.spelling import Spelling, fold
from colidx.market.lines import DEFAULTS
from colidx.plurals import listed
from colidx.tables.schemas import ORIGIN, SECURITIES
from colidx.vendors.bvc_reference import COMPILED_ON, REFERENCE, facts_of, later_tickers

_FACTS = [name for name in SECURITIES.schema if name not in SECURITIES.key]
Cells = dict[str, Any]


def merge_securities(
    stored: pl.DataFrame | None,
    incoming: pl.DataFrame,
    spelling: Spelling,
    replace: bool,
    members: Collection[str],
    renames: dict[str, str],
    is_hand_kept: bool,
) -> Merged:
    """`members` of a basket must be listed. A table kept by hand is changed for them alone."""
    own = incoming.filter(col(ORIGIN).is_null())
    if own.height == incoming.height and (stored is None or ORIGIN not in stored.columns):
        return merge_with_own(SECURITIES, stored, incoming, spelling, replace)
    asked = spelling.applied(SECURITIES, incoming.drop_nulls(ORIGIN))
    asked = asked.sort("name", nulls_last=True).unique("security_id", keep="first")
    held, supplied = _taken_apart(stored, spelling)
    merged = merge_with_own(SECURITIES, held, own, spelling, replace)
    rows = padded(SECURITIES, merged.rows).to_dicts()
    listed_ids = {fold(row["security_id"]) for row in rows}
    needed = set(map(fold, members)) - listed_ids
    earlier = {fold(row["security_id"]): row for row in padded(SECURITIES, stored).to_dicts()}
    wanted = [
        row
        for row in asked.to_dicts()
        if fold(row["security_id"]) not in earlier
        and not _is_listed_as_before(row["security_id"], renames, listed_ids)
        and (own.height or not is_hand_kept or fold(row["security_id"]) in needed)
    ]
    rows = _filled_in(rows, _with_new_cells(supplied, wanted, needed, _companies(earlier)))
    merged = merged._replace(rows=_frame(rows, merged.rows), read=own.height + asked.height)
    merged = recounted(SECURITIES.widened(own), stored, merged)

    findings = list(merged.findings)
    if wanted and (merged.added or merged.completed):
        findings.insert(0, DESCRIBED_FROM_REFERENCE(compiled_on=COMPILED_ON))
    ids = {row["security_id"] for row in rows}
    new_ids = [row["security_id"] for row in wanted if fold(row["security_id"]) not in listed_ids]
    if not is_hand_kept and (kept := _kept_as_listed(asked["security_id"], rows)):
        findings.append(KEPT_AS_LISTED(lines=kept))
    findings += _not_in_reference(new_ids, ids)
    findings += _missing_renames(ids, asked["security_id"], renames)
    return merged._replace(findings=findings)


def _taken_apart(
    stored: pl.DataFrame | None, spelling: Spelling
) -> tuple[pl.DataFrame | None, dict[str, Cells]]:
    """The user's rows, and by id the cells that were supplied."""
    if stored is None or ORIGIN not in stored.columns:
        return stored, {}
    rows, supplied = [], {}
    for row in with_origin(stored).to_dicts():
        if columns := [name for name in (row.pop(ORIGIN) or "").split() if row.get(name)]:
            name = spelling.of("security_id", row["security_id"])
            supplied[name] = {column: row.pop(column) for column in columns}
        if not columns or sum(cell is not None for cell in row.values()) > 1:
            rows.append(row)
    return pl.DataFrame(rows, stored.drop(ORIGIN).schema), supplied


def _is_listed_as_before(name: str, renames: Mapping[str, str], listed_ids: set[str]) -> bool:
    """Whether the user's row under a line's old id goes on describing it."""
    return fold(renames.get(fold(name), "")) in listed_ids - {fold(name)}


def _with_new_cells(
    supplied: dict[str, Cells], wanted: list[Cells], needed: set[str], companies: Mapping[str, str]
) -> dict[str, Cells]:
    """From the reference, else from the bulletin's row. A line joins its listed siblings."""
    supplied = dict(supplied)
    for row in wanted:
        name = row["security_id"]
        facts = facts_of(name) or {column: row[column] for column in _FACTS if row[column]}
        if company := companies.get(facts_of(name).get("company_id", "")):
            facts["company_id"] = company
        if facts or fold(name) in needed:
            supplied[name] = facts or {"name": name}
    return supplied


def _companies(earlier: Mapping[str, Cells]) -> dict[str, str]:
    """What the folder calls each company of the reference: by default, a line's own id."""
    return {
        company: row["company_id"] or row["security_id"]
        for _, row in sorted(earlier.items(), reverse=True)
        if (company := facts_of(row["security_id"]).get("company_id"))
    }


def _filled_in(own: list[Cells], supplied: dict[str, Cells]) -> list[Cells]:
    """The user's rows with supplied cells in their gaps, and a row for each other supplied id."""
    rows = [dict(row) for row in own]
    undated = {fold(row["security_id"]): row for row in rows if row["date"] is None}
    companies = _own_company_names(rows)
    for name, facts in supplied.items():
        if not (row := undated.get(fold(name), {})):
            rows.append(row := {"security_id": name})
        # The user's name for a company must reach its other lines, or it would count as two.
        if (company := facts_of(name).get("company_id")) and company in companies:
            facts = facts | {"company_id": companies[company]}
        filled = {
            column: facts[column] for column in _FACTS if column in facts and not row.get(column)
        }
        row |= filled | {ORIGIN: f"{REFERENCE}: {' '.join(filled)}" if filled else None}
    return rows


def _own_company_names(rows: list[Cells]) -> dict[str | None, str]:
    """The user's name for each company of the reference."""
    return {
        facts_of(row["security_id"]).get("company_id"): row["company_id"]
        for row in reversed(rows)
        if row["company_id"] and row["date"] is None
    }


def _frame(rows: list[Cells], own: pl.DataFrame) -> pl.DataFrame:
    frame = pl.DataFrame(rows, {**padded(SECURITIES, own).schema, ORIGIN: pl.String})
    empty = [name for name in (*_FACTS, "date") if not frame[name].count()]
    return without_empty_origin(frame.sort(SECURITIES.key).drop(empty))


def _kept_as_listed(asked: pl.Series, rows: list[Cells]) -> list[str]:
    """The lines with an empty cell whose default is not what the reference says."""
    given = {(fold(row["security_id"]), name) for row in rows for name in _FACTS if row.get(name)}
    ids = {fold(row["security_id"]) for row in rows}
    return sorted(
        line
        for line in asked
        if fold(line) in ids
        and any(
            fact != {"company_id": line, **DEFAULTS}.get(name) and (fold(line), name) not in given
            for name, fact in facts_of(line).items()
            if name in CLASSIFYING
        )
    )


def _not_in_reference(new_ids: list[str], stored_ids: set[str]) -> Iterator[Finding]:
    unknown = sorted(name for name in new_ids if not facts_of(name))
    if bare := [name for name in unknown if name in stored_ids]:
        yield NOT_IN_REFERENCE(lines=bare, names=listed(bare, 30))
    if absent := [name for name in unknown if name not in stored_ids]:
        yield LEFT_UNLISTED(lines=absent, names=listed(absent, 30))


def _missing_renames(
    stored_ids: set[str], asked: pl.Series, renames: Mapping[str, str]
) -> Iterator[Finding]:
    for old, new in later_tickers().items():
        if {old, new} <= stored_ids and (old in asked or new in asked) and fold(new) not in renames:
            yield RENAME_MISSING(lines=[old, new], new=new)
