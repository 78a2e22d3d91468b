"""What `compare` and `reconcile` say of their own results."""

from colidx.findings.finding import NOTE, WARNING, Kind

BASKET_IN_FORCE = Kind(
    "basket_in_force",
    NOTE,
    "Sides with no review on the day",
    "No review is effective on {day}: the basket in force is shown",
)
LEVELS_CONVERTED = Kind(
    "levels_converted",
    NOTE,
    "Levels in another currency",
    "The levels are converted from {source} to {target}",
)
WEIGHTS_MAY_CHANGE = Kind(
    "weights_may_change",
    WARNING,
    "Weights from after the data",
    "The data ends on {end}, so the weights of {day} may change",
)

NO_OFFICIAL_LEVEL = Kind(
    "no_return_compared",
    WARNING,
    "Returns that are not compared",
    "No return is compared: official_levels has no level of {index} from {day} to {until}, in a "
    "currency of the index",
)
ONE_OFFICIAL_LEVEL = NO_OFFICIAL_LEVEL.saying(
    "No return is compared: official_levels has only one level of {index} from {day} to {until}, "
    "in a currency of the index"
)
NO_OFFICIAL_BASKET = Kind(
    "no_basket_compared",
    NOTE,
    "Baskets that are not compared",
    "No basket is compared, and no float implied: holdings has no basket of {index} within the "
    "data",
    "The levels are those of the rules alone.",
)
LEVELS_ON_CLOSED_DAYS = Kind(
    "levels_on_closed_days",
    WARNING,
    "Official levels on days with no session",
    "The official levels of {closed} are not compared, as the index's calendar has no session then",
)
GAPS_IN_OTHER_SERIES = Kind(
    "gaps_in_other_series",
    WARNING,
    "Gaps in another series",
    "The {series} is past the tolerance on {past}: see it with --return {return_type}",
)
NO_FLOATS_IMPLIED = Kind(
    "no_floats_implied",
    WARNING,
    "Baskets that imply no floats",
    "No floats are implied: {reason}",
    "{remedy}",
)
IMPLIED_FLOAT_CUT = Kind(
    "implied_float_cut",
    WARNING,
    "Implied floats above 100%",
    "The float is cut to 100% for {lines}: check the share count",
)
