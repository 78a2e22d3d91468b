"""A day's feed played into a live index: which lines count, and how time passes."""

import os
import re
import stat
import time
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta
from functools import lru_cache

from colidx.errors import ColidxError, Problem, StaleDataError
from colidx.jobs.live.feed.cells import BadLineError, Cells
from colidx.jobs.live.feed.lines import file_chunks, pipe_chunks, split_lines
from colidx.jobs.live.feed.messages import Command, Feed, Message, Quote, survey
from colidx.jobs.live.intraday import IndexValue, LiveIndex
from colidx.market.lines import Lines
from colidx.text import Text
from colidx.vendors.tickers import without_suffix

MOST_UNKNOWN = 1000  # ids remembered, so that memory does not grow with the feed
GRACE = timedelta(seconds=1)  # for a trade that is on its way when a value falls due
_PAIR = re.compile(r"USD[/_ -]?([A-Z]{3})(?:=X)?|([A-Z]{3})[/_ -]?USD(?:=X)?")


def now() -> datetime:
    return datetime.now(UTC)


def _time_of_day(moment: datetime) -> str:
    return f"{moment:%H:%M:%S}"


class PipeClock:
    """The time when a pipe is quiet: the real one or, for a past day, the feed's as it runs on."""

    def __init__(self, index: LiveIndex) -> None:
        self.is_real = now() < index.closes_at
        self._set_to, self._set_at = index.opens_at, time.monotonic()

    def set(self, moment: datetime) -> None:
        self._set_to, self._set_at = max(moment, self._set_to + self._quiet()), time.monotonic()

    def read(self) -> datetime | None:
        """None while the feed keeps the time itself, as it does when it catches up."""
        if self._quiet() < GRACE:
            return None
        return (now() if self.is_real else self._set_to + self._quiet()) - GRACE

    def _quiet(self) -> timedelta:
        return timedelta(seconds=time.monotonic() - self._set_at)


class FeedRun:
    def __init__(self, index: LiveIndex, lines: Lines, source: str, cells: Cells) -> None:
        self.index, self.source, self.cells = index, source, cells
        self.counts: Counter[str] = Counter()  # trades, rates, outside, early, skipped
        self.unknown: set[str] = set()
        self._lines = lines
        self._clock: PipeClock | None = None
        self._find = lru_cache(maxsize=4096)(self._identify)
        self._midnight = self._newest = index.opens_at.replace(hour=0, minute=0, second=0)
        self._quoted_at: dict[int | str, datetime] = {}

    def play(self, descriptor: int) -> Iterator[IndexValue | Problem]:
        """The day's values, and a problem for each line that is skipped."""
        for event in self._follow(self._messages(descriptor)):
            self.counts["skipped"] += isinstance(event, Problem)
            yield event

    def _messages(self, descriptor: int) -> Iterator[Message | Problem | None]:
        if stat.S_ISREG(os.fstat(descriptor).st_mode):
            start = os.lseek(descriptor, 0, os.SEEK_CUR)
            survey(Feed(self.source, self.cells), split_lines(file_chunks(descriptor)))
            os.lseek(descriptor, start, os.SEEK_SET)
            chunks = file_chunks(descriptor)
        else:
            self._clock, chunks = PipeClock(self.index), pipe_chunks(descriptor)
        return Feed(self.source, self.cells).read(split_lines(chunks))

    def _follow(
        self, messages: Iterable[Message | Problem | None]
    ) -> Iterator[IndexValue | Problem]:
        for message in messages:
            if isinstance(message, Problem):
                yield message
            elif message:
                try:
                    yield from self._take(message)
                except BadLineError as error:
                    yield error.at(f"{self.source}:{message.line}")
            elif self._clock and (moment := self._clock.read()):
                yield from self.index.values_before(moment)
                if self.index.is_closed:
                    break
        self._require_a_whole_day()
        yield from self.index.values_before(datetime.max.replace(tzinfo=UTC))

    def _require_a_whole_day(self) -> None:
        """Otherwise the values to come, and the close, would be made up."""
        if self._clock and now() < self.index.closes_at:
            message = Text("the feed ended before the close")
            advice = Text("Start again, with all its trades.")
            raise StaleDataError(Problem(self.source, message, advice))
        if self.counts["skipped"] and not self.counts["trades"]:
            message = Text("no trade in a constituent counts for {day}", day=self.index.opening.day)
            advice = Text("Check --date and the lines skipped.")
            raise ColidxError(Problem(self.source, message, advice))

    def _take(self, message: Message) -> Iterator[IndexValue]:
        if message.time:
            self._check_time(message.time)
            if message.time > self._newest:
                self._newest = message.time
                if self._clock:
                    self._clock.set(message.time)
                yield from self.index.values_before(message.time)
        if isinstance(message, Quote):
            self._quote(message)
        else:
            self._obey(message)

    def _check_time(self, moment: datetime) -> None:
        if moment < self._midnight or moment.date() > self._midnight.date():
            stamp, day = f"{moment:%Y-%m-%d %H:%M:%S}", self._midnight.date()
            raise BadLineError(Text("{time} UTC is not on {day}", time=stamp, day=day))
        if moment > self.index.closes_at:
            raise BadLineError(Text("{time} UTC is after the close", time=_time_of_day(moment)))
        if self._clock and self._clock.is_real and moment > now() + self.index.every:
            message = Text("{time} UTC is in the future", time=_time_of_day(moment))
            raise BadLineError(message, Text("Check the clocks."))

    def _quote(self, quote: Quote) -> None:
        subject, is_inverse = self._find(quote.name)
        if isinstance(subject, str):
            self._check_order(quote, subject)
            self.index.rate(subject, 1 / quote.price if is_inverse else quote.price)
            self.counts["rates"] += 1
            return
        if subject is None:  # a rate that this index has no use for
            return
        if self.index.holds(subject):
            self._check_order(quote, subject)
            self.index.trade(subject, quote.price)
            self.counts["trades"] += 1
            self.counts["early"] += quote.time < self.index.opens_at
        else:
            self.counts["outside"] += 1
            if subject < 0 and len(self.unknown) < MOST_UNKNOWN:
                self.unknown.add(quote.name[:40])
        self.index.hear(quote.time)

    def _check_order(self, quote: Quote, subject: int | str) -> None:
        """By the feed's own times, so that a slow network loses no trade."""
        own = self._quoted_at.get(subject, quote.time)
        newer = own if quote.time < own else self._newest
        if quote.time < own or quote.time < self._newest - self.index.every:
            times = {"time": _time_of_day(quote.time), "newer": _time_of_day(newer)}
            raise BadLineError(Text("is late: {time} UTC comes after {newer}", **times))
        self._quoted_at[subject] = quote.time

    def _obey(self, command: Command) -> None:
        if command.name == "release":
            self.index.release()
        elif command.name == "heartbeat":
            self.index.hear(command.time or self.index.next_due)
        else:
            self.index.is_doubted = command.name == "doubt"

    def _identify(self, name: str) -> tuple[int | str | None, bool]:
        """A line's position or -1, or else a currency, and whether its rate is upside down."""
        if (line := self._lines.find(name, self.index.opening.day)) >= 0:
            return line, False
        if pair := _PAIR.fullmatch(name.upper()):
            currency = pair[1] or pair[2]
            is_used = currency != "USD" and currency in self.index.opening.per_usd
            return currency if is_used else None, bool(pair[2])
        plain = without_suffix(unicodedata.normalize("NFKC", name))
        return self._lines.find(plain, self.index.opening.day), False
