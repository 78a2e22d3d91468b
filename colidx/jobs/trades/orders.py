"""The orders that take a fund from its old basket to a review's new one."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, Context
from fractions import Fraction

import numpy as np
import polars as pl

from colidx.analysis.provenance import Summary, findings_of_run, summary_of
from colidx.analysis.reach import reaching_review
from colidx.analysis.review_findings import about_the_source, review_findings, status_of
from colidx.analysis.review_tables import frame_of
from colidx.arrays import Floats, Mask, divide, known
from colidx.definition.measures import Measure
from colidx.definition.values import Amount, BadValueError, InDoubtError, Share
from colidx.errors import ColidxError, Problem, UsageError
from colidx.findings.catalogue import trades as kinds
from colidx.findings.finding import Finding
from colidx.history.outcome import Outcome
from colidx.history.replay import Replay
from colidx.market.calendar import DAY, add_months
from colidx.measures.store import of_lines
from colidx.tables.currencies import currency_code
from colidx.text import Text, number

ADVT = Measure("advt_3m")
MOST_SHARES = 1e13  # in a line; above it a float no longer counts single shares safely
NOISE = 1e-14  # relative: 2.9999999999999996 shares are 3
LEAST_INVESTED = 0.99  # of the fund's size, for share counts to be taken as the fund's own


@dataclass(frozen=True)
class Trades:
    """A fund's orders, hardest first. The frame and the summary are those the command writes."""

    trades: pl.DataFrame
    summary: Summary
    findings: Sequence[Finding]


def parse_aum(text: str) -> Amount:
    try:
        amount = Amount(re.sub("^ *[A-Za-z]{3}", lambda code: currency_code(code[0]), text))
        if amount.value > 0 and not (amount.is_percent or amount.parameter):
            return amount
    except InDoubtError as error:
        raise UsageError(error.problem("--aum", text)) from None
    except BadValueError:
        pass
    advice = Text("Write it like 100 billion or USD 2.5 million.")
    raise UsageError(
        Problem("--aum", Text("'{text}' is not a sum of money above zero", text=text), advice)
    )


def parse_participation(text: str) -> float:
    try:
        if share := Share(text):
            return float(share)
    except BadValueError:
        pass
    message = Text("'{text}' is not a share above 0% and up to 100%", text=text)
    raise UsageError(Problem("--participation", message, Text("Write it like 20%.")))


def trades_of(
    outcome: Outcome,
    replay: Replay,
    aum: Amount,
    participation: float,
    current: pl.DataFrame | None = None,
) -> Trades:
    """At the effective date's closes, or the latest known. Money is in the index's currency."""
    market, day, currency = replay.market, outcome.day, replay.currency
    if np.isnan(outcome.weights_before).any():
        message = Text("the basket has no weights, so what the fund holds is not known")
        raise ColidxError(Problem("--current", message, Text("Add weight or index_shares.")))
    size = _converted(aum.value, market.fx.rate(aum.currency or currency, currency, day, "--aum"))
    lines = outcome.held_before | outcome.basket.held
    closes = np.array([*map(_converted, market.price(day), market.rates(day, currency))])
    prices = np.where(lines, known(closes), 0)
    gone = lines & (market.gone_on <= day.toordinal())
    stuck = gone | (lines & market.suspended(day))

    counts = _counts(outcome, current)
    if counts is not None and _are_the_funds_own(counts, prices, size):
        before = counts
    else:
        before = whole_shares(outcome.weights_before, size, prices)
    ideal = whole_shares(outcome.weights_after, size, prices)
    after = _reachable(outcome.weights_after, size, prices, before, stuck)
    traded, advt = after - before, of_lines(outcome.review.snapshot.source, ADVT, day, currency)
    values = traded * prices
    days = np.where(traded == 0, 0, divide(np.abs(values), advt * participation))

    listing = outcome.listing
    obstacles = np.full(len(lines), None, object)
    obstacles[np.isnan(days)] = "no ADVT"
    obstacles[stuck] = np.where(gone, Text("no longer listed"), "suspended")[stuck]
    frame = frame_of(
        lines.nonzero()[0],
        security_id=listing.ids,
        name=listing.names,
        side=np.select([traded > 0, traded < 0], ["buy", "sell"], "hold"),
        shares=traded.astype(np.int64),
        value=values,
        advt=advt,
        days=np.where(stuck, np.nan, days),
        obstacle=obstacles,
        shares_before=before.astype(np.int64),
        shares_after=after.astype(np.int64),
        shares_waiting=np.where(stuck, ideal - before, 0).astype(np.int64),
        price=market.price(day),
        fx=market.rates(day, currency),
        weight_after=after * prices / size,
        index_weight=outcome.weights_after,
    ).sort("days", pl.col("value").abs(), "security_id", descending=[True, True, False])
    body = {
        "effective_date": outcome.effective,
        "status": status_of(outcome),
        **about_the_source(outcome),
        "as_of": day,
        "aum": size,
        "participation": participation,
        "orders": int(np.count_nonzero(traded)),
        "bought": math.fsum(values[traded > 0]),
        "sold": math.fsum(-values[traded < 0]),
        "cash_before": _cash(size, before, prices),
        "cash_left": _cash(size, after, prices),
        "longest_days": frame["days"].max(),
        "obstacles": dict(frame.select("security_id", "obstacle").drop_nulls().iter_rows()),
    }
    own = [*review_findings(outcome, replay, current is not None)]
    own += _about_the_fund(outcome, aum, size, is_given=current is not None)
    own += () if counts is None else _about_the_counts(counts, prices, size)
    own += reaching_review(outcome, aum.currency)
    findings = findings_of_run(replay.definition, market, own)
    return Trades(frame, summary_of(replay.definition, market, body, findings, current), findings)


