"""Missed nights, computed on several cores. Each depends only on the data up to its own day."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, suppress
from datetime import date
from functools import partial

import polars as pl

from colidx.definition.rules import Definition
from colidx.jobs.nightly.night import Night, Nights
from colidx.jobs.processes import shared_out

NIGHTS_A_HELPER = 6  # fewer do not repay its start, and its own replay of the past
MOST_HELPERS = 3
MOST_PRICES = 5_000_000  # rows: each helper holds a copy
Due = Mapping[date, Sequence[Definition]]


def missed_nights(nights: Nights, due: Due) -> AbstractContextManager[Iterator[dict[str, Night]]]:
    """For each day, by index. One that fails is left out, for its publisher to find out why."""
    helpers = min(pl.thread_pool_size() - 1, len(due) // NIGHTS_A_HELPER, MOST_HELPERS)
    if nights.tables["prices"].height > MOST_PRICES:
        helpers = 0
    return shared_out(partial(_nights_on, nights, due), list(due), helpers)


def _nights_on(nights: Nights, due: Due, day: date) -> dict[str, Night]:
    made = {}
    for definition in due[day]:
        with suppress(Exception):
            made[definition.id] = nights.of(definition, day)
    return made
