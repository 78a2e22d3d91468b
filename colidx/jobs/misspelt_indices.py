"""Official levels or holdings under a slip of an index's id, which no run of it would use."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path

import polars as pl

from colidx.definition.lookup import EXAMPLES, known
from colidx.errors import ColidxError
from colidx.findings.catalogue.folder import MISSPELT_INDEX
from colidx.findings.finding import Finding
from colidx.plurals import all_of
from colidx.tables.reading.words import word
from colidx.tables.schemas import HOLDINGS, OFFICIAL_LEVELS

INDEX_TABLES = (HOLDINGS, OFFICIAL_LEVELS)
_NEAR = 0.8  # as near as "smlal" is to "small"


def misspelt_indices(
    tables: Mapping[str, pl.DataFrame], defined: Iterable[str] = ()
) -> list[Finding]:
    """A finding for each index that has no definition, and nearly the id of another.

    Benchmarks need no definition and often have like names, so among themselves only
    punctuation counts as a slip.
    """
    held = {table: _folded(rows["index"].drop_nulls().unique()) for table, rows in tables.items()}
    if not (stored := set().union(*held.values())):
        return []
    ids = _folded(defined)
    with suppress(ColidxError, OSError):  # the commands that need a definition report this
        ids |= _folded(known(Path(), EXAMPLES))
    findings = []
    for index in sorted(stored - ids):
        namesakes = sorted(
            (other for other in ids | stored if word(other) == word(index)),
            key=lambda other: (other not in ids, len(other), other),
        )
        nearest = [*get_close_matches(index[:100], sorted(ids), 1, _NEAR), index]
        meant = namesakes[0] if namesakes[0] != index else nearest[0]
        if meant != index:
            where = all_of(table for table, names in held.items() if index in names)
            findings.append(MISSPELT_INDEX(index=index, tables=where, meant=meant))
    return findings


def _folded(names: Iterable[str]) -> set[str]:
    return {name.strip().lower() for name in names}
