"""What an import says of the files that it reads, and of the rows that it stores or removes."""

from colidx.findings.catalogue.data import UNKNOWN_ID
from colidx.findings.finding import NOTE, WARNING, Kind

# Of a file. These follow its name, and so start in lower case.

UNKNOWN_SHEET = Kind(
    "unknown_sheet",
    NOTE,
    "Sheets in no known layout",
    "skipped: it is in no layout that colidx knows",
)
ADJUSTED_STORED = Kind(
    "adjusted_closes_stored",
    WARNING,
    "Stored closes that look adjusted",
    "the closes of {ids} look adjusted, not as traded, and are stored so; a dividend or split on "
    "top of them counts twice",
)
ADJUSTED_SKIPPED = Kind(
    "adjusted_closes_skipped",
    WARNING,
    "Skipped closes that look adjusted",
    "skipped: the closes of {ids} look adjusted, not as traded",
    "Download unadjusted ones, or pass --allow-adjusted.",
)
REPEAT_SKIPPED = Kind(
    "repeated_file_skipped",
    WARNING,
    "Files that repeat the session before",
    "skipped: it repeats {day}",
    summary="skipped: they repeat {days}",
)

# Of a table.

STORED_TWICE = Kind(
    "stored_twice",
    WARNING,
    "Rows under two spellings",
    "{table} holds rows twice, under two spellings: {rows}",
    "Import the right ones with --replace.",
)
BESIDE_ANOTHER_PAYMENT = Kind(
    "beside_another_payment",
    WARNING,
    "Dividends added beside another",
    "dividends: added beside a stored payment of another kind, and both are paid: {payments}",
    "If they are one payment, import the wrong row with --remove.",
)
DISPUTED_CLOSES = Kind(
    "disputed_closes",
    WARNING,
    "Closes that the next session contradicts",
    "{day}: the change that the BVC states in the next session disagrees with {closes}: {examples}",
    "Such a file may hold last prices, not closes; import the right ones with --replace.",
    summary="The changes that the BVC states in the next session disagree with closes of {days}",
)
MORE_DISPUTED_CLOSES = DISPUTED_CLOSES.saying(
    "Its stated changes also disagree with closes of {dates}", advice="", summary=""
)
COUNTS_CARRIED = Kind(
    "counts_carried",
    NOTE,
    "Floats stored beside the counts in force",
    "shares: for {rows} with a float alone, the count is the one in force that day",
    "Such a row keeps that count, even if you later import an earlier count or split.",
)
NOTHING_TO_REMOVE = Kind(
    "nothing_to_remove",
    NOTE,
    "Rows to remove that are not stored",
    "{table}: nothing is stored for {rows}: {examples}",
    "Rows are matched on {key}.",
)

# Of official baskets.

LEFT_IN_BASKET = Kind(
    "left_in_basket",
    WARNING,
    "Lines that stay in a corrected basket",
    "holdings: a stored basket gains lines, and keeps these that the file lacks: {rows}",
    "If they have left it, import their rows with --remove.",
)
ANNOUNCED_OVER_BULLETIN = Kind(
    "announced_over_bulletin",
    NOTE,
    "Announced baskets in place of a bulletin's",
    "holdings: the announced {index} basket of {day} stands in place of that day's bulletin's",
    summary="holdings: the announced {index} baskets of {days} stand in place of the bulletins'",
)
ANNOUNCED_ON_LAST_DAY = Kind(
    "announced_on_last_day",
    NOTE,
    "Baskets taken as announced on the data's last day",
    "holdings: the {index} basket of {day} counts as announced on {last_day}, the data's last "
    "day, with any weights at those closes",
    "--announced gives another day, with --replace.",
)

# Of securities.

DESCRIBED_FROM_REFERENCE = Kind(
    "described_from_reference",
    NOTE,
    "Lines described from colidx's own list",
    "securities: companies, sectors, types and countries that you have not given come from a list "
    "that a model compiled on {compiled_on}",
    "Import your own rows to correct it.",
)
KEPT_AS_LISTED = Kind(
    "kept_as_listed",
    NOTE,
    "Listed lines that are left as they were",
    "securities: colidx's own list would give {lines} another company, sector, type or country, "
    "but is not used for a line that the folder already has",
    "To change one, import its row.",
)
RECLASSIFIED = Kind(
    "lines_reclassified",
    WARNING,
    "Listed lines that change",
    "securities: this import changes the {column} of {changes}",
    "Baskets and levels may move, past ones too.",
    prominence="pinned",
)
NOT_IN_REFERENCE = Kind(
    "not_in_reference",
    NOTE,
    "Lines that colidx's own list lacks",
    "securities: colidx does not know {names}, added with what the bulletin says",
    "Import a row with the sector, type and country of each.",
)
LEFT_UNLISTED = UNKNOWN_ID.saying(
    "securities: colidx does not know {names}",
    advice="They are in no index until you import a row for each.",
)
RENAME_MISSING = Kind(
    "rename_missing",
    WARNING,
    "Renames that actions lacks",
    "{line} became {new}",
    "They count as two lines until actions has the rename.",
)
COLUMN_NOT_IMPORTED = Kind(
    "column_not_imported",
    NOTE,
    "Own columns on which rows disagree",
    "{place}: {problem}, so the column {column} is not imported",
)
STORED_CELLS_KEPT = Kind(
    "stored_cells_kept",
    NOTE,
    "Own columns that keep their stored cells",
    "securities: the stored {column} is kept for {lines}, though the file differs",
    "Pass --replace to change it, or date the rows from which it changes.",
)

# Of the folder.

ARCHIVED = Kind(
    "files_archived",
    NOTE,
    "Files merged into Parquet",
    "{paths}: merged into Parquet, and moved to {archive}",
)
NOT_CHECKED = Kind(
    "not_checked",
    NOTE,
    "Rows that are not checked yet",
    "The new rows are not checked against the other tables, as {folder} does not open yet: "
    "{problem}",
    "Run `colidx check` once it does.",
)
