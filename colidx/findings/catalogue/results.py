"""What any result may say of itself."""

from colidx.findings.finding import NOTE, Kind

MANY_ALIKE = Kind("many_alike", NOTE, "Findings of one kind", "{title}: {count:,}")
MANY_ALIKE_IN_LINES = Kind(
    "many_alike", NOTE, "Findings of one kind", "{title}: {count:,}, in {lines}"
)
