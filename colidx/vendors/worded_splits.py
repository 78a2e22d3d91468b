"""Lists of actions that give a split in words too, which show the way up of its ratio."""

from math import isclose

import polars as pl

from colidx.errors import ColidxError, Problem
from colidx.tables.reading.body import Body
from colidx.tables.reading.grid import quoted
from colidx.tables.reading.ratios import SPLIT_IN_WORDS, read_ratio
from colidx.text import Text
from colidx.vendors.lacking import map_pair

_ROUNDING = 0.02  # 1/3 may be written 0.33


def refuse_upside_down(body: Body, ratios: pl.Series, kind_at: int | None) -> None:
    """Some vendors give old shares for new."""
    for column, (name, cells) in enumerate(zip(body.header.cells, body.cells, strict=False)):
        if cells.dtype != pl.String:
            continue
        is_worded = cells.str.contains(SPLIT_IN_WORDS).fill_null(False)
        for at in (is_worded & ratios.is_not_null()).arg_true():
            ratio, stated = ratios[at], read_ratio(cells[at], "point") or 0
            is_as_worded = isclose(ratio, stated, rel_tol=_ROUNDING)
            if is_as_worded or not isclose(ratio * stated, 1, rel_tol=_ROUNDING):
                continue
            message = Text(
                "a ratio is new shares for old, so {words} is {stated:g}, not {ratio:g}",
                words=quoted(cells[at]),
                stated=stated,
                ratio=ratio,
            )
            advice = Text("Turn each such ratio the other way up.")
            if name and is_worded.all():
                advice = Text("Pass --map {pair} to read the words.", pair=map_pair("ratio", name))
                if column == kind_at:  # one column cannot be read as two
                    advice = Text(
                        "Add a column kind that says split, and pass --map {pair} in place of "
                        "any --map kind.",
                        pair=map_pair("ratio", name),
                    )
            raise ColidxError(Problem(body.place(at), message, advice))
