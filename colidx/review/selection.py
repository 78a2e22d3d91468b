"""Who is in, and who is next.

Counts and ranks are of companies if the selection is per company, else of lines. Each step leaves
a column, _by:<its position>, of the lines that it took or trimmed.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import chain

import polars as pl
from polars import col

from colidx.definition.rules import Rules
from colidx.definition.selection import Selection, Step
from colidx.errors import CannotStartError, ColidxError, Problem
from colidx.findings.catalogue.reviews import LOWERED_FOR_RESERVE, MIXED_UNITS, TOO_FEW
from colidx.findings.finding import Finding
from colidx.plurals import all_of
from colidx.review.eligibility import lowered, lowering, passes, verdict_columns
from colidx.review.ranking import one_line_each, ranking_figure, ranks
from colidx.review.sheet import (
    Sheet,
    Staged,
    Terms,
    built_once,
    company_count,
    evaluate,
    nulls,
    put,
    require_groups,
    with_siblings,
)
from colidx.text import Text

KEPT = Step(name="kept", take="any", who="constituents")  # all that a reweighting asks
_ANY_ELIGIBLE = Step(take="eligible")


def select(sheet: Sheet, terms: Terms) -> Staged:
    rules, selection, steps = terms.rules, terms.rules.selection, steps_of(terms)
    if any(step.top or step.larger_than_rank or step.coverage for step in steps):
        sheet = rank(sheet, rules)
    sheet = put(sheet, selected=sheet["_included"], **{"_by:override": sheet["_included"]})
    if selection.freeze_suspended:
        sheet = _take(sheet, "frozen", sheet["constituent"] & sheet["_suspended"])
    sheet = put(sheet, _protected=sheet["selected"])
    for position, step in enumerate(steps):
        if step.trim_to:
            sheet = _trim(sheet, position, rules, step, _count(sheet, selection) - step.trim_to)
        else:
            room = step.until and step.until - _count(sheet, selection)
            if step.until_companies:
                room = step.until_companies - company_count(sheet, sheet["selected"])
            sheet = _take(sheet, position, _pick(sheet, rules, step, room))
    if selection.phase_out and terms.additions is None:
        sheet = _take(sheet, "phase_out", evaluate(sheet, _illiquid(rules)))
    if not sheet["selected"].any():
        raise _nobody(sheet, terms)
    target = max((step.until or 0 for step in steps), default=0) if terms.additions is None else 0
    findings = list(_mixed_units(selection))
    if target and (count := _count(sheet, selection)) < target:
        findings.append(TOO_FEW(selected=count, target=target))
    if _needs_reserve(rules):
        sheet, more = list_reserve(sheet, rules)
        findings += more
    return Staged(sheet, findings)


def steps_of(terms: Terms) -> Sequence[Step]:
    if terms.additions is None:
        return _stated_steps(terms.rules.selection)
    return (KEPT, *terms.additions)


@built_once
def needs_ranks(rules: Rules) -> bool:
    ranked = any(
        s.given("top", "larger_than_rank", "until", "until_companies", "coverage", "trim_to")
        for s in rules.steps()
    )
    return (
        ranked
        or bool(rules.selection.given("count", "one_line_by", "at_most"))
        or _needs_reserve(rules)
    )


@built_once
def needs_floats(rules: Rules) -> bool:
    """An index that never reads a float can hold a line that has none."""
    ranked = rules.selection.rank_by if needs_ranks(rules) else ()
    measures = (*(s.measure for s in rules.screens()), *ranked, rules.weighting.by.measure)
    named = rules.with_inputs(dict.fromkeys(filter(None, measures), ""))
    return any(measure.reads("floats") for measure in named)


def rank(sheet: Sheet, rules: Rules) -> Sheet:
    """The eligible lines of the universe. Many indices never ask for their ranks."""
    if "rank" in sheet:
        return sheet
    lines = sheet["eligible"] & sheet["_universe"]
    if by := rules.selection.one_line_by:
        lines = one_line_each(sheet, lines, by)
    return put(sheet, rank=ranks(sheet, lines, rules), _figure=ranking_figure(sheet, lines, rules))


def list_reserve(sheet: Sheet, rules: Rules) -> Staged:
    """Whom the filling steps would take next."""
    selection, reserve = rules.selection, rules.selection.reserve
    filling = [step for step in _stated_steps(selection) if step.until] or [_ANY_ELIGIBLE]
    if any(step.top or step.larger_than_rank or step.coverage for step in filling):
        sheet = rank(sheet, rules)
    places, figures = nulls(sheet.height, pl.Int64), nulls(sheet.height)
    chosen, count = sheet["selected"], 0
    tried = None
    for trial in chain([sheet], lowered(sheet, rules) if reserve.relax else ()):
        if tried is not None and tried.equals(trial["eligible"]):
            continue
        tried = trial["eligible"]
        for step in filling:
            lines = _pick(put(trial, selected=chosen), rules, step, reserve.count - count)
            if lines.any():
                places = (ranks(sheet, lines, rules) + count).zip_with(lines, places)
                figures = ranking_figure(sheet, lines, rules).zip_with(lines, figures)
                chosen, count = chosen | lines, places.drop_nulls().n_unique()
        if count >= reserve.count:
            break
    listed = put(sheet, _reserve=places, _reserve_figure=figures)
    if trial is sheet:
        return Staged(listed)
    return Staged(listed, [LOWERED_FOR_RESERVE(rule=reserve.rule, **lowering(trial, rules))])


def admissible(sheet: Sheet, lines: pl.Series, rules: Rules, is_ranked: bool = True) -> pl.Series:
    """Those of some lines that have a figure to be ranked by, and a place in their group."""
    selection = rules.selection
    if not lines.any():
        return lines
    if selection.skips_unknown and (is_ranked or selection.at_most):
        lines &= ranking_figure(sheet, lines, rules).is_not_null()
    if not (quota := selection.at_most):
        return lines
    require_groups(sheet, lines, quota)
    is_in = lines & evaluate(sheet, _with_company(selection, col("selected")))
    return is_in | evaluate(
        put(sheet, _place=ranks(sheet, lines & ~is_in, rules)), _within_quota(selection)
    )


def conditions(step: Step, rules: Rules) -> pl.Expr:
    """What a step asks of a line, apart from its eligibility, incumbency and rank."""
    among = col("_expanded" if step.from_ == "expanded" else "_universe")
    listed = [col(f"_list:{step.list}")] if step.list else []
    return pl.all_horizontal(among, "_open", *listed, *(passes(s, rules) for s in step.where))


def _needs_reserve(rules: Rules) -> bool:
    return bool(rules.maintenance.replacement or rules.selection.reserve.relax)


@built_once
def _stated_steps(rules: Selection) -> tuple[Step, ...]:
    return rules.steps or (Step(take="eligible", until=rules.count),)


def _count(sheet: Sheet, rules: Selection) -> int:
    chosen = sheet["selected"]
    return company_count(sheet, chosen) if rules.per == "company" else int(chosen.sum())


def _take(sheet: Sheet, by: int | str, lines: pl.Series) -> Sheet:
    lines = lines & sheet["_open"] & ~sheet["selected"]
    return put(sheet, selected=sheet["selected"] | lines, **{f"_by:{by}": lines})


def _trim(sheet: Sheet, position: int, rules: Rules, step: Step, excess: int) -> Sheet:
    if excess <= 0:
        return sheet
    place = ranks(sheet, evaluate(sheet, _may_be_trimmed(rules, step)), rules)
    worst = (place > place.drop_nulls().n_unique() - excess).fill_null(False)
    return put(sheet, selected=sheet["selected"] & ~worst, **{f"_by:{position}": worst})


def _pick(sheet: Sheet, rules: Rules, step: Step, room: int | None) -> pl.Series:
    """The lines that a step would add, up to the room that is left."""
    selection = rules.selection
    if room is not None and room <= 0:
        return sheet["selected"] & ~sheet["selected"]
    if step is KEPT:
        return sheet["constituent"]
    lines = evaluate(sheet, _candidates(rules, step, room is not None))
    if step.larger_than_rank and lines.any():
        bar = sheet["_figure"].filter(sheet["rank"] == step.larger_than_rank).max()
        if bar is None and not selection.has_floor:  # nobody is at that rank: any figure will do
            bar = -math.inf * selection.sign
        gaps = (ranking_figure(sheet, lines, rules) - (bar or 0)) * selection.sign
        lines &= (gaps > 0).fill_null(False)
    if by := selection.one_line_by:
        lines = one_line_each(sheet, lines, by if step.take == "eligible" else rules)
    elif step.until_companies and selection.per == "line":
        lines = one_line_each(sheet, lines, rules)
    lines = admissible(sheet, lines, rules, is_ranked=bool(room or step.top or step.coverage))
    if step.coverage is not None:
        return _covering(sheet, lines, rules, step.coverage)
    if room is None or lines.sum() <= room:
        return lines
    return (ranks(sheet, lines, rules) <= room).fill_null(False)


def _covering(sheet: Sheet, lines: pl.Series, rules: Rules, share: float) -> pl.Series:
    """The best, until the index holds a share of the ranked lines' figure."""
    size = pl.mean_horizontal(m.text for m in rules.selection.rank_by).clip(lower_bound=0)
    ranked = size.filter(col("rank").is_not_null()).sum()
    lacking = ranked * (share - 1e-12) - size.filter("selected", col("rank").is_not_null()).sum()
    places = ranks(sheet, lines, rules)
    sheet = put(sheet, _place=places).with_columns(_size=size, _lacking=lacking)
    queue = sheet.drop_nulls("_place").sort("_place")
    needed = queue.filter(col("_size").cum_sum() - col("_size") < col("_lacking"))
    return (places <= (needed["_place"].max() or 0)).fill_null(False)


