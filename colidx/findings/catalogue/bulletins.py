"""What a bulletin of the BVC lacks or contradicts. Each message continues the file's name."""

from colidx.findings.finding import NOTE, WARNING, Kind

NO_EX_DATES = Kind(
    "no_ex_dates",
    NOTE,
    "Bulletins give no dividends",
    "a bulletin gives no ex-dates, so no dividend is taken, and total return lacks them until "
    "you import them",
)
NO_CAPS = Kind(
    "bulletin_part_missing",
    WARNING,
    "Parts that a bulletin lacks",
    "no share counts: the sheet {sheet} is missing, or one of its columns",
)
NO_RATE = NO_CAPS.saying("no exchange rate: {sheet} has no TRM that fits its figures in dollars")
NO_LEVELS = NO_CAPS.saying("no levels: the sheet {sheet} is missing, or its column MSCI COLCAP")
NO_BASKET = NO_CAPS.saying(
    "no basket: {sheet} is missing, or has no MSCI COLCAP with all its columns"
)
TRADES_CUT_SHORT = Kind(
    "sheet_cut_short",
    WARNING,
    "Sheets that may be cut short",
    "{sheet} may be cut short: its trades add up to {found:,.0f} pesos, and the summary has "
    "{total:,.0f}",
    summary="{sheet} may be cut short: its trades do not add up to the summary's total",
)
LEVELS_CUT_SHORT = TRADES_CUT_SHORT.saying(
    "no level for {days}: {sheet} may be cut short", summary=""
)
CAPS_CUT_SHORT = TRADES_CUT_SHORT.saying(
    "no share count for {ids}: {sheet} may be cut short", summary=""
)
BASKET_OFF_LEVEL = Kind(
    "contradicted_basket",
    WARNING,
    "Baskets that do not add up",
    "the basket is left out: Ponderador × price adds up to {total:.2f}, and the level is "
    "{level:.15g}",
    summary="the basket is left out: Ponderador × price does not add up to the level",
)
BASKET_OFF_WEIGHTS = BASKET_OFF_LEVEL.saying(
    "the basket is left out: Ponderador × price does not give its weights", summary=""
)
CONTRADICTED_CLOSES = Kind(
    "contradicted_closes",
    WARNING,
    "Closes that the bulletin contradicts",
    "closes left out, as the workbook's other figures contradict them: {closes}",
    summary="closes left out, as the workbook's other figures contradict them: {ids}",
)
COUNT_NOT_WHOLE = Kind(
    "count_not_whole",
    NOTE,
    "Share counts that are not whole",
    "no share count for {ids}: market cap ÷ close is not whole",
)
