"""A comparison's report: an impact study, with every side set against the first."""

from collections.abc import Iterator
from datetime import date

from colidx.analysis.provenance import Summary
from colidx.display.report import (
    Block,
    Cell,
    Column,
    Items,
    PageOnly,
    Paragraph,
    Report,
    Section,
    Small,
    Strong,
    Table,
)
from colidx.display.types import CHANGE, COUNT, ID, NAME, PROSE, RATE, RETURN, WEIGHT, WORD
from colidx.findings.catalogue.results import RULES_CHANGED
from colidx.jobs.compare import review_sections
from colidx.jobs.compare.charts import chart_sections, sweep_sections
from colidx.jobs.compare.comparison import Comparison, performance_of
from colidx.jobs.compare.differences import DatedDifference
from colidx.jobs.compare.sides import Side, letter, tag
from colidx.jobs.compare.sweep import Sweep
from colidx.jobs.outputs import report_on_index
from colidx.jobs.series_words import series_name
from colidx.text import Text, Words, sentences

ROOM_FOR_FINDINGS = 10  # lines of a screen; the rules that differ matter more than lesser notes


def comparison_report(result: Comparison, verbose: bool = False) -> Report:
    """`verbose` adds to what a terminal shows. The page is the same."""
    summary = result.summary
    first, last = (date.fromisoformat(summary[key]) for key in ("from", "to"))
    on_screen = list(_sweep(result)) if isinstance(result, Sweep) else []
    if verbose or not on_screen:
        on_screen += _on_screen(result, verbose)
    return report_on_index(
        summary,
        None,
        Text("Comparison from {first} to {last}", first=first, last=last),
        kind=Text("Impact study"),
        name=result._sides[0].definition.name,
        when=Text("{first} to {last}", first=first, last=last),
        disclaimer=Text(
            "Replicas calculated by colidx, not a provider’s official indices. Every side is set "
            "against A."
        ),
        sections=[*on_screen, PageOnly(lambda: _on_page(result))],
        # Each side's label has its settings already.
        findings=[finding for finding in result._findings if finding.kind is not RULES_CHANGED],
        room_for_findings=ROOM_FOR_FINDINGS,
    )


def _on_screen(result: Comparison, verbose: bool) -> Iterator[Section]:
    sides = [(letter(n) + ":", side.title) for n, side in enumerate(result._sides)]
    table = Table("sides", [Column("", ID), Column("", PROSE)], sides, most_on_screen=len(sides))
    yield Section("", [table], on_page=False)
    yield _rules_in_sentences(result, verbose)
    title = Text("Return and risk in {currency}", currency=result.summary["currency"])
    yield Section(title, [_performance(result)], on_page=False)
    yield review_sections.weights_on_screen(result, verbose)
    if verbose:
        yield from review_sections.each_review(result, on_page=False)


def _on_page(result: Comparison) -> Iterator[Section]:
    blocks: list[Block] = [_performance(result)]
    if isinstance(result, Sweep):
        blocks += [Paragraph(said, "foot") for said in (result._title, *_failures(result))]
    series = series_name("total_return", result.summary["currency"])
    yield Section(Text("Return and risk"), blocks, series)
    if isinstance(result, Sweep):
        yield from sweep_sections(result)
    yield _rules_in_a_table(result)
    yield from chart_sections(result)
    yield review_sections.weights_on_page(result)
    yield from review_sections.each_review(result, on_page=True)


def _performance(result: Comparison) -> Table:
    columns = (
        Column("", WORD),
        Column(Text("Definition"), NAME, on_screen=False),
        Column(Text("Price\nreturn"), CHANGE, is_optional=True),
        Column(Text("Total\nreturn"), CHANGE),
        Column(Text("Total\na year"), CHANGE, is_optional=True),
        Column(Text("Volatility"), WEIGHT, is_optional=True),
        Column(Text("Worst\ndrawdown"), WEIGHT, is_optional=True),
        Column(Text("Tracking\nerror to A"), WEIGHT),
        Column(Text("One-way\nturnover a year"), WEIGHT),
    )
    sides = zip(result._sides, result.summary["sides"], strict=True)
    rows = [_performance_row(n, side, figures) for n, (side, figures) in enumerate(sides)]
    return Table("sides", columns, rows, most=len(rows), most_on_screen=len(rows))


def _performance_row(position: int, side: Side, figures: Summary) -> tuple[Cell, ...]:
    total = performance_of(figures, "total_return")
    return (
        tag(position),
        (Strong(side.label), Small(side.definition.name)),
        performance_of(figures, "price_return")["cumulative"],
        *(total[key] for key in ("cumulative", "annualised", "volatility", "max_drawdown")),
        figures["tracking_error"]["total_return"] if position else None,
        figures["yearly_turnover"],
    )


