"""One constituent's weight, before and after the limits."""

import math

from colidx.analysis.provenance import Summary
from colidx.analysis.review_tables import proforma_weights
from colidx.definition.entry import cited
from colidx.definition.values import percent
from colidx.history.outcome import Outcome
from colidx.review.result import Review
from colidx.text import Text, sentences

ROUNDING = 1e-9


def weight_of(outcome: Outcome, line: int) -> Summary:
    review, weight = outcome.review, float(proforma_weights(outcome)[line])
    if estimate := outcome.estimate:
        text = Text(
            "It weighs {weight:.2%} in the official basket. On {day}, we gave it {ours:.2%} "
            "against its {theirs:.2%}.",
            weight=weight,
            day=outcome.day,
            ours=estimate.weights_after[line],
            theirs=outcome.weights_after[line],
        )
        return {"weight": weight, "uncapped_weight": None, "limited_by": None, "text": text}
    return {
        "weight": weight,
        "uncapped_weight": float(review["uncapped_weight"][line]),
        "limited_by": review["limited_by"][line],
        "text": _how_it_was_set(review, line, weight),
    }


def _how_it_was_set(review: Review, line: int, weight: float) -> Text:
    said = [Text("It weighs {weight:.2%}.", weight=weight)]
    if review["_weighed"][line]:
        uncapped = Text(
            "Weighted by {basis}{rule} alone, it would weigh {weight:.2%}.",
            basis=review.rules.weighting.by.words,
            rule=cited(review.rules.weighting),
            weight=review["uncapped_weight"][line],
        )
        said += [uncapped, _limit(review, line)]
    if abs(weight - (target := review["weight"][line])) > ROUNDING:
        moved = Text(
            "A corporate action has moved it from the {weight:.2%} that the review set.",
            weight=target,
        )
        said.append(moved)
    return sentences(*said)


def _limit(review: Review, line: int) -> Text:
    label = review.limited_by(line)
    if review["_fixed_by"][line]:
        return Text("Its weight is fixed ({cause}), so no limit moves it.", cause=label)
    position = int(review["_weighed"][:line].sum())
    for rule in review.limits:
        group = rule.bound.group[position]
        if rule.label == label and math.isfinite(bound := rule.bound.limit[group]):
            values = {"limit": label, "rule": cited(rule.limit), "bound": percent(round(bound, 4))}
            if (rule.bound.group == group).sum() == 1:
                return Text("The limit '{limit}'{rule} holds it at {bound}.", **values)
            return Text(
                "The limit '{limit}'{rule} holds it and its group together at {bound}.", **values
            )
    if abs(review["weight"][line] - review["uncapped_weight"][line]) < ROUNDING:
        return Text("No limit binds it.")
    return Text(
        "No limit binds it: the difference is its share of what was moved from other lines."
    )
