"""An import.

1. Read each file that the folder has not taken before, by its layout, leaving out adjusted prices.
2. Check the rows, and leave out each daily file that repeats the session before.
3. Merge them with the stored tables. A conflict stops the import, unless it may replace.
   Or, to remove, take the rows with their keys out.
4. Run the guards on the folder as it will be, and note what they find in the new rows.
5. Write the tables that changed, templates for those missing, and the record, all or none.
"""

import io
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

import polars as pl

from colidx.display.console import print_json
from colidx.errors import ColidxError, Problem, UsageError, raise_any
from colidx.jobs.importing import view
from colidx.jobs.importing.baskets import fund_conflicts, merge_baskets
from colidx.jobs.importing.data_warnings import guard_notes
from colidx.jobs.importing.describing import merge_securities
from colidx.jobs.importing.downloads import Hints, Reading, by_table, downloads_in, read_all
from colidx.jobs.importing.editions import backdated, merge_editions
from colidx.jobs.importing.merging import SOURCE, Merged, padded
from colidx.jobs.importing.record import Record, Taken, as_read, only_lost, unread
from colidx.jobs.importing.rejects import future_dates, repeated_sessions
from colidx.jobs.importing.removing import remove
from colidx.jobs.importing.soundness import require_sound
from colidx.jobs.importing.spelling import Spelling, fold
from colidx.jobs.importing.stated_changes import contradicted_closes
from colidx.jobs.importing.template_files import template_files
from colidx.jobs.importing.view import Report
from colidx.jobs.misspelt_indices import INDEX_TABLES, misspelt_indices
from colidx.jobs.request import Request
from colidx.plurals import counted, listed
from colidx.storage.data_folder import changing, finish_import
from colidx.storage.transaction import Transaction, free_archive
from colidx.tables.reading import Conventions, limits
from colidx.tables.schemas import (
    ACTIONS,
    ALL_TABLES,
    FORMAT_KEY,
    FORMAT_VERSION,
    FX,
    HOLDINGS,
    PRICES,
    SECURITIES,
    SHARES,
    Table,
)
from colidx.tables.stored import Stored, read_stored
from colidx.vendors.download import Download
from colidx.vendors.templates import still_missing


class Options(NamedTuple):
    replace: bool = False
    allow_adjusted: bool = False
    dry_run: bool = False
    remove: bool = False


def run(request: Request, paths: list[Path], folder: Path, hints: Hints, options: Options) -> None:
    if options.remove and options.replace:
        raise UsageError(Problem("--remove", "cannot go with --replace", "Pass one of them."))
    downloads = downloads_in(paths, folder, hints, request.conventions, options.remove)
    report = import_files(downloads, folder, options)
    if request.as_json:
        print_json(view.summary(report))
    elif not request.quiet:
        view.show(report, request.verbose)


def import_files(downloads: Sequence[Download], folder: Path, options: Options) -> Report:
    if (folder.exists() or options.remove) and not folder.is_dir():
        raise ColidxError(Problem(str(folder), "is not a folder", "Give --data a folder."))
    files = _take(downloads, Record(folder), options)
    readings = [reading for file in files for reading in file.readings]
    incoming = by_table(readings, options.remove)
    if not incoming and all(file.readings for file in files):
        reasons = [Problem(source, note) for source, extract in readings for note in extract.notes]
        raise ColidxError(*reasons or [Problem(readings[0].source, "has no rows to import")])
    if downloads[0].announced_on and incoming and HOLDINGS not in incoming:
        raise UsageError(Problem("--announced", "no file holds a basket", "Leave it out."))
    if not options.remove:
        raise_any(future_dates(incoming))
    conventions = downloads[0].conventions
    if options.dry_run:
        finish_import(folder)
        return _import(files, incoming, folder, conventions, options, None)
    with changing(folder) as change:
        return _import(files, incoming, folder, conventions, options, change)


def _take(downloads: Sequence[Download], record: Record, options: Options) -> list[Taken]:
    """A known file is read only if it has another name, or one of its tables is gone."""
    files, to_read = {}, []
    may_skip = not (options.replace or options.remove)
    for download in downloads:
        entry = unread(download, options.allow_adjusted)
        if may_skip and (known := record.known(entry)) and not known.lost:
            entry = known
        else:
            to_read.append(download)
        files[download.path] = Taken(download.path, entry, [])
    for download, readings in zip(to_read, read_all(to_read, options.allow_adjusted), strict=True):
        entry = as_read(files[download.path].entry, readings)
        known = record.known(entry) if may_skip else None
        fresh = only_lost(readings, known) if known else readings
        files[download.path] = Taken(download.path, entry, fresh)
    return list(files.values())


