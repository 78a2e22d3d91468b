"""Who is in, worked out once for the sides that differ only in their weights and limits."""

from collections import defaultdict

from msgspec.structs import replace

from colidx.definition.rules import Rules
from colidx.review.pipeline import choose, run_review
from colidx.review.result import Review
from colidx.review.schedule import Dates, Scheduled
from colidx.review.sheet import Sheet, Staged, Terms, built_once
from colidx.review.snapshot import Snapshot


class SharedSelections:
    def __init__(self) -> None:
        self._chosen = defaultdict[Dates, list[tuple[Terms, Sheet, Staged]]](list)

    def run(self, digest: str, snapshot: Snapshot, scheduled: Scheduled) -> Review:
        return run_review(snapshot, scheduled, self._choose)

    def _choose(self, sheet: Sheet, terms: Terms) -> Staged:
        given = sheet.drop("_old_weight", strict=False)
        for theirs, their_sheet, chosen in self._chosen[terms.dates]:
            is_alike = theirs[1:] == terms[1:] and _choose_alike(theirs.rules, terms.rules)
            if is_alike and their_sheet.equals(given):
                added = chosen.sheet.drop(sheet.columns)
                return Staged(sheet.hstack(added), chosen.findings)
        chosen = choose(sheet, terms)
        self._chosen[terms.dates].append((terms, given, chosen))
        return chosen


@built_once
def _choose_alike(one: Rules, other: Rules) -> bool:
    return replace(one, capping=other.capping, weighting=other.weighting) == other
