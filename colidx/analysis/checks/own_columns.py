"""Faults in the user's own columns, of `figures` and of `securities`."""

from collections.abc import Iterator

import polars as pl

from colidx.errors import ColidxError
from colidx.findings.catalogue.data import BAD_FIGURES, DISPUTED_COLUMN
from colidx.findings.catalogue.folder import DATED_AT_PERIOD_END, TEXT_IN_FIGURES
from colidx.findings.finding import Finding
from colidx.market.market import Market
from colidx.plurals import listed
from colidx.tables.figures import is_dated_at_period_end
from colidx.tables.schemas import FIGURES


def sound_figures(market: Market) -> pl.DataFrame:
    """No rows if the table has faults, which `faults` lists."""
    try:
        return market.tables.figures()
    except ColidxError:
        return pl.DataFrame(schema=FIGURES.schema)


def faults(market: Market) -> Iterator[Finding]:
    try:
        for name in market.figures.names:
            market.figures.on(name, market.last_day)
    except ColidxError as error:
        for problem in error.problems:
            yield BAD_FIGURES(problem=problem._replace(place="").as_text(), places=[problem.place])
    for first, *_ in market.tables.disputed.values():
        yield DISPUTED_COLUMN(problem=first.message, places=[first.place])


def doubts(market: Market) -> Iterator[Finding]:
    if (rows := sound_figures(market)).is_empty():
        return
    if texts := market.tables.figures.text_columns:
        yield TEXT_IN_FIGURES(columns=listed(texts, 20))
    if is_dated_at_period_end(rows):
        yield DATED_AT_PERIOD_END()
