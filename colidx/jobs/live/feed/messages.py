"""A feed of trades, exchange rates and an operator's commands, as CSV or JSON lines."""

import csv
import json
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple

from colidx.decoding import decode
from colidx.errors import ColidxError, Problem, suggest
from colidx.jobs.live.feed.cells import BadLineError, Cells, DoubtfulNumberError
from colidx.jobs.live.feed.lines import MAX_LINE, FeedLine
from colidx.plurals import all_of
from colidx.tables.currencies import currency_code
from colidx.tables.reading.grid import EXACT, quoted
from colidx.tables.reading.words import ALIASES, word
from colidx.text import Text

COMMANDS = ("release", "doubt", "trust", "heartbeat")
MOST_TITLE_LINES = 20
_SEPARATORS = ",;\t|"
_PLAIN_HEADER = ("time", "security", "price")
# For each field, its own names and then those that serve if it has none of them.
_NAMES = {
    "time": ({"time", "hora"}, {"timestamp", "datetime", "ts", "fechahora", "fechayhora"}),
    "date": ({"date", "fecha"}, ALIASES["date"] - {"datetime"}),
    "security": ({"security", "securityid"}, ALIASES["security_id"] - {"id"}, {"id"}),
    "price": ({"price", "precio"}, {"close", *ALIASES["close"]}),
    "currency": ({"currency"}, ALIASES["currency"]),
    "per_usd": ({"perusd"}, ALIASES["per_usd"]),
    "command": ({"command", "comando"},),
}
_JSON = json.JSONDecoder(object_pairs_hook=tuple, parse_int=str, parse_float=EXACT.__add__)


class Quote(NamedTuple):
    """A trade, or an exchange rate under a name like USDCOP."""

    line: int
    time: datetime
    name: str
    price: float


class Command(NamedTuple):
    line: int
    time: datetime | None  # None for "now"
    name: str


Message = Quote | Command


class Feed:
    """The first line that is a JSON object, a header or a plain trade settles the layout."""

    def __init__(self, source: str, cells: Cells) -> None:
        self.source, self.cells = source, cells
        self.ambiguity: Problem | None = None  # the first number that had two readings
        self._is_json = False
        self._separator = ""
        self._header: tuple[str, ...] = ()
        self._titles: list[FeedLine] = []

    @property
    def has_layout(self) -> bool:
        return self._is_json or bool(self._header)

    def read(self, lines: Iterable[FeedLine | None]) -> Iterator[Message | Problem | None]:
        """A problem stands for a line that is skipped. Each None is passed on."""
        for line in lines:
            if line is None:
                yield None
                continue
            try:
                yield from self._read(line)
            except BadLineError as error:
                problem = error.at(f"{self.source}:{line.number}")
                if not self.has_layout:
                    raise ColidxError(problem) from None
                if isinstance(error, DoubtfulNumberError):
                    self.ambiguity = self.ambiguity or problem
                yield problem
        if self._titles:
            raise self._no_header()

    def _read(self, line: FeedLine) -> Iterator[Message | Problem]:
        if not (text := _text(line)).strip(f' "{_SEPARATORS}'):
            return
        if text.startswith("!"):
            yield Command(line.number, None, _command(text))
            return
        if not self.has_layout:
            if not self._learn_layout(text):
                self._titles.append(line)
                if len(self._titles) > MOST_TITLE_LINES:
                    raise self._no_header()
                return
            titles, self._titles = self._titles, []
            for title in titles:
                yield Problem(f"{self.source}:{title.number}", Text("is not a trade"))
        fields = _json_fields(text) if self._is_json else self._csv_fields(text)
        if fields is not None:
            yield self._message(line.number, fields)

    def _learn_layout(self, text: str) -> bool:
        self._is_json = text.lstrip().startswith(("{", "[{"))
        for separator in "" if self._is_json else _SEPARATORS:
            try:
                cells = _split(text, separator)
            except BadLineError:  # quotes that another separator will make sense of
                continue
            fields = _columns(cells).keys()
            if {"security", "price"} <= fields and {"time", "date"} & fields:
                self._separator, self._header = separator, cells
            elif len(cells) == len(_PLAIN_HEADER) and not self._titles:
                # Under a header that is not ours, the third column could be anything.
                with suppress(BadLineError):
                    self.cells.time(cells[0])
                    self._separator, self._header = separator, _PLAIN_HEADER
        return self.has_layout

    def _csv_fields(self, text: str) -> dict[str, str] | None:
        """None for the header, which comes again when files are joined."""
        if (cells := _split(text, self._separator)) == self._header:
            return None
        columns, width = _columns(self._header), len(self._header)
        fields = {name: cells[at] for name, at in columns.items() if at < len(cells)}
        # A line cut short, or a comma inside a price, would leave a price that looks sound.
        least = width - (columns.get("command") == width - 1 or not self._header[-1])
        is_misshapen = len(cells) < least or any(cells[width:])
        if is_misshapen and not fields.get("security", "").startswith("!"):
            raise BadLineError(
                Text(
                    "has {count} fields, where the feed has {width}", count=len(cells), width=width
                )
            )
        return fields

    def _message(self, number: int, fields: dict[str, str]) -> Message:
        name, stamp = fields.get("security", ""), fields.get("time", "")
        if (day := fields.get("date")) and (not stamp or re.match(r"\d\d?:", stamp)):
            stamp = f"{day} {stamp}".strip()
        if command := fields.get("command") or (name if name.startswith("!") else ""):
            return Command(number, self.cells.time(stamp) if stamp else None, _command(command))
        price = fields.get("price", "")
        if not name and fields.get("currency") and fields.get("per_usd"):
            name, price = f"USD{currency_code(fields['currency'])}", fields["per_usd"]
        if not (name and stamp):
            raise BadLineError(Text("there is no time") if name else Text("there is no security"))
        return Quote(number, self.cells.time(stamp), name, self.cells.price(price))

    def _no_header(self) -> ColidxError:
        first = self._titles[0]
        message = Text("{line} is not a feed's header, and none follows", line=quoted(first.text))
        advice = Text("Name the columns time, security and price, or write one JSON object a line.")
        return ColidxError(Problem(f"{self.source}:{first.number}", message, advice))


