"""An import.

1. Read each file that the folder has not taken before, by its layout, leaving out adjusted prices.
2. Check the rows, and leave out each daily file that repeats the session before.
3. Merge them with the stored tables. A conflict stops the import, unless it may replace.
   Or, to remove, take the rows with their keys out.
4. Run the checks on the folder as it will be, and note what they find in the new rows.
5. Write the tables that changed, templates for those missing, and the record, all or none.
"""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import NamedTuple

from colidx.display.console import print_json, print_remarks
from colidx.display.screen import show, show_screen
from colidx.errors import ColidxError, Problem, UsageError, raise_any
from colidx.findings.finding import NOTE, Finding
from colidx.findings.summing import alike, summed
from colidx.jobs.importing.checking import check_new_rows
from colidx.jobs.importing.downloads import (
    Hints,
    by_table,
    downloads_in,
    findings_of,
    read_all,
)
from colidx.jobs.importing.merged import Merged
from colidx.jobs.importing.reclassified import reclassified
from colidx.jobs.importing.record import Entry, Record, SourceFile, as_read, only_lost, unread
from colidx.jobs.importing.rejects import future_dates
from colidx.jobs.importing.report import Imported, report, summary
from colidx.jobs.importing.soundness import require_sound
from colidx.jobs.importing.spelling import Frames
from colidx.jobs.importing.stated_changes import disputed_closes
from colidx.jobs.importing.update import Update, addition, removal
from colidx.jobs.importing.writing import file_changes
from colidx.jobs.misspelt_indices import INDEX_TABLES, misspelt_indices
from colidx.jobs.request import Request
from colidx.storage.data_folder import changing, finish_import
from colidx.storage.transaction import Transaction
from colidx.tables.folder import passed_over
from colidx.tables.reading import Conventions
from colidx.tables.reading.partitions import without_first_day
from colidx.tables.schemas import (
    ACTIONS,
    ALL_TABLES,
    FX,
    HOLDINGS,
    PRICES,
    SECURITIES,
    SHARES,
    Table,
)
from colidx.tables.stored import Stored, read_stored, stored_names
from colidx.text import Text
from colidx.vendors.download import Download, Reading
from colidx.vendors.templates import still_missing


class Options(NamedTuple):
    replace: bool = False
    allow_adjusted: bool = False
    dry_run: bool = False
    remove: bool = False


def run(request: Request, paths: list[Path], folder: Path, hints: Hints, options: Options) -> None:
    if options.remove and options.replace:
        message, advice = Text("cannot go with --replace"), Text("Pass one of them.")
        raise UsageError(Problem("--remove", message, advice))
    downloads = downloads_in(paths, folder, hints, request.conventions, options.remove)
    imported = import_files(downloads, folder, options)
    if request.as_json:
        print_json(summary(imported))
    elif request.quiet:  # a file is imported once, so its warnings would be lost for good
        warnings = (finding for finding in imported.findings if finding.severity != NOTE)
        print_remarks((f.severity, f.message) for f in map(summed, alike(warnings)))
    else:
        _show(imported, request.verbose)


def _show(imported: Imported, verbose: bool) -> None:
    if verbose:
        show(report(imported), verbose)
        return
    # Files that are imported are skipped from then on, and their findings with them.
    is_recorded = not (imported.dry_run or imported.is_removal)
    flags = "--dry-run --replace --verbose" if is_recorded else "--verbose"
    show_screen([report(imported, most) for most in (None, 5, 2)], flags=flags)


def import_files(downloads: Sequence[Download], folder: Path, options: Options) -> Imported:
    if (folder.exists() or options.remove) and not folder.is_dir():
        message, advice = Text("is not a folder"), Text("Give --data a folder.")
        raise ColidxError(Problem(str(folder), message, advice))
    files = _take(downloads, folder, options)
    if SECURITIES.name not in stored_names(folder):
        files = _as_first_listing(files, downloads, folder, options)
    incoming = by_table(_readings(files), options.remove)
    if not incoming and all(file.readings for file in files):
        raise ColidxError(*_why_no_rows(_readings(files)))
    if downloads[0].announced_on and incoming and HOLDINGS not in incoming:
        message, advice = Text("no file holds a basket"), Text("Leave it out.")
        raise UsageError(Problem("--announced", message, advice))
    if not options.remove:
        raise_any(future_dates(incoming))
    conventions = downloads[0].conventions
    if options.dry_run:
        finish_import(folder)
        return _import(files, incoming, folder, conventions, options, None)
    with changing(folder) as transaction:
        return _import(files, incoming, folder, conventions, options, transaction)


