"""When limits cannot be met: what the definition lets give way, or else what would have worked."""

import math
from collections.abc import Callable, Iterable, Iterator

from msgspec.structs import fields, replace

from colidx.definition.limits import Limit, Relaxation
from colidx.definition.values import Amount, Share, money, percent
from colidx.errors import ColidxError, Problem
from colidx.findings.catalogue.reviews import (
    LIMIT_DROPPED,
    LIMIT_EASED,
    LIMIT_EASED_DOWN,
    LIMIT_RAISED,
)
from colidx.findings.finding import Finding
from colidx.plurals import any_of
from colidx.review.sheet import Terms
from colidx.text import (
    Quantity,
    Text,
    joined,
    meaning,
    number,
)

Limits = tuple[Limit, ...]
CanMeet = Callable[[Limits], bool]
MOST_STEPS = 2**30
_KEYS = {
    "basket": Text("the size of the basket"),
    "multiple": Text("the multiple"),
    "max": Text("the maximum"),
    "min": Text("the minimum"),
}
_SHARES = {field.name for field in fields(Limit) if field.type == Share | None}


def relax(terms: Terms, can_meet: CanMeet, companies: Text) -> tuple[Limits, list[Finding]]:
    """Steps first; then the limits that may be dropped; then a max that may rise."""
    limits = terms.rules.capping
    if stepped := _after_fewest_steps(limits, can_meet):
        return stepped
    kept = tuple(
        _only_zeros(limit) if limit.relax.keep_zero else limit
        for limit in limits
        if limit.relax.otherwise != "drop" or limit.relax.keep_zero
    )
    findings = [
        LIMIT_DROPPED(limit=_title(limit), companies=companies, rule=limit.relax.rule)
        for limit in limits
        if limit.relax.otherwise == "drop"
    ]
    if findings and can_meet(kept):
        return kept, findings
    if findings and (stepped := _after_fewest_steps(kept, can_meet)):
        return stepped[0], findings + stepped[1]
    for n, limit in enumerate(kept):
        if limit.relax.otherwise == "raise" and (raised := _just_enough(kept, n, "max", can_meet)):
            used, rule = Quantity(raised, percent(raised)), limit.relax.rule
            findings.append(
                LIMIT_RAISED(limit=_title(limit), companies=companies, used=used, rule=rule)
            )
            return _changed(kept, n, "max", raised), findings
    raise ColidxError(*_what_would_work(terms, kept, can_meet, companies))


def _only_zeros(limit: Limit) -> Limit:
    """What a liquidity limit asks at any multiple: no weight for a line that does not trade."""
    return replace(limit, multiple=math.inf, relax=Relaxation())


def _after_fewest_steps(limits: Limits, can_meet: CanMeet) -> tuple[Limits, list[Finding]] | None:
    def after(steps: int) -> Limits:
        return tuple(_stepped(limit, steps) for limit in limits)

    if not any(limit.relax.step for limit in limits):
        return None
    too_few, enough = 0, 1
    if not can_meet(after(1)):
        if not can_meet(after(MOST_STEPS)):
            return None
        while not can_meet(after(enough := enough * 2)):
            pass
        too_few = enough // 2
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        too_few, enough = (too_few, middle) if can_meet(after(middle)) else (middle, enough)
    eased, findings = after(enough), []
    for n, old in enumerate(limits):
        for key in (keys := _eased_figures(old)):
            restored = _changed(eased, n, key, _value(old, key))
            if len(keys) > 1 and can_meet(restored):
                eased = restored
                continue
            kind = LIMIT_EASED if old.kind.loosens[key] == "up" else LIMIT_EASED_DOWN
            findings.append(
                kind(
                    limit=old.name or old.kind.name,
                    key=meaning(key, _KEYS[key]) if key in _KEYS else key,
                    stated=_shown(old, key),
                    used=_shown(eased[n], key),
                    rule=old.relax.rule,
                )
            )
    return eased, findings


def _eased_figures(limit: Limit) -> list[str]:
    """Its main figure, and a floor beside it: whichever of the two is in the way."""
    keys = [limit.given(*limit.kind.loosens)[0], *limit.given("min")]
    return list(dict.fromkeys(keys)) if limit.relax.step else []


