"""The lines that a review cannot take, whatever their figures, each with the reason."""

import numpy as np

from colidx.arrays import Mask, positions
from colidx.errors import ColidxError
from colidx.findings.catalogue.reviews import NO_COUNT, NO_FLOAT
from colidx.findings.finding import Finding
from colidx.market.actions import Action
from colidx.review.counts import counted_on
from colidx.review.selection import needs_floats
from colidx.review.snapshot import Snapshot
from colidx.text import Text


def bars(snapshot: Snapshot, scope: Mask) -> tuple[dict[int, Text], list[Finding]]:
    """Those that the data, the history or an override keeps out; and findings on the data."""
    barred, findings = _unfit(snapshot, scope)
    barred |= snapshot.barred
    for override in snapshot.terms.overrides:
        excluded = (snapshot.line(name, override) for name in override.exclude)
        barred |= dict.fromkeys(excluded, Text("excluded by an override"))
    return barred, findings


def exit_in_words(action: Action) -> Text:
    return Text("{exit} on {day}", exit=action.words, day=action.day)


def _unfit(snapshot: Snapshot, scope: Mask) -> tuple[dict[int, Text], list[Finding]]:
    market, on, has_shares = snapshot.market, snapshot.on, snapshot.source.has_shares
    no_price = scope & np.isnan(market.price(on.reference))
    no_shares = scope & ~no_price & ~has_shares(on.reference)
    if snapshot.rules.weighting.as_of == "pricing" and snapshot.rules.maintenance.shares:
        constituents = snapshot.before.constituents  # need nothing from the reference date
        no_price &= ~constituents
        no_shares &= ~(constituents & has_shares(on.pricing))
    barred = dict.fromkeys(positions(no_price), Text("no price by {day}", day=on.reference))
    barred |= dict.fromkeys(positions(no_shares), Text("no share count by {day}", day=on.reference))
    for spin_off in market.spin_offs:
        is_recent = on.reference < spin_off.day <= on.pricing and scope[spin_off.other]
        if is_recent and not snapshot.stands_alone(spin_off.other):
            barred[spin_off.other] = Text("spun off after the reference date")
    barred |= {line: exit_in_words(a) for line, a in snapshot.exits.items() if scope[line]}
    lacking = [(NO_COUNT, no_shares)]
    if needs_floats(snapshot.rules):
        day = counted_on(snapshot)
        no_float = scope & np.isnan(snapshot.source.floats.free_float(day.toordinal()))
        no_float[list(barred)] = False
        if no_float.any() and (problem := snapshot.source.floats.problem(day)):
            raise ColidxError(problem)
        barred |= dict.fromkeys(positions(no_float), Text("no free float by {day}", day=day))
        lacking.append((NO_FLOAT, no_float))
    ids = snapshot.listing.ids
    return barred, [kind(lines=ids[of], days=[on.reference]) for kind, of in lacking if of.any()]
