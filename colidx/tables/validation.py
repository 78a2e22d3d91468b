"""What can be said against a table's rows without looking at another table."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import polars as pl
from polars import col

from colidx.errors import Problem, did_you_mean, in_column, suggest
from colidx.tables.schemas import (
    DIVIDEND_KINDS,
    RETURN_KINDS,
    SUSPENSION_REASONS,
    Table,
)
from colidx.text import Text, sentences
from colidx.vocabulary.actions import KINDS, TABLE_KINDS

MOST_OF_A_KIND = 10
YEARS = (1900, 2200)


class Fault(NamedTuple):
    """Rows for which `is_wrong` is true are wrong in `column`."""

    column: str
    is_wrong: pl.Expr
    message: Text
    advice: Text | tuple[str, ...]  # a tuple holds the values allowed


def place_of(row: dict[str, Any], source: str) -> str:
    """A row's place: its line in a text file, else its number."""
    file = row.get("_file") or source
    if row.get("_line") is not None:
        return f"{file}:{row['_line']}"
    has_number = row.get("_row") is not None
    return Text("{file}, row {row!s}", file=file, row=row["_row"]) if has_number else file


def numbered(frame: pl.DataFrame) -> pl.DataFrame:
    return frame if "_row" in frame.columns else frame.with_row_index("_row", offset=1)


def folded(column: str) -> pl.Expr:
    """Text in which letter case and stray spaces do not matter."""
    return col(column).str.strip_chars().str.to_lowercase()


def word(column: str) -> pl.Expr:
    """A keyword as people type it: 'Spin-off' is spin_off."""
    return folded(column).str.replace_all(r"[\s-]+", "_")


def row_problems(frame: pl.DataFrame, table: Table, source: str) -> list[Problem]:
    """Every empty, impossible or out-of-range value in a typed frame."""
    absent = [name for name in table.schema if name not in frame.columns]
    rows = frame.lazy().with_columns(
        pl.lit(None, table.schema[name]).alias(name) for name in absent
    )
    faults = [*_column_faults(table, frame), *_TABLE_FAULTS.get(table.name, ())]
    if not faults:
        return []
    query = rows.select(f.is_wrong.any().alias(str(n)) for n, f in enumerate(faults))
    hits = query.collect(engine="in-memory").row(0)
    return [
        problem
        for fault, hit in zip(faults, hits, strict=True)
        if hit
        for problem in describe(numbered(rows.collect()).filter(fault.is_wrong), fault, source)
    ]


def describe(rows: pl.DataFrame, fault: Fault, source: str) -> Iterator[Problem]:
    for row in rows.head(MOST_OF_A_KIND).iter_rows(named=True):
        value = row[fault.column]
        if isinstance(value, float):
            shown = f"{value:.15g}"
        else:
            shown = "" if value is None else f"'{value}'"
        whose = row.get("security_id") if fault.column != "security_id" else None
        yield Problem(
            in_column(place_of(row, source), fault.column),
            sentences(shown, fault.message, f"({whose})" if whose else ""),
            fault.advice if isinstance(fault.advice, Text) else suggest(str(value), fault.advice),
        )
    if rows.height > MOST_OF_A_KIND:
        more = rows.height - MOST_OF_A_KIND
        yield Problem(
            in_column(source, fault.column), Text("{more:,} more rows have that fault", more=more)
        )


def conflicts(frame: pl.DataFrame, table: Table, source: str) -> list[Problem]:
    """Rows that share a key and disagree. A row that is merely repeated is no conflict."""
    values = [name for name in table.schema if name in frame.columns]
    key = [name for name in table.key if name in values]
    rows = numbered(frame).unique(values, keep="first", maintain_order=True)
    groups = rows.filter(pl.struct(key).is_duplicated()).partition_by(key)
    problems = []
    for group in groups[:MOST_OF_A_KIND]:
        first, second = group.head(2).iter_rows(named=True)
        column = next(name for name in values if first[name] != second[name])
        subject = " ".join(str(first[name]) for name in key if first[name] is not None)
        problems.append(
            Problem(
                in_column(place_of(second, source), column),
                Text(
                    "{subject} has {second!s} here but {first!s} at {place}",
                    subject=subject,
                    second=second[column],
                    first=first[column],
                    place=place_of(first, source),
                ),
                Text("Delete the row that is wrong, or import the right one with --replace."),
            )
        )
    if len(groups) > MOST_OF_A_KIND:
        problems.append(
            Problem(
                source, Text("{count:,} more rows conflict", count=len(groups) - MOST_OF_A_KIND)
            )
        )
    return problems


