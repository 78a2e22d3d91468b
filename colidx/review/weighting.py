"""Weights before any limit."""

import math

import polars as pl
from polars import col

from colidx.definition.measures import Measure
from colidx.definition.rules import Rules
from colidx.definition.values import percent
from colidx.definition.weights import Weighting
from colidx.errors import ColidxError, Problem
from colidx.findings.catalogue.reviews import (
    FROZEN,
    MEAN_VOLATILITY,
    NO_BASIS,
    NO_VOLATILITY,
    SPUN_OFF,
)
from colidx.review.sheet import (
    Figure,
    Sheet,
    Staged,
    Terms,
    built_once,
    company_total,
    evaluate,
    ids,
    only,
    put,
    shares_of,
    texts,
)
from colidx.text import Text

_IS_UNKNOWN = ~col("_basis").is_finite().fill_null(False)


def weigh(sheet: Sheet, terms: Terms) -> Staged:
    """Adds uncapped_weight; _weighed, which is false for a line that would weigh nothing; and
    _fixed and _fixed_by, for weights that limits do not move.
    """
    rules, day = terms.rules.weighting, terms.on.reference
    sheet, findings = (
        _volatility(sheet, rules) if rules.by.text == "inverse_variance" else (sheet, ())
    )
    sheet, kept = _keep_old_weights(sheet, terms)
    basis = evaluate(sheet, _basis(terms.rules, "_by:phase_out" in sheet))
    usable = only(basis, (sheet["_float"] > 0) & (basis > 0) & (basis < math.inf))
    weighed = usable.is_not_null()
    if sheet["_fixed"].null_count() < sheet.height:
        weighed |= sheet["_fixed"].is_not_null()
    sheet = put(sheet, _basis=basis, _weighed=weighed)
    weightless = sheet["selected"] & ~sheet["_weighed"]
    if weightless.any() and (unknown := weightless & evaluate(sheet, _IS_UNKNOWN)).any():
        message = Text(
            "{ids}: no {basis} is known on {day}",
            ids=", ".join(ids(sheet, unknown)),
            basis=rules.by,
            day=day,
        )
        advice = Text("Add the data, or a screen that keeps such lines out.")
        raise ColidxError(Problem(rules.place, message, advice))
    if usable.null_count() == sheet.height:
        message = Text("every selected line has a {by} of zero on {day}", by=rules.by, day=day)
        raise ColidxError(Problem(rules.place, message, Text("Check the data.")))
    if weightless.any():
        kept = [*kept, NO_BASIS(lines=ids(sheet, weightless), basis=rules.by)]
    if not math.isfinite(usable.sum()):  # each figure is finite, but their sum is not
        usable /= usable.max()
    return Staged(put(sheet, uncapped_weight=shares_of(usable).fill_null(0)), [*findings, *kept])


def basis_figure(rules: Weighting) -> Figure | None:
    """Caps have columns of their own, made of the counts that the review sets."""
    if rules.by.text == "inverse_variance":
        return Figure(Measure(f"volatility_{rules.weeks}w"), rules.as_of)
    measure = rules.by.measure
    return Figure(measure, rules.as_of) if measure and not rules.by.is_cap else None


def follows_adjusted_prices(rules: Rules) -> bool:
    """Else a split before the pricing date would leave one line with several shares."""
    is_by_price = rules.weighting.by.text == "price" and rules.weighting.as_of == "reference"
    return is_by_price and rules.maintenance.treatment == "price_weighted"


@built_once
def _basis(rules: Rules, is_phasing_out: bool) -> pl.Expr:
    by, figure = rules.weighting.by, basis_figure(rules.weighting)
    basis = {
        "equal": pl.lit(1.0),
        "parent": col("_parent_weight") * col("_with_children"),
        "inverse_variance": col("_volatility") ** -2,
    }.get(by.text, col(figure.column) if figure else col("_basis_price") * col("_basis_shares"))
    if by.measure and by.measure.family == "float_cap":
        basis *= col("_basis_float")
    if follows_adjusted_prices(rules):
        basis *= col("_adjustment")
    if by.is_company_cap:  # where several lines of a company are in, they share its total
        selected = company_total(basis, col("selected"))
        share = pl.when(selected > 0).then(basis / selected).otherwise(basis * 0 + 1)
        basis = company_total(basis, col("_in_totals")) * share
    if is_phasing_out and rules.selection.phase_out:
        basis *= pl.when("_by:phase_out").then(rules.selection.phase_out.factor).otherwise(1.0)
    return pl.when("selected").then(basis)


def _volatility(sheet: Sheet, rules: Weighting) -> Staged:
    """Held within its bounds. A short history takes its sector's mean, else everyone's."""
    sheet = sheet.with_columns(_volatilities(rules))
    if sheet["_own"].null_count() == sheet.height:
        finding = NO_VOLATILITY(weeks=rules.weeks, rule=rules.rule)
        return Staged(sheet.with_columns(_volatility=1.0), [finding])
    findings = []
    for line in (sheet["selected"] & sheet["_own"].is_null()).arg_true():
        row = sheet.row(line, named=True)
        lack = (
            Text("under {weeks} weeks of prices", weeks=rules.weeks)
            if row["_young"]
            else Text("too few weekly moves")
        )
        mean = Text("its sector's mean volatility")
        if row["_of_sector"] is None:
            mean = Text("the index's mean volatility")
        volatility = percent(round(row["_volatility"], 3))
        findings.append(
            MEAN_VOLATILITY(
                lines=[row["security_id"]],
                lack=lack,
                mean=mean,
                volatility=volatility,
                rule=rules.rule,
            )
        )
    return Staged(sheet, findings)


@built_once
def _volatilities(rules: Weighting) -> list[pl.Expr]:
    figure = basis_figure(rules)
    assert figure
    own = col(figure.column).clip(rules.min_volatility or 1e-9, rules.max_volatility)
    own = pl.when("selected").then(own)
    peers = pl.when(col("sector").is_not_null()).then(own.mean().over("sector"))
    taken = pl.coalesce(own, peers, own.mean())
    return [own.alias("_own"), peers.alias("_of_sector"), taken.alias("_volatility")]


def _keep_old_weights(sheet: Sheet, terms: Terms) -> Staged:
    """Frozen lines do, and at a reweighting spun-off ones may. An override outranks both."""
    why = dict.fromkeys(sheet["_by:frozen"].arg_true(), "frozen") if "_by:frozen" in sheet else {}
    if terms.additions is not None and terms.rules.maintenance.spin_offs.hold_weight:
        why |= dict.fromkeys((sheet["selected"] & sheet["_spun_off"]).arg_true(), "spin-off")
    if not why:
        return Staged(sheet)
    old, findings = sheet["_old_weight"] * sheet["_with_children"], []
    for line, reason in why.items():
        name = sheet["security_id"][line]
        if old[line] is None:
            message = Text(
                "{name} keeps its old weight ({reason}), which is not given",
                name=name,
                reason=reason,
            )
            raise ColidxError(Problem("--current", message, Text("Add weight or index_shares.")))
        findings.append(
            (FROZEN if reason == "frozen" else SPUN_OFF)(lines=[name], weight=old[line])
        )
    reasons = texts(sheet.height, why)
    kept = reasons.is_not_null() & sheet["_fixed"].is_null()
    fixed, fixed_by = (
        old.zip_with(kept, sheet["_fixed"]),
        reasons.zip_with(kept, sheet["_fixed_by"]),
    )
    return Staged(put(sheet, _fixed=fixed, _fixed_by=fixed_by), findings)
