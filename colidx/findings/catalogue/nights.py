"""What the nightly job says of a night, and of the nights before it."""

from colidx.findings.finding import NOTE, WARNING, Kind

UNEXPLAINED_MOVE = Kind(
    "unexplained_move",
    WARNING,
    "Moves that no action explains",
    "{line} moves {move:+.0%} on {day}, which no action explains",
    "The level uses that close: check it, and actions.",
)
RETURN_GAP = Kind(
    "return_gap",
    WARNING,
    "Returns that differ from the official ones",
    "The {series} of {day} is {gap:+,.1f} bp from the official one",
    "`colidx reconcile` looks for the cause.",
)
RESTATED = Kind(
    "levels_restated",
    WARNING,
    "Levels that are restated",
    "Levels are restated for {extent}: see the restatements in {folder}",
)
PASSED_OVER = Kind(
    "session_passed_over",
    NOTE,
    "Sessions that are passed over",
    "{day} is passed over: {reason}",
    summary="These sessions are passed over, as their prices are lacking: {days}",
)
NIGHTS_MISSING = Kind(
    "nights_missing", NOTE, "Sessions with no night", "No night was written for {missing}"
)
NO_WATCH_LIST = Kind(
    "no_watch_list", NOTE, "Watch lists that are empty", "The watch list is empty: {reason}"
)
UNSAID_WARNING = Kind(
    "unsaid_warning",
    WARNING,
    "Warnings of a run that was cut short",
    "The run that wrote {day} was cut short before it gave this warning",
    "{warning}",
)
LOST_WARNINGS = UNSAID_WARNING.saying(
    "The run that wrote {day} was cut short before it gave its warnings",
    advice="See that night's summary.json.",
)
