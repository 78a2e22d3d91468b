"""One review, from the market to a basket. Each stage adds its columns to the sheet."""

from collections.abc import Callable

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


def choose(sheet: Sheet, terms: Terms) -> Staged:
    """The screens and the selection, which read no rule on weights and no old weight."""
    screened = screen(sheet, terms)
    selected = select(screened.sheet, terms)
    return Staged(selected.sheet, [*screened.findings, *selected.findings])


def run_review(snapshot: Snapshot, scheduled: Scheduled, choose: Stage = choose) -> Review:
    weighed = _until_weighed(snapshot, choose)
    capped = cap(weighed.sheet, snapshot.terms)
    sheet = set_index_shares(capped.sheet, snapshot.terms).sheet
    findings = [*_untested(scheduled, snapshot.terms), *snapshot.inherited]
    findings += [*weighed.findings, *capped.findings]
    return Review(scheduled, snapshot, sheet, list(dict.fromkeys(findings)), capped.limits)


def members_after(snapshot: Snapshot) -> pl.Series:
    """Who a review would hold. It is capped only if a limit might leave a line no weight."""
    rules, sheet = snapshot.rules, _until_weighed(snapshot, choose).sheet
    figures = (limit_figure(each, m, rules) for each in rules.capping for m in each.measures())
    if all((sheet[f.column].fill_null(0) > 0).filter(sheet["_weighed"]).all() for f in figures):
        return sheet["_weighed"]
    return cap(sheet, snapshot.terms).sheet["weight"] > 0


def _until_weighed(snapshot: Snapshot, choose: Stage) -> Staged:
    done = [universe(snapshot)]
    done.append(measure(done[-1].sheet, snapshot))
    for stage in (choose, weigh):
        done.append(stage(done[-1].sheet, snapshot.terms))
    return Staged(done[-1].sheet, [finding for staged in done for finding in staged.findings])


def _untested(scheduled: Scheduled, terms: Terms) -> list[Finding]:
    if not terms.lacking:
        return []
    screens = scheduled.rules.eligibility
    names = listed([screen.name or str(screen.measure or screen.rule) for screen in screens], 12)
    kind = UNTESTED if screens else SELECTION_UNTESTED
    return [kind(screens=names, lacking=joined(terms.lacking, "; "))]
