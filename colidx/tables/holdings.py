"""What can be said against a whole basket of `holdings`, and the leftovers that a fund keeps."""

from collections.abc import Iterator

import polars as pl
from polars import col

from colidx.errors import Problem, in_column
from colidx.findings.catalogue.folder import LEFTOVERS
from colidx.findings.finding import Finding
from colidx.tables.validation import folded, place_of
from colidx.text import Text

BASKET_KEY = ("index", "date")
MOST_LEFTOVERS = 0.01  # of a basket's weight
ANNOUNCED_TOTAL = 0.005  # how far from 100% the rounded weights of a provider may add up


def announcement_problems(holdings: pl.DataFrame, source: str) -> Iterator[Problem]:
    """An announced basket has one day of announcement, and weights that add up."""
    announced = holdings.filter(col("announced_on").is_not_null().any().over(BASKET_KEY))
    for (index, day), rows in announced.group_by(BASKET_KEY, maintain_order=True):
        first, *_, last = (place_of(row, source) for row in rows[[0, -1]].to_dicts())
        odd = rows.filter(col("announced_on").ne_missing(col("announced_on").drop_nulls().first()))
        for row in odd.head(1).to_dicts():
            message = Text(
                "{security} is not announced with the rest of the {index} basket of {day}",
                security=row["security_id"],
                index=index,
                day=day,
            )
            advice = Text("Give every row the same day, or import the whole basket with --replace.")
            yield Problem(in_column(place_of(row, source), "announced_on"), message, advice)
        total = float(rows["weight"].sum())
        if rows["weight"].count() and abs(total - 1) > ANNOUNCED_TOTAL + 1e-12:
            message = Text(
                "the {count} weights of the {index} basket of {day} add up to {total:.2%}",
                count=rows.height,
                index=index,
                day=day,
                total=total,
            )
            place = Text("{first} to {last}", first=first, last=last) if first != last else first
            advice = Text("Give every line of the basket, as fractions of 1 or with a % sign.")
            yield Problem(in_column(place, "weight"), message, advice)


def without_leftovers(
    holdings: pl.DataFrame, known: list[str], prices: pl.DataFrame
) -> tuple[pl.DataFrame, list[Finding]]:
    """The rows less the unknown lines of a past basket, if they weigh under 1%; and a finding."""
    is_unknown = ~folded("security_id").is_in([name.lower() for name in known])
    last_day = prices["date"].max()
    if last_day is None or not holdings.select(is_unknown.any()).item():
        return holdings, []
    unknown_weight = pl.when(is_unknown).then(col("_weight").fill_null(1)).sum().over(BASKET_KEY)
    is_past = (col("date") <= last_day) & col("announced_on").is_null()
    is_small = is_unknown & is_past & (unknown_weight < MOST_LEFTOVERS)
    weighed = holdings.with_columns(_weight=_weights(holdings, prices))
    is_leftover = weighed.select(is_small.fill_null(False)).to_series()
    findings = [
        LEFTOVERS(index=index, lines=sorted(set(rows["security_id"])))
        for (index,), rows in holdings.filter(is_leftover).group_by("index", maintain_order=True)
    ]
    return holdings.filter(~is_leftover), findings


def _weights(holdings: pl.DataFrame, prices: pl.DataFrame) -> pl.Series:
    """As stated, else by each line's latest close; null if it has neither."""
    closes = prices.drop_nulls("close").select("date", col("security_id").cast(pl.String), "close")
    rows = holdings.with_row_index("_at").with_columns(_id=folded("security_id"))
    rows = rows.sort("date").join_asof(
        closes.select("date", "close", _id=folded("security_id")).sort("date"),
        on="date",
        by="_id",
        check_sortedness=False,
    )
    value = col("index_shares") * col("close")
    weight = pl.coalesce("weight", value / value.sum().over(BASKET_KEY))
    return rows.sort("_at").select(weight).to_series()
