"""The line that a user means by a ticker or a part of a name."""

from datetime import date
from difflib import get_close_matches

from colidx.errors import Problem, UsageError
from colidx.market.lines import Lines, Listing
from colidx.tables.reading.words import word
from colidx.text import Text, joined

MOST_NAMED = 8


def find_line(lines: Lines, text: str, day: date) -> int:
    """Case, accents and punctuation do not count. A whole ticker or name goes before a part."""
    if (line := lines.find(text, day)) >= 0:
        return line
    listing, wanted = lines.on(day), word(text)
    names = [word(name) for name in listing.names]
    tickers = [(word(ticker), line) for ticker, line in lines.position.items()]
    parts = [word(part) for part in text.split()]
    for matches in (
        {line for ticker, line in tickers if ticker == wanted},
        {line for line, name in enumerate(names) if name == wanted},
        {line for line, name in enumerate(names) if all(part in name for part in parts)}
        | {line for ticker, line in tickers if wanted in ticker},
    ):
        if wanted and len(matches) == 1:
            return matches.pop()
        if wanted and matches:
            message = Text("'{text}' fits {count} lines", text=text, count=len(matches))
            advice = Text("Name one: {lines}.", lines=_named(listing, sorted(matches)))
            raise UsageError(Problem("SECURITY", message, advice))
    words = [(word(part), n) for n, name in enumerate(listing.names) for part in name.split()]
    spellings = dict([*words, *((name, n) for n, name in enumerate(names)), *tickers])
    near = [spellings[close] for close in get_close_matches(wanted[:100], spellings, cutoff=0.7)]
    advice = Text("Give a ticker or a name.")
    if near:
        advice = Text("Did you mean {lines}?", lines=_named(listing, near, Text(" or ")))
    raise UsageError(Problem("SECURITY", Text("'{text}' is not in securities", text=text), advice))


def with_name(ticker: str, name: str) -> str:
    """'GEB (Energía Bogotá)', or the ticker alone if it is also the name."""
    return ticker if name == ticker else f"{ticker} ({name})"


def _named(listing: Listing, lines: list[int], separator: str = ", ") -> Text:
    names = [with_name(listing.ids[n], listing.names[n]) for n in dict.fromkeys(lines)]
    shown = joined(names[:MOST_NAMED], separator)
    return Text("{names} and more", names=shown) if len(names) > MOST_NAMED else shown
