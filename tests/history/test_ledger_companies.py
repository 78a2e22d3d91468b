"""The engine against the second ledger, on random markets whose companies change their lines."""

from collections import Counter

import pytest
from pytest import approx

import colidx
from tests.history.ledger_companies import CompanyAuthor, CompanyLedger, Rules
from tests.history.stories import LAST
from tests.sums import assert_adds_up
from tests.toy import define, sessions

SEEDS = 4
RULES = {
    "lines, every row": Rules(by_company=False, follows=True),
    "lines, no rows": Rules(by_company=False, follows=False),
    "companies, every row": Rules(by_company=True, follows=True),
    "companies, no rows": Rules(by_company=True, follows=False),
}


def levels_of(folder, rules, story):
    result = colidx.backtest(define(folder, rules.yaml()), story.toy().frames())
    assert_adds_up(result)
    return dict(result.levels.select("date", "price_return").iter_rows())


@pytest.mark.parametrize("seed", range(SEEDS))
@pytest.mark.parametrize("name", RULES)
def test_the_levels_are_those_of_a_holder_of_whole_companies(tmp_path, name, seed):
    story = CompanyAuthor(f"{name} {seed}").write()
    found, expected = (
        levels_of(tmp_path, RULES[name], story),
        CompanyLedger(story, RULES[name]).levels(),
    )
    assert list(found) == list(expected)
    for today, level in found.items():
        assert level == approx(expected[today], rel=1e-10), today


@pytest.mark.parametrize("name", RULES)
def test_nobody_gains_or_loses_when_a_company_only_changes_its_lines(tmp_path, name):
    story = CompanyAuthor(name, noise=0).write()
    levels = list(levels_of(tmp_path, RULES[name], story).values())
    assert levels == approx([1000] * len(sessions("2022-03-18", LAST)), rel=1e-12)


def test_the_markets_draw_each_event_for_a_held_line_and_for_a_carried_one():
    name, seen = "companies, every row", Counter()
    for seed in range(SEEDS):
        ledger = CompanyLedger(CompanyAuthor(f"{name} {seed}").write(), RULES[name])
        ledger.levels()
        seen += ledger.seen
    kinds = ("conversion", "reorganisation", "delisting", "rights", "row")
    assert {(kind, is_held) for kind in kinds for is_held in (True, False)} <= set(seen)
    assert seen["listing", False] > 10
