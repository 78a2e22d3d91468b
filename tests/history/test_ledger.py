"""The engine against a second ledger, on random markets whose events meet."""

from collections import Counter

import polars as pl
import pytest
from pytest import approx

import colidx
from tests.history.ledger import Ledger
from tests.history.ledger_rules import Ftse, Plain
from tests.history.stories import Author
from tests.sums import assert_adds_up
from tests.toy import by_id, define

SEEDS = 6
PLAIN = {
    "non_market_cap": Plain(False, "reference", limit=0.25),
    "non_market_cap, sells": Plain(False, "equal", keeps_children=False, reinvests_at_open=True),
    "market_cap": Plain(True, "equal"),
    "market_cap, every row": Plain(True, "pricing", limit=0.25, min_change=0),
    "market_cap, on notice": Plain(True, "equal", min_change=0.05, notice=2, keeps_children=False),
}


def ftse_story(seed, **odds):
    """Only foreign lines are in dollars, so that no rank depends on how rates are averaged."""
    odds = {"low_float": 0.02, "merger": 0.15} | odds
    return Author(seed, lines=40, fewest=31, since="2021-03-01", in_dollars=6, **odds).write()


def assert_agree(result, expected):
    levels = result.levels.filter(pl.col("currency") == "COP")
    assert levels["date"].to_list() == list(expected)
    for today, *found in levels.select("date", "price_return", "total_return").rows():
        assert found == approx(expected[today], rel=1e-10), today


def assert_each_line_agrees(result, ledger):
    """A line that is sold at the open has a row too, under the id that it had that day."""
    assert_adds_up(result)
    for (today,), rows in result.weights.group_by("date"):
        ids, found = ledger.story.ids_on(today), by_id(rows, "contribution")
        made = {ids[line]: part for line, part in ledger.contributions[today].items() if part}
        names = {*found, *made}
        expected = {name: made.get(name, 0) for name in names}
        assert {name: found.get(name, 0) for name in names} == approx(expected, abs=1e-11), today


def plain_backtest(folder, rules, story):
    return colidx.backtest(define(folder, rules.yaml()), story.toy().frames())


@pytest.mark.parametrize("seed", range(SEEDS))
@pytest.mark.parametrize("name", PLAIN)
def test_the_levels_are_those_of_a_holder(tmp_path, name, seed):
    story = Author(f"{name} {seed}").write()
    result = plain_backtest(tmp_path, PLAIN[name], story)
    ledger = Ledger(story, PLAIN[name])
    assert_agree(result, ledger.levels())
    assert_each_line_agrees(result, ledger)
    moved = result.levels.filter(pl.col("divisor").diff() != 0)
    last_of_day = result.events.group_by("date").agg(pl.col("divisor_after").last())
    assert set(moved.select("date", "divisor").rows()) <= set(last_of_day.rows())


@pytest.mark.parametrize("seed", range(SEEDS))
def test_ftses_levels_are_those_of_a_holder(seed):
    story = ftse_story(seed)
    result, ledger = colidx.backtest("ftse-col20", story.toy().frames()), Ledger(story, Ftse())
    assert_agree(result, ledger.levels())
    assert_each_line_agrees(result, ledger)


@pytest.mark.parametrize("name", PLAIN)
def test_nobody_gains_or_loses_when_prices_only_follow_the_actions(tmp_path, name):
    story = Author(name, noise=0).write()
    result = plain_backtest(tmp_path, PLAIN[name], story)
    assert result.events.height > 50
    assert result.levels["price_return"].to_numpy() == approx(1000, rel=1e-12)


def test_the_markets_bring_each_of_ftses_rules_into_play():
    seen = Counter()
    for seed in range(SEEDS):
        ledger = Ledger(ftse_story(seed), Ftse())
        ledger.levels()
        seen.update(ledger.seen)
    assert set(+seen) >= {
        "count",
        "float",
        "float too low",
        "suspended too long",
        "replacement",
        "acquirer enters",
        "recap",
    }
