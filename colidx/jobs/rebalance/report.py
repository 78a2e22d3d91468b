"""A review's report. Every rebalance writes its page, so it is small and has no charts."""

from collections.abc import Iterator
from functools import partial

from colidx.analysis.reasons import ranked_by, reason
from colidx.analysis.rebalance import Rebalance
from colidx.analysis.wording import quantity
from colidx.arrays import positions
from colidx.definition.values import percent
from colidx.display.report import (
    Block,
    Cell,
    Column,
    Key,
    PageOnly,
    Paragraph,
    Report,
    Section,
    Table,
)
from colidx.display.types import (
    BASIS_POINTS,
    COUNT,
    DATE,
    FIGURE,
    GAUGE,
    NAME,
    PROSE,
    RATE,
    WEIGHT,
    WORD,
)
from colidx.history.outcome import Outcome
from colidx.jobs.outputs import report_on_index
from colidx.jobs.rebalance.gauges import Group, group_gauges, line_gauges, sector_gauges
from colidx.jobs.rebalance.near_misses import NEAR, near_misses
from colidx.jobs.rebalance.sheet_table import sheet_table
from colidx.jobs.review_words import CAUSES, IN, LINE, OUT, REVIEW_KINDS, STATUSES, review_title
from colidx.plurals import counted
from colidx.text import Text, Words, capitalised, meaning

NOT_TESTED = Text("Not tested.")
LINE_NAME = Column(Text("Name"), NAME, is_optional=True)
UNCAPPED = Column(Text("Uncapped"), WEIGHT, is_optional=True)
WEIGHED = (UNCAPPED, Column(Text("Weight"), WEIGHT, is_strong=True), Column("", GAUGE))
LIMIT = Column(Text("Limit"), WEIGHT, on_screen=False)


def review_report(result: Rebalance, outcome: Outcome) -> Report:
    summary, review = result.summary, outcome.review
    sectors = not any(limit.per == "sector" for limit in review.rules.capping)
    return report_on_index(
        summary,
        review.rules.rulebook,
        review_title(summary["name"], outcome),
        kind=Text("Index {kind}", kind=REVIEW_KINDS[review.kind]),
        when=Text("Effective after the close of {day}", day=outcome.effective),
        keys=list(_keys(result, outcome)),
        sections=[
            _changes(result, outcome),
            _weights(result, outcome),
            PageOnly(partial(_before_and_after, result, outcome)),
            PageOnly(partial(_groups, result, outcome, sectors)),
            _reserve(result, outcome, is_half=sectors),
            PageOnly(partial(_screens, result, outcome)),
        ],
        findings=result._findings,
        opens_on="weights",
    )


def _keys(result: Rebalance, outcome: Outcome) -> Iterator[Key]:
    summary, scheduled = result.summary, outcome.review.scheduled
    known = Text("first session {day}", day=scheduled.first_session)
    if outcome.day < outcome.effective:
        known = Text("on data to {day}", day=outcome.day)
    yield Key(Text("Status"), capitalised(STATUSES[summary["status"]]), WORD, known)
    priced = Text("pricing date {day}", day=scheduled.dates.pricing)
    yield Key(Text("Reference date"), scheduled.dates.reference, DATE, priced)
    companies = counted(summary["companies"], "company", "companies")
    # With a decimal comma, "22, 18 companies" would read as one number.
    companies = meaning(companies, Text("of {companies}", companies=companies))
    yield Key(Text("Lines"), summary["constituents"], COUNT, companies)
    untested = Text("not tested")
    eligible = Text("companies") if summary["screens_tested"] else untested
    yield Key(Text("Eligible"), summary["eligible_companies"], COUNT, eligible, on_screen=False)
    if _is_assessed(outcome):
        moves = f"{summary['added']} / {summary['deleted']}"
        yield Key(Text("In / out"), moves, WORD, Text("lines"), on_screen=False)
    else:
        yield Key(Text("In / out"), None, COUNT, untested, on_screen=False)
    if outcome.held_before.any():
        yield Key(Text("Turnover"), summary["one_way_turnover"], WEIGHT, Text("one-way"))
    else:
        yield Key(Text("Turnover"), None, WEIGHT, Text("nothing was held"))


def _is_assessed(outcome: Outcome) -> bool:
    """Whether it is known who enters and leaves."""
    has_moves = (outcome.basket.held != outcome.held_before).any()
    return bool(outcome.review.is_tested or outcome.estimate or has_moves)


def _changes(result: Rebalance, outcome: Outcome) -> Section:
    title, held = Text("Additions and deletions"), outcome.basket.held
    if not outcome.held_before.any():
        return Section(title, [Paragraph(Text("Every line is new."), "quiet")])
    weights = outcome.weights_after + outcome.weights_before
    moved = sorted(positions(held != outcome.held_before), key=lambda line: -weights[line])
    rows = [
        (IN if held[n] else OUT, outcome.listing.ids[n], weights[n], reason(outcome, n))
        for n in sorted(moved, key=lambda line: not held[line])
    ]
    columns = (Column("", WORD), LINE, Column(Text("Weight"), WEIGHT), Column(Text("Why"), PROSE))
    none = Text("No additions or deletions.") if _is_assessed(outcome) else NOT_TESTED
    table = Table("changes", columns, rows, none, count=len(moved), file="turnover")
    detail = Text("weights at the close of {day}", day=outcome.day) if rows else ""
    return Section(title, [table], detail)


