"""What the stages of a review report, and what a reader of its pro-forma must know."""

from colidx.findings.finding import NOTE, WARNING, Kind

UNTESTED = Kind(
    "untested_review",
    WARNING,
    "Untested reviews",
    "Entries and exits were not assessed. The screens ({screens}) are not tested yet, so the "
    "members are kept: {lacking}",
    summary="Entries and exits were not assessed. The screens ({screens}) are not tested yet, so "
    "the members are kept",
    prominence="above",
)
SELECTION_UNTESTED = UNTESTED.saying(
    message="Entries and exits were not assessed. The selection is not tested yet, so the members "
    "are kept: {lacking}",
    summary="Entries and exits were not assessed. The selection is not tested yet, so the members "
    "are kept",
)
OFFICIAL_BASKET = Kind(
    "official_basket",
    NOTE,
    "Official baskets",
    "This is the official basket. Our own estimate was {apart:.2%} from it, one-way{members}",
    prominence="above",
)
ANNOUNCED_BASKET = OFFICIAL_BASKET.saying(
    message="This is the official basket, announced on {day}. Our own estimate was {apart:.2%} "
    "from it, one-way{members}",
)

# Inputs that the data lacks.
NO_UNIVERSE_LIST = Kind(
    "missing_list",
    WARNING,
    "Lists that the data lacks",
    "The data has no list {list}: the expanded universe is used",
    is_inherited=True,
)
NO_LIST = NO_UNIVERSE_LIST.saying(message="The data has no list {list}: it is taken as empty")
NO_PARAMETER = Kind(
    "missing_parameter",
    WARNING,
    "Parameters that the data lacks",
    "The data has no parameter {name}: {amount} is assumed",
    is_inherited=True,
)
NO_COUNT = Kind(
    "left_out",
    NOTE,
    "lines left out for want of data",
    "Left out for want of a row in shares by {day}: {lines}",
    summary="Left out for want of a row in shares: {lines}",
    prominence="routine",
)
NO_FLOAT = NO_COUNT.saying(
    message="Left out for want of a free float by {day}: {lines}",
    summary="Left out for want of a free float: {lines}",
)
UNREPORTED_TRADES = Kind(
    "unreported_trades",
    WARNING,
    "Prices that count as no trade",
    "Prices with no {column} count as no trade, for {lines}",
)

# The stages.
OVERRIDE = Kind("override", NOTE, "Overrides", "An override applies: {decided}")
SWAPPED = Kind(
    "swapped_line", NOTE, "Local lines for foreign ones", "{line} takes the weight of {abroad}"
)
SCREEN_LOWERED = Kind(
    "screen_lowered",
    NOTE,
    "Screens that were lowered",
    "Only {companies} companies were eligible, so the {screen} threshold was lowered to {used}",
    summary="As few as {least_companies} companies were eligible, so the {screen} threshold was "
    "lowered, to as little as {least_used}",
)
LOWERED_FOR_RESERVE = Kind(
    "lowered_for_reserve",
    NOTE,
    "Screens lowered for the reserve list",
    "For the reserve list alone, the {screen} threshold was lowered to {used}",
    summary="For the reserve list alone, the {screen} threshold was lowered, to as little as "
    "{least_used}",
)
MIXED_UNITS = Kind(
    "mixed_units",
    WARNING,
    "Ranks by figures of different units",
    "The units of {measures} differ, so the largest figure decides their mean",
    "To weigh them alike, rank by a formula: {formula}.",
)
TOO_FEW = Kind(
    "too_few",
    WARNING,
    "Fewer lines than the rules ask for",
    "Only {selected} could be selected, short of {target}",
    summary="As few as {least_selected} could be selected, short of {target}",
)
NO_BASIS = Kind(
    "no_basis", NOTE, "Lines with no weight", "{ids}: left out, with no {basis} to weigh by"
)
NO_ROOM = NO_BASIS.saying(message="{ids}: left out, as the limits allow no weight")
NO_VOLATILITY = Kind(
    "no_volatility",
    WARNING,
    "Volatilities that are not known",
    "No line has {weeks} weeks of prices, so all weigh the same",
)
MEAN_VOLATILITY = Kind(
    "mean_volatility",
    NOTE,
    "Lines that take a mean volatility",
    "{line} has {lack}, and takes {mean}, {volatility}",
    summary="For want of prices, a mean volatility stands for that of {lines}",
)
FROZEN = Kind(
    "old_weight",
    NOTE,
    "Lines that keep their old weight",
    "{line} is suspended, and keeps its old weight, {weight:.2%}",
    summary="A suspended line keeps its old weight: {ids}",
)
SPUN_OFF = FROZEN.saying(
    message="{line} was spun off, and keeps its old weight, {weight:.2%}",
    summary="A line that was spun off keeps its old weight: {ids}",
)
LIMIT_EASED = Kind(
    "limit_eased",
    WARNING,
    "Limits that were eased",
    "The limits cannot be met as they stand, so the {limit} limit's {key} goes from {stated} to "
    "{used}",
    summary="The limits cannot be met as they stand, so the {limit} limit's {key} goes from "
    "{stated} to as much as {most_used}",
)
LIMIT_EASED_DOWN = LIMIT_EASED.saying(
    summary="The limits cannot be met as they stand, so the {limit} limit's {key} goes from "
    "{stated} to as little as {least_used}",
)
LIMIT_RAISED = LIMIT_EASED.saying(
    message="To be met by {companies}, the {limit} rises to {used}",
    summary="To be met, the {limit} rises to as much as {most_used}",
)
LIMIT_DROPPED = Kind(
    "limit_dropped",
    WARNING,
    "Limits that were dropped",
    "The {limit} cannot be met by {companies}, and is dropped",
    summary="The {limit} cannot be met, and is dropped",
)

