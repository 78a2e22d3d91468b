"""An index beside the provider's levels and baskets, as tables and a summary."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from colidx.analysis.official_gaps import BP, Gaps, far_from_official, official_gaps
from colidx.analysis.provenance import Summary, summary_of
from colidx.analysis.review_findings import MORE_THAN_ALL
from colidx.arrays import positions
from colidx.errors import ColidxError, Problem
from colidx.history.levels import compute_levels
from colidx.history.replay import Replay
from colidx.jobs.reconcile.baskets import baskets_frame
from colidx.jobs.reconcile.causes import Cause, causes_of
from colidx.jobs.reconcile.moves import Moves
from colidx.plurals import counted, listed, some

_LEVELS = dict.fromkeys(("official_level", "level", "gap_bp"), pl.Float64)
_CAUSES = dict.fromkeys(Cause._fields, pl.String)
_FLOATS = {"security_id": pl.String, "shares": pl.Float64, "free_float": pl.Float64}


@dataclass(frozen=True)
class Reconciliation:
    days: pl.DataFrame
    baskets: pl.DataFrame
    floats: pl.DataFrame
    summary: Summary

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
    first, last = max(first or date.min, levels.first), min(last or date.max, levels.last)
    if first > last:
        message = f"its levels run from {levels.first} to {levels.last}"
        raise ColidxError(Problem(replay.definition.id, message, "Choose dates between them."))
    shown, is_past = pl.col("date").is_between(first, last), _is_past(tolerance_bp)
    series = official_gaps(replay, levels)
    gaps = _chosen(series, return_type, replay)
    days = _days(replay, gaps, tolerance_bp).filter(shown)
    baskets = baskets_frame(replay, tolerance_bp * BP).filter(shown)
    floats, float_notes = _floats(replay, last)
    past = days.filter(is_past)
    causes = past.drop_nulls("cause").group_by("security_id", "cause", maintain_order=True)
    body = {
        "from": first,
        "to": last,
        "return_type": gaps and gaps.return_type,
        "level_currency": gaps and gaps.currency,
        "tolerance_bp": tolerance_bp,
        "sessions": days.height,
        "past_tolerance": past.height,
        "explained": past["cause"].count(),
        "largest_gap_bp": days["gap_bp"].abs().max(),
        "largest_difference": (days["level"] - days["official_level"]).abs().max(),
        "last": days[:, :4].row(-1, named=True) if days.height else None,
        "causes": causes.agg(
            first=pl.col("date").first(),
            last=pl.col("date").last(),
            sessions=pl.len(),
            detail=pl.col("detail").first(),
        ).to_dicts(),
        "baskets": baskets.group_by("date", maintain_order=True)
        .agg(
            lines=(pl.col("official_weight") > 0).sum(),
            one_way_difference=pl.col("difference").abs().sum() / 2,
            largest_difference=pl.col("difference").abs().max(),
            explained=pl.col("cause").count(),
        )
        .to_dicts(),
    }
    notes = [*_what_is_lacking(replay, gaps, days, first, last), *float_notes]
    notes += [
        f"The {other.return_type} return is past the tolerance on {counted(count, 'session')}: "
        f"see it with --return {other.return_type}."
        for other in series
        if gaps and other is not gaps and other.currency == gaps.currency
        if (count := other.days.filter(shown, is_past).height)
    ]
    notes += [*far_from_official(replay, first, last), *levels.notes, *replay.live.notes]
    summary = summary_of(replay.definition, replay.market, body, notes)
    return Reconciliation(days, baskets, floats, summary)


def _is_past(tolerance_bp: float) -> pl.Expr:
    return pl.col("gap_bp").abs().fill_null(0) > tolerance_bp


def _chosen(series: list[Gaps], return_type: str | None, replay: Replay) -> Gaps | None:
    chosen = next((gaps for gaps in series if return_type in (None, gaps.return_type)), None)
    if return_type and not chosen:
        message = f"there is no {return_type} return level of {replay.definition.id} to compare"
        kinds = listed(list(dict.fromkeys(gaps.return_type for gaps in series)))
        mend = f"Import some{f', or give --return as one of: {kinds}' if kinds else ''}."
        raise ColidxError(Problem(replay.market.tables.sources["official_levels"], message, mend))
    return chosen


def _days(replay: Replay, gaps: Gaps | None, tolerance_bp: float) -> pl.DataFrame:
    if gaps is None:
        return pl.DataFrame(schema={"date": pl.Date, **_LEVELS, **_CAUSES})
    is_past = gaps.days.select(_is_past(tolerance_bp)).to_series().to_numpy()
    causes = causes_of(replay, Moves(replay, gaps), is_past)
    return gaps.days.hstack(pl.DataFrame(causes, _CAUSES, orient="row"))


def _floats(replay: Replay, last: date) -> tuple[pl.DataFrame, list[str]]:
    """Those of the latest official basket, as rows of `shares`."""
    market, rows, notes = replay.market, [], []
    if baskets := [b for b in replay.measures.implied(replay.definition) if b.day <= last]:
        record, day = baskets[-1], baskets[-1].day
        ids, shares = market.lines.on(day).ids, market.counts.shares(day)
        rows = [(day, ids[n], shares[n], record.floats[n]) for n in positions(record.is_held)]
        if problem := record.problem:
            notes.append(f"No floats are implied: {problem.message}. {problem.mend}")
        if (over := record.ratios > MORE_THAN_ALL).any():
            names = some(ids[over], "line")
            notes.append(f"The float is cut to 100% for {names}: check the share count.")
    frame = pl.DataFrame(rows, {"date": pl.Date, **_FLOATS}, orient="row")
    return frame.sort("security_id"), notes


def _what_is_lacking(
    replay: Replay, gaps: Gaps | None, days: pl.DataFrame, first: date, last: date
) -> list[str]:
    index, notes = replay.definition.id, []
    if days.height < 2:
        notes.append(
            f"No return is compared: official_levels has {'only one' if days.height else 'no'} "
            f"level of {index} from {first} to {last}, in a currency of the index."
        )
    if not replay.officials:
        notes.append(
            f"No basket is compared, and no float implied: holdings has no basket of {index} "
            "within the data. The levels are those of the rules alone."
        )
    if gaps:
        published = replay.market.official_levels(index, replay.currency).filter(
            pl.col("date").is_between(first, last),
            return_type=gaps.return_type,
            currency=gaps.currency,
        )
        if closed := sorted(set(published["date"]) - set(days["date"])):
            notes.append(
                f"The official levels of {some(closed, 'day')} are not compared, as the "
                "index's calendar has no session then."
            )
    return notes
