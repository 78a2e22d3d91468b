"""Figures and failures in plain words."""

import math

from colidx.definition.entry import cited
from colidx.definition.measures import Measure
from colidx.definition.values import in_words, money, percent
from colidx.review.verdicts import Verdict, Verdicts
from colidx.text import Quantity, Text, joined, number


def figure(measure: Measure, value: float, currency: str = "", digits: int = 4) -> Text:
    if math.isnan(value):
        return Text("not known")
    if math.isinf(value):
        return Text("more than the data covers")
    if measure.unit in ("fraction", "ratio"):
        return percent(value, digits)
    if measure.unit == "flag":
        return yes_or_no(bool(value))
    return money(value, currency, digits) if measure.unit == "money" else in_words(value, digits)


def quantity(measure: Measure, value: float | None, currency: str = "") -> Quantity:
    """For a report's column of figures."""
    value = math.nan if value is None else value
    return Quantity(value, figure(measure, value, currency))


def yes_or_no(answer: bool) -> Text:
    return Text("yes") if answer else Text("no")


def compared(verdict: Verdict) -> tuple[Text, Text, Text]:
    """What was measured, its value, and what it had to be, in as many digits as set them apart."""
    clause, value, bar = verdict.clause, verdict.value, verdict.threshold
    measure = clause.measure
    assert measure
    if clause.comparison == "top":
        rank = Text("not known") if math.isnan(value) else number(value, "g")
        what = Text("rank by {measure}", measure=measure.words)
        return what, rank, _needing("max", number(bar, "g"))
    for digits in (3, 4, 6, 9):
        shown, needed = (figure(measure, n, clause.currency, digits) for n in (value, bar))
        if shown != needed or value == bar:
            break
    needed = figure(measure, bar, clause.currency, max(digits, 4))
    return (
        measure.words,
        shown,
        needed if measure.unit == "flag" else _needing(clause.comparison, needed),
    )


def shortfall(verdict: Verdict) -> Text:
    """'ADVT over 6 months is COP 250 million, needs at least COP 300 million'."""
    what, value, needed = compared(verdict)
    return Text("{what} is {value}, needs {needed}", what=what, value=value, needed=needed)


def failure(verdicts: Verdicts, screen: Verdict) -> Text:
    """All that counts against a line in a screen that it fails, with the rulebook's section."""
    parts = (shortfall(each) for each in verdicts.comparisons(screen) if each.counts_against)
    entry = screen.clause.entry
    return joined(parts, Text(", or ") if entry.any else "; ") + cited(entry)


def _needing(comparison: str, bar: Text) -> Text:
    match comparison:
        case "min":
            return Text("at least {bar}", bar=bar)
        case "above":
            return Text("above {bar}", bar=bar)
        case "max":
            return Text("at most {bar}", bar=bar)
    return Text("below {bar}", bar=bar)
