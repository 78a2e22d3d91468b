"""A preview's report: the note that a broker sends. It has no chart that needs a script."""

import math
from collections.abc import Iterator, Sequence
from datetime import date
from functools import partial

import polars as pl
from polars import col

from colidx.analysis.orders.trades import ADVT
from colidx.analysis.reasons import reason
from colidx.arrays import positions
from colidx.definition.values import money
from colidx.display.report import (
    Bar,
    Block,
    Cell,
    Column,
    Items,
    PageOnly,
    Paragraph,
    Report,
    Section,
    Table,
    Tag,
)
from colidx.display.types import (
    BASIS_POINTS,
    DATE,
    DAYS,
    FIGURE,
    GAUGE,
    MONEY,
    NAME,
    PROSE,
    WEIGHT,
    WORD,
    Type,
)
from colidx.jobs.outputs import report_on_index
from colidx.jobs.preview.preview import Coming, Preview, lines_of
from colidx.jobs.review_words import CAUSES, IN, LINE, NAME_ON_PAGE, OUT, STATUSES, review_title
from colidx.text import Text, Words, capitalised

CHANCE = Type("percent")
NET_MONEY = Type("number", is_signed=True)
LEAST_CHANCE = 0.02  # of a change that is not expected, for the note to name it
MOST_ON_SCREEN = 12  # rows of flows
MAY_ENTER, MAY_LEAVE = Tag(Text("may enter"), "mild"), Tag(Text("may leave"), "mild")


def preview_report(result: Preview, reviews: Sequence[Coming]) -> Report:
    summary = result.summary
    day = date.fromisoformat(summary["as_of"])
    several = Text("Index reviews")
    return report_on_index(
        summary,
        reviews[0].replay.definition.latest.rulebook if len(reviews) == 1 else None,
        Text("Preview of the reviews, on data to {day}", day=day),
        kind=Text("Preview of the review") if len(reviews) == 1 else Text("Preview"),
        name=summary["name"] if len(reviews) == 1 else several,
        when=Text("On data to {day}", day=day),
        sections=[
            _dates(reviews),
            *map(_changes, reviews),
            *_flows(result),
            *(PageOnly(partial(_weights, review)) for review in reviews),
            PageOnly(partial(_by_fund, result)),
            PageOnly(partial(_assumptions, result, reviews)),
        ],
        findings=result._findings,
        is_for_clients=True,
        opens_on="flows" if result.totals.height else "changes",
    )


def _dates(reviews: Sequence[Coming]) -> Section:
    def status(review: Coming) -> Text:
        outcome = review.outcome
        if outcome.estimate:
            return Text("announced") if outcome.announced_on else Text("official")
        own = outcome.review.scheduled.dates.status(review.replay.market.last_day)
        return STATUSES[own] if outcome.review.is_tested else Text("not tested")

    rows = [
        (
            review.replay.definition.name,
            *review.outcome.review.scheduled.dates,
            status(review),
            review.outcome.one_way_turnover,
        )
        for review in reviews
    ]
    has_room = all(len(str(row[0])) <= 21 for row in rows)  # on a terminal, for every name
    columns = (
        Column(Text("Index"), NAME),
        Column(Text("Reference"), DATE),
        Column(Text("Pricing"), DATE, is_optional=True, on_screen=has_room),
        Column(Text("Effective"), DATE, is_strong=True),
        Column(Text("Status"), WORD),
        Column(Text("Turnover"), WEIGHT, is_optional=True),
    )
    terms = Text(
        "Members are chosen on the reference date, index shares are set on the pricing date, and "
        "funds trade at the close of the effective date. Turnover is one-way."
    )
    return Section(Text("Dates"), [Table("dates", columns, rows), Paragraph(terms, "aside")])


def _changes(review: Coming) -> Section:
    """Those that today's data gives, and then those that may yet come about."""
    outcome, odds = review.outcome, review.odds
    before, after = outcome.held_before, outcome.basket.held
    chance = abs(before - odds.probability)  # that a line changes sides
    named = positions((before != after) | (chance >= LEAST_CHANCE))
    rows = [
        (
            (IN if after[n] else OUT)
            if before[n] != after[n]
            else MAY_LEAVE
            if before[n]
            else MAY_ENTER,
            outcome.listing.ids[n],
            outcome.weights_after[n] or outcome.weights_before[n] or None,
            _chance(chance[n], is_drawn=bool(odds.draws)),
            reason(outcome, n),
        )
        for n in sorted(named, key=lambda n: (before[n] == after[n], before[n], -chance[n]))
    ]
    columns = (
        *(Column("", WORD), LINE, Column(Text("Weight"), WEIGHT)),
        *(Column(Text("Chance"), CHANCE, is_strong=True), Column(Text("As of today"), PROSE)),
    )
    is_assessed = outcome.review.is_tested or outcome.estimate
    none = Text("No additions or deletions.") if is_assessed else Text("Not tested.")
    table = Table("changes", columns, rows, none, file="lines")
    return Section(review_title(review.replay.definition.name, outcome), [table])


