"""Corporate actions into their table, where a corrected merger takes the wrong one's place."""

from collections.abc import Collection
from datetime import date
from typing import Any

import polars as pl

from colidx.errors import Problem
from colidx.jobs.importing.merged import Merged
from colidx.jobs.importing.merging.by_key import merge_on
from colidx.jobs.importing.merging.conflicts import key_of, place_of
from colidx.tables.reading.body import MOST_REPEATS
from colidx.tables.schemas import ACTIONS
from colidx.text import Text

_Merger = tuple[date, str, str | None]  # the day, the target and the acquirer


def merge_actions(stored: pl.DataFrame, incoming: pl.DataFrame) -> Merged:
    """The acquirer is part of the key, so a corrected merger would stay beside the wrong one."""
    old, new = _mergers(stored), _mergers(incoming)
    rivals = {
        wrong: rival for wrong in old if wrong not in new and (rival := _rival(wrong, old, new))
    }
    conflicts = [_conflict(new[rival], wrong) for wrong, rival in rivals.items()]
    keys = stored.select("kind", "date", "security_id", "other_id").iter_rows()
    is_kept = pl.Series(
        [key[0] != "merger" or key[1:] not in rivals for key in keys], dtype=pl.Boolean
    )
    merged = merge_on(ACTIONS.key, ACTIONS, stored.filter(is_kept), incoming)
    replacing = set(rivals.values())
    added = merged.added - len(replacing - set(old))
    return merged._replace(
        added=added,
        # A row may also have been counted for a new ratio.
        replaced=min(merged.replaced + len(replacing), merged.read - added),
        conflicts=[*conflicts[:MOST_REPEATS], *merged.conflicts],
    )


def _conflict(row: dict[str, Any], stored: _Merger) -> Problem:
    _, target, other = stored
    message = Text(
        "the acquirer of {key} is {acquirer}, but a merger of {target} into {other} is stored",
        key=key_of(row, ("security_id", "date")),
        acquirer=row["other_id"],
        target=target,
        other=other,
    )
    return Problem(place_of(row), message)


def _mergers(actions: pl.DataFrame) -> dict[_Merger, dict[str, Any]]:
    rows = actions.filter(kind="merger").to_dicts()
    return {(row["date"], row["security_id"], row["other_id"]): row for row in rows}


def _rival(wrong: _Merger, old: Collection[_Merger], new: Collection[_Merger]) -> _Merger | None:
    """The new merger that has the same target, or that leaves this one out of a stored circle."""
    day, target, line = wrong
    that_day = {merger[1]: merger for merger in new if merger[0] == day}
    if target in that_day:
        return None if that_day[target] in old else that_day[target]
    while line and (step := that_day.pop(line, None)) and step in old:
        if (line := step[2]) == target:
            return step
    return None
