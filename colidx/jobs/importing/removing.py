"""Stored rows out of a table, by the keys of a file's rows."""

from collections import defaultdict
from math import isclose
from typing import Any

import polars as pl

from colidx.findings.catalogue.imports import NOTHING_TO_REMOVE
from colidx.findings.finding import Finding
from colidx.jobs.importing.merged import PAYMENT_DAY, Merged, padded
from colidx.jobs.importing.merging.conflicts import key_of, place_of
from colidx.jobs.importing.spelling import Spelling
from colidx.plurals import counted, listed
from colidx.tables.schemas import DIVIDENDS, FIGURES, Table
from colidx.text import Text

_AT, _NTH = "_at", "_nth"


def remove(
    table: Table, stored: pl.DataFrame | None, incoming: pl.DataFrame, spelling: Spelling
) -> Merged:
    """What is left is spelt as it was."""
    held = spelling.applied(table, padded(table, stored)).with_row_index(_AT)
    wanted = spelling.applied(table, incoming).with_row_index(_NTH)
    if table is DIVIDENDS:
        pairs = _payments(held, wanted)
    else:
        pairs = held.select(_AT, *table.key).join(wanted, on=table.key, nulls_equal=True)
    is_gone = held[_AT].is_in(pairs[_AT].implode())
    left = padded(table, None) if stored is None else stored.filter(~is_gone)
    if table is FIGURES and stored is not None:
        left, pairs = _without_figures(stored, pairs)
        is_gone = held[_AT].is_in(pairs[_AT].implode())
    absent = wanted.join(pairs, on=_NTH, how="anti", maintain_order="left")
    findings = [_not_stored(table, absent)] if absent.height else []
    removed = int(is_gone.sum())
    return Merged(left, incoming.height, removed=removed, absent=absent.height, findings=findings)


def _without_figures(
    stored: pl.DataFrame, pairs: pl.DataFrame
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """What is left, and the pairs that took something.

    A file takes only the figures that it has columns for, since the others came from other
    files. One with none takes whole rows. A row or a column that this empties goes too.
    """
    named, at = FIGURES.own_columns(pairs), pl.int_range(pl.len())
    is_whole = pl.all_horizontal(True, *(pl.col(name).is_null() for name in named))
    left, taking = stored, [pairs.filter(is_whole)]
    for name in (name for name in named if name in stored.columns):
        taking.append(
            pairs.filter(pairs[name].is_not_null(), stored[name][pairs[_AT]].is_not_null())
        )
        left = left.with_columns(pl.when(~at.is_in(taking[-1][_AT].implode())).then(name))
    pairs = pl.concat(taking)
    figures = [name for name in FIGURES.own_columns(left) if left[name].dtype.is_numeric()]
    is_emptied = at.is_in(pairs[_AT].implode()) & pl.all_horizontal(pl.col(figures).is_null())
    left = left.filter(~is_emptied if figures else True, ~at.is_in(taking[0][_AT].implode()))
    return left.drop(n for n in figures if stored[n].count() and not left[n].count()), pairs


def _payments(held: pl.DataFrame, wanted: pl.DataFrame) -> pl.DataFrame:
    """A row with an amount takes one payment, so that one of two equal ones can go.

    A row with none takes all of its day that agree with its other cells.
    """
    days = defaultdict(list)
    for payment in held.join(wanted, on=PAYMENT_DAY, how="semi").sort(_AT).to_dicts():
        days[payment["security_id"], payment["ex_date"]].append(payment)
    pairs = []
    for row in wanted.sort(pl.col("amount").is_null(), maintain_order=True).to_dicts():
        day = days[row["security_id"], row["ex_date"]]
        found = [payment for payment in day if _agrees(payment, row)]
        if found and row["amount"] is not None:
            # The likest, and of those the later: the first is the more likely to be meant to stay.
            found = [max(found[::-1], key=lambda p: sum(p[n] == row[n] for n in DIVIDENDS.schema))]
        for payment in found:
            day.remove(payment)
            pairs.append((payment[_AT], row[_NTH]))
    index = pl.get_index_type()
    return pl.DataFrame(pairs, {_AT: index, _NTH: index}, orient="row")


def _agrees(payment: dict[str, Any], row: dict[str, Any]) -> bool:
    return (
        (row["amount"] is None or isclose(row["amount"], payment["amount"] or 0, rel_tol=1e-14))
        and row["kind"] in (None, payment["kind"] or "regular")
        and (payment["currency"] is None or row["currency"] in (None, payment["currency"]))
    )


def _not_stored(table: Table, absent: pl.DataFrame) -> Finding:
    key = table.key or (*PAYMENT_DAY, "amount")
    rows = [f"{key_of(row, key)} ({place_of(row)})" for row in absent.head(3).to_dicts()]
    examples = listed(rows)
    if absent.height > len(rows):
        examples = Text("{examples}, and others", examples=examples)
    return NOTHING_TO_REMOVE(
        table=table.name, rows=counted(absent.height, "row"), examples=examples, key=listed(key)
    )
