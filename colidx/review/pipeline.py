"""One review, from the market to a basket. Each stage adds its columns to the sheet."""

from colidx.findings.catalogue.reviews import SELECTION_UNTESTED, UNTESTED
from colidx.findings.finding import Finding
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
from colidx.text import joined


def run_review(snapshot: Snapshot, scheduled: Scheduled) -> Review:
    terms, findings = snapshot.terms, [*_untested(scheduled, snapshot.terms), *snapshot.inherited]

    def noting(staged: Staged) -> Sheet:
        findings.extend(staged.findings)
        return staged.sheet

    sheet = noting(measure(noting(universe(snapshot)), snapshot))
    sheet = noting(screen(sheet, terms))
    sheet = noting(select(sheet, terms))
    sheet = noting(weigh(sheet, terms))
    sheet = noting(cap(sheet, terms))
    sheet = noting(set_index_shares(sheet, terms))
    return Review(scheduled, snapshot, sheet, list(dict.fromkeys(findings)))


def _untested(scheduled: Scheduled, terms: Terms) -> list[Finding]:
    if not terms.lacking:
        return []
    screens = scheduled.rules.eligibility
    names = listed([screen.name or str(screen.measure or screen.rule) for screen in screens], 12)
    kind = UNTESTED if screens else SELECTION_UNTESTED
    return [kind(screens=names, lacking=joined(terms.lacking, "; "))]
