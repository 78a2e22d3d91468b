"""Which row is the header, and which of its cells names each of a table's columns."""

from collections.abc import Sequence
from difflib import get_close_matches

from colidx.errors import Problem, raise_any
from colidx.plurals import all_of
from colidx.tables.reading.conventions import Conventions
from colidx.tables.reading.grid import Grid, Row, quoted
from colidx.tables.reading.words import ALIASES, word
from colidx.tables.schemas import Column, Table
from colidx.text import Text


def candidates(
    names: Sequence[str], table: Table, conventions: Conventions
) -> dict[Column, list[int]]:
    """The positions that could hold each column: by `--map`, else its own name, else an alias."""
    words = [word(name) for name in names]
    mapped = {word(header): name for name, header in conventions.columns if name in table.schema}
    free = ["" if text in mapped else text for text in words]
    matches = {}
    for column in table.columns:
        aliases = _aliases(column.name, free)
        positions = (
            [at for at, text in enumerate(words) if mapped.get(text) == column.name]
            or [at for at, text in enumerate(free) if text == word(column.name)]
            or [at for at, text in enumerate(free) if text in aliases]
        )
        if positions:
            matches[column] = positions
    return matches


def _aliases(name: str, words: list[str]) -> frozenset[str]:
    aliases = ALIASES.get(name, frozenset())
    if name in ("volume", "traded_value"):
        # At the BVC, "Volumen" is pesos and "Cantidad" is shares.
        has_shares = not ALIASES["volume"].isdisjoint(words) or "volume" in words
        if has_shares == (name == "traded_value"):
            return aliases | {"volumen"}
    return aliases


def missing(matches: dict[Column, list[int]], table: Table) -> list[Column]:
    return [column for column in table.columns if column.required and column not in matches]


def find_header(grid: Grid, table: Table, conventions: Conventions) -> Row:
    """The top row that names the most columns. A title may name one or two by chance."""
    best, most = grid.top[0], 0
    for row in grid.top:
        matches = candidates(row.cells, table, conventions)
        if len(matches) > most:
            best, most = row, len(matches)
        if len(matches) > 1 and not missing(matches, table):
            return row
    return best


def locate(grid: Grid, header: Row, table: Table, conventions: Conventions) -> dict[Column, int]:
    """The position of each column that the header has."""
    place = f"{grid.source}:{header.line}" if header.line else grid.source
    matches = candidates(header.cells, table, conventions)
    taken = {at for positions in matches.values() for at in positions}
    spare = [name for at, name in enumerate(header.cells) if name and at not in taken]
    problems = [_absent(place, column.name, spare) for column in missing(matches, table)]
    problems += _misspelt(
        place, [c.name for c in table.columns if not c.required and c not in matches], spare
    )
    for column, positions in matches.items():
        if len(positions) > 1:
            problems.append(_contested(place, column.name, [header.cells[at] for at in positions]))
    if _is_volumen_in_doubt(header, matches):
        message = Text("'Volumen' is pesos in the BVC's files, and shares elsewhere")
        problems.append(Problem(place, message, Text("Name it traded_value or volume.")))
    raise_any(problems)
    return {column: positions[0] for column, positions in matches.items()}


def is_unknown(name: str, table: Table) -> bool:
    """Whether a header would be taken neither for one of the columns nor for a misspelling."""
    is_known = candidates([name], table, Conventions())
    return not is_known and not _misspelt("", list(table.schema), [name])


def _is_volumen_in_doubt(header: Row, matches: dict[Column, list[int]]) -> bool:
    words = {column.name: word(header.cells[positions[0]]) for column, positions in matches.items()}
    return (
        words.get("volume") == "volumen"
        and "traded_value" not in words
        and words.get("security_id") in ("nemotecnico", "nemo")
    )


def _misspelt(place: str, optional: list[str], spare: list[str]) -> list[Problem]:
    """Unknown columns are allowed, but compnay_id would quietly make each line its own company."""
    by_word = {word(name): name for name in optional}
    return [
        Problem(
            place,
            Text(
                "has a column {header}, but no {column}",
                header=quoted(header),
                column=by_word[near],
            ),
            Text(
                "If that is what it is, rename it {column}; if not, give it a name less alike.",
                column=by_word[near],
            ),
        )
        for header in spare
        for near in get_close_matches(word(header[:100]), by_word, n=1, cutoff=0.83)
    ]


def _contested(place: str, name: str, headers: list[str]) -> Problem:
    rivals = all_of(map(quoted, headers[:3]))
    message = Text("{headers} could each be the column {column}", headers=rivals, column=name)
    return Problem(place, message, Text("Keep one, or name the right one {column}.", column=name))


def _absent(place: str, name: str, spare: list[str]) -> Problem:
    by_word = {word(header[:100]): header for header in spare}
    near = [
        match
        for known in (word(name), *sorted(ALIASES.get(name, ())))
        for match in get_close_matches(known, by_word, n=1, cutoff=0.75)
    ]
    if near:
        header = quoted(by_word[near[0]])
        advice = Text("If it is {header}, rename that {column}.", header=header, column=name)
    elif spare:
        advice = Text(
            "Add it, or rename one of {headers}.", headers=", ".join(map(quoted, spare[:8]))
        )
    else:
        advice = Text("Add it.")
    return Problem(place, Text("has no column {column}", column=name), advice)