def _chance(chance: float, is_drawn: bool) -> Cell:
    """Draws never show that something is certain."""
    if math.isnan(chance):
        return None
    if is_drawn and not 0.01 <= chance <= 0.99:
        return "<" + CHANCE.of(0.01) if chance < 0.01 else ">" + CHANCE.of(0.99)
    return round(chance, 2)  # a page and a spreadsheet would round a half differently


def _flows(result: Preview) -> Iterator[Section | PageOnly]:
    """A screen has the largest; the page has all, from the largest purchase down."""
    names = dict(result.lines.select("security_id", "name").iter_rows())
    currency = result.summary["currency"]
    for (day,), totals in result.totals.group_by("effective_date", maintain_order=True):
        title = Text("Flows of the funds on {day}", day=day)
        traded = totals.filter(_millions(col("value")) != 0)
        largest = traded.sort(-col("value").abs(), "security_id")
        columns = (
            *(LINE, NAME_ON_PAGE, Column(_in_millions(currency), NET_MONEY, is_strong=True)),
            *(Column("", GAUGE), Column(Text("ADVT"), MONEY, is_optional=True)),
            Column(Text("Days of trading"), DAYS),
        )
        terms = Text(
            "Purchases less sales, over all the funds. Days are the flow over the {measure}, which "
            "is in millions too.",
            measure=ADVT.words,
        )
        for rows, on_page in ((largest, False), (traded, True)):
            cells = [
                (line, names.get(line), value / 1e6, Bar(value), advt and advt / 1e6, days)
                for _, line, value, advt, days in rows.iter_rows()
            ]
            none = Text("The funds have next to nothing to trade.")
            table = Table(
                "flows", columns, cells, none, file="totals", most_on_screen=MOST_ON_SCREEN
            )
            blocks: list[Block] = [table, Paragraph(terms, "foot")]
            section = Section(title, blocks, _traded(totals, currency), on_page=on_page)
            yield PageOnly(partial(list, [section])) if on_page else section


def _traded(totals: pl.DataFrame, currency: str) -> Text:
    bought, sold = (
        float(totals["value"].clip(*limits).abs().sum()) for limits in ((0,), (None, 0))
    )
    return Text(
        "net, {bought} bought and {sold} sold",
        bought=money(bought, currency, 3),
        sold=money(sold, currency, 3),
    )


def _millions(value: pl.Expr) -> pl.Expr:
    return (value / 1e6).round()


def _in_millions(currency: str) -> Text:
    return Text("Flow, {currency} million", currency=currency)


def _weights(review: Coming) -> Iterator[Section]:
    lines = lines_of(review).drop_nulls("change").sort(-col("weight_after"), -col("weight_before"))
    tags = {"added": IN, "deleted": OUT}
    rows = [
        (
            (row["security_id"], tags.get(row["change"])),
            *(row["name"], row["weight_before"], row["weight_after"], row["change_bp"]),
            CAUSES.get(row["cause"]),
        )
        for row in lines.iter_rows(named=True)
    ]
    columns = (
        *(LINE, NAME_ON_PAGE, Column(Text("Before"), WEIGHT)),
        *(Column(Text("After"), WEIGHT, is_strong=True), Column(Text("Change, bp"), BASIS_POINTS)),
        Column(Text("Cause"), WORD, is_optional=True),
    )
    title = Text("{index}: weights", index=review.replay.definition.name)
    detail = Text("at the close of {day}", day=review.outcome.day)
    yield Section(title, [Table("weights", columns, rows, file="lines")], detail)


def _by_fund(result: Preview) -> Iterator[Section]:
    names = {review["index"]: review["name"] for review in result.summary["reviews"]}
    rows = [
        (
            *(fund["fund"], names[fund["index"]]),
            *(money(fund[key], fund["currency"], 3) for key in ("aum", "bought", "sold")),
        )
        for fund in result.summary["funds"]
    ]
    columns = (
        *(Column(Text("Fund"), NAME), Column(Text("Index"), NAME, is_optional=True)),
        Column(Text("Size"), FIGURE),
        *(Column(title, FIGURE, is_optional=True) for title in (Text("Bought"), Text("Sold"))),
    )
    if rows:
        yield Section(Text("Funds"), [Table("funds", columns, rows, file="flows")])


def _assumptions(result: Preview, reviews: Sequence[Coming]) -> Iterator[Section]:
    items: list[Words] = [
        Text(
            "Weights and flows are at the latest closes, and will move with the prices. The cause "
            "is the largest reason for a change of weight; with “others”, a line only makes room."
        )
    ]
    if result.flows.height:
        items.append(Text("Each fund holds its index exactly, and trades only for the review."))
    if draws := max(review.odds.draws for review in reviews):
        items += [
            Text(
                "A chance is the share of {draws:,} draws in which the change comes about. Each "
                "draw fills the sessions up to the reference date with returns and volumes taken "
                "from the last year, and then applies the index's rules. Exchange rates stay as "
                "they are, and dividends repeat last year's.",
                draws=draws,
            ),
        ]
    items.append(
        Text(
            "The odds leave out new floats and share counts, tender offers and other events that "
            "are not on file, and the decisions of the index committee."
        )
    )
    yield Section(Text("What is assumed"), [Items(list(map(capitalised, items)))])
