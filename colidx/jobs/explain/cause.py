"""Why one line's weight changes, in words."""

from colidx.analysis.causes import causes
from colidx.analysis.provenance import Summary
from colidx.definition.values import percent
from colidx.history.outcome import Outcome
from colidx.text import Text, number


def cause_of(outcome: Outcome, line: int) -> Summary | None:
    """None for a line that is in neither basket, or whose old weight is not known."""
    before, after = float(outcome.weights_before[line]), float(outcome.weights_after[line])
    if not before + after > 0:
        return None
    if cause := causes(outcome)[line]:
        digits = next((n for n in (2, 3, 4) if f"{before:.{n}%}" != f"{after:.{n}%}"), 4)
        text = Text(
            "At the review its weight goes from {before} to {after}: {why}.",
            before=number(before, f".{digits}%"),
            after=number(after, f".{digits}%"),
            why=_why(outcome, line, cause),
        )
    else:
        text = Text(
            "At the review its weight stays at {weight:.2%}: nothing that sets it has changed.",
            weight=after,
        )
    return {"cause": cause, "weight_before": before, "weight_after": after, "text": text}


def _why(outcome: Outcome, line: int, cause: str) -> Text:
    old, new, by = outcome.before, outcome.basket, outcome.review.rules.weighting.by
    match cause:
        case "count" if by.is_company_cap:
            return Text("the share counts of its company have changed")
        case "float" if by.is_company_cap:
            return Text("the floats of its company have changed")
        case "count" if old:
            return Text(
                "its share count goes from {before:,.0f} to {after:,.0f}",
                before=old.shares[line],
                after=new.shares[line],
            )
        case "float" if old:
            return Text(
                "its float factor goes from {before} to {after}",
                before=percent(old.float_factor[line]),
                after=percent(new.float_factor[line]),
            )
        case "limit" if limit := outcome.review.limited_by(line):
            return Text("it is set by the limit '{limit}'", limit=limit)
    return {
        "added": Text("it is added"),
        "deleted": Text("it is deleted"),
        "limit": Text("the limit that held it no longer binds"),
        "basis": Text("the weights are set afresh ({basis})", basis=by.words),
        "official": Text("the official basket changes its index shares"),
        "others": Text("it only makes room for the changes in other lines"),
    }[cause]
