"""The nights of several indices in one table, and under it only what calls for a trade."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date

from colidx.display.findings import of_indices
from colidx.display.report import Cell, Column, Items, Paragraph, Report, Section, Table
from colidx.display.types import ABSENT, COUNT, DATE, PROSE, WORD
from colidx.history.book import event_words
from colidx.jobs.nightly.index_run import IndexRun
from colidx.jobs.nightly.night import Night
from colidx.jobs.nightly.night_words import DAY, PRICE, day_of, drifts, is_assessed
from colidx.jobs.nightly.report import caught_up
from colidx.jobs.review_words import STATUSES
from colidx.plurals import listed
from colidx.text import Text, sentences

_COLUMNS = (
    Column(Text("Index"), PROSE),
    PRICE,
    DAY,
    Column(Text("Next review"), DATE),
    Column(Text("In"), COUNT),
    Column(Text("Out"), COUNT),
    Column(Text("Night"), WORD),
)
_RESULTS = {
    "written": Text("written"),
    "unchanged": Text("unchanged"),
    "replaced": Text("replaced"),
    "closed": Text("closed"),
    "skipped": Text("skipped"),
    "stale": Text("stale"),
    "failed": Text("failed"),
}
_NOT_TESTED = Text("n/t")


def overview(session: date, runs: Sequence[IndexRun]) -> Report:
    """At least one run has a night."""
    nights = {run.index: run.night for run in runs if run.night}
    rows = list(map(_row, runs))
    table = Table("nights", _COLUMNS, rows, most_on_screen=len(rows), is_whole=True)
    trades = _each_once({index: _calls_for_a_trade(night) for index, night in nights.items()})
    catching_up = _each_once(
        {run.index: caught_up(run) for run in runs if run.night or run.caught_up}
    )
    folder = next(run.folder for run in runs if run.folder)
    pattern = folder.parents[1].with_name("<index>").joinpath(*folder.parts[-2:])
    files = Text("Files: {folder}", folder=pattern)
    return Report(
        Text("Close of {day}", day=session),
        [
            Section("", [table]),
            Section("", [Items(trades), *map(Paragraph, [*catching_up, files])]),
        ],
        is_sample=any(night.summary["sample_data"] for night in nights.values()),
    )


def _row(run: IndexRun) -> tuple[Cell, ...]:
    if not run.night:
        return run.index, *[ABSENT] * 5, _RESULTS[run.result]
    summary = run.night.summary
    own = next(row for row in summary["levels"] if row["currency"] == summary["currency"])
    return (
        run.index,
        own["price_return"],
        own["price_change"],
        day_of(summary, "effective_date"),
        *(
            summary.get(key) if is_assessed(summary) else _NOT_TESTED
            for key in ("added", "deleted")
        ),
        _RESULTS[run.result],
    )


def _each_once(texts: Mapping[str, Iterable[Text]]) -> list[Text]:
    """After the indices that it concerns, if there are several."""
    whose = defaultdict(list)
    for index, own in texts.items():
        for text in own:
            whose[text].append(index)
    if len(texts) < 2:
        return list(whose)
    return [of_indices(text, indices, list(texts)) for text, indices in whose.items()]


def _calls_for_a_trade(night: Night) -> Iterator[Text]:
    summary = night.summary
    opens_on, effective = day_of(summary, "next_session"), day_of(summary, "effective_date")
    for line, kind, _ in night.overnight:
        what = sentences(line, event_words(kind))
        yield Text("Before the open of {day}: {what}.", day=opens_on, what=what)
    yield from drifts(summary)
    if not is_assessed(summary):
        yield Text("n/t: entries and exits on {day} were not tested.", day=effective)
    if (turnover := night.tables.get("turnover")) is not None:
        when = Text("{day} ({status})", day=effective, status=STATUSES[summary["status"]])
        if added := turnover.filter(change="added")["security_id"].to_list():
            yield Text("In on {when}: {ids}.", when=when, ids=listed(added))
        if deleted := turnover.filter(change="deleted")["security_id"].to_list():
            yield Text("Out on {when}: {ids}.", when=when, ids=listed(deleted))
