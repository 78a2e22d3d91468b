"""The dates of some indices' reviews, for the terminal."""

from collections.abc import Mapping, Sequence
from datetime import date

from colidx.definition.rules import Definition
from colidx.display.report import Column, Report, Section, Table
from colidx.display.types import DATE, WORD
from colidx.jobs.review_words import REVIEW_KINDS
from colidx.review.schedule import Scheduled
from colidx.text import Text


def calendar_report(
    reviews: Mapping[Definition, Sequence[Scheduled]], today: date | None
) -> Report:
    """With `today`, each index's next review is marked."""
    sections = [
        Section(f"{definition.name} ({definition.id})", [_reviews(own, today)])
        for definition, own in reviews.items()
    ]
    return Report("", sections)


def _reviews(reviews: Sequence[Scheduled], today: date | None) -> Table:
    coming = next((each for each in reviews if today and each.dates.effective >= today), None)
    columns = [
        Column(Text("Kind"), WORD),
        Column(Text("Reference"), DATE),
        Column(Text("Pricing"), DATE),
        Column(Text("Effective"), DATE),
        Column(Text("First session"), DATE),
        Column("", WORD),
    ]
    rows = [
        (
            REVIEW_KINDS[review.cycle.kind],
            *review.dates,
            review.first_session,
            Text("next") if review is coming else "",
        )
        for review in reviews
    ]
    none = Text("No review falls between these dates.")
    return Table("reviews", columns, rows, if_empty=none, most_on_screen=len(rows))
