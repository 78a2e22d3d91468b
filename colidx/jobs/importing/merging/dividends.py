"""Dividends into their table, which has no key: a line may pay twice on one day."""

from pathlib import Path

import polars as pl

from colidx.errors import raise_any
from colidx.findings.catalogue.imports import BESIDE_ANOTHER_PAYMENT
from colidx.findings.finding import Finding
from colidx.jobs.importing.merged import PAYMENT_DAY, SOURCE, Merged
from colidx.jobs.importing.merging.by_key import merge_on
from colidx.jobs.importing.merging.conflicts import with_another_row, with_stored
from colidx.plurals import listed
from colidx.tables.reading import Conventions
from colidx.tables.reading.body import MOST_REPEATS
from colidx.tables.reading.partitions import folders_of, holding
from colidx.tables.schemas import DIVIDENDS
from colidx.vendors.rows import figure

_STATEMENT = (*PAYMENT_DAY, "_kind")  # what a file lists in full: a day, or one kind of a day


def merge_dividends(stored: pl.DataFrame, incoming: pl.DataFrame) -> Merged:
    """Payments of one day add up, so they are matched by amount.

    A day on which each side has a payment that the other lacks is a conflict: storing both
    would pay a corrected dividend twice. A file in a folder `kind=` speaks for that kind alone.
    """
    stored, incoming = _by_statement(stored, incoming)
    _refuse_rival_days(incoming)
    payment = (*_STATEMENT, "amount")
    key = (*payment, "_nth")
    stored = stored.with_columns(_nth=pl.int_range(pl.len()).over(payment))
    incoming = incoming.with_columns(_nth=pl.int_range(pl.len()).over(*payment, "_list"))
    unmatched = incoming.join(stored, on=key, how="anti").unique(key, maintain_order=True)
    # On a day stored under two spellings, the file's payments are all that there are.
    restated = incoming.join(stored.filter("_twice"), on=PAYMENT_DAY, how="semi")
    rivalling = pl.concat([unmatched, restated]).unique(key, maintain_order=True)
    outdated = stored.join(incoming, on=key, how="anti").join(rivalling, on=_STATEMENT, how="semi")
    rivals = outdated.group_by(_STATEMENT).agg(_stored="amount")
    clashes = rivalling.join(rivals, on=_STATEMENT, maintain_order="left")
    conflicts = [
        with_stored(row, PAYMENT_DAY, "amount", row["amount"], _as_sum(row["_stored"]))
        for row in clashes.head(MOST_REPEATS).iter_rows(named=True)
    ]
    kept = stored.join(outdated, on=key, how="anti").with_columns(_twice=False)
    merged = merge_on(key, DIVIDENDS, kept, incoming)
    added = merged.added - clashes.join(unmatched, on=key, how="semi").height
    replaced = min(merged.replaced + clashes.height, merged.read - added)
    return merged._replace(
        added=added,
        completed=min(merged.completed, merged.read - added - replaced),
        replaced=replaced,
        conflicts=[*conflicts, *merged.conflicts],
        findings=_added_beside(stored.join(incoming, on=_STATEMENT, how="anti"), unmatched),
    )


def _by_statement(
    stored: pl.DataFrame, incoming: pl.DataFrame
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Both with `_kind`, and the incoming rows with the `_list` that each is from."""
    incoming = incoming.with_columns(_list=_dividend_lists(incoming[SOURCE]))
    by_kind = incoming.filter(pl.col(SOURCE).is_in(_split_by_kind(incoming[SOURCE])))
    by_kind = by_kind.join(stored.filter("_twice"), on=PAYMENT_DAY, how="anti")
    return _with_kind_apart(stored, by_kind), _with_kind_apart(incoming, by_kind)


def _with_kind_apart(rows: pl.DataFrame, by_kind: pl.DataFrame) -> pl.DataFrame:
    """`_kind` is the kind on the days of `by_kind`, and empty on all others."""
    days = by_kind.select(PAYMENT_DAY).unique().with_columns(_kind=True)
    kind = pl.when("_kind").then(pl.col("kind").fill_null("regular")).otherwise(pl.lit(""))
    rows = rows.join(days, on=PAYMENT_DAY, how="left", maintain_order="left")
    return rows.with_columns(_kind=kind)


def _added_beside(others: pl.DataFrame, added: pl.DataFrame) -> list[Finding]:
    days = added.join(others, on=PAYMENT_DAY, how="semi").select(PAYMENT_DAY).unique()
    if days.is_empty():
        return []
    payments = listed([f"{security} {day}" for security, day in sorted(days.rows())], 4)
    return [BESIDE_ANOTHER_PAYMENT(lines=sorted(set(days["security_id"])), payments=payments)]


def _as_sum(amounts: list[float]) -> str:
    return " + ".join(map(figure, amounts))


def _refuse_rival_days(incoming: pl.DataFrame) -> None:
    days = incoming.group_by(*_STATEMENT, "_list", maintain_order=True).agg(
        pl.col("amount").sort(), pl.first(SOURCE, "_line")
    )
    first = pl.struct("amount", SOURCE).first().over(_STATEMENT)
    wrong = days.with_columns(_first=first).filter(
        pl.col("amount") != pl.col("_first").struct["amount"]
    )
    raise_any(
        with_another_row(row, PAYMENT_DAY, "amount", row["_first"])
        for row in wrong.head(MOST_REPEATS).iter_rows(named=True)
    )


def _dividend_lists(sources: pl.Series) -> pl.Series:
    """One name for the files that a list of dividends was split into, by kind or currency."""
    names = {source: _unsplit(Path(source)) for source in sources.unique()}
    return sources.replace(names)


def _split_by_kind(sources: pl.Series) -> list[str]:
    return [
        source
        for source in sources.unique()
        for column, _ in holding(folders_of(Path(source), Path()), DIVIDENDS, Conventions())
        if column.name == "kind"
    ]


def _unsplit(file: Path) -> str:
    held = holding(folders_of(file, Path()), DIVIDENDS, Conventions())
    split = {folder.path.name for column, folder in held if not column.required}
    return str(Path(*("*" if part in split else part for part in file.parts)))
