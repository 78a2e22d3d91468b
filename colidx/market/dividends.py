"""Cash dividends, per share in the line's own currency."""

from datetime import date
from typing import NamedTuple

import numpy as np
from polars import col

from colidx.arrays import NEVER, Floats, Ints, Labels, Mask
from colidx.market.fx import ExchangeRates
from colidx.market.lines import Lines
from colidx.tables.columns import floats, ordinals
from colidx.tables.currencies import currency_codes
from colidx.tables.folder import Tables
from colidx.text import Text


class Dividends(NamedTuple):
    """One item a dividend, in order of ex-date."""

    line: Ints
    day: Ints
    amount: Floats
    special: Mask
    announced_on: Ints
    cancelled_on: Ints
    paid: Mask
    row: Ints  # in the table, for messages
    stated: Floats  # the amount in the currency that it is paid in
    currency: Labels

    def where(self, mask: Mask | Ints | slice) -> "Dividends":
        return Dividends(*(column[mask] for column in self))  # type: ignore[arg-type]


def read_dividends(tables: Tables, lines: Lines, fx: ExchangeRates) -> Dividends:
    frame = tables["dividends"]
    line, stated = lines.locate(frame["security_id"]), ordinals(frame["ex_date"])
    day, amount = stated.copy(), floats(frame["amount"]).copy()
    cancelled_on = ordinals(frame["cancelled_on"], NEVER)
    listed, paid = line >= 0, cancelled_on > stated
    for code, calendar in lines.calendars.items():
        here = listed & (lines.exchanges == code)[line]
        days, which = np.unique(stated[here], return_inverse=True)
        sessions = [calendar.on_or_after(date.fromordinal(d)).toordinal() for d in days.tolist()]
        day[here] = np.array(sessions, np.int64)[which]
    special = (frame["kind"] == "special").fill_null(False).to_numpy()
    paid_in = frame.select(currency_codes(col("currency")).fill_null("")).to_series().to_numpy()
    for n in (listed & paid & (paid_in != "") & (paid_in != lines.currencies[line])).nonzero()[0]:
        what, on = (
            Text("the dividend of {line}", line=frame["security_id"][int(n)]),
            date.fromordinal(day[n]),
        )
        # A special one moves the divisor, which is set the night before.
        on = lines.session_before(line[n], on) if special[n] else on
        amount[n] *= fx.rate(paid_in[n], lines.currencies[line[n]], on, what)
    announced_on = ordinals(frame["announced_on"], NEVER)
    found = Dividends(
        *(line, day, amount, special, announced_on, cancelled_on, paid, np.arange(len(line))),
        stated=floats(frame["amount"]),
        currency=np.where(paid_in == "", lines.currencies[line], paid_in),
    ).where(listed)
    return found.where(np.lexsort((found.amount, found.line, found.day)))
