"""What reading a user's file finds. Each message continues the file's name: "prices.csv: "."""

from colidx.findings.catalogue.folder import DATED_AT_PERIOD_END
from colidx.findings.finding import NOTE, WARNING, Kind

# What is not read

COLUMNS_NOT_READ = Kind(
    "columns_not_read",
    NOTE,
    "Columns that are not read",
    "columns not read: {names}",
    summary="columns not read: {every_name}",
)
TEXT_COLUMNS_NOT_READ = COLUMNS_NOT_READ.saying(
    "columns not read, as they hold no numbers: {names}",
    summary="columns not read, as they hold no numbers: {every_name}",
)
FIELDS_NOT_READ = COLUMNS_NOT_READ.saying(
    "fields not read: {names}", summary="fields not read: {every_name}"
)
SHEETS_NOT_READ = Kind(
    "sheets_not_read",
    NOTE,
    "Sheets that are not read",
    "sheets not read: {names}",
    summary="sheets not read: {every_name}",
)
HIDDEN_SHEETS_NOT_READ = SHEETS_NOT_READ.saying(
    "hidden sheets not read: {names}", summary="hidden sheets not read: {every_name}"
)
SECTIONS_NOT_READ = Kind(
    "sections_not_read",
    NOTE,
    "Sections that are not read",
    "sections not read: {names}",
    summary="sections not read: {every_name}",
)
SKIPPED_FILE = Kind(
    "skipped_file",
    WARNING,
    "Files that are skipped",
    "skipped: '{title}' says that it holds no closes",
    "If it does, change that to Close.",
)
SKIPPED_CROSS_RATE = SKIPPED_FILE.saying(
    "skipped: {pair} is not a rate per US dollar", advice="Download a pair like USD_COP."
)
SKIPPED_BASKET = SKIPPED_FILE.saying(
    "skipped: it is a basket, for --current",
    advice="With --index ID it would stand for the provider's official basket of that "
    "index, in holdings.",
)
SKIPPED_LEVELS = SKIPPED_FILE.saying(
    "skipped: it holds an index's levels, for --benchmark; --index ID stores them", advice=""
)

# Prices and rates

