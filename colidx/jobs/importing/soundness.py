"""An import must leave a sound folder sound, and store no announced basket that is not whole."""

from collections.abc import Mapping
from pathlib import Path

import polars as pl

from colidx.errors import ColidxError, Problem, raise_any
from colidx.findings.finding import Finding
from colidx.jobs.importing.merged import SOURCE, padded
from colidx.tables.folder import known_ids, load_folder
from colidx.tables.holdings import BASKET_KEY, announcement_problems, without_leftovers
from colidx.tables.reading import Conventions
from colidx.tables.schemas import ACTIONS, HOLDINGS, PRICES, SECURITIES, Table
from colidx.tables.stored import read_stored
from colidx.tables.validation import unknown_ids
from colidx.text import Text


def require_sound(
    folder: Path,
    after: Mapping[Table, pl.DataFrame],
    incoming: Mapping[Table, pl.DataFrame],
    conventions: Conventions,
) -> list[Finding]:
    """Raises with the rows at fault, or gives findings on what runs will leave out.

    `after` has the tables as they will be, of those that the import has read.
    """
    if not incoming.keys() & {HOLDINGS, ACTIONS, SECURITIES}:
        return []
    holdings, actions = (
        _placed(
            table,
            after[table] if table in after else read_stored(folder, table, conventions).rows,
            incoming,
        )
        for table in (HOLDINGS, ACTIONS)
    )
    announced = holdings.filter(pl.col("announced_on").is_not_null().any().over(BASKET_KEY))
    announced = announced.filter(pl.col("_file").is_not_null().any().over(BASKET_KEY))
    problems = list(announcement_problems(announced, HOLDINGS.name))
    findings: list[Finding] = []
    if SECURITIES in after:
        known = known_ids(after[SECURITIES], actions)
        problems += unknown_ids(announced, ("security_id",), known, HOLDINGS.name)
        holdings, findings = without_leftovers(holdings, known, padded(PRICES, after.get(PRICES)))
        unknown = unknown_ids(holdings, ("security_id",), known, HOLDINGS.name)
        unknown += unknown_ids(actions, ("security_id", "other_id"), known, ACTIONS.name)
        problems += unknown if unknown and _opens(folder, conventions) else []
    if problems:
        advice = Text("A new line's row for securities can go in the same import.")
        raise_any([*problems, Problem(str(folder), Text("nothing was stored"), advice)])
    return findings if HOLDINGS in incoming else []


def _placed(
    table: Table, rows: pl.DataFrame | None, incoming: Mapping[Table, pl.DataFrame]
) -> pl.DataFrame:
    """With the file and line of each row that this import brings."""
    rows = padded(table, rows).select(*table.schema).with_row_index("_row", offset=1)
    if table not in incoming:
        return rows.with_columns(_file=pl.lit(None, pl.String))
    places = incoming[table].select(*table.key, "_line", _file=SOURCE).unique(table.key)
    return rows.join(places, on=table.key, how="left", nulls_equal=True, maintain_order="left")


def _opens(folder: Path, conventions: Conventions) -> bool:
    try:
        load_folder(folder, conventions)
    except ColidxError:
        return False
    return True
