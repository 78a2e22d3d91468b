"""Several findings of a kind as one, from their values and never by an example.

A kind's `summary` may name {count}, and {least_x}, {most_x}, {total_x} or {every_x} of a value x.
Findings are summed up together only if they agree on each value that it names plainly. With no
`summary` the message serves, which joins those that differ only in their reviews or files.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any, TypeVar

from colidx.findings.catalogue.results import MANY_ALIKE, MANY_ALIKE_IN_LINES, MORE_ALIKE
from colidx.findings.finding import Finding, Kind, names_in
from colidx.plurals import listed
from colidx.text import capitalised

MOST_OF_A_KIND = 20
_POOLED = ("count", "ids", "lines", "some_ids", "days", "sessions")
_AGGREGATES: dict[str, Callable[[list[Any]], object]] = {
    "least": min,
    "most": max,
    "total": sum,
    "every": lambda values: listed(list(dict.fromkeys(_flattened(values))), 12),
}
T = TypeVar("T")


def alike(findings: Iterable[Finding]) -> list[list[Finding]]:
    """The groups that can each be summed up as one, in the order of their first findings."""
    groups: dict[Hashable, list[Finding]] = defaultdict(list)
    for finding in findings:
        kind = finding.kind
        template = kind.summary or kind.message
        shared = [name for name in names_in(template) if _is_shared(name, finding)]
        key = (kind, finding.rule, *map(finding.value, shared)) if template else finding
        groups[key].append(finding)
    return list(groups.values())


def summed(group: Sequence[Finding]) -> Finding:
    """One of the groups that `alike` gives, as one finding."""
    first = group[0]
    if len(group) == 1:
        return first
    kind = replace(first.kind, message=first.kind.summary or first.kind.message)
    if any(f.value(name) != first.value(name) for name in names_in(kind.advice) for f in group):
        kind = replace(kind, advice="")  # one finding's advice is not the others'
    values = {"count": len(group), **first.values}
    for name in names_in(kind.message):
        how, _, of = name.partition("_")
        if how in _AGGREGATES and name not in first.values:
            values[name] = _AGGREGATES[how]([finding.value(of) for finding in group])
    return _pooled(group, kind, values)


def titled(group: Sequence[Finding]) -> Finding:
    """Any findings of one kind, as its title and their number."""
    words = MANY_ALIKE_IN_LINES if any(finding.lines for finding in group) else MANY_ALIKE
    return replace(_pooled(group, *_as(words, group)), rule="")


def with_sides(by_side: Mapping[str, Iterable[Finding]]) -> list[Finding]:
    """Each once, with the sides that it belongs to unless it belongs to all."""
    owners = defaultdict(list)
    for side, findings in by_side.items():
        for finding in dict.fromkeys(findings):
            owners[finding].append(side)
    return [
        finding if len(sides) == len(by_side) else replace(finding, sides=tuple(sides))
        for finding, sides in owners.items()
    ]


def for_a_run(findings: Iterable[Finding]) -> list[Finding]:
    """Of the findings of the checks, which come by kind: the first few, and the rest as one."""
    kept = []
    for _, together in groupby(findings, lambda finding: finding.kind.name):
        found = list(together)
        if found[0].kind.is_summed:
            found = list(map(summed, alike(found)))
        kept += found[:MOST_OF_A_KIND]
        if rest := found[MOST_OF_A_KIND:]:
            kept.append(_pooled(rest, *_as(MORE_ALIKE, rest)))
    return kept


def _as(words: Kind, group: Sequence[Finding]) -> tuple[Kind, dict[str, Any]]:
    """A group's own kind in other words, and the values that those name."""
    own = group[0].kind
    kind = replace(own, message=words.message, advice=words.advice, summary="")
    return kind, {"title": capitalised(own.heading), "count": len(group)}


def _flattened(values: Iterable[Any]) -> Iterator[Any]:
    for value in values:
        yield from value if isinstance(value, tuple) else [value]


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
