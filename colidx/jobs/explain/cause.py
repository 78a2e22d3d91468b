"""Why one line's weight changes, in words."""

from colidx.analysis.causes import causes
from colidx.analysis.provenance import Summary
from colidx.definition.values import percent
from colidx.history.outcome import Outcome


def cause_of(outcome: Outcome, line: int) -> Summary | None:
    """None for a line that is in neither basket, or whose old weight is not known."""
    before, after = float(outcome.weights_before[line]), float(outcome.weights_after[line])
    if not before + after > 0:
        return None
    text = f"At the review its weight stays at {after:.2%}: nothing that sets it has changed."
    if cause := causes(outcome)[line]:
        digits = next((n for n in (2, 3, 4) if f"{before:.{n}%}" != f"{after:.{n}%}"), 4)
        move = f"from {before:.{digits}%} to {after:.{digits}%}"
        text = f"At the review its weight goes {move}: {_why(outcome, line, cause)}."
    return {"cause": cause, "weight_before": before, "weight_after": after, "text": text}


def _why(outcome: Outcome, line: int, cause: str) -> str:
    old, new, by = outcome.before, outcome.basket, outcome.review.rules.weighting.by
    if cause in ("count", "float") and by.is_company_cap:
        return f"the {'share counts' if cause == 'count' else 'floats'} of its company have changed"
    if cause == "count" and old:
        return f"its share count goes from {old.shares[line]:,.0f} to {new.shares[line]:,.0f}"
    if cause == "float" and old:
        factors = (percent(basket.float_factor[line]) for basket in (old, new))
        return "its float factor goes from {} to {}".format(*factors)
    if cause == "limit":
        limit = outcome.review["limited_by"][line]
        return (
            f"it is set by the limit '{limit}'"
            if limit
            else "the limit that held it no longer binds"
        )
    basis = by.measure.words if by.measure else by.text.replace("_", " ")
    return {
        "added": "it is added",
        "deleted": "it is deleted",
        "basis": f"the weights are set afresh ({basis})",
        "official": "the official basket changes its index shares",
        "others": "it only makes room for the changes in other lines",
    }[cause]
