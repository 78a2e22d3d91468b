"""Several findings of a kind as one, from their values and never by an example.

A kind's `summary` may name {count}, and {least_x}, {most_x}, {total_x} or {every_x} of a value x.
Findings are summed up together only if they agree on each value that it names plainly. With no
`summary` the message serves, which joins those that differ only in their reviews or files.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from colidx.findings.catalogue.results import MANY_ALIKE, MANY_ALIKE_IN_LINES
from colidx.findings.finding import Finding, Kind, names_in
from colidx.plurals import listed

MOST_OF_A_KIND = 20
_POOLED = ("count", "ids", "lines", "days")
_AGGREGATES: dict[str, Callable[[list[Any]], object]] = {
    "least": min,
    "most": max,
    "total": sum,
    "every": lambda values: listed(list(dict.fromkeys(values))),
}
T = TypeVar("T")


def alike(findings: Iterable[Finding]) -> list[list[Finding]]:
    """The groups that can each be summed up as one, in the order of their first findings."""
    groups: dict[Hashable, list[Finding]] = defaultdict(list)
    for finding in findings:
        kind = finding.kind
        template = kind.summary or kind.message
        shared = [name for name in names_in(template + kind.advice) if _is_shared(name, finding)]
        key = (kind, finding.rule, *map(finding.value, shared)) if template else finding
        groups[key].append(finding)
    return list(groups.values())


def summed(group: Sequence[Finding]) -> Finding:
    """One of the groups that `alike` gives, as one finding."""
    first = group[0]
    if len(group) == 1:
        return first
    kind = replace(first.kind, message=first.kind.summary or first.kind.message)
    values = {"count": len(group), **first.values}
    for name in names_in(kind.message):
        how, _, of = name.partition("_")
        if how in _AGGREGATES and name not in first.values:
            values[name] = _AGGREGATES[how]([finding.value(of) for finding in group])
    return _pooled(group, kind, values)


def titled(group: Sequence[Finding]) -> Finding:
    """Any findings of one kind, as its title and their number."""
    own, has_lines = group[0].kind, any(finding.lines for finding in group)
    words = MANY_ALIKE_IN_LINES if has_lines else MANY_ALIKE
    kind = replace(own, message=words.message, advice="")
    return replace(_pooled(group, kind, {"title": own.heading, "count": len(group)}), rule="")


def at_most(findings: Iterable[Finding], most: int = MOST_OF_A_KIND) -> list[Finding]:
    """The first few of each kind, and then one finding for the rest of it."""
    seen, kept, rest = Counter[str](), [], defaultdict(list)
    for finding in findings:
        seen[name := finding.kind.name] += 1
        (kept if seen[name] <= most else rest[name]).append(finding)
    return [*kept, *map(titled, rest.values())]


def _is_shared(name: str, finding: Finding) -> bool:
    is_pooled = name in _POOLED or name.partition("_")[0] in _AGGREGATES
    return name in finding.values or not is_pooled


def _pooled(group: Sequence[Finding], kind: Kind, values: dict[str, Any]) -> Finding:
    def every(part: Callable[[Finding], tuple[T, ...]]) -> tuple[T, ...]:
        return tuple(dict.fromkeys(item for finding in group for item in part(finding)))

    return Finding(
        kind,
        values,
        lines=every(lambda finding: finding.lines),
        days=tuple(sorted(every(lambda finding: finding.days))),
        rule=group[0].rule,
        reviews=tuple(sorted(every(lambda finding: finding.reviews))),
        is_of_every_review=any(finding.is_of_every_review for finding in group),
        files=every(lambda finding: finding.files),
        sides=every(lambda f: f.sides) if all(finding.sides for finding in group) else (),
    )
