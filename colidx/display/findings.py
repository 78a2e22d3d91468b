"""Findings for a reader: the gravest first, each once, and summed up if room is short."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from colidx.display.console import SEVERITY_WORDS, WIDTH, plain
from colidx.findings.catalogue.results import SAMPLE_DATA, SKIPPED
from colidx.findings.finding import NOTE, Finding, Severity, gravest_first
from colidx.findings.summing import alike, summed, titled
from colidx.plurals import counted, listed
from colidx.text import Text, joined

NO_INDEX = ""  # stands for the index of a finding that names its own, or has none
Remark = tuple[Severity, Text]


class Shared(NamedTuple):
    """A finding, the indices that have it, and how many findings it stands for."""

    finding: Finding
    indices: frozenset[str]
    count: int = 1  # type: ignore[assignment]


class Remarks:
    """What is to be said under a result, from the findings of each index."""

    def __init__(
        self,
        findings: Mapping[str, Iterable[Finding]],
        shown: Iterable[Finding] = (),
        flags: str = "--verbose",
    ):
        """Those that are `shown` already stand above the result. `flags` print all the others."""
        self._flags = flags
        indices, above = defaultdict(set), set(shown)
        for index, own in findings.items():
            for finding in own:
                if finding.kind != SAMPLE_DATA and finding not in above:  # the title says it
                    indices[finding].add(index)
        ordered = sorted(gravest_first(indices), key=lambda f: f.kind.prominence != "pinned")
        self._all = [Shared(finding, frozenset(indices[finding])) for finding in ordered]
        self._everyone = [index for index in findings if index != NO_INDEX]

    def in_full(self) -> list[Remark]:
        return list(map(self._remark, self._all))

    def fitted(self, fits: Callable[[list[Remark]], bool] = lambda remarks: True) -> list[Remark]:
        """With the routine notes in one line. Then each, if they fit; else like ones as one; else
        the lesser kinds by their titles; and at last only the gravest.
        """
        routine = [each for each in self._all if each.finding.kind.prominence == "routine"]
        routine = routine if len(routine) > 1 else []
        each = [shared for shared in self._all if shared not in routine]

        def remarks(shown: Sequence[Shared]) -> list[Remark]:
            said = sum(shared.count for shared in shown)
            last = _last_line(routine, len(each) - said, said > len(shown), self._flags)
            return [*map(self._remark, shown), *last]

        return next(filter(fits, map(remarks, _ever_briefer(each))), None) or remarks(
            [shared for shared in each if shared.finding.kind.prominence == "pinned"]
        )

    def _remark(self, shared: Shared) -> Remark:
        finding = shared.finding
        if len(self._everyone) < 2 or NO_INDEX in shared.indices:
            return finding.severity, finding.message
        return finding.severity, of_indices(finding.message, shared.indices, self._everyone)


def of_indices(text: str, indices: Iterable[str], everyone: Sequence[str]) -> Text:
    """After the shortest way to say whose it is: [all], [all but a], or [a, b-*]."""
    chosen = set(indices)
    whose: str = Text("all")
    if others := set(everyone) - chosen:
        but = Text("all but {indices}", indices=_families(others, everyone))
        whose = min(_families(chosen, everyone), but, key=len)
    return Text("[{whose}] {text}", whose=whose, text=text)


def _ever_briefer(each: list[Shared]) -> Iterator[list[Shared]]:
    # What is pinned is also never summed up with others.
    pinned = [shared for shared in each if shared.finding.kind.prominence == "pinned"]
    by_finding = {shared.finding: shared for shared in each if shared not in pinned}
    if sum(finding.kind == SKIPPED for finding in by_finding) < 2:  # they say nothing of the rest
        yield each
    groups = [[by_finding[finding] for finding in group] for group in alike(by_finding)]
    brief = [_as_one(group, summed) for group in groups]
    yield pinned + brief
    by_kind = defaultdict(list)
    for shared in by_finding.values():
        by_kind[shared.finding.kind.name].append(shared)
    for name, group in reversed(by_kind.items()):
        if len(at := [n for n, s in enumerate(brief) if s.finding.kind.name == name]) > 2:
            brief = [s for n, s in enumerate(brief) if n not in at[1:]]
            brief[at[0]] = _as_one(group, titled)
            yield pinned + brief
    for count in reversed(range(len(brief))):
        yield pinned + brief[:count]


def _as_one(group: list[Shared], how: Callable[[list[Finding]], Finding]) -> Shared:
    indices = frozenset(index for shared in group for index in shared.indices)
    return Shared(how([shared.finding for shared in group]), indices, len(group))


def _last_line(routine: list[Shared], hidden: int, is_summed: bool, flags: str) -> Iterator[Remark]:
    if hidden:
        more = counted(hidden + len(routine), "more note")
        yield NOTE, Text("And {more}. {flags} prints each note.", more=more, flags=flags)
    elif routine:
        titles = list(dict.fromkeys(shared.finding.kind.heading for shared in routine))
        forms = (
            Text("As usual: {titles} ({flags}).", titles=listed(titles, most), flags=flags)
            for most in range(len(titles), 0, -1)
        )
        briefest = Text(
            "{count:,} usual notes. {flags} prints each.", count=len(routine), flags=flags
        )
        yield NOTE, next(filter(_fits_a_line, forms), briefest)
    elif is_summed:
        yield NOTE, Text("{flags} prints each note.", flags=flags)


def _fits_a_line(text: Text) -> bool:
    return len(plain(joined((SEVERITY_WORDS[NOTE], text), ": "))) <= WIDTH


def _families(chosen: set[str], everyone: Sequence[str]) -> str:
    def shortest(index: str) -> str:
        for hyphen in re.finditer("-", index):
            family = {other for other in everyone if other.startswith(index[: hyphen.end()])}
            if len(family) > 1 and family <= chosen:
                return f"{index[: hyphen.end()]}*"
        return index

    return ", ".join(dict.fromkeys(shortest(index) for index in everyone if index in chosen))
