"""A run on the terminal, in a log, or as one summary for monitoring."""

import sys
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import redirect_stdout
from datetime import date
from functools import partial

import polars as pl

from colidx.analysis.checks.finding import without_rows
from colidx.analysis.provenance import OUTPUT_FORMAT, SAMPLE_WARNING, Summary, as_json
from colidx.display.console import heading, print_notes, print_table, say, say_more, title
from colidx.display.figures import share, signed
from colidx.display.notes import NO_INDEX, distinct
from colidx.display.screen import show_screen
from colidx.errors import Problem
from colidx.jobs.nightly import overview
from colidx.jobs.nightly.index_run import IndexRun
from colidx.jobs.nightly.night import Night
from colidx.plurals import some
from colidx.version import __version__

MOST_ROWS = 10
_WROTE = {
    "written": "Wrote {}",
    "unchanged": "Already written, and unchanged: {}",
    "replaced": "Wrote {} again; the earlier files are in its folder superseded",
}


def summary(
    session: date, status: int, runs: Sequence[IndexRun], errors: Sequence[Problem]
) -> Summary:
    """`errors` are those that stopped the whole run."""
    indices = [
        {
            "index": run.index,
            "result": run.result,
            "exit_status": run.exit_status,
            "folder": run.folder and str(run.folder),
            "caught_up": run.caught_up,
            "notes": run.notes,
            "warnings": run.warnings,
            "errors": [str(problem) for problem in dict.fromkeys(run.problems)],
            "summary": run.night and run.night.summary,
        }
        for run in runs
    ]
    body = {"session": session, "exit_status": status, "errors": list(map(str, errors))}
    return {
        "format_version": OUTPUT_FORMAT,
        **as_json(body | {"indices": indices}),
        "colidx_version": __version__,
    }


def problems(runs: Sequence[IndexRun]) -> list[Problem]:
    """Each once, under the indices that it struck."""
    struck: dict[Problem, dict[str, None]] = defaultdict(dict)
    for run in runs:
        for problem in run.problems:
            struck[problem][run.index] = None
    placed = []
    for problem, names in struck.items():
        who = ", ".join(names) if len(names) <= 3 else f"{len(names)} indices"
        place = ": ".join(dict.fromkeys(filter(None, (who, problem.place))))
        placed.append(problem._replace(place=place))
    return placed


def warn(runs: Sequence[IndexRun]) -> None:
    _print_warnings((run.index, warning) for run in runs for warning in run.warnings)


def _warn_once(runs: Sequence[IndexRun]) -> None:
    """With the ids in full, so that a log can be searched for one."""
    _print_warnings(
        (", ".join(sorted(note.indices)), note.texts[0])
        for note in distinct({run.index: run.warnings for run in runs})
    )


def _print_warnings(warnings: Iterable[tuple[str, str]]) -> None:
    sys.stdout.flush()
    with redirect_stdout(sys.stderr):
        for whose, warning in warnings:
            say(f"{whose}: {warning}", "warning: ", "         ")


def show(session: date, runs: Sequence[IndexRun]) -> None:
    nights = sum(run.night is not None for run in runs)
    layouts = [partial(_each, session, runs, most) for most in (MOST_ROWS, 5, 2) if nights < 2]
    layouts += [partial(_together, session, runs, most) for most in (MOST_ROWS, 3, 0) if nights]
    notes = {NO_INDEX: [note for run in runs if run.result == "skipped" for note in run.notes]}
    notes |= {run.index: _notes([run]) for run in runs if run.result not in ("skipped", "closed")}
    show_screen(layouts, notes, partial(_warn_once, runs), problems(runs))


def show_all(session: date, runs: Sequence[IndexRun]) -> None:
    _each(session, runs, MOST_ROWS)
    print_notes(_notes(runs))
    warn(runs)


def _notes(runs: Sequence[IndexRun]) -> list[str]:
    notes = [note for run in runs for note in run.notes]
    noted = {SAMPLE_WARNING, *map(without_rows, notes)}
    notes += [n for run in runs if run.night for n in run.night.summary["notes"] if n not in noted]
    return list(dict.fromkeys(notes))


def _together(session: date, runs: Sequence[IndexRun], most: int) -> None:
    overview.show(session, runs, most)
    _closed(session, runs)


