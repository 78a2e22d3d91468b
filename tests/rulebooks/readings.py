"""Short ways to read a result."""

import polars as pl

from tests.toy import by_id, day


def basket(*names):
    """For `current=`: these incumbents, at equal weights."""
    weights = [1 / len(names)] * len(names)
    return pl.DataFrame({"security_id": names, "weight": weights})


def members(review):
    return set(review.proforma["security_id"])


def weights(review):
    return by_id(review.proforma, "weight")


def in_proportion(**amounts):
    return {name: amount / sum(amounts.values()) for name, amount in amounts.items()}


def measured(review, measure):
    return by_id(review.audit.filter(measure=measure), "value")


def dates(review):
    return [str(review.summary[f"{kind}_date"]) for kind in ("reference", "pricing", "effective")]


def notes(result):
    return "\n".join(result.summary["notes"])


def held(history, effective):
    return by_id(history.constituents.filter(effective_date=day(effective)), "proforma_weight")


def events(history):
    """Those between reviews, as (first session, line, kind)."""
    rows = history.events.drop_nulls("security_id").select("date", "security_id", "kind")
    return [(str(on), line, kind) for on, line, kind in rows.iter_rows()]


def level(history, on, column="price_return", currency="COP"):
    return history.levels.filter(date=day(on), currency=currency)[column].item()
