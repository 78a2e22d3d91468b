"""Random markets with random events, against a portfolio that is kept one day at a time."""

import random
from collections import defaultdict

import polars as pl
import pytest
from pytest import approx

import colidx
from tests.toy import Toy, day, define, sessions

DAYS = sessions("2022-02-01", "2022-10-31")
# Reference, pricing and effective dates.
REVIEWS = [
    tuple(map(day, dates))
    for dates in (
        ("2022-02-28", "2022-03-11", "2022-03-18"),
        ("2022-05-31", "2022-06-10", "2022-06-17"),
        ("2022-08-31", "2022-09-09", "2022-09-16"),
    )
]
KINDS = (
    "split",
    "stock_dividend",
    "rights",
    "special",
    "regular",
    "spin_off",
    "paid_in",
    "merger",
    "delisting",
)


def random_market(seed, noise):
    """At most one event a day. Prices move as it implies, and by `noise` when a line trades."""
    rng, toy = random.Random(seed), Toy(DAYS[0], DAYS[-1])
    prices = {f"L{n:02}": rng.uniform(20, 200) for n in range(14)}
    for name in prices:
        toy.line(name, shares=rng.randint(500, 5000), free_float=rng.choice([0.3, 0.5, 1])).idle(
            name, DAYS[0]
        )
    events = {}
    for today in DAYS:
        if today > DAYS[0] and rng.random() < 0.3:
            events[today] = random_event(rng, toy, prices, today, noise)
        for name in prices:
            if today == DAYS[0] or rng.random() < 0.8:
                prices[name] *= 1 + rng.gauss(0, noise)
                toy.quotes[name][today] = [prices[name], 10]
    return toy, events


def random_event(rng, toy, prices, today, noise):
    name, other = rng.sample(sorted(prices), 2)
    kind, close, event = rng.choice(KINDS[: 9 if len(prices) > 6 else 7]), prices[name], {}
    if kind == "spin_off" and any(
        reference < today <= pricing for reference, pricing, _ in REVIEWS
    ):
        kind = "split"  # such a child rides with its parent, which has tests of its own
    if kind in ("split", "stock_dividend"):
        event = {"ratio": rng.choice([0.5, 2, 3])}
        prices[name] /= event["ratio"] + (kind == "stock_dividend")
    elif kind == "rights":
        event = {"ratio": 0.3, "price": close * rng.choice([0.6, 1.2])}
        prices[name] = min(close, (close + 0.3 * event["price"]) / 1.3)
    elif kind in ("special", "regular"):
        toy.dividend(name, today, close / 20, kind=kind)
        prices[name] -= close / 20 * (kind == "special")
        return kind, name, {"price": close / 20}
    elif kind == "spin_off":
        child = f"S{today:%m%d}"
        toy.line(child, since=today, shares=900).idle(child, today)
        event = {"other_id": child, "ratio": 0.5, "price": close * 0.4}
        prices[child], prices[name] = close * 0.4, close * 0.8
    elif kind == "paid_in":
        event = {"other_id": other, "ratio": close * 0.1 / prices[other]}
        prices[name] *= 0.9
    else:
        merger = {"other_id": other, "ratio": rng.uniform(0.3, 2)}
        event = (
            merger
            if kind == "merger"
            else {"price": close * rng.choice([0, 0.5, 1]) if noise else None}
        )
        del prices[name]
    toy.action(name, today, "spin_off" if kind == "paid_in" else kind, **event)
    return kind, name, event


