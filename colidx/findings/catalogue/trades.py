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
    "Nothing was held before, so the fund starts in cash and the orders are a creation basket",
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
SUM_CONVERTED = SIZE_CONVERTED.saying(
    "A sum in {given} is converted at {rate:,.6g} {currency} per {given}, the rate of {day}"
)
WEIGHTS_SCALED = Kind(
    "weights_scaled",
    WARNING,
    "Holdings worked out from weights",
    "The current basket has no share counts, so its weights are scaled to the fund's size",
    "Check each sale against what the fund holds.",
    prominence="above",
)
CASH_OF_FILE = Kind(
    "cash_of_file",
    NOTE,
    "the file's cash",
    "The fund's cash, {cash:,.2f}, is that of the file's cash rows",
    prominence="routine",
)
NO_CASH_IN_FILE = Kind(
    "no_cash_in_file",
    NOTE,
    "Holdings with no cash",
    "The file has no cash row, so the fund has no cash",
    "If it has, give --cash.",
)
ORDER_BEFORE_ACTION = Kind(
    "order_before_action",
    WARNING,
    "Orders in shares from before an action",
    "The order for {line} is in shares from before its {action} of {day}",
    "Run again with that day's closes before you send it.",
    prominence="above",
)
OLD_HOLDINGS = Kind(
    "holdings_of_another_day",
    WARNING,
    "Holdings of another day",
    "The fund's holdings are those of {day}, {age:,} days before the closes of {traded}",
    "If it has traded since, the orders are wrong.",
    prominence="above",
)
LATER_HOLDINGS = OLD_HOLDINGS.saying(
    "The fund's holdings are those of {day}, after the closes of {traded}",
    advice="Check the date of the trades.",
)
COUNTS_RESTATED = Kind(
    "counts_restated",
    WARNING,
    "Share counts from before a split",
    "A split lies between the file's date and {day}, so the fund's count is restated for {lines}",
)
CHANGE_OVERNIGHT = Kind(
    "change_overnight",
    NOTE,
    "Changes at the next open",
    "The orders allow for a change to {line} at the open of {day}: {event}",
    summary="The orders allow for changes at the next open to {lines}",
)
