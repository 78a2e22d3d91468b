"""Days as a rulebook names them: third friday, 7 sessions before effective."""

import re

from colidx.definition.values import BadValueError, Value
from colidx.text import Text

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
REVIEW_DAYS = ("reference", "pricing", "effective")
_ORDINALS = {"first": 1, "second": 2, "third": 3, "fourth": 4, "last": -1}
_WEEKDAY = "|".join(WEEKDAYS)
_PHRASE = re.compile(
    rf"(?:(?:(?P<sessions>\d\d?) sessions?|(?P<weekday>{_WEEKDAY})) (?P<way>before|after) )?"
    rf"(?:(?P<other>{'|'.join(REVIEW_DAYS)})(?: date)?"
    rf"|(?:(?P<nth>{'|'.join(_ORDINALS)}) (?P<unit>session|{_WEEKDAY})"
    r"|day (?P<day>[12]\d|3[01]|[1-9]))"
    r"(?: of (?:month|(?P<previous>previous month)|(?P<back>\d) months before))?)",
    re.ASCII,
)


class DayRule(Value):
    """An anchor (a day of a month, or another of the review's dates), and a move from it."""

    def __init__(self, text: str) -> None:
        self.text = " ".join(word for word in text.lower().split() if word != "the")
        found = _PHRASE.fullmatch(self.text)
        if not found:
            advice = Text(
                "Write it like 'third friday', 'last session of previous month', 'day 15', "
                "'wednesday before second friday' or '7 sessions before effective'."
            )
            raise BadValueError(Text("does not name a day"), advice)
        self.other: str | None = found["other"]
        self.nth = _ORDINALS[found["nth"]] if found["nth"] else int(found["day"] or 0)
        self.unit: str = found["unit"] or "day"
        self.months_back = 1 if found["previous"] else int(found["back"] or 0)
        self.direction = -1 if found["way"] == "before" else 1
        self.sessions = int(found["sessions"] or 0)
        self.weekday: str | None = found["weekday"]
