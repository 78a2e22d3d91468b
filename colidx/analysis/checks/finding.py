"""What a check finds, and the kinds of finding, worst first."""

import datetime
from typing import Literal, NamedTuple

from colidx.market.market import Market

ACTIONS_HEADER = "security_id,date,kind,ratio"


class Finding(NamedTuple):
    kind: str
    security_id: str | None
    date: datetime.date | None
    detail: str
    until: datetime.date | None = None
    size: float = 0  # orders the findings of a kind, largest first
    row: str | None = None  # for `actions`, under ACTIONS_HEADER


class Kind(NamedTuple):
    """An error stops every index. A warning can spoil a result. A note is often harmless."""

    severity: Literal["error", "warning", "note"]
    title: str
    mend: str


KINDS = {
    "missing_table": Kind(
        "error",
        "Missing tables",
        "Add them to the folder. After prices alone, `colidx import` leaves templates to fill in.",
    ),
    "split_like_jump": Kind(
        "warning",
        "Split-like jumps with no action",
        "Check each against the company's notices. If it was a split, add its row to actions.",
    ),
    "action_not_in_prices": Kind(
        "warning",
        "Actions that the prices do not bear out",
        "Check the action's date and ratio. If the prices are adjusted, import traded ones.",
    ),
    "repeated_day": Kind(
        "warning",
        "Days that repeat the day before",
        "Delete the day's rows, and import its own file.",
    ),
    "missing_session": Kind(
        "warning",
        "Sessions with no prices",
        "Import their files. Until then they leave every window, and the closes are carried.",
    ),
    "close_in_suspension": Kind(
        "warning",
        "Closes during a suspension",
        "Add the resumption to actions or correct its date; or delete closes that were not traded.",
    ),
    "no_shares": Kind(
        "warning",
        "Lines with no shares",
        "Add a row to shares. Without one, a line has no float cap and enters no index.",
    ),
    "fx_gap": Kind(
        "warning",
        "Gaps in exchange rates",
        "Add the rates to fx. The latest earlier rate is carried; with none, what needs it stops.",
    ),
    "value_mismatch": Kind(
        "warning",
        "Traded values far from close × volume",
        "Check the units: volume is in shares, and traded_value in the line's currency.",
    ),
    "no_volume": Kind(
        "warning",
        "Closes with no volume",
        "Fill in the volumes. For liquidity, such a day counts as one with no trade.",
    ),
    "copied_run": Kind(
        "warning",
        "Runs of the same close and volume",
        "If a vendor filled in idle days, delete those rows: they count as trades.",
    ),
    "closed_day": Kind(
        "warning",
        "Rows on closed days",
        "They are left out. Check their dates, and each line's exchange in securities.",
    ),
    "unknown_id": Kind(
        "note",
        "Ids that securities does not list",
        "Their rows are left out. Add those that an index could hold to securities.",
    ),
    "large_move": Kind(
        "note",
        "Other large moves",
        "Check the close, and whether a spin-off or a special dividend is missing.",
    ),
    "close_after_exit": Kind(
        "note",
        "Closes after an exit",
        "The line stays out of every index for good. If it should not, correct actions.",
    ),
    "stale_run": Kind(
        "note",
        "Stale runs of one close",
        "A tender offer can pin a price. If these closes were not traded, delete them.",
    ),
    "silence": Kind(
        "note",
        "Long runs with no close",
        "The last price is carried. If the line was suspended or delisted, add that to actions.",
    ),
    "no_prices": Kind(
        "note",
        "Lines with no close",
        "Import their prices, or check that securities and prices spell the id alike.",
    ),
}


def id_on(market: Market, line: int, day: datetime.date | None = None) -> str:
    return str(market.lines.on(day or market.last_day).ids[line])


def day_of(market: Market, row: int) -> datetime.date:
    return datetime.date.fromordinal(market.days[row])