def _weights(result: Rebalance, outcome: Outcome) -> Section:
    proforma, summary = result.proforma, result.summary
    line_of = {outcome.listing.ids[line]: line for line in outcome.basket.lines.tolist()}
    rows: list[tuple[Cell, ...]] = []
    for row, gauge in zip(proforma.to_dicts(), line_gauges(outcome, proforma), strict=True):
        is_new = row["change"] == "added" and outcome.held_before.any()
        limited_by = row["limited_by"] and outcome.review.limited_by(line_of[row["security_id"]])
        line = (row["security_id"], IN if is_new else None)
        rows.append(
            (line, row["name"], gauge.uncapped, gauge.weight, gauge, gauge.limit, limited_by)
        )
    columns = (LINE, LINE_NAME, *WEIGHED, LIMIT, Column(Text("Limited by"), WORD))
    totals = (
        Text("Total"),
        "",
        *proforma["uncapped_weight", "weight"].sum().row(0),
        "",
        "",
        "",
    )
    blocks: list[Block] = [Table("weights", columns, rows, totals=totals, file="proforma")]
    if large := summary.get("concentration"):
        above, total = percent(large["above"]), large["total"]
        words = Text(
            "Companies above {above} weigh {total:.2%} together.", above=above, total=total
        )
        blocks.append(Paragraph(words, "foot"))
    detail = Text(
        "at the {currency} prices of {day}", currency=summary["currency"], day=outcome.priced_on
    )
    return Section(Text("Weights and limits"), blocks, detail)


def _before_and_after(result: Rebalance, outcome: Outcome) -> Iterator[Section]:
    if not outcome.held_before.any():
        return
    names = dict(zip(outcome.listing.ids, outcome.listing.names, strict=True))
    figures = result.turnover.select("security_id", "weight_before", "weight_after", "cause")
    rows = [
        (
            line,
            names[line],
            before,
            after,
            None if before is None else round((after - before) * 1e4, 6),
            CAUSES.get(cause),
        )
        for line, before, after, cause in figures.iter_rows()
    ]
    rows.sort(key=lambda row: -abs(row[4] or 0))
    columns = (
        *(LINE, LINE_NAME, Column(Text("Before"), WEIGHT)),
        *(Column(Text("After"), WEIGHT, is_strong=True), Column(Text("Change, bp"), BASIS_POINTS)),
        Column(Text("Cause"), WORD),
    )
    blocks: list[Block] = [Table("turnover", columns, rows, file="turnover", most=500)]
    if figures["cause"].count():
        legend = Text(
            "The cause is the largest reason for a change: a new share count or float, a limit, "
            "the basis of the weights, or the official basket. With “others”, the line only "
            "makes room."
        )
        blocks.append(Paragraph(legend, "foot"))
    detail = Text("at the close of {day}, the largest change first", day=outcome.day)
    yield Section(Text("Weights before and after"), blocks, detail)


def _groups(result: Rebalance, outcome: Outcome, with_sectors: bool) -> Iterator[Section]:
    def rows(groups: list[Group]) -> list[tuple[Cell, ...]]:
        return [(name, g.uncapped, g.weight, g, g.limit, rule) for name, g, rule in groups]

    rest = (*WEIGHED, LIMIT, Column(Text("Rule"), WORD, is_optional=True))
    if not outcome.estimate and (groups := group_gauges(outcome)):
        table = Table("groups", (Column(Text("Group"), NAME), *rest), rows(groups), file="audit")
        yield Section(Text("Limits on groups"), [table], Text("weights as the review set them"))
    if with_sectors:
        sectors = rows(sector_gauges(result.proforma))
        table = Table("sectors", (Column(Text("Sector"), NAME), *rest), sectors, file="proforma")
        yield Section(Text("Sectors"), [table], is_half=True)


def _reserve(result: Rebalance, outcome: Outcome, is_half: bool) -> Section:
    """In the order in which the filling steps would take them, which need not be one ranking."""
    review, ids = outcome.review, outcome.listing.ids.tolist()
    measure, currency = review.rules.selection.rank_by[0], review.rules.currency

    def standing(line: int) -> Words:
        if not review["eligible"][line]:
            return Text("not eligible")
        return "" if review["_universe"][line] else Text("expanded universe")

    rows = [
        (rank, line, name, quantity(measure, value, currency), standing(ids.index(line)))
        for rank, line, _, name, _, value in result.reserve.iter_rows()
    ]
    columns = (
        *(Column(Text("Rank"), COUNT), LINE, LINE_NAME),
        *(Column(capitalised(ranked_by(review)), FIGURE), Column("", WORD)),
    )
    none = Text("The reserve list is empty.") if review.is_tested else NOT_TESTED
    table, detail = (
        Table("reserve", columns, rows, none),
        Text("in order of filling") if rows else "",
    )
    return Section(Text("Reserve list"), [table], detail, is_half=is_half)


def _screens(result: Rebalance, outcome: Outcome) -> Iterator[Section]:
    columns = (LINE, LINE_NAME, Column(Text("Off by"), RATE), Column(Text("Screen"), PROSE))
    none = Text("No line came that close.") if outcome.review.is_tested else NOT_TESTED
    misses = Table(
        "near-misses", columns, near_misses(outcome.by_rules), none, file="audit", most=20
    )
    detail = Text(
        "outside the index, and failing one screen by at most {near:.0%} of its threshold",
        near=NEAR,
    )
    yield Section(Text("Near misses"), [misses], detail)
    detail = Text("every line, and what each stage made of it")
    yield Section(Text("The sheet"), [sheet_table(result.sheet, outcome.review)], detail)
