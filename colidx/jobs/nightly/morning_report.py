"""The morning page's report: what needs attention, a table of all the indices, and a card for each.

A card's night may have been written by an earlier release, whose summary lacks some keys.
"""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from colidx.analysis.provenance import Summary
from colidx.display.report import (
    Block,
    Cell,
    Column,
    Folded,
    Items,
    Link,
    Paragraph,
    Part,
    Report,
    Section,
    Strong,
    Table,
    Tag,
)
from colidx.display.types import BASIS_POINTS, CHANGE, DATE, NAME, PROSE, WEIGHT
from colidx.findings.catalogue.results import RULES_CHANGED
from colidx.history.book import event_words
from colidx.jobs.nightly.alerts import Alert, Published, grouped, is_behind
from colidx.jobs.nightly.night_words import (
    DAY,
    PRICE,
    day_of,
    estimate_missed_by,
    is_assessed,
    levels_table,
    official_level,
    review_stage,
)
from colidx.jobs.nightly.page_state import EX_DIVIDEND, Preview
from colidx.jobs.review_words import IN, OUT
from colidx.plurals import counted, listed
from colidx.text import Text, joined, plural

MOST_ALERTS, MOST_LINES, MOST_NOTES = 12, 12, 20
_LIKELY_IN, _LIKELY_OUT = Tag(Text("Likely in")), Tag(Text("Likely out"), "grave")


class Card(NamedTuple):
    """An index, and its newest night."""

    name: str
    night: Published
    preview: Preview | None


def morning_report(
    session: date, alerts: Mapping[str, list[Alert]], cards: Sequence[Card], kept: str
) -> Report:
    current = [card.night.summary for card in cards if not is_behind(card.night, session)]
    opens_on = min((day_of(summary, "next_session") for summary in current), default=None)
    sections = [_out_of_date(opens_on)] if opens_on else []
    if attention := grouped(alerts):
        sections.append(_attention(attention))
    else:
        sections.append(_all_is_well(session, len(cards), opens_on))
    sections += [_indices(cards, alerts, session)] if cards else []
    sections += [_card(card, alerts[card.name], session, len(cards) > 1) for card in cards]
    kind, name = Text("Nightly run"), Text("Close of {day}", day=session)
    return Report(
        name + ": " + kind,
        sections,
        is_sample=any(card.night.summary["sample_data"] for card in cards),
        kind=kind,
        name=name,
        when=Text("For the open of {day}", day=opens_on) if opens_on else "",
        disclaimer=Text("Calculated by colidx: not the providers’ official indices."),
        provenance=joined(("nightly", session), " · "),
        kept=kept,
    )


def _end_of(day: date) -> str:
    return f"{day}T23:59:59-05:00"  # in Bogotá


def _out_of_date(opens_on: date) -> Section:
    words = Text(
        "The session of {day} is over, and no run has written here since. Check that nightly "
        "still runs.",
        day=opens_on,
    )
    title = Text("This page is out of date")
    return Section(
        title, [Paragraph(words)], name="late", tone="grave", shown_from=_end_of(opens_on)
    )


def _all_is_well(session: date, indices: int, opens_on: date | None) -> Section:
    words = plural(
        indices,
        "{count:,} index is up to date at {day}, with no restatement and no warning.",
        "{count:,} indices are up to date at {day}, with no restatement and no warning.",
        day=session,
    )
    title, until = Text("Nothing needs attention"), _end_of(opens_on) if opens_on else ""
    return Section(title, [Paragraph(words)], name="action", tone="good", shown_until=until)


def _attention(alerts: Sequence[tuple[Alert, list[str]]]) -> Section:
    """The gravest comes first, and gives the box its colour."""
    title = plural(
        len(alerts), "{count:,} thing needs attention", "{count:,} things need attention"
    )
    blocks: list[Block] = [_alert(*each) for each in alerts]
    if rest := blocks[MOST_ALERTS:]:
        blocks[MOST_ALERTS:] = [Folded(Text("And {more:,} more", more=len(rest)), rest)]
    return Section(title, blocks, name="action", tone=alerts[0][0].kind.tone)


def _alert(alert: Alert, indices: list[str]) -> Section:
    link = Link(Text("See them"), alert.link) if alert.link else None
    title, when = (alert.kind, listed(indices, 3)), Text("{day}", day=alert.session)
    return Section(title, [Paragraph((alert.text, link))], when)


def _indices(cards: Sequence[Card], alerts: Mapping[str, list[Alert]], session: date) -> Section:
    def row(card: Card) -> tuple[Cell, ...]:
        summary = card.night.summary
        tags: list[Part] = list(dict.fromkeys(alert.kind for alert in alerts[card.name]))
        name = (Strong(summary["name"] or card.name), *tags)
        if is_behind(card.night, session):
            return name, None, None, None, None, Text("No level for {day}.", day=session)
        own = summary["levels"][0]
        level = (own["currency"], own["price_return"])
        changes = (own["price_change"], own.get("total_change"))
        return name, level, *changes, day_of(summary, "effective_date"), _movers(summary)

    columns = (
        *(Column(Text("Index"), NAME), PRICE, DAY),
        Column(Text("With dividends"), CHANGE, is_optional=True),
        Column(Text("Next review"), DATE, is_optional=True),
        Column(Text("Moved by, in bp of total return"), PROSE),
    )
    return Section(
        Text("The indices"), [Table("indices", columns, list(map(row, cards)))], name="indices"
    )