def _mixed_units(rules: Selection) -> Iterator[Finding]:
    units = {"ratio" if measure.unit == "fraction" else measure.unit for measure in rules.rank_by}
    if len(units) > 1:
        scores = " + ".join(f"zscore({measure})" for measure in rules.rank_by)
        yield MIXED_UNITS(measures=all_of(map(str, rules.rank_by)), formula=scores)


@built_once
def _within_quota(rules: Selection) -> pl.Expr:
    """A line's place in its group, after those that are in. Per company, its lines share one."""
    assert rules.at_most
    group, unit = (
        f"_per:{rules.at_most.per}",
        col("_company" if rules.per == "company" else "_alphabetical"),
    )
    taken = pl.when("selected").then(unit).drop_nulls().n_unique().over(group)
    return (col("_place").rank("dense").over(group) + taken <= rules.at_most.count).fill_null(False)


@built_once
def _candidates(rules: Rules, step: Step, is_counted: bool) -> pl.Expr:
    selection, chosen = rules.selection, col("selected")
    if selection.one_line_by or step.until_companies or (selection.per == "company" and is_counted):
        chosen = with_siblings(chosen)
    lines = conditions(step, rules) & ~chosen & _who(selection, step)
    if step.take != "any":
        lines &= col("eligible") if step.take == "eligible" else ~col("eligible")
    return lines & (col("rank") <= step.top).fill_null(False) if step.top else lines


