"""What is said of a live day at its open and after its close."""

from collections.abc import Iterator

from colidx.findings.catalogue import live as kinds
from colidx.findings.finding import Finding
from colidx.jobs.live.feed.playback import MOST_UNKNOWN, FeedRun
from colidx.jobs.live.intraday import LiveIndex
from colidx.plurals import counted, listed


def opening_note(name: str, index: LiveIndex) -> Finding:
    opening = index.opening
    return kinds.DAY_OPENED(
        index=name,
        days=[opening.day],
        level=index.level(),
        currency=opening.currency,
        constituents=counted(len(opening.lines), "line"),
        divisor=opening.divisor,
    )


def closing_note(run: FeedRun) -> Finding:
    return kinds.FEED_COUNTS(
        trades=counted(run.counts["trades"], "trade"),
        rates=counted(run.counts["rates"], "rate"),
        outside=counted(run.counts["outside"], "trade"),
        skipped=counted(run.counts["skipped"], "feed line"),
    )


def closing_warnings(run: FeedRun, has_zone: bool) -> Iterator[Finding]:
    """What may make the day's values wrong, and so is said even with --quiet."""
    if run.counts["early"] and run.cells.assumed_zone and not has_zone:
        yield kinds.READ_AS_UTC(trades=counted(run.counts["early"], "trade"))
    if ids := sorted(run.unknown):
        kind = kinds.MANY_UNKNOWN_IN_FEED if len(ids) == MOST_UNKNOWN else kinds.UNKNOWN_IN_FEED
        yield kind(lines=ids, unknown=counted(len(ids), "id"), names=listed(ids))
    if not run.counts["trades"]:
        yield kinds.NOTHING_TRADED()
    if run.index.is_held:
        yield kinds.HELD_AT_CLOSE()
    if run.index.is_doubted:
        yield kinds.DOUBTED_AT_CLOSE()
