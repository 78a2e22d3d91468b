"""One review, from the market to a basket. Each stage adds its columns to the sheet."""

from colidx.plurals import listed
from colidx.review.capping import cap
from colidx.review.eligibility import screen
from colidx.review.measuring import measure
from colidx.review.result import Review
from colidx.review.schedule import Scheduled
from colidx.review.selection import select
from colidx.review.shares import set_index_shares
from colidx.review.sheet import Sheet, Staged, Terms
from colidx.review.snapshot import Snapshot
from colidx.review.universe import universe
from colidx.review.weighting import weigh


def run_review(snapshot: Snapshot, scheduled: Scheduled) -> Review:
    terms, notes = snapshot.terms, [*untested_notes(scheduled, snapshot.terms), *snapshot.fallbacks]

    def noting(staged: Staged) -> Sheet:
        notes.extend(staged.notes)
        return staged.sheet

    sheet = noting(measure(noting(universe(snapshot)), snapshot))
    sheet = noting(screen(sheet, terms))
    sheet = noting(select(sheet, terms))
    sheet = noting(weigh(sheet, terms))
    sheet = noting(cap(sheet, terms))
    sheet = noting(set_index_shares(sheet, terms))
    return Review(scheduled, snapshot, sheet, list(dict.fromkeys(notes)))


def untested_notes(scheduled: Scheduled, terms: Terms) -> list[str]:
    if not terms.lacking:
        return []
    screens = scheduled.rules.eligibility
    names = listed([screen.name or str(screen.measure or screen.rule) for screen in screens], 12)
    untested = f"The screens ({names}) are" if screens else "The selection is"
    return [
        f"Entries and exits were not assessed. {untested} not tested yet, so the members are "
        f"kept: {'; '.join(terms.lacking)}."
    ]