# The pro-forma.
NEXT_REVIEW = Kind(
    "next_review",
    NOTE,
    "the next review",
    "No date was given: {day} is the next review after the data's last day, {last}",
    prominence="routine",
)
IMPLIED_FLOATS = Kind(
    "implied_floats",
    NOTE,
    "implied floats",
    "The floats of {implied} are not published figures: they are implied by the {index} baskets "
    "up to {day}",
    prominence="routine",
)
FLOATS_PASSED_OVER = Kind(
    "floats_passed_over",
    WARNING,
    "Given floats that are passed over",
    "The given floats of {lines} are passed over, as the {index} basket implied others later",
    "A new float counts from its row's date.",
)
OWN_COUNT_KEPT = Kind(
    "more_than_all",
    NOTE,
    "the provider's own counts",
    "The {index} basket holds more shares than the count in shares ({parts}): its own count is "
    "kept",
    prominence="routine",
)
FLOAT_CUT = OWN_COUNT_KEPT.saying(
    message="The {index} basket holds more shares than the count in shares ({parts}): the float "
    "is taken as 100%",
    prominence="ordinary",
)
BASKET_ON_NO_REVIEW = Kind(
    "basket_not_used",
    WARNING,
    "Official baskets that are not used",
    "The official basket of {day} is not used, as no review takes effect that day",
    "Date it on a review's effective date ({effective!s}), or move the review with an override.",
)
BASKET_NOT_KNOWN_YET = BASKET_ON_NO_REVIEW.saying(
    message="The official basket is not used yet: it was announced on {day}, after the data's "
    "last day",
    advice="Import the prices up to then.",
)
COMING_ACTION = Kind(
    "coming_action",
    WARNING,
    "Actions after the data",
    "{line} has a {action} on {day}, after the data: the index shares are those from before it",
)
EVENT_SINCE_PRICING = Kind(
    "late_event",
    NOTE,
    "Events that the new basket takes in",
    "The new basket takes in the {event} of {day}, after the pricing date: {what}",
)
EVENT_SINCE_ANNOUNCEMENT = EVENT_SINCE_PRICING.saying(
    message="The new basket takes in the {event} of {day}, after the announcement: {what}",
)
LIMITS_PASSED_SINCE = Kind(
    "limits_passed",
    WARNING,
    "Limits passed since the pricing date",
    "Events since the pricing date have moved the weights past these limits, and they are not "
    "capped again: {limits}",
)
LISTED_LATE = Kind(
    "late_joiner",
    NOTE,
    "Lines that join after the review",
    "{ids}: on the list {list}, but listed after the reference date, so added at the next open "
    "and not by this review",
)
ON_LIST_LATE = LISTED_LATE.saying(
    message="{ids}: on the list {list} only from {day}, so added at that open",
    advice="To have this review add it, start its row on {effective!s}.",
)
FIRST_REVIEW = Kind(
    "first_review",
    NOTE,
    "The first review",
    "This is the first review that the data allows, so there are no incumbents",
)
NO_OLD_WEIGHTS = Kind(
    "current_basket",
    WARNING,
    "What a current basket cannot say",
    "The current basket has no weights, so turnover is not known",
)
DELETIONS_NOT_KNOWN = NO_OLD_WEIGHTS.saying(
    message="A current basket cannot say which companies were deleted too lately to return: "
    "exclude those with an override",
)
PHASES_NOT_KNOWN = NO_OLD_WEIGHTS.saying(
    message="A current basket cannot say which lines are being removed in two phases: leave those "
    "out of it, or they are kept at full weight",
)
