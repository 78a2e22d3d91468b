"""What is said of the indices that can be named."""

from colidx.findings.finding import WARNING, Kind

DOES_NOT_LOAD = Kind(
    "does_not_load", WARNING, "Definitions that do not load", "{index} does not load", "{problem}"
)
