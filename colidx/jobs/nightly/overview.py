"""The nights of several indices in one table, and under it only what calls for a trade."""

from collections.abc import Iterator, Sequence
from datetime import date

from colidx.analysis.provenance import Summary
from colidx.definition.values import percent
from colidx.display.console import print_table, say, say_more, title
from colidx.display.figures import ABSENT, share, signed
from colidx.display.notes import distinct
from colidx.jobs.nightly.index_run import IndexRun
from colidx.jobs.nightly.night import Night
from colidx.plurals import listed, some

_HEADERS = ("Index", "Price", "Day", "Next review", "In", "Out", "Night")


def show(session: date, runs: Sequence[IndexRun], most: int) -> None:
    """At least one run has a night. `most` is the number of changes to spell out."""
    nights = {run.index: run.night for run in runs if run.night}
    title(f"Close of {session}", next(iter(nights.values())).summary)
    print_table(_HEADERS, map(_row, runs), "wrrlrrl")
    print()
    changes = distinct({index: _changes(night) for index, night in nights.items()})
    for change in changes[:most]:
        say(change.worded(list(nights)), rest="  ")
    say_more(len(changes), most)
    caught_up = {r.index: [f"Caught up {some(r.caught_up, 'night')}."] for r in runs if r.caught_up}
    for line in distinct(caught_up):
        say(line.worded(list(nights | caught_up)), rest="  ")
    folder = next(run.folder for run in runs if run.folder)
    say(f"Files: {folder.parents[1].with_name('<index>').joinpath(*folder.parts[-2:])}", rest="  ")


def _row(run: IndexRun) -> tuple[str, ...]:
    if not run.night:
        return run.index, *[ABSENT] * 5, run.result
    figures = run.night.summary
    own = next(row for row in figures["levels"] if row["currency"] == figures["currency"])
    return (
        run.index,
        f"{own['price_return']:,.2f}",
        signed(own["price_change"]),
        figures["effective_date"],
        *(
            str(figures.get(key, ABSENT)) if is_assessed(figures) else "n/t"
            for key in ("added", "deleted")
        ),
        run.result,
    )


def is_assessed(summary: Summary) -> bool:
    return bool(summary.get("screens_tested", True) or summary["source"] == "official")


def _changes(night: Night) -> Iterator[str]:
    figures = night.summary
    for name, kind in night.tables["overnight"].select("security_id", "kind").iter_rows():
        what = " ".join(filter(None, (name, kind.replace("_", " "))))
        yield f"Before the open of {figures['next_session']}: {what}."
    yield from drift(night)
    if not is_assessed(figures):
        yield f"n/t: entries and exits on {figures['effective_date']} were not tested."
    if (turnover := night.tables.get("turnover")) is not None:
        when = f"{figures['effective_date']} ({figures['status']})"
        for label, change in (("In", "added"), ("Out", "deleted")):
            if ids := turnover.filter(change=change)["security_id"].to_list():
                yield f"{label} on {when}: {listed(ids)}."


def drift(night: Night) -> Iterator[str]:
    for breach in night.summary["drift"]:
        members, above = breach["members"], breach["above"]
        who = f"those above {percent(above)} ({members}) weigh" if above else f"{members} weighs"
        yield f"Drift: {who} {share(breach['weight'])}, past {percent(breach['limit'])}."
