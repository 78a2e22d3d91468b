"""What a live day says of its opening, its feed and its close."""

from colidx.findings.catalogue.results import SAMPLE_DATA
from colidx.findings.finding import NOTE, WARNING, Kind

# A stream has no title to say it in.
FICTIONAL_STREAM = SAMPLE_DATA.saying(
    "FICTIONAL. The data is the fictional sample: every company and price in it is invented"
)
DAY_OPENED = Kind(
    "day_opened",
    NOTE,
    "The opening level",
    "{index} opens on {day} at {level:.2f} in {currency}, with {constituents} and a divisor of "
    "{divisor:,.12g}",
)
CLOSES_CARRIED = Kind(
    "closes_carried",
    WARNING,
    "A previous session with few prices",
    "Only {share:.0%} of the basket's value has a price on {day}: earlier closes are carried",
)
UNPRICED_AT_OPEN = Kind(
    "unpriced_at_open",
    WARNING,
    "Spin-offs with no price at the open",
    "{line} counts for nothing until it trades, as its spin-off in actions has no price",
)
FEED_LINE_SKIPPED = Kind(
    "feed_line_skipped",
    WARNING,
    "Lines of the feed that are skipped",
    "Skipped {place}: {problem}",
    "{advice}",
)
FEED_COUNTS = Kind(
    "feed_counts",
    NOTE,
    "What was used of the feed",
    "Used {trades} and {rates}; ignored {outside} outside the basket; skipped {skipped}",
)
READ_AS_UTC = Kind(
    "read_as_utc",
    WARNING,
    "Times with no zone",
    "Times with no zone were read as UTC, which puts {trades} before the open",
    "If they are local, give --zone America/Bogota.",
)
UNKNOWN_IN_FEED = Kind(
    "unknown_in_feed",
    WARNING,
    "Ids in the feed that the data lacks",
    "Unknown to the data: {unknown} ({names})",
)
MANY_UNKNOWN_IN_FEED = UNKNOWN_IN_FEED.saying("Unknown to the data: {unknown} or more ({names})")
NOTHING_TRADED = Kind(
    "nothing_traded",
    WARNING,
    "A day with no trade",
    "No constituent traded: the close is from the previous closes",
    "Check the feed's ids.",
)
HELD_AT_CLOSE = Kind(
    "held_at_close",
    WARNING,
    "A hold at the close",
    "A hold was never released",
    "The close is from the last prices: check them.",
)
DOUBTED_AT_CLOSE = Kind(
    "doubted_at_close",
    WARNING,
    "A feed in doubt at the close",
    "The feed was still in doubt at the close",
)