def _take(downloads: Sequence[Download], folder: Path, options: Options) -> list[SourceFile]:
    """A known file is read only if it has another name, or one of its tables is gone."""
    record, files, to_read = Record(folder), {}, []
    may_skip = not (options.replace or options.remove)
    for download in downloads:
        entry = unread(download, options.allow_adjusted)
        if may_skip and (known := record.known(entry)) and not known.lost:
            entry = known
        else:
            to_read.append(download)
        files[download.path] = SourceFile(download.path, entry, [])
    all_read = read_all(to_read, folder, options.allow_adjusted)
    for download, readings in zip(to_read, all_read, strict=True):
        entry = as_read(files[download.path].entry, readings)
        known = record.known(entry) if may_skip else None
        fresh = only_lost(readings, known) if known else readings
        files[download.path] = SourceFile(download.path, entry, fresh)
    return list(files.values())


def _as_first_listing(
    files: Sequence[SourceFile], downloads: Sequence[Download], folder: Path, options: Options
) -> list[SourceFile]:
    """A folder's first `securities` is read as it would be if it were put in the folder."""
    paths = {f.path for f in files if f.readings and f.entry.tables == [SECURITIES.name]}
    given = [download for download in downloads if download.path in paths]
    folders = without_first_day({download.path: download.folders for download in given})
    undated = [d._replace(folders=folders[d.path]) for d in given if folders[d.path] != d.folders]
    read_again = read_all(undated, folder, options.allow_adjusted)
    readings = dict(zip((download.path for download in undated), read_again, strict=True))
    return [file._replace(readings=readings.get(file.path, file.readings)) for file in files]


def _readings(files: Sequence[SourceFile]) -> list[Reading]:
    return [reading for file in files for reading in file.readings]


def _why_no_rows(readings: Sequence[Reading]) -> list[Problem]:
    reasons = [Problem(source, f.message) for source, extract in readings for f in extract.findings]
    return reasons or [Problem(readings[0].source, Text("has no rows to import"))]


def _import(
    files: Sequence[SourceFile],
    incoming: Frames,
    folder: Path,
    conventions: Conventions,
    options: Options,
    transaction: Transaction | None,
) -> Imported:
    readings = _readings(files)
    named = {t for t in ALL_TABLES.values() if any(t.name in file.entry.tables for file in files)}
    stored = _stored_tables(folder, named, incoming, conventions)
    if options.remove:
        update = removal(stored, incoming)
    else:
        update = addition(stored, incoming, readings, options.replace)
    leftovers = require_sound(folder, update.as_loaded, update.spelt(update.incoming), conventions)
    changes = file_changes(update, folder, with_templates=not options.remove)

    findings = [*findings_of(readings), *update.findings, *leftovers, *changes.findings]
    findings += passed_over(folder)
    if SECURITIES in update.changed:
        findings += reclassified(stored[SECURITIES].rows, update.after[SECURITIES])
    if not options.remove:
        findings += _slips(update, readings)
    targets = {table.name: folder / stored[table].target for table in update.changed}
    findings += check_new_rows(folder, update.after, targets, update.incoming, conventions)

    if transaction:
        changes.add_to(transaction)
        Record(folder).save([] if options.remove else _to_record(files, update), transaction)
    untouched = {table: Merged(rows, 0) for table, rows in update.after.items() if table in named}
    return Imported(
        folder=folder,
        dry_run=options.dry_run,
        is_removal=options.remove,
        readings=readings,
        skipped=[file for file in files if not file.readings],
        tables=untouched | update.merged,
        findings=findings,
        missing=still_missing(update.as_loaded, folder),
        written=list(changes.contents),
    )


def _stored_tables(
    folder: Path, named: Collection[Table], incoming: Frames, conventions: Conventions
) -> dict[Table, Stored]:
    """Those that the files have rows for, and those that an import consults."""
    needed = {*named, *incoming, PRICES, SECURITIES, SHARES, FX}
    if SECURITIES in incoming or (SHARES in incoming and incoming[SHARES]["shares"].has_nulls()):
        needed.add(ACTIONS)  # for renames, and for the counts in force
    return {t: read_stored(folder, t, conventions) for t in ALL_TABLES.values() if t in needed}


def _slips(update: Update, readings: Sequence[Reading]) -> list[Finding]:
    """Closes that the files contradict, and index ids that look misspelt."""
    kept = [reading for reading in readings if reading.source not in update.repeats]
    of_indices = {t.name: update.after[t] for t in INDEX_TABLES if t in update.changed}
    return [*disputed_closes(kept, update.after.get(PRICES)), *misspelt_indices(of_indices)]


def _to_record(files: Sequence[SourceFile], update: Update) -> list[Entry]:
    """Not a repeat, which may prove right once the day before it is corrected."""
    return [f.entry for f in files if not any(r.source in update.repeats for r in f.readings)]