def unknown_ids(
    frame: pl.DataFrame, columns: tuple[str, ...], known: list[str], source: str
) -> list[Problem]:
    """Rows that name a security that is not among `known`."""
    lowered = [name.lower() for name in known]
    problems = []
    for column in (name for name in columns if name in frame.columns):
        rows = numbered(frame).filter(~folded(column).is_in(lowered))
        for row in rows.head(MOST_OF_A_KIND).iter_rows(named=True):
            advice = did_you_mean(row[column], known) or Text(
                "Add it to securities, or delete the row."
            )
            place = in_column(place_of(row, source), column)
            problems.append(
                Problem(place, Text("'{line}' is not in securities", line=row[column]), advice)
            )
        if rows.height > MOST_OF_A_KIND:
            more = rows.height - MOST_OF_A_KIND
            problems.append(
                Problem(source, Text("{more:,} more rows name an unknown security", more=more))
            )
    return problems


def _column_faults(table: Table, frame: pl.DataFrame) -> Iterator[Fault]:
    """The faults that a column's null count and range leave possible, which is quick to see."""
    for name, kind, required in table.columns:
        if name not in frame.columns:
            continue
        if required and name != "close" and frame[name].null_count():
            advice = Text("Fill it or delete the row.")
            yield Fault(name, col(name).is_null(), Text("the cell is empty"), advice)
        if kind == "text":
            continue
        low: Any = frame[name].min()
        high: Any = frame[name].max()
        if low is None:
            continue
        if kind == "date":
            if low.year < YEARS[0] or high.year > YEARS[1]:
                outside = ~col(name).dt.year().is_between(*YEARS)
                yield Fault(name, outside, Text("is not a plausible date"), Text("Check the year."))
            continue
        if max(-low, high) > 1e30:
            yield Fault(
                name, col(name).abs() > 1e30, Text("is too large"), Text("Check the figure.")
            )
        if kind == "figure":
            continue
        if kind == "fraction" and high > 1:
            advice = Text("Write a fraction of 1 (0.45) or a percentage (45%).")
            yield Fault(name, col(name) > 1, Text("is more than 1"), advice)
        if low < 0 and name != "value":
            yield Fault(
                name, col(name) < 0, Text("is negative"), Text("Correct it or delete the row.")
            )
        if low <= 0 and name in _NEVER_ZERO:
            yield Fault(name, col(name) == 0, Text("must be above zero"), _NEVER_ZERO[name])


def _unknown(column: str, known: tuple[str, ...], where: pl.Expr | bool = True) -> Fault:
    return Fault(column, ~word(column).is_in(known) & where, Text("is not known"), known)


def _lacking(kind: str, column: str, advice: Text) -> Fault:
    is_wrong = (word("kind") == kind) & col(column).is_null()
    return Fault(
        column, is_wrong, Text("a {kind} needs its {column}", kind=kind, column=column), advice
    )


_NEVER_ZERO = {
    "close": Text("Leave the cell empty where no price was set."),
    "shares": Text("To remove a line, add a delisting to actions."),
    "level": Text("Delete the row of a day with no level."),
    "per_usd": Text("Give the units of the currency that one US dollar buys."),
}

_TABLE_FAULTS = {
    "dividends": (_unknown("kind", DIVIDEND_KINDS),),
    "actions": (
        _unknown("kind", TABLE_KINDS),
        _unknown("reason", SUSPENSION_REASONS, where=word("kind") == "suspension"),
        *(_lacking(name, *need) for name in TABLE_KINDS for need in KINDS[name].needs.items()),
        Fault(
            "ratio",
            (col("ratio") == 0) & (word("kind") != "merger"),
            Text("must be above zero"),
            Text("Give the shares for one held."),
        ),
        Fault(
            "ratio",
            (word("kind") == "merger")
            & col("other_id").is_not_null()
            & col("ratio").is_null()
            & col("price").is_null(),
            Text("a merger with an acquirer needs its ratio or its price"),
            Text("Give the acquirer's shares for one of the target's, or the cash."),
        ),
        Fault(
            "other_id",
            (word("kind") == "merger") & (col("ratio") > 0) & col("other_id").is_null(),
            Text("a merger paid in shares needs its other_id"),
            Text("Give the acquirer's id, or leave ratio empty."),
        ),
        Fault(
            "other_id",
            (col("other_id") == col("security_id")) & (word("kind") != "stock_dividend"),
            Text("is the line itself"),
            Text("Name the other line."),
        ),
    ),
    "official_levels": (_unknown("return_type", RETURN_KINDS),),
    "memberships": (
        Fault("to", col("to") < col("from"), Text("is before from"), Text("Swap the dates.")),
    ),
    "holdings": (
        Fault(
            "weight",
            col("weight").is_null() & col("index_shares").is_null(),
            Text("the row has neither weight nor index_shares"),
            Text("Give one of them."),
        ),
        Fault(
            "announced_on",
            col("announced_on") > col("date"),
            Text("is after the basket takes effect"),
            Text("Give the day that it became known, and in date the review's effective date."),
        ),
    ),
    "fx": (
        Fault(
            "per_usd",
            (word("currency") == "usd") & (col("per_usd") != 1),
            Text("is given for USD itself"),
            Text("Name the other currency: 4000 pesos to the dollar is COP, 4000."),
        ),
    ),
}