IDLE_ROWS = Kind(
    "idle_rows",
    NOTE,
    "Rows with no trade",
    "skipped {rows} with no trade",
    summary="skipped {total_skipped:,} rows with no trade",
)
TICKERS_WITHOUT_PRICES = Kind(
    "tickers_without_prices",
    NOTE,
    "Tickers with no prices",
    "tickers with no prices: {names}",
    summary="tickers with no prices: {every_name}",
)
NOT_SHARES = Kind(
    "not_shares",
    NOTE,
    "Instruments that are not shares",
    "skipped, as they are not shares: {names}",
    summary="skipped, as they are not shares: {every_name}",
)
NO_CLOSE_FIELD = Kind(
    "no_close_field",
    WARNING,
    "Tickers with no closes",
    "skipped, as they have no PX_LAST (export it too): {names}",
    summary="skipped, as they have no PX_LAST (export it too): {every_name}",
)
ID_FROM_NAME = Kind(
    "id_from_name",
    NOTE,
    "Ids taken from files' names",
    "read as {line}, from its name; --security gives another id",
    advice="To change that, first import it as before with --remove.",
    summary="read as {ids}, from their names; --security gives another id",
)
COLUMN_A_TICKER = Kind(
    "column_a_ticker",
    NOTE,
    "Columns taken for closes",
    "each column is taken for the closes of the ticker that heads it; it has no volumes",
)
CLOSES_NOT_CONVERTED = Kind(
    "closes_not_converted",
    NOTE,
    "Closes in another currency",
    "the closes of {tickers} are in {currency}, and are not converted: that must be their "
    "currency in securities",
)
WEEKLY_DATES = Kind(
    "not_daily",
    NOTE,
    "Prices that are not daily",
    "its dates are weekly: each close must be that of its own date",
)
MONTHLY_DATES = WEEKLY_DATES.saying(
    "its dates are monthly: each close must be that of its own date"
)
WEEKLY_RATES = Kind(
    "rates_not_daily",
    NOTE,
    "Rates that are not daily",
    "its dates are weekly: each rate must be that of its own date, and not the week's mean",
)
MONTHLY_RATES = WEEKLY_RATES.saying(
    "its dates are monthly: each rate must be that of its own date, and not the month's mean"
)
OPEN_SESSIONS = Kind(
    "open_session",
    NOTE,
    "Prices of a session that had not closed",
    "skipped prices from before the session's close: {names}",
    summary="skipped prices from before the session's close: {every_name}",
)
LATE_STAMPS = Kind(
    "timed_close",
    WARNING,
    "Last prices that may not be closes",
    "the last row alone has a time of day, so its price may not be the close: {names}",
    summary="the last row alone has a time of day, so its price may not be the close: {every_name}",
)
LAST_DAY_TWICE = Kind(
    "last_day_twice",
    NOTE,
    "Last days that come twice",
    "the last day comes twice, and its later row is taken: {names}",
    summary="the last day comes twice, and its later row is taken: {every_name}",
)
VOLUMEN_AS_SHARES = Kind(
    "volumen_as_shares",
    NOTE,
    "Volumes taken for shares",
    "'Volumen' is taken for shares; if it is pesos, --map traded_value=Volumen",
    advice="To change that, first import it as before with --remove.",
)
ROUNDED_VOLUMES = Kind(
    "rounded_volumes", NOTE, "Rounded volumes", "its volumes are rounded, as in 4.05M"
)
STOOQ_ADJUSTS = Kind(
    "may_be_adjusted",
    NOTE,
    "Histories that may be adjusted",
    "Stooq adjusts history for splits and dividends unless told to skip them",
)
BLOOMBERG_ADJUSTS = STOOQ_ADJUSTS.saying(
    "Bloomberg adjusts history for splits and dividends unless DPDF is turned off"
)
YAHOO_RESTATES_DIVIDENDS = STOOQ_ADJUSTS.saying(
    "Yahoo restates dividends for later splits, which this file does not list"
)
SPLITS_UNDONE = Kind(
    "splits_undone",
    NOTE,
    "Splits that are undone",
    "Yahoo restates prices, volumes and dividends for splits; that is undone: {names}",
    summary="Yahoo restates prices, volumes and dividends for splits; that is undone: {every_name}",
)
SPLITS_AS_TRADED = Kind(
    "splits_as_traded",
    NOTE,
    "Splits that show in the closes",
    "the closes fall by these splits, so they are taken as traded: {names}",
    summary="the closes fall by these splits, so they are taken as traded: {every_name}",
)
SPLITS_NOT_RESTATED = SPLITS_AS_TRADED.saying(
    "the line's closes show that it is not restated for these splits: {names}",
    summary="the lines' closes show that they are not restated for these splits: {every_name}",
)
SPLITS_IN_DOUBT = Kind(
    "splits_in_doubt",
    WARNING,
    "Splits that may be wrongly undone",
    "compare the closes before these splits with the exchange's, as they may have been as traded "
    "already: {names}",
    summary="compare the closes before these splits with the exchange's, as they may have "
    "been as traded already: {every_name}",
)
SPLITS_PRESUMED = Kind(
    "splits_presumed",
    WARNING,
    "Splits that Yahoo may or may not have restated",
    "Yahoo is taken to have restated it for these splits, though nothing proves it: {names}",
    "Compare the earlier figures with the exchange's. If the file is older than the split, "
    "download it again and import it with --replace.",
    summary="Yahoo is taken to have restated them for these splits, though nothing proves it: "
    "{every_name}",
)
SPLITS_LEFT_IN_DOUBT = SPLITS_PRESUMED.saying(
    "Yahoo is taken not to have restated it for these splits, though nothing proves it: {names}",
    advice="Compare the earlier figures with the exchange's.",
    summary="Yahoo is taken not to have restated them for these splits, though nothing proves "
    "it: {every_name}",
)
STORED_BEFORE_SPLITS = Kind(
    "stored_before_splits",
    WARNING,
    "Stored figures that may be restated",
    "the closes or dividends already stored from before these splits are left as they are: {names}",
    "If they came from Yahoo after the split, import their files again with --replace.",
    summary="the closes or dividends already stored from before these splits are left as they "
    "are: {every_name}",
)
READ_AS_RATE = Kind(
    "read_as_rate", NOTE, "Files read as exchange rates", "read as {currency} per US dollar"
)
MARKET_RATES = Kind(
    "market_rates",
    NOTE,
    "Rates that are not the TRM",
    "these are the market's closing rates, not the official TRM",
)

# Dividends and share counts

DIVIDENDS_AS_REGULAR = Kind(
    "dividends_as_regular",
    NOTE,
    "Dividends taken as regular",
    "every dividend is taken as regular: the report has no column for special ones",
)
DIVIDENDS_NOT_IN_CASH = Kind(
    "skipped_dividends",
    WARNING,
    "Dividends that are skipped",
    "skipped dividends not paid in cash: {names}",
    summary="skipped dividends not paid in cash: {every_name}",
)
DIVIDENDS_WITHOUT_DATE = DIVIDENDS_NOT_IN_CASH.saying(
    "skipped dividends with no readable ex-date: {names}",
    summary="skipped dividends with no readable ex-date: {every_name}",
)
DIVIDENDS_WITHOUT_CURRENCY = DIVIDENDS_NOT_IN_CASH.saying(
    "skipped dividends with no currency: {names}",
    summary="skipped dividends with no currency: {every_name}",
)
UNDATED_SHARE_COUNT = Kind(
    "undated_share_count",
    NOTE,
    "Share counts with no date",
    "skipped its share count, which needs a --date",
)
ESTIMATED_FLOAT = Kind(
    "estimated_float", WARNING, "Estimated free floats", "its free float is Yahoo's estimate"
)
FLOAT_OF_COMPANY = Kind(
    "float_of_company",
    WARNING,
    "Free floats that are not a line's own",
    "no free float is stored for {line}: its counts show another class of shares, and "
    "floatShares may be that class's or the whole company's",
    "Give its float in shares.",
    summary="no free float is stored for {ids}: their counts show another class of shares, and "
    "floatShares may be that class's or the whole company's",
)

