"""The names in a definition that only the data can vouch for: figures, and columns to group by."""

import hashlib
from collections import Counter
from collections.abc import Iterator

import polars as pl

from colidx.definition.measures import example_names
from colidx.definition.rules import Definition
from colidx.definition.values import column_of
from colidx.errors import Problem, did_you_mean, suggest
from colidx.findings.catalogue.results import COMPANY_FIGURE_OVER_LINE
from colidx.findings.finding import Finding
from colidx.market.lines import ATTRIBUTES
from colidx.market.market import Market
from colidx.text import Text


def unknown_names(definition: Definition, market: Market) -> Iterator[Problem]:
    columns = market.lines.on(market.last_day).columns
    for rules in (edition.rules for edition in definition.editions):
        for name, place in rules.groupings().items():
            if column_of(name) in market.tables.disputed:
                yield from market.tables.disputed[column_of(name)]
            elif column_of(name) not in columns:
                advice = suggest(name, ["line", "company", *columns])
                yield Problem(
                    place, Text("'{name}' is not a column of securities", name=name), advice
                )
        for name, place in rules.figures().items():
            if name in market.tables.figures.text_columns:
                message = Text("'{name}' is a column of figures that holds text", name=name)
                yield Problem(place, message, Text("Leave only numbers in it, with no units."))
            elif name not in market.figures.names:
                known = [*market.figures.names, *rules.formulas, *example_names()]
                advice = did_you_mean(name, known) or Text(
                    "Add it to figures, or define it in measures."
                )
                yield Problem(
                    place,
                    Text("'{name}' is neither a measure nor a column of figures", name=name),
                    advice,
                )
        for name in rules.formulas if rules.figures() else ():
            if name in market.figures.names:
                message = Text("'{name}' is also a column of figures", name=name)
                yield Problem(rules.formulas[name].place, message, Text("Rename one of the two."))


def accounts_over_one_line(definition: Definition, market: Market) -> Iterator[Finding]:
    """A figure that a company's lines all state alike is the company's, and so is its divisor."""
    rules, listing = definition.latest, market.lines.on(market.last_day)
    for name, formula in rules.formulas.items():
        for top, bottom in (node.parts for node in formula.nodes("/")):
            figures = [n.text for n in top.walk() if n.kind == "name" and n.text in rules.figures()]
            if not figures or bottom.text not in ("full_cap", "float_cap"):
                continue
            values = market.figures.on(figures[0], market.last_day)
            stated = Counter(zip(listing.company.tolist(), values.tolist(), strict=True))
            lines = [n for n, v in enumerate(values) if v and stated[listing.company[n], v] > 1]
            if lines:
                yield COMPANY_FIGURE_OVER_LINE(
                    lines=listing.ids[lines], formula=name, figure=figures[0], cap=bottom.text
                )


def own_data_digest(definition: Definition, market: Market) -> str:
    """A hash of the figures and the user's own columns that it reads; empty if it reads none."""
    editions = [edition.rules for edition in definition.editions]
    figures = sorted({name for rules in editions for name in rules.figures()})
    columns = {column_of(name) for rules in editions for name in rules.groupings()}
    parts = [own_data_digest(parent, market) for parent in definition.parents.values()]
    if figures:
        parts.append(market.figures.digest(figures, market.last_day))
    if own := sorted(columns - set(ATTRIBUTES)):
        rows = market.tables["securities"].select("security_id", "date", *own)
        rows = rows.filter(pl.any_horizontal(pl.col(own).is_not_null()))
        parts.append(hashlib.sha256(rows.sort(rows.columns).write_csv().encode()).hexdigest())
    return "".join(parts)