@built_once
def _may_be_trimmed(rules: Rules, step: Step) -> pl.Expr:
    protected = _with_company(rules.selection, col("_protected"))
    return col("selected") & _who(rules.selection, step) & ~protected


def _who(rules: Selection, step: Step) -> pl.Expr:
    constituents = _with_company(rules, col("constituent"))
    return {"constituents": constituents, "outsiders": ~constituents}.get(step.who, pl.lit(True))


def _with_company(rules: Selection, lines: pl.Expr) -> pl.Expr:
    return with_siblings(lines) if rules.per == "company" else lines


@built_once
def _illiquid(rules: Rules) -> pl.Expr:
    assert rules.selection.phase_out
    named = zip(verdict_columns(rules), rules.eligibility, strict=True)
    screens = [name for name, entry in named if entry.name in rules.selection.phase_out.failing]
    return col("constituent") & col("_universe") & ~pl.all_horizontal(screens)


def _nobody(sheet: Sheet, terms: Terms) -> ColidxError:
    """At the first review this only means that the data cannot start the index."""
    rules, error = terms.rules, ColidxError if sheet["_held"].any() else CannotStartError
    at, among = (
        Text("the review of {day}", day=terms.dates.effective),
        sheet.filter("_open", "_expanded"),
    )
    if among.is_empty():
        message = Text("no line with a price and a share count is in the universe at {at}", at=at)
        advice = Text(
            "Check the type, country and exchange in securities, and the dates in shares."
        )
        return error(Problem(rules.universe.place or rules.place, message, advice))
    if not rules.eligibility or sheet["eligible"].any():
        advice = Text("Check the steps.")
        return error(
            Problem(rules.selection.place, Text("no step takes a line at {at}", at=at), advice)
        )
    counts = [int(among[name].sum()) for name in verdict_columns(rules)]
    hardest = rules.eligibility[counts.index(min(counts))]
    measures = [leaf.measure for leaf in hardest.leaves() if leaf.measure]
    passing = Text(
        "{passing} of {count} pass on {measure}",
        passing=min(counts),
        count=among.height,
        measure=measures[0].words,
    )
    advice = Text("Check the threshold and the data.")
    if any(measure.reads("dividends") and measure.window for measure in measures):
        advice = Text(
            "The dividend history is missing or incomplete: add it to the dividends table."
        )
    return error(
        Problem(
            hardest.place,
            Text("no line is eligible at {at}: {passing}", at=at, passing=passing),
            advice,
        )
    )