# The user's own tables

UNITS_NOT_APPLIED = Kind(
    "units_not_applied",
    WARNING,
    "Numbers that may be in thousands or millions",
    "it says '{units}', but the numbers are stored as written",
    "If that applies to them, write them in full and import the file with --replace.",
)
LOST_DIGITS = Kind(
    "lost_digits",
    WARNING,
    "Share counts that may have lost digits",
    "share counts such as {cell} may have lost digits when Excel saved them",
    "Import the workbook itself, with --replace.",
)
OWN_COLUMNS_KEPT = Kind(
    "own_columns_kept",
    NOTE,
    "Columns of your own",
    "kept as your own columns: {names}",
    summary="kept as your own columns: {every_name}",
)
FIGURES_READ = OWN_COLUMNS_KEPT.saying(
    "figures read: {names}", summary="figures read: {every_name}"
)
UNFILLED_ROWS = Kind(
    "unfilled_rows",
    NOTE,
    "Rows that are not filled in",
    "skipped {rows} not filled in",
    summary="skipped {total_skipped:,} rows not filled in",
)
EMPTY_TEMPLATE = Kind(
    "empty_template", NOTE, "Empty templates", "is a template with nothing in it", "Fill it in."
)
FILE_AT_PERIOD_END = DATED_AT_PERIOD_END.saying("every date is a quarter's last day")

# Baskets

FUND_AS_OFFICIAL = Kind(
    "fund_as_official",
    NOTE,
    "Funds that stand for an official basket",
    "this is a fund's file, and now stands for the provider's official basket",
)
DAY_FROM_TITLE = Kind(
    "day_from_title",
    NOTE,
    "Dates taken from titles",
    "stored for {day}, from its title; --date gives another day",
    advice="To change that, first import it as before with --remove.",
    summary="stored for {days}, from their titles; --date gives another day",
)
DAY_AGAINST_TITLE = Kind(
    "day_against_title",
    NOTE,
    "Dates that differ from the title's",
    "stored for {day}, as asked, though its title says {stated}",
)
OTHER_ASSETS = Kind(
    "fund_rows_left_out",
    NOTE,
    "Rows that are left out of a basket",
    "left out {rows} of cash, derivatives or other assets{weighing}: {names}",
    summary="left out {total_skipped:,} rows of cash, derivatives or other assets: {every_name}",
)
WORTHLESS_ROWS = OTHER_ASSETS.saying(
    "left out {rows} worth nothing or next to it{weighing}: {names}",
    summary="left out {total_skipped:,} rows worth nothing or next to it: {every_name}",
)
ROWS_WITHOUT_TICKER = OTHER_ASSETS.saying(
    "left out {rows} with no ticker{weighing}: {names}",
    summary="left out {total_skipped:,} rows with no ticker: {every_name}",
)
EQUITIES_RESCALED = Kind(
    "equities_rescaled",
    NOTE,
    "Equities rescaled to 100%",
    "its equities weigh {weight:.2%}, and are rescaled to 100%",
    summary="their equities weigh {least_weight:.2%} to {most_weight:.2%}, and are rescaled "
    "to 100%",
)
REPEATED_TICKERS = Kind(
    "repeated_tickers",
    NOTE,
    "Tickers that repeat",
    "tickers that repeat are given their line numbers: {names}",
    summary="tickers that repeat are given their line numbers: {every_name}",
)

# Levels

EMPTY_LEVELS = Kind(
    "empty_levels",
    NOTE,
    "Empty levels",
    "skipped {levels}",
    summary="skipped {total_skipped:,} empty levels",
)
CURRENCY_ASSUMED = Kind(
    "currency_assumed",
    NOTE,
    "Levels in no known currency",
    "its currency is given as {stated}, and is taken for the index's",
)
STORED_AS_PRICE = Kind(
    "stored_as_price",
    NOTE,
    "Levels with no return type",
    "it gives no return type, so is stored as price; a column return_type can say total or net",
)
INDEX_FROM_COLUMN = Kind(
    "index_from_column",
    NOTE,
    "Levels that name their own index",
    "stored as {indices}, from its own column, not {asked}",
)
ONE_SERIES_USED = Kind(
    "one_series_used",
    NOTE,
    "Files of several series",
    "of its series, only the {series} in {currency} is used; --benchmark-return and "
    "--benchmark-currency choose another",
)
