"""Doubts about a data folder as a whole, which name no day. `check` prints them as notes."""

from colidx.findings.finding import NOTE, Kind

MISNAMED_FILE = Kind(
    "misnamed_file",
    NOTE,
    "Files that are not read",
    "{file} is not read, as no table has that name",
    "{guess}",
)
NAMESAKE = Kind(
    "not_that_table",
    NOTE,
    "Files that only have a table's name",
    "{file} is not read, as it is not the table {table}, which has the columns {columns}",
    "Give it those columns, or another name.",
)
LEFTOVERS = Kind(
    "leftovers",
    NOTE,
    "Leftovers in official baskets",
    "Left out of the {index} baskets in holdings: {ids}, which securities does not list",
    "They weigh under 1%, like a fund's leftovers.",
)
UNKNOWN_HOLIDAYS = Kind(
    "unknown_holidays",
    NOTE,
    "Exchanges with no known holidays",
    "No holidays are known for {exchanges}: every weekday counts",
)
NO_EXCHANGE = Kind(
    "no_exchange",
    NOTE,
    "Lines with no exchange",
    "A line with no exchange in securities follows {exchange}, and so has rows on closed days",
    "Give it its own.",
)
UNFAMILIAR_TYPE = Kind(
    "unfamiliar_type",
    NOTE,
    "Unfamiliar types of line",
    "securities has {lines} of the type '{type}'",
    "A company's shares are of type equity.",
)
SECTORS_ALIKE = Kind(
    "sectors_alike",
    NOTE,
    "Sectors with like names",
    "'{one}' and '{other}' count as two sectors",
    "If they are one, spell them alike.",
)
NO_COMPANY = Kind(
    "no_company",
    NOTE,
    "Preferred lines with no company",
    "securities has {lines} with no company_id",
    "A preferred line needs one, or company limits see it apart from the ordinary.",
)
TEXT_IN_FIGURES = Kind(
    "text_in_figures",
    NOTE,
    "Columns of figures that hold text",
    "figures: columns not read, as they hold no numbers: {columns}",
)
DATED_AT_PERIOD_END = Kind(
    "dated_at_period_end",
    NOTE,
    "Figures dated at the end of their period",
    "figures: every date is a quarter's last day",
    "A figure counts from its date, so that must be the day it became known, not the end of the "
    "period that it covers.",
)
MISSPELT_INDEX = Kind(
    "misspelt_index",
    NOTE,
    "Index ids that look misspelt",
    "The index '{index}' in {tables} has no definition, and '{meant}' does not use its rows",
    "If that is a slip, import their file with --remove, then again with the right id.",
)