def _movers(summary: Summary) -> Text:
    movers = (
        each["security_id"] + "\N{NO-BREAK SPACE}" + BASIS_POINTS.of(each["contribution"] * 1e4)
        for each in summary.get("contributors", ())
    )
    return joined(movers, " · ")


def _card(card: Card, alerts: list[Alert], session: date, is_half: bool) -> Section:
    tags = dict.fromkeys(alert.kind for alert in alerts)
    blocks = _behind(card.night, session) if is_behind(card.night, session) else _up_to_date(card)
    title = (card.night.summary["name"] or card.name, *tags)
    return Section(title, list(blocks), card.name, name=card.name, is_half=is_half)


def _behind(night: Published, session: date) -> Iterator[Block]:
    last = night.summary["levels"][0]
    yield Paragraph(Strong(Text("No level for {day}.", day=session)))
    words = Text(
        "The last is {currency} {level:,.2f}, of {day}.",
        currency=last["currency"],
        level=last["price_return"],
        day=night.session,
    )
    yield Paragraph(words, "quiet")
    yield _files(night, Text("Files of {day}", day=night.session))


def _up_to_date(card: Card) -> Iterator[Block]:
    night, summary = card.night, card.night.summary
    yield levels_table(summary, corner=Text("{day}", day=night.session))
    yield from map(Paragraph, official_level(summary))
    if settings := summary.get("settings"):
        yield Paragraph(RULES_CHANGED(settings="; ".join(settings)).message)
    opens_on = Text("{day}", day=day_of(summary, "next_session"))
    yield Section(Text("At the open"), list(_at_the_open(card.preview)), opens_on, name="open")
    yield _review(summary, card.preview)
    yield _files(night, Text("Files"))
    if notes := night.messages.notes:
        rest = [Text("The rest are in summary.json.")] if len(notes) > MOST_NOTES else []
        yield Folded(counted(len(notes), "note"), [Items([*notes[:MOST_NOTES], *rest])])


def _files(night: Published, title: Text) -> Folded:
    return Folded(title, [Paragraph(tuple(Link(*each) for each in night.links().items()))])


def _at_the_open(preview: Preview | None) -> Iterator[Paragraph]:
    if not preview:
        yield Paragraph(Text("See the overnight table."), "quiet")
        return
    yield from _tagged(preview, {"join": IN, "go": OUT})
    yield from (Paragraph(_step(*step)) for step in preview.at_open)
    if not preview.at_open:
        yield Paragraph(Text("Nothing changes."), "quiet")
    if more := preview.steps - len(preview.at_open):
        words = Text("And {more:,} more in the overnight and events tables.", more=more)
        yield Paragraph(words, "quiet")


def _step(line: str, kind: str, detail: str) -> Cell:
    if kind == "review":
        return Text("New weights, from the {review}", review=detail)
    what = Text("ex-dividend") if kind == EX_DIVIDEND else event_words(kind)
    return Strong(line), joined(filter(None, (what, detail)), ": ")


def _tagged(preview: Preview | None, tags: Mapping[str, Tag]) -> Iterator[Paragraph]:
    """The lines that do each thing, after its tag."""
    for what, tag in tags.items():
        if preview and (ids := preview.lines.get(what)):
            yield Paragraph((tag, listed(ids, MOST_LINES)))


def _review(summary: Summary, preview: Preview | None) -> Section:
    is_tonight = summary["effective_date"] == summary["session"]
    title = Text("Review at this close") if is_tonight else Text("Next review")
    when = Text("{day}", day=day_of(summary, "effective_date"))
    if not summary["status"]:
        return Section(title, [Paragraph(Text("It could not be computed."))], when, name="review")
    added, deleted = (IN, OUT) if summary["status"] == "final" else (_LIKELY_IN, _LIKELY_OUT)
    blocks = list(_tagged(preview, {"added": added, "deleted": deleted}))
    if summary.get("source") == "official":
        blocks.append(Paragraph(estimate_missed_by(summary)))
    blocks.append(Paragraph(_extent_of_review(summary), "quiet"))
    return Section(title, blocks, when + " · " + review_stage(summary), name="review")


def _extent_of_review(summary: Summary) -> Cell:
    turnover = Text("one-way turnover {turnover}.", turnover=WEIGHT.of(summary["one_way_turnover"]))
    if not is_assessed(summary):
        return Strong(Text("Entries and exits were not assessed") + ";"), turnover
    counts = Text(
        "{added:,} in, {deleted:,} out", added=summary["added"], deleted=summary["deleted"]
    )
    return counts + "; " + turnover
