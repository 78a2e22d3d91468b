"""What a reader of a fund's orders must know."""

from colidx.findings.finding import NOTE, WARNING, Kind

SIZE_CONVERTED = Kind(
    "size_converted",
    NOTE,
    "A size in another currency",
    "The fund's size is converted at {rate:,.6g} {currency} per {given}, the rate of {day}",
)
STARTS_IN_CASH = Kind(
    "starts_in_cash",
    NOTE,
    "A fund that starts in cash",
    "Nothing was held before this review, so the fund starts in cash",
)
PRICES_WILL_MOVE = Kind(
    "prices_will_move",
    NOTE,
    "orders move with the prices",
    "The data ends on {day}: the orders will move with the prices",
    prominence="routine",
)
SHORT_ADVT = Kind(
    "short_advt",
    WARNING,
    "An ADVT over fewer months",
    "Prices start on {day}, so the {measure} covers less",
)
CURRENT_AS_INCUMBENTS = Kind(
    "current_as_incumbents",
    NOTE,
    "the fund's lines as incumbents",
    "The current basket also stands for the index's incumbents, so the target may differ from the "
    "one that the replay gives",
    prominence="routine",
)
REST_IS_CASH = Kind(
    "rest_is_cash",
    NOTE,
    "Cash beside the share counts",
    "The current share counts are worth {worth:,.2f}, and are kept as they are. The other "
    "{cash:,.2f} is taken as cash",
)
COUNTS_SCALED = Kind(
    "counts_scaled",
    WARNING,
    "Share counts that were scaled",
    "The current share counts are worth {worth:,.2f}, and are scaled by {scale} to the fund's size",
    "If they are the fund's own, give --aum {aum!s}.",
    prominence="above",
)
