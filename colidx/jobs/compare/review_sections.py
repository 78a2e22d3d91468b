"""The parts of a comparison's report on reviews: the weights at one, and the counts at each."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from colidx.analysis.provenance import Summary
from colidx.display.report import Block, Cell, Column, Items, Paragraph, Section, Table
from colidx.display.types import CHANGE, COUNT, ID, NAME, WEIGHT, WORD
from colidx.jobs.compare.comparison import Comparison
from colidx.jobs.compare.sides import letter, tag
from colidx.jobs.review_words import IN, OUT
from colidx.plurals import listed
from colidx.text import Text, plural, sentences

OTHERS_A_TABLE = 2  # with A, they fill the width of a terminal or a phone
MOST_ON_SCREEN = 5
MOST_ON_PAGE = 60
MOST_SWAPS = 20
Line = Sequence[dict[str, Any]]  # one line's rows of `weights`, a row for each side


def weights_on_screen(result: Comparison, verbose: bool) -> Section:
    """Who is swapped, and the weights that differ most."""
    swaps = [
        _swap_sentence(side, result.weights.height if verbose else MOST_ON_SCREEN)
        for side in result.summary["sides"][1:]
    ]
    blocks: list[Block] = [Paragraph(swaps[0]) if len(swaps) == 1 else Items(swaps)]
    batches = _batches(result)
    for sides in batches if verbose else batches[:1]:
        lines = _most_different_first(_lines(result, sides))
        most = len(lines) if verbose else MOST_ON_SCREEN
        blocks.append(replace(_weights_table(sides, lines), most_on_screen=most))
    if len(batches) > 1 and not verbose:
        blocks.append(Paragraph(Text("--verbose prints the weights of the other sides.")))
    title, basis = _heading(result.summary["review"])
    return Section(title, blocks, basis, on_page=False)


def weights_on_page(result: Comparison) -> Section:
    """Of too many lines, those that differ most; still in the order of their weights."""
    blocks: list[Block] = [_swaps_table(result.summary["sides"])]
    for sides in _batches(result):
        lines = _lines(result, sides)
        kept = {line[0]["security_id"] for line in _most_different_first(lines)[:MOST_ON_PAGE]}
        shown = [line for line in lines if line[0]["security_id"] in kept]
        blocks.append(_weights_table(sides, shown))
        if len(shown) < len(lines):
            rest = Text(
                "The {shown} of {count:,} lines that differ most. All are in the weights table.",
                shown=len(shown),
                count=len(lines),
            )
            blocks.append(Paragraph(rest, "foot"))
    title, basis = _heading(result.summary["review"])
    return Section(title, blocks, basis)


def each_review(result: Comparison, on_page: bool) -> Iterator[Section]:
    """Reviews of one month share a row, whatever their days."""
    by_month = {(row["month"], row["side"]): row for row in result.reviews.iter_rows(named=True)}
    months = sorted({month for month, _ in by_month}, reverse=True)
    figures = {
        "eligible_companies": (Text("Compliant"), COUNT),
        "constituents": (Text("Lines"), COUNT),
        "one_way_turnover": (Text("Turnover"), WEIGHT),
    }
    tables = []
    for sides in _batches(result):
        # A terminal repeats a group's heading over each column, which leaves no room for all.
        columns = [
            Column(tag(n), of_type, group=group, on_screen=name != "constituents")
            for name, (group, of_type) in figures.items()
            for n in sides
        ]
        rows = [
            [month]
            + [by_month.get((month, letter(n)), {}).get(name) for name in figures for n in sides]
            for month in months
        ]
        table = Table(_table_name("reviews", sides), [Column(Text("Review"), WORD), *columns], rows)
        tables.append(replace(table, most=len(rows), most_on_screen=len(rows)))
    terms = Text(
        "Compliant companies pass every screen. Turnover is one-way. A dash: no review, a "
        "reweighting, or nothing held before."
    )
    if months:
        yield Section(Text("Each review"), [*tables, Paragraph(terms, "foot")], on_page=on_page)


def _heading(review: Summary) -> tuple[Text, Text]:
    day, priced_on = (date.fromisoformat(review[key]) for key in ("effective_date", "priced_on"))
    basis = Text("weights at the close of {day}", day=priced_on)
    if review["basis"] == "proforma":
        basis = Text("pro-forma weights at the closes of {day}", day=priced_on)
    return Text("The review of {day}", day=day), basis


def _swap_sentence(side: Summary, most: int) -> Text:
    deleted, added = side["deleted"], side["added"]
    names = {"side": side["side"], "gone": listed(deleted, most), "new": listed(added, most)}
    if deleted and added:
        swap = plural(
            len(deleted),
            "In {side}, {gone} gives way to {new}.",
            "In {side}, {gone} give way to {new}.",
            **names,
        )
    elif deleted:
        swap = plural(
            len(deleted), "In {side}, {gone} is out.", "In {side}, {gone} are out.", **names
        )
    elif added:
        swap = plural(len(added), "In {side}, {new} is in.", "In {side}, {new} are in.", **names)
    else:
        swap = Text("In {side}, the lines are those of A.", side=side["side"])
    moved = Text("The weights differ by {moved:.2%} one-way.", moved=side["one_way_difference"])
    return sentences(swap, moved)


def _swaps_table(sides: Sequence[Summary]) -> Table:
    columns = (
        Column("", WORD),
        Column(Text("Lines"), COUNT),
        Column(Text("One-way difference"), WEIGHT),
        Column(Text("Added to A’s lines"), NAME),
        Column(Text("Dropped from A’s lines"), NAME),
    )
    rows = [
        (
            tag(n),
            side["constituents"],
            side["one_way_difference"] if n else None,
            *(
                (listed(side[key], MOST_SWAPS) or Text("none")) if n else ""
                for key in ("added", "deleted")
            ),
        )
        for n, side in enumerate(sides)
    ]
    return Table("swaps", columns, rows, most=len(rows))


def _batches(result: Comparison) -> list[list[int]]:
    """The positions of the sides in each of several like tables. A is in them all."""
    others = range(1, len(result._sides))
    starts = range(0, len(others), OTHERS_A_TABLE)
    return [[0, *others[start : start + OTHERS_A_TABLE]] for start in starts] or [[0]]


def _table_name(name: str, sides: Sequence[int]) -> str:
    """A page has no two tables of one name."""
    return name if max(sides) <= OTHERS_A_TABLE else f"{name}-{letter(sides[1])}"


def _lines(result: Comparison, sides: Sequence[int]) -> list[Line]:
    """Those that any of these sides holds."""
    by_side = [result.weights.filter(side=letter(n)).iter_rows(named=True) for n in sides]
    return [line for line in zip(*by_side, strict=True) if any(row["change"] for row in line)]


def _most_different_first(lines: list[Line]) -> list[Line]:
    return sorted(lines, key=lambda line: -max(round(abs(r["difference"]), 12) for r in line))


def _weights_table(sides: Sequence[int], lines: list[Line]) -> Table:
    columns = [Column(Text("Line"), ID), Column(Text("Name"), NAME, is_optional=True)]
    columns.append(Column(tag(0), WEIGHT))
    for n in sides[1:]:
        columns += [Column(tag(n), WEIGHT), Column(f"{letter(n)} - A", CHANGE)]
    rows = []
    for base, *others in lines:
        cells: list[Cell] = [base["security_id"], base["name"], _weight(base)]
        for row in others:
            cells += [_weight(row), row["difference"] if row["change"] else None]
        rows.append(cells)
    return Table(_table_name("weights", sides), columns, rows, file="weights")


def _weight(row: dict[str, Any]) -> Cell:
    match row["change"]:
        case "added":
            return IN, row["weight"]
        case "deleted":
            return OUT
    return row["weight"] if row["change"] else None
