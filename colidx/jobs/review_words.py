"""A review's kind, status, causes and lines as a report words them."""

from colidx.display.report import Column, Tag
from colidx.display.types import ID, NAME
from colidx.history.outcome import Outcome
from colidx.text import Text, meaning

LINE = Column(Text("Line"), ID)
NAME_ON_PAGE = Column(Text("Name"), NAME, is_optional=True, on_screen=False)
REVIEW_KINDS = {"reconstitution": Text("reconstitution"), "reweighting": Text("reweighting")}
STATUSES = {
    "indicative": Text("indicative"),
    "provisional": Text("provisional"),
    "final": Text("final"),
}
CAUSES = {
    "added": meaning("added", Text("entry")),
    "deleted": meaning("deleted", Text("exit")),
    "count": meaning("count", Text("share count")),
    "float": Text("float"),
    "limit": Text("limit"),
    "basis": Text("basis"),
    "official": Text("official"),
    "others": Text("others"),
}
SIDES = {"buy": Text("buy"), "sell": Text("sell")}
IN, OUT = Tag(Text("in")), Tag(Text("out"), "grave")
_SECTORS = (  # those of GICS, which most data uses
    *(Text("Energy"), Text("Materials"), Text("Industrials"), Text("Consumer Discretionary")),
    *(Text("Consumer Staples"), Text("Health Care"), Text("Financials"), Text("Utilities")),
    *(Text("Information Technology"), Text("Communication Services"), Text("Real Estate")),
)


def review_title(name: str, outcome: Outcome) -> Text:
    """'FTSE COL 20: reconstitution of 2022-06-17'."""
    kind = REVIEW_KINDS[outcome.review.kind]
    return Text("{index}: {kind} of {day}", index=name, kind=kind, day=outcome.effective)


def sector_words(name: str | None) -> str:
    """A user's own sector keeps its name."""
    return next((words for words in _SECTORS if words == name), name or Text("No sector"))
