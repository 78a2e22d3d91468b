"""An impact study: definitions side by side, over the sessions that they share."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import reduce
from typing import Any

import numpy as np
import polars as pl

from colidx.analysis.backtest import (
    findings_of_history,
    of_reviews,
    yearly_turnover,
)
from colidx.analysis.performance import RETURN_TYPES, performances, tracking
from colidx.analysis.provenance import Summary, findings_of_run, summary_of
from colidx.analysis.result import Result
from colidx.errors import ColidxError, Problem, raise_any
from colidx.findings.catalogue.studies import BASKET_IN_FORCE, LEVELS_CONVERTED, WEIGHTS_MAY_CHANGE
from colidx.findings.finding import Finding
from colidx.findings.summing import with_sides
from colidx.history.engine import Engine
from colidx.history.levels import Levels, compute_levels
from colidx.history.outcome import Outcome
from colidx.history.replay import Replay
from colidx.jobs.compare.differences import DatedDifference, differences
from colidx.jobs.compare.sides import Side, digest_of, letter
from colidx.jobs.compare.weights import (
    ReviewWeights,
    review_day,
    swaps,
    weights_at_review,
    weights_frame,
)
from colidx.market.calendar import DAY
from colidx.tables.columns import ordinals
from colidx.text import Text, joined

FEWEST_SESSIONS = 3  # for a tracking error


@dataclass(frozen=True, repr=False)
class Comparison(Result):
    """Each frame has a `side` column: A, B, ... Every side is set against A.

    - `levels`: date, currency, price_return, total_return, net_return. All are in A's currency
      and start on one day at A's base value.
    - `reviews`: month, effective_date, kind, eligible_companies (null at a reweighting),
      constituents, added, deleted, one_way_turnover (null where nothing was held before).
    - `weights`, at one review: effective_date, security_id, name, sector, change (against A:
      kept, added, deleted, or null if neither holds it), weight, difference.
    - `rules`: path, base_value (A's), value, from, before. A null value is a rule not there.
    - `summary`: name, currency, from, to, review (effective_date, priced_on, basis), notes, and
      `sides`, each with side, index, name, label, settings, yearly_turnover, performance (as a
      backtest's), tracking_error (by return type), constituents, added and deleted (ids) and
      one_way_difference.
    """

    levels: pl.DataFrame
    reviews: pl.DataFrame
    weights: pl.DataFrame
    rules: pl.DataFrame
    summary: Summary
    _findings: Sequence[Finding]
    _sides: Sequence[Side]
    _differences: Sequence[list[DatedDifference]]  # of each side from A

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_sides": ()}


def comparison_of(
    engine: Engine,
    sides: Sequence[Side],
    when: str | date | None = None,
    start: date | None = None,
    end: date | None = None,
) -> Comparison:
    """`when` is the review whose weights are shown; the default is the last."""
    day = review_day(engine, sides, when) if when else None
    replays = [engine.history(side.definition, end) for side in sides]
    first, last = _shared_span([compute_levels(replay, start) for replay in replays])
    own = [compute_levels(replay, first) for replay in replays]
    rebased = [_levels(n, r, replays[0], last) for n, r in zip(own, replays, strict=True)]
    levels = _stacked(rebased)
    reviews = _stacked([_reviews(replay, first, last) for replay in replays])
    at_review = weights_at_review(engine, sides, day or _last_review(replays), replays[0].until)
    weights = weights_frame(engine, at_review)
    span = min(first, at_review.day), max(last, at_review.day)
    found = [differences(sides[0].definition, side.definition, *span) for side in sides]
    body = {
        "name": joined((side.label for side in sides), Text(" against ")),
        "from": first,
        "to": last,
        "review": {
            "effective_date": at_review.day,
            "priced_on": at_review.priced_on,
            "basis": "proforma" if at_review.is_proforma else "close",
        },
        "sides": [
            _about(side, letter(n), rebased[n], rebased[0], replays[n]) | swaps(weights, letter(n))
            for n, side in enumerate(sides)
        ],
    }
    findings = _findings(own, replays, at_review)
    summary = summary_of(sides[0].definition, engine.market, body, findings)
    summary["definition_hash"] = digest_of(sides)
    return Comparison(levels, reviews, weights, _rules(found), summary, findings, sides, found)


def performance_of(side: Summary, return_type: str) -> Summary:
    series: list[Summary] = side["performance"]
    return next(one for one in series if one["return_type"] == return_type)


def _stacked(frames: list[pl.DataFrame]) -> pl.DataFrame:
    return pl.concat(
        frame.select(pl.repeat(letter(n), pl.len()).alias("side"), pl.all())
        for n, frame in enumerate(frames)
    )


def _shared_span(by_side: list[Levels]) -> tuple[date, date]:
    shared = reduce(np.intersect1d, (np.unique(ordinals(each.frame["date"])) for each in by_side))
    if len(shared) < FEWEST_SESSIONS:
        message = Text(
            "the sides share only {count} of the {needed} sessions needed",
            count=len(shared),
            needed=FEWEST_SESSIONS,
        )
        raise ColidxError(Problem("compare", message, Text("Widen --from and --to, or add data.")))
    return date.fromordinal(shared[0]), date.fromordinal(shared[-1])


def _last_review(replays: list[Replay]) -> date:
    """The last that all sides have; or else the last of any; or else the first side's next."""
    days = [set(replay.outcomes) for replay in replays]
    if not any(days):
        return replays[0].schedule.next_from(replays[0].end + DAY).dates.effective
    return max(set.intersection(*days) or set.union(*days))


def _levels(levels: Levels, replay: Replay, base: Replay, last: date) -> pl.DataFrame:
    """In the first side's currency, from its base value."""
    rows = levels.frame.filter(pl.col("date") <= last, currency=str(replay.currency))
    fx, pair = replay.market.fx, (replay.currency, base.currency)
    rate = np.ones(rows.height)
    if replay.currency != base.currency:
        needed_for = Text("the comparison in {currency}", currency=base.currency)
        raise_any(fx.missing(pair, rows["date"][0], needed_for))
        rate = fx.over(*pair, ordinals(rows["date"]))
    value = pl.col(RETURN_TYPES) * pl.Series(rate)
    rebased = value / value.first() * float(base.definition.latest.base_value)
    return rows.select("date", pl.lit(str(base.currency)).alias("currency"), rebased)


def _reviews(replay: Replay, first: date, last: date) -> pl.DataFrame:
    rows = []
    for day, outcome in replay.outcomes.items():
        review, held, before = outcome.review, outcome.basket.held, outcome.held_before
        eligible = review.companies(review["eligible"])
        row = (
            f"{review.scheduled.month:%Y-%m}",
            day,
            review.kind,
            None if review.reweighting else eligible,
            *(int(lines.sum()) for lines in (held, held & ~before, before & ~held)),
            outcome.one_way_turnover if before.any() else None,
        )
        rows += [row] if first <= day <= last else []
    counts = dict.fromkeys(("eligible_companies", "constituents", "added", "deleted"), pl.Int64)
    schema = {"month": pl.String, "effective_date": pl.Date, "kind": pl.String, **counts}
    return pl.DataFrame(rows, {**schema, "one_way_turnover": pl.Float64}, orient="row")


def _rules(by_side: Sequence[list[DatedDifference]]) -> pl.DataFrame:
    rows = [
        (letter(n), *dated.difference, dated.since, dated.before)
        for n, found in enumerate(by_side)
        for dated in found
    ]
    text = dict.fromkeys(("side", "path", "base_value", "value"), pl.String)
    return pl.DataFrame(rows, {**text, "from": pl.Date, "before": pl.Date}, orient="row")


def _about(side: Side, name: str, own: pl.DataFrame, base: pl.DataFrame, replay: Replay) -> Summary:
    first, last = own["date"][0], own["date"][-1]
    errors = {
        kind: tracking(own.select("date", level=kind), base.select("date", level=kind), side.label)
        for kind in RETURN_TYPES
    }
    return {
        "side": name,
        "index": side.definition.id,
        "name": side.definition.name,
        "label": side.label,
        "settings": side.settings,
        "definition_hash": side.definition.digest,
        "yearly_turnover": yearly_turnover(replay, first, last),
        "performance": [performance._asdict() for performance in performances(own)],
        "tracking_error": {kind: error["tracking_error"] for kind, error in errors.items()},
    }


def _findings(
    by_side: list[Levels], replays: list[Replay], at_review: ReviewWeights
) -> list[Finding]:
    found, base = {}, replays[0]
    for n, (levels, replay) in enumerate(zip(by_side, replays, strict=True)):
        own = findings_of_run(replay.definition, replay.market, findings_of_history(replay, levels))
        own += _of_the_review(levels, at_review.day, at_review.outcomes[n])
        if replay.currency != base.currency:
            own.append(LEVELS_CONVERTED(source=replay.currency, target=base.currency))
        found[letter(n)] = own
    findings = with_sides(found)
    if at_review.day > base.market.last_day:
        findings.append(WEIGHTS_MAY_CHANGE(days=[at_review.day], end=base.market.last_day))
    return findings


def _of_the_review(levels: Levels, day: date, outcome: Outcome | None) -> Iterator[Finding]:
    """Of the review whose weights are shown, unless it is within the span."""
    if outcome is None:
        yield BASKET_IN_FORCE(days=[day])
    elif not levels.first <= day <= levels.last:
        yield from of_reviews([outcome])