def _import(
    files: list[Taken],
    incoming: dict[Table, pl.DataFrame],
    folder: Path,
    conventions: Conventions,
    options: Options,
    change: Transaction | None,
) -> Report:
    readings = [reading for file in files for reading in file.readings]
    named = {*incoming, *(ALL_TABLES.get(name) for file in files for name in file.entry.tables)}
    consulted = {PRICES, SECURITIES, SHARES, FX, *([ACTIONS] if SECURITIES in incoming else [])}
    needed = [table for table in ALL_TABLES.values() if table in named | consulted]
    stored = {table: read_stored(folder, table, conventions) for table in needed}
    before = {table: kept.rows for table, kept in stored.items() if kept.rows is not None}
    spelling = Spelling(before, incoming, options.replace)
    notes = _notes(readings)
    repeats: dict[str, date] = {}
    if PRICES in incoming and not options.remove:
        prices = spelling.applied(PRICES, incoming[PRICES])
        incoming[PRICES], repeats = _without_repeats(prices, stored[PRICES], readings)
        notes += [f"{source}: skipped: it repeats {day}" for source, day in repeats.items()]
    if options.remove:
        merged = {t: remove(t, before.get(t), rows, spelling) for t, rows in incoming.items()}
    else:
        merged = _merged(stored, before, incoming, spelling, options.replace)
    notes += [note for result in merged.values() for note in result.notes]
    if not options.replace:
        _refuse_conflicts(merged, fund_conflicts(readings, before.get(HOLDINGS)))

    changed = [table for table, result in merged.items() if result.is_changed]
    after = before | {table: merged[table].rows for table in changed}
    spelt = {table: spelling.applied(table, rows) for table, rows in after.items()}
    brought = {table: spelling.applied(table, rows) for table, rows in incoming.items()}
    notes += require_sound(folder, spelt, brought, conventions)
    contents = {stored[table].target: _parquet(table, after[table]) for table in changed}
    if not options.remove:
        contents |= template_files(spelt, folder)
    superseded = [path for table in changed for path in stored[table].superseded]
    archive = free_archive(folder)
    if superseded:
        names = listed([str(path) for path in superseded])
        notes.append(f"{names}: merged into Parquet, and moved to {folder / archive}")
    targets = {table.name: folder / stored[table].target for table in changed}
    if not options.remove:
        kept = [reading for reading in readings if reading.source not in repeats]
        notes += contradicted_closes(kept, after.get(PRICES))
        notes += misspelt_indices({t.name: after[t] for t in INDEX_TABLES if t in changed})
    notes += guard_notes(folder, after, targets, incoming, conventions)
    if change:
        for path, content in contents.items():
            change.write(path, content)
        for path in superseded:
            change.move(path, archive / path)
        # A repeat may prove right, once the day before it is mended.
        taken = [f.entry for f in files if not any(s in repeats for s, _ in f.readings)]
        Record(folder).save([] if options.remove else taken, change)
    tables = {table: Merged(rows, 0) for table, rows in after.items() if table in named} | merged
    missing = still_missing(spelt, folder)
    skipped = [file for file in files if not file.readings]
    return Report(
        folder,
        options.dry_run,
        options.remove,
        readings,
        skipped,
        tables,
        notes,
        missing,
        list(contents),
    )


def _merged(
    stored: Mapping[Table, Stored],
    before: dict[Table, pl.DataFrame],
    incoming: Mapping[Table, pl.DataFrame],
    spelling: Spelling,
    replace: bool,
) -> dict[Table, Merged]:
    merged = {
        table: merge_editions(table, before.get(table), rows, spelling, replace)
        for table, rows in incoming.items()
        if table not in (SECURITIES, HOLDINGS)
    }
    if HOLDINGS in incoming:
        prices = merged[PRICES].rows if PRICES in merged else padded(PRICES, before.get(PRICES))
        last_day = prices.select(pl.col("date").max()).item()
        baskets = before.get(HOLDINGS), incoming[HOLDINGS]
        merged[HOLDINGS] = merge_baskets(*baskets, spelling, replace, last_day)
    merged = {table: merged[table] for table in incoming if table in merged}
    after = before | {table: result.rows for table, result in merged.items()}
    if HOLDINGS in merged and not (rows := backdated(after)).equals(after[HOLDINGS]):
        merged[HOLDINGS] = merged[HOLDINGS]._replace(rows=rows, is_restated=True)
    if SECURITIES not in incoming:
        return merged
    members = incoming[HOLDINGS]["security_id"].to_list() if HOLDINGS in incoming else []
    actions = spelling.applied(ACTIONS, padded(ACTIONS, after.get(ACTIONS))).filter(kind="rename")
    renames = {
        fold(new): old for old, new in actions["security_id", "other_id"].drop_nulls().rows()
    }
    held = before.get(SECURITIES)
    is_hand_kept = bool(stored[SECURITIES].superseded and held is not None and held.height)
    lines = merge_securities(
        held, incoming[SECURITIES], spelling, replace, members, renames, is_hand_kept
    )
    return {SECURITIES: lines} | merged


def _notes(readings: list[Reading]) -> list[str]:
    """Each note once, after the files that it is about."""
    sources = defaultdict(list)
    for source, extract in readings:
        for note in extract.notes:
            sources[note].append(source)
    return [f"{listed(names, 3)}: {note}" for note, names in sources.items()]


def _without_repeats(
    prices: pl.DataFrame, stored: Stored, readings: list[Reading]
) -> tuple[pl.DataFrame, dict[str, date]]:
    daily = [source for source, extract in readings if extract.is_one_session]
    if not daily:
        return prices, {}
    repeats = repeated_sessions(prices, stored.rows)
    is_repeat = pl.col(SOURCE).is_in(daily) & pl.col("date").is_in(list(repeats))
    files = prices.filter(is_repeat).select(SOURCE, "date").unique(maintain_order=True)
    return prices.filter(~is_repeat), {source: repeats[day] for source, day in files.rows()}


def _refuse_conflicts(merged: Mapping[Table, Merged], of_funds: Iterable[Problem]) -> None:
    problems: list[Problem] = []
    for table, result in merged.items():
        if result.conflicts:
            message = (
                f"{counted(max(result.replaced, 1), 'row')} in conflict, so nothing was imported"
            )
            mend = "Pass --replace to store the new values."
            problems += of_funds if table is HOLDINGS else ()
            problems += [*result.conflicts, Problem(table.name, message, mend)]
    raise_any(problems)


def _parquet(table: Table, rows: pl.DataFrame) -> bytes:
    limits.check_size(table.name, rows.height, limits.MAX_ROWS, "rows")
    buffer = io.BytesIO()
    rows.write_parquet(buffer, metadata={FORMAT_KEY: str(FORMAT_VERSION)})
    return buffer.getvalue()
