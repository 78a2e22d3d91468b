"""An index beside the provider's levels and baskets, as tables and a summary."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import polars as pl

from colidx.analysis.official_gaps import BP, RETURN_TYPES, Gaps, far_from_official, official_gaps
from colidx.analysis.provenance import Summary, findings_of_run, summary_of
from colidx.analysis.result import Result
from colidx.analysis.review_findings import MORE_THAN_ALL
from colidx.arrays import positions
from colidx.errors import ColidxError, Problem
from colidx.findings.catalogue import studies as kinds
from colidx.findings.finding import Finding
from colidx.history.levels import Levels, compute_levels
from colidx.history.replay import Replay
from colidx.jobs.reconcile.baskets import BasketCauses, baskets_against_rules
from colidx.jobs.reconcile.causes import Cause, causes_of
from colidx.jobs.reconcile.moves import Moves
from colidx.plurals import counted, listed, some
from colidx.text import Text

_LEVELS = dict.fromkeys(("official_level", "level", "gap_bp"), pl.Float64)
_CAUSES = dict.fromkeys(Cause._fields, pl.String)
_FLOATS = {"security_id": pl.String, "shares": pl.Float64, "free_float": pl.Float64}


@dataclass(frozen=True, repr=False)
class Reconciliation(Result):
    days: pl.DataFrame
    baskets: pl.DataFrame
    floats: pl.DataFrame
    summary: Summary
    _findings: Sequence[Finding]
    _day_causes: Mapping[date, Cause]
    _basket_causes: BasketCauses

    @property
    def past_tolerance(self) -> pl.DataFrame:
        return self.days.filter(_is_past(self.summary["tolerance_bp"]))


def reconciliation_of(
    replay: Replay,
    first: date | None,
    last: date | None,
    tolerance_bp: float,
    return_type: str | None = None,
) -> Reconciliation:
    """`first` and `last` only cut what is shown: the days around them are still evidence."""
    levels = compute_levels(replay)
    first, last = _span(replay, levels, first, last)
    is_shown, is_past = pl.col("date").is_between(first, last), _is_past(tolerance_bp)
    series = official_gaps(replay, levels)
    gaps = _chosen(series, return_type, replay)
    days, day_causes = _days(replay, gaps, tolerance_bp)
    baskets, basket_causes = baskets_against_rules(replay, tolerance_bp * BP)
    days, baskets = days.filter(is_shown), baskets.filter(is_shown)
    floats, about_floats = _floats(replay, last)
    body = {
        "from": first,
        "to": last,
        "return_type": gaps and gaps.return_type,
        "level_currency": gaps and gaps.currency,
        "tolerance_bp": tolerance_bp,
        **_summary_of_days(days, days.filter(is_past)),
        "baskets": _summary_of_baskets(baskets),
    }
    own = [*_what_is_lacking(replay, gaps, days, first, last), *about_floats]
    own += _gaps_in_other_series(series, gaps, is_shown & is_past)
    own += [*far_from_official(replay, first, last), *levels.findings, *replay.live.findings]
    findings = findings_of_run(replay.definition, replay.market, own)
    summary = summary_of(replay.definition, replay.market, body, findings)
    return Reconciliation(days, baskets, floats, summary, findings, day_causes, basket_causes)


def _span(
    replay: Replay, levels: Levels, first: date | None, last: date | None
) -> tuple[date, date]:
    first, last = max(first or date.min, levels.first), min(last or date.max, levels.last)
    if first > last:
        message = Text(
            "its levels run from {first} to {last}", first=levels.first, last=levels.last
        )
        advice = Text("Choose dates between them.")
        raise ColidxError(Problem(replay.definition.id, message, advice))
    return first, last


def _summary_of_days(days: pl.DataFrame, past: pl.DataFrame) -> Summary:
    """`past` are those past the tolerance."""
    by_cause = past.drop_nulls("cause").group_by("security_id", "cause", maintain_order=True)
    causes = by_cause.agg(
        first=pl.col("date").first(),
        last=pl.col("date").last(),
        sessions=pl.len(),
        detail=pl.col("detail").first(),
    )
    return {
        "sessions": days.height,
        "past_tolerance": past.height,
        "explained": past["cause"].count(),
        "largest_gap_bp": days["gap_bp"].abs().max(),
        "largest_difference": (days["level"] - days["official_level"]).abs().max(),
        "last": days[:, :4].row(-1, named=True) if days.height else None,
        "causes": causes.to_dicts(),
    }


def _summary_of_baskets(baskets: pl.DataFrame) -> list[Summary]:
    by_day = baskets.group_by("date", maintain_order=True).agg(
        lines=(pl.col("official_weight") > 0).sum(),
        one_way_difference=pl.col("difference").abs().sum() / 2,
        largest_difference=pl.col("difference").abs().max(),
        explained=pl.col("cause").count(),
    )
    return by_day.to_dicts()


def _is_past(tolerance_bp: float) -> pl.Expr:
    return pl.col("gap_bp").abs().fill_null(0) > tolerance_bp


def _chosen(series: list[Gaps], return_type: str | None, replay: Replay) -> Gaps | None:
    chosen = next((gaps for gaps in series if return_type in (None, gaps.return_type)), None)
    if return_type and not chosen:
        message = Text(
            "there is no {series} level of {index} to compare",
            series=RETURN_TYPES[return_type],
            index=replay.definition.id,
        )
        advice = Text("Import some.")
        if published := list(dict.fromkeys(gaps.return_type for gaps in series)):
            advice = Text(
                "Import some, or give --return as one of: {types}.", types=listed(published)
            )
        raise ColidxError(Problem(replay.market.tables.sources["official_levels"], message, advice))
    return chosen


def _days(
    replay: Replay, gaps: Gaps | None, tolerance_bp: float
) -> tuple[pl.DataFrame, dict[date, Cause]]:
    if gaps is None:
        return pl.DataFrame(schema={"date": pl.Date, **_LEVELS, **_CAUSES}), {}
    is_past = gaps.days.select(_is_past(tolerance_bp)).to_series().to_numpy()
    causes = causes_of(replay, Moves(replay, gaps), is_past)
    frame = gaps.days.hstack(pl.DataFrame(causes, _CAUSES, orient="row"))
    return frame, dict(zip(frame["date"], causes, strict=True))


def _floats(replay: Replay, last: date) -> tuple[pl.DataFrame, list[Finding]]:
    """Those of the latest official basket, as rows of `shares`."""
    market, rows, findings = replay.market, [], []
    if baskets := [b for b in replay.measures.implied(replay.definition) if b.day <= last]:
        record, day = baskets[-1], baskets[-1].day
        ids, shares = market.lines.on(day).ids, market.counts.shares(day)
        rows = [(day, ids[n], shares[n], record.floats[n]) for n in positions(record.is_held)]
        if problem := record.problem:
            findings.append(kinds.NO_FLOATS_IMPLIED(reason=problem.message, remedy=problem.advice))
        if (over := record.ratios > MORE_THAN_ALL).any():
            findings.append(kinds.IMPLIED_FLOAT_CUT(lines=ids[over]))
    frame = pl.DataFrame(rows, {"date": pl.Date, **_FLOATS}, orient="row")
    return frame.sort("security_id"), findings


def _what_is_lacking(
    replay: Replay, gaps: Gaps | None, days: pl.DataFrame, first: date, last: date
) -> Iterator[Finding]:
    index = replay.definition.id
    if days.height < 2:
        kind = kinds.ONE_OFFICIAL_LEVEL if days.height else kinds.NO_OFFICIAL_LEVEL
        yield kind(index=index, days=[first, last])
    if not replay.officials:
        yield kinds.NO_OFFICIAL_BASKET(index=index)
    if gaps:
        published = replay.market.official_levels(index, replay.currency).filter(
            pl.col("date").is_between(first, last),
            return_type=gaps.return_type,
            currency=gaps.currency,
        )
        if closed := sorted(set(published["date"]) - set(days["date"])):
            yield kinds.LEVELS_ON_CLOSED_DAYS(days=closed, closed=some(closed, "day"))


def _gaps_in_other_series(
    series: list[Gaps], chosen: Gaps | None, is_past: pl.Expr
) -> Iterator[Finding]:
    for other in series:
        is_alternative = chosen and other is not chosen and other.currency == chosen.currency
        if is_alternative and (count := other.days.filter(is_past).height):
            yield kinds.GAPS_IN_OTHER_SERIES(
                series=RETURN_TYPES[other.return_type],
                past=counted(count, "session"),
                return_type=other.return_type,
            )