def whole_shares(
    weights: Floats, size: float, prices: Floats, kept: Floats | None = None
) -> Floats:
    """The weights share out what `kept` leaves. All together never cost more than `size`."""
    kept = np.zeros(len(prices)) if kept is None else kept
    for slack in (NOISE, -NOISE):
        budget = max(size * (1 + slack) - float(_worth(kept, prices)), 0)
        shares: Floats = kept + np.floor(known(divide(weights * budget, prices)))
        if shares.max() > MOST_SHARES:
            message = Text(
                "the fund would hold over {most_shares:,.0f} shares of one line",
                most_shares=MOST_SHARES,
            )
            raise UsageError(Problem("--aum", message, Text("Check the amount.")))
        if _worth(shares, prices) <= _as_written(size):
            break
    return shares


def _reachable(weights: Floats, size: float, prices: Floats, before: Floats, stuck: Mask) -> Floats:
    """A line that cannot trade stays as it is: money that is tied up in it buys nothing else."""
    kept, free = np.where(stuck, before, 0), np.where(stuck, 0, weights)
    room = 1 - _worth(kept, prices) / size
    return whole_shares(free / (max(free.sum(), room) or 1), size, prices, kept)


def _counts(outcome: Outcome, current: pl.DataFrame | None) -> Floats | None:
    """The shares of each line, if the given basket states them."""
    if current is None or current.is_empty() or current["index_shares"].null_count():
        return None
    counts = np.zeros(len(outcome.held_before))
    lines = outcome.review.market.lines.locate(current["security_id"], outcome.day)
    counts[lines] = current["index_shares"].to_numpy()
    return np.where(outcome.held_before, counts, 0)


def _are_whole(counts: Floats) -> bool:
    return bool((counts == np.floor(counts)).all() and counts.max() <= MOST_SHARES)


def _are_the_funds_own(counts: Floats, prices: Floats, size: float) -> bool:
    """The size may have been added up in a spreadsheet, so its last digit is not trusted."""
    invested = _worth(counts, prices) / _as_written(size)
    return _are_whole(counts) and LEAST_INVESTED - NOISE <= invested <= 1 + NOISE


def _converted(amount: float, rate: float) -> float:
    """To the 15 digits that a product of floats keeps: 0.07 at 4,100 is 287."""
    return float(amount if rate == 1 else f"{amount * rate:.15g}")


def _as_written(figure: float) -> Fraction:
    return Fraction(repr(float(figure)))


def _worth(shares: Floats, prices: Floats) -> Fraction:
    """Exactly: in floats, 7,001 shares at 0.11 cost more than 770.11."""
    held = shares.nonzero()[0]
    return sum((_as_written(shares[n]) * _as_written(prices[n]) for n in held), Fraction())


def _cash(size: float, shares: Floats, prices: Floats) -> float:
    return max(float(_as_written(size) - _worth(shares, prices)), 0.0)


def _about_the_fund(
    outcome: Outcome, aum: Amount, size: float, is_given: bool
) -> Iterator[Finding]:
    day, first, currency = (
        outcome.day,
        outcome.review.market.first_day,
        outcome.review.rules.currency,
    )
    if aum.currency not in (None, currency):
        yield kinds.SIZE_CONVERTED(
            days=[day], rate=size / aum.value, currency=currency, given=aum.currency
        )
    if not outcome.held_before.any():
        yield kinds.STARTS_IN_CASH()
    if day < outcome.effective:
        yield kinds.PRICES_WILL_MOVE(days=[day])
    if add_months(day, -ADVT.months) + DAY < first:
        yield kinds.SHORT_ADVT(days=[first], measure=ADVT.words)
    if is_given and not outcome.estimate:
        yield kinds.CURRENT_AS_INCUMBENTS()


def _about_the_counts(counts: Floats, prices: Floats, size: float) -> Iterator[Finding]:
    worth = _worth(counts, prices)
    scale = size / worth
    if _are_the_funds_own(counts, prices, size):
        if cash := round(_cash(size, counts, prices), 2):
            yield kinds.REST_IS_CASH(worth=float(worth), cash=cash)
    elif abs(scale - 1) > 1e-6 or _are_whole(counts):
        shown = number(scale, ".4g" if abs(scale - 1) > 1e-3 else ".15g")
        yield kinds.COUNTS_SCALED(worth=float(worth), scale=shown, aum=_rounded_up(worth))


def _rounded_up(worth: Fraction) -> str:
    """To the cent, or to eight digits if that is finer. --aum refuses zeros as in 770.110."""
    digits = Context(max(len(str(int(worth))) + 2, 8), ROUND_CEILING)
    return f"{digits.divide(worth.numerator, worth.denominator).normalize(digits):f}"
