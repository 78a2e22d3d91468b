"""Why an index beat its benchmark: by its weights in the sectors, or by its lines within them.

Each day is split after Brinson and Fachler. A day's effects are then carried to the end of the
span by the index's growth before that day and the benchmark's after it, so that they add up to
the difference in total return.
"""

import numpy as np
import polars as pl

from colidx.analysis.attribution import Attribution
from colidx.arrays import Ints, divide, known

SECTOR_COLUMNS = {
    "sector": pl.String,
    **dict.fromkeys(("weight", "benchmark_weight", "allocation", "selection"), pl.Float64),
}


def sector_effects(ours: Attribution, theirs: Attribution, days: Ints) -> pl.DataFrame:
    """Over the sessions that both have, in our currency. Weights are averages."""
    names = sorted({*ours.sectors, *theirs.sectors}, key=lambda name: (name is None, name))
    weight, part = ours.by_sector(names, days, ours.replay.currency)
    their_weight, their_part = theirs.by_sector(names, days, ours.replay.currency)
    total, their_total = part.sum(axis=1), their_part.sum(axis=1)
    # A sector that the benchmark lacks is a matter of allocation alone.
    usual = known(
        np.where(their_weight > 0, divide(their_part, their_weight), divide(part, weight))
    )
    allocation = (weight - their_weight) * (usual - their_total[:, None])
    selection = (part - weight * usual) - (their_part - their_weight * usual)

    before = np.append(1, (1 + total).cumprod()[:-1])
    after = np.append((1 + their_total)[:0:-1].cumprod()[::-1], 1)
    link = (before * after)[:, None]
    figures = (
        *(weight.mean(axis=0), their_weight.mean(axis=0)),
        *((allocation * link).sum(axis=0), (selection * link).sum(axis=0)),
    )
    frame = pl.DataFrame(dict(zip(SECTOR_COLUMNS, (names, *figures), strict=True)), SECTOR_COLUMNS)
    frame = frame.filter(pl.any_horizontal(pl.exclude("sector") != 0))
    return frame.sort(-pl.col("weight"), -pl.col("benchmark_weight"), "sector")
