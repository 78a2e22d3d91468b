"""What any result may say of itself."""

from colidx.findings.finding import NOTE, WARNING, Kind

MANY_ALIKE = Kind("many_alike", NOTE, "Findings of one kind", "{title}: {count:,}")
MANY_ALIKE_IN_LINES = Kind(
    "many_alike", NOTE, "Findings of one kind", "{title}: {count:,}, in {lines}"
)
MORE_ALIKE = Kind(
    "many_alike", NOTE, "Findings of one kind", "{title}: {count:,} more", "See `colidx check`."
)
SAMPLE_DATA = Kind(
    "sample_data",
    NOTE,
    "Fictional data",
    "The data is the fictional sample: every company and price in it is invented",
)
CAVEAT = Kind("caveat", NOTE, "the definition's caveat", "{caveat}", prominence="routine")
RULES_CHANGED = Kind(
    "rules_changed",
    NOTE,
    "Changes to the rules",
    "The rules were changed for this run: {settings}",
    prominence="pinned",
)
COMPANY_FIGURE_OVER_LINE = Kind(
    "company_figure_over_line",
    WARNING,
    "A company's figure over one line's size",
    "The formula {formula} divides {figure} by one line's {cap}, but {lines} state it for their "
    "whole company",
    "Divide by company_{cap}.",
)
SKIPPED = Kind(
    "skipped_index",
    WARNING,
    "Indices that are skipped",
    "{index} is skipped",
    "{reasons}",
    summary="The data cannot start these, so they are skipped: {every_index}",
)
