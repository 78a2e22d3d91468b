"""Every row filed once, under an id that names its line whatever the date."""

from dataclasses import replace

import polars as pl
from polars import col

from colidx.errors import raise_any
from colidx.market.identities import Identities
from colidx.market.lines import Lines
from colidx.tables.folder import Tables
from colidx.tables.schemas import ACTIONS, DIVIDENDS, HOLDERS, SHARES, TABLES, Table
from colidx.tables.validation import conflicts, numbered
from colidx.vocabulary.actions import EXITS

_DATED_BY = {
    **dict.fromkeys(("prices", "shares", "actions", "holders"), "date"),
    **{"dividends": "ex_date", "memberships": "from"},
}
_STRAYS = pl.Schema(
    {"table": pl.String, "security_id": pl.String, "first": pl.Date, "last": pl.Date}
    | {"rows": pl.UInt32}
)


def file_by_line(tables: Tables, lines: Lines) -> tuple[Tables, pl.DataFrame]:
    """Also returns a count, by table and id, of the rows left out because their id was free."""
    frames, strays = dict(tables.frames), [pl.DataFrame(schema=_STRAYS)]
    if lines.identities.renames:
        spelt = [lines.identities.spelt(name) for name in frames["dividends"]["security_id"]]
        frames["dividends"] = frames["dividends"].hstack([pl.Series("_filed", spelt, pl.String)])
    if reused := _spells(lines.identities):
        spells = pl.DataFrame(reused, ("_id", "_since", "_key", "_rows"), orient="row")
        for name in _DATED_BY:
            frame = frames[name] if name in frames else tables[name]
            frames[name], left_out = _by_tenure(frame, name, lines, spells.sort("_since"))
            strays.append(left_out)
    for table in (SHARES, ACTIONS, HOLDERS, DIVIDENDS):
        frames[table.name] = _once(frames[table.name], table, lines, tables.sources[table.name])
    return replace(tables, frames=frames), pl.concat(strays)


def _spells(identities: Identities) -> list[tuple[object, ...]]:
    reused = ((name, found) for name, found in identities.spells.items() if len(found) > 1)
    return [(name, *spell) for name, found in reused for spell in found]


def _by_tenure(
    frame: pl.DataFrame, name: str, lines: Lines, spells: pl.DataFrame
) -> tuple[pl.DataFrame, pl.DataFrame]:
    ids, day, reused = lines.identities, _DATED_BY[name], set(spells["_id"])
    if name == "actions":
        frame = _with_other_lines(frame, ids)
    spelt = {n: s for n in frame["security_id"].unique() if (s := ids.spelt(n)) in reused}
    rows = frame.select(day, "security_id").with_row_index("_at")
    rows = rows.filter(col("security_id").is_in(list(spelt))).sort(day)
    rows = rows.with_columns(_id=col("security_id").cast(pl.String).replace(spelt))
    rows = rows.join_asof(spells, left_on=day, right_on="_since", by="_id", check_sortedness=False)
    if name == "actions":
        rows = _with_leavers(rows, frame, ids)
    dropped = col("_rows").is_in(["stray", "copy"] if name == "prices" else ["stray"])
    moved = rows.filter(~dropped, col("_key") != col("_id"))
    if not moved.height and not rows.filter(dropped).height:
        return frame, pl.DataFrame(schema=_STRAYS)
    frame = numbered(frame)
    keys = frame["security_id"].cast(pl.String).scatter(moved["_at"], moved["_key"])
    is_kept = ~pl.int_range(frame.height, eager=True).is_in(rows.filter(dropped)["_at"].implode())
    kept = frame.with_columns(keys).filter(is_kept)
    strays = rows.filter(_rows="stray")
    if name != "prices":
        strays = strays.filter(
            ~_are_copies(frame[strays["_at"]], strays["_key"], kept, name, lines)
        )
    counts = strays.group_by(table=pl.lit(name), security_id="_id").agg(
        first=col(day).min(), last=col(day).max(), rows=pl.len()
    )
    return kept, counts.sort("security_id")


def _with_other_lines(actions: pl.DataFrame, ids: Identities) -> pl.DataFrame:
    others = [
        ids.spell(name, day).key if len(ids.spells.get(name, ())) > 1 else other
        for other, day in actions.select("other_id", "date").iter_rows()
        for name in [ids.spelt(other or "")]
    ]
    return actions.with_columns(pl.Series("other_id", others, pl.String))


def _with_leavers(rows: pl.DataFrame, actions: pl.DataFrame, ids: Identities) -> pl.DataFrame:
    """A rename or an exit is of the line that had the id until that morning."""
    renamed = {(rename.day, rename.key) for rename in ids.renames}
    keys, states = rows["_key"].to_list(), rows["_rows"].to_list()
    for n, (at, name, day) in enumerate(rows.select("_at", "_id", "date").iter_rows()):
        if (kind := actions["kind"][at]) == "rename":
            holders = [t.key for t in ids.spells[name] if t.since < day]
            keys[n], states[n] = next(k for k in holders[::-1] if (day, k) in renamed), "own"
        elif kind in EXITS and (name, day) in ids.exits:
            keys[n], states[n] = ids.exits[name, day], "own"
    return rows.with_columns(_key=pl.Series(keys, dtype=pl.String), _rows=pl.Series(states))


def _are_copies(
    strays: pl.DataFrame, keys: pl.Series, kept: pl.DataFrame, name: str, lines: Lines
) -> pl.Series:
    """Whether each says just what a row of the id's last line says."""
    figures = [column for column in TABLES[name].schema if column != "security_id"]

    def said(rows: pl.DataFrame, ids: pl.Series) -> list[tuple[object, ...]]:
        return list(zip(lines.locate(ids).tolist(), rows.select(figures).rows(), strict=True))

    known = set(said(kept, kept["security_id"])) if strays.height else set()
    return pl.Series([row in known for row in said(strays, keys)], dtype=pl.Boolean)


def _once(frame: pl.DataFrame, table: Table, lines: Lines, source: str) -> pl.DataFrame:
    """Without rows that repeat another under a second id of the line. They must not disagree."""
    names: dict[int | str, str] = {}
    ids = frame["security_id"].unique().sort().to_list()
    same = {n: names.setdefault(n if (line := lines.find(n)) < 0 else line, n) for n in ids}
    if len(names) == len(ids) and not lines.identities.renames:
        return frame
    rows = frame.with_columns(col("security_id").replace(same))
    if table.key:
        raise_any(conflicts(rows, table, source))
        return frame.filter(rows.select(pl.struct(table.key).is_first_distinct()).to_series())
    if "_filed" not in frame:
        return frame
    # Equal dividends under one id add up, but not with their copies under another.
    alike = ("security_id", "ex_date", "amount")
    nth = pl.int_range(pl.len()).over(*alike, "_filed").alias("_nth")
    return frame.filter(rows.select(pl.struct(*alike, nth).is_first_distinct()).to_series())
