"""The language of what happens between reviews, and of returns."""

from datetime import date
from typing import Annotated, Literal

from msgspec import Meta, field

from colidx.definition.entry import Conflicts, Entry, Sessions
from colidx.definition.values import Share
from colidx.text import Text


class FollowShares(Entry, frozen=True, kw_only=True):
    """Follow a count that is `min_change` from the one held. A review needs over `at_review`."""

    min_change: Share = Share(0)
    notice: Sessions = 0
    at_review: Share = Share(0)
    increases_only: bool | None = None


class FollowFloats(Entry, frozen=True, kw_only=True):
    """Follow a new float factor, with the day's corporate action or else after `notice`."""

    notice: Sessions = 0
    delete_at: Share | None = None


class SpinOffs(Entry, frozen=True, kw_only=True):
    """Whether a spun-off line stays until the next review, or is sold at its first close."""

    keep: Literal["always", "never", "in_universe"] = "always"
    passing: tuple[str, ...] = ()
    list: str | None = None
    hold_weight: bool = False


class Suspensions(Entry, frozen=True, kw_only=True):
    """Delete a line suspended, other than for a corporate action, for so many sessions.

    Under `lasting` it goes on the next one even if it resumes then; under `delete_after`, not.
    Given both, as by a file that extends another, `delete_after` holds.
    """

    delete_after: Sessions | None = None
    lasting: Annotated[int, Meta(ge=1, le=250)] | None = None

    def conflicts(self) -> Conflicts:
        if not self.given("delete_after", "lasting"):
            advice = Text("Give lasting or delete_after.")
            yield "", Text("the rule has no number of sessions"), advice


class Replacement(Entry, frozen=True, kw_only=True):
    """Replace a deleted company from the reserve list. The numbers are sessions before."""

    ranked_before: Sessions = 1
    recap_above: Share | None = None
    weighed_before: Sessions = 1


class Cancellations(Entry, frozen=True, kw_only=True):
    """Delete, after the month's last close, a line that cancelled a dividend `notice` earlier."""

    notice: Sessions


class Additions(Entry, frozen=True, kw_only=True):
    """Add a line of the universe as soon as it joins this list.

    With `recap`, the index is capped again if the newcomer would break a limit.
    """

    list: str
    recap: Entry | None = None


class Deletions(Entry, frozen=True, kw_only=True):
    """Delete a line when it leaves this list, unless a review is `near_review` sessions away."""

    list: str
    near_review: Sessions = 0


class Maintenance(Entry, frozen=True, kw_only=True):
    """Between reviews. With no keys, only corporate actions change the basket."""

    treatment: Literal["market_cap", "non_market_cap", "price_weighted"] = "market_cap"
    shares: FollowShares | None = None
    floats: FollowFloats | None = None
    spin_offs: SpinOffs = SpinOffs()
    suspensions: Suspensions | None = None
    replacement: Replacement | None = None
    cancellations: Cancellations | None = None
    additions: Additions | None = None
    deletions: Deletions | None = None
    keep_bankrupt: Entry | None = None
    parent_deletions: Entry | None = None
    mean_factor_on_merger: Entry | None = None

    def conflicts(self) -> Conflicts:
        if self.treatment != "market_cap":
            for key in self.given("shares", "floats", "mean_factor_on_merger"):
                advice = Text("Change the treatment or leave it out.")
                yield key, Text("needs the market_cap treatment"), advice


class Tax(Entry, frozen=True, kw_only=True):
    """The rate withheld from dividends that go ex from this day."""

    from_: date = field(default=date.min, name="from")
    rate: Share


class Returns(Entry, frozen=True, kw_only=True):
    """How regular dividends enter the total and net returns."""

    reinvest: Literal["open", "close"] = "close"
    withholding: tuple[Tax, ...] = ()
