"""The parts of a factsheet that say where the return came from."""

from collections.abc import Iterator

from colidx.analysis.attribution import OFFICIAL_STEP
from colidx.analysis.backtest import Backtest
from colidx.display.report import Bar, Block, Cell, Column, Paragraph, Section, Table
from colidx.display.types import CHANGE, GAUGE, ID, NAME, WEIGHT
from colidx.jobs.review_words import sector_words
from colidx.jobs.series_words import series_name
from colidx.plurals import counted
from colidx.text import Text

LARGEST = 5  # at each end


def contributors(result: Backtest) -> Iterator[Section]:
    lines = result._worked_out().attribution.lines
    if lines.is_empty():
        return
    figures = lines.select("security_id", "name", "average_weight", "contribution")
    rows: list[tuple[Cell, ...]] = [
        (line, name if line else OFFICIAL_STEP, weight, part, Bar(part))
        for line, name, weight, part in figures.iter_rows()
    ]
    if len(rows) > 2 * LARGEST + 1:
        weight, part = figures[LARGEST:-LARGEST]["average_weight", "contribution"].sum().row(0)
        others = counted(len(rows) - 2 * LARGEST, "other line")
        rows[LARGEST:-LARGEST] = [("", others, weight, part, Bar(part))]
    columns = (
        *(Column(Text("Line"), ID), Column(Text("Name"), NAME)),
        Column(Text("Average weight"), WEIGHT, is_optional=True),
        *(Column(Text("Contribution"), CHANGE, is_strong=True), Column("", GAUGE)),
    )
    totals = (Text("Total"), "", "", float(lines["contribution"].sum()), "")
    table = Table("contributors", columns, rows, totals=totals)
    series = series_name("total_return", result.summary["currency"])
    yield Section(Text("Largest contributors"), [table], series)


def sector_effects(result: Backtest) -> Iterator[Section]:
    if (sectors := result.sectors).is_empty():
        return
    rows = [
        (sector_words(name), *figures, sum(figures[2:]), Bar(sum(figures[2:])))
        for name, *figures in sectors.iter_rows()
    ]
    columns = (
        Column(Text("Sector"), NAME),
        *(Column(title, WEIGHT, is_optional=True) for title in (Text("Index"), Text("Benchmark"))),
        *(Column(title, CHANGE) for title in (Text("Allocation"), Text("Selection"))),
        *(Column(Text("Total"), CHANGE, is_strong=True), Column("", GAUGE, is_optional=True)),
    )
    effects = sectors["allocation", "selection"].sum().row(0)
    terms = Text(
        "Weights are averages. Allocation comes from holding more or less of a sector than the "
        "benchmark does, and selection from the lines held within it. Together they are the "
        "difference in total return."
    )
    totals = (Text("Total"), "", "", *effects, sum(effects), "")
    blocks: list[Block] = [
        Table("effects", columns, rows, totals=totals),
        Paragraph(terms, "aside"),
    ]
    yield Section(Text("Allocation and selection"), blocks, result.summary["benchmark"]["name"])