def survey(feed: Feed, lines: Iterable[FeedLine | None]) -> None:
    """A first pass over a file: learn its decimal mark, or refuse it before any level is out."""
    first_problem, has_quotes = None, False
    for message in feed.read(lines):
        has_quotes = has_quotes or isinstance(message, Quote)
        if isinstance(message, Problem):
            first_problem = first_problem or message
    if feed.ambiguity and len(feed.cells.marks_seen) != 1:
        raise ColidxError(feed.ambiguity)
    if not (has_quotes or feed.ambiguity) and (first_problem or not feed.has_layout):
        nothing = Problem(feed.source, Text("has no trade that can be read"))
        raise ColidxError(*filter(None, (nothing, first_problem)))


def _text(line: FeedLine) -> str:
    if len(line.text) > MAX_LINE:
        raise BadLineError(Text("is longer than the limit of {most:,} characters", most=MAX_LINE))
    if line.text.isascii() and "\0" not in line.text:
        return line.text.removesuffix("\x1a")
    try:
        return decode(line.text.encode(errors="surrogateescape"), "")
    except ColidxError:
        raise BadLineError(Text("is not text"), Text("Send CSV or JSON lines, in UTF-8.")) from None


def _split(text: str, separator: str) -> tuple[str, ...]:
    if '"' not in text:
        return tuple(map(str.strip, text.split(separator)))
    try:
        rows = csv.reader(
            [text.strip(" ")], delimiter=separator, skipinitialspace=True, strict=True
        )
        return tuple(map(str.strip, next(rows)))
    except csv.Error:
        raise BadLineError(Text("has a quotation mark out of place")) from None


def _json_fields(text: str) -> dict[str, str]:
    try:
        pairs = _JSON.decode(text)
    except (ValueError, RecursionError):
        pairs = None
    if not isinstance(pairs, tuple):
        raise BadLineError(Text("is not a whole JSON object"), Text("Write one object a line."))
    columns = _columns(tuple(key for key, _ in pairs))
    values = {name: pairs[at][1] for name, at in columns.items()}
    return {name: value.strip() for name, value in values.items() if isinstance(value, str)}


@lru_cache(maxsize=64)
def _columns(names: tuple[str, ...]) -> dict[str, int]:
    words, columns = [word(name[:100]) for name in names], {}
    for field, choices in _NAMES.items():
        matches = ([at for at, text in enumerate(words) if text in known] for known in choices)
        if positions := next(filter(None, matches), None):
            if len(positions) > 1:
                rivals = all_of(quoted(names[at]) for at in positions[:3])
                message = Text("{columns} could each be the {field}", columns=rivals, field=field)
                raise BadLineError(message, Text("Keep one."))
            columns[field] = positions[0]
    return columns


def _command(text: str) -> str:
    if (name := text.strip(f"! {_SEPARATORS}").lower()) not in COMMANDS:
        message = Text("{cell} is not a command", cell=quoted(text))
        raise BadLineError(message, suggest(name, COMMANDS))
    return name
