"""When limits cannot be met: what the definition lets give way, or else what would have worked."""

import math
from collections.abc import Callable, Iterator

from msgspec.structs import replace

from colidx.definition.values import Amount, in_words, percent
from colidx.definition.weights import Limit, Relaxation
from colidx.errors import ColidxError, Problem
from colidx.review.sheet import Terms, note

Limits = tuple[Limit, ...]
CanMeet = Callable[[Limits], bool]
MOST_STEPS = 2**30
_FIGURES = ("basket", "multiple", "margin", "max", "min", "others_max", "above", "together")


def relax(terms: Terms, can_meet: CanMeet, lines: str) -> tuple[Limits, list[str]]:
    """Steps first; then the limits that may be dropped; then a max that may rise."""
    limits = terms.rules.capping
    if stepped := _after_fewest_steps(limits, can_meet):
        return stepped
    kept = tuple(
        _only_zeros(limit) if limit.relax.keep_zero else limit
        for limit in limits
        if limit.relax.otherwise != "drop" or limit.relax.keep_zero
    )
    notes = [
        note(f"The {_title(limit)} cannot be met by {lines}, and is dropped.", limit.relax)
        for limit in limits
        if limit.relax.otherwise == "drop"
    ]
    if notes and can_meet(kept):
        return kept, notes
    if notes and (stepped := _after_fewest_steps(kept, can_meet)):
        return stepped[0], notes + stepped[1]
    for n, limit in enumerate(kept):
        if limit.relax.otherwise == "raise" and (raised := _just_enough(kept, n, "max", can_meet)):
            text = f"To be met by {lines}, the {_title(limit)} rises to {percent(raised)}."
            return _changed(kept, n, "max", raised), [*notes, note(text, limit.relax)]
    raise ColidxError(*_what_would_work(terms, kept, can_meet, lines))


def _only_zeros(limit: Limit) -> Limit:
    """What a liquidity limit asks at any multiple: no weight for a line that does not trade."""
    return replace(limit, multiple=math.inf, relax=Relaxation())


def _after_fewest_steps(limits: Limits, can_meet: CanMeet) -> tuple[Limits, list[str]] | None:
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
    eased, notes = after(enough), []
    for n, old in enumerate(limits):
        for key in (keys := _eased_figures(old)):
            restored = _changed(eased, n, key, _value(old, key))
            if len(keys) > 1 and can_meet(restored):
                eased = restored
                continue
            moved = f"limit's {key} goes from {_shown(old, key)} to {_shown(eased[n], key)}"
            text = f"The limits cannot be met as they stand, so the {old.name or old.kind} {moved}."
            notes.append(note(text, old.relax))
    return eased, notes


def _eased_figures(limit: Limit) -> list[str]:
    """Its main figure, and a floor beside it: whichever of the two is in the way."""
    keys = [limit.given(*_FIGURES)[0], *limit.given("min")]
    return list(dict.fromkeys(keys)) if limit.relax.step else []


def _stepped(limit: Limit, steps: int) -> Limit:
    for key in _eased_figures(limit):
        assert limit.relax.step
        value, step = _value(limit, key), limit.relax.step.value
        if key == "basket":  # its last step is the last above zero
            return _with(limit, key, value - min(steps, math.ceil(value / step - 1e-9) - 1) * step)
        change = -steps * step if key in ("margin", "min") else steps * step
        limit = _with(limit, key, max(round(value + change, 12), 0))
    return limit


def _just_enough(
    limits: Limits, n: int, key: str, can_meet: CanMeet, is_rounded: bool = False
) -> float | None:
    """The value of one figure, nearest its own, at which the limits can be met."""
    tight = _value(limits[n], key)
    loose = {"basket": tight / 1e9, "multiple": tight * 1e9, "margin": 0, "min": 0}.get(key, 1.0)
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
    terms: Terms, limits: Limits, can_meet: CanMeet, lines: str
) -> Iterator[Problem]:
    limits = tuple(_stepped(limit, MOST_STEPS) for limit in limits)
    at, found = f"cannot be met by {lines} at the review of {terms.dates.effective}", False
    clashing = limits
    for limit in limits:  # leave out each that the others fail without
        if not can_meet(rest := tuple(other for other in clashing if other is not limit)):
            clashing = rest
    for n, limit in enumerate(limits):
        ways = []
        for key in (key for key in limit.given(*_FIGURES) if math.isfinite(_value(limit, key))):
            if (value := _just_enough(limits, n, key, can_meet, is_rounded=True)) is not None:
                ways.append(f"{key}: {_shown(_with(limit, key, value), key)}")
        if ways:
            found = True
            mend = f"The nearest that works is {' or '.join(ways)}; or select more lines."
            others = " and the ".join(_title(other) for other in clashing if other is not limit)
            beside = f", together with the {others}" if others else ""
            yield Problem(limit.place, f"the {_title(limit)} {at}{beside}", mend)
    if not found:
        titles = " and the ".join(map(_title, clashing))
        mend = "No one figure is enough: loosen several, or select more lines."
        yield Problem(clashing[0].place, f"the {titles} {at}", mend)


def _round_safely(value: float, down: bool) -> float:
    """To four digits, on the side that still works."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 3) if value > 0 else 1.0
    return (math.floor(value / unit + 1e-5) if down else math.ceil(value / unit - 1e-5)) * unit


def _value(limit: Limit, key: str) -> float:
    figure = getattr(limit, key)
    return figure.value if isinstance(figure, Amount) else float(1 if figure is None else figure)


def _with(limit: Limit, key: str, value: float) -> Limit:
    return replace(limit, **{key: limit.basket.with_value(value) if limit.basket else value})


def _changed(limits: Limits, n: int, key: str, value: float) -> Limits:
    return (*limits[:n], _with(limits[n], key, value), *limits[n + 1 :])


def _shown(limit: Limit, key: str) -> str:
    value = _value(limit, key)
    if limit.basket:
        return f"{limit.basket.currency or ''} {in_words(value)}".strip()
    return f"{value:g}" if key == "multiple" else percent(value)


def _title(limit: Limit) -> str:
    if limit.kind == "plain":
        named = (("min", "floor"), ("max", "limit"))
        parts = [f"{word} of {_shown(limit, key)}" for key, word in named if limit.given(key)]
        return f"{limit.per} {' and '.join(parts)}"
    if limit.kind == "largest":
        return f"limit on the {limit.largest} largest"
    return f"{limit.kind} limit"