def _each(session: date, runs: Sequence[IndexRun], most: int) -> None:
    shown = [(run, run.night) for run in runs if run.night]
    for run, night in shown:
        if run is not shown[0][0]:
            print()
        _night(night, most)
        print()
        if run.caught_up:
            say(f"Caught up {some(run.caught_up, 'night')}.")
        say(_WROTE[run.result].format(run.folder), rest="  ")
    _closed(session, runs)


def _closed(session: date, runs: Sequence[IndexRun]) -> None:
    if closed := [run.index for run in runs if run.result == "closed"]:
        whose = "" if len(closed) == len(runs) else f" for {', '.join(closed)}"
        say(f"{session} is not a session{whose}: there is nothing to write.")


def _night(night: Night, most: int) -> None:
    figures = night.summary
    title(f"{figures['name']}: close of {night.session}", figures)
    rows = [
        (
            row["currency"],
            f"{row['price_return']:,.2f}",
            signed(row["price_change"]),
            *(f"{row[key]:,.2f}" for key in ("total_return", "net_return")),
        )
        for row in figures["levels"]
    ]
    print_table(("", "Price", "Day", "Total return", "Net return"), rows, "lrrrr")
    if official := figures["official"]:
        series = f"{official['return_type']} return in {official['currency']}"
        gap = official["gap_bp"]
        gap = "" if gap is None else f"; the day's gap is {round(gap, 2) + 0:+,.2f} bp"
        say(f"Official {series}: {official['level']:,.2f}{gap}.", rest="  ")
    for breach in overview.drift(night):
        say(breach, rest="  ")
    _review(night)
    _section(f"Since {figures['previous_night']}", _changes(night.tables["changes"]), "llw", most)
    overnight = night.tables["overnight"].select("security_id", "kind", "detail").fill_null("")
    _section(f"Before the open of {figures['next_session']}", overnight, "llw", most)
    _section("To come", _events(night.tables["events"]), "lllw", most)
    if (watched := night.tables.get("watch_list")) is not None and watched.height:
        margin = pl.col("margin").map_elements(lambda m: signed(m, 1), pl.String)
        columns = watched.select(pl.col("side").alias("could"), "security_id", margin, "detail")
        _section(f"Watch list for {watched['effective_date'][0]}", columns, "llrw", most)


def _review(night: Night) -> None:
    figures = night.summary
    if not figures["status"]:
        heading(f"Review of {figures['effective_date']}: not computed")
        return
    heading(f"Review of {figures['effective_date']}: {figures['status']} {figures['kind']}")
    if figures["source"] == "official":
        say(f"The official basket; our estimate was {share(figures['estimate_difference'])} off.")
    elif not figures["screens_tested"]:
        say("Entries and exits were not assessed, as the data is too short.")
    say(f"{figures['constituents']} lines; one-way turnover {share(figures['one_way_turnover'])}.")
    turnover = night.tables["turnover"]
    lists = {
        "In": turnover.filter(change="added"),
        "Out": turnover.filter(change="deleted"),
        "Reserve": night.tables["reserve"],
    }
    for label, frame in lists.items():
        if ids := frame["security_id"].to_list():
            more = f" and {len(ids) - MOST_ROWS} more" if len(ids) > MOST_ROWS else ""
            say(f"{label}: {', '.join(ids[:MOST_ROWS])}{more}", rest="  ")


def _changes(changes: pl.DataFrame) -> pl.DataFrame:
    rows = []
    for table, name, change, before, after, detail in changes.iter_rows():
        figures = [n for n in (before, after) if n is not None]
        moved = " to ".join(share(n) if table == "proforma" else f"{n:,.0f}" for n in figures)
        rows.append((table, name or "", f"{change.replace('_', ' ')}: {detail or moved}"))
    return pl.DataFrame(rows, ["table", "security_id", "change"], orient="row")


def _events(events: pl.DataFrame) -> pl.DataFrame:
    rows = []
    for day, name, kind, ratio, amount, currency, other, _, detail in events.iter_rows():
        terms = (
            ratio and f"ratio {ratio:g}",
            currency and f"{currency} {amount:,g}",
            other,
            detail,
        )
        rows.append((str(day), name, kind, ", ".join(filter(None, terms))))
    return pl.DataFrame(rows, ["date", "security_id", "kind", "detail"], orient="row")


def _section(text: str, frame: pl.DataFrame, align: str, most: int) -> None:
    if frame.height:
        heading(text)
        headers = ["Line" if name == "security_id" else name.title() for name in frame.columns]
        print_table(headers, frame.head(most).iter_rows(), align)
        say_more(frame.height, most)
