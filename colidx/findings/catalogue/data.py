"""What the checks find in a data folder. `check` lists the kinds in this order, the worst first."""

from colidx.findings.finding import ERROR, NOTE, WARNING, Kind

MISSING_TABLE = Kind(
    "missing_table",
    ERROR,
    "Missing tables",
    detail="{table}: {purpose}",
    advice="Add them to the folder. After prices alone, `colidx import` leaves templates to fill "
    "in.",
)
PAYOUT_ABOVE_PRICE = Kind(
    "payout_above_price",
    ERROR,
    "Payouts worth the whole price",
    detail="the {what} is worth {worth:g} a share of {line}, whose previous close is only "
    "{close:g}",
    advice="An index that holds the line that day stops. Check the figures and the currency; "
    "correct the row, or import the right one with --replace.",
)
MERGER_CIRCLE = Kind(
    "merger_circle",
    ERROR,
    "Mergers in a circle",
    detail="the mergers of {day} form a circle: {mergers}",
    advice="An index that holds one of the lines that day stops. Keep only the rows of the lines "
    "that cease to exist, or import that day's right mergers with --replace.",
)
BAD_FIGURES = Kind(
    "bad_figures",
    ERROR,
    "Faults in figures",
    detail="{problem}",
    advice="An index that names a figure stops until they are mended. The others run.",
)
FUTURE_DATE = Kind(
    "future_date",
    WARNING,
    "Rows dated in the future",
    detail="{rows} dated in the future",
    advice="Delete the row with `import --remove`, and import it with the right date.",
)
RECORDED_TWICE = Kind(
    "recorded_twice",
    WARNING,
    "Events recorded twice",
    detail="{one} and {other} look like one event recorded twice",
    advice="Both rows are applied, exits apart. If they are one event, `import --remove` one.",
)
SECOND_EXIT = RECORDED_TWICE.saying(
    detail="the {second} of {until} is ignored, after the {first} of {day}"
)
FX_INVERTED = Kind(
    "fx_inverted",
    WARNING,
    "Exchange rates upside down",
    detail="the {currency} rate looks upside down: {rate:,.6g} for one dollar, where "
    "{inverse:,.6g} would fit",
    advice="per_usd is the units that one US dollar buys. Correct it, or import it with --replace.",
)
FX_JUMP = Kind(
    "fx_jump",
    WARNING,
    "Exchange rates that jump",
    detail="the {currency} rate jumps from {old:,.6g} to {new:,.6g}",
    advice="Check the figure and its units. Correct it, or import it with --replace.",
)
FX_SPIKE = FX_JUMP.saying(
    detail="the {currency} rate jumps from {old:,.6g} to {new:,.6g}, and back on {back}"
)
ADJUSTED_CLOSES = Kind(
    "adjusted_closes",
    WARNING,
    "Closes that look adjusted, beside dividends or splits",
    summary="The closes of {lines} look adjusted; a dividend or split on top of them counts twice",
    detail="closes such as {close:,.12g} look adjusted, not as traded; a dividend or split on top "
    "of them counts twice",
    advice="Import the closes as traded, with --replace.",
)
SPLIT_LIKE_JUMP = Kind(
    "split_like_jump",
    WARNING,
    "Split-like jumps with no action",
    "{line} moves {move:+.0%} on {day}, with no action on file, like a split of {new} for {old}",
    summary="{count:,} moves of {lines} look like splits, with no action on file",
    detail="{closes}, like a split of {new} for {old}",
    advice="Check each against the company's notices. If it was a split, add its row to actions.",
)
ACTION_NOT_IN_PRICES = Kind(
    "action_not_in_prices",
    WARNING,
    "Actions that the prices do not bear out",
    "{line} moves {move} on {day}, after the action on file",
    summary="The closes of {lines} do not bear out the actions of {days}",
    detail="{closes}, after allowing for the action",
    advice="Check the action's date and ratio. If the prices are adjusted, import traded ones.",
)
ODD_COUNT = Kind(
    "odd_count",
    WARNING,
    "Share counts that the actions do not bear out",
    summary="The share counts of {lines} do not follow from the rows before them and the actions",
    detail="{stated:,.0f} shares, where the row of {before} and the actions since give "
    "{expected:,.0f}, with no move in the price to match",
    advice="Check the units and the date of both rows. A row counts the shares after the actions "
    "dated up to its own day. Import the right one with --replace.",
)
COUNT_BEFORE_ACTION = ODD_COUNT.saying(
    detail="{stated:,.0f} shares seem to include the {action} of {on} already, which is then "
    "applied again"
)
COUNT_WITHOUT_ACTION = ODD_COUNT.saying(
    detail="{stated:,.0f} shares seem to be those from before the {action} of {on}, which the row "
    "then undoes"
)
DIVIDEND_NOT_IN_PRICES = Kind(
    "dividend_not_in_prices",
    WARNING,
    "Dividends that the prices do not bear out",
    summary="The closes of {lines} do not fall by their dividends of {days}",
    detail="a dividend of {share:.0%} of the price, and a close that moves {move:+.1%}",
    advice="The total return reinvests it. Check its amount, its currency and its ex-date, and "
    "correct the row in dividends.",
)
DIVIDEND_GAP = Kind(
    "dividend_gap",
    WARNING,
    "Long spans with no dividends",
    "The data has no dividends from {day} to {until}: in that span the total and net returns move "
    "as the price return does",
    detail="no line has a dividend for {months:,} months",
    advice="If any were paid, import them.",
)
NO_CURRENCY = Kind(
    "currency_off_exchange",
    WARNING,
    "Currencies that do not fit their exchange",
    summary="{lines} are on {exchange} with no currency, so their prices are taken in {currency}",
    detail="on {exchange} with no currency, so its prices are taken in {currency}",
    advice="Give each line the currency of its prices in securities.",
)
ODD_CURRENCY = NO_CURRENCY.saying(
    summary="{lines} are on {exchange}, which does not quote in {currency}",
    detail="on {exchange}, which does not quote in {currency}",
)
BASKET_AT_ODDS = Kind(
    "basket_at_odds",
    WARNING,
    "Baskets whose share counts contradict their weights",
    "The share counts of {basket} contradict its own weights: {figures}",
    summary="The share counts of {count:,} baskets contradict their own weights, in {lines}",
    detail="the share counts of {basket} contradict its own weights: {figures}",
    advice="The counts are used. Check their units and decimal marks, or leave index_shares out.",
)
CURRENT_AT_ODDS = BASKET_AT_ODDS.saying(prominence="above")
UNKNOWN_YEARS = Kind(
    "unknown_years",
    WARNING,
    "Years whose holidays are not known",
    "The holidays of {calendar} are known only from {first} to {last}: in other years every "
    "weekday counts as a session",
    detail="the holidays of {calendar} are known only from {first} to {last}",
    advice="Set `calendar: observed`, or list the closed days in an override.",
)
REPEATED_DAY = Kind(
    "repeated_day",
    WARNING,
    "Days that repeat the day before",
    summary="The prices of {days} repeat those of the day before",
    detail="all {rows:,} rows are those of {before}",
    advice="Delete the day's rows with `import --remove`, and import its own file.",
)
MISSING_SESSION = Kind(
    "missing_session",
    WARNING,
    "Sessions with no prices",
    "No prices on {sessions}",
    advice="Import their files. Until then they leave every window, and the closes are carried.",
    is_summed=True,
)
CLOSE_IN_SUSPENSION = Kind(
    "close_in_suspension",
    WARNING,
    "Closes during a suspension",
    detail="{closes}, though suspended from {start} to {end}",
    advice="They are set aside, and the price is carried. Add the resumption to actions or correct "
    "its date; or delete closes that were not traded, with `import --remove`.",
)
CLOSE_WITHOUT_RESUMPTION = CLOSE_IN_SUSPENSION.saying(
    detail="{closes}, though suspended from {start} with no resumption"
)
FREED_ID = Kind(
    "freed_id",
    WARNING,
    "Rows under an id that was freed",
    "Left out of {table}: {rows} of {line} from {day}, when a rename had freed that id",
    detail="{rows} in {table}, after a rename had freed the id",
    advice="File them under the line's new id; or, for another line, add a row "
    "to securities with its date and listed_on.",
)
NO_SHARES = Kind(
    "no_shares",
    WARNING,
    "Lines with no shares",
    advice="Add a row to shares. Without one, a line has no float cap and enters no index.",
)
FX_GAP = Kind(
    "fx_gap",
    WARNING,
    "Gaps in exchange rates",
    "The {currency} rate of {rated} is carried for {age:,} days: fx has a gap",
    summary="The {currency} rate is carried over {count:,} gaps, for up to {most_age:,} days",
    detail="the {currency} rate of {rated} is carried for {age:,} days",
    advice="Add the rates to fx. The latest earlier rate is carried; with none, what needs it "
    "stops.",
)
NO_RATE = FX_GAP.saying(message="", summary="", detail="no {currency} rate, and none to carry")
VALUE_MISMATCH = Kind(
    "value_mismatch",
    WARNING,
    "Traded values far from close × volume",
    detail="{value:,.0f} against {expected:,.0f}",
    advice="Check the units: volume is in shares, and traded_value in the line's currency.",
)
VALUES_MISMATCH = VALUE_MISMATCH.saying(
    detail="{value:,.0f} against {expected:,.0f} on the first day"
)
NO_VOLUME = Kind(
    "no_volume",
    WARNING,
    "Closes with no volume",
    advice="Fill in the volumes. For liquidity, such a day counts as one with no trade.",
)
NO_VOLUME_AT_ALL = NO_VOLUME.saying(detail="prices has no volume at all")
COPIED_RUN = Kind(
    "copied_run",
    WARNING,
    "Runs of the same close and volume",
    detail="{length:,} sessions at {close:,.10g}",
    advice="If a vendor filled in idle days, `import --remove` those rows: they count as trades.",
)
CLOSED_DAY = Kind(
    "closed_day",
    WARNING,
    "Rows on closed days",
    "Left out of prices: {rows:,} rows on 1 closed day ({day})",
    summary="Left out of prices: {total_rows:,} rows on {count:,} closed days ({days})",
    detail="a {weekday}: {named}",
    advice="Check their dates, and each line's exchange in securities.",
    is_summed=True,
)
UNKNOWN_ID = Kind(
    "unknown_id",
    NOTE,
    "Ids that securities does not list",
    "Left out of {every_tables}: {some_ids}, which securities does not list",
    detail="{rows} in {every_tables}{guess}",
    advice="Their rows are left out. Add those that an index could hold to securities.",
    is_summed=True,
)
# An exchange's files list more than an index needs.
UNKNOWN_ID_FROM_EXCHANGE = UNKNOWN_ID.saying(
    title="ids that securities does not list", prominence="routine"
)
DISPUTED_COLUMN = Kind(
    "disputed_column",
    NOTE,
    "Own columns on which rows of securities disagree",
    detail="{problem}",
    advice="No rule can use the column until they agree. A change takes a row with its date.",
)
EQUAL_DIVIDENDS = Kind(
    "equal_dividends",
    NOTE,
    "Equal dividends on one day",
    "Equal rows are added up in the dividend of {line} on {day}",
    summary="Equal rows are added up in {count:,} dividends of {lines}",
    advice="Is each meant? If not, delete one from dividends.",
)
LARGE_MOVE = Kind(
    "large_move",
    NOTE,
    "Other large moves",
    "{line} moves {move:+.0%} on {day}, with no action on file",
    summary="{count:,} moves of {lines}, from {least_move:+.0%} to {most_move:+.0%}, have no "
    "action on file",
    detail="{closes}",
    advice="Check the close, and whether a split, a spin-off or a special dividend is missing.",
)
CLOSE_AFTER_EXIT = Kind(
    "close_after_exit",
    NOTE,
    "Closes after an exit",
    detail="{closes} after its {exit}",
    advice="The line stays out of every index for good. If it should not, correct actions.",
)
STALE_RUN = Kind(
    "stale_run",
    NOTE,
    "Stale runs of one close",
    detail="{length:,} sessions at {close:,.10g}",
    advice="A tender offer can pin a price. If these closes were not traded, `import --remove` "
    "them.",
)
NO_CLOSES = Kind(
    "silence",
    NOTE,
    "Long runs with no close",
    "{line} has no close from {day} to {until}, with no suspension or deletion on file",
    summary="{lines} have no close for {least_length:,} to {most_length:,} sessions on end, with "
    "no suspension or deletion on file",
    detail="{length:,} sessions",
    advice="The last price is carried. If the line was suspended or delisted, add that to actions.",
)
NO_MORE_CLOSES = NO_CLOSES.saying(
    message="{line} has no close after {day}, with no suspension or deletion on file",
    summary="The closes of {lines} stop, with no suspension or deletion on file",
    detail="{length:,} sessions, to the end of the data",
)
NO_PRICES = Kind(
    "no_prices",
    NOTE,
    "Lines with no close",
    advice="Import their prices, or check that securities and prices spell the id alike.",
)

WORST_FIRST = list(dict.fromkeys(k.name for k in list(vars().values()) if isinstance(k, Kind)))
