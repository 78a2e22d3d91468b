"""What a replay reports: of given baskets, of the days between reviews, and of the levels."""

from colidx.findings.finding import NOTE, WARNING, Kind

NO_REVIEW_HELD = Kind(
    "no_review_held",
    WARNING,
    "Reviews that are not held",
    "No review is held on {day}: {reason}",
    summary="No review is held on {days}, as the data lacks what they need",
)
EARLY_HOLDINGS = Kind(
    "early_holdings",
    NOTE,
    "Official baskets from before the data",
    "The holdings of {days} are too early for this data to use",
)
BASKET_REPEATS = Kind(
    "basket_repeats",
    WARNING,
    "Official baskets that repeat the one held",
    "The official basket of {day} repeats the one held all day, so the review is our own",
    "If it is the review's basket, import it with --announced.",
)
UNPRICED_LEFTOVERS = Kind(
    "left_out_of_basket",
    WARNING,
    "Lines left out of a given basket",
    "Left out of {source}, {day}, with no price and under 1% of the weight: {ids}",
    summary="Left out of {source}, with no price and under 1% of the weight: {ids}",
)
NO_LONGER_LISTED = UNPRICED_LEFTOVERS.saying(
    message="Left out of {source}, {day}, as no longer listed: {ids}",
    summary="Left out of {source}, as no longer listed: {ids}",
)
WEIGHTS_RESCALED = Kind(
    "weights_rescaled",
    WARNING,
    "Weights that do not add up",
    "The weights in {source} add up to {sum:.2%}, and are rescaled to 100%",
    summary="The weights in {source} add up to between {least_sum:.2%} and {most_sum:.2%}, and "
    "are rescaled to 100%",
)
CANNOT_JOIN = Kind(
    "cannot_join",
    WARNING,
    "Lines that cannot join",
    "{line} has no float cap, and cannot join on {day}",
)
EMPTY_RESERVE = Kind(
    "empty_reserve",
    NOTE,
    "Places that stay vacant",
    "The reserve list was empty when {line} left on {day}: its place stays vacant until the next "
    "review",
)
NO_LEVELS_IN_CURRENCY = Kind(
    "no_levels_in_currency",
    WARNING,
    "Currencies with no levels",
    "There are no levels in {currency}, as fx has no rates to give them",
)
OFFICIAL_LEVEL_TAKEN = Kind(
    "official_level_taken",
    WARNING,
    "Levels set by the official basket",
    "The level of {day} is the official basket's, {official:,.2f}. The basket held until then "
    "gave {level:,.2f}, a gap of {gap:+,.0f} bp: an action or a change of basket may be missing",
    summary="The levels of {days} are the official basket's. The basket held until then was from "
    "{least_gap:+,.0f} to {most_gap:+,.0f} bp off: an action or a change of basket may be missing",
)
FAR_FROM_OFFICIAL = Kind(
    "far_from_official",
    WARNING,
    "Levels far from the official ones",
    "The {series} in {currency} is over {tolerance} bp from the official level on {far}. On {day} "
    "it is {level:,.2f}, and officially {official:,.2f} ({gap:+,.0f} bp)",
    "`colidx reconcile` looks for the cause.",
)
WHAT_IF = Kind(
    "what_if",
    NOTE,
    "What-ifs",
    "This what-if follows its own rules, not the {baskets} in the data",
    prominence="pinned",
)
WHAT_IF_FROM_OFFICIAL = WHAT_IF.saying(
    message="This what-if starts from the official basket of {day}, and then follows its own "
    "rules, not the {baskets} in the data",
)
NO_DIVIDENDS = Kind(
    "no_dividends",
    WARNING,
    "Dividends that the data lacks",
    "The data has no dividends, so the total and net returns equal the price return",
)
FEW_DIVIDENDS = NO_DIVIDENDS.saying(
    message="The data has dividends only from {day} to {until}: outside that span, the total and "
    "net returns move as the price return does",
)