def _stepped(limit: Limit, steps: int) -> Limit:
    for key in _eased_figures(limit):
        assert limit.relax.step
        value, step = _value(limit, key), limit.relax.step.value
        if isinstance(getattr(limit, key), Amount):  # its last step is the last above zero
            return _with(limit, key, value - min(steps, math.ceil(value / step - 1e-9) - 1) * step)
        change = steps * step if limit.kind.loosens[key] == "up" else -steps * step
        limit = _with(limit, key, max(round(value + change, 12), 0))
    return limit


def _just_enough(
    limits: Limits, n: int, key: str, can_meet: CanMeet, is_rounded: bool = False
) -> float | None:
    """The value of one figure, nearest its own, at which the limits can be met."""
    tight = _value(limits[n], key)
    rises = limits[n].kind.loosens[key] == "up"
    loose = float(rises) if key in _SHARES else tight * 1e9 if rises else tight / 1e9
    if not can_meet(_changed(limits, n, key, loose)):
        return None
    for _ in range(70):
        middle = (tight + loose) / 2
        if is_rounded and math.isclose(middle := _round_safely(middle, loose < tight), loose):
            break
        met = can_meet(_changed(limits, n, key, middle))
        tight, loose = (tight, middle) if met else (middle, loose)
    # The search ends a rounding error short of the true edge, such as 1/6.
    return loose + 1e-10 if key == "max" and not is_rounded else loose


def _what_would_work(
    terms: Terms, limits: Limits, can_meet: CanMeet, companies: Text
) -> Iterator[Problem]:
    limits = tuple(_stepped(limit, MOST_STEPS) for limit in limits)
    at, found = {"companies": companies, "day": terms.dates.effective}, False
    clashing = limits
    for limit in limits:  # leave out each that the others fail without
        if not can_meet(rest := tuple(other for other in clashing if other is not limit)):
            clashing = rest
    for n, limit in enumerate(limits):
        ways = []
        for key in (
            key for key in limit.given(*limit.kind.loosens) if math.isfinite(_value(limit, key))
        ):
            if (value := _just_enough(limits, n, key, can_meet, is_rounded=True)) is not None:
                ways.append(f"{key}: {_shown(_with(limit, key, value), key)}")
        if ways:
            found = True
            advice = Text(
                "The nearest that works is {ways}; or select more lines.", ways=any_of(ways)
            )
            message = _cannot_be_met([limit], **at)
            if others := [other for other in clashing if other is not limit]:
                message += Text(", together with the {limits}", limits=_titles(others))
            yield Problem(limit.place, message, advice)
    if not found:
        advice = Text("No one figure is enough: loosen several, or select more lines.")
        yield Problem(clashing[0].place, _cannot_be_met(clashing, **at), advice)


def _cannot_be_met(limits: Iterable[Limit], **at: object) -> Text:
    return Text(
        "the {limits} cannot be met by {companies} at the review of {day}",
        limits=_titles(limits),
        **at,
    )


def _round_safely(value: float, down: bool) -> float:
    """To four digits, on the side that still works."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 3) if value > 0 else 1.0
    return (math.floor(value / unit + 1e-5) if down else math.ceil(value / unit - 1e-5)) * unit


def _value(limit: Limit, key: str) -> float:
    figure = getattr(limit, key)
    return figure.value if isinstance(figure, Amount) else float(1 if figure is None else figure)


def _with(limit: Limit, key: str, value: float) -> Limit:
    stated = getattr(limit, key)
    return replace(
        limit, **{key: stated.with_value(value) if isinstance(stated, Amount) else value}
    )


def _changed(limits: Limits, n: int, key: str, value: float) -> Limits:
    return (*limits[:n], _with(limits[n], key, value), *limits[n + 1 :])


def _shown(limit: Limit, key: str) -> Quantity:
    value = _value(limit, key)
    if isinstance(stated := getattr(limit, key), Amount):
        return Quantity(value, money(value, stated.currency))
    return Quantity(value, percent(value) if key in _SHARES else number(value, "g"))


def _title(limit: Limit) -> Text:
    return limit.kind.title(limit)


def _titles(limits: Iterable[Limit]) -> Text:
    return joined(map(_title, limits), Text(" and the "))