def portfolio(toy, events, treatment):
    """A fund that holds the index: it has no divisor, and reinvests any cash across the board."""
    counts = {row["security_id"]: row["shares"] for row in toy.rows["shares"]}
    floats = {row["security_id"]: row["free_float"] for row in toy.rows["shares"]}
    prices, fund, pending, targets, gone = {}, {}, {}, {}, set()
    levels, growth = {}, 1.0

    def worth(basket):
        return sum(units * prices[name] for name, units in basket.items())

    def scaled(basket, value):
        return {name: units * value / worth(basket) for name, units in basket.items()}

    for today in DAYS:
        income = 0.0
        if today in events:
            kind, name, event = events[today]
            ratio, price, other = (event.get(key) for key in ("ratio", "price", "other_id"))
            close, before = prices[name], worth(fund)
            gains = defaultdict(float)  # of other lines, for each share of this one
            keeps = 1.0
            if kind in ("split", "stock_dividend"):
                keeps = ratio + (kind == "stock_dividend")
                prices[name] /= keeps
                counts[name] *= keeps
            elif kind == "rights" and price < close:
                prices[name] = (close + ratio * price) / (1 + ratio)
                counts[name] *= 1 + ratio
                keeps = 1 + ratio if treatment == "market_cap" else close / prices[name]
            elif kind == "special":
                prices[name] -= price
            elif kind == "regular":
                income = fund.get(name, 0) * price
            elif kind in ("spin_off", "paid_in"):
                prices.setdefault(other, price)
                prices[name] -= ratio * prices[other]
                gains[other] = ratio
            elif kind == "merger":
                issued = counts[name] * ratio
                if other in targets and treatment == "market_cap":
                    targets[other] *= 1 + issued / counts[other]
                counts[other] += issued
                gains[other] = ratio * (treatment == "market_cap")
            elif kind == "delisting" and price is not None:
                before += fund.get(name, 0) * (price - close)
            for basket in (fund, pending):
                if name in basket:
                    for line, units in gains.items():
                        if line in basket or kind == "spin_off":
                            basket[line] = basket.get(line, 0) + basket[name] * units
                    basket[name] *= keeps
                    if kind in ("merger", "delisting"):
                        del basket[name]
            gone |= {name} if kind in ("merger", "delisting") else set()
            fund = scaled(fund, before)
        prices |= {name: quotes[today][0] for name, quotes in toy.quotes.items() if today in quotes}
        if fund:
            growth *= 1 + income / worth(fund)
            levels[today] = (worth(fund), worth(fund) * growth)
        for reference, pricing, effective in REVIEWS:
            if today == reference:
                targets = {name: prices[name] * counts[name] * floats[name] for name in prices}
            if today == pricing:
                pending = {
                    name: cap / prices[name] for name, cap in targets.items() if name not in gone
                }
            if today == effective:
                fund, pending = scaled(pending, worth(fund) or 1000), {}
                levels.setdefault(today, (1000, 1000))
    return levels


def backtest(tmp_path, frames, treatment, *settings):
    rules = define(tmp_path, f"maintenance: {{treatment: {treatment}}}")
    return colidx.backtest(rules, frames, settings=settings)


@pytest.mark.parametrize("treatment", ["market_cap", "non_market_cap"])
@pytest.mark.parametrize("seed", range(10))
def test_the_level_is_that_of_a_plain_portfolio(tmp_path, seed, treatment):
    toy, events = random_market(seed, noise=0.02)
    expected = portfolio(toy, events, treatment)
    result = backtest(tmp_path, toy.frames(), treatment)
    assert result.levels["date"].to_list() == list(expected)
    for column, position in (("price_return", 0), ("total_return", 1)):
        assert result.levels[column].to_list() == approx(
            [pair[position] for pair in expected.values()], rel=1e-11
        )
    moved = result.levels.filter(pl.col("divisor").diff() != 0)
    last_of_day = result.events.group_by("date").agg(pl.col("divisor_after").last())
    assert dict(moved.select("date", "divisor").rows()).items() <= dict(last_of_day.rows()).items()


@pytest.mark.parametrize("treatment", ["market_cap", "non_market_cap"])
@pytest.mark.parametrize("seed", range(6))
def test_the_level_does_not_move_when_prices_only_follow_the_actions(tmp_path, seed, treatment):
    toy, _ = random_market(seed, noise=0)
    keep = f"maintenance.spin_offs.keep={('always', 'never')[seed % 2]}"
    result = backtest(tmp_path, toy.frames(), treatment, keep, "capping=[{per: line, max: 30%}]")
    assert result.events.height > 20
    assert result.levels["price_return"].to_numpy() == approx(1000, rel=1e-12)
