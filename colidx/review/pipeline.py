"""One review, from the market to a basket. Each stage adds its columns to the sheet."""

from collections.abc import Callable, Iterable

import polars as pl

from colidx.findings.catalogue.reviews import SELECTION_UNTESTED, UNTESTED
from colidx.findings.finding import Finding
from colidx.plurals import listed
from colidx.review.capping import cap
from colidx.review.eligibility import screen
from colidx.review.limits import limit_figure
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

Stage = Callable[[Sheet, Terms], Staged]


def run_review(snapshot: Snapshot, scheduled: Scheduled) -> Review:
    findings = [*_untested(scheduled, snapshot.terms), *snapshot.inherited]
    sheet = _through((screen, select, weigh, cap, set_index_shares), snapshot, findings)
    return Review(scheduled, snapshot, sheet, list(dict.fromkeys(findings)))


def members_after(snapshot: Snapshot) -> pl.Series:
    """Who a review would hold. It is capped only if a limit might leave a line no weight."""
    rules, sheet = snapshot.rules, _through((screen, select, weigh), snapshot, [])
    figures = (limit_figure(each, m, rules) for each in rules.capping for m in each.measures())
    if all((sheet[f.column].fill_null(0) > 0).filter(sheet["_weighed"]).all() for f in figures):
        return sheet["_weighed"]
    return cap(sheet, snapshot.terms).sheet["weight"] > 0


def _through(stages: Iterable[Stage], snapshot: Snapshot, findings: list[Finding]) -> Sheet:
    """The sheet of the universe and its measures, after these stages too."""

    def noting(staged: Staged) -> Sheet:
        findings.extend(staged.findings)
        return staged.sheet

    sheet = noting(measure(noting(universe(snapshot)), snapshot))
    for stage in stages:
        sheet = noting(stage(sheet, snapshot.terms))
    return sheet


def _untested(scheduled: Scheduled, terms: Terms) -> list[Finding]:
    if not terms.lacking:
        return []
    screens = scheduled.rules.eligibility
    names = listed([screen.name or str(screen.measure or screen.rule) for screen in screens], 12)
    kind = UNTESTED if screens else SELECTION_UNTESTED
    return [kind(screens=names, lacking=joined(terms.lacking, "; "))]