def _rules_in_sentences(result: Comparison, verbose: bool) -> Section:
    """With several sides beside A, each sentence starts with its side's letter."""
    has_several = len(result._sides) > 2
    items: list[Cell] = []
    for position, found in enumerate(result._differences[1:], 1):
        side = letter(position)
        for dated in _by_rule(found):
            change = _change(dated, verbose)
            items.append(sentences(f"({side})" if has_several else "", change, _span(dated)))
        if not found:
            items.append(Text("{side} has the rules of A.", side=side))
    title = Text("Rules that differ from A's") if has_several else Text("Rules that differ: A -> B")
    return Section(title if items else "", [Items(items)] if items else [], on_page=False)


def _change(dated: DatedDifference, verbose: bool) -> Text:
    """An entry that only one side has is spelt out only if `verbose`."""
    name, old, new, is_entry = dated.words
    if is_entry and not verbose:
        if dated.difference.base_value is None:
            return Text("{rule}: added", rule=name)
        if dated.difference.value is None:
            return Text("{rule}: removed", rule=name)
    # Not an arrow of one character, which a Windows code page lacks.
    return Text("{rule}: {old} -> {new}", rule=name, old=old, new=new)


def _rules_in_a_table(result: Comparison) -> Section:
    rows = [
        (
            tag(position),
            (dated.words.name, _span(dated), Small(dated.difference.path)),
            dated.words.base_value,
            dated.words.value,
        )
        for position, found in enumerate(result._differences)
        for dated in _by_rule(found)
    ]
    titles = (Text("Rule"), Text("In A"), Text("In this side"))
    columns = (Column("", WORD), *(Column(title, NAME) for title in titles))
    table = Table("rules", columns, rows, Text("None."), most=len(rows))
    detail = Text("under each, the path that --set takes") if rows else ""
    return Section(Text("Rules that differ"), [table], detail)


def _by_rule(found: list[DatedDifference]) -> list[DatedDifference]:
    """With the spans of one rule together."""
    paths = [dated.difference.path for dated in found]
    return sorted(found, key=lambda dated: paths.index(dated.difference.path))


def _span(dated: DatedDifference) -> Words:
    since, before = dated.since, dated.before
    if since and before:
        return Text("(from {since}, before {before})", since=since, before=before)
    if since:
        return Text("(from {since})", since=since)
    return Text("(before {before})", before=before) if before else ""


def _sweep(result: Sweep) -> Iterator[Section]:
    figures = {
        "largest_weight": Column(Text("Largest"), WEIGHT),
        "one_way_difference": Column(Text("Moved"), WEIGHT),
        "yearly_turnover": Column(Text("Turnover"), RATE),
        "total_return": Column(Text("Return"), RETURN),
        "volatility": Column(Text("Risk"), RATE),
        "tracking_error": Column(Text("Tracking"), WEIGHT),
    }
    rows = [
        (
            row["side"],
            row["value"] or Text("as it stands"),
            Text("fails") if row["value"] in result._failures else row["constituents"],
            *(row[name] for name in figures),
        )
        for row in result.sweep.iter_rows(named=True)
    ]
    columns = (Column("", ID), Column(Text("Value"), PROSE), Column(Text("Lines"), COUNT))
    table = Table(
        "sweep", (*columns, *figures.values()), rows, file="sweep", most_on_screen=len(rows)
    )
    terms = Text(
        "Lines, the largest weight and the weight moved are those of the review of {day}. Return "
        "is the total return in {currency}; turnover, risk (volatility) and tracking error are "
        "yearly.",
        day=date.fromisoformat(result.summary["review"]["effective_date"]),
        currency=result.summary["currency"],
    )
    yield Section("", [Paragraph(result._title)], on_page=False)
    yield Section(_swept_rule(result), [table, Paragraph(terms)], on_page=False)
    if result._failures:
        yield Section("", [Items(_failures(result))], on_page=False)


def _swept_rule(result: Sweep) -> Words:
    """Its name, if the path is spelt as the rules that differ spell it."""
    names = {d.difference.path: d.words.name for found in result._differences for d in found}
    return names.get(result.summary["sweep"]["path"], "")


def _failures(result: Sweep) -> list[Text]:
    return [
        Text("At {value!s} the index cannot be run. {reasons}", value=value, reasons=reasons)
        for value, reasons in result._failures.items()
    ]
