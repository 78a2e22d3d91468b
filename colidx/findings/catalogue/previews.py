"""What a reader of a preview must know."""

from colidx.findings.finding import NOTE, WARNING, Kind

AN_ESTIMATE = Kind(
    "an_estimate",
    NOTE,
    "Reviews that are estimated",
    "An estimate from the rules, on data to {day}, and not the provider's announcement: {indices}",
    prominence="above",
)
NOT_PREVIEWED = Kind(
    "not_previewed",
    WARNING,
    "Indices that are left out",
    "{index} is left out, with any flows of its funds",
    "{reasons}",
    prominence="above",
)
FAILED_DRAWS = Kind(
    "failed_draws",
    WARNING,
    "Draws in which the review fails",
    "The odds leave out {failed:,} of {draws:,} draws, in which the review fails: {reason}",
)
FUNDS_LEFT_OUT = Kind(
    "funds_left_out",
    NOTE,
    "Funds of other indices",
    "These funds track other indices, and are left out: {funds}",
)
FLOWS_CONVERTED = Kind(
    "flows_converted",
    NOTE,
    "Flows in another currency",
    "The totals take flows in {given} at {rate:,.6g} {currency} each, the rate of {day}",
)
CANNOT_TRADE = Kind(
    "cannot_trade",
    WARNING,
    "Lines that cannot be traded",
    "The flows leave out {lines} that cannot be traded on {day}",
)
